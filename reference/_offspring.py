"""The generating function of each offspring law."""

from mpmath import mp

from reference._precision import Real
from reference.model import Binomial, FractionalLinear, Geometric, NegativeBinomial, Offspring
from reference.model.offspring import require_whole_law


def fractional_linear(offspring: FractionalLinear | Geometric, mean: Real) -> tuple[Real, Real]:
    """p and r of (A.4), with r = 0 where the law would not exist."""
    if isinstance(offspring, Geometric):
        variance = mean * (1 + mean)
    else:
        variance = mp.mpf(offspring.variance) if offspring.rho is None else 2 * mean / offspring.rho
    total = mean + mean**2 + variance
    p, r = 1 - 2 * mean / total, 1 - 2 * mean**2 / total
    return (p, r) if r > 0 else (1 - 1 / mean, mp.zero)


def generating_function(offspring: Offspring, mean: Real, x: Real) -> Real:
    """φ(x) for the member of the family whose mean is `mean`."""
    require_whole_law(offspring)
    if isinstance(offspring, Geometric):
        return 1 / (1 + mean * (1 - x))
    if isinstance(offspring, FractionalLinear):
        p, r = fractional_linear(offspring, mean)
        return (r + x * (1 - p - r)) / (1 - x * p)
    if isinstance(offspring, Binomial):
        if mean >= offspring.trials:
            return x**mean
        return (1 - mean * (1 - x) / offspring.trials) ** offspring.trials
    if isinstance(offspring, NegativeBinomial):
        return (1 + mean * (1 - x) / offspring.dispersion) ** -offspring.dispersion
    return mp.exp(-mean * (1 - x))


def certain_survival(offspring: Offspring) -> list[Real]:
    """The log fitness from which no individual is childless, if there is one."""
    if isinstance(offspring, Binomial):
        return [mp.log(offspring.trials)]
    if isinstance(offspring, FractionalLinear):
        if offspring.rho is not None:
            return [mp.log(1 + 2 / mp.mpf(offspring.rho))]
        return [mp.log((1 + mp.sqrt(1 + 4 * mp.mpf(offspring.variance))) / 2)]
    return []
