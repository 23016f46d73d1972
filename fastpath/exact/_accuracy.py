"""Judging a chain's estimated error against the tolerance."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from fastpath._runtime.arrays import Array, Mask
from reference.model import AccuracyError, AccuracyWarning
from reference.model.errors import warn

Result = TypeVar("Result")

ROUNDING = 1e-13  # This is the error reported for a chain that leaves out no state.
WORST_ERROR = 1e-2  # A result with this error or more is refused.
_THREE_DIGITS = 1e-3


def most_accurate(attempts: Iterable[tuple[Result, float]], tolerance: float) -> Result:
    """The first result whose error is within `tolerance`, or else the best, with a warning."""
    best: Result | None = None
    least_error = WORST_ERROR
    for result, error in attempts:
        if error <= tolerance:
            return result
        if error < least_error:
            best, least_error = result, error
    if best is None:
        raise AccuracyError("the chain cannot resolve this case to even two digits.")
    warn(f"the chain's estimated error is {least_error:.1e}, above the tolerance of {tolerance:g}.", AccuracyWarning)
    return best


def relative(error: Array, scale: Array) -> Array:
    return error / np.where(scale > 0, scale, 1)


def drop_unresolved(value: Array, error: Array, negligible: Array, *, signed: Mask | bool = False) -> Array:
    """Replace by 0 each value that is `negligible` and not known to three digits, as its digits would mislead.

    Unless it is `signed`, a negative value has no known digit.
    """
    is_negligible = np.abs(value) <= negligible
    is_unresolved = error > _THREE_DIGITS * np.where(signed, np.abs(value), value)
    return np.where(is_negligible & is_unresolved, 0, value)
