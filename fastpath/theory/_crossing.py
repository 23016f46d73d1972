"""The first generation in which the exact mean reaches a value.

The chain computes many generations at once for little more than one. So the trajectory is sampled, and then each gap
that could hide a crossing is sampled more finely, down to single generations. The *overshoot* of a generation is how
far its mean has passed the target, so it is negative until the crossing.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath.exact.trait import exact_stationary, exact_trajectory
from reference.model import Model
from reference.model.domains import BY_NAME
from reference.model.exact import TOLERANCE
from reference.model.targets import sign_of, signs_of_mutations

LATEST = BY_NAME["time"].high
_MOST_SAMPLES = 2048  # No more are taken at once, so that an early crossing spares the rest of a long history.
# One round of refinement shares this many samples among at most this many gaps, but gives each gap the minimum.
_SAMPLES_PER_ROUND = 128
_MOST_GAPS = 64
_FEWEST_SAMPLES_PER_GAP = 8
_SLIGHT_CHANGE = 0.01  # A size that moves by less than this share leaves no corner in the trajectory.
# Each doubling of the time since a corner gets this many samples, or the sparse number if there are many corners.
_PER_DOUBLING = 8
_SPARSE_PER_DOUBLING = 2
_MANY_CORNERS = 32
# After this many generations per gene copy, the start is forgotten and the mean moves at its stationary rate.
_SETTLING_TIME = 30


def _epoch_starts(model: Model) -> list[int]:
    """Generation 0, and each later one in which a row of the history begins."""
    starts = model.history.generations if model.history else ()
    return [0, *(start for start in starts if start > 0)]


def _possible_directions(model: Model) -> set[int]:
    """The directions in which the expected mean can move from one generation to the next.

    With additive effects, drift leaves it alone at any size, selection moves it with the sign of s, and a new mutation
    with its own sign. With dominance, the heterozygotes that drift removes can move it either way.
    """
    if model.dominance != 0.5 or any(part.dominance != 0.5 for part in model.components):
        return {-1, 1}
    of_selection = {sign_of(model.selection_in(start)) for start in _epoch_starts(model)}
    return (of_selection | signs_of_mutations(model)) - {0}


def _corners(model: Model) -> list[int]:
    """Generation 0, and those in which the selection changes or the size has changed more than slightly."""
    corners = [0]
    for start in _epoch_starts(model):
        growth = model.size_in(start) / model.size_in(corners[-1]) - 1
        if abs(growth) > _SLIGHT_CHANGE or model.selection_in(start) != model.selection_in(corners[-1]):
            corners.append(start)
    return corners


def _ages(oldest: float, per_doubling: int) -> Array:
    """Whole ages from 1 to about `oldest`, evenly spaced in their logarithm."""
    return np.ceil(2 ** np.arange(0, math.log2(oldest), 1 / per_doubling))


def _samples(corners: list[int]) -> Array:
    """The generations to try first. They thin out after each corner, as the trajectory grows smoother."""
    parts = [_ages(LATEST, _PER_DOUBLING), np.array([LATEST])]
    per_doubling = _PER_DOUBLING if len(corners) <= _MANY_CORNERS else _SPARSE_PER_DOUBLING
    for corner, end in itertools.pairwise([*corners[1:], LATEST + 1]):
        # A new size already acts in the step that leads to its generation, so the one before is sampled too.
        parts += [np.array([corner - 1.0, corner]), corner + _ages(end - corner, per_doubling)]
    samples = np.unique(np.concatenate(parts))
    return samples[samples <= LATEST]


def _gaps_to_refine(times: Array, overshoots: Array, can_turn: bool, allowance: float) -> Counts:
    """The gaps between samples that may hold the first crossing. No sample but the last has reached the target."""
    widths = np.diff(times)
    suspect = overshoots[1:] >= 0
    if can_turn and len(widths):
        # A peak has a slope at least as steep as the samples show on one of its sides. Twice that leaves a margin.
        slopes = np.pad(np.abs(np.diff(overshoots)) / widths, 1)
        before, within, after = slopes[:-2], slopes[1:-1], slopes[2:]
        rise = 2 * widths * np.max([before, within, after], axis=0)
        # A rise within the allowance cannot be told from the chain's own error.
        suspect |= (np.maximum(overshoots[:-1], overshoots[1:]) + rise >= 0) & (rise > allowance)
    return np.flatnonzero(suspect & (widths > 1))


def _refined(
    overshoot_in: Callable[[Array], Array], times: Array, overshoots: Array, can_turn: bool, allowance: float
) -> tuple[Array, Array]:
    """The samples once none of their gaps is in doubt. They end with the first crossing, if there is one."""
    while True:
        reached = np.flatnonzero(overshoots >= 0)
        if len(reached):
            end = reached[0] + 1
            times, overshoots = times[:end], overshoots[:end]
        gaps = _gaps_to_refine(times, overshoots, can_turn, allowance)[:_MOST_GAPS]
        if not len(gaps):
            return times, overshoots
        per_gap = max(_SAMPLES_PER_ROUND // len(gaps), _FEWEST_SAMPLES_PER_GAP)
        inner = np.linspace(times[gaps], times[gaps + 1], per_gap)
        added = np.setdiff1d(np.round(inner), times)
        places = np.searchsorted(times, added)
        times = np.insert(times, places, added)
        overshoots = np.insert(overshoots, places, overshoot_in(added))


def first_generation(model: Model, target: float, direction: int) -> float:
    """The first in which the mean has risen to `target`, or for the `direction` −1 fallen to it. Infinite if none."""
    start = float(exact_trajectory(model, 0).mean)
    allowance = TOLERANCE * abs(target or start)

    def overshoot_in(generations: Array) -> Array:
        return direction * (exact_trajectory(model, generations).mean - target) + allowance

    times = np.zeros(1)
    overshoots = np.array([direction * (start - target) + allowance])
    if overshoots[0] >= 0:
        return 0.0
    directions = _possible_directions(model)
    if direction not in directions:
        return math.inf
    can_turn = -direction in directions
    samples = _samples(_corners(model) if can_turn else [0])
    last_start = _epoch_starts(model)[-1]
    settled = last_start + _SETTLING_TIME * model.ploidy * model.size_in(last_start)
    while len(samples):
        horizon = max(100 * times[-1], 1000)
        count = min(int(np.searchsorted(samples, horizon, "right")), _MOST_SAMPLES)
        added, samples = samples[:count], samples[count:]
        # The last samples so far stay, as a peak may lie just before or after them.
        times = np.append(times[-3:], added)
        overshoots = np.append(overshoots[-3:], overshoot_in(added))
        times, overshoots = _refined(overshoot_in, times, overshoots, can_turn, allowance)
        if overshoots[-1] >= 0:
            return float(times[-1])
        if times[-1] > settled and overshoots[-1] + direction * exact_stationary(model).response * LATEST < 0:
            break
    return math.inf
