"""Results as labelled datasets."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

LABELS = {
    "mean": "trait mean",
    "response": "response since generation 0",
    "response_from_standing": "response from standing variation",
    "variance": "trait variance",
    "genic_variance": "genic variance",
    "gradient": "realised selection gradient",
    "log_fitness_variance": "variance of log fitness",
    "log_fitness": "logarithm of the mean fitness",
    "covariance": "covariance of one population's mean",
    "chance_at_least": "chance that one population's mean is at least the level",
    "line_median": "median of a new line",
    "line_lower": "lower end of a new line's band",
    "line_upper": "upper end of a new line's band",
    "assay_lower": "lower end of the band of one assay",
    "assay_upper": "upper end of the band of one assay",
    "segregating": "segregating sites",
    "fixed": "fixed sites",
    "mutations": "mutated sites",
    "lost": "lost sites",
    "variance_of_variance": "variance of the variance between replicates",
    "variance_of_mean": "variance of the mean between replicates",
    "third_cumulant": "third cumulant of the mean between replicates",
    "fourth_cumulant": "fourth cumulant of the mean between replicates",
}


def described(name: str) -> dict[str, str]:
    """The attributes of a variable."""
    return {"long_name": LABELS[name]} if name in LABELS else {}


def is_log_fitness(column: str) -> bool:
    return column.removesuffix("_se").endswith("log_fitness")


def _labelled(
    columns: Mapping[str, Any], axes: Mapping[int, tuple[str, ...]], attributes: dict[str, Any]
) -> xr.Dataset:
    variables = {name: (axes[np.ndim(values)], values, described(name)) for name, values in columns.items()}
    result = xr.Dataset(variables, attrs=attributes)
    coordinates = {}
    for dimension, first in (("replicate", 0), ("rank", 1)):
        if dimension in result.dims:
            coordinates[dimension] = first + np.arange(result.sizes[dimension])
    return result.assign_coords(coordinates)


def by_generation(columns: Mapping[str, Any], generations: list[int], attributes: dict[str, Any]) -> xr.Dataset:
    axes = {1: ("generation",), 2: ("replicate", "generation"), 3: ("replicate", "generation", "rank")}
    return _labelled(columns, axes, attributes).assign_coords(generation=np.array(generations, dtype=np.int64))


def by_replicate(columns: Mapping[str, Any], attributes: dict[str, Any]) -> xr.Dataset:
    return _labelled(columns, {1: ("replicate",)}, attributes)


def without_responses(result: xr.Dataset) -> xr.Dataset:
    return result.drop_vars([name for name in result if "response" in str(name)])


def ratio(difference: Any, unit: Any) -> Any:
    """difference/unit, where 0/0 is 0, and any other difference over 0 is infinite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.asarray(difference) == 0, 0.0, np.divide(difference, unit))


def beside_exact(estimates: list[tuple[str, str, str, float]], attributes: dict[str, Any]) -> xr.Dataset:
    """Rows of quantity, method, equation and value, each with its error relative to the quantity's exact value.

    Without an exact value there is no column of errors.
    """
    quantities, methods, equations, values = (list(column) for column in zip(*estimates, strict=True))
    columns: dict[str, Any] = {"quantity": quantities, "method": methods, "equation": equations, "value": values}
    exact = {quantity: value for quantity, method, _, value in estimates if method == "exact"}
    if exact:
        truth = np.array([exact[quantity] for quantity in quantities])
        columns["error"] = ratio(np.array(values) - truth, truth)
    return xr.Dataset(
        {name: ("estimate", column) for name, column in columns.items()},
        coords={"estimate": [f"{quantity}_{method}" for quantity, method in zip(quantities, methods, strict=True)]},
        attrs=attributes,
    )
