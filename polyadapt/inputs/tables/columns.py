"""A table's wanted columns as numbers, with what is known of where they stood."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.numerals import Cell, is_gap, is_missing, to_numbers, warn_of_possible_thousands


class Columns(NamedTuple):
    lines: NDArray[np.int64]
    values: dict[str, NDArray[np.float64]]  # NaN where a value is missing
    header: Header | None = None
    gaps: Mapping[tuple[int, str], str] = MappingProxyType({})  # by line and column: what stands for a missing value
    titles: tuple[str, ...] = ()  # the titles and comments above the table
    labels: Mapping[int, Sequence[str]] = MappingProxyType({})  # by place: the cells that a check has kept as text


def parse_columns(columns: Mapping[str, Sequence[Cell]], header: Header | None) -> Columns:
    gaps = {}
    with_gaps = [name for name in columns if header and header.request.columns[name].may_have_gaps]
    filled: dict[str, list[Cell]] = {name: [] for name in columns}
    for name, cells in columns.items():
        for cell in cells:
            line, text = cell
            if is_missing(text) or (name in with_gaps and is_gap(text)):
                gaps[line, name] = repr(text.strip()) if text.strip() else "an empty cell"
            else:
                filled[name].append(cell)
    first_column = next(iter(columns.values()))
    lines = np.array([line for line, _ in first_column], np.int64)
    values = {name: np.full(len(lines), np.nan) for name in columns}
    delimiter = header.delimiter if header else None
    counts = [name for name in columns if header and header.request.columns[name].may_have_thousands]
    for name, numbers in to_numbers(filled, delimiter, counts, with_gaps).items():
        filled_rows = np.searchsorted(lines, [line for line, _ in filled[name]])
        values[name][filled_rows] = numbers
        if header and header.request.columns[name].is_count:
            warn_of_possible_thousands(filled[name], numbers)
    return Columns(lines, values, header, gaps)
