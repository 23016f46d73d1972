"""The copy numbers that the conditioned chain of one locus keeps, and interpolation between them in log-odds."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath._runtime.resources import require_memory
from reference.model import InputError

# Each resolution, from coarse to fine, is the nodes' spacing in log-odds and the size of a stencil, which is the set of
# nodes that one interpolation uses. The size is odd, so that a stencil is centred on a node, and a generation's change
# that is much smaller than the spacing is interpolated by a single polynomial.
RESOLUTIONS = ((0.16, 21), (0.15, 23), (0.11, 21), (0.07, 17), (0.04, 15))
MAX_WHOLE = 50_000
STENCIL_ROOM = 32  # An array this long can hold the weights of any stencil.
LARGEST_FALLBACK = 5000  # Up to this many gene copies, the whole chain is tried if no grid is accurate enough.
# Every count this close to loss or fixation is a node, as whole counts are here about as far apart in log-odds as the
# spacing. Keeping more would crowd one side of the next stencils, whose weights then grow until the chain is unstable.
_EVERY_COUNT_WITHIN = 12
WHOLE_UP_TO = 128


class Grid(NamedTuple):
    size: float
    nodes: Array  # copy numbers from 0 to size
    first: Counts  # by node: where its stencil starts
    offsets: Array  # by node: its log-odds minus that of each point of its stencil
    scales: Array  # by node: the barycentric weights of its stencil


def is_whole(grid: Grid) -> bool:
    return len(grid.nodes) == grid.size + 1


def check_whole(size: int) -> None:
    if size > MAX_WHOLE:
        raise InputError(f"the whole chain takes at most {MAX_WHOLE} gene copies; got {size}. Use the reduced chain.")
    require_memory(400 * size**1.5, "Use the reduced chain.")


def whole_grid(size: int) -> Grid:
    check_whole(size)
    return Grid(float(size), np.arange(size + 1.0), np.zeros(0, np.int64), np.zeros((0, 0)), np.zeros((0, 0)))


@functools.lru_cache(maxsize=32)
def reduced_grid(size: int, level: int) -> Grid:
    spacing, points = RESOLUTIONS[level]
    if size <= WHOLE_UP_TO:
        return whole_grid(size)
    edge = math.log((size - _EVERY_COUNT_WITHIN) / _EVERY_COUNT_WITHIN)
    lower = np.rint(size / (1 + np.exp(np.linspace(0, edge, math.ceil(edge / spacing) + 1))))
    lower = np.append(np.arange(_EVERY_COUNT_WITHIN), np.minimum(lower, size // 2))
    upper = size - lower[lower < size // 2]
    nodes = np.unique(np.append(lower, upper))
    if len(nodes) >= size:
        return whole_grid(size)
    first = np.clip(np.arange(len(nodes)) - points // 2, 1, len(nodes) - 1 - points)
    stencils = nodes[first[:, None] + np.arange(points)]
    centres = np.clip(nodes, 1, size - 1)[:, None]
    offsets = np.log(centres / stencils) + np.log((size - stencils) / (size - centres))
    # Ones on the diagonal leave each point's gap to itself out of the product.
    gaps = offsets[:, None, :] - offsets[:, :, None] + np.eye(points)
    return Grid(float(size), nodes, first, offsets, 1 / gaps.prod(axis=2))


@jit
def nearest_node(grid: Grid, count: float) -> int:
    if len(grid.first) == 0:
        return int(count)
    above = min(int(np.searchsorted(grid.nodes, count)), len(grid.nodes) - 1)
    if above == 0 or grid.nodes[above] - count <= count - grid.nodes[above - 1]:
        return above
    return above - 1


@jit
def stencil_weights(offsets: Array, scales: Array, centre: int, distance: float, weights: Array) -> None:
    """Fill `weights` to interpolate at a `distance` in log-odds from the node `centre`. The distance must not be 0."""
    odd, even = distance + offsets[centre, 0], 1.0
    # The processor can work on two separate products at once, which halves the time.
    for point in range(1, offsets.shape[1] - 1, 2):
        even *= distance + offsets[centre, point]
        odd *= distance + offsets[centre, point + 1]
    for point in range(offsets.shape[1]):
        weights[point] = odd * even * scales[centre, point] / (distance + offsets[centre, point])


@jit
def log_odds_from(node: float, count: float, size: float) -> float:
    return math.log1p((count - node) * size / (node * (size - count)))


@jit
def interpolation(grid: Grid, count: float, weights: Array) -> tuple[int, int]:
    """Fill `weights` to interpolate at `count`. Returns the first node that they apply to, and the number of nodes."""
    centre = nearest_node(grid, count)
    if grid.nodes[centre] == count:
        weights[0] = 1
        return centre, 1
    stencil_weights(grid.offsets, grid.scales, centre, log_odds_from(grid.nodes[centre], count, grid.size), weights)
    return grid.first[centre], grid.offsets.shape[1]


def point_mass(grid: Grid, count: float) -> Array:
    """The weights on all nodes that stand for exactly `count` copies."""
    weights = np.empty(STENCIL_ROOM)
    vector = np.zeros(len(grid.nodes))
    first, points = interpolation(grid, float(count), weights)
    vector[first : first + points] = weights[:points]
    return vector


def grid_pairs(size: int, chain: str) -> Iterator[tuple[Grid, Grid | None]]:
    """Ever finer grids, each with a coarser one to estimate its error by, or None if it keeps every count."""
    for level in range(1, len(RESOLUTIONS)):
        grid = whole_grid(size) if chain == "whole" else reduced_grid(size, level)
        if is_whole(grid):
            yield grid, None
            return
        yield grid, reduced_grid(size, level - 1)
    if size <= LARGEST_FALLBACK:
        yield whole_grid(size), None
