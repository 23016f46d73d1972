"""Drawing the effect and the dominance of a new mutation."""

import math
from typing import NamedTuple

import numpy as np

from fastpath._numerics.effects import log_spread
from fastpath._numerics.table import table_rows
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit_borrowing
from reference.model import Equal, Exponential, Gamma, HalfNormal, LogNormal, Model, Normal, Table
from reference.model.effects import SingleEffects

_TABLE, _GAMMA, _HALF_NORMAL, _NORMAL, _LOGNORMAL = range(5)
# These are the columns of a class of mutations. The meaning of SCALE and SHAPE depends on its KIND. UP_TO is the chance
# of this class and the earlier ones.
KIND, SCALE, SHAPE, MIRRORED, DOMINANCE, UP_TO = range(6)


class Mutations(NamedTuple):
    classes: Array
    # The rows of all tables lie end to end, and those of class i are bounds[i] up to bounds[i + 1].
    bounds: Counts
    effects: Array
    cumulative: Array


def _law(effects: SingleEffects) -> tuple[int, float, float, float]:
    """The kind, scale and shape, and a size that fewer than one effect in 1e20 exceeds."""
    if isinstance(effects, Equal | Table):
        return _TABLE, 0.0, 0.0, float(np.abs(table_rows(effects).effects).max())
    if isinstance(effects, HalfNormal):
        return _HALF_NORMAL, effects.mean * math.sqrt(math.pi / 2), 0.0, 13 * effects.mean
    if isinstance(effects, Normal):
        return _NORMAL, effects.sd, effects.mean, abs(effects.mean) + 10 * effects.sd
    if isinstance(effects, LogNormal):
        spread = log_spread(effects)
        return _LOGNORMAL, effects.mean * math.exp(-(spread**2) / 2), spread, effects.mean * math.exp(10 * spread)
    assert isinstance(effects, Exponential | Gamma)
    shape = effects.shape if isinstance(effects, Gamma) else 1.0
    return _GAMMA, effects.mean / shape, shape, effects.mean / shape * (2 * shape + 70)


def largest_effect(model: Model) -> float:
    return max(_law(part.effects)[-1] for part in model.components)


def mutations_of(model: Model) -> Mutations:
    parts, none = model.components, (np.empty(0), np.empty(0))
    tables = [table_rows(part.effects) if isinstance(part.effects, Equal | Table) else none for part in parts]
    classes = np.array([[*_law(part.effects)[:3], part.negative_share, part.dominance, part.weight] for part in parts])
    classes[:, UP_TO] = np.cumsum(classes[:, UP_TO])
    return Mutations(
        classes,
        np.cumsum([0, *(len(sizes) for sizes, _ in tables)]),
        np.concatenate([sizes for sizes, _ in tables]),
        np.concatenate([np.cumsum(weights) for _, weights in tables]),
    )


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
    kind, scale, shape = classes[chosen, KIND], classes[chosen, SCALE], classes[chosen, SHAPE]
    if kind == _GAMMA:
        effect = scale * (generator.standard_exponential() if shape == 1 else generator.standard_gamma(shape))
    elif kind == _TABLE:
        low, high = bounds[chosen], bounds[chosen + 1] - 1
        chance = generator.random() if high > low else 0.0
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if chance < cumulative[middle] else (middle + 1, high)
        effect = effects[low]
    elif kind == _HALF_NORMAL:
        effect = scale * abs(generator.standard_normal())
    elif kind == _NORMAL:
        effect = shape + scale * generator.standard_normal()
    else:
        effect = scale * math.exp(shape * generator.standard_normal())
    mirrored = classes[chosen, MIRRORED]
    return -effect if mirrored > 0 and generator.random() < mirrored else effect, chosen
