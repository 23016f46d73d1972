"""Exact Wright-Fisher results for one locus."""

import functools
import math

import numpy as np

from fastpath._runtime.arrays import Array, Counts, Numbers, by_sorted_chunks, formula
from fastpath.exact._accuracy import ROUNDING, drop_unresolved, most_accurate
from fastpath.exact._chains import LARGEST_FALLBACK, Chain, Terms, WholeChain, refined
from fastpath.exact._conditioning import loss_statistics
from fastpath.exact._grid import Grid, grid_pairs
from fastpath.exact._selection import Force
from fastpath.exact._timeline import Epoch, Regime, locus_epochs
from reference.model import AccuracyError, History, InputError
from reference.model.domains import GENE_COPIES
from reference.model.exact import TOLERANCE, Absorbed, Absorption, check_accuracy, check_copies, check_locus_history

_LOG_UNDERFLOW = -746
_LONGEST_HISTORY = 10**6
# The whole chain loses up to this much of a fate's chance to underflow, and where its binomials are cut off.
_UNDERFLOWED, _CUT_OFF = 1e-303, 1e-22


def fate(
    fixation: bool,
    advantage: float,
    size: float,
    copies: float,
    dominance: float = 0.5,
    *,
    chain: str,
    tolerance: float,
) -> Array:
    """One fate's probability, the mean and standard deviation of its time, and their error."""
    check_copies(copies, size)
    force = Force(math.log1p(advantage), dominance)
    force, start = (force.of_resident(), size - copies) if fixation else (force, copies)

    def attempt(grid: Grid, coarser: Grid | None) -> tuple[Array, float]:
        log_chance, mean, spread = fine = loss_statistics(grid, force, start)
        gaps = np.abs(fine - (fine if coarser is None else loss_statistics(coarser, force, start)))
        error = ROUNDING + (gaps * [log_chance > _LOG_UNDERFLOW, 1 / mean, 1 / mean]).max()
        return np.array([np.exp(log_chance), mean, spread, error]), error

    return most_accurate((attempt(*pair) for pair in grid_pairs(int(size), chain)), tolerance)


def _ends(x: Array, rest: Array) -> Array:
    """Whether a state is loss, and whether it is fixation. Only the first state with x = 0 is in use."""
    return np.column_stack([np.arange(len(x)) == 0, rest == 0]).astype(float)


def _follow(
    chain: Chain, force: Force, size: int, copies: float, epochs: list[Epoch], generations: Counts
) -> tuple[Array, Array]:
    """The state after the epochs, and the chances of loss and of fixation by each of the `generations`."""
    batch, start = chain.batch(np.array([force.log_fitness]), force.dominance), chain.points(size, np.array([copies]))
    state, seen = chain.follow(batch, epochs, start[None], generations, Terms(2, _ends))
    return state[0, 0], seen[0, 0]


def _fates_through(history: History, force: Force, size: int, copies: float, chain: str, tolerance: float) -> Array:
    """The fields of an Absorption. Each generation is followed until the history ends, and the rest is solved for."""
    if (last := max(history.generations[-1], 0)) > _LONGEST_HISTORY:
        raise InputError(
            f"for the times of a fate, a history must end by generation {_LONGEST_HISTORY:,}; got {last:,}."
        )
    epochs, times = locus_epochs(size, history, last), np.arange(last + 1)
    final = epochs[-1].next_size if epochs else size

    def fields(chosen: Chain) -> Array:
        state, ended = _follow(chosen, force, size, copies, epochs, times)
        sums = (times ** np.arange(3.0)[:, None]) @ np.diff(ended, axis=0, prepend=0)
        batch, ends = chosen.batch(np.array([force.log_fitness]), force.dominance), _ends(*chosen.frequencies(final))
        # Solving once, twice and three times gives the sums of 1, n and n(n + 1)/2 over an end after n more steps.
        solved = []
        for _ in range(3):
            state = batch.visits(Epoch(last, 1, final, final, Regime(1.0), 0.0), 0, state * (1 - ends.sum(axis=1)))
            solved.append(state @ ends)
        chance, first, second = sums + np.array([[1, 0, 0], [last, 1, 0], [last**2, 2 * last - 1, 2.0]]) @ solved
        mean = first / chance
        return np.column_stack([chance, mean, np.sqrt(np.abs(second / chance - mean**2))])[::-1]

    def attempt(finer: Chain, coarser: Chain | None) -> tuple[Array, float]:
        if coarser:
            fine = fields(finer)
            error = ROUNDING + (np.abs(fine - fields(coarser)) / np.abs(fine[:, [0, 1, 1]])).max()
        else:
            # A rare fate comes about through the far tails of the binomials.
            fine, largest = fields(WholeChain(LARGEST_FALLBACK)), max([size, *(epoch.next_size for epoch in epochs)])
            error = ROUNDING + (_UNDERFLOWED if largest <= LARGEST_FALLBACK else _CUT_OFF) / np.abs(fine[:, 0]).min()
        return np.append(fine, error), error

    try:
        return refined(size, epochs, chain, tolerance, attempt)
    except AccuracyError as error:
        raise AccuracyError(
            "one of the two fates is too rare for its time to be found under a history. Leave the history out, or ask "
            "for the chances of loss and fixation by given generations."
        ) from error


