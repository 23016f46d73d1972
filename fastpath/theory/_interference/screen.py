"""A bound on the shortfall in closed form, which spares the estimate where there is little to estimate."""

import math
from collections.abc import Sequence

import numpy as np

from fastpath._numerics.effects import moment
from reference.model import Model


def _conditions(model: Model, generation: int) -> tuple[Sequence[float], Sequence[int]]:
    """The selection and the sizes that have a bearing on `generation`."""
    selection: Sequence[float] = [model.selection]
    sizes: Sequence[int] = [model.population_size]
    history = model.history
    if history and history.selection:
        selection = history.selection[history.row_in(0) : history.row_in(generation - 1) + 1]
    if history and history.sizes:
        # Standing variation has lived through the sizes before generation 0 too.
        first_row = 0 if model.standing else history.row_in(0)
        sizes = history.sizes[first_row : history.row_in(generation) + 1]
    return selection, sizes


def shortfall_bound(model: Model, generation: int) -> float:
    """To first order the shortfall is at most 4v, for the largest variance v of log fitness that there can be.

    A mutation adds at most 2·ploidy·(sα)² to v over its life, and a known variant ploidy·(sα)²/4.
    """
    if generation == 0:
        return 0.0
    selection, sizes = _conditions(model, generation)
    strongest = max(map(abs, selection))
    theta = model.theta * max(sizes) / model.population_size
    mean_square = sum(part.weight * moment(part.effects, 2) for part in model.components)
    known = np.abs(model.variants.effects if model.variants else ())
    bound = 4 * model.ploidy * strongest**2 * (2 * theta * mean_square + known @ known / 4)
    if model.dominance != 0.5 or any(part.dominance != 0.5 for part in model.components):
        # Dominance can double the variance. Many weak alleles can also make inbred individuals much fitter.
        gain = strongest * (8 * theta * math.sqrt(mean_square) + known.sum() / 2)
        bound = 2 * bound + 4 * math.expm1(2 * min(gain, 100)) ** 2 / min(sizes)
    if min(selection) < 0 or model.has_negative_effects:
        # Gains and losses can cancel until a quarter is left. Deleterious alleles fix at a rate like e^(−2Nsα), which
        # is more sensitive to drift.
        bound *= max(4, math.log(generation))
    return float(bound)
