"""Sums over the known variants.

A variant's expectations are smooth in its effect and in its log-odds. So a long table is cut into runs of similar
effects, and interpolated in both from a few effects and the grid's nodes.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from fastpath._numerics.panels import Panel, sum_panels
from fastpath._numerics.table import copies_of_variants
from fastpath._runtime.arrays import Array, Counts, Mask
from fastpath._runtime.jit import jit
from fastpath._runtime.threads import map_on_cores
from fastpath.exact._accuracy import ROUNDING
from fastpath.exact._chains import Chain, ReducedChain
from fastpath.exact._following import expected_terms
from fastpath.exact._odds import POINTS, OddsGrid, weights_near
from fastpath.exact._summand import Sites, Summand, Sums
from fastpath.exact._timeline import Epoch
from reference.model import Model

_ORDER = 24
_NODES = chebyshev.chebpts2(_ORDER)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1))
_FEW_COUNTS = 64  # Up to this many distinct numbers of copies are each followed by itself.
_MAX_RUNS = 5000
_VARIANTS_AT_ONCE = 50_000
_BASIS_ROWS_AT_ONCE = 20_000
_LAST_TERMS = 3  # This many Chebyshev coefficients at the end of the series measure its error.


class _Run(NamedTuple):
    """Variants in the order of their effects."""

    effects: Array
    copies: Array

    def cut(self, places: Sequence[float]) -> list["_Run"]:
        edges = sorted({0, len(self.effects), *np.searchsorted(self.effects, places).tolist()})
        return [_Run(self.effects[start:end], self.copies[start:end]) for start, end in itertools.pairwise(edges)]

    def halves(self) -> list["_Run"]:
        middle = self.effects[[0, -1]].mean()
        # Rounding must not leave the first half empty.
        return self.cut([max(middle, np.nextafter(self.effects[0], np.inf))])


@jit
def _moments_on_grid(grid: OddsGrid, size: float, run: _Run, basis: Array, moments: Array) -> None:
    """Add each variant's `basis` in the effect, times its weights on the nodes, to the moments by state."""
    weights = np.empty(POINTS)
    for variant in range(len(run.copies)):
        first = weights_near(grid, 0, math.log(run.copies[variant] / (size - run.copies[variant])), weights)
        for point in range(POINTS):
            row, weight = moments[first + point], weights[point]
            for degree in range(basis.shape[1]):
                row[degree] += weight * basis[variant, degree]


def _starts(chain: Chain, size: int, run: _Run, nodes: Array, exact: bool) -> tuple[Array, Array]:
    """The states to follow, and by state the run's weight on each of the effects `nodes`, or on each Chebyshev term."""

    def parts() -> Iterator[tuple[slice, Array]]:
        for start in range(0, len(run.effects), _BASIS_ROWS_AT_ONCE):
            part = slice(start, start + _BASIS_ROWS_AT_ONCE)
            effects = run.effects[part]
            if exact:
                yield part, (effects[:, None] == nodes).astype(float)
            else:
                places = 2 * (effects - nodes[0]) / (nodes[-1] - nodes[0]) - 1
                yield part, np.ascontiguousarray(chebyshev.chebvander(places, _ORDER - 1))

    counts, row = np.unique(run.copies, return_inverse=True)
    if len(counts) <= _FEW_COUNTS or not isinstance(chain, ReducedChain):
        moments = np.zeros((len(counts), len(nodes)))
        for part, basis in parts():
            moments += np.column_stack([np.bincount(row[part], column, len(counts)) for column in basis.T])
        return chain.points(size, counts), moments
    moments = np.zeros((chain.length, len(nodes)))
    for part, basis in parts():
        _moments_on_grid(chain.grid, float(size), _Run(run.effects[part], run.copies[part]), basis, moments)
    used = np.flatnonzero(moments.any(axis=1))
    return np.eye(chain.length)[used], moments[used]


def _first_runs(whole: _Run, epochs: Sequence[Epoch]) -> list[_Run]:
    """One run around 0, where selection does little, and then runs that grow by a ratio. A short table stays whole."""
    size = epochs[0].size
    strongest = max(abs(epoch.regime.selection) for epoch in epochs)
    largest = np.abs(whole.effects).max()
    # Selection does little to the effects below 1/rate.
    rate = strongest * min(epochs[-1].end, 4 * size) / 4
    if largest * rate <= 1 or len(whole.effects) <= _ORDER:
        return [whole]
    ratio = min(1 + 4 / math.log(size), 2)
    cuts = np.exp(np.arange(-math.log(rate), math.log(largest), math.log(ratio)))
    return whole.cut([*-cuts, *cuts])


