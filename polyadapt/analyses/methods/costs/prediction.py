"""The time that the exact chain and the paper's approximations take."""

import math
from typing import NamedTuple

from polyadapt.analyses.methods.costs.mutations import typical_mutations
from reference.model import Model
from reference.model.single_effects import sampled

_NODES = 110.0  # of an integral over a density of effects
_NODES_OF_A_TABLE = 68.0
_MOST_EPOCHS = 16  # Of a longer history, only this many are looked at.
# These are seconds on a grid of 10,000 gene copies. From _PER_EFFECT on, they count once for each effect followed.
_PER_CHAIN = 0.0015
_PER_SIZE = 0.0011
_PER_BATCH_AND_EPOCH = 0.00033
_PER_EFFECT = 0.00015
_PER_EPOCH = 5.1e-6
_PER_ROW = 3.6e-7
_PER_EQUILIBRIUM = 0.0011
_PER_STEP = 2.4e-6
_PER_STEP_OF_FEW = 4.4e-6
_PER_SQUARING = 0.0013
_PER_VARIANT = 0.0029
_PER_VARIANT_AND_EPOCH = 9.9e-5
_PER_VARIANT_STEP = 2.3e-6
# The whole chain serves small populations.
_PER_WHOLE_EPOCH = 0.00075
_PER_WHOLE_STEP = 7e-6
# These factors stand for the finer grids that recessive mutations and strong selection need.
_RECESSIVE = 15.0
_STRONG = 1.1
# Narrowing in on a target costs about this many curves.
_NARROWINGS = 0.5
_NARROWINGS_WITH_PEAKS = 5.0


class Epoch(NamedTuple):
    length: float
    copies: int
    selection: float


def effects_followed(model: Model) -> float:
    """Roughly the number of effects at which a method evaluates its integrand."""

    total = 0.0
    for effects, _, negative_share, _ in model.components:
        if effects.number_of_values < math.inf:
            nodes, has_both_signs = min(effects.number_of_values, _NODES_OF_A_TABLE), False
        else:
            nodes, has_both_signs = _NODES, -1 in effects.signs
        total += 2 * nodes if has_both_signs or 0 < negative_share < 1 else nodes
    return total


def _variants_followed(model: Model, rate: float, copies: int) -> float:
    """A long table is cut into runs of similar effects, which are more the further selection has moved it."""
    if not model.variants:
        return 0
    largest = max(map(abs, sampled(model.variants.effects)))
    runs = 1 + 2 * math.log(max(largest * rate, 1)) / math.log(min(1 + 4 / math.log(copies), 2))
    return min(len(model.variants.effects), 24 * runs)


def _epochs(model: Model, horizon: float) -> tuple[list[Epoch], int]:
    """Some epochs that stand for all, and the number of all. The past counts only with standing variation."""
    if not model.history:
        return [Epoch(horizon, model.gene_copies, model.selection)], 1
    starts, last = model.history.generations, model.history.row_in(int(horizon))
    first = 0 if model.standing else model.history.row_in(0)
    epochs = []
    for row in range(first, last + 1, 1 + (last - first) // _MOST_EPOCHS):
        end = starts[row + 1] if row < last else horizon
        length = end - starts[row] if row > first else max(end, 1)
        selection = model.selection_in(starts[row]) if end > 0 else 0.0
        epochs.append(Epoch(length, model.ploidy * model.size_in(starts[row]), selection))
    return epochs, last + 1 - first


def _steps_and_squarings(epochs: list[Epoch], effect: float, most_steps: float) -> tuple[float, float]:
    """On average over the epochs. A chain stops stepping once it has settled, and squares if that is far off."""
    steps = squarings = 0.0
    for length, copies, selection in epochs:
        until_settled = 30 * math.log(copies) / (abs(selection) * effect + 1 / copies)
        if min(length, until_settled) <= most_steps:
            steps += min(length, until_settled)
        else:
            squarings += math.log2(length)
    return steps / len(epochs), squarings / len(epochs)


def _refinement(model: Model, strongest: float) -> float:
    factor = 1 + _STRONG * min(strongest, 1)
    if model.theta and any(part.dominance < 0.1 and part.negative_share < 1 for part in model.components):
        # A favoured recessive allele speeds up as it spreads, which pulls the grid's nodes apart.
        return factor * (1 + _RECESSIVE * min(strongest / 0.2, 1) ** 3)
    return factor


def seconds_of_chain(model: Model, horizon: float, rows: int) -> float:
    epochs, count = _epochs(model, horizon)
    copies, selection = max(one.copies for one in epochs), max(abs(one.selection) for one in epochs)
    was_selected = bool(getattr(model.standing, "strength", 0))
    effects = effects_followed(model) if model.theta else 0
    if not (selection or was_selected):
        effects = min(effects, 12)  # Without selection, all effects of a batch share one chain.
    origins = 2 if model.standing else 1
    variants = _variants_followed(model, selection * min(horizon, 4 * copies) / 4, copies)
    if copies <= 128 and count <= 8:
        each = _PER_WHOLE_EPOCH * count + _PER_WHOLE_STEP * min(horizon, 500) * (0.2 + copies / 100) + _PER_ROW * rows
        return (effects * origins + min(variants, 50)) * each

    states, mutations = (math.log(copies) + 2) / (math.log(1e4) + 2), typical_mutations(model)
    typical = sum(one.share * abs(one.effect) for one in mutations)
    steps, squarings = _steps_and_squarings(epochs, typical, (3000 if effects > 4 else 1000) * states**2)
    squaring = count * squarings * _PER_SQUARING * states**2
    each = _PER_EFFECT + _PER_EPOCH * count + _PER_ROW * rows + squaring
    if was_selected:
        each += _PER_EQUILIBRIUM * states
    seconds = effects * each + _PER_BATCH_AND_EPOCH * count * math.sqrt(effects)
    seconds += count * steps * origins * (_PER_STEP * effects + _PER_STEP_OF_FEW * min(effects, 4))
    if model.variants:
        # A long table is followed from many frequencies at once.
        per_step = _PER_VARIANT_STEP * (1 + 1.5 * min(len(model.variants.effects) / variants, 40))
        seconds += variants * (_PER_VARIANT + count * (_PER_VARIANT_AND_EPOCH + steps * per_step) + squaring)
    strongest = selection * max(abs(one.effect) for one in mutations)
    return states * seconds * _refinement(model, strongest) + states**2 * (_PER_CHAIN + _PER_SIZE * count)


def seconds_of_search(model: Model, horizon: float) -> float:
    """The search for a target looks 100 times as far in each round, and then narrows in on the `horizon`."""
    if horizon <= 1:
        return 2 * seconds_of_chain(model, 1, 1)
    # The search ends once the start is forgotten.
    horizon, reach, seconds = min(horizon, 3000 * model.gene_copies), 10.0, 0.0
    while reach < max(horizon, 1000):
        reach *= 100
        seconds += seconds_of_chain(model, reach, 60)
    can_turn = model.has_negative_effects or model.dominance != 0.5
    return seconds + (_NARROWINGS_WITH_PEAKS if can_turn else _NARROWINGS) * seconds_of_chain(model, horizon, 100)
