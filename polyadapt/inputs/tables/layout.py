"""Finding the wanted columns in a table: under a header, or as a bare column."""

import collections
import itertools
import re
from collections.abc import Sequence

import numpy as np

from polyadapt.inputs.tables import cautions
from polyadapt.inputs.tables.bare import bare_column, single_column
from polyadapt.inputs.tables.columns import Columns, parse_columns
from polyadapt.inputs.tables.header import FIRST_ROWS, Header, by_shape, find_header
from polyadapt.inputs.tables.lacking import lacking
from polyadapt.inputs.tables.numerals import Cell, is_number
from polyadapt.inputs.tables.request import Request, flag_and_key
from polyadapt.inputs.tables.row_names import has_row_names, may_hide_row_names
from polyadapt.inputs.tables.rows import DELIMITERS, SPACES, Row, cells_of, is_comment, numbered_lines, split_rows
from polyadapt.inputs.tables.selection import Selection
from reference.model import InputError

# R puts quotes around a row's number, but not around the numbers that are data.
_NUMBERED_BY_R = re.compile(r'"[0-9]+"[\t,;](.*[\t,;])?[0-9]')
_UNDERLINE = re.compile(r"[-=]{3}[-=\s,;]*")
_REMEDIES = {
    ",": "With decimal commas, separate the columns by semicolons.",
    SPACES: "Give every column a heading, quote cells that hold spaces, and leave none empty.",
}


def _check_widths(header: Header, rows: Sequence[Row]) -> None:
    width = len(header.names)
    # The first column is left aside, as row names have no heading.
    unheaded = [place for place, name in enumerate(header.names) if place > 0 and not name]
    for line, cells in rows:
        # A comment at the end of a row may hold delimiters.
        longer = len(cells) > width and " #" not in cells[width - 1]
        # A short row is suspect if spaces separate its cells, as any cell could be the missing one. It is also suspect
        # if a number stands under an empty heading, which happens when extra tabs line up the columns.
        shorter = len(cells) < width and (
            header.delimiter == SPACES or any(is_number(cells[place]) for place in unheaded if place < len(cells))
        )
        if longer or shorter:
            usual_width, count = collections.Counter(len(cells) for _, cells in rows).most_common(1)[0]
            # If most rows begin with a row name, the fault is in one that differs.
            if usual_width == width + 1 and len(rows) / 2 < count < len(rows):
                line, cells = next((line, cells) for line, cells in rows if len(cells) != usual_width)
                raise InputError(
                    f"line {line}: a row must have the {usual_width} cells of the others; got {len(cells)}."
                )
            remedy = _REMEDIES.get(header.delimiter, "Give every column a heading.")
            raise InputError(
                f"line {line}: a row must have the {width} columns of the header in line {header.line}; "
                f"got {len(cells)}. {remedy}"
            )


def _has_only_notes_beside(header: Header, rows: Sequence[Row]) -> bool:
    """Whether the cells just right of the last heading are only occasional notes, which can be ignored.

    A number there, or a cell in most rows, may instead mean that the headings are shifted against their columns.
    """
    width = len(header.names)
    beside = [cells[width] for _, cells in rows if len(cells) > width and cells[width]]
    return len(beside) <= len(rows) / 2 and not any(map(is_number, beside))


