"""The offspring laws (Section 2.2 and Appendix A.1). The mean is σ = e^`log_fitness`."""

import numpy as np

from fastpath._numerics.binomial import log_negative_binomials, log_poissons
from fastpath._runtime.arrays import Array, Numbers, formula
from fastpath._runtime.jit import jit
from fastpath.theory._offspring import (
    LINEAR_FAMILY,
    POWER_FAMILY,
    Law,
    die_out,
    encode_existing,
    linear_odds,
    scaled_cumulants,
    survive_once_more,
)
from reference.model import POISSON, Offspring
from reference.model.domains import ITERATIONS, OFFSPRING_LOG_MEAN


@formula(log_fitness=OFFSPRING_LOG_MEAN)
def offspring_probability(count: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    law = encode_existing(offspring, log_fitness)
    mean = np.exp(log_fitness)
    if law.family == LINEAR_FAMILY:
        odds, c = linear_odds(law, log_fitness)
        log_decay = np.where(count > 1, (count - 1) * np.log1p(1 / (c * mean)), 0)
        tail = np.exp(-log_decay) / (1 + c * mean)
        return np.where(count == 0, odds, tail) / (1 + odds)
    if law.family == POWER_FAMILY:
        return np.exp(log_negative_binomials(count, mean, law.power))
    return np.exp(log_poissons(count, mean))


@jit
def _iterated(law: Law, argument: Array, log_fitness: Array, generation: Array) -> Array:
    values = argument.copy()
    for i in range(len(values)):
        u = 1 - values[i]
        if u == 0:  # φ(1) is 1 for every law.
            continue
        for _ in range(int(generation[i])):
            values[i] = die_out(law, log_fitness[i], u, values[i])
            u = survive_once_more(law, log_fitness[i], u)
    return values


@formula(log_fitness=OFFSPRING_LOG_MEAN, generation=ITERATIONS)
def generating_function(
    probability: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON, generation: Numbers = 1
) -> Numbers:
    return _iterated(encode_existing(offspring, log_fitness), probability, log_fitness, np.asarray(generation))


@formula(log_fitness=OFFSPRING_LOG_MEAN)
def offspring_variance(log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    scaled_variance, _ = scaled_cumulants(encode_existing(offspring, log_fitness), log_fitness)
    return scaled_variance * np.exp(2 * log_fitness)


@formula(log_fitness=OFFSPRING_LOG_MEAN)
def effective_population_size(
    log_fitness: Numbers, population_size: Numbers, offspring: Offspring = POISSON
) -> Numbers:
    return population_size * np.exp(log_fitness) / offspring_variance(log_fitness, offspring)
