"""Survival of a single mutant in the Galton-Watson process (Section 3.2)."""

import numpy as np

from fastpath._arrays import Array, formula
from fastpath._offspring import encode, extinctions_after, ultimate_survivals
from fastpath._orbit import survivals
from reference.model import POISSON, Haldane, Offspring
from reference.model.domains import ANY


@formula(log_fitness=ANY)
def survival_probability(log_fitness: Array, offspring: Offspring = POISSON) -> Array:
    """Psur = 1 − Pext, for a mutant of fitness σ = e^`log_fitness`; (3.7) for Poisson offspring.

    >>> survival_probability([1e-8, 0.1]).round(12).tolist()
    [2e-08, 0.184087427119]
    """
    if isinstance(offspring, Haldane):
        return offspring.rho * np.maximum(log_fitness, 0)
    return ultimate_survivals(encode(offspring), log_fitness)


@formula()
def survival_by_generation(generation: Array, log_fitness: Array, offspring: Offspring = POISSON) -> Array:
    """1 − Pext(n): the probability that the mutant has descendants in generation n."""
    return survivals(encode(offspring), log_fitness, generation)


@formula()
def extinction_by_generation(generation: Array, log_fitness: Array, offspring: Offspring = POISSON) -> Array:
    """Pext(n) of (3.9): the probability that the mutant has no descendant in generation n."""
    law = encode(offspring)
    before = survivals(law, log_fitness, np.maximum(generation - 1, 0))
    return np.where(generation > 0, extinctions_after(law, log_fitness, before), 0)
