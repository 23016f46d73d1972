"""When the mean reaches a value, and whether by sweeps or by shifts (Section 5.2)."""

import math
from typing import Any

import numpy as np

from fastpath._runtime.arrays import Array, Numbers, formula
from fastpath.exact.trait import exact_stationary, exact_trajectory
from fastpath.theory._crossing import LATEST, first_generation
from fastpath.theory.segregating import branching_segregating
from fastpath.theory.trait import branching_mean, explicit_mean
from reference.model import Model
from reference.model.methods import NEVER, SHIFT_LIKE_ABOVE, SWEEP_LIKE_BELOW, Pattern, check_method
from reference.model.population import poisson_stand_in, require_poisson
from reference.model.spellings import takes_until_mean
from reference.model.targets import direction_of, is_out_of_reach


def reading_of(sites: Array, time: Array | float = 0.0) -> Any:
    return np.select(
        [np.isinf(time), sites < SWEEP_LIKE_BELOW, sites > SHIFT_LIKE_ABOVE],
        [NEVER, "sweep-like", "shift-like"],
        "intermediate",
    )


def time_of_return(model: Model, target: float) -> float:
    """When an exact mean that starts beyond `target` first comes back to it. Infinite if it never does."""
    return first_generation(model, target, -direction_of(target))


def _exact_time(model: Model, target: float) -> float:
    if is_out_of_reach(model, target):
        return math.inf
    return first_generation(model, target, direction_of(target))


def _approximate_time(model: Model, target: float, method: str) -> float:
    """Both approximations start at 0, and never fall."""
    from scipy.optimize import brentq

    mean = explicit_mean if method == "explicit" else branching_mean
    early, late = 0.0, 1.0
    # This comes first, so that a model which the approximation refuses is refused for any target.
    reached = mean(model, late)
    if target == 0:
        return 0.0
    if is_out_of_reach(model, target):
        return math.inf
    while reached < target:
        if late >= LATEST:
            return math.inf
        early, late = late, 10 * late
        reached = mean(model, late)
    return brentq(lambda time: mean(model, time) / target - 1, early, late, xtol=1e-300, rtol=1e-13)


@takes_until_mean
@formula()
def time_to_mean(model: Model, target: Numbers, method: str = "explicit") -> Numbers:
    check_method("time_to_mean", method)
    if method == "exact":
        return np.array([_exact_time(model, goal) for goal in target.tolist()])
    return np.array([_approximate_time(model, goal, method) for goal in target.tolist()])


@takes_until_mean
@formula()
def response_pattern(model: Model, target: Numbers, method: str = "explicit") -> Pattern:
    require_poisson(poisson_stand_in(model), "response_pattern")
    time = time_to_mean(model, target, method)
    if method == "exact":
        never = np.isinf(time)
        sites = np.zeros(len(time))
        if never.any():
            sites[never] = exact_stationary(model).segregating
        sites[~never] = exact_trajectory(model, time[~never]).segregating
    else:
        sites = branching_segregating(poisson_stand_in(model), np.minimum(time, LATEST))
    return Pattern(time, sites, reading_of(sites, time))
