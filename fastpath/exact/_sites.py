"""Sums over the mutations of all effects, signs and dominances."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fastpath._numerics.distribution import Quadrature, Side, Sizes
from fastpath._numerics.effects import distribution_of
from fastpath._numerics.panels import Average, Batching
from fastpath._numerics.table import ListedSizes
from fastpath._runtime.arrays import Array
from fastpath._runtime.threads import map_on_cores, thread_count
from fastpath.exact._accuracy import ROUNDING
from fastpath.exact._timeline import Epoch, Regime
from reference.model import Model
from reference.model.exact import TOLERANCE
from reference.model.population import MutationClass

# From whether to use the fine chain, some effects and their dominance, to a row of quantities for each effect.
PerSite = Callable[[bool, Array, float], Array]

# The grid's error varies slowly with the effect, so over a density it is measured at only one in this many effects.
_CHECK_EVERY = 5
# Effects beyond this multiple of the typical size are too rare for the integral to be cut among them from the start.
_RARE_BEYOND = 30


class Source(NamedTuple):
    """Mutations of one sign and dominance. Of each size |α| in the distribution `sizes`, they are a `share`."""

    sign: int
    dominance: float
    sizes: Sizes
    share: Callable[[Array], Array]


def _share(side: Side, sign: int, part: MutationClass, sizes: Array) -> Array:
    """By size, the share of all mutations that have this sign: from the start, or after being mirrored."""
    log_odds = sign * side.log_odds(sizes)
    mirrored = part.negative_share
    return part.weight * ((1 - mirrored) / (1 + np.exp(-log_odds)) + mirrored / (1 + np.exp(log_odds)))


def sources_of(model: Model) -> Iterator[Source]:
    for part in model.components:
        for side, sign in itertools.product(distribution_of(part.effects).sides(), (1, -1)):
            is_kept = sign in side.signs and part.negative_share < 1
            is_mirrored = -sign in side.signs and part.negative_share > 0
            if is_kept or is_mirrored:
                yield Source(sign, part.dominance, side.sizes, functools.partial(_share, side, sign, part))


def strongest_for(source: Source, epochs: Sequence[Epoch]) -> float:
    """The strongest selection that ever favours these mutations, or 0."""
    return max([0.0, *(source.sign * epoch.regime.selection for epoch in epochs)])


def smooth_below(epochs: Sequence[Epoch], horizon: float) -> float:
    """The effect below which selection changes little within `horizon` generations, or ever."""
    size = max((epoch.size for epoch in epochs), default=1)
    regimes = [Regime(), *(epoch.regime for epoch in epochs)]
    selection, purifying, stabilizing = np.abs(regimes).max(axis=0).tolist()
    rate = max(selection * min(horizon + 1, size) / 2, purifying * size / 2, math.sqrt(stabilizing * size / 2))
    return 1 / rate if rate else math.inf


def _cuts_where_sweeps_end(
    source: Source, epochs: Sequence[Epoch], generations: Array, tolerance: float
) -> list[float]:
    """Effects at which to split the integral over effects from the start.

    The integrand changes quickly among the effects whose sweeps end around one of the `generations`, so the cuts lie
    close together where such effects are common. They only save the adaptive quadrature the work of finding them.
    """
    ages = generations[np.isfinite(generations) & (generations > 0)]
    selection = strongest_for(source, epochs)
    typical = source.sizes.typical_size
    if selection == 0 or not len(ages):
        return []
    # A sweep takes about ln N/(s·α) generations.
    log_size = math.log(epochs[-1].next_size + 1)
    first = max(0.7 * log_size / float(selection * ages.max()), 0.1 * typical)
    last = min(2.5 * log_size / float(selection * ages.min()), _RARE_BEYOND * typical)
    if first >= last:
        return []
    # Under strong selection the common effects' sweeps end within few generations, so the cuts must lie closer.
    spacing = 5 if selection * typical > 0.03 else 7
    # Each digit that is not wanted lets a panel be wider.
    widening = max(math.log(TOLERANCE) / math.log(tolerance), 1) ** 2
    log_width = min(spacing * widening / log_size, 2)
    return np.exp(np.arange(math.log(first), math.log(last), log_width)).tolist()


def _on_cores(source: Source, per_site: PerSite, fine: Array, coarse: Array) -> list[Array]:
    """The quantities of the sizes `fine` on the fine chain, and of `coarse` on the coarse one."""
    per_thread = math.ceil(len(fine) / thread_count())

    def weighted(is_fine: bool, sizes: Array) -> Array:
        with np.errstate(over="ignore"):
            return per_site(is_fine, source.sign * sizes, source.dominance) * source.share(sizes)[:, None]

    on_fine_chain, chunks = [], []
    for is_fine, sizes in ((True, fine), (False, coarse)):
        for start in range(0, len(sizes), per_thread):
            on_fine_chain.append(is_fine)
            chunks.append(sizes[start : start + per_thread])
    rows = np.concatenate(map_on_cores(weighted, on_fine_chain, chunks))
    return np.split(rows, [len(fine)])


def per_unit_theta(
    model: Model,
    per_site: PerSite,
    *,
    checked: bool,
    epochs: Sequence[Epoch],
    generations: Array,
    tolerance: float,
    scale: Callable[[Array], Array],
    is_bulky: bool = False,
    log_fitness_cuts: Sequence[float] = (),
) -> Average:
    """∫ per_site(True, α) f(α) dα, with an error that adds the quadrature's to that of the chain.

    If `checked`, the chain's error is estimated as the difference between the fine chain and the coarse one.
    Threads share the panels, unless a panel `is_bulky`. They then share its effects, which takes less memory.
    The integral is also split from the start where a favoured mutation has one of the `log_fitness_cuts`.
    """
    # With many epochs, larger batches save the overhead that each has in every epoch.
    panels_at_once = 1 if len(epochs) < 20 else 3
    batching = Batching(1) if is_bulky else Batching(panels_at_once, map_on_cores)
    # The favoured mutations go first, as the others then need only be accurate beside them.
    sources = sorted(sources_of(model), key=lambda source: -strongest_for(source, epochs))

    def scale_beside(earlier: Array, magnitude: Array) -> Array:
        """The scale of one source's values and gaps, beside the sum of the `earlier` sources."""
        values, gaps = np.split(magnitude, 2)
        # The quadrature cannot be more accurate than the chain, so its tolerance is never set below the chain's error.
        of_values = np.maximum(scale(values + np.abs(earlier)), 2 * len(sources) * gaps / tolerance)
        # The columns that carry that error need no accuracy of their own.
        return np.append(of_values, np.full_like(gaps, np.inf))

    def of_source(source: Source, earlier: Array) -> Average:
        stride = 1 if isinstance(source.sizes, ListedSizes) else _CHECK_EVERY
        selection = strongest_for(source, epochs)
        highest_cut = _RARE_BEYOND * source.sizes.typical_size * selection
        cuts = [cut / selection for cut in log_fitness_cuts if cut < highest_cut]

        def integrand(sizes: Array) -> Array:
            """By size, the values and then their gaps to the coarse chain. Each run of `stride` sizes shares a gap."""
            sampled = slice(stride // 2, None, stride)
            fine, coarse = _on_cores(source, per_site, sizes, sizes[sampled] if checked else np.empty(0))
            gaps = np.abs(coarse - fine[sampled]) if checked else np.zeros_like(fine[::stride])
            columns = np.empty((len(fine), 2, fine.shape[1]))
            columns[:, 0] = fine
            by_run = columns.reshape(len(gaps), stride, 2, -1)
            by_run[:, :, 1] = gaps[:, None]
            return columns.reshape(len(fine), -1)

        quadrature = Quadrature(
            smooth_below=smooth_below(epochs, generations.max()),
            tolerance=tolerance / 2 / len(sources),
            scale=functools.partial(scale_beside, earlier),
            kinks=_cuts_where_sweeps_end(source, epochs, generations, tolerance) + cuts,
            width=2.0,
            batching=batching,
        )
        average = source.sizes.average(integrand, quadrature)
        value, gaps = np.split(average.value, 2)
        quadrature_error, _ = np.split(average.error, 2)
        return Average(value, np.abs(gaps) + quadrature_error + ROUNDING * np.abs(value))

    total = Average(np.zeros(1), np.zeros(1))
    for source in sources:
        part = of_source(source, total.value)
        total = Average(total.value + part.value, total.error + part.error)
    return total
