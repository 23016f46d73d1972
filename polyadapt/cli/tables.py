"""Printing results as tables for a terminal."""

import math
import re

import pandas as pd
import xarray as xr
from rich.console import Console

from polyadapt.cli.assumption_table import print_assumptions
from polyadapt.cli.fit_tables import print_fit
from polyadapt.cli.table_layout import print_table
from polyadapt.display.titles import describe, gap_of
from polyadapt.results.datasets import without_responses
from polyadapt.results.record import starts_with_variation
from polyadapt.results.tidy import tidy_parts
from reference.model.runs import OF_INDIVIDUALS


def _for_terminal(result: xr.Dataset) -> xr.Dataset:
    """The result without what only files and pipes get."""
    # Without variation at the start, the response equals the mean.
    if not starts_with_variation(result.attrs):
        result = without_responses(result)
    has_averages = "generation" in result.dims and any("replicate" not in result[name].dims for name in result)
    if has_averages:
        result = result.drop_dims(["replicate", "rank"], errors="ignore")
    return result


def _with_errors_beside_values(frame: pd.DataFrame) -> pd.DataFrame:
    columns = []
    for name in frame:
        if name.endswith("_se"):
            continue
        columns.append(name)
        if f"{name}_se" in frame:
            columns.append(f"{name}_se")
    return frame[columns]


def _is_of_individuals(column: str) -> bool:
    return column.removeprefix("simulated_").removesuffix("_se") in OF_INDIVIDUALS


def _print_comparison(console: Console, result: xr.Dataset, frame: pd.DataFrame, total_rows: int) -> None:
    """Print a table for each quantity, and one for the columns that only real individuals have."""
    quantities = [name.removeprefix("exact_") for name in frame if name.startswith("exact_")]
    for quantity in quantities:
        columns = [name for name in frame if re.fullmatch(f"[a-z]+_{re.escape(quantity)}(_error|_se|_z)?", name)]
        print_table(console, frame[["generation", *columns]], total_rows, quantity)
    individuals_columns = [name for name in frame if _is_of_individuals(name)]
    if individuals_columns:
        individuals = frame[["generation", *individuals_columns]]
        print_table(console, individuals.rename(columns=lambda name: name.removeprefix("simulated_")), total_rows)
    console.print("\nerror: relative to exact. z: distance from exact, in standard errors.")
    if individuals_columns:
        console.print(f"{gap_of(result.attrs)}: simulated individuals less the exact value for independent sites.")


def print_tables(result: xr.Dataset) -> None:
    console = Console(highlight=False, markup=False)
    console.print(f"{describe(result.attrs)}: {result.attrs['method']}", style="bold")
    if result.attrs["kind"] == "assumptions":
        print_assumptions(console, result)
        return
    if result.attrs["kind"] == "fit":
        print_fit(console, result)
        return
    shown = _for_terminal(result)
    total_rows = math.prod(shown.sizes.values())
    # A terminal shows only the first rows, so the first part is enough.
    frame = next(tidy_parts(shown)).drop(columns="estimate", errors="ignore")
    if result.attrs["kind"] == "comparison":
        _print_comparison(console, result, frame, total_rows)
    else:
        print_table(console, _with_errors_beside_values(frame), total_rows)
