"""Roughly how many sites segregate in a simulated population, through its whole history."""

import itertools
import math
from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple

from polyadapt.analyses.costs.mutations import (
    Typical,
    absorption_time,
    advantage_when_rare,
    lifetime,
    mean_square,
)
from reference.model import (
    Asexual,
    Deleterious,
    DiminishingReturns,
    Model,
    Optimum,
    Recombining,
    Stabilizing,
    Truncation,
)
from reference.model.single_effects import sampled

DISTANT_PAST = -(10**16)  # This generation is before the first row of any history.
_MOST_ROWS = 16  # Of a longer history, only this many are looked at.
# These scale how much the variance of fitness slows the sweeps of real individuals: with free recombination, by
# linkage on a map, and without any recombination.
_FREE = 0.55
_LINKED = 0.99
_ASEXUAL = 4.1
_HETEROZYGOUS_SWEEPS = 0.047  # In asexual diploids, sweeps follow each other at about this rate times sα.
_FADING = 0.82  # Variation from the start lasts for about this share of its time to absorption.


class Stretch(NamedTuple):
    """Generations in which little changes. `time` is their middle."""

    time: float
    length: float
    copies: float
    theta: float
    sites: float = 0.0
    since_change: float = math.inf  # the generations since the size last doubled or halved
    older_theta: float = 0.0  # the Θ that the sites from before then reflect


def first_generation(model: Model) -> float:
    """Standing variation lives through the history before generation 0, and through any burn-in."""
    if not (model.standing and model.theta):
        return 0
    history = model.history
    first_change = 0
    if history and history.sizes and len(history.sizes) > 1:
        first_change = history.generations[1]
    return min(first_change, -model.burn_in) - 1


def _edges(model: Model, horizon: float) -> list[float]:
    edges = {0, horizon / 16, horizon / 3, horizon}
    if model.genome and model.starts_with_variation:
        edges |= {edge for edge in (1, 4, 16, 64) if edge < horizon}
    first = first_generation(model)
    edges |= {first, max(first, -model.burn_in), max(first, -1)}
    if model.history:
        first_row, last_row = model.history.row_in(int(first)), model.history.row_in(int(horizon))
        changes = model.history.generations[first_row + 1 : last_row + 1]
        stride = 1 + len(changes) // _MOST_ROWS
        edges.update(changes[::stride])
        edges.update(horizon * part / 8 for part in range(8))
    return sorted(edges)


def earlier_advantage(model: Model, mutation: Typical, copies: float) -> float:
    """The mutation's advantage under the selection that shaped the standing variation."""
    log_fitness = 0.0
    if isinstance(model.standing, Deleterious):
        log_fitness = -model.standing.strength * abs(mutation.effect)
    elif isinstance(model.standing, Stabilizing):
        return -min(model.standing.strength * mutation.effect**2 / 2, 1.0)
    return advantage_when_rare(log_fitness, mutation.dominance, copies)


def variance_of_variants(model: Model) -> float:
    if not model.variants:
        return 0.0
    rows = list(zip(sampled(model.variants.effects), sampled(model.variants.frequencies), strict=True))
    each = sum(effect**2 * frequency * (1 - frequency) for effect, frequency in rows) / len(rows)
    return model.ploidy * len(model.variants.effects) * each


def gradient(model: Model, generation: float, variance: float) -> float:
    """The selection on the trait, where its genetic variance is about `variance`."""
    if isinstance(model.fitness, Truncation):
        share = min(model.fitness.share, 1 - 1e-9)
        intensity = NormalDist().pdf(NormalDist().inv_cdf(share)) / share
        return intensity / math.sqrt(variance + model.environmental_variance + 1e-300)
    if isinstance(model.fitness, Optimum):
        optimum = model.fitness
        # The mean approaches the optimum at the rate V/ω², and then keeps up with it.
        approach = variance / optimum.width**2 * generation
        lag = optimum.start * math.exp(-min(approach, 50)) + optimum.speed * generation / (1 + approach)
        return lag / optimum.width**2
    selection = model.selection_in(int(generation))
    if isinstance(model.fitness, DiminishingReturns):
        # The gradient is s/(1 + sP/X), and P grows by the variance times that.
        return selection / math.sqrt(1 + 2 * selection**2 * variance * max(generation, 0) / model.fitness.exponent)
    return selection


def _offspring_variance(model: Model, fitness_variance: float) -> float:
    """Real individuals differ in fitness, which is inherited for longer the tighter the linkage is."""
    if not model.genome:
        return 1.0
    crowding = _ASEXUAL * math.sqrt(fitness_variance)
    if isinstance(model.genome, Recombining):
        linked = _LINKED * math.sqrt(fitness_variance) / max(model.genome.morgans, 1e-30)
        crowding = _FREE * fitness_variance + min(linked, crowding)
    return (1 + crowding) / (1 + math.log1p(crowding))


