"""Printing results on standard output, as tables for a terminal or as CSV."""

import math
import re
import sys
from typing import Any

import pandas as pd
import xarray as xr
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from polyadapt.display.assumption_words import DIFFERENCE, changes_in_words, yardsticks
from polyadapt.display.titles import describe, gap_of
from polyadapt.results.assumption_names import ABSENT
from polyadapt.results.datasets import LABELS, without_responses
from polyadapt.results.record import starts_with_variation
from polyadapt.results.tidy import spreadsheet_safe, tidy_parts
from reference.model.runs import OF_INDIVIDUALS

_MOST_ROWS = 200


def print_csv(result: xr.Dataset) -> None:
    # The stream itself turns \n into the system's line end, which pandas would otherwise do a second time.
    for number, part in enumerate(tidy_parts(result)):
        spreadsheet_safe(part).to_csv(sys.stdout, index=False, header=not number, lineterminator="\n")
    sys.stdout.flush()


def _cell(name: str, value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return "–"
    if name == "error":
        return f"{100 * value:+.3g}%" if value else ""
    if name.endswith("_error"):
        return f"{value:+.2%}" if abs(value) < 0.1 else f"{100 * value:+.3g}%"
    if name.endswith("_z"):
        return f"{value:+.1f}"
    return f"{value:.2g}" if name.endswith("_se") else f"{value:.{8 if name == 'value' else 5}g}"


def _heading(name: str, quantity: str | None) -> str:
    for suffix, heading in (("_se", "± s.e."), ("_error", "error"), ("_z", "z"), ("_change", "")):
        if name.endswith(suffix):
            return heading
    if quantity and name == "generation":
        return "gen."
    if name.startswith("linkage_"):
        return "effect of\nlinkage"
    return name.removesuffix(f"_{quantity}").replace("_of_", "\nof ").replace("_from_", "\nfrom\n").replace("_", "\n")


def _print_table(console: Console, frame: pd.DataFrame, rows: int, quantity: str | None = None) -> None:
    """Print the first of a result's `rows`. Columns that do not fit go into a further table, so no number is cut."""
    cells = {name: [_cell(name, value) for value in frame[name].head(_MOST_ROWS).tolist()] for name in frame}
    headings = {name: _heading(name, quantity) for name in frame}
    widths = {name: 1 + max(map(len, cells[name] + headings[name].split("\n"))) for name in frame}
    key, *others = frame.columns
    pages = [[key]]
    for name in others:
        # A value, its standard error and its change stay on one page.
        needed = sum(widths.get(shown, 0) for shown in [*pages[-1], name, f"{name}_se", f"{name}_change"])
        if len(pages[-1]) > 1 and needed > console.width:
            pages.append([key])
        pages[-1].append(name)
    for page in pages:
        title = LABELS[quantity].capitalize() if quantity else None
        table = Table(title=title, box=box.SIMPLE_HEAD, padding=0, show_edge=False, title_justify="left")
        for name in page:
            table.add_column(
                headings[name], justify="right" if frame[name].dtype.kind in "if" else "left", overflow="fold"
            )
        for row in zip(*(cells[name] for name in page), strict=True):
            table.add_row(*map(Text, row))
        console.print()
        console.print(table)
    if rows > _MOST_ROWS:
        console.print(f"... and {rows - _MOST_ROWS:,} more rows. Use -o or a pipe for all of them.")


def _price(value: float, error: float) -> str:
    if not error > 0:
        return f"{value:.4g}"
    decimals = 1 - math.floor(math.log10(error))
    if decimals < 5:
        return f"{value:.{max(decimals, 0)}f}±{error:.{max(decimals, 0)}f}"
    # The value keeps the digits that its error leaves certain, up to six.
    digits = math.ceil(math.log10(max(abs(value) / error, 1))) + 1
    return f"{value:.{min(digits, 6)}g}±{error:.1g}"


def _print_prices(console: Console, result: xr.Dataset) -> None:
    last = result.isel(generation=-1)
    names, usual = last["assumption"].values.tolist(), result.attrs["relative_to"]
    compared_with = yardsticks(last)
    others = list(dict.fromkeys(name for name in compared_with if name != usual))
    notes = {name: f"[{number}]" for number, name in enumerate(others, start=1)}
    labels = [f"{name} {notes.get(other, '')}".strip() for name, other in zip(names, compared_with, strict=True)]
    frame = pd.DataFrame({f"generation {last['generation'].item()}": labels})
    lacking = (last["method_name"] == ABSENT).values.tolist()
    for name, heading in (("response", "response"), ("variance", "variance"), ("segregating", "sites")):
        cells = map(_price, last[name].values, last[f"{name}_se"].values)
        frame[heading] = ["–" if is_absent else cell for is_absent, cell in zip(lacking, cells, strict=True)]
        frame[f"{heading}_change"] = changes_in_words(last, name)
    _print_table(console, frame, len(frame))
    console.print(
        "\nEach row 'with' lifts one assumption of the paper's model, which has "
        f"s = {result.attrs['papers_selection']:.3g}. Changes are relative to the row {usual!r}."
    )
    for name, note in notes.items():
        console.print(f"{note} is added to the row {name!r}, and is relative to that.")
    if any(cell.startswith(DIFFERENCE) for cell in frame.to_numpy().flat):
        console.print(f"{DIFFERENCE} is the difference itself, where a share would mean nothing.")
    if (last["method_name"] == "simulation").any():
        console.print(f"± is the standard error of {result.attrs['replicates']:,} replicates.")
    if any(lacking):
        console.print(f"– is {ABSENT}, and so is not tested.")


def print_tables(result: xr.Dataset) -> None:
    console = Console(highlight=False, markup=False)
    console.print(f"{describe(result.attrs)}: {result.attrs['method']}", style="bold")
    if result.attrs["kind"] == "assumptions":
        _print_prices(console, result)
        return
    # Without variation at the start, the response is the mean over again.
    result = result if starts_with_variation(result.attrs) else without_responses(result)
    summarised = "generation" in result.dims and any("replicate" not in result[name].dims for name in result)
    printed = result.drop_dims(["replicate", "rank"], errors="ignore") if summarised else result
    frame, rows = next(tidy_parts(printed)), math.prod(printed.sizes.values())
    if "estimate" in frame:
        frame = frame.drop(columns="estimate")
    if result.attrs["kind"] != "comparison":
        plain = [name for name in frame if not name.endswith("_se")]
        _print_table(
            console, frame[[shown for name in plain for shown in (name, f"{name}_se") if shown in frame]], rows
        )
        return
    for quantity in (name.removeprefix("exact_") for name in frame if name.startswith("exact_")):
        columns = [name for name in frame if re.fullmatch(f"[a-z]+_{quantity}(_error|_se|_z)?", name)]
        _print_table(console, frame[["generation", *columns]], rows, quantity)
    if own := [name for name in frame if name.removeprefix("simulated_").removesuffix("_se") in OF_INDIVIDUALS]:
        _print_table(
            console, frame[["generation", *own]].rename(columns=lambda name: name.removeprefix("simulated_")), rows
        )
    console.print("\nerror: relative to exact. z: distance from exact, in standard errors.")
    if own:
        console.print(f"{gap_of(result.attrs)}: simulated individuals less the exact value for independent sites.")
