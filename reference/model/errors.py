"""What polyadapt raises and warns of."""

import sys
import warnings
from types import FrameType

_PACKAGES = ("derivations", "fastpath", "polyadapt", "reference")


class InputError(ValueError):
    """A request that is refused before any work starts."""


class TooLargeError(InputError):
    """A request that is sound, but needs more memory or time than there is."""


class AccuracyError(ArithmeticError):
    """A value that cannot be computed to its stated accuracy."""


class AccuracyWarning(UserWarning):
    """A result with a part that is undefined, or less accurate than was asked for."""


class RangeWarning(UserWarning):
    """An approximation asked for outside the range that the paper derives it for."""


def _is_inside(frame: FrameType) -> bool:
    """The standard library's wrappers and a dataclass's generated `__init__` stand between our own functions."""
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return package in _PACKAGES or package in ("contextlib", "copy", "dataclasses", "functools")


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line of the user's program that led here, however many calls lie between."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and _is_inside(frame):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
