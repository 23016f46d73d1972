"""The exact expectation, the paper's approximations and simulation, side by side."""

import warnings
from collections.abc import Callable, Iterable

import numpy as np
import xarray as xr

from polyadapt.prediction import APPROXIMATIONS, predict
from polyadapt.results import by_generation, provenance, ratio
from polyadapt.simulation import simulate
from reference.model import AccuracyWarning, Model, RangeWarning
from reference.model.domains import check_generations


def compare(
    model: Model,
    generations: Iterable[int],
    *,
    replicates: int = 20_000,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """The exact response to selection, the paper's approximations and a simulation, side by side.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring. Without selection the approximations are left out, with a warning.
    generations : iterable of int
        The generations to report, counted from 0, in the order given.
    replicates : int
        The number of populations to simulate; 20,000 by default.
    seed : int, optional
        The seed of the random numbers, 0 or more. By default one is drawn. The attribute `seed` records it.
    threads : int, optional
        The number of threads; all cores by default. A seed gives the same result on any number.
    progress : callable, optional
        Called with the share of the simulation that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        By `generation`, these variables for `mean`, and the like for `variance` and `segregating`:

        - `exact_mean`, `branching_mean`, `explicit_mean`: the predictions by the methods of `predict`.
        - `branching_mean_error`, `explicit_mean_error`: (approximation − exact)/exact.
        - `simulated_mean`, `simulated_mean_se`: the average over replicates, and its standard error.
        - `simulated_mean_z`: the average minus the exact value, in standard errors.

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
    simulated = simulate(model, rows, replicates=replicates, seed=seed, threads=threads, progress=progress)
    exact = predict(model, rows)
    approximations = {method: predict(model, rows, method) for method in APPROXIMATIONS if model.selection > 0}
    if not approximations:
        warnings.warn(
            "the paper's approximations are left out, as they need selection above 0.", RangeWarning, stacklevel=2
        )

    columns = {}
    for quantity in ("mean", "variance", "segregating"):
        truth = columns[f"exact_{quantity}"] = exact[quantity].values
        for method, prediction in approximations.items():
            columns[f"{method}_{quantity}"] = prediction[quantity].values
            columns[f"{method}_{quantity}_error"] = ratio(prediction[quantity].values - truth, truth)
        average, error = simulated[quantity].values, simulated[f"{quantity}_se"].values
        columns |= {f"simulated_{quantity}": average, f"simulated_{quantity}_se": error}
        columns[f"simulated_{quantity}_z"] = ratio(average - truth, error)
    if any(np.isinf(column).any() for column in columns.values()):
        warnings.warn(
            "all replicates are alike in some generation, so z is infinite there. Use more replicates.",
            AccuracyWarning,
            stacklevel=2,
        )
    settings = exact.attrs | simulated.attrs | {"kind": "comparison", "method": "comparison"}
    return by_generation(columns, rows, provenance("comparison", settings))
