"""Transition matrices, stored as one run of neighbouring columns for each row."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fastpath._numerics.binomial import log_binomial
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath.exact._grid import Grid, is_whole

# A binomial's tails are cut off where they are e^−depth of its peak. Beyond SHALLOW they are negligible in a sum, and
# beyond DEEP a double underflows.
SHALLOW, DEEP = 60.0, 745.0
DEEP_UP_TO = 2000  # The whole chain can afford DEEP binomials up to this many gene copies.


class Matrix(NamedTuple):
    first: Counts  # by row: its first column
    bounds: Counts  # row i is entries[bounds[i] : bounds[i + 1]]
    entries: Array


class Step(NamedTuple):
    """The binomial distribution of the next generation's number of mutant copies.

    Its mean is also kept as anchor + shift, where the anchor is the present count, 0 or `size`, whichever is nearest. A
    count's distance from the mean then keeps its digits in a huge population.
    """

    size: float
    mean: float
    mean_residents: float
    anchor: float
    shift: float


@jit
def step_from(size: float, copies: float, log_fitness: float) -> Step:
    # The less fit allele is weighted down, as weighting the fitter one up might overflow. The cap on the exponent keeps
    # the weight from underflowing.
    weight = math.exp(-min(abs(log_fitness), 690.0))
    mutants, residents = copies, size - copies
    if log_fitness > 0:
        residents *= weight
    else:
        mutants *= weight
    total = mutants + residents
    mean, mean_residents = size * mutants / total, size * residents / total
    shift = math.copysign(copies * (size - copies) * math.expm1(-abs(log_fitness)) / total, log_fitness)
    if abs(shift) < min(mean, mean_residents):
        return Step(size, mean, mean_residents, copies, shift)
    if mean < mean_residents:
        return Step(size, mean, mean_residents, 0.0, mean)
    return Step(size, mean, mean_residents, size, -mean_residents)


@jit
def log_probability(step: Step, count: float) -> float:
    return log_binomial(count, step.size, step.mean, step.mean_residents, (count - step.anchor) - step.shift)


@jit
def stride_at(grid: Grid, count: float) -> float:
    """The step between the counts at which a binomial around `count` is evaluated.

    For a wide binomial it is a third of the standard deviation, at which the error of the sum is below rounding.
    """
    if len(grid.first) == 0:
        return 1.0
    return max(np.floor(math.sqrt(count * (grid.size - count) / grid.size) / 3), 1.0)


@jit
def empty_matrix(rows: int) -> Matrix:
    return Matrix(np.zeros(rows, np.int64), np.zeros(rows + 1, np.int64), np.empty(64 * rows))


@jit
def with_row(matrix: Matrix, index: int, row: Array, low: int, high: int) -> Matrix:
    """Append row[low:high] to the matrix, scaled to sum to 1, and clear `row` so that it can be used again."""
    start = matrix.bounds[index]
    entries = matrix.entries
    if start + high - low > len(entries):
        entries = np.concatenate((entries, np.empty(len(entries) // 2 + high - low)))
    total = row[low:high].sum()
    for column in range(low, high):
        entries[start + column - low] = row[column] / total
        row[column] = 0
    matrix.first[index] = low
    matrix.bounds[index + 1] = start + high - low
    return Matrix(matrix.first, matrix.bounds, entries)


def depth_for(grid: Grid) -> float:
    return DEEP if is_whole(grid) and grid.size <= DEEP_UP_TO else SHALLOW


def positions(matrix: Matrix) -> tuple[Counts, Counts, Array]:
    """The row, column and value of every entry."""
    lengths = np.diff(matrix.bounds)
    rows = np.repeat(np.arange(len(lengths)), lengths)
    columns = np.arange(matrix.bounds[-1]) + np.repeat(matrix.first - matrix.bounds[:-1], lengths)
    return rows, columns, matrix.entries[: matrix.bounds[-1]]


def accumulator(matrix: Matrix) -> Callable[..., Array]:
    """The solver of (I − Q)·v = r over the states that are not absorbing.

    Its vectors span all states, and the solution is 0 at both ends.
    """
    from scipy import sparse
    from scipy.sparse.linalg import splu

    states = len(matrix.first)
    rows, columns, values = positions(matrix)
    moves = sparse.csr_array((np.where(rows == columns, 0, values), columns, matrix.bounds), shape=(states, states))
    # In a huge population the chance to stay in a state is 1 to many digits. So the chance to leave, 1 − Q[i, i], is
    # summed from the other entries, as subtracting would lose its digits.
    leaving = moves.sum(axis=1)[1:-1]
    system = sparse.eye_array(states - 2) - sparse.diags_array(1 / leaving) @ moves[1:-1, 1:-1]
    factors = splu(system.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0.01)

    def solve(right: Array) -> Array:
        return np.concatenate([[0], factors.solve(right[1:-1] / leaving), [0]])

    return solve
