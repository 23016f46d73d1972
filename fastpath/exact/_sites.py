"""Sums over all sites: one-locus expectations, summed over ages and averaged over effects."""

import math
from collections.abc import Callable

import numpy as np

from fastpath._numerics.effects import average
from fastpath._numerics.panels import Average
from fastpath._runtime.arrays import Array
from fastpath._runtime.threads import map_on_cores
from fastpath.exact._grid import ROUNDING, Grid
from reference.model import Equal, Model, Table

# The grid's error varies slowly with the effect, so over a density it is measured at only one in this many effects.
_CHECK_EVERY = 5


def _cuts_where_sweeps_end(model: Model, generations: Array) -> list[float]:
    """Effects at which to split the integral over effects from the start.

    The integrand changes quickly among the effects whose sweeps end around one of the `generations`, so the cuts lie
    close together where such effects are common. They only save the adaptive quadrature the work of finding them.
    """
    ages = generations[np.isfinite(generations) & (generations > 0)]
    if model.selection == 0 or not len(ages):
        return []
    sweep, mean = math.log(model.gene_copies + 1), model.effects.mean
    first = max(0.7 * sweep / float(model.selection * ages.max()), 0.1 * mean)
    last = min(2.5 * sweep / float(model.selection * ages.min()), 30 * mean)
    return np.exp(np.arange(math.log(first), math.log(last), min(7 / sweep, 2))).tolist() if first < last else []


def per_unit_theta(
    model: Model,
    per_site: Callable[[bool, float], Array],
    *,
    checked: bool,
    generations: Array,
    tolerance: float,
    scale: Callable[[Array], Array],
) -> Average:
    """∫ per_site(True, α) f(α) dα, with an error that adds the quadrature's to that of the chain.

    The first argument of `per_site` picks the fine grid or the coarse one. If `checked`, the chain's error is estimated
    as the difference between the two.
    """
    weak = 2 / min(generations.max() + 1, model.gene_copies)
    stride = 1 if isinstance(model.effects, Equal | Table) else _CHECK_EVERY

    def integrand(effects: Array) -> Array:
        sampled = effects[stride // 2 :: stride] if checked else effects[:0]
        levels = [True] * len(effects) + [False] * len(sampled)
        rows = np.array(map_on_cores(per_site, levels, [*effects, *sampled]))
        fine, coarse = rows[: len(effects)], rows[len(effects) :]
        gaps = ROUNDING * np.abs(fine)
        if checked:
            gaps += np.repeat(np.abs(coarse - fine[stride // 2 :: stride]), stride, axis=0)
        return np.hstack([fine, gaps])

    def only_values(magnitude: Array) -> Array:
        values, gaps = np.split(magnitude, 2)
        # The quadrature cannot be more accurate than the chain, so its tolerance is never set below the chain's error.
        # The columns that carry that error need no accuracy of their own.
        return np.append(np.maximum(scale(values), 2 * gaps / tolerance), np.full_like(gaps, np.inf))

    total = average(
        model.effects,
        integrand,
        smooth_below=weak / model.selection if model.selection else math.inf,
        tolerance=tolerance / 2,
        scale=only_values,
        kinks=_cuts_where_sweeps_end(model, generations),
        width=2.0,
    )
    value, gaps = np.split(total.value, 2)
    return Average(value, np.abs(gaps) + np.split(total.error, 2)[0])


def relative(error: Array, scale: Array) -> Array:
    return error / np.where(scale > 0, scale, 1)


def drop_unresolved(value: Array, error: Array, negligible: Array) -> Array:
    """Replace by 0 each value that is `negligible` and not known to three digits, as its digits would mislead."""
    return np.where((np.abs(value) <= negligible) & (error > 1e-3 * value), 0, value)


def frequencies(grid: Grid) -> tuple[Array, Array, Array, Array]:
    """For each state: the frequency x, x(1 − x), and indicators of whether the mutant segregates and is fixed."""
    x, rest = grid.nodes / grid.size, (grid.size - grid.nodes) / grid.size
    return x, x * rest, (x * rest > 0).astype(float), (rest == 0).astype(float)
