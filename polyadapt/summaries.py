"""The stationary phase, the site-frequency spectrum, and the pattern of adaptation."""

import math
import warnings

import numpy as np
import xarray as xr
from numpy.typing import NDArray

import fastpath
from fastpath.theory.pattern import time_of_return
from polyadapt.notebooks import shown_in_notebooks
from polyadapt.prediction import warn_of_no_sites, warn_outside_range
from polyadapt.results import beside_exact, provenance
from polyadapt.settings import settings_of
from reference.model import POISSON, AccuracyWarning, Equal, Exponential, InputError, Model, RangeWarning
from reference.model.domains import BY_NAME
from reference.model.exact import TOLERANCE
from reference.model.population import check_type, poisson_stand_in, require_selection
from reference.model.scopes import EXACT, THEORY
from reference.model.spellings import takes_until_mean
from reference.model.targets import check_target

_QUANTITIES = ("response", "variance", "segregating")


def _approximations(model: Model) -> list[tuple[str, str, str, float]]:
    warn_outside_range(model)
    wanted = [("response", "integral", "(4.21)"), ("response", "simple", "(6.4)"), ("variance", "integral", "(4.22)")]
    if model.offspring == POISSON:
        wanted.insert(1, ("response", "series", "(4.25)"))
        wanted += [("variance", "series", "(4.28)"), ("segregating", "integral", "(5.2)")]
        wanted += [("segregating", "series", "(5.2)")] * isinstance(model.effects, Equal | Exponential)
    return [
        (quantity, method, equation, getattr(fastpath, f"stationary_{quantity}")(model, method))
        for quantity, method, equation in wanted
    ]


@shown_in_notebooks("solving")
def stationary(model: Model, *, tolerance: float = TOLERANCE) -> xr.Dataset:
    """The long-term response per generation, genetic variance and segregating sites: exact, and by the paper.

    The response is approximated by (4.21), (4.25) and (6.4), the variance by (4.22) and (4.28), and the sites by
    (5.2). Without selection, the neutral values of Sections 4.4 and 5.1 take their place. Beyond the paper's model
    there are only the exact values, and a warning. A history counts by its last size and selection.

    Parameters
    ----------
    model : Model
        The population. Offspring that are not Poisson need selection above 0, and the exact values, the series and
        the segregating sites are then left out, with a warning.
    tolerance : float
        The relative error allowed to the exact values, from 1e-14 to 0.01; 1e-8 by default.

    Returns
    -------
    xarray.Dataset
        By `estimate`, with labels such as "variance_exact": the `quantity` ("response", "variance" or "segregating"),
        the `method`, its `equation`, the `value`, and its `error` relative to the exact value, if there is one.
        The response is the change of the trait's mean per generation.

    Examples
    --------
    >>> from polyadapt import Equal, Model, stationary
    >>> result = stationary(Model(population_size=1000, selection=0.01, theta=1, effects=Equal()))
    >>> result["value"].sel(estimate=["variance_exact", "variance_integral"]).values.round(5).tolist()
    [1.88264, 1.89222]
    """
    check_type("model", model)
    settings, estimates = settings_of(model) | {"method": "stationary phase"}, []
    no_exact, no_theory = EXACT.refusal(model), THEORY.refusal(model)
    if no_exact and no_theory:
        raise InputError(no_exact)
    if not no_exact:
        exact = fastpath.exact_stationary(model, tolerance=tolerance)
        estimates += [(quantity, "exact", "chain", getattr(exact, quantity)) for quantity in _QUANTITIES]
        settings |= {"tolerance": float(tolerance), "estimated_error": float(exact.error)}
    else:
        require_selection(model)
        also = "" if model.offspring == POISSON else ", the series and segregating"
        warnings.warn(f"the exact values{also} are left out: {no_exact}", AccuracyWarning, stacklevel=3)
    if no_theory:
        warnings.warn(f"the approximations are left out: {no_theory}", RangeWarning, stacklevel=3)
    elif model.selection > 0:
        estimates += _approximations(model)
    else:
        estimates.append(("variance", "neutral", "Section 4.4", fastpath.neutral_variance(model)))
        estimates.append(("segregating", "neutral", "Section 5.1", fastpath.neutral_segregating(model)))
    estimates.sort(key=lambda row: _QUANTITIES.index(row[0]))
    return beside_exact(estimates, provenance("stationary", settings))


