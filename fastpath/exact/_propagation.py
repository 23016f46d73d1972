"""Running a chain forwards, a generation at a time or by squaring its matrix."""

import math

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_lanes
from fastpath._runtime.vectors import WIDTH, add_multiple, load, store, zeros
from fastpath.exact._powers import Workspace, below, by_powers
from fastpath.exact._timeline import Epoch
from fastpath.exact._transitions import Matrix, positions

# Weights below this are dropped before they become subnormal numbers, whose arithmetic is slow.
_NEGLIGIBLE = 1e-305
# Stepping stops when the chance to be segregating is this small relative to both the chances of loss and of fixation.
_ENDED = 1e-18
_MOST_STATES_TO_SQUARE = 6000
_MULTIPLICATIONS_PER_CALL = 2e8
_STEPS_PER_CHECK = 16
_BYTES_PER_DOUBLE = 8


@jit_lanes
def _add_multiple(target: Array, start: int, factor: float, source: Array, origin: int, length: int) -> None:
    """target[start:][:length] += factor·source[origin:][:length]. The two runs must not overlap."""
    whole = max(length, 0) // WIDTH * WIDTH
    for offset in range(0, whole, WIDTH):
        store(target, start + offset, add_multiple(load(target, start + offset), factor, load(source, origin + offset)))
    for offset in range(whole, length):
        target[np.uint64(start + offset)] += factor * source[np.uint64(origin + offset)]


@jit
def step_once(matrix: Matrix, start: Array, columns: int) -> Array:
    first, bounds, entries = matrix
    later = np.zeros(columns)
    for row in range(len(start)):
        _add_multiple(later, first[row], start[row], entries, bounds[row], bounds[row + 1] - bounds[row])
    return later


