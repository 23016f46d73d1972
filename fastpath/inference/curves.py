"""From measurements with repeats and gaps to a whole curve for each line."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fastpath._runtime.arrays import Array, Counts
from reference.model.experiment import Design


class Curves(NamedTuple):
    """Each field has the experiments along its first axis."""

    lines: Array  # by line and time
    assay_sd: Array | None  # between repeated assays, if the design has any


def _averaging(groups: Counts, weights: Array, count: int) -> sparse.csr_array:
    """The matrix that takes the weighted mean in each of `count` groups."""
    shares = weights / np.bincount(groups, weights)[groups]
    return sparse.csr_array((shares, (groups, np.arange(len(groups)))), shape=(count, len(groups)))


def _interpolating(known: Array, wanted: Array) -> sparse.csr_array:
    """The matrix that interpolates linearly, and keeps the first and the last value beyond them."""
    place = np.interp(wanted, known, np.arange(len(known)))
    below = place.astype(np.int64)
    above = np.minimum(below + 1, len(known) - 1)
    rows = np.tile(np.arange(len(wanted)), 2)
    weights = np.concatenate([1 - (place - below), place - below])
    return sparse.csr_array((weights, (rows, np.concatenate([below, above]))), shape=(len(wanted), len(known)))


def _weights(design: Design) -> Array:
    """Precise assays count for more. The typical error is added, so that no single assay takes all the weight."""
    variances = np.square(design.standard_errors)
    typical = np.median(variances)
    return typical / (variances + typical) if typical else np.ones(len(variances))


class Completion:
    """Repeated assays are averaged. Where a line was not measured, its distance from the lines' mean is interpolated.

    Simulated experiments get the same treatment as the real one, so this rule cannot bias a fit.
    """

    def __init__(self, design: Design) -> None:
        generations = np.array(design.generations, float)
        self._shape = (design.line_count, len(generations))
        places = np.ravel_multi_index((design.lines, design.times), self._shape)
        cells, self._cell_of_row = np.unique(places, return_inverse=True)
        line_of_cell, self._time_of_cell = np.unravel_index(cells, self._shape)
        self._repeats = len(places) - len(cells)
        self._to_cells = _averaging(self._cell_of_row, _weights(design), len(cells))
        self._to_times = _averaging(self._time_of_cell, np.ones(len(cells)), len(generations))
        known_by_line = [generations[self._time_of_cell[line_of_cell == line]] for line in range(design.line_count)]
        self._to_all_times = sparse.block_diag([_interpolating(known, generations) for known in known_by_line], "csr")

    def __call__(self, values: Array) -> Curves:
        """`values` is by experiment and measurement."""
        cells = self._to_cells @ values.T
        mean = self._to_times @ cells
        distances = self._to_all_times @ (cells - mean[self._time_of_cell])
        lines = np.moveaxis(distances.reshape(*self._shape, -1) + mean, -1, 0)
        if not self._repeats:
            return Curves(lines, None)
        squares = np.square(values.T - cells[self._cell_of_row]).sum(axis=0)
        return Curves(lines, np.sqrt(squares / self._repeats))
