"""The stationary phase."""

import xarray as xr

import fastpath
from polyadapt.analyses.cautions import warn_outside_range
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.datasets import beside_exact
from polyadapt.results.record import provenance
from polyadapt.settings.conversion import settings_of
from reference.model import POISSON, AccuracyWarning, Equal, Exponential, InputError, Model, RangeWarning
from reference.model.errors import warn
from reference.model.exact import TOLERANCE
from reference.model.population import check_type, require_selection
from reference.model.scopes import EXACT, THEORY

_QUANTITIES = ("response", "variance", "segregating")


def _approximations(model: Model) -> list[tuple[str, str, str, float]]:
    warn_outside_range(model)
    if model.offspring == POISSON:
        wanted = [
            ("response", "integral", "(4.21)"),
            ("response", "series", "(4.25)"),
            ("response", "simple", "(6.4)"),
            ("variance", "integral", "(4.22)"),
            ("variance", "series", "(4.28)"),
            ("segregating", "integral", "(5.2)"),
        ]
        if isinstance(model.effects, Equal | Exponential):
            wanted.append(("segregating", "series", "(5.2)"))
    else:
        wanted = [
            ("response", "integral", "(4.21)"),
            ("response", "simple", "(6.4)"),
            ("variance", "integral", "(4.22)"),
        ]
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
    settings = settings_of(model) | {"method": "stationary phase"}
    exact_refusal, theory_refusal = EXACT.refusal(model), THEORY.refusal(model)
    if exact_refusal and theory_refusal:
        raise InputError(exact_refusal)
    estimates = []
    if not exact_refusal:
        exact = fastpath.exact_stationary(model, tolerance=tolerance)
        estimates += [(quantity, "exact", "chain", getattr(exact, quantity)) for quantity in _QUANTITIES]
        settings |= {"tolerance": float(tolerance), "estimated_error": float(exact.error)}
    else:
        require_selection(model)
        also = "" if model.offspring == POISSON else ", the series and segregating"
        warn(f"the exact values{also} are left out: {exact_refusal}", AccuracyWarning)
    if theory_refusal:
        warn(f"the approximations are left out: {theory_refusal}", RangeWarning)
    elif model.selection > 0:
        estimates += _approximations(model)
    else:
        estimates.append(("variance", "neutral", "Section 4.4", fastpath.neutral_variance(model)))
        estimates.append(("segregating", "neutral", "Section 5.1", fastpath.neutral_segregating(model)))
    estimates.sort(key=lambda row: _QUANTITIES.index(row[0]))
    return beside_exact(estimates, provenance("stationary", settings))
