"""Sums over the new mutations and the standing variation, whose sites are a Poisson process."""

import functools
from collections.abc import Sequence

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath.exact._chains import Chain, by_stretch
from fastpath.exact._following import expected_terms
from fastpath.exact._sites import per_unit_theta
from fastpath.exact._summand import Summand, Sums
from fastpath.exact._timeline import Epoch
from reference.model import Model


def _expected_terms(
    summand: Summand,
    size: int,
    past: Sequence[Epoch],
    epochs: Sequence[Epoch],
    generations: Counts,
    dominance: float,
    chain: Chain,
    effects: Array,
) -> Array:
    """As `Summand.of_mutations` takes them."""
    batch = chain.batch(effects, dominance)
    masses = np.tile(chain.new_mutation(size), (len(effects), 1, 1))
    if past:
        standing = chain.equilibria(batch, past[0])[:, None]
        standing = chain.after(batch, past[1:], standing)
        # What was lost or fixed by generation 0 counts for nothing.
        x, rest = chain.frequencies(size)
        masses = np.concatenate([masses, np.where(x * rest > 0, standing, 0.0)], axis=1)
    return expected_terms(summand, chain, batch, size, epochs, masses, generations)


def sums_over_mutations(
    model: Model,
    summand: Summand,
    past: Sequence[Epoch],
    epochs: Sequence[Epoch],
    generations: Counts,
    chains: tuple[Chain, Chain | None],
    tolerance: float,
) -> Sums:
    fine, coarse = chains
    is_neutral = not any(any(epoch.regime) for epoch in (*past, *epochs))
    columns = summand.number_of_columns

    def per_site(is_fine: bool, effects: Array, dominance: float) -> Array:
        chain = fine if is_fine or coarse is None else coarse
        follow = functools.partial(_expected_terms, summand, model.gene_copies, past, epochs, generations, dominance)
        if summand.depends_on_effect:
            expected = np.concatenate([by_stretch(chain, one, dominance, epochs, follow) for one in effects[:, None]])
        else:
            # Without selection, every effect has the same chain.
            expected = by_stretch(chain, effects[:1] if is_neutral else effects, dominance, epochs, follow)
        return summand.of_mutations(effects, dominance, expected).reshape(len(effects), -1)

    def scale(flat: Array) -> Array:
        """The sizes that follow the columns need no accuracy of their own."""
        integrals = np.abs(flat).reshape(len(generations), -1)
        return np.hstack([integrals[:, summand.size_columns], np.full_like(integrals[:, columns:], np.inf)]).ravel()

    def for_model(flat: Array) -> Array:
        return model.theta * flat.reshape(len(generations), -1)[:, :columns]

    total = per_unit_theta(
        model,
        per_site,
        checked=coarse is not None,
        epochs=[*past, *epochs],
        generations=generations.astype(float),
        tolerance=tolerance,
        scale=scale,
    )
    return Sums(for_model(total.value), for_model(total.error), for_model(scale(total.value)))