def _of_certain_sites(model: Model, summand: Summand, effects: Array, copies: Array, chosen: Mask) -> Array:
    """A row of the sums over the `chosen` variants as they start, and a row of their sizes."""
    size = model.gene_copies
    total = np.zeros((2, summand.number_of_columns))
    for part in np.array_split(np.flatnonzero(chosen), 1 + len(chosen) // _VARIANTS_AT_ONCE):
        x, rest = copies[part] / size, (size - copies[part]) / size
        total += summand.of_certain_sites(Sites(effects[part], model.dominance, x, rest))
    return total


def sums_over_variants(
    model: Model,
    summand: Summand,
    epochs: Sequence[Epoch],
    generations: Counts,
    chains: tuple[Chain, Chain | None],
    tolerance: float,
) -> Sums:
    """In the ascending `generations`, which begin with 0.

    Variants can dwindle without limit, so errors are relative to the sizes now plus those of generation 0.
    """
    size = model.gene_copies
    columns = summand.number_of_columns
    later = generations[1:]
    effects, copies = copies_of_variants(model)
    order = np.argsort(effects, kind="stable")
    effects, copies = effects[order], copies[order]
    segregating = (copies > 0) & (copies < size)
    value_at_start, size_at_start = _of_certain_sites(model, summand, effects, copies, segregating)
    value_of_fixed, size_of_fixed = _of_certain_sites(model, summand, effects, copies, copies == size)
    unmutated = [epoch._replace(influx=0.0) for epoch in epochs]

    def on_chain(chain: Chain, run: _Run, nodes: Array, exact: bool) -> tuple[Array, Array]:
        """The run's values and sizes, and the error of interpolating its values between the effects `nodes`."""
        starts, moments = _starts(chain, size, run, nodes, exact)
        weights = moments if exact else moments @ _TO_SERIES
        total = np.zeros((len(later), 2, columns))
        last_coefficients = np.zeros((_LAST_TERMS, len(starts), 1, 1))
        for node, effect in enumerate(nodes.tolist()):
            own = np.flatnonzero(weights[:, node]) if exact else slice(None)
            batch = chain.batch(np.array([effect]), model.dominance)
            (expected,) = expected_terms(summand, chain, batch, size, unmutated, starts[None, own], later)
            by_start = summand.of_variants(effect, expected)
            total += np.tensordot(weights[own, node], by_start, 1)
            if not exact:
                values = by_start[:, :, 0]
                last_coefficients = last_coefficients + _TO_SERIES[-_LAST_TERMS:, node, None, None, None] * values
        # The first Chebyshev term is 1, so its moments count the variants of each start.
        return total, np.tensordot(np.abs(moments[:, 0]), np.abs(last_coefficients).sum(axis=0), 1)

    def panel(run: _Run) -> Panel:
        """It integrates the values, their sizes, and their gaps to the coarser chain. Only the values have an error."""
        finer, coarser = chains
        distinct = np.unique(run.effects)
        exact = len(distinct) <= _ORDER
        nodes = distinct if exact else distinct[0] + (distinct[-1] - distinct[0]) * (_NODES + 1) / 2
        fine, misfit = on_chain(finer, run, nodes, exact)
        values, sizes = fine.swapaxes(0, 1)
        zeros = np.zeros((len(later), columns))
        gaps = zeros
        if coarser:
            coarse, _ = on_chain(coarser, run, nodes, exact)
            gaps = np.abs(values - coarse[:, 0])
        # A run that needs no interpolation has a single 0 as its misfit.
        misfit = np.broadcast_to(misfit, zeros.shape)
        return Panel(run, np.ravel([values, sizes, gaps]), np.ravel([misfit, zeros, zeros]))

    def allowed(magnitudes: Array) -> Array:
        # The interpolation cannot be more accurate than the chain.
        _, sizes, gaps = magnitudes.reshape(3, len(later), columns)
        return np.tile(np.maximum(sizes + size_at_start, 4 * gaps / tolerance).ravel(), 3)

    value, error, scale = np.zeros((3, len(generations), columns))
    value[0] = value_at_start
    if segregating.any() and len(later):
        runs = _first_runs(_Run(effects[segregating], copies[segregating]), epochs)
        evaluate = functools.partial(map_on_cores, panel)
        total = sum_panels(runs, evaluate, _Run.halves, tolerance=tolerance / 2, scale=allowed, most=_MAX_RUNS)
        value[1:], scale[1:], gaps = total.value.reshape(3, len(later), columns)
        misfits, _, _ = total.error.reshape(3, len(later), columns)
        error[1:] = gaps + misfits + ROUNDING / 100 * np.abs(scale[1:])
    scale += summand.least_sizes_of_variants(copies / size)
    return Sums(value + value_of_fixed, error, np.abs(scale) + size_at_start + size_of_fixed)