def _timeline(model: Model, horizon: float) -> Iterator[Stretch]:
    """The stretches, still without their sites."""
    settled = model.ploidy * model.size_in(DISTANT_PAST if model.standing else 0)
    older = float(settled)
    changed_at = -math.inf
    per_copy = model.theta / model.gene_copies
    for start, end in itertools.pairwise(_edges(model, horizon)):
        time = (start + end) / 2
        copies = model.ploidy * model.size_in(math.floor(time))
        if not settled / 2 <= copies <= 2 * settled:
            # Drift has replaced as much of the older variation as there was time for.
            older = settled + (older - settled) * math.exp((changed_at - start) / settled)
            settled = copies
            changed_at = start
        yield Stretch(
            time=time,
            length=end - start,
            copies=copies,
            theta=per_copy * copies,
            since_change=time - changed_at,
            older_theta=per_copy * older,
        )


def _advantage(model: Model, mutation: Typical, selection: float, copies: float) -> float:
    log_fitness = selection * mutation.effect
    if isinstance(model.fitness, Optimum):
        log_fitness -= (mutation.effect / model.fitness.width) ** 2 / 2
    return advantage_when_rare(log_fitness, mutation.dominance, copies)


def _sites_younger_than(age: float, stretch: Stretch, advantage: float, offspring_variance: float) -> float:
    recent = lifetime(advantage, min(age, stretch.since_change), stretch.copies, offspring_variance)
    if age <= stretch.since_change:
        return stretch.theta * recent
    older = lifetime(advantage, age, stretch.copies, offspring_variance) - recent
    return stretch.theta * recent + stretch.older_theta * older


def _fading(stretch: Stretch, advantage: float, offspring_variance: float) -> float:
    """The logarithm of the factor by which the stretch thins the variation from the start."""
    return stretch.length / absorption_time(advantage, stretch.copies / offspring_variance) / _FADING


def stretches(model: Model, mutations: list[Typical], horizon: float) -> Iterator[Stretch]:
    square = mean_square(mutations)
    of_variants = variance_of_variants(model)
    variants = len(model.variants.effects) if model.variants else 0
    variant_effect = math.sqrt(6 * of_variants / model.ploidy / variants) if variants else 0.0
    # For each mutation, these are its sites in generation 0, and the sum of their `_fading` since then.
    standing = [0.0] * len(mutations)
    faded = [0.0] * len(mutations)
    variants_faded = 0.0
    for stretch in _timeline(model, horizon):
        time, copies, theta = stretch.time, stretch.copies, stretch.theta
        if time < 0:
            advantages = [earlier_advantage(model, mutation, copies) for mutation in mutations]
            standing = [_sites_younger_than(math.inf, stretch, advantage, 1) for advantage in advantages]
            sites = sum(mutation.share * own for mutation, own in zip(mutations, standing, strict=True))
            yield stretch._replace(sites=sites)
            continue
        variance = 2 * model.ploidy * theta * square + of_variants * math.exp(-variants_faded)
        selection = gradient(model, time, variance)
        offspring_variance = _offspring_variance(model, selection**2 * variance)
        if isinstance(model.fitness, Truncation):
            offspring_variance /= model.fitness.share
        sites = 0.0
        for index, mutation in enumerate(mutations):
            advantage = _advantage(model, mutation, selection, copies)
            own = _sites_younger_than(time, stretch, advantage, offspring_variance)
            if standing[index]:
                # Most standing variation is rare and is soon lost, and the rest is absorbed in its time.
                earlier = earlier_advantage(model, mutation, copies)
                lost = lifetime(earlier, time, copies) / lifetime(earlier, math.inf, copies)
                fading = _fading(stretch, advantage, offspring_variance)
                own += standing[index] * (1 - lost) * math.exp(-faded[index] - fading / 2)
                faded[index] += fading
            sites += mutation.share * own
        if variants:
            fading = _fading(stretch, selection * variant_effect, offspring_variance)
            sites += variants * math.exp(-variants_faded - fading / 2)
            variants_faded += fading
        if isinstance(model.genome, Asexual) and model.ploidy == 2:
            # A mutation that has spread stays heterozygous for ever.
            sweeps = _HETEROZYGOUS_SWEEPS * abs(selection) * math.sqrt(square) * min(2 * theta, 1)
            sites += time * (2 * theta / copies + sweeps)
        yield stretch._replace(sites=sites)
