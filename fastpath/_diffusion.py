"""The diffusion formulas (B.1) to (B.7) on bare arrays, where an advantage may be 0 or infinite."""

import numpy as np

from fastpath._arrays import Array

# The slopes of the joins (B.3) and (B.6).
FIXATION_SLOPE = (11 - 6 * np.euler_gamma - 6 * np.log(3)) / 27
LOSS_SLOPE = np.log(4) + np.euler_gamma - 1.25


def fixation_probability(advantage: Array, size: Array | float, copies: Array | float = 1.0) -> Array:
    strength = -2 * np.abs(advantage)
    beneficial = np.where(advantage == 0, copies / size, np.expm1(strength * copies) / np.expm1(strength * size))
    return np.where(advantage < 0, beneficial * np.exp(strength * (size - copies)), beneficial)


def loss_probability(advantage: Array, size: Array | float) -> Array:
    return fixation_probability(-advantage, size, size - 1)


def approximate_fixation_time(advantage: Array, size: Array | float) -> Array:
    scaled = 2 * size * advantage
    log_scaled = np.log(2 * size) + np.log(np.minimum(advantage, 1e308))
    strong = 2 / advantage * (log_scaled + np.euler_gamma - 1 / scaled)
    return np.where(scaled >= 3, strong, 2 * size * (1 - scaled * FIXATION_SLOPE))


def approximate_loss_time(advantage: Array, size: Array | float) -> Array:
    scaled = size * advantage
    log_term = np.log(2 * advantage) + np.euler_gamma
    strong = 2 - 2 * log_term + advantage * (3 - 2 * log_term) + 1 / scaled
    return np.where(scaled >= 2, strong, 2 * np.log(size) - scaled * LOSS_SLOPE)
