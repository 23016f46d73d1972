"""The generating function of each offspring law."""

from mpmath import mp

from reference._precision import Real
from reference.model import Binomial, FractionalLinear, Geometric, NegativeBinomial, Offspring
from reference.model.offspring import missing_law_error, require_whole_law


def fractional_linear(offspring: Offspring, mean: Real) -> tuple[Real, Real]:
    """p and r of (A.4) for a fractional linear or geometric law, with r = 0 where the law would not exist."""
    if isinstance(offspring, FractionalLinear):
        variance = mp.mpf(offspring.variance) if offspring.rho is None else 2 * mean / offspring.rho
    else:
        variance = mean * (1 + mean)
    total = mean + mean**2 + variance
    p = 1 - 2 * mean / total
    r = 1 - 2 * mean**2 / total
    if r > 0:
        return p, r
    return 1 - 1 / mean, mp.zero


def phi(offspring: Offspring, mean: Real, x: Real) -> Real:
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


def existing_mean(offspring: Offspring, log_fitness: Real) -> Real:
    """The mean offspring number σ = e^`log_fitness`. It is refused if the family has no law with that mean."""
    require_whole_law(offspring)
    mean = mp.exp(log_fitness)
    if isinstance(offspring, Binomial) and mean >= offspring.trials:
        raise missing_law_error(offspring.trials, mean)
    return mean


def factorial_moments(offspring: Offspring, mean: Real, order: int) -> list[Real]:
    """The Taylor coefficients of φ at 1, by numerical differentiation in units of its scale 1/σ."""
    with mp.extradps(40):
        scaled = mp.taylor(
            lambda t: phi(offspring, mean, 1 + t / mean), 0, order, chop=False, addprec=mp.mag(mean) + 80
        )
        return [coefficient * mean**j for j, coefficient in enumerate(scaled)]


def certain_survival(offspring: Offspring) -> list[Real]:
    """A list of the log fitness from which no individual is childless, or an empty list if the law has none."""
    if isinstance(offspring, Binomial):
        return [mp.log(offspring.trials)]
    if isinstance(offspring, FractionalLinear):
        if offspring.rho is not None:
            return [mp.log(1 + 2 / mp.mpf(offspring.rho))]
        return [mp.log((1 + mp.sqrt(1 + 4 * mp.mpf(offspring.variance))) / 2)]
    return []
