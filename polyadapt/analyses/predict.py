"""The expected response, without simulation."""

import xarray as xr

import fastpath
from fastpath.exact.one_population import distribution_beside
from polyadapt.analyses.cautions import warn_of_idle_parts, warn_of_no_sites, warn_outside_range
from polyadapt.analyses.shortfall import estimated_shortfall
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.datasets import by_generation
from polyadapt.results.record import asked_settings, provenance
from polyadapt.settings.conversion import settings_of
from polyadapt.settings.record_keys import SHORTFALL
from reference.model import POISSON, InputError, Model
from reference.model.domains import Generations, check_choice, check_generations
from reference.model.exact import TOLERANCE, check_tolerance
from reference.model.methods import PREDICTIONS
from reference.model.one_population import NOTHING_ASKED, Asked, Quantiles, check_asked
from reference.model.population import check_type, require_selection
from reference.model.scopes import THEORY

APPROXIMATIONS = {
    "branching": (fastpath.branching_mean, fastpath.branching_variance, fastpath.branching_segregating),
    "explicit": (fastpath.explicit_mean, fastpath.explicit_variance, fastpath.explicit_segregating),
}


def expectation(
    model: Model,
    generations: Generations,
    method: str = "exact",
    tolerance: float = TOLERANCE,
    asked: Asked = NOTHING_ASKED,
) -> xr.Dataset:
    """`predict` without the estimate of the shortfall."""
    check_type("model", model)
    check_choice("method", method, PREDICTIONS)
    rows = check_generations(generations)
    tolerance = check_tolerance(tolerance)
    warn_of_idle_parts(model)
    settings = settings_of(model) | {"method": method}
    if method == "exact":
        trajectory = fastpath.exact_trajectory(model, rows, tolerance=tolerance)
        exact = {quantity: values for quantity, values in vars(trajectory).items() if quantity != "error"}
        settings |= {"tolerance": tolerance, "estimated_error": float(trajectory.error.max())}
        if asked:
            exact |= distribution_beside(model, rows, trajectory, asked)
            settings |= asked_settings(asked)
        return by_generation(exact, rows, provenance("prediction", settings))
    if asked:
        raise InputError(
            "the paper's theory gives no distribution of one population, so quantiles and at_least need the exact "
            f"method; got {method!r}."
        )
    THEORY.check(model)
    require_selection(model)
    warn_outside_range(model)
    mean, variance, segregating = APPROXIMATIONS[method]
    columns = {"mean": mean(model, rows), "variance": variance(model, rows)}
    if model.offspring == POISSON:
        columns["segregating"] = segregating(model, rows)
    else:
        warn_of_no_sites(model)
    return by_generation(columns, rows, provenance("prediction", settings))


@shown_in_notebooks("predicting")
def predict(
    model: Model,
    generations: Generations,
    method: str = "exact",
    *,
    tolerance: float = TOLERANCE,
    quantiles: Quantiles = (),
    at_least: float | None = None,
) -> xr.Dataset:
    """The trait's expected mean and variance, and the expected number of segregating sites, through time.

    Parameters
    ----------
    model : Model
        The population. "exact" needs Poisson offspring. The others need the paper's model, with selection above 0.
    generations : iterable of int
        The generations to report, counted from 0, in the order given.
    method : str
        "exact", the default, is the Wright-Fisher chain. "branching" is (4.14), (4.15) and (E.4), and "explicit" is
        (4.33), (4.34) and (5.1). These two warn outside the range of the paper's theory.
    tolerance : float
        The relative error allowed to "exact", from 1e-14 to 0.01; 1e-8 by default. The attribute `estimated_error`
        is the estimate of the error reached.
    quantiles : iterable of float
        Probabilities, such as [0.025, 0.5, 0.975], for quantiles of one population's mean; only with "exact".
    at_least : float, optional
        A level, for the chance that one population's mean is at least that.

    Returns
    -------
    xarray.Dataset
        By `generation`: the trait's `mean`, its genetic `variance` within a population, and the number of
        `segregating` sites, which is left out with a warning unless offspring are Poisson. "exact" adds the number of
        `fixed` sites, and the cumulants of the mean between replicate populations: `variance_of_mean`,
        `third_cumulant` and `fourth_cumulant`. It also adds the `response`, which is the mean less that of
        generation 0, and `response_from_standing`, the part of it from standing variation and known variants.

        `quantiles` add `mean_q0.025` and so on, each right to 1% of the standard deviation or to 0.001 in probability.
        `at_least` adds `chance_at_least`, which is right to 0.001. Otherwise there is a warning.

        Exact is not the same as true of a population. The attribute `estimated_shortfall` estimates the share of the
        latest generation's response that real individuals would lack, even with free recombination. It is negative if
        they would respond more, and 0 if it is plainly below 2%. Where gains and losses cancel, it is a share of the
        distance that the mean travels instead.

    Examples
    --------
    >>> from polyadapt import Equal, Model, predict
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> predict(model, [50, 200])["mean"].values.round(3).tolist()
    [0.5, 13.16]
    >>> predict(model, [50, 200], method="branching")["mean"].values.round(3).tolist()
    [0.47, 13.075]
    """
    result = expectation(model, generations, method, tolerance, check_asked(quantiles, at_least))
    result.attrs[SHORTFALL] = estimated_shortfall(model, result)
    return result
