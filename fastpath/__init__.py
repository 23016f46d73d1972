"""The functions of `reference` in double precision, fast. Formulas broadcast over arrays.

They are listed in `reference.model.catalogue`, and defined in `theory`, `exact` and `simulation`.
"""

from typing import Any

from reference.model import catalogue, moved

__all__ = catalogue.NAMES
globals().update(catalogue.functions_of(__name__))


def __getattr__(name: str) -> Any:
    return moved.attribute(__name__, name)
