"""The diffusion formulas (B.1) to (B.7) on bare arrays, where an advantage may be 0 or infinite."""

from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Numbers

# The slopes of the joins (B.3) and (B.6).
FIXATION_SLOPE = (11 - 6 * np.euler_gamma - 6 * np.log(3)) / 27
LOSS_SLOPE = np.log(4) + np.euler_gamma - 1.25


def fixation_probability(advantage: Array, size: Array | float, copies: Array | float = 1.0) -> Array:
    strength = -2 * np.abs(advantage)
    beneficial = np.where(advantage == 0, copies / size, np.expm1(strength * copies) / np.expm1(strength * size))
    return np.where(advantage < 0, beneficial * np.exp(strength * (size - copies)), beneficial)


def loss_probability(advantage: Array, size: Array | float) -> Array:
    """It is computed as the resident allele's fixation probability, so that a tiny value keeps its digits."""
    return fixation_probability(-advantage, size, size - 1)


def strong_fixation_time(advantage: Array, size: Array | float) -> Array:
    log_scaled = np.log(np.minimum(2 * size * advantage, 1e308))
    return 2 / advantage * (log_scaled + np.euler_gamma - 1 / (2 * size * advantage))


def weak_fixation_time(advantage: Array, size: Array | float) -> Array:
    return 2 * size * (1 - 2 * size * advantage * FIXATION_SLOPE)


def simple_loss_time(advantage: Array, size: Array | float) -> Array:
    return 2 * (1 - np.euler_gamma - np.log(2 * advantage)) + 1 / (size * advantage)


def strong_loss_time(advantage: Array, size: Array | float) -> Array:
    return simple_loss_time(advantage, size) + advantage * (3 - 2 * (np.log(2 * advantage) + np.euler_gamma))


def weak_loss_time(advantage: Array, size: Array | float) -> Array:
    return 2 * np.log(size) - size * advantage * LOSS_SLOPE


def approximate_fixation_time(advantage: Array, size: Array | float) -> Array:
    strong = 2 * size * advantage >= 3
    return np.where(strong, strong_fixation_time(advantage, size), weak_fixation_time(advantage, size))


def approximate_loss_time(advantage: Array, size: Array | float) -> Array:
    return np.where(size * advantage >= 2, strong_loss_time(advantage, size), weak_loss_time(advantage, size))


def continuous_loss_time(advantage: Array, size: Array | float) -> Array:
    return np.where(size * advantage >= 2, simple_loss_time(advantage, size), weak_loss_time(advantage, size))


class Fates(NamedTuple):
    """The probabilities of fixation and of loss, and their products with the mean time that each takes."""

    fixing: Numbers  # Pfix
    time_fixing: Numbers  # Pfix·tfix
    losing: Numbers  # 1 − Pfix
    time_losing: Numbers  # (1 − Pfix)·tloss


def fates(log_fitness: Array, size: float) -> Array:
    """A column for each field of `Fates`, at s̃ = e^log_fitness − 1."""
    advantage = np.expm1(log_fitness)
    fixing = fixation_probability(advantage, size)
    time_fixing = fixing * approximate_fixation_time(advantage, size)
    losing = loss_probability(advantage, size)
    time_losing = np.where(losing > 0, losing * approximate_loss_time(advantage, size), 0)
    return np.stack(Fates(fixing, time_fixing, losing, time_losing), axis=1)
