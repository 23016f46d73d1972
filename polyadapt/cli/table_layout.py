"""Laying out one table for a terminal: its cells, its headings, and the columns that fit side by side."""

import math
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from polyadapt.results.datasets import LABELS

NO_VALUE = "–"
_MOST_ROWS = 200
_LARGE_RELATIVE_ERROR = 0.1
_GAP_BETWEEN_COLUMNS = 1
_HEADING_BY_SUFFIX = {"_se": "± s.e.", "_error": "error", "_z": "z", "_change": ""}


def _percentage(share: float) -> str:
    return f"{100 * share:+.3g}%"


def _cell(column: str, value: Any, digits: int) -> str:
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return NO_VALUE
    if column == "error":
        return _percentage(value) if value else ""
    if column.endswith("_error"):
        return f"{value:+.2%}" if abs(value) < _LARGE_RELATIVE_ERROR else _percentage(value)
    if column.endswith("_z"):
        return f"{value:+.1f}"
    if column.endswith("_se"):
        return f"{value:.2g}"
    if column == "value":
        return f"{value:.8g}"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.5g}"


def _heading(column: str, quantity: str | None) -> str:
    for suffix, heading in _HEADING_BY_SUFFIX.items():
        if column.endswith(suffix):
            return heading
    if quantity and column == "generation":
        return "gen."
    if column.startswith("linkage_"):
        return "effect of\nlinkage"
    # The table's title names the quantity, and a word on each line keeps the column narrow.
    heading = column.removesuffix(f"_{quantity}")
    return heading.replace("_of_", "\nof ").replace("_", "\n")


def _split_into_pages(widths: dict[str, int], page_width: int) -> list[list[str]]:
    """The columns, in groups that fit side by side. Each group repeats the first column, which names the rows."""
    first_column, *other_columns = widths
    pages = [[first_column]]
    for column in other_columns:
        # A value, its standard error and its change stay on one page.
        together = [*pages[-1], column, f"{column}_se", f"{column}_change"]
        needed_width = sum(widths.get(name, 0) for name in together)
        page_has_values = len(pages[-1]) > 1
        if page_has_values and needed_width > page_width:
            pages.append([first_column])
        pages[-1].append(column)
    return pages


def print_table(
    console: Console, frame: pd.DataFrame, total_rows: int, quantity: str | None = None, digits: int = 5
) -> None:
    """Print the first rows of a result. Columns that do not fit go into a further table, so no number is cut."""
    cells: dict[str, list[str]] = {}
    headings: dict[str, str] = {}
    widths: dict[str, int] = {}
    for column in frame:
        cells[column] = [_cell(column, value, digits) for value in frame[column].head(_MOST_ROWS).tolist()]
        headings[column] = _heading(column, quantity)
        lines = cells[column] + headings[column].split("\n")
        widths[column] = max(len(line) for line in lines) + _GAP_BETWEEN_COLUMNS

    title = LABELS[quantity].capitalize() if quantity else None
    for page in _split_into_pages(widths, console.width):
        table = Table(title=title, box=box.SIMPLE_HEAD, padding=0, show_edge=False, title_justify="left")
        for column in page:
            is_number = frame[column].dtype.kind in ("i", "f")
            table.add_column(headings[column], justify="right" if is_number else "left", overflow="fold")
        cells_by_column = [cells[column] for column in page]
        for row in zip(*cells_by_column, strict=True):
            table.add_row(*map(Text, row))
        console.print()
        console.print(table)
    if total_rows > _MOST_ROWS:
        console.print(f"... and {total_rows - _MOST_ROWS:,} more rows. Use -o or a pipe for all of them.")
