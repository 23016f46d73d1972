"""Each individual's fitness as a function of its phenotype. Phenotypes leave out the fixed sites, which add `fixed`."""

import math

from fastpath._numerics.binomial import exponential
from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit, jit_lanes, jit_sums
from fastpath.simulation._process import Process, row_in
from fastpath.simulation._streams import logarithm
from fastpath.simulation.individuals._rules import Rules
from reference.model import InputError
from reference.model.individuals import ALL_STERILE

STERILE = -1e300  # This stands for the logarithm of 0.
_LEAST_LOG_FITNESS = -700.0  # Much less would underflow.


@jit_sums
def greatest(values: Array) -> float:
    result = values[0]
    for one in range(len(values)):
        result = values[one] if values[one] > result else result
    return result


@jit_lanes
def _fill_powers(exponent: float, best: float, base: float, gains: Array) -> None:
    """Replace each of the gains s·P by X·ln(1 + y), where y is its distance from the `best` over that one's `base`."""
    per_base = 1 / base
    for one in range(len(gains)):
        change = (gains[one] - best) * per_base
        ratio = max(1 + change, 2.0**-60)
        # The second term gives back what the sum has rounded away, which a large exponent would magnify.
        log_ratio = logarithm(ratio) + (change - (ratio - 1)) / ratio
        gains[one] = exponent * log_ratio if change > -1 else STERILE


@jit
def fill_log_fitness(
    process: Process, rules: Rules, generation: int, fixed: float, mean: float, phenotypes: Array, logarithms: Array
) -> float:
    """Fill the `logarithms` of the fitnesses, less a constant, which is returned.

    They are found from distances to the `mean`, as those from a far optimum would round their differences away.
    """
    slope, curvature, constant = process.purifying, process.stabilizing / 2, 0.0
    if generation >= 0 and rules.width:
        lag = rules.optimum + rules.speed * generation - fixed - mean
        slope, curvature = lag / rules.width**2, 0.5 / rules.width**2
        constant = -curvature * lag * lag
    elif generation >= 0:
        slope, curvature = process.schedule.selection[row_in(process.schedule, generation)], 0.0
        constant = slope * (fixed + mean)
    for one in range(len(logarithms)):
        distance = phenotypes[one] - mean
        logarithms[one] = distance * (slope - curvature * distance)
    if generation < 0 or not rules.exponent:
        return constant
    best = greatest(logarithms)
    base = rules.exponent + constant + best
    if base <= 0:
        raise InputError(ALL_STERILE)
    _fill_powers(rules.exponent, best, base, logarithms)
    return rules.exponent * math.log1p((constant + best) / rules.exponent)


@jit
def fill_fitness(
    process: Process, rules: Rules, generation: int, fixed: float, mean: float, phenotypes: Array, weights: Array
) -> None:
    """Fill `weights` with the fitnesses relative to the greatest, which cannot overflow."""
    fill_log_fitness(process, rules, generation, fixed, mean, phenotypes, weights)
    top = greatest(weights)
    for one in range(len(weights)):
        weights[one] = exponential(max(weights[one] - top, _LEAST_LOG_FITNESS))
