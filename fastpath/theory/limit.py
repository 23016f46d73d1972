"""The limit W of Z_n/σ^n, and its part W⁺ given survival (Section 3.1)."""

import math

import numpy as np

from fastpath._runtime.arrays import Array, Numbers, formula
from fastpath.theory._laplace import laplace_transforms
from fastpath.theory._offspring import LINEAR_FAMILY, Law, encode_existing, linear_odds, scaled_cumulants
from fastpath.theory.branching import extinction_probability, survival_probability
from reference.model import POISSON, Offspring
from reference.model.domains import SUPERCRITICAL


def _moments(law: Law, log_fitness: Array, highest: int) -> Array:
    """A row of E[W^k] for each k up to `highest`."""
    if law.family == LINEAR_FAMILY:  # W⁺ is exponential, so the moments have a closed form.
        _, excess = linear_odds(law, log_fitness)
        scale = excess / -np.expm1(-log_fitness)
        return np.array([math.factorial(k) * scale ** (k - 1) for k in range(highest + 1)])
    # φ solves (1 − σ(x − 1)/power)·φ' = σφ. With (3.3) that gives each moment from the lower ones.
    clumping = 1 / law.power if law.power else 0.0
    moments = np.ones((highest + 1, len(log_fitness)))
    for k in range(2, highest + 1):
        lower = sum(
            (math.comb(k - 1, j - 1) + clumping * math.comb(k - 1, j))
            * np.exp((1 - j) * log_fitness)
            * moments[j]
            * moments[k - j]
            for j in range(1, k)
        )
        moments[k] = lower / -np.expm1((1 - k) * log_fitness)
    return moments


def _cumulants(log_fitness: Array, offspring: Offspring) -> tuple[Array, Array]:
    """The second and third cumulants of W. They follow as σW is a sum of independent copies of W, one per offspring."""
    spread, skew = scaled_cumulants(encode_existing(offspring, log_fitness), log_fitness)
    second = spread / -np.expm1(-log_fitness)
    return second, (skew + 3 * spread * second * np.exp(-log_fitness)) / -np.expm1(-2 * log_fitness)


@formula(log_fitness=SUPERCRITICAL)
def limit_moment(order: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    moments = _moments(encode_existing(offspring, log_fitness), log_fitness, int(order.max(initial=1)))
    return moments[order.astype(int), np.arange(len(order))]


@formula(log_fitness=SUPERCRITICAL)
def surviving_limit_moment(order: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    return limit_moment(order, log_fitness, offspring) / survival_probability(log_fitness, offspring)


@formula(log_fitness=SUPERCRITICAL)
def limit_variance(log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    variance, _ = _cumulants(log_fitness, offspring)
    return variance


@formula(log_fitness=SUPERCRITICAL)
def surviving_limit_variance(log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    survival = survival_probability(log_fitness, offspring)
    variance = limit_variance(log_fitness, offspring)
    extinct = extinction_probability(log_fitness, offspring)
    return (variance - extinct / survival) / survival


@formula(log_fitness=SUPERCRITICAL)
def surviving_limit_skew(log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    second, third = _cumulants(log_fitness, offspring)
    survival = survival_probability(log_fitness, offspring)
    extinct = extinction_probability(log_fitness, offspring)
    # The central moments of Psur·W⁺ are built from those of W, as raw moments would cancel under strong selection.
    variance = survival * second - extinct
    return (survival**2 * (third + extinct) - 3 * extinct * variance - extinct**3) / variance**1.5


@formula(log_fitness=SUPERCRITICAL)
def limit_laplace_transform(value: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    return laplace_transforms(encode_existing(offspring, log_fitness), value, log_fitness)


@formula(log_fitness=SUPERCRITICAL)
def limit_cdf(value: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    survival = survival_probability(log_fitness, offspring)
    return extinction_probability(log_fitness, offspring) - survival * np.expm1(-survival * value)
