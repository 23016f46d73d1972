"""The frequency of a surviving mutant (Section 3.3) and its moments (4.1)."""

import numpy as np

from fastpath._runtime.arrays import Array, formula
from fastpath.theory._exp1 import MEAN, SCALED_EXP1, SECOND_MOMENT, VARIANCE, moments
from fastpath.theory.branching import survival_by_generation
from reference.model import POISSON, Offspring
from reference.model.domains import BY_NAME, SEED


def log_frequency_parameter(time: Array, log_fitness: Array, size: Array, offspring: Offspring) -> Array:
    """ln a, which outlives a."""
    return np.log(size * survival_by_generation(np.rint(time), log_fitness, offspring)) - log_fitness * time


@formula()
def frequency_parameter(
    time: Array, log_fitness: Array, population_size: Array, offspring: Offspring = POISSON
) -> Array:
    """a = N·(1 − Pext([t]))·σ^(−t) of (3.17). [t] rounds ties to even."""
    return np.exp(log_frequency_parameter(time, log_fitness, population_size, offspring))


@formula()
def scaled_exp1(a: Array) -> Array:
    """e^a·E1(a)."""
    return moments(SCALED_EXP1, a)


@formula()
def frequency_mean(a: Array) -> Array:
    """γ1(a) of (4.1a): the mean frequency of a surviving mutant."""
    return moments(MEAN, a)


@formula()
def allelic_variance(a: Array) -> Array:
    """γ(a) of (4.1c): the mean of x(1 − x) over the frequency x of a surviving mutant.

    >>> print(f"{allelic_variance(1e9):.9e}")
    9.999999960e-10
    """
    return moments(VARIANCE, a)


@formula()
def frequency_second_moment(a: Array) -> Array:
    """γ2(a) of (4.1b): the mean square of the frequency of a surviving mutant."""
    return moments(SECOND_MOMENT, a)


@formula()
def copies_density(value: Array, generation: Array, log_fitness: Array, offspring: Offspring = POISSON) -> Array:
    """ψ_n of (3.12): the approximate density of a surviving mutant's number of copies, at `value`."""
    log_rate = log_frequency_parameter(generation, log_fitness, np.ones(1), offspring)
    return np.exp(log_rate - np.exp(log_rate) * value)


@formula()
def copies_cdf(value: Array, generation: Array, log_fitness: Array, offspring: Offspring = POISSON) -> Array:
    """Ψ_n of (3.12)."""
    root_rate = np.exp(log_frequency_parameter(generation, log_fitness, np.ones(1), offspring) / 2)
    return -np.expm1(-root_rate * value * root_rate)  # the rate alone may underflow


@formula()
def frequency_density(frequency: Array, a: Array) -> Array:
    """g_a(x) of (3.15)."""
    root = np.exp(-a * frequency / (1 - frequency) / 2) / (1 - frequency)
    return np.where(frequency < 1, a * root * root, 0)


@formula()
def frequency_cdf(frequency: Array, a: Array) -> Array:
    """The integral of g_a from 0 to `frequency`."""
    return -np.expm1(-a * (frequency / (1 - frequency)))


@formula()
def frequency_quantile(probability: Array, a: Array) -> Array:
    """The frequency at which the CDF of g_a reaches `probability`."""
    exponential = -np.log1p(-probability)
    return np.where(probability < 1, exponential / (exponential + a), 1)


@formula()
def frequency_mode(a: Array) -> Array:
    """The frequency x̂ at which g_a is greatest (after Result 3.4)."""
    return np.maximum(1 - a / 2, 0)


def sample_frequency(a: float, size: int, *, seed: int) -> Array:
    """`size` draws from g_a, by inversion."""
    uniform = np.random.default_rng(SEED.integer("seed", seed)).random(BY_NAME["count"].integer("size", size))
    return frequency_quantile(uniform, BY_NAME["a"].real("a", a))
