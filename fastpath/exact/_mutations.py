"""Sums over the new mutations and the standing variation, whose sites are a Poisson process."""

import functools
from collections.abc import Sequence

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath.exact._chains import Batch, Chain, by_stretch
from fastpath.exact._following import expected_terms
from fastpath.exact._sites import per_unit_theta
from fastpath.exact._summand import Summand, Sums
from fastpath.exact._timeline import Epoch, Regime
from reference.model import Model


def starting_masses(chain: Chain, batch: Batch, size: int, past: Sequence[Epoch]) -> Array:
    """By effect, the states in generation 0 of the new mutations, and with a `past` those of the standing variation."""
    masses = np.tile(chain.new_mutation(size), (len(batch.effects), 1, 1))
    if not past:
        return masses
    at_equilibrium = chain.equilibria(batch, past[0])[:, None]
    standing = chain.after(batch, past[1:], at_equilibrium)
    # What was lost or fixed by generation 0 counts for nothing.
    x, rest = chain.frequencies(size)
    return np.concatenate([masses, np.where(x * rest > 0, standing, 0.0)], axis=1)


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
    """The expected terms of these effects, in the form that `Summand.of_mutations` takes."""
    batch = chain.batch(effects, dominance)
    masses = starting_masses(chain, batch, size, past)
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
    is_neutral = all(epoch.regime == Regime() for epoch in (*past, *epochs))
    columns = summand.number_of_columns

    def per_site(is_fine: bool, effects: Array, dominance: float) -> Array:
        chain = fine if is_fine or coarse is None else coarse
        follow = functools.partial(_expected_terms, summand, model.gene_copies, past, epochs, generations, dominance)
        if summand.depends_on_effect:
            by_effect = [by_stretch(chain, np.array([effect]), dominance, epochs, follow) for effect in effects]
            expected = np.concatenate(by_effect)
        elif is_neutral:
            # Without selection, every effect has the same chain.
            expected = by_stretch(chain, effects[:1], dominance, epochs, follow)
        else:
            expected = by_stretch(chain, effects, dominance, epochs, follow)
        return summand.of_mutations(effects, dominance, expected).reshape(len(effects), -1)

    def scale(flat: Array) -> Array:
        integrals = np.abs(flat).reshape(len(generations), -1)
        of_columns = integrals[:, summand.size_columns]
        # The sizes that follow the columns need no accuracy of their own.
        of_sizes = np.full_like(integrals[:, columns:], np.inf)
        return np.hstack([of_columns, of_sizes]).ravel()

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
