"""Results as labelled datasets that record how they were made."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from polyadapt import __version__

FORMAT_VERSION = 1

LABELS = {
    "mean": "trait mean",
    "variance": "trait variance",
    "segregating": "segregating sites",
    "fixed": "fixed sites",
    "variance_of_mean": "variance of the mean between replicates",
}


def provenance(kind: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    return {"kind": kind, **settings, "version": __version__, "format_version": FORMAT_VERSION}


def by_generation(columns: Mapping[str, Any], generations: list[int], attributes: dict[str, Any]) -> xr.Dataset:
    """A column with two axes has a row for each replicate."""
    variables = {
        name: (
            ("replicate", "generation")[-np.ndim(values) :],
            values,
            {"long_name": LABELS[name]} if name in LABELS else {},
        )
        for name, values in columns.items()
    }
    result = xr.Dataset(variables, coords={"generation": np.array(generations, dtype=np.int64)}, attrs=attributes)
    if "replicate" in result.dims:
        result = result.assign_coords(replicate=np.arange(result.sizes["replicate"]))
    return result
