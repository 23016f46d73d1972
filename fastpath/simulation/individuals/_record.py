"""What is noted of one replicate, whichever way its individuals are kept."""

import math
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_borrowing
from fastpath.simulation._blocks import DONE, STOP
from fastpath.simulation._process import Process
from fastpath.simulation._sites import (
    COPIES,
    EFFECT,
    LOST,
    MEAN,
    RANK,
    VARIANCE,
    census,
    offer_as_oldest,
    size_in,
    tally_fixed,
)
from fastpath.simulation.individuals._fitness import STERILE, fill_log_fitness, greatest
from fastpath.simulation.individuals._rules import Rules, is_truncated, kept_of
from reference.model.runs import QUANTITIES, REACHED

GENIC_VARIANCE, GRADIENT, LOG_FITNESS_VARIANCE, LOG_FITNESS = range(len(QUANTITIES), len(QUANTITIES) + 4)
RANKS, FREQUENCIES = range(2)  # These are the rows of `Record.oldest`.


class Record(NamedTuple):
    """Unless `target` is NaN, the run ends when its mean reaches that, or else in the one recorded generation."""

    generations: Counts
    target: float
    censuses: Array  # by recorded generation and quantity
    followed: Array  # by recorded generation and rank
    first_frequencies: Array  # by rank: the frequency now
    oldest: Array  # the ranks, and the frequencies, of the oldest new mutations present
    end: Array  # the generation in which the run ended, and whether it reached the target
    control: Array
    progress: tuple[float, float]  # the share of the block that was done before, and this replicate's share


class Classes(NamedTuple):
    """The individuals of a generation, or its clones. Values and phenotypes leave out the fixed sites."""

    counts: Array  # empty if each class is one individual
    values: Array
    phenotypes: Array
    weights: Array  # in proportion to the expected offspring of the whole class


@jit_borrowing
def fixed_value(process: Process, tallies: Array) -> float:
    return process.ploidy * tallies[MEAN, 0] / process.size


@jit_borrowing
def retire(
    process: Process, record: Record, generation: int, sites: Array, site: int, is_fixed: bool, tallies: Array
) -> None:
    """Tally a site that is lost or fixed. What happens until generation 0 counts for nothing."""
    if generation > 0:
        if 0 <= sites[RANK, site] < len(record.first_frequencies):
            record.first_frequencies[int(sites[RANK, site])] = 1.0 if is_fixed else 0.0
        if is_fixed:
            tally_fixed(process.size, sites, site, tallies)
            offer_as_oldest(record.oldest[RANKS], record.oldest[FREQUENCIES], sites[RANK, site], 1.0)
        else:
            tallies[LOST, 0] += 1


@jit_borrowing
def next_generation(process: Process, record: Record, start: int, generation: int, row: int, varies: bool) -> int:
    """The generation to simulate next, which is beyond the last recorded one if the run is over."""
    before, share = record.progress
    record.control[DONE] = before + share * (generation - start) / (record.generations[-1] + 1 - start)
    if row == len(record.generations) or record.control[STOP] != 0:
        return record.generations[-1] + 1
    # Without mutation and variation nothing changes, so the run skips to its next census.
    if not varies and process.theta == 0:
        return record.generations[row]
    return generation + 1


@jit_borrowing
def needs_census(record: Record, generation: int, row: int, mean: float) -> bool:
    """`mean` may be off by rounding, so it only tells whether the target could be reached."""
    towards_target = -mean if record.target < 0 else mean
    could_reach = towards_target >= abs(record.target) * (1 - 1e-9) - 1e-12
    return generation == 0 or generation == record.generations[row] or (generation > 0 and could_reach)


@jit
def _moments(counts: Array, values: Array) -> tuple[float, float]:
    """The mean and the variance. They are summed from the first value, so that equal values have no variance."""
    total, first, second = 0.0, 0.0, 0.0
    for one in range(len(values)):
        count = counts[one] if len(counts) else 1.0
        total += count
        first += count * (values[one] - values[0])
    for one in range(len(values)):
        count = counts[one] if len(counts) else 1.0
        second += count * (values[one] - values[0] - first / total) ** 2
    return values[0] + first / total, second / total


@jit
def _of_fitness(counts: Array, logarithms: Array) -> tuple[float, float]:
    """The logarithm of the mean fitness, and the variance of log fitness, or with sterile individuals ln(1 + CV²)."""
    top, some_are_sterile = greatest(logarithms), False
    # These are the relative fitnesses less 1, which keep their digits under weak selection.
    changes = np.empty(len(logarithms))
    for one in range(len(logarithms)):
        changes[one] = math.expm1(logarithms[one] - top)
        some_are_sterile |= logarithms[one] == STERILE
    change, variance = _moments(counts, changes)
    if some_are_sterile:
        variance = math.log1p(variance / (1 + change) ** 2)
    else:
        _, variance = _moments(counts, logarithms)
    return top + math.log1p(change), variance


@jit
def take_census(
    process: Process,
    rules: Rules,
    record: Record,
    generation: int,
    row: int,
    sites: Array,
    live: int,
    tallies: Array,
    classes: Classes,
) -> int:
    """The sites' copies and homozygotes must be up to date. Returns the number of recorded generations done."""
    size = size_in(process, generation)
    counted = census(process, generation, sites, live, tallies)[:, 0]
    towards_target = -counted[MEAN] if record.target < 0 else counted[MEAN]
    reached = towards_target >= abs(record.target) * REACHED
    if not (generation == record.generations[row] or reached):
        return row
    result = record.censuses[row]
    for quantity in range(len(counted)):
        result[quantity] = counted[quantity]
    _, genotypic_variance = _moments(classes.counts, classes.values)
    result[VARIANCE] = genotypic_variance
    result[GENIC_VARIANCE] = counted[VARIANCE]
    mean, phenotypic_variance = _moments(classes.counts, classes.phenotypes)
    mean_of_parents, _ = _moments(classes.weights, classes.phenotypes)
    # A variance that is only rounding would give any gradient at all.
    rounding = (2.0**-44 * np.abs(sites[EFFECT, :live]).sum()) ** 2
    result[GRADIENT] = (mean_of_parents - mean) / phenotypic_variance if phenotypic_variance > rounding else 0.0
    if is_truncated(rules, generation):
        individuals = size / process.ploidy
        result[LOG_FITNESS_VARIANCE] = math.log(individuals / kept_of(rules, individuals))
        result[LOG_FITNESS] = -result[LOG_FITNESS_VARIANCE]
    else:
        logarithms = np.empty(len(classes.phenotypes))
        fixed = fixed_value(process, tallies)
        constant = fill_log_fitness(process, rules, generation, fixed, mean, classes.phenotypes, logarithms)
        log_mean, result[LOG_FITNESS_VARIANCE] = _of_fitness(classes.counts, logarithms)
        result[LOG_FITNESS] = constant + log_mean
    for site in range(live):
        frequency = sites[COPIES, site] / size
        if 0 <= sites[RANK, site] < len(record.first_frequencies):
            record.first_frequencies[int(sites[RANK, site])] = frequency
        offer_as_oldest(record.oldest[RANKS], record.oldest[FREQUENCIES], sites[RANK, site], frequency)
    for rank in range(len(record.first_frequencies)):
        record.followed[row, rank] = record.first_frequencies[rank]
    record.end[0] = generation
    record.end[1] = 1.0 if reached else 0.0
    return row + 1
