"""What every single distribution of effects tells of itself."""

import math
from abc import ABC, abstractmethod

# Pairs of a typical effect and the share of the effects that it stands for.
RoughSides = list[tuple[float, float]]
_ROWS_SAMPLED = 64


class SingleEffects(ABC):
    """One distribution. Its mathematics is in a class of each twin; here is only what checks and costs need to know."""

    mean: float

    @property
    @abstractmethod
    def signs(self) -> set[int]:
        """The signs that its effects can have, among −1, 0 and 1."""

    @property
    def number_of_values(self) -> float:
        """It is infinite for a density."""
        return math.inf

    @abstractmethod
    def rough_sides(self) -> RoughSides:
        """For estimates of cost: a typical effect of each sign, and its share."""

    @abstractmethod
    def rough_spread(self) -> float:
        """For estimates of cost: the squared coefficient of variation among the effects of one sign."""


def sampled(values: tuple[float, ...]) -> tuple[float, ...]:
    """Evenly spaced rows of a long table."""
    stride = 1 + len(values) // _ROWS_SAMPLED
    return values[::stride]
