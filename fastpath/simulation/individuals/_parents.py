"""Who is kept by truncation, and the draw of parents in proportion to fitness."""

import numpy as np
from numpy.typing import NDArray

from fastpath._numerics.totals import total
from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit, jit_borrowing
from fastpath.simulation._streams import LANES, State, fill_uniform

Places = NDArray[np.uint32]
STRIP = 8 * LANES
# Fitnesses are scaled up to this mean. More would need many further columns, and less would have many draws rejected.
_MEAN_HEIGHT = 0.8


@jit
def fill_truncated(generator: np.random.Generator, phenotypes: Array, kept: int, tie: float, weights: Array) -> None:
    """1 for the `kept` highest phenotypes and 0 for the others. Those within `tie` of the last place draw lots."""
    threshold = _ranked(phenotypes, len(phenotypes) - kept, weights)
    tied = 0
    # This loop has no branches, so that it vectorises.
    for one in range(len(weights)):
        is_above = phenotypes[one] > threshold + tie
        is_tied = abs(phenotypes[one] - threshold) <= tie and not is_above
        weights[one] = 1.0 if is_above else 0.0
        tied += int(is_tied)
    places = kept - total(weights)
    for one in range(len(weights)):
        if abs(phenotypes[one] - threshold) <= tie and weights[one] == 0:
            wins = generator.random() * tied < places
            weights[one] = 1.0 if wins else 0.0
            places -= weights[one]
            tied -= 1


@jit_borrowing
def _ranked(values: Array, rank: int, room: Array) -> float:
    """The value that has `rank` others below it in order, by quickselect.

    Its loops count and compact without branches, which the processor would mispredict half of the time.
    """
    count = len(values)
    for one in range(count):
        room[one] = values[one]
    while True:
        pivot = room[count // 2]
        below, equal = 0, 0
        for one in range(count):
            below += 1 if room[one] < pivot else 0
            equal += 1 if room[one] == pivot else 0
        if below <= rank < below + equal:
            return pivot
        if rank < below:
            sign = 1.0
        else:
            sign = -1.0
            rank -= below + equal
        left = np.uint64(0)
        for one in range(count):
            value = room[one]
            is_on_wanted_side = sign * value < sign * pivot
            room[left] = value
            left += np.uint64(is_on_wanted_side)
        count = int(np.int64(left))


@jit_borrowing
def _fill_columns(count: int, heights: Array, owners: Places) -> int:
    """Cut the first `count` heights, which are the fitnesses, into columns of at most 1. Returns their number.

    A height above 1 counts as 1, and what it has in excess is a further column of the same owner. The loops write each
    column and then count it only if it is needed, as the processor would often mispredict a branch.
    """
    fertile = 0
    for one in range(count):
        owners[one] = one
        fertile += 1 if heights[one] > 0 else 0
    if fertile < count:
        columns = np.uint64(0)
        for one in range(count):
            height = heights[one]
            is_fertile = height > 0
            owners[columns] = one
            heights[columns] = height
            columns += np.uint64(is_fertile)
    scale = max(1.0, _MEAN_HEIGHT * fertile / total(heights[:fertile]))
    for column in range(fertile):
        heights[column] *= scale
    done, columns = np.uint64(0), np.uint64(fertile)
    while done < columns:
        uncut = range(done, columns)
        done = columns
        for tall in uncut:
            height = heights[tall]
            has_excess = height > 1
            heights[columns], owners[columns] = height - 1, owners[tall]
            columns += np.uint64(has_excess)
    return int(np.int64(columns))


@jit
def draw_parents(state: State, count: int, weights: Array, owners: Places, wanted: int, parents: Places) -> None:
    """Make `wanted` independent draws in proportion to the first `count` weights, of which the greatest is 1.

    A random point is kept if it falls inside a column, as at least four in nine do. The weights are used up. They and
    `owners` need room for 2·count + 1 entries, and `parents` for STRIP more than are wanted.
    """
    # The factor keeps a point from being rounded up beyond the last column.
    width = _fill_columns(count, weights, owners) * (1 - 2.0**-53)
    uniforms = np.empty(STRIP)
    drawn = np.uint64(0)
    while drawn < np.uint64(wanted):
        trials = min(STRIP, 2 * (wanted - int(np.int64(drawn))))
        fill_uniform(state, uniforms, trials)
        for trial in range(trials):
            place = uniforms[trial] * width
            column = np.int64(place)
            # The next trial overwrites a rejected one, which spares a branch that would often be mispredicted.
            parents[drawn] = owners[np.uint64(column)]
            is_inside = place - column < weights[np.uint64(column)]
            drawn += np.uint64(is_inside)
