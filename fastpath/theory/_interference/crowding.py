"""Sites that drift faster because of each other's selection. `reference.theory.shortfall` has the formulas."""

import math
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath.exact._selection import Force, log_advantage
from fastpath.theory._interference.classes import Classes
from fastpath.theory._interference.diffusion import stepped

# A stronger allele is lost or sweeps within a few generations anyway, and the grid could not follow it.
_STRONGEST = 5.0
# As an epoch ages, only ever slower sites still change, so a step may be this share of its age.
_GROWTH = 0.06
# One or two guesses are usually enough. An error that is left after this many is carried into the next step.
_MOST_GUESSES = 20
# These were fitted to simulations. They are the 0.8 of 0.8·ln n and the 2 of e^(2B) in the formulas.
_CEILING = 0.8
_INBREEDING = 2.0
# These are the columns of a table of epochs.
_LENGTH, _GENE_COPIES, _INFLUX, _SELECTION, _PURIFYING, _STABILIZING = range(6)


class Forces(NamedTuple):
    """What an epoch's selection does. The first three are by node and class."""

    advantages: Array  # the change of log-odds in a generation
    crowding: Array  # what a site adds to the variance of the logarithm of reproductive value
    inbreeding: Array  # what a site adds to the log fitness that full inbreeding would gain
    felt: Array  # by class: Q²/4, the share of the crowding that it feels


@jit
def forces_of(
    x: Array, classes: Classes, ploidy: int, selection: float, purifying: float, stabilizing: float
) -> Forces:
    shape = len(x), len(classes.effects)
    forces = Forces(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(len(classes.effects)))
    for column in range(len(classes.effects)):
        effect, dominance = classes.effects[column], classes.dominances[column]
        strength = max(min(selection * effect - purifying * abs(effect), _STRONGEST), -_STRONGEST)
        force = Force(strength, dominance, min(stabilizing * effect**2, 2 * _STRONGEST))
        forces.felt[column] = 1 / (2 - math.exp(-abs(2 * dominance * strength))) ** 2
        for node in range(1, len(x) - 1):
            rest = x[len(x) - 1 - node]
            advantage = log_advantage(force, x[node], rest)
            gain = math.expm1(2 * advantage)
            inbreeding = 2 * x[node] * rest * strength * (1 - 2 * dominance)
            additive = ploidy * math.log1p(x[node] * rest * (gain / (1 + x[node] * gain)) ** 2)
            forces.advantages[node, column] = advantage
            forces.inbreeding[node, column] = inbreeding
            forces.crowding[node, column] = additive + inbreeding**2
    return forces


@jit
def _summed(terms: Array, sites: Array) -> Array:
    """For each class, the sum of the terms over its sites that are not lost."""
    sums = np.zeros(sites.shape[1])
    for node in range(1, len(sites)):
        for column in range(len(sums)):
            sums[column] += terms[node, column] * sites[node, column]
    return sums


@jit
def _crowding(forces: Forces, sites: Array, individuals: float) -> float:
    """The c of the formulas, with every site counted."""
    # Where hardly a site segregates, the grid's error can leave these sums just below 0.
    total = max(_summed(forces.crowding, sites).sum(), 0.0)
    gain = max(_summed(forces.inbreeding, sites).sum(), 0.0)
    # This is ln(1 + (e^exponent − 1)²/N), in a form that cannot overflow.
    exponent = _INBREEDING * gain
    return total + 2 * exponent + math.log(math.exp(-2 * exponent) + math.expm1(-exponent) ** 2 / individuals)


@jit
def _crowded_step(
    x: Array,
    sites: Array,
    classes: Classes,
    forces: Forces,
    ploidy: int,
    size: float,
    mutations: Array,
    time: float,
    trend: float,
    work: Array,
) -> tuple[Array, float]:
    """The sites after `time`, and the change of their crowding per generation. `trend` is that of the last step.

    More crowding leaves fewer sites to crowd, so the step's mean crowding is solved for, by the secant method.
    """
    before = _crowding(forces, sites, size / ploidy)
    own = _summed(forces.crowding, sites)
    drift = np.empty(len(own))
    ceiling = _CEILING * math.log(size)
    guess = max(before + trend * time / 2, 0.0)
    last_guess, last_found = -1.0, 0.0  # No guess is negative, so this stands for none yet.
    for _ in range(_MOST_GUESSES):
        for column in range(len(own)):
            # A site is crowded only by the others, so its own share is left out.
            others = max(1 - classes.own_share[column] * own[column] / before, 0.0) if before > 0 else 1.0
            felt = forces.felt[column] * guess * others
            drift[column] = math.exp(felt / math.sqrt(1 + (felt / ceiling) ** 2)) / size
        after = stepped(x, sites, forces.advantages, drift, size, mutations, time, work)
        found = (before + _crowding(forces, after, size / ploidy)) / 2
        if abs(found - guess) <= 0.003 * guess + 1e-6:
            break
        feedback = max((last_found - found) / (guess - last_guess), 0.0) if last_guess >= 0 else 0.0
        last_guess, last_found = guess, found
        guess += (found - guess) / (1 + feedback)
    return after, 2 * (found - before) / time


@jit
def follow(
    x: Array,
    sites: Array,
    classes: Classes,
    ploidy: int,
    values: Array,
    epochs: Array,
    coarseness: float,
    is_crowded: bool,
) -> tuple[Array, float, float]:
    """The sites after the `epochs`, the distance that the mean travels, and the sum of those of its classes.

    An epoch is a row of its length, gene copies, share of generation 0's mutations, and the strengths of directional,
    purifying and stabilizing selection. The last two must be the same in all rows. `values` is what a site adds to the
    mean, by node and class.
    """
    work = np.zeros((3, len(x), len(classes.effects)))
    means = _summed(values, sites)
    travel = gross = trend = 0.0
    for epoch in range(len(epochs)):
        length = epochs[epoch, _LENGTH]
        size = epochs[epoch, _GENE_COPIES]
        selection = epochs[epoch, _SELECTION]
        if epoch == 0 or selection != epochs[epoch - 1, _SELECTION]:
            purifying, stabilizing = epochs[epoch, _PURIFYING], epochs[epoch, _STABILIZING]
            forces = forces_of(x, classes, ploidy, selection, purifying, stabilizing)
            fastest = 0.0
            for advantage in forces.advantages.ravel():
                fastest = max(fastest, abs(advantage))
        mutations, drift = np.empty(len(means)), np.empty(len(means))
        for column in range(len(means)):
            mutations[column] = epochs[epoch, _INFLUX] * classes.mutations[column]
            drift[column] = 1 / size
        # The first steps must follow the strongest allele, and the drift of a crowded population.
        shortest = max(min(0.25 / fastest, math.sqrt(size) / 4, length / 16), 0.5)
        age = 0.0
        while age < length:
            time = min(coarseness * max(shortest, _GROWTH * age), length - age)
            if is_crowded:
                sites, trend = _crowded_step(x, sites, classes, forces, ploidy, size, mutations, time, trend, work)
            else:
                sites = stepped(x, sites, forces.advantages, drift, size, mutations, time, work)
            later = _summed(values, sites)
            net = 0.0
            for column in range(len(means)):
                net += later[column] - means[column]
                gross += abs(later[column] - means[column])
            travel += abs(net)
            means = later
            age += time
    return sites, travel, gross
