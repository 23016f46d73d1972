"""Opening whatever polyadapt has stored: a result's file, or a study's folder."""

from pathlib import Path

import xarray as xr

from polyadapt.inputs.results import MAX_BYTES, load_file
from polyadapt.inputs.text import naming
from polyadapt.studies.statuses import FAILED, PENDING, report

__all__ = ["MAX_BYTES", "load", "load_file"]


def load(path: str | Path) -> xr.Dataset:
    """A result as it was saved: from CSV, JSON or netCDF, from the JSON of `verify`, or from a study's folder.

    A study with failed or unfinished cases gives the others, and warns.
    """
    with naming(path):
        if Path(path).expanduser().is_dir():
            from polyadapt.studies.running import load_folder

            result = load_folder(path)
        else:
            result = load_file(path)
    if result.attrs["kind"] == "study":
        report(result, (FAILED, PENDING), stacklevel=2)
    return result
