"""Exact draws of individuals from many classes, with and without replacement."""

import math

import numpy as np

from fastpath._numerics.binomial import log_poisson
from fastpath._numerics.totals import total
from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath.simulation._poisson import draw_poissons
from fastpath.simulation._sampler import Sampler

# Up to this many classes are all drawn one by one, as drawing side by side has an overhead.
_FEW_CLASSES = 12
# A class is drawn by itself if it has this many times the average weight. They must hold this share between them.
_LARGE, _LEAST_SHARE = 6.0, 0.25
# A binomial draw takes about as long as picking this many individuals.
_PICKS_PER_BINOMIAL = 4


@jit
def sorted_picks(generator: np.random.Generator, individuals: float, number: int) -> Array:
    """Independent picks among individuals that are numbered from 0, in ascending order.

    The gaps between sorted uniform numbers are in proportion to exponential ones, so nothing has to be sorted.
    """
    picks, reached = np.empty(number), 0.0
    for pick in range(number):
        reached += generator.standard_exponential()
        picks[pick] = reached
    scale = individuals / (reached + generator.standard_exponential())
    for pick in range(number):
        picks[pick] = min(np.floor(picks[pick] * scale), individuals - 1)
    return picks


@jit
def choose(generator: np.random.Generator, counts: Array, wanted: float) -> Array:
    """By class, how many are among `wanted` individuals that are drawn without replacement.

    Roughly that many are drawn, and the surplus or the shortfall is made good in the same way. All individuals are
    treated alike throughout, so every set of that size is equally likely.
    """
    chosen, everyone, have = np.zeros(len(counts)), total(counts), 0.0
    while have != wanted:
        adding = have < wanted
        gap, candidates = (wanted - have, everyone - have) if adding else (have - wanted, have)
        by_picks = gap <= _PICKS_PER_BINOMIAL * len(counts) and 2 * gap <= candidates
        picks = sorted_picks(generator, candidates, int(gap) if by_picks else 0)
        pick, passed = 0, 0.0
        for one in range(len(counts)):
            own = counts[one] - chosen[one] if adding else chosen[one]
            passed += own
            moved = 0
            if by_picks:
                while pick < len(picks) and picks[pick] < passed:
                    # An individual that is picked twice moves once.
                    if pick == 0 or picks[pick] != picks[pick - 1]:
                        moved += 1
                    pick += 1
            elif own:
                moved = generator.binomial(int(own), gap / candidates)
            change = moved if adding else -moved
            chosen[one] += change
            have += change
    return chosen


@jit
def _take_large(weights: Array, whole: float, places: Array, later: Array) -> int:
    """List the large classes, with the weight of each and the later ones together. Returns their number."""
    least = _LARGE * whole / len(weights) if len(weights) > _FEW_CLASSES else 0.0
    while True:
        large, held = 0, 0.0
        for one in range(len(weights)):
            if weights[one] > least:
                places[large] = one
                held += weights[one]
                large += 1
        if held >= _LEAST_SHARE * whole:
            break
        least /= 2
    later[large] = 0
    for index in range(large - 1, -1, -1):
        later[index] = later[index + 1] + weights[int(places[index])]
    return large


@jit
def draw_multinomial(
    generator: np.random.Generator, sampler: Sampler, weights: Array, individuals: float, counts: Array
) -> None:
    """Fill `counts` with so many individuals, each drawn in proportion to the `weights`.

    Independent Poisson counts are multinomial, given their sum. So the many small classes are drawn side by side, and
    that draw is kept in proportion to the chance that the large classes would make up exactly the rest. It nearly
    always is. The large ones then share the rest, each with a binomial part of what the earlier ones have left.
    """
    whole = total(weights)
    places, later = np.empty(len(weights)), np.empty(len(weights) + 1)
    large = _take_large(weights, whole, places, later)
    rest, scale = individuals, individuals / whole
    if large < len(weights):
        means = np.empty(len(weights))
        for one in range(len(weights)):
            means[one] = scale * weights[one]
        for index in range(large):
            means[int(places[index])] = 0
        mean_of_large = scale * later[0]
        log_highest_chance = log_poisson(np.floor(mean_of_large), mean_of_large)
        while True:
            draw_poissons(sampler, means, counts)
            rest = individuals - total(counts)
            if rest >= 0 and generator.random() < math.exp(log_poisson(rest, mean_of_large) - log_highest_chance):
                break
    for index in range(large):
        one = int(places[index])
        counts[one] = generator.binomial(int(rest), weights[one] / later[index])
        rest -= counts[one]
