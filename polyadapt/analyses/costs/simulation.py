"""The time that one simulated replicate takes, by whichever simulator the model gets."""

import math

from polyadapt.analyses.costs.mutations import Typical, mean_square, typical_mutations
from polyadapt.analyses.costs.sites import (
    DISTANT_PAST,
    Stretch,
    earlier_advantage,
    gradient,
    stretches,
    variance_of_variants,
)
from reference.model import Equal, Model, Neutral, Recombining, Truncation
from reference.model.single_effects import sampled

# Independent sites. The first four are for each generation.
_PER_SITE = 13e-9
_PER_DOMINANT_SITE = 2e-9
_PER_GENERATION = 1.2e-9
_PER_BLOCK_GENERATION = 550e-9
_PER_MUTATION = 160e-9
_PER_CENSUS = 11e-9
_PER_BLOCK = 660e-6
# Drawing standing variation.
_PER_STANDING_SITE = 290e-9
_PER_TABLE = 0.2
_PER_TABLE_ROW = 0.022
_PER_WHOLE_TABLE_ROW = 0.08
_MOST_COPIES_OF_WHOLE_TABLE = 400  # The whole chain serves populations up to this size.
# Real individuals of either kind.
_PER_REPLICATE = 100e-6
_PER_GENERATION_OF_INDIVIDUALS = 1.5e-6
_PER_CENSUS_OF_INDIVIDUALS = 3.3e-6
_SPENT = 0.05  # With fewer sites than this and no mutation, most runs are over.
# Rows of bits, in each generation. A word is 64 sites of one gene copy.
_PER_INDIVIDUAL = 12e-9
_PER_NOISE = 1.7e-9
_PER_RANKING = 12e-9
_PER_WORD = 2.6e-9
_PER_MEIOSIS = 6e-9
_PER_LOOKUP = 3.8e-9
_PER_SITE_OF_INDIVIDUALS = 160e-9
_PER_SCATTER = 1.5e-9
_IDLE = 0.33  # the share of the work that is left while nothing segregates
_CACHED_COPIES = 58_000  # Beyond so many, the rows outgrow the processor's cache.
# The tree of clones.
_PER_CLONE = 18e-9
_PER_GENERATION_OF_CLONES = 0.8e-6
_PER_NEW_CLONE = 130e-9
_PER_FIRST_CLONE = 14e-9
_PER_SPLIT = 70e-9
_LOOSENESS = 0.0025  # This corrects the upper bound on the number of genotypes.


def _independent_sites(model: Model, course: list[Stretch], rows: int, side_by_side: int) -> float:
    per_site = _PER_SITE
    if any(part.dominance != 0.5 for part in model.components) or model.dominance != 0.5:
        per_site += _PER_DOMINANT_SITE
    overhead = _PER_GENERATION + _PER_BLOCK_GENERATION / side_by_side
    seconds = sum(
        stretch.length * (overhead + per_site * stretch.sites + _PER_MUTATION * stretch.theta) for stretch in course
    )
    return seconds + rows * (_PER_CENSUS + _PER_SITE / 2 * course[-1].sites)


def _standing_theta(model: Model, course: list[Stretch]) -> float:
    """The Θ that the common variation at the start of the individuals reflects."""
    first = course[0]
    if not model.standing:
        return 0.0
    return first.theta + (first.older_theta - first.theta) * math.exp(-first.since_change / first.copies)


def _bit_rows(model: Model, course: list[Stretch]) -> float:
    per_individual, per_word = _PER_INDIVIDUAL, _PER_WORD
    if model.environmental_variance:
        per_individual += _PER_NOISE
    if isinstance(model.fitness, Truncation):
        per_individual += _PER_RANKING
    if isinstance(model.genome, Recombining):
        per_word += _PER_MEIOSIS
    if not (isinstance(model.effects, Equal) and model.variants is None):
        per_word += _PER_LOOKUP
    # A common variant is handed out in a pass over all copies, and a rare one by trial.
    variants = len(model.variants.effects) if model.variants else 0
    seconds = _PER_SCATTER * course[0].copies * (variants + 4 * _standing_theta(model, course))
    for stretch in course:
        copies, sites = stretch.copies, stretch.sites
        per_copy = per_individual / model.ploidy + per_word * (0.5 + sites / 64)
        slowing = (1 + copies / _CACHED_COPIES) ** 0.3
        # No parents are drawn while nothing segregates.
        busy = 1 - (1 - _IDLE) * math.exp(-sites)
        seconds += stretch.length * (copies * per_copy * slowing * busy + _PER_SITE_OF_INDIVIDUALS * sites)
    return seconds


