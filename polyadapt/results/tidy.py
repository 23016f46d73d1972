"""A result as a table, with a row for each combination of its coordinates."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
import xarray as xr

from polyadapt.support.escaping import guarded

_ROWS_AT_ONCE = 100_000
_NUMERIC_KINDS = "biuf"  # These are numpy's codes for booleans, signed and unsigned integers, and floats.


def row_order(dimensions: Any) -> list[Any]:
    """The replicate comes first, and the other dimensions keep their order."""
    return sorted(dimensions, key=lambda dimension: dimension != "replicate")


def _parts(result: xr.Dataset, order: list[Any]) -> Iterator[xr.Dataset]:
    rows = math.prod(result.sizes.values())
    if rows <= _ROWS_AT_ONCE:
        yield result
        return
    outer = next(dimension for dimension in order if result.sizes[dimension] > 1)
    step = max(_ROWS_AT_ONCE * result.sizes[outer] // rows, 1)
    for start in range(0, result.sizes[outer], step):
        yield from _parts(result.isel({outer: slice(start, start + step)}), order)


def tidy_parts(result: xr.Dataset) -> Iterator[pd.DataFrame]:
    """One row for each combination of coordinates, in parts, as the whole table takes ten times a result's memory."""
    if not result.sizes:  # a selection of one point
        yield result.expand_dims("row").to_dataframe().reset_index(drop=True)
        return
    order = row_order(result.sizes)
    # A dimension without labels would be numbered from 0 again in each part.
    numbered = result.assign_coords({name: result[name] for name in order if name not in result.coords})
    for part in _parts(numbered, order):
        yield part.to_dataframe(dim_order=order).reset_index()


def tidy(result: xr.Dataset) -> pd.DataFrame:
    return pd.concat(tidy_parts(result), ignore_index=True)


def spreadsheet_safe(table: pd.DataFrame) -> pd.DataFrame:
    texts = [name for name in table if table[name].dtype.kind not in _NUMERIC_KINDS]
    return table.assign(**{name: table[name].map(guarded, na_action="ignore") for name in texts})
