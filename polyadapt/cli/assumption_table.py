"""Printing what each of the paper's assumptions costs, as a table with notes."""

import math

import pandas as pd
import xarray as xr
from rich.console import Console

from polyadapt.cli.table_layout import NO_VALUE, print_table
from polyadapt.display.assumption_words import DIFFERENCE, changes_in_words, yardsticks
from polyadapt.results.assumption_names import ABSENT

_HEADING_BY_QUANTITY = {"response": "response", "variance": "variance", "segregating": "sites"}
_MOST_DECIMALS = 4
_MOST_DIGITS = 6


def _value_with_error(value: float, error: float) -> str:
    if math.isnan(error) or error <= 0:
        return f"{value:.4g}"
    # This many decimals show two digits of the error.
    decimals = max(1 - math.floor(math.log10(error)), 0)
    if decimals <= _MOST_DECIMALS:
        return f"{value:.{decimals}f}±{error:.{decimals}f}"
    # The value keeps the digits that its error leaves certain, and one more.
    certain_digits = math.ceil(math.log10(max(abs(value) / error, 1)))
    digits = min(certain_digits + 1, _MOST_DIGITS)
    return f"{value:.{digits}g}±{error:.1g}"


def _footnote_marks(compared_with: list[str], usual_baseline: str) -> dict[str, str]:
    """A mark such as "[1]" for each row that others are compared with, apart from the usual one."""
    marks: dict[str, str] = {}
    for baseline in compared_with:
        if baseline != usual_baseline and baseline not in marks:
            marks[baseline] = f"[{len(marks) + 1}]"
    return marks


def _cells(last_generation: xr.Dataset, quantity: str) -> list[str]:
    values = last_generation[quantity].values
    errors = last_generation[f"{quantity}_se"].values
    methods = last_generation["method_name"].values
    return [
        NO_VALUE if method == ABSENT else _value_with_error(value, error)
        for value, error, method in zip(values, errors, methods, strict=True)
    ]


def _frame(last_generation: xr.Dataset, marks: dict[str, str]) -> pd.DataFrame:
    labels = []
    for name, baseline in zip(last_generation["assumption"].values.tolist(), yardsticks(last_generation), strict=True):
        labels.append(f"{name} {marks[baseline]}" if baseline in marks else name)
    frame = pd.DataFrame({f"generation {last_generation['generation'].item()}": labels})
    for quantity, heading in _HEADING_BY_QUANTITY.items():
        frame[heading] = _cells(last_generation, quantity)
        frame[f"{heading}_change"] = changes_in_words(last_generation, quantity)
    return frame


def print_assumptions(console: Console, result: xr.Dataset) -> None:
    last_generation = result.isel(generation=-1)
    usual_baseline = result.attrs["relative_to"]
    marks = _footnote_marks(yardsticks(last_generation), usual_baseline)
    frame = _frame(last_generation, marks)
    print_table(console, frame, len(frame))

    console.print(
        "\nEach row 'with' lifts one assumption of the paper's model, which has "
        f"s = {result.attrs['papers_selection']:.3g}. Changes are relative to the row {usual_baseline!r}."
    )
    for baseline, mark in marks.items():
        console.print(f"{mark} is added to the row {baseline!r}, and is relative to that.")
    if any(cell.startswith(DIFFERENCE) for cell in frame.to_numpy().flat):
        console.print(f"{DIFFERENCE} is the difference itself, where a share would mean nothing.")
    methods = last_generation["method_name"].values.tolist()
    if "simulation" in methods:
        console.print(f"± is the standard error of {result.attrs['replicates']:,} replicates.")
    if ABSENT in methods:
        console.print(f"{NO_VALUE} is {ABSENT}, and so is not tested.")
