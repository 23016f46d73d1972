"""The mean of one population in one generation, as a sum of independent terms."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array

_MOST_DENOMINATOR = 1000


class Resolution(NamedTuple):
    spacing: float  # of the chain's nodes, in log-odds
    step: float  # the width of a box, in log-odds or in the logarithm of what a site adds
    points: int  # of a lattice
    groups: int  # the most known variants that are followed


class Boxes(NamedTuple):
    """What a site may add to the mean. Each mass is spread evenly over its width, which is 0 for an atom."""

    centres: Array
    widths: Array
    masses: Array

    @property
    def mean(self) -> float:
        return float(self.masses @ self.centres)

    def about(self, origin: float, power: int) -> float:
        """The second or third moment."""
        distances = self.centres - origin
        of_widths = math.comb(power, 2) * distances ** (power - 2) * self.widths**2 / 12
        return float(self.masses @ (distances**power + of_widths))


def joined(parts: Iterable[Boxes]) -> Boxes:
    return Boxes(*(np.concatenate(columns) for columns in zip(Boxes(*np.empty((3, 0))), *parts, strict=True)))


class Variant(NamedTuple):
    """So many known variants, each of which falls in exactly one of the boxes."""

    boxes: Boxes
    repeats: int


class Terms(NamedTuple):
    """The mean is what is `certain`, plus a Poisson number of sites in each box of `mutations`, plus the `variants`."""

    certain: float
    mutations: Boxes
    variants: list[Variant]
    # Fixed sites add multiples of the first unit, as far as they make atoms, and all sites add multiples of the second.
    # Each is 0 if there is none.
    fixed_unit: float = 0.0
    least_unit: float = 0.0
    has_atoms: bool = False  # other than the one without any site

    @property
    def mean(self) -> float:
        return self.certain + self.mutations.mean + sum(repeats * boxes.mean for boxes, repeats in self.variants)

    def cumulant(self, order: int) -> float:
        """The second or third."""
        of_variants = sum(repeats * boxes.about(boxes.mean, order) for boxes, repeats in self.variants)
        return self.mutations.about(0.0, order) + of_variants


def as_fraction(number: float) -> Fraction | None:
    """The simple fraction that it equals but for rounding."""
    fraction = Fraction(number).limit_denominator(_MOST_DENOMINATOR)
    return fraction if abs(fraction - number) <= 1e-14 * abs(number) else None


def common_unit(values: Array) -> float:
    """The greatest number of which all are multiples, or 0 if there is no simple one."""
    sizes = np.unique(np.abs(values[values != 0])).tolist()
    parts = 1
    for size in sizes:
        ratio = as_fraction(size / sizes[0])
        if ratio is None:
            return 0.0
        parts = math.lcm(parts, ratio.denominator)
        if parts > _MOST_DENOMINATOR:
            return 0.0
    return sizes[0] / parts if sizes else 0.0
