"""What a single sweeping locus adds to the trait (Section 4.1)."""

import numpy as np

from fastpath._runtime.arrays import Numbers, formula
from fastpath.theory._exp1 import MEAN, SCALED_EXP1, VARIANCE, moment, moments_at_log
from fastpath.theory.branching import survival_probability
from fastpath.theory.frequency import log_frequency_parameter
from fastpath.theory.offspring import offspring_variance
from reference.model import POISSON, Offspring
from reference.model.domains import ANY, PROBABILITY, SUPERCRITICAL
from reference.model.methods import check_method


@formula()
def locus_mean(
    time: Numbers, effect: Numbers, selection: Numbers, population_size: Numbers, offspring: Offspring = POISSON
) -> Numbers:
    return effect * moments_at_log(MEAN, log_frequency_parameter(time, selection * effect, population_size, offspring))


@formula()
def locus_variance(
    time: Numbers, effect: Numbers, selection: Numbers, population_size: Numbers, offspring: Offspring = POISSON
) -> Numbers:
    log_a = log_frequency_parameter(time, selection * effect, population_size, offspring)
    return effect**2 * moments_at_log(VARIANCE, log_a)


@formula(log_fitness=ANY, initial_frequency=PROBABILITY)
def deterministic_frequency(time: Numbers, log_fitness: Numbers, initial_frequency: Numbers) -> Numbers:
    log_odds = np.log(initial_frequency) - np.log1p(-initial_frequency) + log_fitness * time
    return np.exp(-np.logaddexp(0, -log_odds))


@formula(log_fitness=ANY)
def selective_advantage(log_fitness: Numbers) -> Numbers:
    return np.expm1(log_fitness)


@formula()
def peak_variance_parameter() -> float:
    # Newton's method finds the zero of γ'(a). From so close a start, five steps reach it to rounding.
    a = 0.72
    for _ in range(5):
        scaled = moment(SCALED_EXP1, a)
        a -= (scaled * (1 + a * (3 + a)) - 2 - a) / (scaled * (4 + a * (5 + a)) - 1 / a - 4 - a)
    return a


@formula(log_fitness=SUPERCRITICAL)
def peak_variance_time(
    log_fitness: Numbers, population_size: Numbers, offspring: Offspring = POISSON, method: str = "survival"
) -> Numbers:
    check_method("peak_variance_time", method)
    if method == "simple":
        ratio = 2.8 * population_size * log_fitness / offspring_variance(log_fitness, offspring)
    else:
        ratio = population_size * survival_probability(log_fitness, offspring) / peak_variance_parameter()
    return np.log(ratio) / log_fitness
