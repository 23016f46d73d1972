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
    width, unheaded = len(header.names), [place for place, name in enumerate(header.names) if place and not name]
    for line, cells in rows:
        longer = len(cells) > width and " #" not in cells[width - 1]
        # A short row is suspect if spaces separate its cells, as any cell could be the missing one. It is also suspect
        # if a number stands under an empty heading, which happens when extra tabs line up the columns.
        shorter = len(cells) < width and (
            header.delimiter == SPACES or any(is_number(cells[place]) for place in unheaded if place < len(cells))
        )
        if longer or shorter:
            usual, count = collections.Counter(len(cells) for _, cells in rows).most_common(1)[0]
            # Most rows begin with a row name, so the fault is in one that differs.
            if usual == width + 1 and 2 * count > len(rows) > count:
                odd, cells = next(row for row in rows if len(row[1]) != usual)
                raise InputError(f"line {odd}: a row must have the {usual} cells of the others; got {len(cells)}.")
            raise InputError(
                f"line {line}: a row must have the {width} columns of the header in line {header.line}; "
                f"got {len(cells)}. {_REMEDIES.get(header.delimiter, 'Give every column a heading.')}"
            )


def _has_only_notes_beside(header: Header, rows: Sequence[Row]) -> bool:
    """Whether the cells just right of the last heading are only occasional notes, which can be ignored.

    A number there, or a cell in most rows, may instead mean that the headings are shifted against their columns.
    """
    beside = [cell for _, cells in rows if (cell := "".join(cells[len(header.names) :][:1]))]
    return 2 * len(beside) <= len(rows) and not any(map(is_number, beside))


def _cell(cells: Sequence[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _under(header: Header, lines: Sequence[Cell], *, in_sheet: bool) -> Columns:
    rows = list(split_rows(lines, header.delimiter))
    named = has_row_names(header, rows, lines)
    hidden = not named and not in_sheet and may_hide_row_names(header, lines)
    certain = hidden and (_NUMBERED_BY_R.match(lines[0][1]) or any(len(row[1]) > len(header.names) for row in rows))
    if (named and in_sheet) or (hidden and not certain):
        raise InputError(
            f"line {rows[0][0]}: the rows have a cell more than the header in line {header.line}, so the first "
            "could be a row name or a value. Give every column a heading"
            + (", or remove the delimiter that ends each row." if hidden else ".")
        )
    is_single = len(header.names) == 1 and not header.request.conditions
    if named or hidden:
        header = header._replace(names=["", *header.names])
    elif is_single and not (in_sheet and all(is_number(cells[0]) for _, cells in rows if cells)):
        return single_column(lines, header.request.key)._replace(header=header)
    if not (in_sheet and _has_only_notes_beside(header, rows)):
        _check_widths(header, rows)
    if not in_sheet:
        cautions.warn_of_short_rows(header, rows, lines)
    header = header._replace(first_rows={line: cells[: len(header.names)] for line, cells in rows[:FIRST_ROWS]})
    selection, places = Selection(header), header.used
    labels = {place: [_cell(cells, place) for _, cells in rows] for place in selection.places}
    rows = list(itertools.compress(rows, selection.kept_rows(labels, np.array([line for line, _ in rows]))))
    cautions.refuse_summaries(header, rows)
    cells_by_column = {name: [(line, _cell(cells, place)) for line, cells in rows] for name, place in places.items()}
    if "weight" in places and all(text.endswith("%") for _, text in cells_by_column["weight"]):
        cells_by_column["weight"] = [(line, text[:-1]) for line, text in cells_by_column["weight"]]
    return selection.finish(parse_columns(cells_by_column, header))


def _delimiters(header: Header, lines: Sequence[Cell]) -> list[str]:
    """The delimiters to try on the rows, the likeliest first."""
    # A single heading shows no delimiter, but the rows have one if they begin with row names.
    if len(header.names) == 1:
        return [mark for mark in DELIMITERS if len(cells_of(lines[0][1], mark)) == 2] or [header.delimiter]
    # Columns that were lined up by hand mix tabs and spaces. But spaces between tabs may belong to a cell.
    by_hand = (
        header.delimiter == "\t"
        and any(text.count("\t") != header.text.count("\t") for _, text in lines)
        and not any("\t" in text and re.search(r"\S +\S|\t$", text) for _, text in lines)
    )
    return [header.delimiter] + [SPACES] * by_hand


def _headed(header: Header, content: Sequence[Cell], *, in_sheet: bool) -> Columns:
    lines = [line for line in content if line[0] > header.line]
    lines = lines[1:] if lines and _UNDERLINE.fullmatch(lines[0][1].strip()) else lines
    if not lines:
        raise InputError(f"line {header.line} is a header, but no row follows it.")
    cautions.check_header(header, content, lines[0][1])
    # A sheet may also hold pasted text, with a whole line in each cell.
    in_sheet = in_sheet and header.delimiter == "\t"
    refusals = []
    for mark in ["\t"] if in_sheet else _delimiters(header, lines):
        names = header.names if mark == header.delimiter else [name for name in header.names if name]
        try:
            return _under(header._replace(delimiter=mark, names=names), lines, in_sheet=in_sheet)
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _without_header(lines: Sequence[Cell], content: Sequence[Cell], request: Request) -> Columns:
    """Only effects may be a bare column. A refusal names any columns that the table has instead."""
    refusal = InputError(
        f"the table needs a header with the column {request.chosen.get(request.key, request.key)!r}; found none."
    )
    others = [name for name, wanted in request.columns.items() if wanted.is_needed and name != "effect"]
    if not (others or request.chosen or request.conditions):
        try:
            columns = bare_column(content)
            return columns._replace(titles=tuple(text for line, text in lines if line < columns.lines[0]))
        except InputError as error:
            refusal = error
    header = by_shape(lines, request)
    if header and header.places(request.key):  # It read like a title, so it was not trusted.
        raise refusal
    if header and header.text.strip(header.delimiter) and (len(header.names) > 1 or request.chosen):
        raise lacking(header.with_first_rows(lines), request.key)
    if header and len(header.names) > 1:
        option = flag_and_key(request.columns[request.key].option)
        raise InputError(f"{refusal} Or choose the columns by their numbers, as by {option}.")
    raise refusal


def find_columns(text: str, request: Request, *, in_sheet: bool) -> Columns:
    """With `in_sheet` the text is a workbook's sheet, with tabs between cells."""
    lines = numbered_lines(text)
    content = [line for line in lines if not is_comment(line[1])]
    if not (header := find_header(lines, request)):
        return _without_header(lines, content, request)
    if not header.places(request.key):
        raise lacking(header.with_first_rows(lines), request.key)
    columns = _headed(header, content, in_sheet=in_sheet)
    if len(content) < len(lines):
        cautions.warn_of_comments_like_rows(header, [line for line in lines if is_comment(line[1])], content[-1][1])
    return columns._replace(titles=(*cautions.above(header, lines), *columns.titles))
