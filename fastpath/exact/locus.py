"""Exact Wright-Fisher results for one locus."""

import dataclasses
import functools
import math

import numpy as np

from fastpath._runtime.arrays import Array, Counts, Numbers, by_sorted_chunks, formula
from fastpath.exact._accuracy import ROUNDING, drop_unresolved, most_accurate
from fastpath.exact._chains import Chain, Terms, WholeChain, refined
from fastpath.exact._conditioning import loss_statistics
from fastpath.exact._grid import LARGEST_FALLBACK, Grid, grid_pairs
from fastpath.exact._selection import Force
from fastpath.exact._timeline import Epoch, Regime, locus_epochs
from reference.model import AccuracyError, History, InputError
from reference.model.domains import GENE_COPIES
from reference.model.exact import TOLERANCE, Absorbed, Absorption, check_accuracy, check_copies, check_locus_history

_LOG_UNDERFLOW = -746
_LONGEST_HISTORY = 10**6
_GENERATIONS_AT_ONCE = 2048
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
    start = copies
    if fixation:
        # The mutant's fixation is the resident's loss.
        force = force.of_resident()
        start = size - copies

    def attempt(grid: Grid, coarser: Grid | None) -> tuple[Array, float]:
        fine = loss_statistics(grid, force, start)
        coarse = fine if coarser is None else loss_statistics(coarser, force, start)
        log_chance, mean, spread = fine
        # A chance that underflows is 0, however wrong its logarithm is.
        weight_of_chance = 1.0 if log_chance > _LOG_UNDERFLOW else 0.0
        error = ROUNDING + (np.abs(fine - coarse) * [weight_of_chance, 1 / mean, 1 / mean]).max()
        return np.array([np.exp(log_chance), mean, spread, error]), error

    return most_accurate((attempt(*pair) for pair in grid_pairs(int(size), chain)), tolerance)


def _ends(x: Array, rest: Array) -> Array:
    """Whether a state is loss, and whether it is fixation. Only the first state with x = 0 is in use."""
    return np.column_stack([np.arange(len(x)) == 0, rest == 0]).astype(float)


def _follow(
    chain: Chain, force: Force, size: int, copies: float, epochs: list[Epoch], generations: Counts
) -> tuple[Array, Array]:
    """The state after the epochs, and the chances of loss and of fixation by each of the `generations`."""
    batch = chain.batch(np.array([force.log_fitness]), force.dominance)
    batch.follows_rare_fates = True
    start = chain.points(size, np.array([copies]))
    state, seen = chain.follow(batch, epochs, start[None], generations, Terms(2, _ends))
    return state[0, 0], seen[0, 0]


def _fates_through(history: History, force: Force, size: int, copies: float, chain: str, tolerance: float) -> Array:
    """The fields of an Absorption. Each generation is followed until the history ends, and the rest is solved for."""
    last = max(history.generations[-1], 0)
    if last > _LONGEST_HISTORY:
        raise InputError(
            f"for the times of a fate, a history must end by generation {_LONGEST_HISTORY:,}; got {last:,}."
        )
    epochs = locus_epochs(size, history, last)
    times = np.arange(last + 1)
    final_size = epochs[-1].next_size if epochs else size
    lasting = Epoch(last, steps=1, size=final_size, next_size=final_size, regime=Regime(selection=1.0), influx=0.0)

    def fields(chosen: Chain) -> Array:
        """A row for fixation and one for loss, each with its chance and the mean and standard deviation of its time."""
        state, ended = _follow(chosen, force, size, copies, epochs, times)
        # A fate's moments sum 1, t and t² over the times t at which it can come about, weighted by their chances.
        moments_within = (times ** np.arange(3.0)[:, None]) @ np.diff(ended, axis=0, prepend=0)
        batch = chosen.batch(np.array([force.log_fitness]), force.dominance)
        ends = _ends(*chosen.frequencies(final_size))
        segregating = 1 - ends.sum(axis=1)
        # Solving once, twice and three times gives the sums of 1, n and n(n + 1)/2 over an end after n more steps.
        solved = []
        for _ in range(3):
            state = batch.visits(lasting, 0, state * segregating)
            solved.append(state @ ends)
        # With t = last + n, these rows make 1, t and t² of those three.
        to_moments = np.array([[1, 0, 0], [last, 1, 0], [last**2, 2 * last - 1, 2.0]])
        chance, first, second = moments_within + to_moments @ solved
        mean = first / chance
        loss, fixation = np.column_stack([chance, mean, np.sqrt(np.abs(second / chance - mean**2))])
        return np.array([fixation, loss])

    def attempt(finer: Chain, coarser: Chain | None) -> tuple[Array, float]:
        if coarser:
            fine = fields(finer)
            chance, mean, _ = np.abs(fine).T
            error = ROUNDING + (np.abs(fine - fields(coarser)) / np.column_stack([chance, mean, mean])).max()
        else:
            # A rare fate comes about through the far tails of the binomials.
            fine = fields(WholeChain(deep_until=LARGEST_FALLBACK))
            chance, _, _ = np.abs(fine).T
            largest = max([size, *(epoch.next_size for epoch in epochs)])
            dropped = _UNDERFLOWED if largest <= LARGEST_FALLBACK else _CUT_OFF
            error = ROUNDING + dropped / chance.min()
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

    def both_fates(advantage: float, size: float, start: float, dominance: float) -> Array:
        checked_history = check_locus_history(history, size)
        if checked_history:
            check_copies(start, size)
            force = Force(math.log1p(advantage), dominance)
            return _fates_through(checked_history, force, int(size), start, chain, tolerance)
        *fixation, fixation_error = fate(True, advantage, size, start, dominance, chain=chain, tolerance=tolerance)
        *loss, loss_error = fate(False, advantage, size, start, dominance, chain=chain, tolerance=tolerance)
        return np.array([*fixation, *loss, max(fixation_error, loss_error)])

    cases = np.column_stack([advantage, population_size, copies, dominance]).tolist()
    rows = np.array([both_fates(*case) for case in cases])
    return Absorption(*rows.reshape(len(cases), len(dataclasses.fields(Absorption))).T)


def _absorbed(
    force: Force, size: int, copies: float, history: History | None, chain: str, tolerance: float, generations: Array
) -> Array:
    ages = generations.astype(np.int64)
    epochs = locus_epochs(size, history, int(ages[-1]))

    def attempt(finer: Chain, coarser: Chain | None) -> tuple[Array, float]:
        _, fine = _follow(finer, force, size, copies, epochs, ages)
        gaps = ROUNDING * np.abs(fine)
        if coarser:
            _, coarse = _follow(coarser, force, size, copies, epochs, ages)
            gaps += np.abs(fine - coarse)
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
    cases, case_of_row = np.unique(loci, axis=0, return_inverse=True)
    fields = np.empty((len(generation), len(dataclasses.fields(Absorbed))))
    for case, (own_advantage, size, start, own_dominance) in enumerate(cases.tolist()):
        check_copies(start, size)
        force = Force(math.log1p(own_advantage), own_dominance)
        checked_history = check_locus_history(history, size)
        absorbed_by = functools.partial(_absorbed, force, int(size), start, checked_history, chain, tolerance)
        rows = case_of_row.ravel() == case
        fields[rows] = by_sorted_chunks(absorbed_by, generation[rows], _GENERATIONS_AT_ONCE)
    return Absorbed(*fields.T)
