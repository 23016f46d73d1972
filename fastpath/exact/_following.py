"""Follows sites from generation 0 on, and weights them on the way where a summand asks for it."""

import functools
from collections.abc import Sequence

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath.exact._chains import Batch, Chain, Terms
from fastpath.exact._summand import Sites, Summand
from fastpath.exact._timeline import Epoch, epochs_between


def _sites(batch: Batch, x: Array, rest: Array) -> Sites:
    """A summand that depends on the effect gets batches of one effect."""
    return Sites(float(batch.effects[0]), batch.dominance, x, rest)


def expected_terms(
    summand: Summand, chain: Chain, batch: Batch, size: int, epochs: Sequence[Epoch], masses: Array, generations: Counts
) -> Array:
    """By effect, weighting, row, generation and term, for `masses` among the `size` copies of generation 0.

    Each weighting adds a weighted copy of the rows, which is carried on without new mutations.
    """
    sites = functools.partial(_sites, batch)
    terms = Terms(summand.number_of_terms, lambda x, rest: summand.terms(sites(x, rest)))
    effects, rows, _ = masses.shape
    last = epochs[-1].end if epochs else 0
    # The masses in the last generation are needed only to weight them there.
    if last not in summand.weighted_in:
        batch.unneeded_after = last
    starts = [0, *summand.weighted_in]
    ends = [*summand.weighted_in, last]
    seen_by_stage = []
    for weighting, (start, end) in enumerate(zip(starts, ends, strict=True)):
        frequencies = chain.frequencies(size)
        if weighting == 0:
            newest = masses
        else:
            newest = masses[:, :rows] * summand.weights(sites(*frequencies), weighting)
            masses = np.concatenate([masses, newest], axis=1)
        stage = epochs_between(epochs, start, end)
        masses, seen = chain.follow(batch, stage, masses, generations, terms)
        if start in generations:
            # No step of this stage leads into its first generation, so the newest rows are summed here.
            time = np.searchsorted(generations, start)
            seen[:, -rows:, time] = np.einsum("ers,sq->erq", newest, terms.at(*frequencies))
        seen_by_stage.append(seen.reshape(effects, weighting + 1, rows, len(generations), terms.width))
        if stage:
            size = stage[-1].next_size
    # Each stage has zeros outside its own generations, and the last has the most weightings.
    *earlier, total = seen_by_stage
    for weighting, seen in enumerate(earlier):
        total[:, : weighting + 1] += seen
    return total
