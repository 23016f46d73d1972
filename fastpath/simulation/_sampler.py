"""Exact binomial draws for many sites side by side, at a cost that does not grow with the number of trials.

Every draw inverts the binomial's own distribution function. Two branch-free shortcuts find most answers, and each
says when it cannot be sure; those few are found by summing probabilities.

- For a mean below SMALL_MEAN, the first 20 probabilities are summed.
- Otherwise the quantile's expansion in a normal deviate (Giles and Beentjes 2024) decides, if no whole number lies
  within its error bound. The tests hold that bound to the distribution function.
"""

import math
from typing import NamedTuple

import numpy as np

from fastpath._numerics.binomial import log_binomial
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_lanes
from fastpath.simulation._streams import (
    ARTANH_SERIES,
    LANES,
    State,
    fill_normal,
    fill_uniform,
    polynomial,
    seeded_state,
)

SMALL_MEAN = 8.0
STRIP = 8 * LANES  # A strip is this many sites, drawn together, so that its arrays all stay in the first-level cache.
UNSURE = -1.0
EXP_SERIES = np.array([1 / math.factorial(k) for k in range(14)])
_TERMS = 20
_RECIPROCALS = 1 / np.arange(1.0, _TERMS + 1)
_MANY_TRIALS = 500  # From here on a small mean's chance is so small that four terms of its series suffice.
_MOST_LOG_FITNESS = 500.0


class Sampler(NamedTuple):
    state: State
    means: Array
    counts: Array
    deviates: Array
    left: Counts  # the places in a strip that are still to be drawn
    small_means: Array
    small_counts: Array
    uniforms: Array


@jit
def new_sampler(generator: np.random.Generator) -> Sampler:
    # Rows that lay exactly 4096 bytes apart would compete for the same places in the processor's cache.
    room = np.empty((6, STRIP + 72))
    return Sampler(
        state=seeded_state(generator),
        means=room[0],
        counts=room[1],
        deviates=room[2],
        left=np.empty(STRIP, np.int64),
        small_means=room[3],
        small_counts=room[4],
        uniforms=room[5],
    )


@jit
def quantile(chance: float, trials: float, mean: float, mean_failures: float, guess: float) -> float:
    """The least count whose distribution function reaches `chance`, by summing from `guess`."""
    count = min(max(np.rint(guess), 0.0), trials)
    odds = mean / mean_failures
    gap = count - mean if mean < mean_failures else mean_failures - (trials - count)
    term = math.exp(log_binomial(count, trials, mean, mean_failures, gap))
    # `below` is the distribution function at `count`, and `term` is the probability of that count.
    below = term
    lower, lower_term = count, term
    while lower > 0 and lower_term > 1e-17 * below:
        lower_term *= lower / (odds * (trials - lower + 1))
        below += lower_term
        lower -= 1
    while count > 0 and below - term >= chance and term > 0:
        below -= term
        term = term * count / (odds * (trials - count + 1))
        count -= 1
    while count < trials and below < chance and term > 0:
        term *= odds * (trials - count) / (count + 1)
        below += term
        count += 1
    return count


@jit
def _by_summing(deviate: float, trials: float, mean: float) -> float:
    """The binomial count at the same quantile as a normal deviate. The nearer tail is summed, to keep its digits."""
    chance = math.erfc(abs(deviate) / math.sqrt(2)) / 2
    reach = abs(deviate) * math.sqrt(mean * (1 - mean / trials))
    if deviate < 0:
        return quantile(chance, trials, mean, trials - mean, mean - reach)
    return trials - quantile(chance, trials, trials - mean, mean, trials - mean - reach)


@jit_lanes
def expansion(z: float, per_trial: float, mean: float) -> tuple[float, float]:
    """The binomial quantile of the normal deviate z, before rounding down, minus the mean; and a bound on its error.

    Where the expansion does not hold the bound is 1, which is too wide to decide any count.
    """
    p = mean * per_trial
    pq = p * (1 - p)
    variance = mean * (1 - p)
    inverse = 1 / math.sqrt(variance)
    square = z * z
    offset = z * inverse * (variance + ((14 * pq - 2) - (1 + 2 * pq) * square) * (1 / 72))
    offset += (2 + 2 * p + (1 - 2 * p) * square) * (1 / 6)
    bound = (0.03 + square * (0.0125 + 0.012 * square)) * inverse * inverse + 1e-9
    # Unlike `and`, `&` needs no branch, so the caller's loop vectorises.
    holds = (square < variance) & (mean >= SMALL_MEAN)
    return offset, (bound if holds else 1.0)