@shown_in_notebooks("solving")
def spectrum(model: Model, generation: int | None = None, *, tolerance: float = TOLERANCE) -> xr.Dataset:
    """The exact site-frequency spectrum: the expected number of sites with each number of mutant copies.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring and at most 2,000,000 gene copies.
    generation : int, optional
        The generation, counted from 0. By default the spectrum is that of the stationary phase.
    tolerance : float
        The relative error allowed to each entry down to Θ·1e-10, from 1e-14 to 0.01; 1e-8 by default.

    Returns
    -------
    xarray.Dataset
        The expected number of `sites` by `copies`, which runs from 1 to the number of gene copies minus 1.

    Examples
    --------
    >>> from polyadapt import Equal, Model, spectrum
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> spectrum(model)["sites"].sel(copies=[1, 2, 10]).values.round(3).tolist()
    [1.043, 0.436, 0.093]
    """
    sites = fastpath.site_frequency_spectrum(model, generation, tolerance=tolerance)
    settings = settings_of(model) | {"method": "exact", "tolerance": float(tolerance)}
    settings |= {} if generation is None else {"generation": int(generation)}
    return xr.Dataset(
        {"sites": ("copies", sites)},
        coords={"copies": np.arange(1, len(sites) + 1)},
        attrs=provenance("spectrum", settings),
    )


def _warn_of_start_at_target(model: Model, target: float) -> None:
    message = f"the mean is at or beyond {target:g} from the start, so the time is 0 and the reading means nothing."
    if model.starts_with_variation and 0 < (back := time_of_return(model, target)) < math.inf:
        message += f" It {'rises' if target < 0 else 'falls'} to {target:g} in generation {back:.0f}."
    warnings.warn(message, AccuracyWarning, stacklevel=5)


def _warn_of_levelling_off(model: Model, target: float, time: float) -> None:
    def gaps(factors: list[float]) -> NDArray[np.float64]:
        generations = np.minimum(np.ceil(time * np.array(factors)), BY_NAME["time"].high)
        return np.abs(fastpath.exact_trajectory(model, generations).mean - target)

    start, arrival = gaps([0, 1])
    allowance = 2 * TOLERANCE * (abs(target) or start)
    if arrival <= allowance and gaps([1.01, 1.1, 2, 10]).max() <= allowance:
        warnings.warn(
            f"the mean levels off at {target:g}, so the time is only when it comes within {TOLERANCE:g} of that. "
            "Ask for a value a little short of it.",
            AccuracyWarning,
            stacklevel=5,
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
    targets = [check_target(target)]
    if poisson_stand_in(model).offspring == POISSON:
        found = vars(fastpath.response_pattern(model, targets, method))
    else:
        found = {"time": fastpath.time_to_mean(model, targets, method)}
        warn_of_no_sites(model, stacklevel=5)
    time = found["time"][0]
    if time == 0 and (model.starts_with_variation or targets[0] == 0):
        _warn_of_start_at_target(model, targets[0])
    # In the paper's model the mean rises for ever.
    elif 0 < time < math.inf and THEORY.refusal(model):
        _warn_of_levelling_off(model, targets[0], time)
    if method != "exact":
        warn_outside_range(model, stacklevel=5)
    return xr.Dataset(
        {name: ("target", values) for name, values in found.items()},
        coords={"target": targets},
        attrs=provenance("pattern", settings_of(model) | {"method": method}),
    )
