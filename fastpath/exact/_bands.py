"""Products of banded matrices. A site moves only so far in a given time, so each power of a chain has a band."""

from typing import NamedTuple

import numpy as np

from fastpath._numerics.totals import total
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_borrowing, jit_lanes
from fastpath._runtime.vectors import WIDTH, add_multiple, aligned_zeros, load, store, zeros

_ROWS = 4  # This many rows are multiplied together, so that each entry of a power is loaded once for all of them.
_GROUPS_IN_PANEL = 32  # This many groups of rows stay in the processor's cache while they meet each block of a power.
# Smaller weights and masses are dropped, as their products would be subnormal numbers, whose arithmetic is slow.
TINY = 1e-150


class Power(NamedTuple):
    """A square matrix, padded to whole vectors. It is kept a second time in blocks of WIDTH columns."""

    dense: Array  # beyond the reach, it holds whatever it held before
    reach: Counts  # by group of _ROWS rows: the first column that has weight, and the one after the last
    extent: Counts  # by block: the first row that has weight in it, and the one after the last
    starts: Counts  # by block: where it starts in `blocks`
    blocks: Array


def room_for_power(size: int) -> Power:
    reach, extent = np.zeros((size // _ROWS, 2), np.int64), np.zeros((size // WIDTH, 2), np.int64)
    return Power(
        aligned_zeros(size, size), reach, extent, np.zeros(size // WIDTH, np.int64), aligned_zeros(size * size)
    )


@jit_lanes
def _drop_small(weights: Array, rising: Array, falling: Array, up: float, down: float, least: float) -> None:
    for column in range(len(weights)):
        size = abs(weights[column])
        # `|` has no branch, so the loop vectorises.
        counts = (size > least) | (size * (rising[column] * up) > least) | (size * (falling[column] * down) > least)
        weights[column] = weights[column] if counts else 0.0


@jit
def tidy(power: Power, least: float, rising: Array, falling: Array) -> None:
    """Drop the negligible weights of its dense form, correct the rounding, and bring the rest of it up to date.

    A row whose weight is mostly on the diagonal is restored to a sum of 1, from which squaring would let it drift.
    """
    dense, reach, extent, starts, blocks = power
    states, size = len(rising), len(dense)
    for block in range(len(extent)):
        extent[block, 0], extent[block, 1] = states, 0
    for group in range(len(reach)):
        widest_first, widest_end = reach[group, 0], min(reach[group, 1], states)
        reach[group, 0], reach[group, 1] = states, 0
        for row in range(_ROWS * group, min(_ROWS * (group + 1), states)):
            weights, first, end = dense[row], widest_first, widest_end
            # Loss and fixation lead nowhere else, and may have 0 to divide by.
            if 0 < row < states - 1:
                up, down = 1 / rising[row], 1 / falling[row]
                _drop_small(weights[first:end], rising[first:end], falling[first:end], up, down, least)
            while first < end and weights[np.uint64(first)] == 0:
                first += 1
            while first < end and weights[np.uint64(end - 1)] == 0:
                end -= 1
            if first <= row < end and weights[row] > 0.5:
                weights[row] = 0
                weights[row] = 1 - total(weights[first:end])
            reach[group, 0], reach[group, 1] = min(reach[group, 0], first), max(reach[group, 1], end)
            for block in range(first // WIDTH, (end + WIDTH - 1) // WIDTH):
                extent[block, 0], extent[block, 1] = min(extent[block, 0], row), row + 1
    used = 0
    for block in range(len(extent)):
        starts[block] = used
        used += WIDTH * max(extent[block, 1] - extent[block, 0], 0)
    for block in range(len(extent)):
        for row in range(extent[block, 0], extent[block, 1]):
            place, group = starts[block] + WIDTH * (row - extent[block, 0]), row // _ROWS
            if reach[group, 0] < WIDTH * (block + 1) and WIDTH * block < reach[group, 1]:
                store(blocks, place, load(dense, row * size + WIDTH * block))
            else:
                store(blocks, place, zeros())


@jit
def _fill_product(rows: Array, reach: Counts, power: Power, result: Array, result_reach: Counts) -> None:
    """result = rows·power, for whole groups of _ROWS rows. Each reach is as in a `Power`."""
    _, _, extent, starts, blocks = power
    size = rows.shape[1]
    for group in range(len(reach)):
        result_reach[group, 0], result_reach[group, 1] = size, 0
        for block in range(len(extent)):
            if max(reach[group, 0], extent[block, 0]) < min(reach[group, 1], extent[block, 1]):
                result_reach[group, 0] = min(result_reach[group, 0], WIDTH * block)
                result_reach[group, 1] = WIDTH * (block + 1)
    for panel in range(0, len(reach), _GROUPS_IN_PANEL):
        for block in range(len(extent)):
            origin = starts[block] - WIDTH * extent[block, 0]
            for group in range(panel, min(panel + _GROUPS_IN_PANEL, len(reach))):
                if not result_reach[group, 0] <= WIDTH * block < result_reach[group, 1]:
                    continue
                row = _ROWS * group
                first, end = max(reach[group, 0], extent[block, 0]), min(reach[group, 1], extent[block, 1])
                a, b, c, d = zeros(), zeros(), zeros(), zeros()
                for middle in range(first, end):
                    weights, state = load(blocks, origin + WIDTH * middle), np.uint64(middle)
                    a = add_multiple(a, rows[np.uint64(row), state], weights)
                    b = add_multiple(b, rows[np.uint64(row + 1), state], weights)
                    c = add_multiple(c, rows[np.uint64(row + 2), state], weights)
                    d = add_multiple(d, rows[np.uint64(row + 3), state], weights)
                place = row * size + WIDTH * block
                store(result, place, a)
                store(result, place + size, b)
                store(result, place + 2 * size, c)
                store(result, place + 3 * size, d)


@jit
def multiply(first: Power, second: Power, result: Power, least: float, rising: Array, falling: Array) -> None:
    _fill_product(first.dense, first.reach, second, result.dense, result.reach)
    tidy(result, least, rising, falling)


@jit_borrowing
def _fill_row(row: Array, power: Power, result: Array) -> None:
    """result = row·power. Four sums take turns, as the processor can work on them at once."""
    _, _, extent, starts, blocks = power
    for block in range(len(extent)):
        middle, end, place = extent[block, 0], extent[block, 1], starts[block]
        a, b, c, d = zeros(), zeros(), zeros(), zeros()
        while middle + 3 < end:
            a = add_multiple(a, row[np.uint64(middle)], load(blocks, place))
            b = add_multiple(b, row[np.uint64(middle + 1)], load(blocks, place + WIDTH))
            c = add_multiple(c, row[np.uint64(middle + 2)], load(blocks, place + 2 * WIDTH))
            d = add_multiple(d, row[np.uint64(middle + 3)], load(blocks, place + 3 * WIDTH))
            middle += 4
            place += 4 * WIDTH
        for last in range(middle, end):
            a = add_multiple(a, row[np.uint64(last)], load(blocks, place + WIDTH * (last - middle)))
        store(result, WIDTH * block, add_multiple(add_multiple(a, 1.0, b), 1.0, add_multiple(c, 1.0, d)))


@jit
def course_of(masses: Array, rows_each: int, power: Power, arrived: Array, leaps: int) -> Array:
    """The rows of `masses` after 0, 1, ... leaps by the power. Zeros may follow the rows.

    After each leap, the first of every `rows_each` rows gains the sites that have `arrived`.
    """
    rows, size = masses.shape
    groups = (rows + _ROWS - 1) // _ROWS
    course = np.zeros((leaps + 1, _ROWS * groups if rows > 2 else rows, size))
    whole, unused = np.empty((groups, 2), np.int64), np.empty((groups, 2), np.int64)
    for group in range(groups):
        whole[group, 0], whole[group, 1] = 0, size
    for row in range(rows):
        for state in range(size):
            course[0, row, state] = masses[row, state]
    for leap in range(1, leaps + 1):
        if rows > 2:
            _fill_product(course[leap - 1], whole, power, course[leap], unused)
        for row in range(rows):
            later = course[leap, row]
            if rows <= 2:
                _fill_row(course[leap - 1, row], power, later)
            share = 1.0 if row % rows_each == 0 else 0.0
            for state in range(size):
                mass = later[state] + share * arrived[state]
                later[state] = mass if abs(mass) > TINY else 0.0
    return course
