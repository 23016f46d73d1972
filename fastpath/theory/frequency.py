"""The frequency of a surviving mutant (Section 3.3) and its moments (4.1)."""

import numpy as np

from fastpath._runtime.arrays import Array, Numbers, formula
from fastpath.theory._exp1 import MEAN, SCALED_EXP1, SECOND_MOMENT, VARIANCE, moments
from fastpath.theory.branching import survival_by_generation
from reference.model import POISSON, Offspring
from reference.model.docstrings import documented_by_reference
from reference.model.domains import BY_NAME, SEED


def log_frequency_parameter(time: Array, log_fitness: Array, size: Array, offspring: Offspring) -> Array:
    """ln a of (3.17), which stays finite at late times, when a itself underflows."""
    return np.log(size * survival_by_generation(np.rint(time), log_fitness, offspring)) - log_fitness * time


@formula()
def frequency_parameter(
    time: Numbers, log_fitness: Numbers, population_size: Numbers, offspring: Offspring = POISSON
) -> Numbers:
    return np.exp(log_frequency_parameter(time, log_fitness, population_size, offspring))


@formula()
def scaled_exp1(a: Numbers) -> Numbers:
    return moments(SCALED_EXP1, a)


@formula()
def frequency_mean(a: Numbers) -> Numbers:
    return moments(MEAN, a)


@formula()
def allelic_variance(a: Numbers) -> Numbers:
    return moments(VARIANCE, a)


@formula()
def frequency_second_moment(a: Numbers) -> Numbers:
    return moments(SECOND_MOMENT, a)


@formula()
def copies_density(
    value: Numbers, generation: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON
) -> Numbers:
    log_rate = log_frequency_parameter(generation, log_fitness, np.ones(1), offspring)
    return np.exp(log_rate - np.exp(log_rate) * value)


@formula()
def copies_cdf(value: Numbers, generation: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    root_rate = np.exp(log_frequency_parameter(generation, log_fitness, np.ones(1), offspring) / 2)
    # The rate is applied as two square roots, because it may underflow where its product with `value` does not.
    return -np.expm1(-root_rate * value * root_rate)


@formula()
def frequency_density(frequency: Numbers, a: Numbers) -> Numbers:
    root = np.exp(-a * frequency / (1 - frequency) / 2) / (1 - frequency)
    return np.where(frequency < 1, a * root * root, 0)


@formula()
def frequency_cdf(frequency: Numbers, a: Numbers) -> Numbers:
    return -np.expm1(-a * (frequency / (1 - frequency)))


@formula()
def frequency_quantile(probability: Numbers, a: Numbers) -> Numbers:
    exponential = -np.log1p(-probability)
    return np.where(probability < 1, exponential / (exponential + a), 1)


@formula()
def frequency_mode(a: Numbers) -> Numbers:
    return np.maximum(1 - a / 2, 0)


@documented_by_reference
def sample_frequency(a: float, size: int, *, seed: int) -> Array:
    """The draws from g_a are made by inverting its distribution function."""
    generator = np.random.default_rng(SEED.integer("seed", seed))
    uniform = generator.random(BY_NAME["count"].integer("size", size))
    return frequency_quantile(uniform, BY_NAME["a"].real("a", a))
