"""The specification: slow, obvious and precise. `fastpath` has the same functions, fast.

Formulas take single numbers and return `mpmath.mpf`. Each has the keyword `digits`, the number of correct
digits wanted, which defaults to mpmath's current precision. mpmath's global state is left as it was found.
"""

from typing import Any

from reference.model import catalogue, moved

__all__ = catalogue.NAMES
moved.keep_importable()


def __getattr__(name: str) -> Any:
    """The formulas are imported on first use, so that those who need only `reference.model` do not wait for mpmath."""
    if name not in __all__:
        return moved.attribute(__name__, name)
    globals().update(catalogue.functions_of(__name__))
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
