"""The limit W of Z_n/σ^n, by following the process until it has converged."""

import math

import numpy as np
from scipy import special, stats

from reference.model import POISSON
from tests.anchors.anchor import anchor
from tests.anchors.points import EACH_LAW
from tests.anchors.principles.branching import COUNTS, any_child, offspring_law, survival

GENERATIONS = 150  # σ^−n is then 1e-15


@anchor("limit_moment", *EACH_LAW, order=4, log_fitness=0.23)
def moment_of_the_scaled_descendants(order, log_fitness, offspring=POISSON):
    """With E[e^(tW_n)] = 1 + g(t), the next generation has E[(1 + g(t/σ))^children], as a power series in t."""
    powers = np.arange(order + 1)
    choices = special.comb(COUNTS, powers[:, None]) @ offspring_law(log_fitness, offspring)
    excess = (powers > 0) / special.factorial(powers)
    for _ in range(GENERATIONS):
        child, excess = excess * np.exp(-log_fitness * powers), np.zeros(order + 1)
        for ways in choices[:0:-1]:
            excess = np.convolve(excess + ways * (powers == 0), child)[: order + 1]
    return math.factorial(order) * excess[order]


@anchor("surviving_limit_moment", *EACH_LAW, order=3, log_fitness=0.23)
def moment_given_survival(order, log_fitness, offspring=POISSON):
    return moment_of_the_scaled_descendants(order, log_fitness, offspring) / survival(log_fitness, offspring)


def central(moment, order, *process):
    raw = [1, *(moment(k, *process) for k in range(1, order + 1))]
    return sum(math.comb(order, k) * raw[k] * (-raw[1]) ** (order - k) for k in range(order + 1))


@anchor("limit_variance", *EACH_LAW, log_fitness=0.23)
def variance_of_the_limit(log_fitness, offspring=POISSON):
    return central(moment_of_the_scaled_descendants, 2, log_fitness, offspring)


@anchor("surviving_limit_variance", *EACH_LAW, log_fitness=0.23)
def variance_given_survival(log_fitness, offspring=POISSON):
    return central(moment_given_survival, 2, log_fitness, offspring)


@anchor("surviving_limit_skew", *EACH_LAW, log_fitness=0.23)
def skew_given_survival(log_fitness, offspring=POISSON):
    deviation = variance_given_survival(log_fitness, offspring) ** 0.5
    return central(moment_given_survival, 3, log_fitness, offspring) / deviation**3


@anchor("limit_laplace_transform", *EACH_LAW, value=0.7, log_fitness=0.23)
def chance_that_no_descendant_is_marked(value, log_fitness, offspring=POISSON):
    """That is E[e^(−uW_n)], if each is marked with probability 1 − e^(−u/σ^n)."""
    step = any_child(offspring_law(log_fitness, offspring))
    marked = -np.expm1(-value * np.exp(-log_fitness * GENERATIONS))
    for _ in range(GENERATIONS):
        marked = step(marked)
    return 1 - marked


@anchor("limit_cdf", *EACH_LAW, value=1.9, log_fitness=0.23)
def atom_and_exponential_with_the_right_mean(value, log_fitness, offspring=POISSON):
    mean = moment_given_survival(1, log_fitness, offspring)
    return 1 - survival(log_fitness, offspring) * stats.expon.sf(value, scale=mean)
