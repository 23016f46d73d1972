"""How many clones the variation at the start will make, known before the work of making them."""

import math

import numpy as np

from fastpath._runtime.arrays import Array

_SAMPLED = 1000


def most_genotypes(frequencies: Array, individuals: float) -> float:
    """A quick upper bound on the expected number of haplotypes, at independent sites with these frequencies.

    One of chance p is present with a chance below √(Np), and the sum of that over all is a product over the sites.
    """
    log_bound = math.log(individuals) / 2 + np.log(np.sqrt(frequencies) + np.sqrt(1 - frequencies)).sum()
    return math.exp(min(log_bound, math.log(individuals)))


def expected_genotypes(frequencies: Array, individuals: float) -> tuple[float, float]:
    """That number itself, with its standard error.

    Each of a sample of individuals stands for its haplotype, which has the chance p and is present with the chance
    1 − e^(−Np). The seed is fixed, so that the simulation's own random numbers are left alone.
    """
    generator, log_chances = np.random.default_rng(0), np.zeros(_SAMPLED)
    for frequency in frequencies:
        log_chances += np.log(np.where(generator.random(_SAMPLED) < frequency, frequency, 1 - frequency))
    carriers = individuals * np.exp(np.maximum(log_chances, -700))
    stood_for = -individuals * np.expm1(-carriers) / carriers
    return float(stood_for.mean()), float(stood_for.std() / math.sqrt(_SAMPLED))
