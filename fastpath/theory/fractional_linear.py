"""The Galton-Watson process with fractional linear offspring (Appendix A)."""

import numpy as np

from fastpath._runtime.arrays import Array, Numbers, formula
from fastpath.theory._offspring import encode, linear_odds
from reference.model import Offspring
from reference.model.domains import FRACTION, LATER_GENERATION, SUPERCRITICAL
from reference.model.offspring import require_fractional_linear


def _after(generation: Array | int, log_fitness: Array, offspring: Offspring) -> tuple[Array, Array, Array]:
    """σ^(−n), the odds r_n/(1 − r_n) of extinction, and c_n = σ^(−n)·p_n/(1 − p_n), after n generations.

    The last two are their values for one generation times the geometric sum 1 + 1/σ + ... + σ^(1 − n).
    """
    require_fractional_linear(offspring)
    odds, c = linear_odds(encode(offspring), log_fitness)
    terms = np.expm1(-log_fitness * generation) / np.expm1(-log_fitness)
    return np.exp(-log_fitness * generation), odds * terms, c * terms


@formula(p=FRACTION, r=FRACTION)
def fractional_linear_moments(p: Numbers, r: Numbers) -> tuple[Numbers, Numbers]:
    mean = (1 - r) / (1 - p)
    return mean, mean * (p + r) / (1 - p)


@formula(log_fitness=SUPERCRITICAL)
def fractional_linear_parameters(
    log_fitness: Numbers, offspring: Offspring, generation: Numbers = 1
) -> tuple[Numbers, Numbers]:
    shrink, odds, c = _after(generation, log_fitness, offspring)
    return c / (c + shrink), odds / (1 + odds)


@formula(log_fitness=SUPERCRITICAL, generation=LATER_GENERATION)
def fractional_linear_rate(generation: Numbers, log_fitness: Numbers, offspring: Offspring) -> Numbers:
    shrink, _, c = _after(generation, log_fitness, offspring)
    return np.where(shrink > 1e-100, np.log1p(shrink / c) / shrink, 1 / c)


@formula(log_fitness=SUPERCRITICAL, generation=LATER_GENERATION)
def fractional_linear_cdf(
    value: Numbers, generation: Numbers, log_fitness: Numbers, offspring: Offspring, *, surviving: bool = False
) -> Numbers:
    shrink, odds, _ = _after(generation, log_fitness, offspring)
    # The value is rounded down to whole copies, unless they are so many that a double cannot tell the difference.
    reached = np.where(value < 1e17 * shrink, np.floor(value / shrink) * shrink, value)
    alive = -np.expm1(-fractional_linear_rate(generation, log_fitness, offspring) * reached)
    return alive if surviving else (odds + alive) / (1 + odds)
