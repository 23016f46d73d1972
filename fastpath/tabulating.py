"""Distributions of effects as weighted tables, for the front door. These names are not part of the public interface."""

from fastpath._numerics.distribution import TableRows
from fastpath._numerics.effects import distribution_of
from fastpath._numerics.tabulating import Rows, tabulated
from reference.model.single_effects import SingleEffects

__all__ = ["Rows", "rows_of", "tabulated"]


def rows_of(effects: SingleEffects) -> TableRows:
    """The effects, with their signs, and their probabilities."""
    return distribution_of(effects).as_table()


def mean_square(effects: SingleEffects) -> float:
    return distribution_of(effects).moment(2)
