"""Survival of a single mutant in the Galton-Watson process (Section 3.2)."""

import numpy as np

from fastpath._runtime.arrays import Numbers, formula
from fastpath.theory._doubling import survivals
from fastpath.theory._offspring import encode, extinctions_after, ultimate_survivals
from reference.model import POISSON, Haldane, Offspring
from reference.model.domains import ANY, SUPERCRITICAL


@formula(log_fitness=ANY)
def survival_probability(log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    if isinstance(offspring, Haldane):
        return offspring.rho * np.maximum(log_fitness, 0)
    return ultimate_survivals(encode(offspring), log_fitness)


@formula()
def survival_by_generation(generation: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    return survivals(encode(offspring), log_fitness, generation)


@formula()
def extinction_by_generation(generation: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    law = encode(offspring)
    before = survivals(law, log_fitness, np.maximum(generation - 1, 0))
    return np.where(generation > 0, extinctions_after(law, log_fitness, before), 0)


@formula(log_fitness=ANY)
def extinction_probability(log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    law = encode(offspring)
    return extinctions_after(law, log_fitness, ultimate_survivals(law, log_fitness))


@formula(log_fitness=SUPERCRITICAL)
def survival_bound(generation: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    survival = ultimate_survivals(encode(offspring), log_fitness)
    decay = -log_fitness * generation
    return survival / (survival * np.exp(decay) - np.expm1(decay))


@formula(log_fitness=SUPERCRITICAL)
def settling_time(epsilon: Numbers, log_fitness: Numbers, offspring: Offspring = POISSON) -> Numbers:
    law = encode(offspring)
    survival = ultimate_survivals(law, log_fitness)
    log_extinct = np.where(survival < 0.5, np.log1p(-survival), np.log(extinctions_after(law, log_fitness, survival)))
    return np.maximum((log_extinct + np.log1p(1 / epsilon)) / log_fitness, 0)
