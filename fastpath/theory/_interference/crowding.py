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
# One or two guesses are the rule. What a step still misses after this many, the next one starts from.
_MOST_GUESSES = 20
# These two were fitted to simulations.
_CEILING, _INBREEDING = 0.8, 2.0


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
    forces = Forces(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape[1]))
    for column in range(shape[1]):
        effect, dominance = classes.effects[column], classes.dominances[column]
        strength = max(min(selection * effect - purifying * abs(effect), _STRONGEST), -_STRONGEST)
        force = Force(strength, dominance, min(stabilizing * effect**2, 2 * _STRONGEST))
        forces.felt[column] = 1 / (2 - math.exp(-abs(2 * dominance * strength))) ** 2
        for node in range(1, len(x) - 1):
            rest = x[len(x) - 1 - node]
            advantage = log_advantage(force, x[node], rest)
            gain, inbreeding = math.expm1(2 * advantage), 2 * x[node] * rest * strength * (1 - 2 * dominance)
            additive = ploidy * math.log1p(x[node] * rest * (gain / (1 + x[node] * gain)) ** 2)
            forces.advantages[node, column], forces.inbreeding[node, column] = advantage, inbreeding
            forces.crowding[node, column] = additive + inbreeding**2
    return forces


@jit
def _summed(terms: Array, sites: Array) -> Array:
    sums = np.zeros(sites.shape[1])
    for node in range(1, len(sites)):
        for column in range(len(sums)):
            sums[column] += terms[node, column] * sites[node, column]
    return sums


@jit
def _crowding(forces: Forces, sites: Array, individuals: float) -> float:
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
    """The sites after `time`, and the `trend` of their crowding, from that of the last step.

    More crowding leaves fewer sites to crowd, so the step's mean crowding is solved for, by the secant method.
    """
    before, own = _crowding(forces, sites, size / ploidy), _summed(forces.crowding, sites)
    drift, ceiling = np.empty(len(own)), _CEILING * math.log(size)
    guess, last_guess, last_found = max(before + trend * time / 2, 0.0), -1.0, 0.0
    for _ in range(_MOST_GUESSES):
        for column in range(len(own)):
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
    work, means = np.zeros((3, len(x), len(classes.effects))), _summed(values, sites)
    travel = gross = trend = 0.0
    for epoch in range(len(epochs)):
        length, size, influx = epochs[epoch, 0], epochs[epoch, 1], epochs[epoch, 2]
        selection, purifying, stabilizing = epochs[epoch, 3], epochs[epoch, 4], epochs[epoch, 5]
        if epoch == 0 or selection != epochs[epoch - 1, 3]:
            forces = forces_of(x, classes, ploidy, selection, purifying, stabilizing)
            fastest = 0.0
            for advantage in forces.advantages.ravel():
                fastest = max(fastest, abs(advantage))
        mutations, drift = np.empty(len(means)), np.empty(len(means))
        for column in range(len(means)):
            mutations[column], drift[column] = influx * classes.mutations[column], 1 / size
        # The first steps must follow the strongest allele, and the drift of a crowded population.
        age, shortest = 0.0, max(min(0.25 / fastest, math.sqrt(size) / 4, length / 16), 0.5)
        while age < length:
            time = min(coarseness * max(shortest, _GROWTH * age), length - age)
            if is_crowded:
                sites, trend = _crowded_step(x, sites, classes, forces, ploidy, size, mutations, time, trend, work)
            else:
                sites = stepped(x, sites, forces.advantages, drift, size, mutations, time, work)
            net, later = 0.0, _summed(values, sites)
            for column in range(len(means)):
                net += later[column] - means[column]
                gross += abs(later[column] - means[column])
            age, means, travel = age + time, later, travel + abs(net)
    return sites, travel, gross
