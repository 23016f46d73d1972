"""Reading observed lines from a long or a wide table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from polyadapt.inputs.lines.cautions import tell_what_was_read, warn_of_columns_left_out, warn_of_pooled_groups
from polyadapt.inputs.lines.headings import GENERATION_HEADING, GENERATIONS, STANDARD_ERRORS, VALUES
from polyadapt.inputs.lines.layouts import Choices, Layout, layout_of
from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import plain_name
from polyadapt.inputs.tables.numerals import is_missing
from polyadapt.inputs.tables.preview import lines_by_sheet
from polyadapt.inputs.tables.request import (
    LOG,
    Request,
    Where,
    check_switch,
    choices_of,
    flag_and_key,
    parse_conditions,
)
from polyadapt.inputs.tables.selection import Labels
from polyadapt.inputs.tables.table import from_bytes
from polyadapt.inputs.tables.text import naming, read_bytes
from polyadapt.support.words import counted
from reference.model import InputError

Column = str | int
MAX_BYTES = 50 * 10**6
_COLUMNS = ["generation", "line", "mean", "se"]


class _KeptText:
    """A check of the rows that only keeps their cells, as lines are named in words."""

    def __init__(self, header: Header) -> None:
        self.places = list(range(len(header.names)))
        self._cells: dict[int, list[str]] = {place: [] for place in self.places}

    def add(self, labels: Labels) -> None:
        for place, cells in self._cells.items():
            cells.extend(cell.strip() for cell in labels[place])

    def finish(self, columns: Columns) -> Columns:
        return columns._replace(labels=self._cells)


def _listed(option: str, given: Column | Sequence[Column] | None) -> list[str]:
    wanted = {"column": VALUES._replace(option=option)}
    several = given if isinstance(given, list | tuple) else [given]
    return [choices_of(wanted, column=choice)["column"] for choice in several if choice is not None]


def _key_of(layout: Layout, place: int, noun: str) -> str:
    """Messages call a column by its key."""
    return noun if len(layout.values) == 1 else f"{noun} in column {place + 1} ({layout.header.names[place]!r})"


def _request(layout: Layout, choices: Choices, skip_missing: bool) -> Request:
    if layout.errors and len(layout.errors) != len(layout.values):
        raise InputError(
            f"each column of values needs one of standard errors, or none does; got {len(layout.errors)} for "
            f"{len(layout.values)}. Choose them by {flag_and_key('se_column')}, which may be 'none'."
        )
    columns = {"generation": GENERATIONS} if layout.has_generations else {}
    chosen = dict(choices.generation)
    for noun, wanted, places in (("mean", VALUES, layout.values), ("se", STANDARD_ERRORS, layout.errors)):
        for place in places:
            key = _key_of(layout, place, noun)
            if columns:
                columns[key], chosen[key] = wanted, str(place + 1)
            else:  # The header is found by the first column's heading, which may look like a row's number.
                columns[key] = wanted._replace(headings=((plain_name(layout.header.names[place]),),))
    return Request(columns, chosen, choices.conditions, skip_missing, (_KeptText,))


def _measurements(layout: Layout, columns: Columns) -> pd.DataFrame:
    """A row for each cell of a value, with the number of its `row` in the file."""
    assert columns.header is not None
    # The rows may have turned out to begin with names, which shift the columns.
    shift = max(len(columns.header.names) - len(layout.header.names), 0)
    by_row = zip(*(columns.labels[place + shift] for place in layout.labels), strict=True)
    labels = [None if any(map(is_missing, cells)) else " ".join(cells) for cells in by_row]
    parts = []
    for index, place in enumerate(layout.values):
        heading = layout.header.names[place]
        part: dict[str, Any] = {"row": columns.lines, "line": labels or heading}
        if layout.has_generations:
            part["generation"] = columns.values["generation"]
        elif found := GENERATION_HEADING.fullmatch(heading):
            part["generation"] = float(found[1])
        part["mean"] = columns.values[_key_of(layout, place, "mean")]
        part["se"] = columns.values[_key_of(layout, layout.errors[index], "se")] if layout.errors else 0.0
        parts.append(pd.DataFrame(part))
    return pd.concat(parts, ignore_index=True)


def _place(table: pd.DataFrame) -> str:
    return f"in line {table['row'].min()} of the table"


def _without_gaps(table: pd.DataFrame, skip_missing: bool) -> pd.DataFrame:
    gaps = table["mean"].isna()
    if gaps.all():
        raise InputError("the table must have a value; all of its cells for them are empty.")
    if gaps.any():
        LOG.warning(f"note: {counted(gaps.sum(), 'gap')} without a value, first {_place(table[gaps])}")
    table = table[~gaps]
    for name in ("generation", "line", "se"):
        lacking = table[name].isna()
        if not lacking.any():
            continue
        where = f"{counted(lacking.sum(), 'value')} without the {name}, first {_place(table[lacking])}"
        if lacking.all() or not skip_missing:
            raise InputError(f"there are {where}. Fill that in, or leave them out by {flag_and_key('skip_missing')}.")
        LOG.warning(f"note: left out {where}")
        table = table[~lacking]
    return table


def _lines_in(data: bytes, choices: Choices, skip_missing: bool) -> pd.DataFrame:
    layout = layout_of(list(lines_by_sheet(data)), choices)
    taken = [*layout.labels, *layout.values, *layout.errors]
    if len(set(taken)) < len(taken):
        raise InputError("one column cannot be two of the line, the mean and the se. Choose another for one.")
    columns = from_bytes(data, _request(layout, choices, skip_missing))
    table = _without_gaps(_measurements(layout, columns), skip_missing)
    warn_of_pooled_groups(layout, columns, table)
    warn_of_columns_left_out(layout, choices)
    tell_what_was_read(layout, choices, table)
    return table.astype({"generation": np.int64})[_COLUMNS].reset_index(drop=True)


def _as_text(table: pd.DataFrame) -> bytes:
    """An index counts if it has a name, as it has after `pivot` or `groupby`."""
    if table.columns.nlevels > 1:
        raise InputError("a table needs one heading for each column; got several levels. Flatten them.")
    return table.to_csv(sep="\t", index=any(table.index.names), na_rep="NA").encode()


def read_lines(
    data: str | Path | pd.DataFrame,
    *,
    generation_column: Column | None = None,
    line_column: Column | Sequence[Column] | None = None,
    mean_column: Column | Sequence[Column] | None = None,
    se_column: Column | Sequence[Column] | None = None,
    where: Where | None = None,
    skip_missing: bool = False,
) -> pd.DataFrame:
    """Read the means of observed lines through time, for `fit`.

    A table has the columns `generation`, `line` and `mean`, and perhaps `se`. Or it has `generation` and a column for
    each line, or `line` and a column for each generation. Repeated rows are repeated assays, and an empty cell is a
    gap. The logger "polyadapt" says what was read, and warns of what was left out.

    Parameters
    ----------
    data : str, Path or pandas.DataFrame
        A text file or an xlsx workbook. It may be packed by gzip, bzip2 or xz, and "-" is standard input.
    generation_column : str or int, optional
        The column's heading, or its number from 1. By default each column is found by its usual headings.
    line_column : str, int or a list of them, optional
        Several name a line together, as a treatment and a replicate do.
    mean_column : str, int or a list of them, optional
        Several are a line each, or beside a column of lines an assay each.
    se_column : str, int or a list of them, optional
        The standard errors of measurement, one for each `mean_column`; or "none".
    where : str, list of str or dict, optional
        Keeps the rows that meet conditions such as "ploidy=2" or "generation<=20000".
    skip_missing : bool
        Whether to leave out values that lack their generation, line or standard error; false by default, so that they
        are refused.

    Returns
    -------
    pandas.DataFrame
        A row for each measurement, with its `generation`, `line`, `mean` and `se`, which is 0 if the table has none.

    Examples
    --------
    >>> import pandas as pd
    >>> from polyadapt import read_lines
    >>> wide = pd.DataFrame({"generation": [0, 10], "A": [0.1, 1.2], "B": [0.0, 0.7]})
    >>> read_lines(wide)[["line", "mean"]].values.tolist()
    [['A', 0.1], ['A', 1.2], ['B', 0.0], ['B', 0.7]]
    """
    check_switch("skip_missing", skip_missing)
    choices = Choices(
        choices_of({"generation": GENERATIONS}, generation=generation_column),
        _listed("line_column", line_column),
        _listed("mean_column", mean_column),
        _listed("se_column", se_column),
        tuple(parse_conditions(where)),
    )
    if isinstance(data, pd.DataFrame):
        return _lines_in(_as_text(data), choices, skip_missing)
    if not isinstance(data, str | Path):
        raise InputError(f"the data must be a file's name or a pandas.DataFrame; got a {type(data).__name__}.")
    with naming(data):
        return _lines_in(read_bytes(data, MAX_BYTES), choices, skip_missing)


def as_lines(data: str | Path | pd.DataFrame) -> pd.DataFrame:
    """A table that is as `read_lines` gives it is not read a second time."""
    if isinstance(data, pd.DataFrame) and data.columns.tolist() == _COLUMNS and len(data):
        domains = {"generation": GENERATIONS.domain, "mean": VALUES.domain, "se": STANDARD_ERRORS.domain}
        has_numbers = [data[name].dtype for name in domains] == [np.int64, np.float64, np.float64]
        has_names = all(isinstance(name, str) and not is_missing(name) for name in data["line"])
        if has_numbers and has_names and all(domain.holds(data[name]).all() for name, domain in domains.items()):
            return data
    return read_lines(data)
