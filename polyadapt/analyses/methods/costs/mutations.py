"""A few typical mutations that stand for a model's, and how long they segregate."""

import math
from typing import NamedTuple

from reference.model import Model


class Typical(NamedTuple):
    effect: float
    share: float
    dominance: float


def typical_mutations(model: Model) -> list[Typical]:
    """For each class and sign a small and a large effect, which have about its mean and variance."""
    found = []
    for effects, weight, negative_share, dominance in model.components:
        spread = effects.rough_spread()
        large = 1 / (2 + 2 * spread)
        sizes = [(1.0, 1.0)]
        if spread:
            small = 1 - math.sqrt(spread * large / (1 - large))
            sizes = [(small, 1 - large), ((1 - small * (1 - large)) / large, large)]
        for mean, share in effects.rough_sides():
            for sign, of_sign in ((1, 1 - negative_share), (-1, negative_share)):
                if share * of_sign:
                    found += [
                        Typical(sign * mean * size, weight * share * of_sign * own, dominance) for size, own in sizes
                    ]
    return found


def mean_square(mutations: list[Typical]) -> float:
    return sum(one.share * one.effect**2 for one in mutations)


def advantage_when_rare(log_fitness: float, dominance: float, copies: float) -> float:
    """A recessive mutation fares like an additive one of a smaller advantage."""
    size = abs(log_fitness)
    return math.copysign(min(max(2 * dominance * size, min(math.sqrt(size / copies), size) / 2), 1.0), log_fitness)


def absorption_time(advantage: float, copies: float) -> float:
    """How long a mutation that does not die young segregates."""
    strength = copies * abs(advantage)
    return 2 * copies * (math.log1p(strength) / strength if strength > 1e-9 else 1)


def lifetime(advantage: float, age: float, copies: float, offspring_variance: float = 1.0) -> float:
    """The expected generations that a mutation has segregated by that age, as in a branching process."""
    age = min(age, absorption_time(advantage, copies / offspring_variance))
    growth = math.expm1(advantage * age) / advantage if abs(advantage * age) > 1e-9 else age
    return 1 + 2 * math.log1p(offspring_variance * growth / 2) / offspring_variance
