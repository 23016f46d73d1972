"""The limit W of Z_n/σ^n, and its part W⁺ given survival (Section 3.1)."""

from mpmath import mp

from reference._precision import Real, cancelling, formula, wanted_error
from reference.model import POISSON, InputError, Offspring
from reference.model.domains import SUPERCRITICAL
from reference.theory._offspring import existing_mean, factorial_moments, phi
from reference.theory.branching import extinction_probability, survival_probability

_MAX_STEPS = 2_000_000


def _taylor(log_fitness: Real, offspring: Offspring, order: int) -> list[Real]:
    """E[W^k]/k! up to `order`, by matching powers of t in (3.3): M(σt) = φ(M(t)), with M(t) = E[e^(tW)]."""
    with cancelling(log_fitness):
        mean = existing_mean(offspring, log_fitness)
        outer = factorial_moments(offspring, mean, order)
        powers = [[], [mp.zero, mp.one]]  # powers[j][k]: the coefficient of t^k in (M − 1)^j
        for k in range(2, order + 1):
            powers.append([mp.zero] * k)
            for j in range(2, k + 1):
                powers[j].append(mp.fsum(powers[1][i] * powers[j - 1][k - i] for i in range(1, k - j + 2)))
            powers[1].append(mp.fsum(outer[j] * powers[j][k] for j in range(2, k + 1)) / (mean**k - mean))
        return [mp.one, *powers[1][1:]]


@formula(log_fitness=SUPERCRITICAL)
def limit_moment(order: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """E[W^order]."""
    return mp.factorial(order) * _taylor(log_fitness, offspring, int(order))[-1]


@formula(log_fitness=SUPERCRITICAL)
def surviving_limit_moment(order: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """E[(W⁺)^order], by (3.2)."""
    return limit_moment(order, log_fitness, offspring) / survival_probability(log_fitness, offspring)


@formula(log_fitness=SUPERCRITICAL)
def limit_variance(log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """Var[W] of Remark 3.1."""
    with mp.extradps(20), cancelling(mp.exp(log_fitness)):
        return limit_moment(2, log_fitness, offspring) - 1


@formula(log_fitness=SUPERCRITICAL)
def surviving_limit_variance(log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """Var[W⁺] of (3.6)."""
    with mp.extradps(20), cancelling(mp.exp(log_fitness)):
        first, second = (surviving_limit_moment(order, log_fitness, offspring) for order in (1, 2))
        return second - first**2


@formula(log_fitness=SUPERCRITICAL)
def surviving_limit_skew(log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """The skewness of W⁺ (Remark 3.1)."""
    with mp.extradps(20), cancelling(mp.exp(2 * log_fitness)):
        first, second, third = (surviving_limit_moment(order, log_fitness, offspring) for order in (1, 2, 3))
        return (third - 3 * first * second + 2 * first**3) / (second - first**2) ** 1.5


@formula(log_fitness=SUPERCRITICAL)
def limit_laplace_transform(value: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """Φ(u) = E[e^(−uW)] at u = `value`: its Taylor series near 0, carried outwards by (3.3)."""
    order = 12
    with mp.extradps(40), cancelling(mp.exp(2 * log_fitness)):
        series, mean = _taylor(log_fitness, offspring, order), mp.exp(log_fitness)
        reach = (wanted_error() / 1e6 / series[-1]) ** (mp.one / (order - 1))
        steps = int(mp.ceil(mp.log(value / reach) / log_fitness)) if value > reach else 0
        if steps > _MAX_STEPS:
            raise InputError(
                f"the reference takes at most {_MAX_STEPS} steps of (3.3); this needs {steps}. Use fastpath."
            )
        with cancelling(value / mean**steps):
            transform = mp.polyval(series[::-1], -value / mean**steps)
            for _ in range(steps):
                transform = phi(offspring, mean, transform)
            return transform


@formula(log_fitness=SUPERCRITICAL)
def limit_cdf(value: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """P(W ≤ `value`) of (3.5), with W⁺ exponential: exact for fractional linear laws, approximate for others."""
    survival = survival_probability(log_fitness, offspring)
    return extinction_probability(log_fitness, offspring) - survival * mp.expm1(-survival * value)
