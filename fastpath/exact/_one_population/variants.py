"""What each known variant adds to the mean, as the chance of each box."""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fastpath._numerics.table import copies_of_variants
from fastpath._runtime.arrays import Array, Counts
from fastpath.exact._accuracy import ROUNDING
from fastpath.exact._chains import Batch, Chain, ReducedChain
from fastpath.exact._odds import FIRST_NODE, LOST
from fastpath.exact._one_population.counts import Cells, boxes_of, cells_between
from fastpath.exact._one_population.course import Course
from fastpath.exact._one_population.terms import Boxes, Variant
from fastpath.exact._sites import smooth_below

_NARROW = 2.0  # The grid does not resolve log-odds whose standard deviation is below this many spacings.
_FEW_COPIES = 12  # But it does resolve counts below this.
_DEVIATES = np.linspace(-6, 6, 241)
_NORMAL_BELOW = np.vectorize(lambda deviate: math.erfc(-deviate / math.sqrt(2)) / 2)


class Groups(NamedTuple):
    """Variants that are alike, or that one stands for. Those that start lost or fixed are left out."""

    effects: Array
    copies: Array
    repeats: Counts
    are_alike: bool


def _split_until(features: Array, weights: Array, most: int) -> list[Counts]:
    """The rows in so many groups. The group with the greatest weighted spread is always cut at its mean."""

    def entry(rows: Counts) -> tuple[float, int, Counts, Counts]:
        centred = features[rows] - np.average(features[rows], axis=0, weights=weights[rows])
        spreads = weights[rows] @ centred**2
        is_low = centred[:, spreads.argmax()] < 0
        can_be_cut = is_low.any() and not is_low.all()
        return -spreads.max() if can_be_cut else 0.0, int(rows[0]), rows[is_low], rows[~is_low]

    heap = [entry(np.arange(len(weights)))]
    while len(heap) < most and heap[0][0] < 0:
        _, _, low, high = heapq.heappop(heap)
        heapq.heappush(heap, entry(low))
        heapq.heappush(heap, entry(high))
    return [np.append(low, high) for _, _, low, high in heap]


def groups_of(course: Course) -> Groups:
    size = course.model.gene_copies
    effects, copies = copies_of_variants(course.model)
    counts = (copies > 0) & (copies < size) & (effects != 0)
    pairs, repeats = np.unique(effects[counts] + 1j * copies[counts], return_counts=True)
    effects, copies = pairs.real, pairs.imag
    if len(pairs) <= course.resolution.groups:
        return Groups(effects, copies, repeats, True)
    typical = math.sqrt(np.average(effects**2, weights=repeats))
    # Selection tells effects apart until their sweeps are over.
    growth = min(typical / smooth_below(course.epochs, course.generations[-1]), math.log(size))
    features = np.column_stack([np.arcsinh(2 * effects / typical) * (1 + growth / 2), np.log(copies / (size - copies))])
    groups = _split_until(features, repeats * (effects / typical) ** 2 + 1e-12, course.resolution.groups)
    averages = np.array([np.average(pairs[rows], weights=repeats[rows]) for rows in groups])
    return Groups(averages.real, np.rint(averages.imag), np.array([repeats[rows].sum() for rows in groups]), False)


def _unless_noise(cumulant: float, sd: float, order: int, noise: float) -> float:
    """A cumulant in standard deviations. It is 0 if it is implausibly large and the chain's `noise` can explain that.

    In a narrow distribution the skewness is of the order of the standard deviation, and the kurtosis of its square.
    """
    scaled = cumulant / sd**order
    is_noise = abs(scaled) > (10 * sd) ** (order - 2) and abs(cumulant) < noise * 30.0**order
    return 0.0 if is_noise else scaled


