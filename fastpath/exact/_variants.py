"""The census of known variants. They are independent but not Poisson, so it is their cumulants that add.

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
from fastpath.exact._census import (
    FIXED,
    FOURTH,
    FREQUENCY,
    MEAN,
    OF_STANDING,
    POWERS,
    SECOND,
    THIRD,
    VARIANCE,
    Census,
    site_terms,
)
from fastpath.exact._chains import Chain, ReducedChain
from fastpath.exact._odds import POINTS, OddsGrid, weights_near
from fastpath.exact._timeline import Epoch
from reference.model import Model

_ORDER = 24
_NODES = chebyshev.chebpts2(_ORDER)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1))
_FEW_COUNTS = 64  # Up to this many distinct numbers of copies are each followed by itself.
_MAX_RUNS = 5000


class _Run(NamedTuple):
    """Variants in the order of their effects."""

    effects: Array
    copies: Array

    def cut(self, places: Sequence[float]) -> list["_Run"]:
        edges = sorted({0, len(self.effects), *np.searchsorted(self.effects, places).tolist()})
        return [_Run(self.effects[start:end], self.copies[start:end]) for start, end in itertools.pairwise(edges)]

    def halves(self) -> list["_Run"]:
        return self.cut([max(self.effects[[0, -1]].mean(), np.nextafter(self.effects[0], np.inf))])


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
        for start in range(0, len(run.effects), 20_000):
            effects = run.effects[part := slice(start, start + 20_000)]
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


@jit
def _quantities(terms: Array, effect: float) -> Array:
    """From the expected terms by start and generation: the quantities, and then the sizes of the moments in them."""
    result = np.empty((terms.shape[0], terms.shape[1], 2, terms.shape[2]))
    powers = effect**POWERS
    for start in range(terms.shape[0]):
        for time in range(terms.shape[1]):
            raw, value, size = terms[start, time], result[start, time, 0], result[start, time, 1]
            for quantity in range(len(raw)):
                value[quantity], size[quantity] = raw[quantity], raw[quantity]
            mean, second = raw[MEAN], raw[SECOND] - raw[MEAN] ** 2
            third = raw[THIRD] - mean * (3 * second + mean**2)
            value[SECOND], value[THIRD], value[OF_STANDING] = second, third, mean
            value[FOURTH] = raw[FOURTH] - 3 * second**2 - mean * (4 * third + mean * (6 * second + mean**2))
            size[VARIANCE], size[FIXED], size[OF_STANDING] = raw[SECOND] + raw[VARIANCE], raw[FREQUENCY], mean
            for quantity in range(len(raw)):
                value[quantity] *= powers[quantity]
                size[quantity] *= abs(powers[quantity])
    return result


def _first_runs(whole: _Run, epochs: Sequence[Epoch]) -> list[_Run]:
    """One run around 0, where selection does little, and then runs that grow by a ratio. A short table stays whole."""
    size, strongest = epochs[0].size, max(abs(epoch.regime.selection) for epoch in epochs)
    largest, rate = np.abs(whole.effects).max(), strongest * min(epochs[-1].end, 4 * size) / 4
    if largest * rate <= 1 or len(whole.effects) <= _ORDER:
        return [whole]
    cuts = np.exp(np.arange(-math.log(rate), math.log(largest), math.log(min(1 + 4 / math.log(size), 2))))
    return whole.cut([*-cuts, *cuts])


def known_variants(
    model: Model, epochs: Sequence[Epoch], generations: Counts, chains: tuple[Chain, Chain | None], tolerance: float
) -> Census:
    """In the ascending `generations`, which begin with 0.

    Variants can dwindle without limit, so errors are relative to the moments now plus those of generation 0.
    """
    size, terms = model.gene_copies, site_terms(model.ploidy, model.dominance)
    effects, copies = copies_of_variants(model)
    order = np.argsort(effects, kind="stable")
    effects, copies = effects[order], copies[order]

    def at_start(chosen: Mask) -> Array:
        total = np.zeros((2, len(POWERS)))
        for part in np.array_split(np.flatnonzero(chosen), 1 + len(chosen) // 50_000):
            raw = terms(copies[part] / size, (size - copies[part]) / size) * effects[part, None] ** POWERS
            raw[:, FREQUENCY] = raw[:, MEAN]
            total += raw.sum(axis=0), np.abs(raw).sum(axis=0)
        # The start is certain.
        total[0, [SECOND, THIRD, FOURTH]] = 0
        return total

    def on_chain(chain: Chain, run: _Run, nodes: Array, exact: bool) -> tuple[Array, Array]:
        starts, moments = _starts(chain, size, run, nodes, exact)
        weights = moments if exact else moments @ _TO_SERIES
        total, tails = np.zeros((len(generations) - 1, 2, len(POWERS))), np.zeros((3, len(starts), 1, 1))
        for node, effect in enumerate(nodes.tolist()):
            own = np.flatnonzero(weights[:, node]) if exact else slice(None)
            batch = chain.batch(np.array([effect]), model.dominance)
            batch.unneeded_after = epochs[-1].end
            _, seen = chain.follow(batch, unmutated, starts[None, own], generations[1:], terms)
            quantities = _quantities(seen[0], effect)
            total += np.tensordot(weights[own, node], quantities, 1)
            if not exact:
                tails = tails + _TO_SERIES[-3:, node, None, None, None] * quantities[:, :, 0]
        return total, np.tensordot(np.abs(moments[:, 0]), np.abs(tails).sum(axis=0), 1)

    def panel(run: _Run) -> Panel:
        distinct = np.unique(run.effects)
        exact = len(distinct) <= _ORDER
        nodes = distinct if exact else distinct[0] + (distinct[-1] - distinct[0]) * (_NODES + 1) / 2
        fine, misfit = on_chain(chains[0], run, nodes, exact)
        gaps = np.abs(fine - on_chain(chains[1], run, nodes, exact)[0]) if chains[1] else 0 * fine
        value = np.stack([fine[:, 0], fine[:, 1], gaps[:, 0]])
        return Panel(run, value.ravel(), np.stack([misfit + 0 * gaps[:, 0], *np.zeros_like(value[1:])]).ravel())

    def allowed(magnitudes: Array) -> Array:
        # The interpolation cannot be more accurate than the chain.
        _, sizes, gaps = magnitudes.reshape(3, -1, len(POWERS))
        return np.tile(np.maximum(sizes + start[1], 4 * gaps / tolerance).ravel(), 3)

    unmutated = [epoch._replace(influx=0.0) for epoch in epochs]
    segregating = (copies > 0) & (copies < size)
    start, fixed = at_start(segregating), at_start(copies == size)
    value, error, scale = np.zeros((3, len(generations), len(POWERS)))
    value[0] = start[0]
    if segregating.any() and len(generations) > 1:
        runs = _first_runs(_Run(effects[segregating], copies[segregating]), epochs)
        evaluate = functools.partial(map_on_cores, panel)
        total = sum_panels(runs, evaluate, _Run.halves, tolerance=tolerance / 2, scale=allowed, most=_MAX_RUNS)
        value[1:], scale[1:], gaps = total.value.reshape(3, -1, len(POWERS))
        error[1:] = gaps + total.error.reshape(3, -1, len(POWERS))[0] + ROUNDING / 100 * np.abs(scale[1:])
    scale[:, FIXED] += np.sum(copies / size)
    return Census(value + fixed[0], error, np.abs(scale) + start[1] + fixed[1])