@jit_lanes
def _draw_large(trials: float, means: Array, deviates: Array, counts: Array, sites: int) -> None:
    per_trial = 1 / trials
    for i in range(sites):
        offset, bound = expansion(deviates[i], per_trial, means[i])
        whole = np.floor(means[i])
        offset += means[i] - whole
        lowest = np.floor(offset - bound)
        counts[i] = whole + lowest if offset + bound < lowest + 1 else UNSURE


@jit_lanes
def draw_small(trials: float, means: Array, uniforms: Array, counts: Array, sites: int) -> None:
    """Draw binomial counts of small means by summing their first probabilities, or give UNSURE if those do not suffice.

    The work is split into three short loops, whose iterations the processor can overlap. The first two use `counts` to
    compute P(0), the probability of no copy.
    """
    # P(0) = (1 − p)^trials = exp(−2·trials·artanh(t)), with t = p/(2 − p). The exponential's series is summed for a
    # 32nd of that exponent, where it converges quickly, and then squared five times.
    if trials >= _MANY_TRIALS:
        for i in range(sites):
            t = means[i] / (2 * trials - means[i])
            counts[i] = -trials / 16 * t * polynomial(ARTANH_SERIES, 4, t * t)
    else:
        for i in range(sites):
            t = means[i] / (2 * trials - means[i])
            counts[i] = -trials / 16 * t * polynomial(ARTANH_SERIES, 16, t * t)
    for i in range(sites):
        term = polynomial(EXP_SERIES, 14, counts[i])
        for _ in range(5):
            term *= term
        counts[i] = term
    for i in range(sites):
        odds = means[i] / (trials - means[i])
        reach = odds * (trials + 1)
        term = counts[i]
        rest = uniforms[i]
        count = 0.0
        # All terms are taken, even once the count is found, so that the loop over sites vectorises.
        for k in range(_TERMS):
            rest -= term
            count += 1.0 if rest > 0 else 0.0
            term *= reach * _RECIPROCALS[k] - odds
        counts[i] = count if count < min(_TERMS, trials + 1) else UNSURE


@jit
def draw_strip(sampler: Sampler, trials: float, sites: int) -> None:
    """Fill the sampler's counts from its means, each at most half the trials."""
    state, means, counts, deviates, left, small_means, small_counts, uniforms = sampler
    fill_normal(state, deviates, sites)
    _draw_large(trials, means, deviates, counts, sites)
    unsure = 0
    for i in range(sites):
        # The unsure sites are listed without a branch, which the processor would often mispredict.
        is_unsure = counts[i] == UNSURE
        left[np.uint64(unsure)] = i
        small_means[np.uint64(unsure)] = means[i]
        unsure += int(is_unsure)
    fill_uniform(state, uniforms, unsure)
    draw_small(trials, small_means, uniforms, small_counts, unsure)
    for j in range(unsure):
        site = np.uint64(left[j])
        mean, count = small_means[j], small_counts[j]
        if mean >= SMALL_MEAN:
            count = _by_summing(deviates[site], trials, mean)
        elif count == UNSURE:
            count = trials - quantile(1 - uniforms[j], trials, trials - mean, mean, trials - mean)
        counts[site] = count


@jit_lanes
def genotype_fitnesses(log_fitness: float, dominance: float) -> tuple[float, float]:
    """Those of the mutant and of the resident homozygote, relative to the heterozygote. The cap prevents overflow."""
    mutant, resident = 2 * (1 - dominance) * log_fitness, -2 * dominance * log_fitness
    return math.exp(min(mutant, _MOST_LOG_FITNESS)), math.exp(min(resident, _MOST_LOG_FITNESS))


@jit_lanes
def fitness_of_resident(copies: float, size: float, mutant_homozygote: float, resident_homozygote: float) -> float:
    """The mean fitness of a resident copy over that of a mutant copy, in Hardy-Weinberg proportions."""
    return (copies + (size - copies) * resident_homozygote) / (copies * mutant_homozygote + (size - copies))


@jit
def reproduce(
    sampler: Sampler, size: float, next_size: float, copies: Array, resident_fitness: Array, mutation_rate: float
) -> None:
    """One generation of selection, mutation of residents and drift, in place. The rarer allele is drawn, so that no
    probability rounds to 1."""
    means, counts = sampler.means, sampler.counts
    for start in range(0, len(copies), STRIP):
        strip, fitness = copies[start : start + STRIP], resident_fitness[start : start + STRIP]
        for i in range(len(strip)):
            residents = (size - strip[i]) * fitness[i]
            mutants = strip[i] + mutation_rate * residents
            residents *= 1 - mutation_rate
            means[i] = next_size * min(mutants, residents) / (mutants + residents)
            # The mutant's copies will be the rarer allele's count away from this end.
            strip[i] = 0.0 if mutants <= residents else next_size
        draw_strip(sampler, next_size, len(strip))
        for i in range(len(strip)):
            strip[i] = abs(strip[i] - counts[i])
