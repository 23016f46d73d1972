"""Survival, by iterating the offspring law."""

import numpy as np

from reference.model import POISSON
from tests.anchors.anchor import anchor, at
from tests.anchors.points import EACH_LAW, HALDANE
from tests.anchors.principles.branching import fractional_linear_law, iterated, offspring_law, survival
from tests.anchors.principles.quadrature import root


@anchor("extinction_by_generation", *EACH_LAW, generation=6, log_fitness=0.23)
def no_descendants(generation, log_fitness, offspring=POISSON):
    return iterated(offspring_law(log_fitness, offspring), 0.0, generation)


@anchor("survival_by_generation", *EACH_LAW, generation=6, log_fitness=0.23)
def some_descendants(generation, log_fitness, offspring=POISSON):
    return 1 - no_descendants(generation, log_fitness, offspring)


@anchor("extinction_probability", *EACH_LAW, at(log_fitness=-0.3), log_fitness=0.23)
def no_descendants_in_the_end(log_fitness, offspring=POISSON):
    return no_descendants(200, log_fitness, offspring)


@anchor("survival_probability", *EACH_LAW, at(offspring=HALDANE), at(log_fitness=0.004), log_fitness=0.23)
def fixed_point_of_survival(log_fitness, offspring=POISSON):
    return survival(log_fitness, offspring)


@anchor("survival_bound", *EACH_LAW, generation=6, log_fitness=0.23)
def survival_of_the_matching_fractional_linear_law(generation, log_fitness, offspring=POISSON):
    """The bound is exact for the law (A.1) that has the same mean (1 − r)/(1 − p) and the same Pext = r/p."""
    extinct = 1 - survival(log_fitness, offspring)
    p = root(lambda p: (1 - extinct * p) / (1 - p) - np.exp(log_fitness), 0, 0.99)
    return 1 - iterated(fractional_linear_law(p, extinct * p), 0.0, generation)


@anchor("settling_time", *EACH_LAW, at(epsilon=7.0), epsilon=0.07, log_fitness=0.23)
def when_the_bound_has_fallen(epsilon, log_fitness, offspring=POISSON):
    extinct = 1 - survival(log_fitness, offspring)

    def excess(time):
        """By how much the right side of (3.10) is above 1 + ε."""
        return extinct / (np.exp(log_fitness * time) - extinct) - epsilon

    return root(excess, 0, 100) if excess(0) > 0 else 0.0
