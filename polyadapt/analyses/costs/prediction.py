"""The time that the exact chain and the paper's approximations take."""

import math
from typing import NamedTuple

from polyadapt.analyses.costs.mutations import typical_mutations
from reference.model import Model
from reference.model.single_effects import sampled

# An integral over the effects has about this many nodes.
_NODES_OF_A_DENSITY = 110.0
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
_PER_SQUARING = 0.0008
_PER_VARIANT = 0.0029
_PER_VARIANT_AND_EPOCH = 9.9e-5
_PER_VARIANT_STEP = 2.3e-6
# The whole chain serves small populations with short histories.
_MOST_COPIES_OF_WHOLE_CHAIN = 128
_MOST_EPOCHS_OF_WHOLE_CHAIN = 8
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
    for part in model.components:
        has_both_signs = 0 < part.negative_share < 1
        if part.effects.number_of_values < math.inf:
            nodes = min(part.effects.number_of_values, _NODES_OF_A_TABLE)
        else:
            nodes = _NODES_OF_A_DENSITY
            has_both_signs = has_both_signs or -1 in part.effects.signs
        total += 2 * nodes if has_both_signs else nodes
    return total


def _variants_followed(model: Model, rate: float, copies: int) -> float:
    """A long table is cut into runs of similar effects. The further selection has moved it, the more runs it needs."""
    if not model.variants:
        return 0
    largest = max(map(abs, sampled(model.variants.effects)))
    runs = 1 + 2 * math.log(max(largest * rate, 1)) / math.log(min(1 + 4 / math.log(copies), 2))
    return min(len(model.variants.effects), 24 * runs)


def _epochs(model: Model, horizon: float) -> tuple[list[Epoch], int]:
    """Some epochs that stand for all, and the number of all. The past counts only with standing variation."""
    if not model.history:
        return [Epoch(horizon, model.gene_copies, model.selection)], 1
    starts = model.history.generations
    first = 0 if model.standing else model.history.row_in(0)
    last = model.history.row_in(int(horizon))
    stride = 1 + (last - first) // _MOST_EPOCHS
    epochs = []
    for row in range(first, last + 1, stride):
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
    epochs, epoch_count = _epochs(model, horizon)
    copies = max(epoch.copies for epoch in epochs)
    selection = max(abs(epoch.selection) for epoch in epochs)
    was_selected = bool(getattr(model.standing, "strength", 0))
    effects = effects_followed(model) if model.theta else 0
    if not (selection or was_selected):
        effects = min(effects, 12)  # Without selection, all effects of a batch share one chain.
    origins = 2 if model.standing else 1
    variants = _variants_followed(model, selection * min(horizon, 4 * copies) / 4, copies)
    if copies <= _MOST_COPIES_OF_WHOLE_CHAIN and epoch_count <= _MOST_EPOCHS_OF_WHOLE_CHAIN:
        stepping = _PER_WHOLE_STEP * min(horizon, 500) * (0.2 + copies / 100)
        per_effect = _PER_WHOLE_EPOCH * epoch_count + stepping + _PER_ROW * rows
        return (effects * origins + min(variants, 50)) * per_effect

    # This is the number of states, relative to that for 10,000 gene copies.
    states = (math.log(copies) + 2) / (math.log(1e4) + 2)
    mutations = typical_mutations(model)
    typical_effect = sum(mutation.share * abs(mutation.effect) for mutation in mutations)
    most_steps = (3000 if effects > 4 else 1000) * states**2
    steps, squarings = _steps_and_squarings(epochs, typical_effect, most_steps)
    squaring = epoch_count * squarings * _PER_SQUARING * states**2
    per_effect = _PER_EFFECT + _PER_EPOCH * epoch_count + _PER_ROW * rows + squaring
    if was_selected:
        per_effect += _PER_EQUILIBRIUM * states
    seconds = effects * per_effect + _PER_BATCH_AND_EPOCH * epoch_count * math.sqrt(effects)
    seconds += epoch_count * steps * origins * (_PER_STEP * effects + _PER_STEP_OF_FEW * min(effects, 4))
    if model.variants:
        # A long table is followed from many frequencies at once.
        per_step = _PER_VARIANT_STEP * (1 + 1.5 * min(len(model.variants.effects) / variants, 40))
        seconds += variants * (_PER_VARIANT + epoch_count * (_PER_VARIANT_AND_EPOCH + steps * per_step) + squaring)
    strongest = selection * max(abs(mutation.effect) for mutation in mutations)
    return states * seconds * _refinement(model, strongest) + states**2 * (_PER_CHAIN + _PER_SIZE * epoch_count)


def seconds_of_search(model: Model, horizon: float) -> float:
    """The search for a target looks 100 times as far in each round, and then narrows in on the `horizon`."""
    if horizon <= 1:
        return 2 * seconds_of_chain(model, horizon=1, rows=1)
    # The search ends once the start is forgotten.
    horizon = min(horizon, 3000 * model.gene_copies)
    reach = 10.0
    seconds = 0.0
    while reach < max(horizon, 1000):
        reach *= 100
        seconds += seconds_of_chain(model, reach, rows=60)
    can_turn = model.has_negative_effects or model.dominance != 0.5
    narrowings = _NARROWINGS_WITH_PEAKS if can_turn else _NARROWINGS
    return seconds + narrowings * seconds_of_chain(model, horizon, rows=100)
