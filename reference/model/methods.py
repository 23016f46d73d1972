"""The methods of the formulas that have several, and what each can take."""

from dataclasses import dataclass
from typing import Any

from reference.model.domains import check_choice
from reference.model.effects import Equal, Exponential
from reference.model.errors import InputError
from reference.model.population import Model, require_poisson, require_selection

PREDICTIONS = ("exact", "branching", "explicit")
METHODS = {
    "fixation_probability": ("diffusion", "exact"),
    "fixation_time": ("approximate", "diffusion", "exact", "strong", "weak", "simple"),
    "loss_time": ("approximate", "diffusion", "exact", "strong", "weak", "simple", "continuous"),
    "mean_fixation_probability": ("integral", "closed"),
    "mean_fixation_time": ("integral", "closed", "series", "simple"),
    "mean_loss_time": ("integral", "series"),
    "peak_variance_time": ("survival", "simple"),
    "stationary_response": ("integral", "series", "simple"),
    "stationary_variance": ("integral", "series", "expanded"),
    "initial_mean": ("closed", "series"),
    "initial_variance": ("closed", "series"),
    "stationary_segregating": ("integral", "series"),
    "early_segregating": ("branching", "integral", "series"),
    "peak_segregating_selection": ("lambert", "simple"),
    "time_to_mean": PREDICTIONS,
    "response_pattern": PREDICTIONS,
}

# Numbers of segregating sites that sort the nine cases of Figure 5.2 as the paper does. It simulates fewer than
# 2.5 for sweeps and more than 35 for shifts, where the theory gives 34 or more.
SWEEP_LIKE_BELOW, SHIFT_LIKE_ABOVE = 2.5, 30.0
NEVER = "never reached"


@dataclass(frozen=True)
class Pattern:
    """Whether adaptation goes by sweeps or by small shifts (Section 5.2), as `response_pattern` returns it.

    Attributes
    ----------
    time : float or array
        The time, in generations, at which the trait's expected mean reaches the value asked for; infinite if never.
    segregating : float or array
        The expected number of segregating sites at that time, or else in the long run.
    reading : str or array
        "sweep-like" below 2.5 sites, "shift-like" above 30, and otherwise "intermediate"; or "never reached".

    Examples
    --------
    >>> from fastpath import response_pattern
    >>> from reference.model import Equal, Model
    >>> result = response_pattern(Model(population_size=1000, selection=0.1, theta=0.05, effects=Equal()), 1.0)
    >>> round(float(result.time), 1), round(float(result.segregating), 2), str(result.reading)
    (166.6, 1.21, 'sweep-like')
    """

    time: Any
    segregating: Any
    reading: Any


def check_method(function: str, method: str) -> None:
    check_choice("method", method, METHODS[function])


def check_time_method(function: str, method: str, least_advantage: Any, most_copies: Any) -> None:
    check_method(function, method)
    if method != "exact" and most_copies != 1:
        raise InputError(f"method {method!r} is for a single mutant; got {int(most_copies)} copies. Use 'exact'.")
    if method in ("diffusion", "exact"):
        return
    needs_positive = method in ("strong", "simple")
    if least_advantage < 0 or (needs_positive and least_advantage == 0):
        raise InputError(
            f"method {method!r} needs an advantage {'above' if needs_positive else 'of at least'} 0; "
            f"got {least_advantage}. Use 'diffusion' or 'exact'."
        )


def check_diffusion_model(function: str, method: str, model: Model, *, equal: bool = False) -> None:
    """For formulas built on (B.1), (B.4) and (B.7). Their closed forms are for exponential, or `equal`, effects."""
    check_method(function, method)
    require_selection(model)
    require_poisson(model, function)
    has_closed_form = isinstance(model.effects, Exponential) or (equal and isinstance(model.effects, Equal))
    if method != "integral" and not has_closed_form:
        kinds = "exponential or equal" if equal else "exponential"
        raise InputError(
            f"method {method!r} of {function} is derived only for {kinds} effects; got {type(model.effects).__name__}."
        )


def require_mutation(model: Model) -> None:
    if model.theta == 0:
        raise InputError("this needs theta above 0, as nothing happens without mutation; got 0.")


def require_stationary_phase(time: Any, lag: Any) -> None:
    if time < lag:
        raise InputError(
            f"(D.47c) needs a time of at least the mean fixation time, {float(lag):.6g}; got {float(time):.6g}. "
            "Use the explicit or branching formulas."
        )


def refuse_effective_size(method: str) -> None:
    if method == "exact":
        raise InputError(
            "method 'exact' is the Wright-Fisher chain, where Ne = N; got an effective_size. Leave it out."
        )


def initial_phase_error(limit: Any, time: Any) -> InputError:
    return InputError(
        f"the closed form diverges at time {float(limit):.6g} for these effects; got {float(time):.6g}. "
        "Use the explicit or branching formulas."
    )
