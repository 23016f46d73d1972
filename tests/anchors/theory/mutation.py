"""The Poisson process of mutations, and the i-th mutation as a mixture over its time of birth."""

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
from tests.anchors.principles.quadrature import over_generations

RANKED = at(generation=6, rank=3, log_fitness=0.23, theta=0.7)


@anchor("mutation_count_probability", count=4, time=3.9, theta=0.7)
def between_two_mutations(count, time, theta):
    """That many exponential gaps have passed, and not one more."""
    return stats.gamma.cdf(time, count, scale=1 / theta) - stats.gamma.cdf(time, count + 1, scale=1 / theta)


@anchor("waiting_time_cdf", at(time=2.6), at(time=7.9), rank=3, theta=0.7)
def enough_mutations(time, rank, theta):
    return stats.poisson.sf(rank - 1, theta * time)


@anchor("waiting_time_density", time=3.9, rank=4, theta=0.7)
def one_more_mutation_now(time, rank, theta):
    return stats.poisson.pmf(rank - 1, theta * time) * theta


def given_its_birth(term, generation, rank, log_fitness, theta, population_size=2, offspring=POISSON):
    """The mean of term(chance to be alive, a) over the age of the mutation."""

    def birth(age):
        return one_more_mutation_now(generation - age, rank, theta)

    def weighted(age):
        return birth(age) * term(*alive_and_parameter(age, log_fitness, population_size, offspring))

    return over_generations(weighted, generation) / over_generations(birth, generation)


@anchor("ranked_extinction", *EACH_LAW, **RANKED)
def lost_by_now(**mutation):
    return given_its_birth(lambda alive, _: 1 - alive, **mutation)


@anchor("ranked_density", *EACH_LAW, at(surviving=True), frequency=0.13, population_size=43, **RANKED)
def mixed_density(frequency, surviving=False, **mutation):
    return given_its_birth(lambda alive, a: (1 if surviving else alive) * frequency_density(frequency, a), **mutation)


@anchor("ranked_cdf", *EACH_LAW, frequency=0.13, population_size=43, **RANKED)
def not_alive_and_above(frequency, **mutation):
    return 1 - given_its_birth(lambda alive, a: alive * (1 - frequency_at_most(frequency, a)), **mutation)


@anchor("ranked_moment", *EACH_LAW, at(order=2), order=1, population_size=43, **RANKED)
def mixed_moment(order, **mutation):
    return given_its_birth(lambda alive, a: alive * over_frequencies(lambda x: x**order, a), **mutation)