def _if_narrow(chain: Chain, size: int, state: Array) -> tuple[Cells, Array] | None:
    """The cells and their chances, from the cumulants of the log-odds by Cornish and Fisher's expansion.

    None if the distribution is wide enough for the chain's grid.
    """
    if not isinstance(chain, ReducedChain):
        return None
    masses = state[FIRST_NODE : chain.fixed]
    segregating = masses.sum()
    if segregating < 1e-7:
        return None
    log_odds = chain.grid.spacing * np.arange(-chain.grid.half, chain.grid.half + 1)
    mean = masses @ log_odds / segregating
    second, third, fourth = (masses @ (log_odds - mean) ** power / segregating for power in (2, 3, 4))
    # One generation's drift alone gives more variance than `least`, so any less is rounding.
    least = math.cosh(mean / 2) ** 2 / size
    if not least < second < (_NARROW * chain.grid.spacing) ** 2 or abs(mean) > math.log(size / _FEW_COPIES):
        return None
    sd, z = math.sqrt(second), _DEVIATES
    noise = abs(state.sum() - 1) + ROUNDING
    skew = _unless_noise(third, sd, 3, noise)
    kurtosis = _unless_noise(fourth - 3 * second**2, sd, 4, noise)
    if abs(skew) > 1 or abs(kurtosis) > 2:
        return None
    expanded = z + skew * (z**2 - 1) / 6 + kurtosis * (z**3 - 3 * z) / 24 - skew**2 * (2 * z**3 - 5 * z) / 36
    # Far in a tail the expansion may turn back.
    counts = size / (1 + np.exp(-mean - sd * np.maximum.accumulate(expanded)))
    edges = np.unique(np.clip(np.floor(counts), 0, size - 1)) + 0.5
    below = _NORMAL_BELOW(np.interp(edges[1:-1], counts, z))
    inner = cells_between(size, edges)
    cells = Cells(size, np.r_[0, inner.middles, size], np.r_[1, inner.lengths, 1])
    return cells, np.r_[state[LOST], segregating * np.diff(below, prepend=0, append=1), state[chain.fixed]]


def _from_likeliest_end(boxes: Boxes) -> tuple[float, Boxes]:
    """A variant that is probably fixed counts as that, less what it lacks, so that the likeliest atom lies at 0."""
    origin = float(boxes.centres[-1]) if boxes.masses[-1] > 0.5 else 0.0
    return origin, boxes._replace(centres=boxes.centres - origin)


def variants_through_time(course: Course, groups: Groups) -> Callable[[int], tuple[float, list[Variant]]]:
    """A function from a place among the generations to what is certain then, and the variants that add to it."""
    model, size = course.model, course.model.gene_copies
    effects, copies = copies_of_variants(model)
    fixed_at_start = model.ploidy * float(effects[copies == size].sum())

    def start(chain: Chain, _: Batch, places: Counts) -> Array:
        return chain.points(size, groups.copies[places])

    unmutated = [epoch._replace(influx=0.0) for epoch in course.epochs]
    parts = course.follow(groups.effects, model.dominance, unmutated, start)

    def in_generation(time: int) -> tuple[float, list[Variant]]:
        if course.generations[time] == 0:
            values, _ = Cells(size, copies, np.ones(len(copies))).values(model.ploidy, model.dominance)
            return float(effects @ values), []
        cells = course.cells_in(time)
        values_of_cells = cells.values(model.ploidy, model.dominance)
        certain, variants = fixed_at_start, []
        for part in parts:
            by_group = part.states[:, time] @ part.to_cells(cells.size)
            for place, state, chances in zip(part.places, part.states[:, time], by_group, strict=True):
                narrow = _if_narrow(part.chain, cells.size, state)
                if narrow:
                    own_cells, chances = narrow
                    own_values = own_cells.values(model.ploidy, model.dominance)
                else:
                    own_values = values_of_cells
                origin, boxes = _from_likeliest_end(
                    boxes_of(groups.effects[place], own_values, chances / chances.sum())
                )
                certain += origin * groups.repeats[place]
                variants.append(Variant(boxes, int(groups.repeats[place])))
        return certain, variants

    return in_generation
