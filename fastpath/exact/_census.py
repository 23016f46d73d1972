"""What one site adds to each quantity of a census."""

import functools
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath.exact._chains import Terms

# These are the quantities of a census, and also a site's terms. The last quantity is the part of the mean that comes
# from the variation at the start, and the last term is the site's frequency.
MEAN, VARIANCE, SEGREGATING, FIXED, SECOND, THIRD, FOURTH, OF_STANDING = range(8)
FREQUENCY = OF_STANDING
# A term is multiplied by the effect to this power.
POWERS = np.array([1, 2, 0, 0, 2, 3, 4, 1])
SIGNED = POWERS % 2 == 1


class Census(NamedTuple):
    """By generation and quantity: its value, its estimated error, and the size that this error is relative to."""

    value: Array
    error: Array
    scale: Array


def _terms(ploidy: int, dominance: float, x: Array, rest: Array) -> Array:
    diversity = x * rest
    if ploidy == 1:
        mean, variance = x, diversity
    else:
        substitution = 2 * (dominance * rest + (1 - dominance) * x)
        mean = 2 * x * (x + 2 * dominance * rest)
        variance = 2 * diversity * substitution**2 + (2 * diversity * (2 * dominance - 1)) ** 2
    square = mean * mean
    return np.stack([mean, variance, diversity > 0, rest == 0, square, square * mean, square * square, x], axis=1)


def site_terms(ploidy: int, dominance: float) -> Terms:
    """For an effect of 1. A diploid's variance is the additive one plus that of the dominance deviations."""
    return functools.partial(_terms, ploidy, dominance)