@jit
def _in_blocks(matrix: Matrix) -> Matrix:
    """The same square matrix by blocks of WIDTH columns, each with its run of rows. Products then sum in registers."""
    first, bounds, entries = matrix
    blocks = (len(first) + WIDTH - 1) // WIDTH
    low, high = np.full(blocks, len(first)), np.zeros(blocks, np.int64)
    for row in range(len(first)):
        last_column = first[row] + bounds[row + 1] - bounds[row] - 1
        for block in range(first[row] // WIDTH, last_column // WIDTH + 1):
            low[block], high[block] = min(low[block], row), row + 1
    places = np.zeros(blocks + 1, np.int64)
    for block in range(blocks):
        places[block + 1] = places[block] + WIDTH * max(high[block] - low[block], 0)
    blocked = np.zeros(places[-1] + WIDTH)
    # The entries are shifted to start at a cache line, so that no vector lies across two.
    address = np.int64(blocked.ctypes.data) // _BYTES_PER_DOUBLE
    places += -address % WIDTH
    for row in range(len(first)):
        for entry in range(bounds[row + 1] - bounds[row]):
            block, offset = divmod(first[row] + entry, WIDTH)
            blocked[np.uint64(places[block] + WIDTH * (row - low[block]) + offset)] = entries[bounds[row] + entry]
    return Matrix(low, places, blocked)


@jit_lanes
def _multiply(blocks: Matrix, now: Array, later: Array) -> None:
    low, places, entries = blocks
    for block in range(len(low)):
        row = np.uint64(low[block])
        place, end = places[block], places[block + 1]
        # Alternate rows have separate sums, as the processor can work on both at once.
        even, odd = zeros(), zeros()
        while place + WIDTH < end:
            even = add_multiple(even, now[row], load(entries, place))
            odd = add_multiple(odd, now[row + np.uint64(1)], load(entries, place + WIDTH))
            row += np.uint64(2)
            place += 2 * WIDTH
        if place < end:
            even = add_multiple(even, now[row], load(entries, place))
        store(later, WIDTH * block, add_multiple(even, 1.0, odd))


@jit
def _advance(matrix: Matrix, now: Array, ever: Array, steps: int, floor: float) -> bool:
    """Step `now` in place, adding each new distribution to `ever`. Says whether the chain has ended."""
    later = np.empty(len(now) + WIDTH)
    for done in range(steps):
        if done % _STEPS_PER_CHECK == 0:
            lost, fixed = now[0], now[-1]
            segregating = np.abs(now[1:-1]).sum()
            if segregating <= max(floor * min(abs(lost), abs(fixed)), _NEGLIGIBLE):
                ever[0] += lost * (steps - done)
                ever[-1] += fixed * (steps - done)
                if floor == 0:
                    now[1:-1] = 0
                return True
        _multiply(matrix, now, later)
        for state in range(len(now)):
            # A weighted state may be negative.
            now[state] = later[state] if abs(later[state]) > _NEGLIGIBLE else 0.0
            ever[state] += later[state]
    return False


@jit
def _record(
    matrix: Matrix,
    now: Array,
    ever: Array,
    reached: int,
    generations: Counts,
    result: Array,
    summed: bool,
    floor: float,
) -> tuple[int, int]:
    """Fill rows of `result`, returning after a bounded amount of work so that Ctrl-C is noticed.

    Returns the number of rows filled, and the generation reached.
    """
    limit = reached + max(int(_MULTIPLICATIONS_PER_CALL / matrix.bounds[-1]), 1)
    ended = False
    for row, generation in enumerate(generations):
        while reached < generation:
            # Once the chain has ended, any number of steps costs nothing.
            until = generation if ended else min(generation, limit)
            steps = until - reached
            if steps <= 0:
                return row, reached
            ended = _advance(matrix, now, ever, steps, floor)
            reached += steps
        for state in range(len(now)):
            result[row, state] = ever[state] if summed else now[state]
    return len(generations), reached


def _by_steps(matrix: Matrix, start: Array, generations: Counts, summed: bool, floor: float) -> Array:
    now, ever = start.copy(), start.copy()
    matrix = _in_blocks(matrix)
    result = np.empty((len(generations), len(start)))
    filled, reached = 0, 0
    while filled < len(generations):
        rows, reached = _record(matrix, now, ever, reached, generations[filled:], result[filled:], summed, floor)
        filled += rows
    return result


def dense(matrix: Matrix) -> Array:
    power = np.zeros((len(matrix.first),) * 2)
    rows, columns, values = positions(matrix)
    power[rows, columns] = values
    return power


def new_mutations(epoch: Epoch, states: int) -> Array:
    """The sites that each step of the epoch adds, by state. They follow the lost sites in any chain."""
    sites = np.zeros(states)
    sites[1] = epoch.influx
    return sites


def propagate(
    matrix: Matrix,
    start: Array,
    generations: Counts,
    *,
    summed: bool,
    size: float,
    log_fitness: float,
    tails: bool = False,
) -> Array:
    """A row for each of the ascending `generations`: the distribution then, or its sum from generation 0.

    `tails` keeps following what still segregates, however rare.
    """
    states = len(start)
    last = int(generations[-1])
    # Stepping ends after about this many generations. Following the tails to underflow takes 16 times as long.
    lifetime = (45 + 2 * math.log(size)) / max(abs(log_fitness), 1 / size)
    if tails:
        lifetime *= 16
    # This is the cost of squaring, in the multiplications that stepping would do in the same time. A multiplication
    # costs far less inside a matrix product, but each product has an overhead.
    squaring = (0.04 * states**2 * (states + len(generations)) + 1e5) * last.bit_length()
    stepping = min(last, lifetime) * matrix.bounds[-1] / 2
    if stepping <= squaring or states > _MOST_STATES_TO_SQUARE:
        return _by_steps(matrix, start, generations, summed, 0.0 if tails else _ENDED)
    source = start if summed else np.zeros_like(start)
    return by_powers(dense(matrix), start[None], source, generations, below(0.0, states), Workspace(states))[:, 0]


@jit
def lifetime_visits(matrix: Matrix, start: Array) -> Array:
    """The expected generations spent in each segregating state. The two ends have instead their chances.

    The states are eliminated in turn, each passing its transitions on to those that lead to it. The chance to leave a
    state is summed from its parts (Grassmann, Taksar and Heyman 1985), so it keeps its digits in a huge population.
    """
    first, bounds, entries = matrix
    last = len(first) - 1
    # A row keeps its first column, but it inherits the reach of the earlier rows that it leads to.
    ends = np.zeros(last + 1, np.int64)
    places = np.zeros(last + 2, np.int64)
    reach = 0
    for row in range(1, last):
        ends[row] = first[row] + bounds[row + 1] - bounds[row]
        if first[row] < row:
            ends[row] = max(ends[row], reach)
        places[row + 1] = places[row] + ends[row] - first[row]
        reach = max(reach, ends[row])
    # A row's entry in a column is kept[origins[row] + column]. Its first column beyond the diagonal is onwards[row].
    kept = np.zeros(places[last])
    origins = places[:-1] - first
    onwards = np.maximum(first, np.arange(1, last + 2))
    leaving, lost = np.ones(last + 1), np.zeros(last + 1)
    visits = start.copy()
    for row in range(1, last):
        own = origins[row]
        _add_multiple(kept, places[row], 1.0, entries, bounds[row], bounds[row + 1] - bounds[row])
        lost[row] = kept[own] if first[row] == 0 else 0.0
        for earlier in range(max(first[row], 1), min(row, ends[row])):
            share = kept[own + earlier] / leaving[earlier]
            kept[own + earlier] = share
            lost[row] += share * lost[earlier]
            column = onwards[earlier]
            _add_multiple(kept, own + column, share, kept, origins[earlier] + column, ends[earlier] - column)
        total = lost[row]
        for place in range(own + onwards[row], own + ends[row]):
            total += kept[np.uint64(place)]
        leaving[row] = total
        visits[row] /= total
        visits[0] += visits[row] * lost[row]
        _add_multiple(visits, onwards[row], visits[row], kept, own + onwards[row], ends[row] - onwards[row])
    for row in range(last - 1, 0, -1):
        column = max(first[row], 1)
        _add_multiple(visits, column, visits[row], kept, origins[row] + column, min(row, ends[row]) - column)
    return visits


@jit
def banded(square: Array) -> Matrix:
    """The same matrix, without the zeros around its band."""
    first, bounds = np.zeros(len(square), np.int64), np.zeros(len(square) + 1, np.int64)
    entries = np.empty(len(square) ** 2)
    for row in range(len(square)):
        low, high = 0, len(square)
        while square[row, low] == 0:
            low += 1
        while square[row, high - 1] == 0:
            high -= 1
        for column in range(low, high):
            entries[bounds[row] + column - low] = square[row, column]
        first[row] = low
        bounds[row + 1] = bounds[row] + high - low
    return Matrix(first, bounds, entries)
