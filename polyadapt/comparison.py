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
    """For each of `mean`, `variance` and `segregating`, here shown for the first:

    `exact_mean`, `branching_mean`, `explicit_mean`: the predictions.
    `branching_mean_error`, `explicit_mean_error`: relative to the exact value.
    `simulated_mean`, `simulated_mean_se`: the average over replicates, and its standard error.
    `simulated_mean_z`: its distance from the exact value, in standard errors.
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
