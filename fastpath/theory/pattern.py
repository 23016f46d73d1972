"""When the mean reaches a value, and whether by sweeps or by shifts (Section 5.2)."""

from typing import Any

import numpy as np

from fastpath._runtime.arrays import Array, formula
from fastpath.exact.trait import exact_trajectory
from fastpath.theory.segregating import branching_segregating
from fastpath.theory.trait import branching_mean, explicit_mean
from reference.model import InputError, Model
from reference.model.domains import BY_NAME
from reference.model.exact import TOLERANCE
from reference.model.methods import SHIFT_LIKE_ABOVE, SWEEP_LIKE_BELOW, Pattern, check_method, require_mutation
from reference.model.population import poisson_stand_in, require_poisson
from reference.model.spellings import takes_until_mean


def _check_reachable(goal: float, late: float) -> None:
    if late >= BY_NAME["time"].high:
        raise InputError(f"the target must be reached within {late:g} generations; got {goal:g}. Lower it.")


def _first_generation(model: Model, goal: float) -> float:
    """The first generation whose exact mean reaches `goal`.

    Each round tries 100 generations, because the chain computes many at once for little more than the cost of one.
    """
    early, late, bracketed = -1.0, 1000.0, False
    while late - early > 1:
        generations = np.unique(np.ceil(np.linspace(early, late, 101)[1:]))
        reached = exact_trajectory(model, generations).mean >= goal * (1 - TOLERANCE)
        if bracketed := bracketed or reached.any():
            first = reached.argmax() if reached.any() else len(reached) - 1
            early, late = generations[first - 1] if first else early, generations[first]
        else:
            _check_reachable(goal, late)
            early, late = late, min(100 * late, BY_NAME["time"].high)
    return late


def reading_of(sites: Array) -> Any:
    return np.select([sites < SWEEP_LIKE_BELOW, sites > SHIFT_LIKE_ABOVE], ["sweep-like", "shift-like"], "intermediate")


@takes_until_mean
@formula()
def time_to_mean(model: Model, target: Array, method: str = "explicit") -> Array:
    from scipy.optimize import brentq

    check_method("time_to_mean", method)
    require_mutation(model)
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
        sites = exact_trajectory(model, time).segregating
    else:
        sites = branching_segregating(poisson_stand_in(model), time)
    return Pattern(time, sites, reading_of(sites))
