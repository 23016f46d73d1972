"""A few typical mutations that stand for a model's, and how long they segregate."""

import math
from typing import NamedTuple

from reference.model import Model


class Typical(NamedTuple):
    effect: float
    share: float
    dominance: float


def _relative_sizes(spread: float) -> list[tuple[float, float]]:
    """Pairs of a size and its share, which together have the mean 1 and the variance `spread`."""
    if not spread:
        return [(1.0, 1.0)]
    large_share = 1 / (2 + 2 * spread)
    small_share = 1 - large_share
    small = 1 - math.sqrt(spread * large_share / small_share)
    large = (1 - small * small_share) / large_share
    return [(small, small_share), (large, large_share)]


def typical_mutations(model: Model) -> list[Typical]:
    """For each class and sign a small and a large effect, which have about its mean and variance."""
    found = []
    for effects, weight, negative_share, dominance in model.components:
        sizes = _relative_sizes(effects.rough_spread())
        for mean, side_share in effects.rough_sides():
            for sign, sign_share in ((1, 1 - negative_share), (-1, negative_share)):
                if side_share * sign_share == 0:
                    continue
                for size, size_share in sizes:
                    found.append(Typical(sign * mean * size, weight * side_share * sign_share * size_share, dominance))
    return found


def mean_square(mutations: list[Typical]) -> float:
    return sum(mutation.share * mutation.effect**2 for mutation in mutations)


def advantage_when_rare(log_fitness: float, dominance: float, copies: float) -> float:
    """A recessive mutation fares like an additive one of a smaller advantage."""
    size = abs(log_fitness)
    in_heterozygotes = 2 * dominance * size
    if_recessive = min(math.sqrt(size / copies), size) / 2
    return math.copysign(min(max(in_heterozygotes, if_recessive), 1.0), log_fitness)


def absorption_time(advantage: float, copies: float) -> float:
    """How long a mutation that does not die young segregates."""
    strength = copies * abs(advantage)
    share_of_neutral_time = math.log1p(strength) / strength if strength > 1e-9 else 1
    return 2 * copies * share_of_neutral_time


def lifetime(advantage: float, age: float, copies: float, offspring_variance: float = 1.0) -> float:
    """The expected generations that a mutation has segregated by that age, as in a branching process."""
    age = min(age, absorption_time(advantage, copies / offspring_variance))
    growth = math.expm1(advantage * age) / advantage if abs(advantage * age) > 1e-9 else age
    return 1 + 2 * math.log1p(offspring_variance * growth / 2) / offspring_variance
