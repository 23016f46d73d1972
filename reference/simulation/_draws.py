"""Exact random draws from the standard library's generator."""

from collections.abc import Callable
from random import Random
from typing import Any

from reference._effects import distribution_of
from reference.model import Model


def draw_binomial(random: Random, trials: int, probability: float) -> int:
    """A binomial draw, as the number of `trials` uniform numbers that fall below `probability`.

    Their median is beta-distributed. Drawing it shows on which side of `probability` half of them lie, so each round
    halves the trials that are left.
    """
    successes = 0
    while trials > 8:
        rank = (trials + 1) // 2
        median = random.betavariate(rank, trials + 1 - rank)
        if median < probability:
            successes += rank
            trials -= rank
            probability = (probability - median) / (1 - median)
        else:
            trials = rank - 1
            probability /= median
    return successes + sum(random.random() < probability for _ in range(trials))


def draw_poisson(random: Random, mean: float) -> int:
    """A Poisson draw, as the number of arrivals of a unit-rate process before the time `mean`."""
    arrivals = 0
    clock = random.expovariate(1)
    while clock < mean:
        arrivals += 1
        clock += random.expovariate(1)
    return arrivals


def draw_mutation(random: Random, model: Model) -> tuple[float, float]:
    """A new mutation's effect and dominance. No random number is spent on a choice that has only one outcome."""
    parts = model.components
    if len(parts) > 1:
        [part] = random.choices(parts, [part.weight for part in parts])
    else:
        [part] = parts
    effect = distribution_of(part.effects).draw(random)
    if part.negative_share and random.random() < part.negative_share:
        effect = -effect
    return effect, part.dominance


def each_replicate(
    run: Callable[[Random], Any], replicates: int, seed: int, progress: Callable[[float], None] | None
) -> list[Any]:
    random = Random(seed)
    results = []
    for replicate in range(replicates):
        results.append(run(random))
        if progress:
            progress((replicate + 1) / replicates)
    return results