@formula(population_size=GENE_COPIES)
def exact_absorption(
    advantage: Numbers,
    population_size: Numbers,
    copies: Numbers = 1,
    *,
    dominance: Numbers = 0.5,
    history: History | None = None,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
) -> Absorption:
    """The error of a standard deviation is relative to the mean of that time. With a history, a fate that is rarer than
    about 1e-6 of its neutral chance can be resolved only up to 5000 gene copies, and if its chance exceeds 1e-295.
    """
    check_accuracy(chain, tolerance)

    def both(gain: float, size: float, start: float, dominant: float) -> Array:
        if changing := check_locus_history(history, size):
            check_copies(start, size)
            return _fates_through(changing, Force(math.log1p(gain), dominant), int(size), start, chain, tolerance)
        fixation, loss = (
            fate(end, gain, size, start, dominant, chain=chain, tolerance=tolerance) for end in (True, False)
        )
        return np.array([*fixation[:3], *loss[:3], max(fixation[3], loss[3])])

    cases = np.column_stack([advantage, population_size, copies, dominance]).tolist()
    return Absorption(*np.array([both(*case) for case in cases]).reshape(-1, 7).T)


def _absorbed(
    force: Force, size: int, copies: float, history: History | None, chain: str, tolerance: float, generations: Array
) -> Array:
    ages = generations.astype(np.int64)
    epochs = locus_epochs(size, history, int(ages[-1]))

    def attempt(finer: Chain, coarser: Chain | None) -> tuple[Array, float]:
        fine, *coarse = (_follow(one, force, size, copies, epochs, ages)[1] for one in (finer, coarser) if one)
        gaps = ROUNDING * np.abs(fine) + (np.abs(fine - coarse[0]) if coarse else 0)
        kept = np.minimum(drop_unresolved(fine, gaps, np.array(tolerance / 2)), 1)
        error = (gaps + np.abs(kept - fine)).max(axis=1)
        return np.column_stack([kept, error]), error.max()

    return refined(size, epochs, chain, tolerance, attempt)


@formula(population_size=GENE_COPIES)
def absorption_by_generation(
    generation: Numbers,
    advantage: Numbers,
    population_size: Numbers,
    copies: Numbers = 1,
    *,
    dominance: Numbers = 0.5,
    history: History | None = None,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
) -> Absorbed:
    """A probability that is within the tolerance of 0 and has fewer than three known digits is given as 0.
    `copy_number_distribution` resolves it.
    """
    check_accuracy(chain, tolerance)
    loci = np.column_stack([advantage, population_size, copies, dominance])
    cases, member = np.unique(loci, axis=0, return_inverse=True)
    fields = np.empty((len(generation), 3))
    for index, (gain, size, start, dominant) in enumerate(cases.tolist()):
        check_copies(start, size)
        rows, force = member.ravel() == index, Force(math.log1p(gain), dominant)
        at = functools.partial(_absorbed, force, int(size), start, check_locus_history(history, size), chain, tolerance)
        fields[rows] = by_sorted_chunks(at, generation[rows], 2048)
    return Absorbed(*fields.T)
