"""Roughly when the mean reaches a value."""

import math

from polyadapt.analyses.costs.mutations import (
    absorption_time,
    advantage_when_rare,
    mean_square,
    typical_mutations,
)
from polyadapt.analyses.costs.sites import earlier_advantage, gradient, variance_of_variants
from reference.model import Model
from reference.model.single_effects import sampled
from reference.model.targets import direction_of

_GROWTH = 1.5  # The time grows by this factor from one look at the mean to the next.


def _mean_of_variants(model: Model, summed_selection: float) -> float:
    """Each variant follows its logistic curve, under the selection that has been summed over time."""
    if not model.variants:
        return 0.0
    rows = list(zip(sampled(model.variants.effects), sampled(model.variants.frequencies), strict=True))
    total = 0.0
    for effect, frequency in rows:
        exponent = min(max(-summed_selection * effect, -200), 200)  # The bounds prevent overflow and underflow.
        other_allele = (1 - frequency) * math.exp(exponent)
        total += effect * frequency / (frequency + other_allele)
    return model.ploidy * total * len(model.variants.effects) / len(rows)


def _summed_frequency(advantage: float, time: float, copies: float) -> float:
    """The sum of the frequencies of mutations that have arisen at the rate of one in a generation."""
    if advantage * copies <= 1:
        return min(time, 1 / max(-advantage, 1e-30)) / copies
    # Until sweeps are half way, a cohort's summed frequency grows exponentially.
    lag = min(absorption_time(advantage, copies) / 2, time)
    return (time - lag) * 2 * advantage / (1 + advantage) + math.expm1(advantage * lag) / advantage / copies


def _summed_frequency_of_standing(earlier: float, advantage: float, time: float, copies: float) -> float:
    """The spectrum 2/x reaches as far as the `earlier` selection allowed, and its odds have grown since."""
    highest = 1 / (1 - 2 * copies * earlier)
    growth = math.expm1(max(min(advantage * min(time, copies), math.log(copies)), -30))
    if abs(growth) < 1e-9:
        return 2 * highest
    return 2 * (1 + growth) * math.log1p(highest * growth) / growth


def generations_until(model: Model, target: float, latest: float) -> float:
    """The expected mean is followed in ever longer steps. It is `latest` if the mean does not get there."""
    mutations = typical_mutations(model)
    direction = direction_of(target)
    effects: list[float] = []
    if model.theta:
        effects += [mutation.effect for mutation in mutations]
    if model.variants:
        effects += sampled(model.variants.effects)
    if not any(direction * effect > 0 for effect in effects):
        return 0.0  # The answer is known from the start.
    variance = variance_of_variants(model) + 2 * model.ploidy * model.theta * mean_square(mutations)
    time = summed_selection = mutation_supply = 0.0
    while time < latest:
        step = max(time * (_GROWTH - 1), 1)
        copies = model.ploidy * model.size_in(int(time))
        summed_selection += step * gradient(model, time, variance)
        mutation_supply += step * copies / model.gene_copies
        time += step
        # After about N generations, drift has used up the variation of the start.
        mean = _mean_of_variants(model, summed_selection * min(copies / time, 1))
        for mutation in mutations:
            advantage = advantage_when_rare(summed_selection / time * mutation.effect, mutation.dominance, copies)
            frequency = _summed_frequency(advantage, time, copies) * mutation_supply / time
            if model.standing:
                earlier = earlier_advantage(model, mutation, copies)
                frequency += _summed_frequency_of_standing(earlier, advantage, time, copies)
            mean += model.ploidy * model.theta * mutation.share * mutation.effect * frequency
        if direction * (mean - target) >= 0:
            return min(time - step / 2, latest)
    return latest
