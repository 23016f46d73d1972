"""The Galton-Watson process with fractional linear offspring (Appendix A)."""

from mpmath import mp

from reference._precision import Real, cancelling, formula
from reference.model import Offspring
from reference.model.domains import FRACTION, LATER_GENERATION, SUPERCRITICAL
from reference.model.offspring import require_fractional_linear
from reference.theory._offspring import fractional_linear


@formula(p=FRACTION, r=FRACTION)
def fractional_linear_moments(p: Real, r: Real) -> tuple[Real, Real]:
    """The mean and variance (A.3) of the law (A.1)."""
    return (1 - r) / (1 - p), (1 - r) * (p + r) / (1 - p) ** 2


@formula(log_fitness=SUPERCRITICAL)
def fractional_linear_parameters(log_fitness: Real, offspring: Offspring, generation: Real = 1) -> tuple[Real, Real]:
    """p_n and r_n of (A.6), which for one generation are p and r of (A.4)."""
    require_fractional_linear(offspring)
    with mp.extradps(20), cancelling(log_fitness), cancelling(mp.exp(2 * log_fitness)):
        mean = mp.exp(log_fitness)
        p, r = fractional_linear(offspring, mean)
        factor = (1 - mean**-generation) / (p - r * mean**-generation)
        return p * factor, r * factor


@formula(log_fitness=SUPERCRITICAL, generation=LATER_GENERATION)
def fractional_linear_rate(generation: Real, log_fitness: Real, offspring: Offspring) -> Real:
    """λ_n of (A.15): the rate of the exponential distribution in which that of W_n^+ is embedded."""
    require_fractional_linear(offspring)
    with mp.extradps(20), cancelling(log_fitness), cancelling(mp.exp(2 * log_fitness)):
        p, r = fractional_linear(offspring, mp.exp(log_fitness))
        growth = mp.exp(log_fitness * generation)
        return -growth * (mp.log1p(-1 / growth) - mp.log1p(-r / (p * growth)))


@formula(log_fitness=SUPERCRITICAL, generation=LATER_GENERATION)
def fractional_linear_cdf(
    value: Real, generation: Real, log_fitness: Real, offspring: Offspring, *, surviving: bool = False
) -> Real:
    """P(W_n ≤ `value`) of (A.12), or with `surviving` that of W_n^+ (A.14)."""
    growth = mp.exp(log_fitness * generation)
    log_p = -fractional_linear_rate(generation, log_fitness, offspring) / growth
    alive = -mp.expm1(log_p * mp.floor(growth * value))
    extinct = 0 if surviving else fractional_linear_parameters(log_fitness, offspring, generation)[1]
    return extinct + (1 - extinct) * alive