def _cell(cells: Sequence[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _begin_with_row_names(header: Header, rows: Sequence[Row], lines: Sequence[Cell], *, in_sheet: bool) -> bool:
    """Whether the rows have a first cell that the header lacks. Rows that could be read either way are refused."""
    if has_row_names(header, rows, lines):
        if not in_sheet:
            return True
        remedy = "Give every column a heading."
    elif not in_sheet and may_hide_row_names(header, lines):
        _, first_text = lines[0]
        if _NUMBERED_BY_R.match(first_text) or any(len(cells) > len(header.names) for _, cells in rows):
            return True
        remedy = "Give every column a heading, or remove the delimiter that ends each row."
    else:
        return False
    first_line, _ = rows[0]
    raise InputError(
        f"line {first_line}: the rows have a cell more than the header in line {header.line}, so the first "
        f"could be a row name or a value. {remedy}"
    )


def _columns_under(header: Header, lines: Sequence[Cell], *, in_sheet: bool) -> Columns:
    rows = list(split_rows(lines, header.delimiter))
    if _begin_with_row_names(header, rows, lines, in_sheet=in_sheet):
        header = header._replace(names=["", *header.names])
    elif len(header.names) == 1 and not header.request.conditions:
        # A sheet's column of numbers is read cell by cell, as there may be notes beside it.
        is_column_of_sheet = in_sheet and all(is_number(cells[0]) for _, cells in rows if cells)
        if not is_column_of_sheet:
            return single_column(lines, header.request.key)._replace(header=header)
    if not (in_sheet and _has_only_notes_beside(header, rows)):
        _check_widths(header, rows)
    if not in_sheet:
        cautions.warn_of_short_rows(header, rows, lines)
    header = header._replace(first_rows={line: cells[: len(header.names)] for line, cells in rows[:FIRST_ROWS]})
    selection = Selection(header)
    labels = {place: [_cell(cells, place) for _, cells in rows] for place in selection.places}
    kept = selection.kept_rows(labels, np.array([line for line, _ in rows]))
    rows = list(itertools.compress(rows, kept))
    cautions.refuse_summaries(header, rows)
    cells_by_column = {}
    for name, place in header.used.items():
        column = [(line, _cell(cells, place)) for line, cells in rows]
        if header.request.columns[name].may_be_percentages and all(text.endswith("%") for _, text in column):
            column = [(line, text.removesuffix("%")) for line, text in column]
        cells_by_column[name] = column
    return selection.finish(parse_columns(cells_by_column, header))


def _delimiters(header: Header, lines: Sequence[Cell]) -> list[str]:
    """The delimiters to try on the rows, the likeliest first."""
    # A single heading shows no delimiter, but the rows have one if they begin with row names.
    if len(header.names) == 1:
        _, first_text = lines[0]
        splitting = [delimiter for delimiter in DELIMITERS if len(cells_of(first_text, delimiter)) == 2]
        return splitting or [header.delimiter]
    # Columns that were lined up by hand mix tabs and spaces. But spaces between tabs may belong to a cell.
    by_hand = (
        header.delimiter == "\t"
        and any(text.count("\t") != header.text.count("\t") for _, text in lines)
        and not any("\t" in text and re.search(r"\S +\S|\t$", text) for _, text in lines)
    )
    return ["\t", SPACES] if by_hand else [header.delimiter]


def _with_header(header: Header, content: Sequence[Cell], *, in_sheet: bool) -> Columns:
    lines = [line for line in content if line[0] > header.line]
    if lines and _UNDERLINE.fullmatch(lines[0][1].strip()):
        lines = lines[1:]
    if not lines:
        raise InputError(f"line {header.line} is a header, but no row follows it.")
    _, first_row = lines[0]
    cautions.check_header(header, content, first_row)
    # A sheet may also hold pasted text, with a whole line in each cell.
    in_sheet = in_sheet and header.delimiter == "\t"
    delimiters = ["\t"] if in_sheet else _delimiters(header, lines)
    refusals = []
    for delimiter in delimiters:
        names = header.names
        if delimiter != header.delimiter:
            names = [name for name in names if name]
        try:
            return _columns_under(header._replace(delimiter=delimiter, names=names), lines, in_sheet=in_sheet)
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _without_header(lines: Sequence[Cell], content: Sequence[Cell], request: Request) -> Columns:
    """Read a bare column, if the request allows one. A refusal names any columns that the table has instead."""
    heading = request.chosen.get(request.key, request.key)
    refusal = InputError(f"the table needs a header with the column {heading!r}; found none.")
    needs_headings = any(wanted.is_needed and not wanted.may_be_unnamed for wanted in request.columns.values())
    if not (needs_headings or request.chosen or request.conditions):
        try:
            columns = bare_column(content, request.key)
            return columns._replace(titles=tuple(text for line, text in lines if line < columns.lines[0]))
        except InputError as error:
            refusal = error
    header = by_shape(lines, request)
    # A header with the wanted heading read like a title, or it would have been found before.
    if not header or header.places(request.key):
        raise refusal
    has_headings = bool(header.text.strip(header.delimiter))
    if has_headings and (len(header.names) > 1 or request.chosen):
        raise lacking(header.with_first_rows(lines), request.key)
    if len(header.names) > 1:
        option = flag_and_key(request.columns[request.key].option)
        raise InputError(f"{refusal} Or choose the columns by their numbers, as by {option}.")
    raise refusal


def find_columns(text: str, request: Request, *, in_sheet: bool) -> Columns:
    """With `in_sheet` the text is a workbook's sheet, with tabs between cells."""
    lines = numbered_lines(text)
    content = [line for line in lines if not is_comment(line[1])]
    header = find_header(lines, request)
    if not header:
        return _without_header(lines, content, request)
    if not header.places(request.key):
        raise lacking(header.with_first_rows(lines), request.key)
    columns = _with_header(header, content, in_sheet=in_sheet)
    if len(content) < len(lines):
        comments = [line for line in lines if is_comment(line[1])]
        _, last_row = content[-1]
        cautions.warn_of_comments_like_rows(header, comments, last_row)
    return columns._replace(titles=(*cautions.titles_above(header, lines), *columns.titles))
