"""When the mean reaches a value, and whether by sweeps or by shifts (Section 5.2)."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fastpath._runtime.arrays import Array, formula
from fastpath.exact.trait import exact_stationary, exact_trajectory
from fastpath.theory.segregating import branching_segregating
from fastpath.theory.trait import branching_mean, explicit_mean
from reference.model import InputError, Model
from reference.model.domains import BY_NAME
from reference.model.exact import TOLERANCE
from reference.model.methods import NEVER, SHIFT_LIKE_ABOVE, SWEEP_LIKE_BELOW, Pattern, check_method, check_target
from reference.model.population import poisson_stand_in, require_poisson
from reference.model.spellings import takes_until_mean

_LATEST = BY_NAME["time"].high


def _check_reachable(goal: float, late: float) -> None:
    if late >= _LATEST:
        raise InputError(f"the target must be reached within {late:g} generations; got {goal:g}. Lower it.")


def _first_between(gain: Callable[[Array], Array], generations: Array, can_turn: bool) -> float | None:
    """The first generation in the span of `generations` with a gain of 0 or more.

    If the mean `can_turn`, it might pass the target between two of them and come back, so each peak is looked into.
    """
    gains = gain(generations)
    first = int(np.argmax(gains >= 0)) if (gains >= 0).any() else len(gains)
    # A smooth peak rises above its highest sample by less than the samples beside that one lie below it.
    falls = (
        np.minimum(gains[1:-1] - gains[:-2], gains[1:-1] - gains[2:]),
        np.ptp([gains[:-2], gains[1:-1], gains[2:]], axis=0),
    )
    peaks = 1 + np.flatnonzero((falls[0] >= 0) & (gains[1:-1] + falls[1] >= 0)) if can_turn else np.empty(0, int)
    spans = [(peak - 1, peak + 1) for peak in peaks[peaks < first]] + [(first - 1, first)] * (0 < first < len(gains))
    for early, late in spans:
        if generations[late] - generations[early] > late - early:
            inner = np.unique(np.ceil(np.linspace(generations[early], generations[late], 101)))
            if (found := _first_between(gain, inner, can_turn)) is not None:
                return found
    return generations[first] if first < len(gains) else None


def _first_generation(model: Model, target: float) -> float:
    """The first generation whose exact mean reaches `target`, or infinity.

    Each round tries 100 generations or more, because the chain computes many at once for little more than one.
    """
    direction, edges = -1 if target < 0 else 1, np.array(model.history.generations if model.history else [0])
    can_turn = model.has_negative_effects or model.history is not None or model.selection < 0
    # By then the start is forgotten, and the mean moves at its stationary rate.
    settled = max(edges[-1], 0) + 30 * model.ploidy * model.size_in(10**16)

    def gain(generations: Array) -> Array:
        return direction * exact_trajectory(model, generations).mean - abs(target) * (1 - TOLERANCE)

    early, late = 0.0, 1000.0
    while True:
        generations = np.linspace(early, late, 101)
        if can_turn:
            # The mean changes fastest just after the start, and after a change that follows a long quiet.
            starts = np.union1d(edges[1:][np.diff(edges, append=np.inf)[1:] > 100][-20:], [0])
            after = starts[starts >= 0, None] + np.geomspace(1, late, int(8 * math.log(late)))
            generations = np.concatenate([generations, edges[:: 1 + len(edges) // 1000], after.ravel()])
        generations = np.unique(np.ceil(generations[(early <= generations) & (generations <= late)]))
        if (found := _first_between(gain, generations, can_turn)) is not None:
            return found
        if can_turn or model.theta == 0:
            rate = direction * exact_stationary(model).response if late > settled else math.inf
            if late >= _LATEST or (rate < math.inf and rate * _LATEST < -gain(np.array([late]))[0]):
                return math.inf
        _check_reachable(target, late)
        early, late = generations[-2], min(100 * late, _LATEST)


def reading_of(sites: Array, time: Array | float = 0.0) -> Any:
    return np.select(
        [np.isinf(time), sites < SWEEP_LIKE_BELOW, sites > SHIFT_LIKE_ABOVE],
        [NEVER, "sweep-like", "shift-like"],
        "intermediate",
    )


@takes_until_mean
@formula()
def time_to_mean(model: Model, target: Array, method: str = "explicit") -> Array:
    from scipy.optimize import brentq

    check_method("time_to_mean", method)
    for goal in target:
        check_target(model, goal)
    if method == "exact":
        return np.array([_first_generation(model, goal) for goal in target])
    mean = explicit_mean if method == "explicit" else branching_mean

    def reach(goal: float) -> float:
        early, late = 0.0, 1.0
        while mean(model, late) < goal:
            _check_reachable(goal, late)
            early, late = late, 10 * late
        return brentq(lambda time: mean(model, time) / goal - 1, early, late, xtol=1e-300, rtol=1e-13)

    return np.array([reach(goal) for goal in target])


@takes_until_mean
@formula()
def response_pattern(model: Model, target: Array, method: str = "explicit") -> Pattern:
    require_poisson(poisson_stand_in(model), "response_pattern")
    time = time_to_mean(model, target, method)
    if method == "exact":
        never = np.isinf(time)
        sites = np.full(len(time), exact_stationary(model).segregating if never.any() else 0.0)
        sites[~never] = exact_trajectory(model, time[~never]).segregating
    else:
        sites = branching_segregating(poisson_stand_in(model), time)
    return Pattern(time, sites, reading_of(sites, time))
