"""Offspring laws as kernels, in a form that does not cancel near neutrality.

With u a survival probability, one generation gives F(u) = 1 − φ(1 − u). Write 1/F(u) = 1/(σu) + c(u).
The *excess* c is positive and varies slowly; for fractional linear laws it is constant.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from reference.model import Binomial, FractionalLinear, Geometric, NegativeBinomial, Offspring
from reference.model.offspring import missing_law_error, require_whole_law

POISSON_FAMILY, POWER_FAMILY, LINEAR_FAMILY = range(3)

# 1/(1 − e^−y) − 1/y = 1/2 + y·Σ EXCESS_SERIES[k]·y^(2k)
EXCESS_SERIES = (
    1 / 12,
    -1 / 720,
    1 / 30240,
    -1 / 1209600,
    1 / 47900160,
    -691 / 1307674368000,
    1 / 74724249600,
)


class Law(NamedTuple):
    family: int
    power: float = 0.0  # φ(1 − u) = (1 + σu/power)^(−power): the dispersion, or minus the trials
    variance: tuple[float, float, float] = (0.0, 0.0, 0.0)  # fractional linear: coefficients of 1, σ, σ²


def encode(offspring: Offspring) -> Law:
    require_whole_law(offspring)
    match offspring:
        case Geometric():
            return Law(LINEAR_FAMILY, variance=(0.0, 1.0, 1.0))
        case FractionalLinear(variance=variance, rho=rho):
            constant = variance or 0.0
            linear = 2 / rho if rho else 0.0
            return Law(LINEAR_FAMILY, variance=(constant, linear, 0.0))
        case Binomial(trials=trials):
            return Law(POWER_FAMILY, power=-float(trials))
        case NegativeBinomial(dispersion=dispersion):
            return Law(POWER_FAMILY, power=dispersion)
    return Law(POISSON_FAMILY)


def encode_existing(offspring: Offspring, log_fitness: Array) -> Law:
    """Like `encode`, but refuses a binomial law whose mean would reach its number of trials.

    No such law exists. Survival is then taken as certain, but formulas that need more than survival have no value.
    """
    mean = np.exp(log_fitness.max(initial=0))
    if isinstance(offspring, Binomial) and mean >= offspring.trials:
        raise missing_law_error(offspring.trials, mean)
    return encode(offspring)


def linear_odds(law: Law, log_fitness: Array) -> tuple[Array, Array]:
    """r/(1 − r) and the constant excess c of a fractional linear law."""
    odds = childless_odds(law, np.exp(-log_fitness))
    return odds, odds - np.expm1(-log_fitness)


def scaled_cumulants(law: Law, log_fitness: Array) -> tuple[Array, Array]:
    """The offspring number's second cumulant over σ², and its third over σ³."""
    shrink = np.exp(-log_fitness)
    if law.family == LINEAR_FAMILY:
        odds, c = linear_odds(law, log_fitness)
        return c + odds, 6 * c * odds - np.expm1(-log_fitness) * (2 - shrink)
    clumping = 1 / law.power if law.power else 0.0
    return shrink + clumping, (shrink + clumping) * (shrink + 2 * clumping)


def neutral_offspring_variance(offspring: Offspring) -> float:
    """The variance of the offspring number where its mean is 1."""
    variance, _ = scaled_cumulants(encode(offspring), np.zeros(1))
    return variance[0]


def certain_survival(offspring: Offspring) -> list[float]:
    """A list of the log fitness from which no individual is childless, or an empty list if the law has none."""
    match offspring:
        case Binomial(trials=trials):
            return [math.log(trials)]
        case FractionalLinear(rho=float(rho)):
            return [math.log1p(2 / rho)]
        case FractionalLinear(variance=float(variance)):
            return [math.log1p(variance / (0.5 + math.sqrt(0.25 + variance)))]
    return []


@jit
def _poisson_excess(y: float) -> float:
    if abs(y) > 0.5:
        return 1 / (1 - math.exp(-y)) - 1 / y
    series = 0.0
    for k in range(len(EXCESS_SERIES) - 1, -1, -1):
        series = series * y * y + EXCESS_SERIES[k]
    return 0.5 + y * series


@jit
def childless_odds(law: Law, shrink: Any) -> Any:
    """r/(1 − r) of a fractional linear law, with `shrink` = 1/σ."""
    constant, linear, square = law.variance
    return np.maximum((square - 1) + (linear + 1) * shrink + constant * shrink * shrink, 0.0) / 2


