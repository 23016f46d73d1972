"""Each individual's fitness, and the draw of parents in proportion to it."""

import numpy as np
from numpy.typing import NDArray

from fastpath._numerics.binomial import exponential
from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit, jit_borrowing, jit_sums
from fastpath.simulation._streams import LANES, State, fill_uniform

Places = NDArray[np.uint32]
STRIP = 8 * LANES
_MEAN_HEIGHT = 0.8  # This wastes the least room, both on further columns and above the low ones.


@jit_sums
def total(values: Array) -> float:
    result = 0.0
    for one in range(len(values)):
        result += values[one]
    return result


@jit_sums
def _greatest(values: Array) -> float:
    result = values[0]
    for one in range(len(values)):
        result = values[one] if values[one] > result else result
    return result


@jit
def fill_fitness(phenotypes: Array, slope: float, curvature: float, centre: float, weights: Array) -> None:
    """It is relative to the greatest, so it can only underflow."""
    for one in range(len(weights)):
        distance = phenotypes[one] - centre
        weights[one] = distance * (slope - curvature * distance)
    top = _greatest(weights)
    for one in range(len(weights)):
        weights[one] = exponential(max(weights[one] - top, -700.0))


@jit
def fill_truncated(generator: np.random.Generator, phenotypes: Array, kept: int, tie: float, weights: Array) -> None:
    """1 for the `kept` highest phenotypes and 0 for the others. Those within `tie` of the last place draw lots."""
    threshold, tied = _ranked(phenotypes, len(phenotypes) - kept, weights), 0
    for one in range(len(weights)):
        weights[one] = phenotypes[one] > threshold + tie
        tied += abs(phenotypes[one] - threshold) <= tie and not weights[one]
    places = kept - total(weights)
    for one in range(len(weights)):
        if abs(phenotypes[one] - threshold) <= tie and not weights[one]:
            weights[one] = generator.random() * tied < places
            tied, places = tied - 1, places - weights[one]


@jit_borrowing
def _ranked(values: Array, rank: int, room: Array) -> float:
    """The value that has `rank` others below it in order, by quickselect without branches."""
    count = len(values)
    for one in range(count):
        room[one] = values[one]
    while True:
        pivot, below, equal = room[count // 2], 0, 0
        for one in range(count):
            below, equal = below + (room[one] < pivot), equal + (room[one] == pivot)
        if below <= rank < below + equal:
            return pivot
        sign, left = 1.0 if rank < below else -1.0, np.uint64(0)
        for one in range(count):
            room[left] = value = room[one]
            left += np.uint64(sign * value < sign * pivot)
        count, rank = int(np.int64(left)), rank if rank < below else rank - below - equal


@jit_borrowing
def _fill_columns(count: int, heights: Array, owners: Places) -> int:
    """Cut the first `count` heights, which are the fitnesses, into columns of at most 1. Returns their number.

    A height above 1 counts as 1, and what it has in excess is a further column of the same owner.
    """
    fertile, columns = 0, np.uint64(0)
    for one in range(count):
        owners[one], fertile = one, fertile + (heights[one] > 0)
    for one in range(count if fertile < count else 0):
        owners[columns], heights[columns] = one, heights[one]
        columns += np.uint64(heights[one] > 0)
    scale = max(1.0, _MEAN_HEIGHT * fertile / total(heights[:fertile]))
    for column in range(fertile):
        heights[column] *= scale
    done, columns = np.uint64(0), np.uint64(fertile)
    while done < columns:
        uncut, done = range(done, columns), columns
        for tall in uncut:
            height = heights[tall]
            heights[columns], owners[columns] = height - 1, owners[tall]
            columns += np.uint64(height > 1)
    return int(np.int64(columns))


@jit
def draw_parents(state: State, count: int, weights: Array, owners: Places, wanted: int, parents: Places) -> None:
    """Make `wanted` independent draws in proportion to the first `count` weights, of which the greatest is 1.

    A random point is kept if it falls inside a column, as at least four in nine do. The weights are used up. They and
    `owners` need room for 2·count + 1 entries, and `parents` for STRIP more than are wanted.
    """
    width, uniforms, drawn = _fill_columns(count, weights, owners) * (1 - 2.0**-53), np.empty(STRIP), np.uint64(0)
    while drawn < np.uint64(wanted):
        trials = min(STRIP, 2 * (wanted - int(np.int64(drawn))))
        fill_uniform(state, uniforms, trials)
        for trial in range(trials):
            place = uniforms[trial] * width
            column = np.int64(place)
            parents[drawn] = owners[np.uint64(column)]
            drawn += np.uint64(place - column < weights[np.uint64(column)])
