"""Writing results as CSV, JSON or netCDF."""

import io
import json
import math
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import pandas as pd
import xarray as xr

from polyadapt.escaping import guarded
from polyadapt.safe_writing import RESULT_SUFFIXES, check_target, replacing
from reference.model import InputError

PROVENANCE_BELOW = "below"


def row_order(dimensions: Any) -> list[Any]:
    return sorted(dimensions, key=lambda dimension: dimension != "replicate")


def tidy(result: xr.Dataset) -> pd.DataFrame:
    """One row for each combination of coordinates."""
    if not result.sizes:  # a selection of one point
        return result.expand_dims("row").to_dataframe().reset_index(drop=True)
    return result.to_dataframe(dim_order=row_order(result.sizes)).reset_index()


def spreadsheet_safe(table: pd.DataFrame) -> pd.DataFrame:
    texts = [name for name in table if table[name].dtype.kind not in "biuf"]
    return table.assign(**{name: table[name].map(guarded, na_action="ignore") for name in texts})


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, and knows no numpy."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    return value


def _described(result: xr.Dataset, *, data: bool) -> str:
    """`to_dict`, with each variable's shape and kind of value whether or not it has its data."""
    description = result.to_dict(data=False)
    for name, variable in (description["coords"] | description["data_vars"]).items():
        variable["dtype"] = {"b": "bool", "i": "int64", "u": "int64", "f": "float64"}.get(
            result[name].dtype.kind, "str"
        )
        variable |= {"data": result[name].values} if data else {}
    return json.dumps(_plain(description), allow_nan=False)


def _write_csv(result: xr.Dataset, path: Path) -> None:
    # The record goes in a column, because a comment line would stop a plain read_csv. It is in the last row, because
    # R takes minutes over a long cell near the top. The other rows are filled, or they would look like missing data.
    table = spreadsheet_safe(tidy(result)).assign(provenance=PROVENANCE_BELOW)
    table.loc[max(len(table) - 1, 0), "provenance"] = _described(result, data=False)
    table.to_csv(path, index=False)


def _netcdf(result: xr.Dataset) -> bytes:
    """The file is built in memory, because HDF5 does not recover from a full disk. `to_netcdf` cannot do that while
    a Dask client is open, as it asks the scheduler for a lock."""
    memory = io.BytesIO()
    with h5netcdf.File(memory, "w") as file:
        result.compute().dump_to_store(xr.backends.H5NetCDFStore(file, mode="w"))
    return memory.getvalue()


def save(result: xr.Dataset, path: str | Path) -> None:
    """Write a result to a file, with the record of how it was made.

    Parameters
    ----------
    result : xarray.Dataset
        A result, or a selection from one, with its attributes.
    path : str or Path
        The file, whose suffix picks the format: .csv, .json or .nc (netCDF). An older file is replaced only when the
        new one is whole.

    Examples
    --------
    >>> import tempfile
    >>> import pandas as pd
    >>> from polyadapt import absorbed, save
    >>> folder = tempfile.TemporaryDirectory()
    >>> save(absorbed(0.1, [10, 100], population_size=1000), f"{folder.name}/fate.csv")
    >>> pd.read_csv(f"{folder.name}/fate.csv").columns.tolist()
    ['generation', 'lost', 'fixed', 'provenance']
    >>> folder.cleanup()
    """
    if not isinstance(result, xr.Dataset):
        raise InputError(f"save takes a result, and then a file's name; got a {type(result).__name__} first.")
    if "format_version" not in result.attrs:
        raise InputError(
            "save takes a result with its attributes, which say how it was made; got none. Restore them with "
            "assign_attrs, or use xarray's or pandas's own writers."
        )
    target = check_target(path, RESULT_SUFFIXES)
    suffix = Path(path).suffix.lower()
    with replacing(target) as draft:
        if suffix == ".csv":
            _write_csv(result, draft)
        elif suffix == ".json":
            draft.write_text(_described(result, data=True) + "\n")
        else:
            draft.write_bytes(_netcdf(result))
