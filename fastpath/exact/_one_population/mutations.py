"""What new mutations and standing variation add to the mean, as the expected number of sites in each box.

An effect with a chance of its own makes atoms, so it keeps its own boxes. All others are put on a grid that is uniform
in ln α. What a site adds is α times a function of its frequency, so on that grid an effect only shifts the boxes.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from fastpath._numerics.density import Density
from fastpath._numerics.distribution import Sizes, TableRows
from fastpath._numerics.table import ListedSizes
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath._runtime.threads import map_on_cores
from fastpath.exact._chains import Batch, Chain
from fastpath.exact._mutations import starting_masses
from fastpath.exact._one_population.counts import Cells, boxes_of
from fastpath.exact._one_population.course import Course, Followed
from fastpath.exact._one_population.terms import Boxes, joined
from fastpath.exact._sites import Source, smooth_below, strongest_for

_LEAST_ATOM = 1 / 200  # A table's row with less than this share of the weight is put on the grid.
# The grid reaches down to this share of the typical size, or until only this share of the effects is left.
_LEAST_SIZE, _LEAST_SHARE = 1e-6, 1e-5
_RARE_SITES = 1e-8  # It reaches up until this many larger mutations are expected in all.


class _Grid(NamedTuple):
    """The sizes least·e^(k·step), for k from 0, with their weights."""

    least: float
    step: float
    weights: Array

    @property
    def sizes(self) -> Array:
        return self.least * np.exp(self.step * np.arange(len(self.weights)))


def atoms_of(sizes: Sizes) -> TableRows:
    if not isinstance(sizes, ListedSizes):
        return TableRows(np.empty(0), np.empty(0))
    is_atom = sizes.rows.weights >= _LEAST_ATOM
    return TableRows(sizes.rows.effects[is_atom], sizes.rows.weights[is_atom])


def has_only_atoms(sizes: Sizes) -> bool:
    return isinstance(sizes, ListedSizes) and bool(sizes.rows.weights.min() >= _LEAST_ATOM)


def _between_points(ratios: Array, step: float) -> tuple[Counts, Array]:
    """For numbers from 1 up: the point e^(k·step) below each, and the share for the next point that keeps the mean."""
    below = np.maximum(np.floor(np.log(ratios) / step), 0)
    return below.astype(np.int64), (ratios * np.exp(-step * below) - 1) / math.expm1(step)


def _binned(rows: TableRows, typical: float, step: float) -> _Grid:
    least = max(rows.effects.min(), _LEAST_SIZE * typical)
    below, upper_share = _between_points(np.maximum(rows.effects / least, 1), step)
    weights = rows.weights * np.minimum(rows.effects / least, 1)
    places, shares = np.append(below, below + 1), np.append(1 - upper_share, upper_share)
    return _Grid(least, step, np.bincount(places, np.tile(weights, 2) * shares).astype(float))


def _grid_of(sizes: Sizes, step: float, mutations: float) -> _Grid:
    """For the effects that are no atoms. So many `mutations` are expected in all."""
    if not isinstance(sizes, Density):
        effects, weights = sizes.rough_rows()
        is_rare = weights < _LEAST_ATOM
        return _binned(TableRows(effects[is_rare], weights[is_rare]), sizes.typical_size, step)
    step *= min(max(5 * sizes.log_width, 0.05), 1)
    if sizes.log_width < 2 * step:
        effects, weights = sizes.rough_rows()
        return _binned(TableRows(effects[weights > 1e-20], weights[weights > 1e-20]), sizes.typical_size, step)
    reach = min(30, 40 * sizes.log_width)
    log_ratios = np.arange(max(-reach, math.log(_LEAST_SIZE)), reach, step)
    weights = np.exp(sizes.log_density(log_ratios)) * step
    above = np.cumsum(weights[::-1])[::-1]
    first = max(int(np.count_nonzero(above > 1 - _LEAST_SHARE)) - 1, 0)
    kept = weights[first : np.count_nonzero(above > _RARE_SITES / max(mutations, 1))].copy()
    kept[0] += max(1 - above[first], 0)
    return _Grid(sizes.typical_size * math.exp(log_ratios[first]), step, kept)


def _followed_points(grid: _Grid, course: Course, source: Source) -> Counts:
    """The points whose effects are followed. Between them the sites change so little that they are interpolated."""
    epochs = [*course.past, *course.epochs]
    least_gap = 2 * course.resolution.step * smooth_below(epochs, course.generations[-1])
    # Only sweeps make the sites change quickly with the effect.
    least_points = 1 if strongest_for(source, epochs) else 3
    sizes, followed = grid.sizes, [0]
    needed = np.flatnonzero(grid.weights)
    for point in needed.tolist():
        is_far = sizes[point] - sizes[followed[-1]] >= least_gap and point - followed[-1] >= least_points
        if is_far or point == needed[-1]:
            followed.append(point)
    return np.unique(followed)


@jit
def _add_shifted(by_effect: Array, effects: Counts, points: Counts, weights: Array, masses: Array) -> None:
    for term in range(len(points)):
        own, shifted = by_effect[effects[term]], masses[points[term] :]
        for box in range(len(own)):
            shifted[box] += weights[term] * own[box]


def _follow(course: Course, source: Source, sizes: Array) -> list[Followed]:
    def start(chain: Chain, batch: Batch, _: Counts) -> Array:
        return starting_masses(chain, batch, course.model.gene_copies, course.past).sum(axis=1)

    return course.follow(source.sign * sizes, source.dominance, course.epochs, start)


def _of_atoms(course: Course, source: Source) -> list[Boxes]:
    sizes, weights = atoms_of(source.sizes)
    expected = course.model.theta * weights * source.share(sizes)
    parts = _follow(course, source, sizes)

    def in_generation(time: int) -> Boxes:
        cells = course.cells_in(time)
        values = cells.values(course.model.ploidy, source.dominance)
        boxes = []
        for part in parts:
            by_effect = part.states[:, time] @ part.to_cells(cells.size)
            by_effect[:, 0] = 0  # Lost sites add nothing.
            for place, sites in zip(part.places, by_effect, strict=True):
                boxes.append(boxes_of(source.sign * sizes[place], values, expected[place] * sites))
        return joined(boxes)

    return map_on_cores(in_generation, range(len(course.generations)))


def _to_logarithmic(cells: Cells, ploidy: int, dominance: float, step: float) -> tuple[float, Array]:
    """The least value of a grid that ends at a fixed site's, and the matrix from the cells to that grid."""
    values = cells.values(ploidy, dominance)[0][1:]
    points = math.ceil(math.log(ploidy / values[0]) / step) + 1
    least = ploidy * math.exp(-step * (points - 1))
    below, upper_share = _between_points(values / least, step)
    matrix = np.zeros((len(cells.middles), points + 1))
    rows = np.arange(1, len(cells.middles))
    matrix[rows, below], matrix[rows, below + 1] = 1 - upper_share, upper_share
    return least, matrix


