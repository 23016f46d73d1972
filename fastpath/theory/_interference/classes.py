"""A model's sites, in a few classes of similar effect."""

from typing import NamedTuple

import numpy as np

from fastpath._numerics.table import copies_of_variants
from fastpath._runtime.arrays import Array, Counts
from fastpath.exact._sites import sources_of
from reference.model import Model

_WIDTH = 0.25  # of a class, in ln |α|


class Classes(NamedTuple):
    effects: Array
    dominances: Array
    mutations: Array  # the new ones in generation 0
    own_share: Array  # what one site holds of its class, which is 0 for the Poisson process of mutations


def _no_classes() -> Classes:
    return Classes(np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0))


def joined(parts: list[Classes]) -> Classes:
    """The classes of all the parts, one after another."""
    return Classes(*np.hstack([_no_classes(), *parts]))


def _pooled(effects: Array, weights: Array, small: float, coarseness: float) -> tuple[Counts, Array, Array]:
    """Each row's class, each class's effect, and each row's weight in it. The sums of |α| and of α² are kept.

    Below the effect `small`, classes are equally wide in α instead of in its logarithm.
    """
    sizes = np.abs(effects)
    places = np.ceil(np.arcsinh(sizes / small) / (_WIDTH * coarseness))
    _, members = np.unique(np.sign(effects) * places, return_inverse=True)
    shares = weights * sizes / np.bincount(members, weights * sizes)[members]
    pooled = np.bincount(members, shares * effects).astype(float)
    return members, pooled, weights * effects / pooled[members]


def mutation_classes(model: Model, selection: Array, reach: int, coarseness: float) -> Classes:
    """The classes of new mutations, for the strengths of `selection` that they will meet.

    A deleterious mutation lasts `reach` generations only if |sα| is below 1/`reach`, so small effects are told apart
    down to there.
    """
    if model.theta == 0:
        return _no_classes()
    parts = []
    for source in sources_of(model):
        sizes, weights = source.sizes.rough_rows()
        with np.errstate(over="ignore"):
            weights = weights * source.share(sizes)
        # The far tails would take most of the classes, and add nothing.
        counted = weights * sizes**2 > 1e-12 * np.max(weights * sizes**2)
        if not counted.any():
            continue
        sizes, weights = sizes[counted], weights[counted]
        small = np.average(sizes, weights=weights) / 3
        if np.any(source.sign * selection < 0):
            small = min(small, 1 / (np.abs(selection).max() * reach))
        members, effects, weights = _pooled(source.sign * sizes, weights, small, coarseness)
        mutations = model.theta * np.bincount(members, weights).astype(float)
        dominances = np.full_like(effects, source.dominance)
        parts.append(Classes(effects, dominances, mutations, own_share=np.zeros_like(effects)))
    return joined(parts)


def variant_classes(model: Model, x: Array, coarseness: float) -> tuple[Classes, Array]:
    """The known variants that segregate and have an effect, and their sites on the nodes `x`."""
    effects, copies = copies_of_variants(model)
    counted = (copies > 0) & (copies < model.gene_copies) & (effects**2 > 0)
    if not counted.any():
        return _no_classes(), np.zeros((len(x), 0))
    effects = effects[counted]
    frequencies = copies[counted] / model.gene_copies
    small = np.abs(effects).mean() / 3
    members, pooled, weights = _pooled(effects, np.ones(len(effects)), small, coarseness)
    # Each variant is shared between the two nearest nodes, so that its frequency is kept.
    above = np.searchsorted(x, frequencies)
    share = (frequencies - x[above - 1]) / (x[above] - x[above - 1])
    sites = np.zeros((len(x), len(pooled)))
    np.add.at(sites, (above, members), weights * share)
    np.add.at(sites, (above - 1, members), weights * (1 - share))
    dominances = np.full_like(pooled, model.dominance)
    return Classes(pooled, dominances, mutations=np.zeros_like(pooled), own_share=1 / np.bincount(members)), sites