def _genotypes(model: Model, mutations: list[Typical], theta: float, individuals: float) -> float:
    """How many genotypes the variation at the start makes among so many individuals.

    A genotype is present if its chance p exceeds 1/N, so their number is below the sum of (Np)^β for any β up to 1.
    The more genotypes there are, the looser that bound is.
    """
    frequencies = sampled(model.variants.frequencies) if model.variants else ()
    repeats = len(model.variants.frequencies) / len(frequencies) if model.variants else 0
    copies = model.gene_copies
    log_bound = math.inf
    for power in (0.15, 0.3, 0.5, 0.75, 1.0):
        of_sites = repeats * sum(math.log(x**power + (1 - x) ** power) for x in frequencies)
        if model.standing:
            for mutation in mutations:
                # The spectrum is 2Θ/x up to the frequency at which selection stops a mutation.
                highest = 1 / (1 - 2 * copies * earlier_advantage(model, mutation, copies))
                gained = max(highest**power - individuals**-power, 0) / power - highest * math.log2(1 + power)
                of_sites += 2 * theta * mutation.share * max(gained, 0)
        log_bound = min(log_bound, power * math.log(individuals) + model.ploidy * of_sites)
    return math.exp(log_bound) / (1 + _LOOSENESS * log_bound**2)


def _clones(model: Model, mutations: list[Typical], course: list[Stretch]) -> float:
    seconds = sum(
        stretch.length * (_PER_GENERATION_OF_CLONES + _PER_CLONE * stretch.sites + _PER_NEW_CLONE * stretch.theta)
        for stretch in course
    )
    if not model.starts_with_variation:
        return seconds
    size = model.population_size
    variance = variance_of_variants(model)
    theta = _standing_theta(model, course)
    if isinstance(model.standing, Neutral):
        variance += model.ploidy * theta * mean_square(mutations)
    # Each site of the start splits every clone that there is by then.
    seconds += _PER_SPLIT * course[0].sites * _genotypes(model, mutations, theta, size)
    rate = abs(gradient(model, 0, variance)) * math.sqrt(variance)
    for stretch in course:
        # Drift and selection leave the descendants of ever fewer founders.
        after_drift = size / (1 + (stretch.time + model.burn_in) / 2)
        founders = after_drift * math.exp(-min(rate * max(stretch.time, 0), 50))
        seconds += _PER_FIRST_CLONE * stretch.length * _genotypes(model, mutations, theta, max(founders, 1))
    return seconds


def seconds_of_replicate(model: Model, horizon: float, rows: int) -> float:
    from fastpath.simulation.split_runs import block_size_for, follows_clones

    mutations = typical_mutations(model)
    block_size = block_size_for(model)
    course = list(stretches(model, mutations, horizon))
    if not model.theta:  # A run ends once its last variant is lost or fixed.
        first, *later = course
        course = [first, *(stretch for stretch in later if stretch.sites > _SPENT)]
    seconds = _PER_BLOCK / block_size
    if model.standing:
        seconds += _PER_STANDING_SITE * course[0].sites
    if not model.genome:
        return seconds + _independent_sites(model, course, rows, block_size)
    # Sites are independent until the burn-in begins.
    earlier = [stretch for stretch in course if stretch.time < -model.burn_in]
    if earlier:
        seconds += _independent_sites(model, earlier, rows=0, side_by_side=1)
    course = course[len(earlier) :]
    seconds += _PER_REPLICATE + _PER_GENERATION_OF_INDIVIDUALS * sum(stretch.length for stretch in course)
    seconds += _PER_CENSUS_OF_INDIVIDUALS * rows
    if follows_clones(model):
        return seconds + _clones(model, mutations, course)
    return seconds + _bit_rows(model, course)


def seconds_before_replicates(model: Model) -> float:
    """Standing variation is drawn from a table, which has a row for each strength of the selection against it."""
    if not (model.standing and model.theta):
        return 0.0
    copies = model.ploidy * model.size_in(DISTANT_PAST)
    rows = 0.0
    if not isinstance(model.standing, Neutral):
        largest = max(abs(mutation.effect) for mutation in typical_mutations(model))
        rows = 2 + math.log1p(copies * model.standing.strength * largest)
        rows *= len({part.dominance for part in model.components})
    if copies <= _MOST_COPIES_OF_WHOLE_TABLE:
        return _PER_WHOLE_TABLE_ROW * (0.2 + rows) * (copies / _MOST_COPIES_OF_WHOLE_TABLE) ** 1.5
    return (math.log(copies) / 10) ** 2 * (_PER_TABLE + _PER_TABLE_ROW * rows)
