"""The frequency of a surviving mutant (Section 3.3) and its moments (4.1)."""

import numpy as np

from fastpath._arrays import Array, formula
from fastpath._exp1 import MEAN, SCALED_EXP1, VARIANCE, moments
from fastpath.branching import survival_by_generation
from reference.model import POISSON, Offspring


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
