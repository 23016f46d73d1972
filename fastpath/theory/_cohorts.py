"""The integrals over a mutation's age in (4.14) and (4.15), and the sum in (5.5), for one effect.

A *cell* is the span of ages that round to one whole generation. Survival is constant within it, so its integral has a
closed form. These integrals vary smoothly with age, so a long block of cells is summed from a few of them.
"""

import math

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath.theory._doubling import build_doublings, chebyshev, survival_at
from fastpath.theory._exp1 import moment_integral
from fastpath.theory._offspring import Law, survive_once_more
from fastpath.theory._summation import SHORTEST_LEVEL, TERMS, block_rules

SURVIVAL = -1  # This `kind`, in addition to the moments of _exp1, counts the surviving mutations of each age.


@jit
def _cells(kind: int, size: float, log_fitness: float, survival: float, first: int, end: float) -> float:
    """The integral from the start of cell `first` to the age `end`, over which the survival probability is constant."""
    if kind == SURVIVAL:
        return survival * (np.rint(end) - first + 1)
    start = max(first - 0.5, 0.0)
    log_a = math.log(size * survival) - log_fitness * start
    return survival * moment_integral(kind, log_a, log_fitness, end - start)


@jit
def _whole_cell(kind: int, size: float, log_fitness: float, survival: float, cell: int) -> float:
    return survival if kind == SURVIVAL else _cells(kind, size, log_fitness, survival, cell, cell + 0.5)


@jit
def _one_effect(
    kind: int, law: Law, size: float, log_fitness: float, times: Array, offsets: Counts, to_series: Array
) -> Array:
    """The sums for one fitness. Cells are added singly at first, then in blocks, and at once when survival settles."""
    doublings = build_doublings(law, log_fitness, 2 * times[-1] + 2)
    sums = np.empty(len(times))
    series = np.empty(TERMS + 1)
    row = 0  # the first of the times that has no sum yet
    cell = 0
    total = 0.0  # over the cells before `cell`
    survival = 1.0
    while row < len(times) and cell < doublings.settled:
        # For its cells to vary smoothly, a block is no longer than the age at which it starts, or than the time in
        # which the frequency parameter a falls e²-fold.
        level = int(math.log2(max(min(cell, 2 / log_fitness), 1.0)))
        if level < SHORTEST_LEVEL:
            while row < len(times) and np.rint(times[row]) == cell:
                sums[row] = total + _cells(kind, size, log_fitness, survival, cell, times[row])
                row += 1
            total += _whole_cell(kind, size, log_fitness, survival, cell)
            survival = survive_once_more(law, log_fitness, survival)
            cell += 1
            continue
        length = 1 << level
        series[:] = 0
        for node in range(TERMS):
            age = cell + offsets[level, node]
            term = _whole_cell(kind, size, log_fitness, survival_at(law, log_fitness, doublings, age), age)
            for degree in range(TERMS + 1):
                series[degree] += to_series[level, degree, node] * term
        while row < len(times) and np.rint(times[row]) < cell + length:
            age = int(np.rint(times[row]))
            if kind == SURVIVAL:  # The sum (5.5) counts its last cell in full, whereas an integral ends inside it.
                sums[row] = total + chebyshev(series, 2 * (age + 1 - cell) / length - 1)
            else:
                last_survival = survival_at(law, log_fitness, doublings, age)
                last_cell = _cells(kind, size, log_fitness, last_survival, age, times[row])
                sums[row] = total + chebyshev(series, 2 * (age - cell) / length - 1) + last_cell
            row += 1
        total += series.sum()  # Every Chebyshev polynomial is 1 at the end of the block.
        cell += length
    for late in range(row, len(times)):
        sums[late] = total + _cells(kind, size, log_fitness, doublings.ultimate, cell, times[late])
    return sums


def cohort_sums(kind: int, law: Law, size: float, log_fitness: Array, times: Array) -> Array:
    """The integrals or sums over ages, with a row for each fitness and a column for each of the ascending `times`."""
    offsets, to_series = block_rules()
    return np.array([_one_effect(kind, law, float(size), x, times, offsets, to_series) for x in log_fitness])