@jit
def _log_base(law: Law, log_fitness: float, u: float) -> float:
    """ln(1 + σu/power), even where σ would overflow."""
    if log_fitness > 600:
        return log_fitness + math.log(u / law.power)
    return math.log1p(math.exp(log_fitness) * u / law.power)


@jit
def _is_certain(law: Law, log_fitness: float) -> bool:
    """Whether the law is binomial and its mean reaches its number of trials, so that no individual is childless."""
    return law.power < 0 and math.exp(log_fitness) >= -law.power


@jit
def excess(law: Law, log_fitness: float, u: float) -> float:
    if law.family == POISSON_FAMILY:
        return _poisson_excess(math.exp(log_fitness) * u)
    if law.family == LINEAR_FAMILY:
        return childless_odds(law, math.exp(-log_fitness)) - math.expm1(-log_fitness)
    if _is_certain(law, log_fitness):
        return -math.expm1(-log_fitness)
    log_base = _log_base(law, log_fitness, u)
    return _poisson_excess(law.power * log_base) + _poisson_excess(-log_base) / law.power


@jit
def survive_once_more(law: Law, log_fitness: float, u: float) -> float:
    """F(u): the probability of surviving n + 1 generations, if that of surviving n is u."""
    if law.family == POISSON_FAMILY:
        return -math.expm1(-math.exp(log_fitness) * u)
    return min(u / (math.exp(-log_fitness) + u * excess(law, log_fitness, u)), 1.0)


@jit
def die_out(law: Law, log_fitness: float, u: float, extinct: float) -> float:
    """1 − F(u), accurate even where it is tiny. `extinct` is 1 − u, passed separately to keep its digits too."""
    if law.family == POISSON_FAMILY:
        return math.exp(-math.exp(log_fitness) * u)
    if law.family == POWER_FAMILY:
        return 0.0 if _is_certain(law, log_fitness) else math.exp(-law.power * _log_base(law, log_fitness, u))
    shrink = math.exp(-log_fitness)
    return (childless_odds(law, shrink) * u + shrink * extinct) / (shrink + u * excess(law, log_fitness, u))


@jit
def _poisson_survival(log_fitness: float) -> float:
    """Newton's method for y = σ·Psur in y·c = σ − 1, which is nearly linear."""
    if log_fitness > 4:  # Extinction is then less likely than a double's rounding.
        return 1.0
    advantage = math.expm1(log_fitness)
    y = advantage * (12 + advantage * (4 + advantage)) / (6 + advantage * (4 + advantage))
    for _ in range(8):
        c = _poisson_excess(y)
        step = (y * c - advantage) / ((1 + y * c) * (1 - c))
        y -= step
        if abs(step) * min(y, 1.0) <= 1e-8 * y and abs(step) <= 1e-7:
            break
    return min(y / (1 + advantage), 1.0)


@jit
def ultimate_survival(law: Law, log_fitness: float) -> float:
    """Psur, the probability of surviving for ever, as the root of u·c(u) = 1 − 1/σ."""
    if log_fitness <= 0:
        return 0.0
    if law.family == POISSON_FAMILY:
        return _poisson_survival(log_fitness)
    target = -math.expm1(-log_fitness)
    u = min(target / excess(law, log_fitness, 1.0), 1.0)
    if law.family == LINEAR_FAMILY or u == 1:
        return u
    # The secant method on u − target/c(u), whose slope stays near 1.
    previous = 1.0
    previous_gap = 1 - u
    for _ in range(60):
        gap = u - target / excess(law, log_fitness, u)
        if abs(gap) <= 1e-15 * u or gap == previous_gap:
            return u - gap
        secant = (u * previous_gap - previous * gap) / (previous_gap - gap)
        previous, previous_gap = u, gap
        u = secant if 0 < secant <= 1 else u - gap
    return math.nan


@jit
def ultimate_survivals(law: Law, log_fitness: Array) -> Array:
    values = np.empty(len(log_fitness))
    for i in range(len(log_fitness)):
        values[i] = ultimate_survival(law, log_fitness[i])
    return values


@jit
def extinctions_after(law: Law, log_fitness: Array, survival: Array) -> Array:
    """The extinction probability a generation later, for each survival probability."""
    values = np.empty(len(log_fitness))
    for i in range(len(log_fitness)):
        values[i] = die_out(law, log_fitness[i], survival[i], 1 - survival[i]) if survival[i] > 0 else 1.0
    return values
