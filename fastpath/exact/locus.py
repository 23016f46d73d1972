"""Exact Wright-Fisher results for one locus."""

import functools
import math

import numpy as np

from fastpath._runtime.arrays import Array, by_sorted_chunks, formula
from fastpath.exact._conditioning import loss_statistics
from fastpath.exact._grid import ROUNDING, Grid, point_mass, refine
from fastpath.exact._propagation import propagate
from fastpath.exact._sites import drop_unresolved
from fastpath.exact._transitions import transitions
from reference.model.domains import GENE_COPIES
from reference.model.exact import TOLERANCE, Absorbed, Absorption, check_accuracy, check_copies

_LOG_UNDERFLOW = -746


def fate(fixation: bool, advantage: float, size: float, copies: float, *, chain: str, tolerance: float) -> Array:
    """One fate's probability, the mean and standard deviation of its time, and their error."""
    check_copies(copies, size)
    log_fitness, start = (-math.log1p(advantage), size - copies) if fixation else (math.log1p(advantage), copies)

    def attempt(grid: Grid, coarser: Grid | None) -> tuple[Array, float]:
        log_chance, mean, spread = fine = loss_statistics(grid, log_fitness, start)
        gaps = np.abs(fine - (fine if coarser is None else loss_statistics(coarser, log_fitness, start)))
        error = ROUNDING + (gaps * [log_chance > _LOG_UNDERFLOW, 1 / mean, 1 / mean]).max()
        return np.array([np.exp(log_chance), mean, spread, error]), error

    return refine(int(size), chain, tolerance, attempt)


@formula(population_size=GENE_COPIES)
def exact_absorption(
    advantage: Array,
    population_size: Array,
    copies: Array | int = 1,
    *,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
) -> Absorption:
    """The error of a standard deviation is relative to the mean of that time."""
    check_accuracy(chain, tolerance)
    cases = np.column_stack([advantage, population_size, copies]).tolist()
    fixation, loss = (
        np.array([fate(fixing, *case, chain=chain, tolerance=tolerance) for case in cases]).reshape(-1, 4).T
        for fixing in (True, False)
    )
    return Absorption(*np.vstack([fixation[:3], loss[:3], np.maximum(fixation[3], loss[3])]))


def _absorbed(advantage: float, size: float, copies: float, chain: str, tolerance: float, generations: Array) -> Array:
    log_fitness, ages = math.log1p(advantage), generations.astype(np.int64)

    def ends(grid: Grid) -> Array:
        matrix, start = transitions(grid, log_fitness), point_mass(grid, copies)
        return propagate(matrix, start, ages, summed=False, size=size, log_fitness=log_fitness)[:, [0, -1]]

    def attempt(grid: Grid, coarser: Grid | None) -> tuple[Array, float]:
        fine = ends(grid)
        gaps = ROUNDING * np.abs(fine) + (0 if coarser is None else np.abs(fine - ends(coarser)))
        kept = np.minimum(drop_unresolved(fine, gaps, np.array(tolerance / 2)), 1)
        error = (gaps + np.abs(kept - fine)).max(axis=1)
        return np.column_stack([kept, error]), error.max()

    return refine(int(size), chain, tolerance, attempt)


@formula(population_size=GENE_COPIES)
def absorption_by_generation(
    generation: Array,
    advantage: Array,
    population_size: Array,
    copies: Array | int = 1,
    *,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
) -> Absorbed:
    """A probability that is within the tolerance of 0 and has fewer than three known digits is given as 0.
    `copy_number_distribution` resolves it.
    """
    check_accuracy(chain, tolerance)
    cases, member = np.unique(np.column_stack([advantage, population_size, copies]), axis=0, return_inverse=True)
    fields = np.empty((len(generation), 3))
    for index, (gain, size, start) in enumerate(cases.tolist()):
        check_copies(start, size)
        rows = member.ravel() == index
        at = functools.partial(_absorbed, gain, size, start, chain, tolerance)
        fields[rows] = by_sorted_chunks(at, generation[rows], 2048)
    return Absorbed(*fields.T)
