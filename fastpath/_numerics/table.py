"""Sums over a table of effects, at a cost that hardly grows with its rows.

The sorted rows are cut into runs. A short run is summed row by row. On a long one the integrand is interpolated
from a few effects, and the last Chebyshev coefficients, times the run's weight, measure the error.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from fastpath._numerics.distribution import Quadrature, Sizes, TableRows
from fastpath._numerics.panels import Average, Batching, Integrand, Panel, sum_panels
from fastpath._runtime.arrays import Array
from reference.model import Model

_ORDER = 24
# Up to this many rows are summed directly, as a failed interpolation would cost more than it could save.
_SHORT = 2 * _ORDER
# The nodes include both ends of a run, so that a row which lies just beyond a jump of the integrand is noticed.
_NODES = chebyshev.chebpts2(_ORDER)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1))
# A run is interpolated in ln α if its largest effect is below this many times its smallest, and otherwise in α.
_WIDEST_RATIO = 1000.0
_RUNS_AT_ONCE = 8
_MAX_RUNS = 5000


def copies_of_variants(model: Model) -> tuple[Array, Array]:
    """The effects of the model's known variants, and their numbers of copies, which are rounded half up."""
    if not model.variants:
        return np.empty(0), np.empty(0)
    effects, frequencies = model.variants.effects, model.variants.frequencies
    # A frequency such as 0.015 is stored a little too low, and would then round down from 4.5 copies.
    return np.array(effects), np.floor(np.array(frequencies) * model.gene_copies * (1 + 2**-51) + 0.5)


class _Run(NamedTuple):
    sizes: Array
    weights: Array

    @property
    def short(self) -> bool:
        return len(self.sizes) <= _SHORT

    @property
    def logarithmic(self) -> bool:
        return self.sizes[-1] < _WIDEST_RATIO * self.sizes[0]

    def nodes(self) -> Array:
        """The effects at which the integrand is needed."""
        if self.short:
            return self.sizes
        low, high = self.sizes[0], self.sizes[-1]
        share = (_NODES[:-1] + 1) / 2
        inner = low * (high / low) ** share if self.logarithmic else low + (high - low) * share
        return np.append(inner, high)

    def basis(self) -> Array:
        """The matrix from the integrand at the nodes to each row's weighted term."""
        if self.short:
            return np.diag(self.weights)
        above = self.sizes - self.sizes[0]
        place = np.log1p(above / self.sizes[0]) if self.logarithmic else above
        return self.weights[:, None] * chebyshev.chebvander(2 * place / place[-1] - 1, _ORDER - 1) @ _TO_SERIES

    def misfit(self, values: Array) -> Array:
        """An estimate, for each column, of how far the interpolant may be from the integrand."""
        if self.short:
            return np.zeros(values.shape[1])
        return np.abs(_TO_SERIES[-3:] @ values).sum(axis=0)

    def cut(self, effects: Iterable[float]) -> list["_Run"]:
        edges = sorted({0, len(self.sizes), *np.searchsorted(self.sizes, list(effects)).tolist()})
        return [_Run(self.sizes[start:end], self.weights[start:end]) for start, end in itertools.pairwise(edges)]

    def halves(self) -> list["_Run"]:
        low, high = self.sizes[0], self.sizes[-1]
        middle = low * math.sqrt(high / low) if self.logarithmic else high / 20
        return self.cut([middle])


def _first_runs(rows: TableRows, smooth_below: float, kinks: Iterable[float], width: float) -> list[_Run]:
    whole = _Run(*rows)
    if whole.short:
        return [whole]
    top = math.log(whole.sizes[-1])
    lowest = math.log(min(max(smooth_below, whole.sizes[0], 1e-200), whole.sizes[-1]))
    return whole.cut([*np.exp(np.arange(top - width, lowest, -width)), smooth_below, *kinks])


def _running_sums(terms: Array) -> Array:
    """Row k is the sum of the first k rows of the terms."""
    return np.cumsum(np.insert(terms, 0, 0, axis=0), axis=0)


def _panel(run: _Run, values: Array, below: Array | None) -> Panel:
    if below is None:
        return Panel(run, run.basis().sum(axis=0) @ values, run.weights.sum() * run.misfit(values))
    rows = np.searchsorted(run.sizes, below)
    value = np.einsum("...cn,nc->...c", _running_sums(run.basis())[rows], values)
    return Panel(run, value, _running_sums(run.weights)[rows] * run.misfit(values))


class ListedSizes(Sizes):
    """Sizes from a table, whose rows must be distinct and ascending."""

    def __init__(self, rows: TableRows) -> None:
        self.rows = rows

    @property
    def typical_size(self) -> float:
        return float(self.rows.effects @ self.rows.weights) or 1.0

    def rough_rows(self) -> TableRows:
        return self.rows

    def average(self, integrand: Integrand, how: Quadrature) -> Average:
        def evaluate(runs: list[_Run]) -> list[Panel]:
            nodes = [run.nodes() for run in runs]
            ends = np.cumsum([len(of_run) for of_run in nodes])
            values = np.split(integrand(np.concatenate(nodes)), ends[:-1])
            return [_panel(run, block, how.below) for run, block in zip(runs, values, strict=True)]

        runs = _first_runs(self.rows, how.smooth_below, how.kinks, how.width)
        batching = how.batching or Batching(_RUNS_AT_ONCE)
        return sum_panels(
            runs, batching.of(evaluate), _Run.halves, tolerance=how.tolerance, scale=how.scale, most=_MAX_RUNS
        )


def average_until(
    rows: TableRows,
    growing: Callable[[Array, Array], Array],
    last: Callable[[Array], Array],
    times: Array,
    *,
    smooth_below: float,
) -> Array:
    """The average of growing(α, min(t, last(α))) at each of the ascending `times`.

    `growing` takes effects and ascending times, and returns a row for each effect. It must be smooth in α, but `last`
    need not be.
    """

    def panel(run: _Run) -> Panel:
        ends = np.minimum(last(run.sizes), times[-1])
        needed = np.union1d(ends, times[times < ends.max()])
        values = growing(run.nodes(), needed)
        order = np.argsort(ends)
        basis, ends = run.basis()[order], ends[order]
        ended = np.searchsorted(ends, times, side="right")  # by time, the number of rows that have stopped growing
        # A row that has stopped adds its value at its own end, and any other adds its value at the time itself.
        final_terms = np.einsum("rn,nr->r", basis, values[:, np.searchsorted(needed, ends)])
        finished = _running_sums(final_terms)[ended]
        columns = np.minimum(np.searchsorted(needed, times), len(needed) - 1)
        basis_of_going = _running_sums(basis[::-1])[len(ends) - ended]
        going = np.einsum("tn,nt->t", basis_of_going, values[:, columns])
        error = run.weights.sum() * np.maximum.accumulate(run.misfit(values))[columns]
        return Panel(run, finished + going, error)

    def evaluate(runs: list[_Run]) -> Iterable[Panel]:
        return map(panel, runs)

    runs = _first_runs(rows, smooth_below, kinks=(), width=1.0)
    return sum_panels(runs, evaluate, _Run.halves, tolerance=1e-10, scale=None, most=_MAX_RUNS).value
