"""The distribution of the copies of standing variation, for any effect, in a form from which a simulator can draw.

It has no twin, and its names are not part of the public interface.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath._runtime.threads import map_on_cores
from fastpath.exact._chains import ReducedChain, WholeChain
from fastpath.exact._grid import STENCIL_ROOM, Grid, interpolation, reduced_grid, whole_grid
from fastpath.exact._odds import FIRST_NODE, POINTS, WINDOW, OddsGrid, pool_length, weights_near
from fastpath.exact._timeline import Epoch, Regime

# The table's rows lie this far apart in ln(1 + N·strength), and POINTS of them are interpolated.
_ROW_SPACING = 0.15
_SPACING = 0.06
_WHOLE_UP_TO = 400
# A Beta distribution is summed over this many standard deviations of its log-odds on each side, and only where it
# exceeds this share of its peak.
_BETA_REACH, _BETA_FLOOR = 42, 1e-18
SEARCH_ROOM = 3 * STENCIL_ROOM


class EquilibriumTable(NamedTuple):
    """By dominance, strength and node: the generations that a new mutation spends with from 1 to so many copies.

    The strength is C·|α| for deleterious standing variation, and C·α² for stabilizing. Neutral variation has one row.
    """

    counts: Grid
    cumulative: Array


@jit
def _below_each_count(grid: OddsGrid, size: float, counts: Array, places: Array, weights: Array) -> Array:
    """The matrix from the cumulative masses of a pool's nodes to the sites with at most each count after drift.

    There are at most k copies if the frequency lies below a draw from Beta(k + 1, N − k). The mass below a log-odds is
    the mean of the interpolated cumulative masses over one spacing there, by the Gauss rule `places` and `weights`.
    """
    matrix = np.zeros((2 * grid.half + 1, len(counts)))
    stencil = np.empty(POINTS)
    for column in range(len(counts)):
        a, b = counts[column] + 1, size - counts[column]
        spread = math.sqrt(1 / a + 1 / b)
        # The masses are rough where counts are few, so the steps must be short beside the spacing too.
        step = min(spread, grid.spacing) / 4
        total = 0.0
        for move in np.arange(-_BETA_REACH * spread, _BETA_REACH * spread, step):
            chance = math.exp(a * move - (a + b) * math.log1p(a / (a + b) * math.expm1(move)))
            if chance <= _BETA_FLOOR:
                continue
            for index in range(len(places)):
                log_odds = math.log(a / b) + move + grid.spacing * (places[index] - 1) / 2
                first = weights_near(grid, 0, log_odds, stencil) - FIRST_NODE
                total += chance * weights[index]
                for point in range(POINTS):
                    if first + point >= 0:
                        matrix[min(first + point, len(matrix) - 1), column] += chance * weights[index] * stencil[point]
        matrix[:, column] /= total
    return matrix


def _on_reduced_chain(size: int, counts: Array) -> Callable[[Epoch, float], Array]:
    # The grid is wider than the population needs, so that its ends hold no mass. Short strides keep the masses smooth.
    chain = ReducedChain(_SPACING, [size, 20 * size], strides=200.0)
    of_nodes = _below_each_count(chain.grid, float(size), counts[:-1], *np.polynomial.legendre.leggauss(8))
    return functools.partial(_cumulative_on_grid, chain, counts, of_nodes)


def _cumulative_on_grid(chain: ReducedChain, counts: Array, of_nodes: Array, epoch: Epoch, dominance: float) -> Array:
    batch = chain.batch(np.ones(1), dominance)
    pools = batch.pools(epoch, chain.equilibria(batch, epoch), pool_length(chain.grid))
    below = np.cumsum(pools[:, WINDOW:-WINDOW], axis=1) @ of_nodes
    end_counts = np.append(np.arange(WINDOW), epoch.size - np.arange(WINDOW)[::-1])
    end_masses = np.hstack([pools[:, :WINDOW], pools[:, -WINDOW:]])
    below += end_masses @ np.where(end_counts[:, None] <= counts[:-1], 1.0, 0.0)
    # The lost sites are taken out, and the new mutation is put in.
    cumulative = below[0] - below[0, 0]
    cumulative[1:] += 1
    return cumulative


def _cumulative_of_whole(epoch: Epoch, dominance: float) -> Array:
    chain = WholeChain()
    (visits,) = chain.equilibria(chain.batch(np.ones(1), dominance), epoch)
    return np.cumsum(visits[:-1]) - visits[0]


@functools.lru_cache(maxsize=4)
def equilibrium_table(size: int, kind: str, dominances: tuple[float, ...], strongest: float) -> EquilibriumTable:
    """For a `kind` of standing variation, with strengths up to `strongest`."""
    counts = whole_grid(size) if size <= _WHOLE_UP_TO else reduced_grid(size, level=2)
    if strongest:
        rows = math.ceil(math.log1p(size * strongest) / _ROW_SPACING) + POINTS
        # The first rows lie below 0, so that interpolation is centred there too. Selection is then reversed.
        strengths = np.expm1(_ROW_SPACING * (np.arange(rows) - POINTS // 2)) / size
    else:
        strengths = np.zeros(1)
    solve = _cumulative_of_whole if size <= _WHOLE_UP_TO else _on_reduced_chain(size, counts.nodes)

    def row(dominance: float, strength: float) -> Array:
        regime = Regime(stabilizing=strength) if kind == "stabilizing" else Regime(purifying=strength)
        return solve(Epoch(start=0, steps=1, size=size, next_size=size, regime=regime, influx=1.0), dominance)

    table = [map_on_cores(functools.partial(row, dominance), strengths.tolist()) for dominance in dominances]
    return EquilibriumTable(counts, np.array(table))


@jit
def copies_at(table: EquilibriumTable, dominance: int, strength: float, time: float, weights: Array) -> float:
    """The least number of copies up to which a mutation spends more than `time` generations; 0 if it never does.

    `weights` is room for SEARCH_ROOM numbers.
    """
    grid = table.counts
    cumulative = table.cumulative[dominance]
    by_row = weights[:STENCIL_ROOM]
    at_stencil = weights[STENCIL_ROOM : 2 * STENCIL_ROOM]
    by_node = weights[2 * STENCIL_ROOM :]
    first, rows = 0, 1
    by_row[0] = 1
    if len(cumulative) > 1:
        place = min(math.log1p(grid.size * strength), _ROW_SPACING * (len(cumulative) - POINTS))
        first = weights_near(OddsGrid(_ROW_SPACING, POINTS // 2, 2.0), 0, place, by_row) - FIRST_NODE
        rows = POINTS
    low, high = 0, cumulative.shape[1]
    while high - low > 1:
        middle = (low + high) // 2
        value = 0.0
        for row in range(rows):
            value += by_row[row] * cumulative[first + row, middle]
        if value > time:
            high = middle
        else:
            low = middle
    if high == cumulative.shape[1]:
        return 0.0
    # Between two nodes, the search goes on over whole counts.
    fewer, more = grid.nodes[low], grid.nodes[high]
    stencil_start = -1
    while more - fewer > 1:
        count = np.floor((fewer + more) / 2)
        node, points = interpolation(grid, count, by_node)
        if node != stencil_start:
            stencil_start = node
            at_stencil[:] = 0
            for row in range(rows):
                for point in range(points):
                    at_stencil[point] += by_row[row] * cumulative[first + row, node + point]
        value = 0.0
        for point in range(points):
            value += by_node[point] * at_stencil[point]
        if value > time:
            more = count
        else:
            fewer = count
    return more
