"""What the exact method sums over sites: any function g(α, x), with any number of columns.

The chain finds the expectations of a few *terms*, and the summand makes its *columns* of those. Most columns are a
power of α times a term that depends on x alone, so all effects can share their terms.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts


class Sites(NamedTuple):
    """Sites at the frequencies `x`. `rest` is 1 − x, which keeps its digits near fixation."""

    effect: float | Array  # one for all, or one for each
    dominance: float
    x: Array
    rest: Array


class Sums(NamedTuple):
    """By generation and column: its value, its estimated error, and the size that this error is relative to."""

    value: Array
    error: Array
    scale: Array


class Summand(ABC):
    """A function to sum over sites, as the terms that the chain follows and the columns that are made of them.

    Its methods get the expected terms for each *weighting*. Weighting 0 is the plain expectation. In weighting k, each
    site is multiplied by its `weights` in the generation weighted_in[k − 1], and before that it counts as 0.
    """

    number_of_terms: int
    number_of_columns: int
    # Each column's error is relative to a size. This says where that size stands in the result of `of_mutations`.
    size_columns: Counts
    # If the terms or the weights depend on the effect, each effect is followed by itself, which is slower.
    depends_on_effect = True
    weighted_in: tuple[int, ...] = ()  # in order, and with a generation once for each weighting in it

    @abstractmethod
    def terms(self, sites: Sites) -> Array:
        """By site and term. Between loss and fixation they must be smooth in the log-odds."""

    def weights(self, sites: Sites, weighting: int) -> Array:
        """By site. They must be as smooth as the terms."""
        return np.ones(len(sites.x))

    @abstractmethod
    def of_mutations(self, effects: Array, dominance: float, expected: Array) -> Array:
        """By effect and generation: the columns, and after them any sizes that are not among the columns.

        `expected` is by effect, weighting, origin, generation and term, summed over the sites of one unit of Θ. The
        first origin is new mutations, and a second is standing variation.
        """

    @abstractmethod
    def of_variants(self, effect: float, expected: Array) -> Array:
        """By variant and generation: a row of the columns, and a row of their sizes.

        `expected` is by weighting, variant, generation and term. The columns need not be linear in it.
        """

    @abstractmethod
    def of_certain_sites(self, sites: Sites) -> Array:
        """For sites whose frequencies are known: a row of the summed columns, and a row of their sizes."""

    def least_sizes_of_variants(self, frequencies: Array) -> Array:
        """By column, what is added to the sizes of known variants that start at these frequencies."""
        return np.zeros(self.number_of_columns)
