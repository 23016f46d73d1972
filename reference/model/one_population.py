"""What may be asked of the mean of one population, and the names of the answers."""

import math
import numbers
import reprlib
from collections.abc import Iterable
from typing import NamedTuple

from reference.model.domains import ANY, Domain
from reference.model.errors import InputError
from reference.model.population import Model
from reference.model.single_effects import sampled

Quantiles = float | Iterable[float]

CHANCE = "chance_at_least"
QUANTILE_PREFIX = "mean_q"
# A quantile is right to this share of the standard deviation, or else to this much probability, as a chance always is.
SHARE_OF_SD, IN_PROBABILITY = 0.01, 0.001
# A mean that falls short of a level by this share of it and of an effect has reached it, so 3 × 0.1 reaches 0.3.
ROUNDING_OF_LEVEL = 1e-13

_MOST_QUANTILES = 1000
_PROBABILITY = Domain(0, 1, above_low=True, remedy="It is a probability, such as 0.975, and not a percentage.")


class Asked(NamedTuple):
    """The probabilities of the quantiles wanted, and the level that the mean may reach."""

    quantiles: tuple[float, ...] = ()
    at_least: float | None = None

    def __bool__(self) -> bool:
        return bool(self.quantiles) or self.at_least is not None

    @property
    def columns(self) -> list[str]:
        names = [f"{QUANTILE_PREFIX}{probability!r}" for probability in self.quantiles]
        return names if self.at_least is None else [*names, CHANCE]


NOTHING_ASKED = Asked()


def check_asked(quantiles: Quantiles | None, at_least: float | None) -> Asked:
    if quantiles is None:
        quantiles = ()
    elif isinstance(quantiles, numbers.Number | str) or getattr(quantiles, "ndim", 1) == 0:
        quantiles = (quantiles,)  # type: ignore[assignment]
    if not isinstance(quantiles, Iterable):
        raise InputError(f"quantiles must be probabilities, such as [0.025, 0.5]; got {reprlib.repr(quantiles)}.")
    probabilities = tuple(dict.fromkeys(_PROBABILITY.real("each of quantiles", one) for one in quantiles))
    if 1 in probabilities:
        raise InputError("each of quantiles must be below 1, as the mean has no greatest value; got 1.")
    if len(probabilities) > _MOST_QUANTILES:
        raise InputError(f"there may be at most {_MOST_QUANTILES} quantiles; got {len(probabilities)}.")
    return Asked(probabilities, None if at_least is None else ANY.real("at_least", at_least))


def quantiles_from(text: str) -> list[float]:
    """As a flag or a record has them."""
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(
            f"quantiles must be probabilities with commas between them, such as 0.025,0.5; got {reprlib.repr(text)}."
        ) from None


def check_some_asked(quantiles: Quantiles | None, at_least: float | None) -> Asked:
    asked = check_asked(quantiles, at_least)
    if not asked:
        raise InputError("a distribution needs quantiles or at_least; got neither.")
    return asked


def rank_of(probability: float, replicates: int) -> int:
    """Which of the replicates' means, from the least, is their quantile. Rounding must not make 7% of 100 exceed 7."""
    return max(math.ceil(probability * replicates * (1 - 1e-15)), 1)


def least_reaching(model: Model, level: float) -> float:
    """The least mean that counts as at least the `level`. A mean of 0 never reaches a level above 0."""
    sizes = [abs(mean) for part in model.components for mean, _ in part.effects.rough_sides()] if model.theta else []
    if model.variants:
        sizes += map(abs, sampled(model.variants.effects))
    # Effects of both signs leave their rounding behind when they cancel.
    slack = ROUNDING_OF_LEVEL * (abs(level) + max(sizes, default=0.0))
    return level - min(slack, level / 2) if level > 0 else level - slack
