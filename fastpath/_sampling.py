"""Exact binomial draws at a cost that does not grow with the number of trials."""

import math

import numpy as np

from fastpath._binomial import log_binomial
from fastpath._jit import jit


@jit
def _by_inversion(generator: np.random.Generator, trials: float, probability: float) -> float:
    odds = probability / (1 - probability)
    none = math.exp(trials * math.log1p(-probability))
    while True:
        left, term, count = generator.random(), none, 0.0
        while left >= term > 0:
            left -= term
            term *= odds * (trials - count) / (count + 1)
            count += 1
        if term > 0:  # otherwise rounding left the sum short of the uniform
            return count


@jit
def _by_rejection(generator: np.random.Generator, trials: float, probability: float) -> float:
    """Transformed rejection, BTRS (Hörmann 1993), for a mean of 10 or more."""
    mean = trials * probability
    spread = math.sqrt(mean * (1 - probability))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * probability
    while True:
        u, v = generator.random() - 0.5, generator.random()
        edge = 0.5 - abs(u)
        count = np.floor((2 * a / edge + b) * u + mean + 0.5)
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return count
        if 0 <= count <= trials:
            mode = np.floor((trials + 1) * probability)
            log_ratio = log_binomial(count, trials, mean, trials - mean, count - mean)
            log_ratio -= log_binomial(mode, trials, mean, trials - mean, mode - mean)
            if math.log(v * (2.83 + 5.1 / b) * spread / (a / edge**2 + b)) <= log_ratio:
                return count


@jit
def next_copies(generator: np.random.Generator, size: float, copies: float, resident_fitness: float) -> float:
    """One generation of selection and drift. The rarer allele is drawn, so no probability rounds to 1."""
    residents = (size - copies) * resident_fitness
    probability = min(copies, residents) / (copies + residents)
    if size * probability < 10:
        count = _by_inversion(generator, size, probability)
    else:
        count = _by_rejection(generator, size, probability)
    return count if copies <= residents else size - count
