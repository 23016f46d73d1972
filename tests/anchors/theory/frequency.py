"""A surviving mutant's copies and frequency, from the exponential law (3.12) and the map (3.13)."""

import numpy as np
from scipy import stats

from reference.model import POISSON
from tests.anchors.anchor import anchor, at
from tests.anchors.points import EACH_LAW
from tests.anchors.principles.frequency import (
    alive_and_parameter,
    frequency_at_most,
    frequency_density,
    over_frequencies,
)
from tests.anchors.principles.quadrature import integral, root

EARLY_AND_LATE = [at(a=83.0), at(a=6.2), at(a=1.7), at(a=0.037)]


@anchor("frequency_parameter", *EACH_LAW, at(time=6.3), time=6.7, log_fitness=0.23, population_size=730)
def size_over_the_mean_copies(time, log_fitness, population_size, offspring=POISSON):
    return alive_and_parameter(time, log_fitness, population_size, offspring)[1]


def copies(generation, log_fitness, offspring):
    return stats.expon(scale=1 / size_over_the_mean_copies(generation, log_fitness, 1, offspring))


@anchor("copies_density", *EACH_LAW, value=4.6, generation=6, log_fitness=0.23)
def exponential_density(value, generation, log_fitness, offspring=POISSON):
    return copies(generation, log_fitness, offspring).pdf(value)


@anchor("copies_cdf", *EACH_LAW, value=4.6, generation=6, log_fitness=0.23)
def exponential_distribution(value, generation, log_fitness, offspring=POISSON):
    return copies(generation, log_fitness, offspring).cdf(value)


@anchor("frequency_density", *EARLY_AND_LATE, frequency=0.13)
def slope_of_the_distribution(frequency, a):
    return frequency_density(frequency, a)


@anchor("frequency_cdf", *EARLY_AND_LATE, frequency=0.13)
def chance_of_few_copies(frequency, a):
    return frequency_at_most(frequency, a)


@anchor("frequency_quantile", *EARLY_AND_LATE, probability=0.37)
def frequency_at_the_quantile_of_copies(probability, a):
    copies_over_size = stats.expon.ppf(probability, scale=1 / a)
    return copies_over_size / (copies_over_size + 1)


@anchor("frequency_mode", *EARLY_AND_LATE, at(a=2.1))
def where_the_density_stops_rising(a):
    def rise(x):
        return frequency_density(x + 1e-6, a) - frequency_density(x - 1e-6, a)

    return root(rise, 0, 0.99) if rise(0) > 0 else 0.0


@anchor("scaled_exp1", *EARLY_AND_LATE)
def integral_of_remark_4_1(a):
    return integral(lambda x: np.exp(a * (1 - x)) / x, 1, 1 + 40 / a)


@anchor("frequency_mean", *EARLY_AND_LATE)
def mean_of_the_frequency(a):
    return over_frequencies(lambda x: x, a)


@anchor("frequency_second_moment", *EARLY_AND_LATE)
def mean_square_of_the_frequency(a):
    return over_frequencies(np.square, a)


@anchor("allelic_variance", *EARLY_AND_LATE)
def mean_variance_within_a_population(a):
    return over_frequencies(lambda x: x * (1 - x), a)
