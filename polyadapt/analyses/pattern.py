"""When the mean reaches a value, and whether by sweeps or by shifts."""

import math

import numpy as np
import xarray as xr
from numpy.typing import NDArray

import fastpath
from fastpath.theory.pattern import time_of_return
from polyadapt.analyses.cautions import warn_of_no_sites, warn_outside_range
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.record import provenance
from polyadapt.settings.conversion import settings_of
from reference.model import POISSON, AccuracyWarning, Model
from reference.model.domains import BY_NAME
from reference.model.errors import warn
from reference.model.exact import TOLERANCE
from reference.model.population import check_type, poisson_stand_in
from reference.model.scopes import THEORY
from reference.model.spellings import takes_until_mean
from reference.model.targets import check_target


def _warn_of_start_at_target(model: Model, target: float) -> None:
    message = f"the mean is at or beyond {target:g} from the start, so the time is 0 and the reading means nothing."
    if model.starts_with_variation:
        return_time = time_of_return(model, target)
        if 0 < return_time < math.inf:
            message += f" It {'rises' if target < 0 else 'falls'} to {target:g} in generation {return_time:.0f}."
    warn(message, AccuracyWarning)


def _warn_of_levelling_off(model: Model, target: float, time: float) -> None:
    def gaps_at(multiples_of_time: list[float]) -> NDArray[np.float64]:
        generations = np.minimum(np.ceil(time * np.array(multiples_of_time)), BY_NAME["time"].high)
        return np.abs(fastpath.exact_trajectory(model, generations).mean - target)

    gap_at_start, gap_on_arrival = gaps_at([0, 1])
    scale = abs(target) if target != 0 else gap_at_start
    allowance = 2 * TOLERANCE * scale
    if gap_on_arrival <= allowance and gaps_at([1.01, 1.1, 2, 10]).max() <= allowance:
        warn(
            f"the mean levels off at {target:g}, so the time is only when it comes within {TOLERANCE:g} of that. "
            "Ask for a value a little short of it.",
            AccuracyWarning,
        )


@takes_until_mean
@shown_in_notebooks("solving")
def pattern(model: Model, target: float = 1.0, method: str = "exact") -> xr.Dataset:
    """When the expected mean reaches a value, and whether it gets there by sweeps or by small shifts (Section 5.2).

    Parameters
    ----------
    model : Model
        The population. `predict` says what each method needs.
    target : float
        The mean to rise to, or if it is negative to fall to, in units of the trait; 1 by default. It may also be given
        as `until_mean`.
    method : str
        "exact" (the default), "branching" or "explicit", as in `predict`. Both approximations count the sites by
        (E.4), as (5.1) gives too many early on.

    Returns
    -------
    xarray.Dataset
        By `target`, which has one entry: the `time` in generations, which is whole for "exact", the expected number of
        `segregating` sites then, and their `reading`: "sweep-like" below 2.5, "shift-like" above 30, and otherwise
        "intermediate". For offspring other than Poisson or `Haldane(rho=2)` there is only `time`, and a warning.
        If the mean does not get there in 1e15 generations, the time is infinite, the sites are those of the long run,
        and the reading is "never reached". If it starts at or beyond the target, the time is 0, and a warning says
        when it comes back, if it does.

    Examples
    --------
    >>> from polyadapt import Equal, Model, pattern
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> result = pattern(model, 1.0)
    >>> result["time"].item(), round(result["segregating"].item(), 2), result["reading"].item()
    (62.0, 7.44, 'intermediate')
    """
    check_type("model", model)
    target = check_target(target)
    targets = [target]
    if poisson_stand_in(model).offspring == POISSON:
        found = vars(fastpath.response_pattern(model, targets, method))
    else:
        found = {"time": fastpath.time_to_mean(model, targets, method)}
        warn_of_no_sites(model)
    time = found["time"][0]
    if time == 0 and (model.starts_with_variation or target == 0):
        _warn_of_start_at_target(model, target)
    # Only beyond the paper's model can the mean level off.
    elif 0 < time < math.inf and THEORY.refusal(model):
        _warn_of_levelling_off(model, target, time)
    if method != "exact":
        warn_outside_range(model)
    return xr.Dataset(
        {name: ("target", values) for name, values in found.items()},
        coords={"target": targets},
        attrs=provenance("pattern", settings_of(model) | {"method": method}),
    )
