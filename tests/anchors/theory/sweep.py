"""One sweeping locus."""

import numpy as np

from reference.model import POISSON
from tests.anchors.anchor import anchor, at
from tests.anchors.points import EACH_LAW, HALDANE
from tests.anchors.principles.branching import mean_and_variance, offspring_law, survival
from tests.anchors.principles.frequency import alive_and_parameter, over_frequencies, site_mean, site_variance
from tests.anchors.principles.quadrature import root

LOCUS = at(time=17.3, effect=1.4, selection=0.16, population_size=730)


def over_the_locus(term, time, effect, selection, population_size, offspring=POISSON):
    _, a = alive_and_parameter(time, selection * effect, population_size, offspring)
    return over_frequencies(lambda x: term(effect, x), a)


@anchor("locus_mean", *EACH_LAW, **LOCUS)
def mean_of_the_locus(**locus):
    return over_the_locus(site_mean, **locus)


@anchor("locus_variance", *EACH_LAW, **LOCUS)
def variance_of_the_locus(**locus):
    return over_the_locus(site_variance, **locus)


@anchor("deterministic_frequency", at(log_fitness=0.23), at(log_fitness=-0.11), time=13, initial_frequency=0.07)
def selection_generation_by_generation(time, log_fitness, initial_frequency):
    shares = np.array([initial_frequency, 1 - initial_frequency])
    for _ in range(time):
        shares *= [np.exp(log_fitness), 1]
        shares /= shares.sum()
    return shares[0]


@anchor("peak_variance_parameter")
def where_the_variance_is_level():
    """As x = y/(y + a) falls with ln a at the rate x(1 − x), x(1 − x) does at 1 − 2x times that."""
    return root(lambda a: over_frequencies(lambda x: (1 - 2 * x) * x * (1 - x), a), 0.1, 10)


@anchor("peak_variance_time", *EACH_LAW, at(offspring=HALDANE), log_fitness=0.23, population_size=730)
def when_the_parameter_reaches_the_peak(log_fitness, population_size, offspring=POISSON):
    start, peak = population_size * survival(log_fitness, offspring), where_the_variance_is_level()
    return root(lambda time: start * np.exp(-log_fitness * time) - peak, 0, 100)


@anchor("peak_variance_time", *EACH_LAW, log_fitness=0.23, population_size=730, method="simple")
def peak_time_as_printed(log_fitness, population_size, offspring=POISSON):
    _, variance = mean_and_variance(offspring_law(log_fitness, offspring))
    return np.log(2.8 * population_size * log_fitness / variance) / log_fitness
