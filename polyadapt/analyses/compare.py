"""The exact expectation, the paper's approximations and simulation, side by side."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from fastpath.warm_up import expect_predictions
from polyadapt.analyses.methods import METHODS, Method
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.results.datasets import by_generation, ratio
from polyadapt.results.record import chosen_seed, provenance
from reference.model import AccuracyWarning, Model, RangeWarning
from reference.model.domains import Generations, check_generations
from reference.model.errors import warn
from reference.model.one_population import CHANCE, IN_PROBABILITY, SHARE_OF_SD, Quantiles, check_asked
from reference.model.population import check_type
from reference.model.runs import OF_INDIVIDUALS, RESPONSES, check_replicates


def _able_methods(models: dict[str, Model]) -> list[Method]:
    """The methods that can answer for their model. There is a warning for each reason that leaves others out."""
    reasons = {name: method.refusal(models[name]) for name, method in METHODS.items()}
    left_out: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        if reason:
            left_out.setdefault(reason, []).append(name)
    for reason, names in left_out.items():
        verb = "are" if len(names) > 1 else "is"
        warn(f"{' and '.join(names)} {verb} left out: {reason}", RangeWarning)
    return [method for name, method in METHODS.items() if reasons[name] is None]


def _simulated_beside(exact: xr.Dataset, simulated: xr.Dataset, name: str) -> dict[str, Any]:
    """For a quantile or the chance. Replicates may all be alike, so the exact method's promise counts as 3 errors."""
    truth, found, error = exact[name].values, simulated[name].values, simulated[f"{name}_se"].values
    if name == CHANCE:
        spread = np.sqrt(truth * (1 - truth) / simulated.attrs["replicates"] + (IN_PROBABILITY / 3) ** 2)
    else:
        allowed = SHARE_OF_SD * np.sqrt(exact["variance_of_mean"].values.clip(0)) + 1e-9 * abs(truth)
        spread = np.hypot(error, allowed / 3)
    column = f"simulated_{name}"
    return {column: found, f"{column}_se": error, f"{column}_z": ratio(found - truth, spread)}


@shown_in_notebooks("comparing")
def compare(
    model: Model,
    generations: Generations,
    *,
    replicates: int = 20_000,
    seed: int | None = None,
    threads: int | None = None,
    quantiles: Quantiles = (),
    at_least: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """The exact response to selection, the paper's approximations and a simulation, side by side.

    Parameters
    ----------
    model : Model
        The population, which the exact method must honour. Another method that cannot answer for it is left out
        with a warning, as the approximations are without selection or beyond the paper's model. A genome goes to
        the simulation alone, and the other methods take the same model with independent sites.
    generations : iterable of int
        The generations to report, counted from 0, in the order given.
    replicates : int
        The number of populations to simulate; 20,000 by default. With a genome, a few hundred take seconds.
    seed : int, optional
        The seed of the random numbers, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads; all cores by default. A seed gives the same result on any number.
    quantiles : iterable of float
        Probabilities, such as [0.025, 0.5, 0.975], for quantiles of one population's mean.
    at_least : float, optional
        A level, for the chance that one population's mean is at least that.
    progress : callable, optional
        Called with the share of the simulation that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        By `generation`, these variables for `mean`, and the like for `variance` and `segregating`, and with variation
        at the start for `response` and `response_from_standing`:

        - `exact_mean`, `branching_mean`, `explicit_mean`: the predictions by the methods of `predict`.
        - `branching_mean_error`, `explicit_mean_error`: (approximation − exact)/exact.
        - `simulated_mean`, `simulated_mean_se`: the average over replicates, and its standard error.
        - `simulated_mean_z`: the average minus the exact value, in standard errors.
        - `linkage_mean`, with a genome: the effect of linkage, which is the average minus the exact value. It includes
          that of any environmental variance. The four quantities that real individuals add to `simulate` follow, as
          `simulated_genic_variance` and so on.

        `quantiles` and `at_least` add the exact and the simulated variables for `mean_q0.025` and so on, and for
        `chance_at_least`. Their z allows for the exact method's own error too.

    Examples
    --------
    >>> from polyadapt import Equal, Model, compare
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> result = compare(model, [50, 200], replicates=500, seed=1)
    >>> result["branching_mean_error"].values.round(3).tolist()
    [-0.061, -0.006]
    >>> bool((abs(result["simulated_mean_z"]) < 4).all())
    True
    """
    rows = check_generations(generations)
    check_type("model", model)
    asked = check_asked(quantiles, at_least)
    independent = model.with_independent_sites() if model.genome else model
    METHODS["exact"].scope.check(independent)
    models = {name: model if method.is_random else independent for name, method in METHODS.items()}
    # The seed is drawn here, so that all random methods use the one that is recorded.
    seed = chosen_seed(seed)
    sampling = {"replicates": replicates, "seed": seed, "threads": threads, "progress": progress}
    methods = _able_methods(models)
    *_, threads = check_replicates(replicates, seed, threads)
    expect_predictions(threads)
    # Random methods go first, so that a simulation that cannot run is refused before any other work.
    results = {}
    for method in sorted(methods, key=lambda method: not method.is_random):
        options = sampling if method.is_random else {}
        results[method.name] = method.through_time(models[method.name], rows, asked, **options)
    exact = results["exact"]
    quantities = ["mean", "variance", "segregating"]
    if model.starts_with_variation:
        quantities += RESPONSES
    columns: dict[str, Any] = {}
    for quantity in quantities:
        for method in methods:
            columns |= method.beside_exact(results[method.name], quantity, exact[quantity].values)
        if model.genome:
            columns[f"linkage_{quantity}"] = columns[f"simulated_{quantity}"] - columns[f"exact_{quantity}"]
    if model.genome:
        for quantity in OF_INDIVIDUALS:
            for name in (quantity, f"{quantity}_se"):
                columns[f"simulated_{name}"] = results["simulation"][name].values
    for name in asked.columns:
        columns[f"exact_{name}"] = exact[name].values
        if "simulation" in results:
            columns |= _simulated_beside(exact, results["simulation"], name)
        if model.genome:
            columns[f"linkage_{name}"] = columns[f"simulated_{name}"] - columns[f"exact_{name}"]
    if any(np.isinf(column).any() for column in columns.values()):
        warn(
            "all replicates are alike in some generation, so z is infinite there. Use more replicates.", AccuracyWarning
        )
    settings: dict[str, Any] = {}
    for method in methods:
        settings |= results[method.name].attrs
    settings |= {"kind": "comparison", "method": "comparison"}
    return by_generation(columns, rows, provenance("comparison", settings))
