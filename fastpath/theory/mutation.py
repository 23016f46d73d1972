"""When mutations occur (Section 2.3), and the frequency of the i-th (Section 3.4)."""

import math

import numpy as np

from fastpath._numerics.binomial import log_poisson, log_poissons
from fastpath._runtime.arrays import Array, Numbers, formula
from fastpath._runtime.jit import jit
from fastpath.theory import _ranked
from fastpath.theory._exp1 import MEAN, SECOND_MOMENT
from fastpath.theory._offspring import encode
from reference.model import POISSON, Offspring
from reference.model.domains import FIRST_TWO, RANKED_GENERATION


@jit
def _log_occurred(rank: Array, mean: Array) -> Array:
    """ln P(Poisson ≥ rank), by summing the smaller tail from its first term."""
    values = np.empty(len(rank))
    for i in range(len(rank)):
        upper = rank[i] > mean[i]
        first = rank[i] if upper else rank[i] - 1
        count = first
        term = total = 1.0  # Both are relative to the first term.
        while term > 1e-20 * total:
            if upper:
                count += 1
                term *= mean[i] / count
            else:
                term *= count / mean[i]
                count -= 1
            total += term
        log_tail = log_poisson(first, mean[i]) + math.log(total)
        values[i] = log_tail if upper else math.log1p(-math.exp(log_tail))
    return values


@formula()
def waiting_time_density(time: Numbers, rank: Numbers, theta: Numbers) -> Numbers:
    return np.where(time > 0, np.exp(np.log(theta) + log_poissons(rank - 1, theta * time)), 0)


@formula()
def waiting_time_cdf(time: Numbers, rank: Numbers, theta: Numbers) -> Numbers:
    return np.exp(_log_occurred(rank, theta * time))


@formula()
def mutation_count_probability(count: Numbers, time: Numbers, theta: Numbers) -> Numbers:
    return np.exp(log_poissons(count, theta * time))


def _over_waiting_time(
    kind: Array | int,
    frequency: Array | float,
    generation: Array,
    rank: Array,
    log_fitness: Array,
    size: Array | float,
    theta: Array,
    offspring: Offspring,
) -> Array:
    law = encode(offspring)
    log_occurred = _log_occurred(rank, theta * generation)
    cases = np.broadcast(kind, frequency, generation, rank, log_fitness, size, theta, log_occurred)
    requests = (_ranked.Request(int(own_kind), *map(float, numbers)) for own_kind, *numbers in cases)
    return np.array([_ranked.over_waiting_time(law, request) for request in requests])


@formula(generation=RANKED_GENERATION)
def ranked_extinction(
    generation: Numbers, rank: Numbers, log_fitness: Numbers, theta: Numbers, offspring: Offspring = POISSON
) -> Numbers:
    frequency, size = 0.0, 2.0  # Extinction depends on neither.
    return _over_waiting_time(_ranked.EXTINCT, frequency, generation, rank, log_fitness, size, theta, offspring)


@formula(generation=RANKED_GENERATION)
def ranked_density(
    frequency: Numbers,
    generation: Numbers,
    rank: Numbers,
    log_fitness: Numbers,
    population_size: Numbers,
    theta: Numbers,
    offspring: Offspring = POISSON,
    *,
    surviving: bool = False,
) -> Numbers:
    kind = _ranked.SURVIVING_DENSITY if surviving else _ranked.DENSITY
    return _over_waiting_time(kind, frequency, generation, rank, log_fitness, population_size, theta, offspring)


@formula(generation=RANKED_GENERATION)
def ranked_cdf(
    frequency: Numbers,
    generation: Numbers,
    rank: Numbers,
    log_fitness: Numbers,
    population_size: Numbers,
    theta: Numbers,
    offspring: Offspring = POISSON,
) -> Numbers:
    alive = _over_waiting_time(
        _ranked.ALIVE_BELOW, frequency, generation, rank, log_fitness, population_size, theta, offspring
    )
    return ranked_extinction(generation, rank, log_fitness, theta, offspring) + alive


@formula(generation=RANKED_GENERATION, order=FIRST_TWO)
def ranked_moment(
    order: Numbers,
    generation: Numbers,
    rank: Numbers,
    log_fitness: Numbers,
    population_size: Numbers,
    theta: Numbers,
    offspring: Offspring = POISSON,
) -> Numbers:
    kind = np.where(order == 1, MEAN, SECOND_MOMENT)
    return _over_waiting_time(kind, 0.0, generation, rank, log_fitness, population_size, theta, offspring)
