"""The one operation of the exact method through time: the expected sum of a summand over a model's sites."""

from collections.abc import Callable

import numpy as np

from fastpath._runtime.arrays import Array, Counts, Mask
from fastpath.exact._accuracy import drop_unresolved, relative
from fastpath.exact._chains import Chain, refined
from fastpath.exact._mutations import sums_over_mutations
from fastpath.exact._summand import Summand, Sums
from fastpath.exact._timeline import earlier_epochs, epochs_until
from fastpath.exact._variants import sums_over_variants
from reference.model import Model

_FEW_EFFECTS = 24


def has_few_effects(model: Model) -> bool:
    """With few effects the chain is cheap, so it can start on a finer grid."""
    if model.variants and len(model.variants.effects) > _FEW_EFFECTS:
        return False
    return model.theta == 0 or all(part.effects.number_of_values <= _FEW_EFFECTS for part in model.components)


def expected_sums(
    model: Model, summand_for: Callable[[int], Summand], generations: Counts, signed: Mask, chain: str, tolerance: float
) -> tuple[Array, Array]:
    """The sums by generation and column, and each generation's worst relative error.

    `generations` ascend from 0. `summand_for` takes the most gene copies that the population ever has. The columns that
    are not `signed` cannot be negative.
    """
    past = earlier_epochs(model)
    epochs = epochs_until(model, int(generations[-1]))
    most_copies = max([model.gene_copies, *(epoch.next_size for epoch in (*past, *epochs))])
    summand = summand_for(most_copies)

    def attempt(finer: Chain, coarser: Chain | None) -> tuple[tuple[Array, Array], float]:
        zeros = np.zeros((len(generations), summand.number_of_columns))
        parts = [Sums(value=zeros, error=zeros, scale=zeros)]
        if model.theta:
            parts.append(sums_over_mutations(model, summand, past, epochs, generations, (finer, coarser), tolerance))
        if model.variants:
            parts.append(sums_over_variants(model, summand, epochs, generations, (finer, coarser), tolerance))
        value, error, scale = np.sum(parts, axis=0)
        kept = drop_unresolved(value, error, tolerance / 2 * scale, signed=signed)
        worst = relative(error + np.abs(kept - value), scale).max(axis=1)
        return (kept, worst), worst.max()

    return refined(model.gene_copies, [*past, *epochs], chain, tolerance, attempt, has_few_effects(model))
