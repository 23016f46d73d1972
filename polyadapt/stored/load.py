"""Opening whatever polyadapt has stored: a result's file, or a study's folder."""

from pathlib import Path

import xarray as xr

from polyadapt.inputs.tables.text import naming
from polyadapt.results.migration import warn_if_suspect
from polyadapt.results.reading import MAX_BYTES, load_file
from polyadapt.results.statuses import FAILED, PENDING, report

__all__ = ["MAX_BYTES", "load", "load_file"]


def load(path: str | Path) -> xr.Dataset:
    """Open a result as it was saved.

    Parameters
    ----------
    path : str or Path
        A CSV, JSON or netCDF file from `save`, the JSON of `polyadapt verify`, or a study's folder.

    Returns
    -------
    xarray.Dataset
        The result, with its variables, dimensions and attributes. A study with failed or unfinished cases gives the
        others, and warns.

    Examples
    --------
    >>> import tempfile
    >>> from polyadapt import absorbed, load, save
    >>> result = absorbed(0.1, [10, 100], population_size=1000)
    >>> folder = tempfile.TemporaryDirectory()
    >>> save(result, f"{folder.name}/fate.json")
    >>> load(f"{folder.name}/fate.json").identical(result)
    True
    >>> folder.cleanup()
    """
    with naming(path):
        if Path(path).expanduser().is_dir():
            from polyadapt.studies.running import load_folder

            result = load_folder(path)
        else:
            result = load_file(path)
            warn_if_suspect(result)
    if result.attrs["kind"] == "study":
        report(result, (FAILED, PENDING))
    return result
