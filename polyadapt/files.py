"""Writing results as CSV, JSON or netCDF."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from polyadapt.targets import RESULT_SUFFIXES, check_target, replacing


def tidy(result: xr.Dataset) -> pd.DataFrame:
    """One row for each combination of coordinates."""
    order = sorted(result.sizes, key=lambda dimension: dimension != "replicate")
    return result.to_dataframe(dim_order=order).reset_index()


def _plain(value: Any) -> Any:
    """JSON has no NaN, and knows no numpy."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _write_csv(result: xr.Dataset, path: Path) -> None:
    # A column, because a comment line would stop a plain read_csv. Filled, because a gap would be read as
    # missing data.
    table = tidy(result).assign(provenance="same")
    table.loc[0, "provenance"] = json.dumps(_plain(result.to_dict(data=False)))
    table.to_csv(path, index=False)


def save(result: xr.Dataset, path: str | Path) -> None:
    """Write `result` in the format of the suffix: .csv, .json or .nc. An older file is replaced only when
    the new one is whole."""
    target = check_target(path, RESULT_SUFFIXES)
    suffix = Path(path).suffix.lower()
    with replacing(target) as draft:
        if suffix == ".csv":
            _write_csv(result, draft)
        elif suffix == ".json":
            draft.write_text(json.dumps(_plain(result.to_dict()), allow_nan=False) + "\n")
        else:
            # Built in memory, because HDF5 does not recover from a full disk.
            draft.write_bytes(result.to_netcdf(engine="h5netcdf"))
