"""Roughly when the mean reaches a value."""

import math

from polyadapt.analyses.methods.costs.mutations import (
    absorption_time,
    advantage_when_rare,
    mean_square,
    typical_mutations,
)
from polyadapt.analyses.methods.costs.sites import earlier_advantage, gradient, variance_of_variants
from reference.model import Model
from reference.model.single_effects import sampled

_GROWTH = 1.5  # of the time, from one look at the mean to the next


def _mean_of_variants(model: Model, selected: float) -> float:
    """Each follows its logistic curve, under the selection `selected` that has been summed over time."""
    if not model.variants:
        return 0.0
    rows = list(zip(sampled(model.variants.effects), sampled(model.variants.frequencies), strict=True))
    total = 0.0
    for effect, frequency in rows:
        against = (1 - frequency) * math.exp(min(max(-selected * effect, -200), 200))
        total += effect * frequency / (frequency + against)
    return model.ploidy * total * len(model.variants.effects) / len(rows)


def _summed_frequency(advantage: float, time: float, copies: float) -> float:
    """Of the mutations that have arisen at the rate of one in a generation."""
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
    mutations, direction = typical_mutations(model), -1 if target < 0 else 1
    effects = [one.effect for one in mutations if model.theta]
    effects += sampled(model.variants.effects) if model.variants else ()
    if not any(direction * effect > 0 for effect in effects):
        return 0.0  # The answer is known from the start.
    variance = variance_of_variants(model) + 2 * model.ploidy * model.theta * mean_square(mutations)
    time = selected = supply = 0.0
    while time < latest:
        step = max(time * (_GROWTH - 1), 1)
        copies, selection = model.ploidy * model.size_in(int(time)), gradient(model, time, variance)
        time, selected, supply = time + step, selected + step * selection, supply + step * copies / model.gene_copies
        # After about N generations, drift has used up the variation of the start.
        mean = _mean_of_variants(model, selected * min(copies / time, 1))
        for one in mutations:
            advantage = advantage_when_rare(selected / time * one.effect, one.dominance, copies)
            frequency = _summed_frequency(advantage, time, copies) * supply / time
            if model.standing:
                earlier = earlier_advantage(model, one, copies)
                frequency += _summed_frequency_of_standing(earlier, advantage, time, copies)
            mean += model.ploidy * model.theta * one.share * one.effect * frequency
        if direction * (mean - target) >= 0:
            return min(time - step / 2, latest)
    return latest
