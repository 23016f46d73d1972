"""All that `fastpath` asks of a distribution of effects. `fastpath._numerics.effects` has a class for each kind."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from fastpath._numerics.panels import Average, Batching, Integrand, Scale
from fastpath._runtime.arrays import Array


class Quadrature(NamedTuple):
    """How to integrate over the effects."""

    smooth_below: float  # an effect below which the integrand is close to a polynomial in α
    kinks: Iterable[float] = ()  # effects at which it is not smooth
    below: Array | None = None  # by column, the effect at which its integral ends; with more rows, a result for each
    tolerance: float = 1e-10
    scale: Scale | None = None  # by default, the tolerance is relative to the columns' absolute integrals
    width: float = 1.0  # of the first panels, in ln α
    batching: Batching | None = None  # by default, many panels go into one call of the integrand


class TableRows(NamedTuple):
    effects: Array
    weights: Array


class Sizes(ABC):
    """A distribution of the sizes |α| of effects."""

    @property
    @abstractmethod
    def typical_size(self) -> float: ...

    @abstractmethod
    def average(self, integrand: Integrand, how: Quadrature) -> Average:
        """∫ integrand(α) f(α) dα for each column of the integrand."""

    @abstractmethod
    def rough_rows(self) -> TableRows:
        """A table that stands in for it where three digits are enough."""


class Side(NamedTuple):
    """Effects of these `sizes` and `signs`. `log_odds` takes sizes to the log-odds that such an effect is positive."""

    sizes: Sizes
    signs: tuple[int, ...]
    log_odds: Callable[[Array], Array]


def one_sign(sizes: Sizes, sign: int) -> Side:
    return Side(sizes, (sign,), lambda effects: np.full(len(effects), sign * math.inf))


class Draw(NamedTuple):
    """How `draw_effect` draws it. What the scale and the shape mean is for each recipe to say."""

    recipe: int
    scale: float = 0.0
    shape: float = 0.0
    rows: TableRows = TableRows(np.empty(0), np.empty(0))


class Distribution(Sizes):
    """The mathematics of one kind of effects."""

    def __init__(self, effects: Any) -> None:
        self.effects = effects

    def sides(self) -> list[Side]:
        """A kind that has negative effects overrides this."""
        return [one_sign(self, 1)]

    @abstractmethod
    def moment(self, order: int) -> float:
        """α_n(f), the mean of the effects to the power `order`."""

    @abstractmethod
    def draw(self) -> Draw: ...

    @abstractmethod
    def largest_size(self) -> float:
        """A size that fewer than one effect in 1e20 exceeds."""

    @abstractmethod
    def as_table(self) -> TableRows:
        """A table, with signs, whose results are those of the distribution to many digits."""

    def initial_growth(self, factor: float, selection: float, time: Array, power: int) -> Array:
        """factor·E[α^(power − 1)·(e^(sατ) − 1)] of (D.60c). Only the kinds that the paper's theory takes need it."""
        raise NotImplementedError(f"{type(self).__name__} has no closed form for the initial phase.")
