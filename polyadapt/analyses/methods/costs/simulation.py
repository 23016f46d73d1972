"""The time that one simulated replicate takes, by whichever simulator the model gets."""

import math

from polyadapt.analyses.methods.costs.mutations import Typical, mean_square, typical_mutations
from polyadapt.analyses.methods.costs.sites import Stretch, earlier_advantage, gradient, stretches, variance_of_variants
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
_PER_TABLE, _PER_TABLE_ROW, _PER_WHOLE_TABLE_ROW = 0.2, 0.022, 0.08
# Real individuals of either kind.
_PER_REPLICATE = 100e-6
_PER_GENERATION_OF_INDIVIDUALS = 1.5e-6
_PER_CENSUS_OF_INDIVIDUALS = 3.3e-6
_SPENT = 0.05  # With fewer sites than this and no mutation, most runs are over.
# Rows of bits, in each generation. A word is 64 sites of one gene copy.
_PER_INDIVIDUAL, _PER_NOISE, _PER_RANKING = 12e-9, 1.7e-9, 12e-9
_PER_WORD, _PER_MEIOSIS, _PER_LOOKUP = 2.6e-9, 6e-9, 3.8e-9
_PER_SITE_OF_INDIVIDUALS = 160e-9
_PER_SCATTER = 1.5e-9
_IDLE = 0.33  # the share of the work that is left while nothing segregates
_CACHED_COPIES = 58_000  # Beyond so many, the rows outgrow the processor's cache.
# The tree of clones.
_PER_CLONE, _PER_FIRST_CLONE, _PER_SPLIT = 140e-9, 28e-9, 120e-9
_LOOSENESS = 0.0025


def _independent_sites(model: Model, course: list[Stretch], rows: int, side_by_side: int) -> float:
    per_site = _PER_SITE
    if any(part.dominance != 0.5 for part in model.components) or model.dominance != 0.5:
        per_site += _PER_DOMINANT_SITE
    overhead = _PER_GENERATION + _PER_BLOCK_GENERATION / side_by_side
    seconds = sum(one.length * (overhead + per_site * one.sites + _PER_MUTATION * one.theta) for one in course)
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
    for _, length, copies, _, sites, *_ in course:
        each = per_individual / model.ploidy + per_word * (0.5 + sites / 64)
        slowing = (1 + copies / _CACHED_COPIES) ** 0.3
        # No parents are drawn while nothing segregates.
        busy = 1 - (1 - _IDLE) * math.exp(-sites)
        seconds += length * (copies * each * slowing * busy + _PER_SITE_OF_INDIVIDUALS * sites)
    return seconds


def _genotypes(model: Model, mutations: list[Typical], theta: float, individuals: float) -> float:
    """How many genotypes the variation at the start makes among so many individuals.

    A genotype is present if its chance p exceeds 1/N, so their number is below the sum of (Np)^β for any β up to 1.
    That bound is the looser the more there are.
    """
    frequencies = sampled(model.variants.frequencies) if model.variants else ()
    repeats = len(model.variants.frequencies) / len(frequencies) if model.variants else 0
    least = math.inf
    for power in (0.15, 0.3, 0.5, 0.75, 1.0):
        of_sites = repeats * sum(math.log(x**power + (1 - x) ** power) for x in frequencies)
        for one in mutations if model.standing else ():
            # The spectrum is 2Θ/x up to the frequency at which selection stops a mutation.
            highest = 1 / (1 - 2 * model.gene_copies * earlier_advantage(model, one, model.gene_copies))
            gained = max(highest**power - individuals**-power, 0) / power - highest * math.log2(1 + power)
            of_sites += 2 * theta * one.share * max(gained, 0)
        least = min(least, power * math.log(individuals) + model.ploidy * of_sites)
    return math.exp(least) / (1 + _LOOSENESS * least**2)


def _clones(model: Model, mutations: list[Typical], course: list[Stretch]) -> float:
    seconds = _PER_CLONE * sum(one.length * one.sites for one in course)
    if not model.starts_with_variation:
        return seconds
    size, variance, theta = model.population_size, variance_of_variants(model), _standing_theta(model, course)
    if isinstance(model.standing, Neutral):
        variance += model.ploidy * theta * mean_square(mutations)
    # Each site of the start splits every clone that there is by then.
    seconds += _PER_SPLIT * course[0].sites * _genotypes(model, mutations, theta, size)
    rate = abs(gradient(model, 0, variance)) * math.sqrt(variance)
    for one in course:
        # Drift and selection leave the descendants of ever fewer founders.
        founders = size / (1 + (one.time + model.burn_in) / 2) * math.exp(-min(rate * max(one.time, 0), 50))
        seconds += _PER_FIRST_CLONE * one.length * _genotypes(model, mutations, theta, max(founders, 1))
    return seconds


def seconds_of_replicate(model: Model, horizon: float, rows: int) -> float:
    from fastpath.simulation.split_runs import block_size_for, follows_clones

    mutations, block_size = typical_mutations(model), block_size_for(model)
    course = list(stretches(model, mutations, horizon))
    if not model.theta:  # A run ends once its last variant is lost or fixed.
        course = course[:1] + [one for one in course[1:] if one.sites > _SPENT]
    seconds = _PER_BLOCK / block_size
    if model.standing:
        seconds += _PER_STANDING_SITE * course[0].sites
    if not model.genome:
        return seconds + _independent_sites(model, course, rows, block_size)
    if earlier := [one for one in course if one.time < -model.burn_in]:
        seconds += _independent_sites(model, earlier, 0, 1)
    course = course[len(earlier) :]
    seconds += _PER_REPLICATE + _PER_GENERATION_OF_INDIVIDUALS * sum(one.length for one in course)
    seconds += _PER_CENSUS_OF_INDIVIDUALS * rows
    if follows_clones(model):
        return seconds + _clones(model, mutations, course)
    return seconds + _bit_rows(model, course)


def seconds_before_replicates(model: Model) -> float:
    """Standing variation is drawn from a table, which has a row for each strength of the selection against it."""
    if not (model.standing and model.theta):
        return 0.0
    copies, rows = model.ploidy * model.size_in(-(10**16)), 0.0
    if not isinstance(model.standing, Neutral):
        largest = max(abs(one.effect) for one in typical_mutations(model))
        rows = 2 + math.log1p(copies * model.standing.strength * largest)
        rows *= len({part.dominance for part in model.components})
    if copies <= 400:  # The whole chain serves small populations.
        return _PER_WHOLE_TABLE_ROW * (0.2 + rows) * (copies / 400) ** 1.5
    return (math.log(copies) / 10) ** 2 * (_PER_TABLE + _PER_TABLE_ROW * rows)
