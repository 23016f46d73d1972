"""The one operation of the exact method through time: the expected sum of a summand over a model's sites."""

from collections.abc import Callable, Sequence

import numpy as np

from fastpath._runtime.arrays import Array, Counts, Mask
from fastpath.exact._accuracy import drop_unresolved, relative
from fastpath.exact._chains import FOR_CHEAP_WORK, FOR_MANY_EFFECTS, FOR_RECESSIVES, Chain, refined
from fastpath.exact._mutations import sums_over_mutations
from fastpath.exact._summand import Summand, Sums
from fastpath.exact._timeline import earlier_epochs, epochs_between, epochs_until
from fastpath.exact._variants import sums_over_variants
from reference.model import Model

_FEW_EFFECTS = 24
_NEARLY_RECESSIVE, _STRONG = 0.05, 500  # a dominance, and a value of Nsα


def _has_few_effects(model: Model) -> bool:
    if model.variants and len(model.variants.effects) > _FEW_EFFECTS:
        return False
    return model.theta == 0 or all(part.effects.number_of_values <= _FEW_EFFECTS for part in model.components)


def _has_strong_recessives(model: Model) -> bool:
    if model.theta == 0:
        return False
    return any(
        part.dominance < _NEARLY_RECESSIVE and model.gene_copies * model.selection * effect > _STRONG
        for part in model.components
        if part.negative_share < 1
        for effect, _ in part.effects.rough_sides()
    )


def spacings_for(model: Model, *, through_time: bool) -> Sequence[float]:
    """The grids to try. The choice saves time, and has no bearing on the error that is accepted."""
    if _has_few_effects(model):
        return FOR_CHEAP_WORK
    return FOR_RECESSIVES if through_time and _has_strong_recessives(model) else FOR_MANY_EFFECTS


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

    sums = np.zeros((len(generations), summand.number_of_columns))
    errors = np.full(len(generations), np.inf)

    def attempt(finer: Chain, coarser: Chain | None) -> tuple[tuple[Array, Array], float]:
        """Often only the first generations need a finer chain, so those that are accurate are not followed again."""
        rows = np.flatnonzero(~(errors <= tolerance) | np.isin(generations, [0, *summand.weighted_in]))
        wanted, chains = generations[rows], (finer, coarser)
        until_last = epochs_between(epochs, 0, int(wanted[-1]))
        parts = [Sums(*np.zeros((3, len(rows), summand.number_of_columns)))]
        if model.theta:
            parts.append(sums_over_mutations(model, summand, past, until_last, wanted, chains, tolerance))
        if model.variants:
            parts.append(sums_over_variants(model, summand, until_last, wanted, chains, tolerance))
        value, error, scale = np.sum(parts, axis=0)
        sums[rows] = drop_unresolved(value, error, tolerance / 2 * scale, signed=signed)
        errors[rows] = relative(error + np.abs(sums[rows] - value), scale).max(axis=1)
        return (sums.copy(), errors.copy()), errors.max()

    return refined(
        model.gene_copies, [*past, *epochs], chain, tolerance, attempt, spacings_for(model, through_time=True)
    )
