"""What a target for the trait's mean asks, and which targets the signs of a model's effects rule out."""

import math
from typing import Any

from reference.model.domains import ANY
from reference.model.exact import TOLERANCE
from reference.model.population import Model, MutationClass


def check_target(target: Any) -> float:
    return ANY.real("target", target)


def direction_of(target: Any) -> int:
    """A mean reaches a negative target by falling to it, and any other by rising to it."""
    return -1 if target < 0 else 1


def sign_of(value: float) -> int:
    if value == 0:
        return 0
    return 1 if value > 0 else -1


def signs_of_class(part: MutationClass) -> set[int]:
    """The signs that its mutations' effects can have, among −1, 0 and 1."""
    drawn = part.effects.signs
    kept = drawn if part.negative_share < 1 else set()
    mirrored = {-sign for sign in drawn} if part.negative_share > 0 else set()
    return kept | mirrored


def signs_of_mutations(model: Model) -> set[int]:
    """The signs of the new mutations, and so of the standing variation. Without mutation there are none."""
    if model.theta == 0:
        return set()
    return {sign for part in model.components for sign in signs_of_class(part)}


def is_out_of_reach(model: Model, target: float) -> bool:
    """Whether no population can get there, even if every variant that helps is fixed and every other is lost."""
    direction = direction_of(target)
    if direction in signs_of_mutations(model):
        return False
    furthest = 0.0
    if model.variants:
        rows = zip(model.variants.effects, model.variants.frequencies, strict=True)
        kept = (effect for effect, frequency in rows if frequency == 1 or (frequency > 0 and direction * effect > 0))
        furthest = direction * model.ploidy * math.fsum(kept)
    return furthest < abs(target) * (1 - TOLERANCE)
