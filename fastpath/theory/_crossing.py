"""The first generation in which the exact mean reaches a value.

The chain computes many generations at once for little more than one. So the course is sampled, and then each stretch
that could hide a crossing is sampled more finely, down to single generations.
"""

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
_MOST_SAMPLES = 2048  # These many are taken at once, so that an early crossing spares the rest of a long history.
_MOST_STRETCHES = 64
_SLIGHT_CHANGE = 0.01  # A size that moves by less than this share leaves no corner in the course.


def _rows(model: Model) -> list[int]:
    """Generation 0, and each later one in which a row of the history begins."""
    starts = model.history.generations if model.history else ()
    return [0, *(start for start in starts if start > 0)]


def _possible_directions(model: Model) -> set[int]:
    """Those in which the expected mean can move from one generation to the next.

    With additive effects, drift leaves it alone at any size, selection moves it with the sign of s, and a new mutation
    with its own sign. With dominance, the heterozygotes that drift removes can move it either way.
    """
    if any(dominance != 0.5 for dominance in (model.dominance, *(part.dominance for part in model.components))):
        return {-1, 1}
    of_selection = {sign_of(model.selection_in(start)) for start in _rows(model)}
    return (of_selection | signs_of_mutations(model)) - {0}


def _corners(model: Model) -> list[int]:
    """Generation 0, and those in which the selection changes or the size has changed more than slightly."""
    corners = [0]
    for start in _rows(model):
        growth = model.size_in(start) / model.size_in(corners[-1]) - 1
        if abs(growth) > _SLIGHT_CHANGE or model.selection_in(start) != model.selection_in(corners[-1]):
            corners.append(start)
    return corners


def _ages(oldest: float, per_doubling: int) -> Array:
    return np.ceil(2 ** np.arange(0, math.log2(oldest), 1 / per_doubling))


def _samples(corners: list[int]) -> Array:
    """The course is the smoother the longer ago its last corner was, so the samples thin out after each."""
    parts = [_ages(LATEST, 8), np.array([LATEST])]
    per_doubling = 8 if len(corners) <= 32 else 2
    for corner, end in zip(corners[1:], [*corners[2:], LATEST + 1], strict=False):
        # A new size acts in the step into its row.
        parts += [np.array([corner - 1.0, corner]), corner + _ages(end - corner, per_doubling)]
    samples = np.unique(np.concatenate(parts))
    return samples[samples <= LATEST]


def _stretches_to_refine(times: Array, gains: Array, can_turn: bool, allowance: float) -> Counts:
    """The gaps between samples that may hold the first gain of 0 or more. Only the last sample can have one."""
    widths = np.diff(times)
    suspect = gains[1:] >= 0
    if can_turn and len(widths):
        # A peak has a slope at least as steep as the samples show on one of its sides. Twice that leaves a margin.
        slopes = np.pad(np.abs(np.diff(gains)) / widths, 1)
        rise = 2 * widths * np.max([slopes[:-2], slopes[1:-1], slopes[2:]], axis=0)
        # A rise within the allowance cannot be told from the chain's own error.
        suspect |= (np.maximum(gains[:-1], gains[1:]) + rise >= 0) & (rise > allowance)
    return np.flatnonzero(suspect & (widths > 1))


def _refined(
    gain: Callable[[Array], Array], times: Array, gains: Array, can_turn: bool, allowance: float
) -> tuple[Array, Array]:
    """The samples once none of their gaps is in doubt. They end with the first crossing, if there is one."""
    while True:
        if len(reached := np.flatnonzero(gains >= 0)):
            times, gains = times[: reached[0] + 1], gains[: reached[0] + 1]
        stretches = _stretches_to_refine(times, gains, can_turn, allowance)[:_MOST_STRETCHES]
        if not len(stretches):
            return times, gains
        inner = np.linspace(times[stretches], times[stretches + 1], max(128 // len(stretches), 8))
        added = np.setdiff1d(np.round(inner), times)
        places = np.searchsorted(times, added)
        times, gains = np.insert(times, places, added), np.insert(gains, places, gain(added))


def first_generation(model: Model, target: float, direction: int) -> float:
    """The first in which the mean has risen to `target`, or for the `direction` −1 fallen to it. Infinite if none."""
    start = float(exact_trajectory(model, 0).mean)
    allowance = TOLERANCE * abs(target or start)

    def gain(generations: Array) -> Array:
        return direction * (exact_trajectory(model, generations).mean - target) + allowance

    times, gains = np.zeros(1), np.array([direction * (start - target) + allowance])
    if gains[0] >= 0:
        return 0.0
    directions = _possible_directions(model)
    if direction not in directions:
        return math.inf
    can_turn = -direction in directions
    samples = _samples(_corners(model) if can_turn else [0])
    # By then the start is forgotten, and the mean moves at its stationary rate.
    last_row = _rows(model)[-1]
    settled = last_row + 30 * model.ploidy * model.size_in(last_row)
    while len(samples):
        horizon = max(100 * times[-1], 1000)
        added, samples = np.split(samples, [min(int(np.searchsorted(samples, horizon, "right")), _MOST_SAMPLES)])
        # The last samples so far stay, as a peak may lie just before or behind them.
        times, gains = np.append(times[-3:], added), np.append(gains[-3:], gain(added))
        times, gains = _refined(gain, times, gains, can_turn, allowance)
        if gains[-1] >= 0:
            return float(times[-1])
        if times[-1] > settled and gains[-1] + direction * exact_stationary(model).response * LATEST < 0:
            break
    return math.inf