def _of_grid(course: Course, source: Source) -> list[Boxes]:
    model = course.model
    # Standing sites count as a hundred generations of mutations.
    generations_of_mutations = 100 + sum(epoch.steps * epoch.influx for epoch in course.epochs)
    grid = _grid_of(source.sizes, course.resolution.step, model.theta * generations_of_mutations)
    sizes, followed = grid.sizes, _followed_points(grid, course, source)
    with np.errstate(over="ignore"):
        expected = model.theta * grid.weights * source.share(sizes)
    # Each point takes its sites from the followed effects on either side of it.
    place = np.interp(sizes, sizes[followed], np.arange(len(followed)))
    lower = place.astype(np.int64)
    effects, points = np.append(lower, lower + 1), np.tile(np.arange(len(sizes)), 2)
    weights = np.append(1 - (place - lower), place - lower) * expected[points]
    effects, points, weights = effects[weights > 0], points[weights > 0], weights[weights > 0]
    parts = _follow(course, source, sizes[followed])

    @functools.lru_cache(maxsize=2)
    def to_boxes(time: int) -> tuple[float, list[Array]]:
        cells = course.cells_in(time)
        least, matrix = _to_logarithmic(cells, model.ploidy, source.dominance, grid.step)
        return least, [part.to_cells(cells.size) @ matrix for part in parts]

    sizes_in_time = [model.size_in(generation) for generation in course.generations.tolist()]

    def in_generation(time: int) -> Boxes:
        least, matrices = to_boxes(sizes_in_time.index(sizes_in_time[time]))
        by_effect = np.empty((len(followed), matrices[0].shape[1]))
        for part, matrix in zip(parts, matrices, strict=True):
            by_effect[part.places] = part.states[:, time] @ matrix
        masses = np.zeros(len(sizes) + by_effect.shape[1])
        _add_shifted(by_effect, effects, points, weights, masses)
        values = grid.least * least * np.exp(grid.step * np.arange(len(masses)))
        return Boxes(source.sign * values, grid.step * values, masses)

    return map_on_cores(in_generation, range(len(course.generations)))


def boxes_of_mutations(course: Course, sources: list[Source]) -> list[Boxes]:
    """By generation."""
    parts = []
    for source in sources:
        if len(atoms_of(source.sizes).effects):
            parts.append(_of_atoms(course, source))
        if not has_only_atoms(source.sizes):
            parts.append(_of_grid(course, source))
    return [joined(part[time] for part in parts) for time in range(len(course.generations))]
