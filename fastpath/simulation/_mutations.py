"""Drawing the effect and the dominance of a new mutation."""

from typing import NamedTuple

import numpy as np

from fastpath._numerics.effects import FROM_TABLE, distribution_of, draw_effect
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit_borrowing
from reference.model import Model

# These are the columns of a class of mutations. The first three are those of its `Draw`. UP_TO is the chance of this
# class and the earlier ones.
RECIPE, SCALE, SHAPE, MIRRORED, DOMINANCE, UP_TO = range(6)


class Mutations(NamedTuple):
    classes: Array
    # The rows of all tables lie end to end, and those of class i are bounds[i] up to bounds[i + 1].
    bounds: Counts
    effects: Array
    cumulative: Array


def largest_effect(model: Model) -> float:
    return max(distribution_of(part.effects).largest_size() for part in model.components)


def mutations_of(model: Model) -> Mutations:
    parts = model.components
    draws = [distribution_of(part.effects).draw() for part in parts]
    chances_up_to = np.cumsum([part.weight for part in parts])
    classes = [
        [draw.recipe, draw.scale, draw.shape, part.negative_share, part.dominance, up_to]
        for draw, part, up_to in zip(draws, parts, chances_up_to, strict=True)
    ]
    return Mutations(
        classes=np.array(classes),
        bounds=np.cumsum([0, *(len(draw.rows.effects) for draw in draws)]),
        effects=np.concatenate([draw.rows.effects for draw in draws]),
        cumulative=np.concatenate([np.cumsum(draw.rows.weights) for draw in draws]),
    )


@jit_borrowing
def _draw_row(generator: np.random.Generator, cumulative: Array, low: int, high: int) -> int:
    """One of the rows from `low` to `high`, by bisection."""
    chance = generator.random() if high > low else 0.0
    while low < high:
        middle = (low + high) // 2
        if chance < cumulative[middle]:
            high = middle
        else:
            low = middle + 1
    return low


@jit_borrowing
def draw_mutation(
    generator: np.random.Generator, classes: Array, bounds: Counts, effects: Array, cumulative: Array
) -> tuple[float, int]:
    """An effect, and its class. No random number is spent on a choice that has only one outcome."""
    chosen = 0
    if len(classes) > 1:
        chance = generator.random()
        while chosen < len(classes) - 1 and chance >= classes[chosen, UP_TO]:
            chosen += 1
    if classes[chosen, RECIPE] == FROM_TABLE:
        effect = effects[_draw_row(generator, cumulative, bounds[chosen], bounds[chosen + 1] - 1)]
    else:
        effect = draw_effect(generator, classes[chosen, RECIPE], classes[chosen, SCALE], classes[chosen, SHAPE])
    mirrored = classes[chosen, MIRRORED]
    if mirrored > 0 and generator.random() < mirrored:
        effect = -effect
    return effect, chosen
