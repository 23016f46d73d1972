"""Printing a fit for a terminal."""

import pandas as pd
import xarray as xr
from rich.console import Console

from polyadapt.cli.table_layout import print_table


def _print(console: Console, title: str, columns: dict[str, xr.DataArray]) -> None:
    frame = pd.DataFrame({heading: column.values for heading, column in columns.items()})
    console.print(f"\n{title}")
    print_table(console, frame, len(frame), digits=3)


def print_fit(console: Console, result: xr.Dataset) -> None:
    level = f"{100 * result.attrs['level']:g}%"
    columns = {"feature": result["feature_meaning"], "observed": result["feature_observed"]}
    columns |= {"lower": result["feature_lower"], "upper": result["feature_upper"], "p": result["feature_p_value"]}
    _print(console, f"The data beside {level} of the model's experiments: p = {result.attrs['p_value']:.2g}", columns)
    if "forecast_until" in result.attrs:
        ahead = result.sel(generation=result["generation"] >= result["data_generation"].max())
        columns = {name.removeprefix("line_"): ahead[name] for name in ("line_median", "line_lower", "line_upper")}
        _print(console, f"A new line, with its {level} band", {"generation": ahead["generation"]} | columns)
    if result.sizes["parameter"]:
        names = ("parameter", "estimate", "lower", "upper", "range_low", "range_high")
        _print(console, f"Estimates, with {level} intervals", {name: result[name] for name in names})
