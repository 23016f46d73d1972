"""The offspring laws, and the fractional linear process of Appendix A, by summing their probabilities."""

import numpy as np

from reference.model import POISSON
from tests.anchors.anchor import anchor, at
from tests.anchors.points import EACH_FRACTIONAL_LINEAR_LAW, EACH_LAW, FRACTIONAL_LINEAR
from tests.anchors.principles.branching import (
    descendants,
    fractional_linear_law,
    iterated,
    mean_and_variance,
    offspring_law,
)


@anchor("offspring_probability", *EACH_LAW, count=3, log_fitness=0.23)
@anchor("offspring_probability", *EACH_FRACTIONAL_LINEAR_LAW, count=0, log_fitness=0.23)
def entry_of_the_law(count, log_fitness, offspring=POISSON):
    return offspring_law(log_fitness, offspring)[count]


@anchor("generating_function", *EACH_LAW, probability=0.37, log_fitness=0.23, generation=4)
@anchor("generating_function", probability=0.37, log_fitness=0.23)
def power_series_of_the_law(probability, log_fitness, offspring=POISSON, generation=1):
    return iterated(offspring_law(log_fitness, offspring), probability, generation)


@anchor("offspring_variance", *EACH_LAW, log_fitness=0.23)
def variance_of_the_law(log_fitness, offspring=POISSON):
    return mean_and_variance(offspring_law(log_fitness, offspring))[1]


@anchor("effective_population_size", *EACH_LAW, log_fitness=0.23, population_size=730)
def size_by_remark_4_2(log_fitness, population_size, offspring=POISSON):
    mean, variance = mean_and_variance(offspring_law(log_fitness, offspring))
    return population_size / (variance / mean)


@anchor("selective_advantage", at(log_fitness=0.23), at(log_fitness=-0.4))
def excess_of_offspring(log_fitness):
    return mean_and_variance(offspring_law(log_fitness, POISSON))[0] - 1


@anchor("fractional_linear_moments", p=0.58, r=0.31)
def moments_of_the_fractional_linear_law(p, r):
    return mean_and_variance(fractional_linear_law(p, r))


@anchor("fractional_linear_parameters", *EACH_FRACTIONAL_LINEAR_LAW, log_fitness=0.23, generation=4)
@anchor("fractional_linear_parameters", log_fitness=0.23, offspring=FRACTIONAL_LINEAR[1])
def ratio_and_atom_of_the_descendants(log_fitness, offspring, generation=1):
    none, one, two = descendants(offspring_law(log_fitness, offspring), generation)[:3]
    return two / one, none


@anchor("fractional_linear_rate", *EACH_FRACTIONAL_LINEAR_LAW, generation=4, log_fitness=0.23)
def decay_of_the_scaled_descendants(generation, log_fitness, offspring):
    at_least = np.cumsum(descendants(offspring_law(log_fitness, offspring), generation)[::-1])[::-1]
    spacing = np.exp(-log_fitness * generation)
    return np.log(at_least[3] / at_least[4]) / spacing


# σ^4 is 2.5093, so these values lie just below and just above a step of the distribution function.
@anchor("fractional_linear_cdf", *EACH_FRACTIONAL_LINEAR_LAW, value=2.789, generation=4, log_fitness=0.23)
@anchor(
    "fractional_linear_cdf", *EACH_FRACTIONAL_LINEAR_LAW, value=2.79, generation=4, log_fitness=0.23, surviving=True
)
def share_of_few_descendants(value, generation, log_fitness, offspring, surviving=False):
    chances = descendants(offspring_law(log_fitness, offspring), generation)
    counts = np.arange(len(chances))
    return np.average(counts / np.exp(log_fitness * generation) <= value, weights=chances * (counts >= surviving))
