"""Running a chain forwards, a generation at a time or by squaring its matrix."""

import math

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath.exact._transitions import Matrix, accumulator, positions

# Weights below this are dropped before they become subnormal numbers, whose arithmetic is slow.
_NEGLIGIBLE = 1e-305
# Stepping stops when the chance to be segregating is this small relative to both the chances of loss and of fixation.
_ENDED = 1e-18
_STRIP = 32
_LAST_STEPS = 3  # This many single steps cost less than another squaring of the matrix.


@jit
def _advance(matrix: Matrix, now: Array, ever: Array, steps: int, floor: float) -> bool:
    """Step `now` in place, adding each new distribution to `ever`. Says whether the chain has ended."""
    later, (first, bounds, entries) = np.empty(len(now)), matrix
    for done in range(steps):
        if done % 16 == 0 and np.abs(now[1:-1]).sum() <= max(floor * min(abs(now[0]), abs(now[-1])), _NEGLIGIBLE):
            ever[0] += now[0] * (steps - done)
            ever[-1] += now[-1] * (steps - done)
            if floor == 0:
                now[1:-1] = 0
            return True
        later[:] = 0
        for row in range(len(now)):
            weight = now[row]
            if abs(weight) > _NEGLIGIBLE:
                source, target = np.uint64(bounds[row]), np.uint64(first[row])
                for column in range(np.uint64(bounds[row + 1] - bounds[row])):
                    later[target + column] += weight * entries[source + column]
        for state in range(len(now)):
            now[state] = later[state]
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
    limit, ended = reached + max(int(2e8 / matrix.bounds[-1]), 1), False
    for row, generation in enumerate(generations):
        while reached < generation:
            steps = (generation if ended else min(generation, limit)) - reached
            if steps <= 0:
                return row, reached
            ended = _advance(matrix, now, ever, steps, floor)
            reached += steps
        for state in range(len(now)):
            result[row, state] = ever[state] if summed else now[state]
    return len(generations), reached


def _by_steps(matrix: Matrix, start: Array, generations: Counts, summed: bool, floor: float) -> Array:
    now, ever = start.copy(), start.copy()
    result = np.empty((len(generations), len(start)))
    filled, reached = 0, 0
    while filled < len(generations):
        rows, reached = _record(matrix, now, ever, reached, generations[filled:], result[filled:], summed, floor)
        filled += rows
    return result


@jit
def _tidy_power(power: Array, negligible: float) -> tuple[Counts, Counts]:
    """Drop negligible weights from a power of the transition matrix, and correct its rounding.

    A row whose weight is mostly on the diagonal is restored to a sum of 1, from which squaring would let it drift.
    Returns, for each row, the start and end of the segregating columns that have weight.
    """
    states = len(power)
    low, high = np.full(states, states), np.zeros(states, np.int64)
    for row in range(1, states - 1):
        weights = power[row]
        moving = weights[0] + weights[-1]
        for column in range(1, states - 1):
            if abs(weights[column]) > negligible:
                moving += weights[column] if column != row else 0.0
                low[row], high[row] = min(low[row], column), column + 1
            else:
                weights[column] = 0
        if weights[row] > 0.5:
            weights[row] = 1 - moving
    return low, high


def _square(power: Array, negligible: float) -> Array:
    """The square of a banded matrix, computed in strips of rows so as to skip the zeros around the band."""
    low, high = _tidy_power(power, negligible)
    if len(power) < 6 * _STRIP:
        return power @ power
    ends = power[:, [0, -1]]
    square = np.zeros_like(power)
    square[:, [0, -1]] = power @ ends
    for start in range(0, len(power), _STRIP):
        rows = slice(start, start + _STRIP)
        middle = slice(low[rows].min(), high[rows].max())
        if middle.start < middle.stop:
            columns = slice(low[middle].min(), high[middle].max())
            square[rows, columns] = power[rows, middle] @ power[middle, columns]
    return square


def _by_squaring(matrix: Matrix, start: Array, generations: Counts, summed: bool, negligible: float) -> Array:
    power = np.zeros((len(start), len(start)))
    rows, columns, values = positions(matrix)
    power[rows, columns] = values
    # With c(n) the sum of the first n distributions, c(m + n) = c(m)·P^n + c(n).
    exponents = generations + summed
    result = np.tile(0 * start if summed else start, (len(generations), 1))
    block = start if summed else 0 * start
    while exponents[-1] > _LAST_STEPS:
        odd = exponents % 2 == 1
        result[odd] = result[odd] @ power + block
        block, power, exponents = block @ power + block, _square(power, negligible), exponents // 2
    for step in range(exponents[-1]):
        short = np.searchsorted(exponents, step, side="right")
        result[short:] = result[short:] @ power + block
    return result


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
    states, last = len(start), int(generations[-1])
    lifetime = (45 + 2 * math.log(size)) / max(abs(log_fitness), 1 / size) * (16 if tails else 1)
    # This is the cost of squaring, in the multiplications that stepping would do in the same time. A multiplication
    # costs far less inside a matrix product, but each product has an overhead.
    squaring = (0.04 * states**2 * (states + len(generations)) + 1e5) * last.bit_length()
    if min(last, lifetime) * matrix.bounds[-1] <= squaring or states > 6000:
        return _by_steps(matrix, start, generations, summed, 0.0 if tails else _ENDED)
    # A dropped weight must be negligible even in the fourth moment, which starts at 1/N⁴.
    negligible = 1e-150 if tails or states == size + 1 else 1e-12 / size**4
    return _by_squaring(matrix, start, generations, summed, negligible)


def lifetime_visits(matrix: Matrix, start: Array) -> Array:
    """The expected generations spent in each segregating state. The last entry is instead the chance of fixation."""
    visits = accumulator(matrix)(start, forward=True)
    reaches = np.flatnonzero(matrix.first + np.diff(matrix.bounds) == len(start))
    visits[-1] = visits[reaches] @ matrix.entries[matrix.bounds[reaches + 1] - 1]
    return visits
