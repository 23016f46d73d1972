"""Refusals and warnings for parts of a table that would be misread, such as a row of totals."""

import re
import reprlib
from collections.abc import Sequence

from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.lacking import lacking
from polyadapt.inputs.tables.numerals import Cell, is_number
from polyadapt.inputs.tables.request import NO_COLUMN, flag_and_key
from polyadapt.inputs.tables.rows import Row, cells_of, is_comment
from reference.model import InputError
from reference.model.errors import warn

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|mean|average|avg|median|overall|gesamt|mittelwert)"
    r"( value| effects?( sizes?)?)? ?(\(.*\))?\W*",
    re.IGNORECASE,
)
_AFTER_A_SUMMARY = re.compile(r"(n|count|s\W?[de]m?|st(d|andard)?\W*(dev|err)\w*|std|var\w*|min\w*|max\w*)\W*", re.I)
_LAST_ROWS = 10  # Only this many rows at the end are searched for a summary, such as a total.


def _key_cell(header: Header, text: str) -> str:
    """The line's cell in the first wanted column, or "" unless the line has one cell for each heading."""
    names = [name for name in header.names if name]
    cells = [cell for cell in cells_of(text, header.delimiter) if cell]
    if len(cells) != len(names):
        return ""
    return cells[header._replace(names=names).key_place]


def _looks_like_a_row(header: Header, text: str, row: str) -> bool:
    """Whether a title or comment has a number in the first wanted column, and so may be meant as data.

    Words that end in a whole number, such as "Table 1" or "Smith, 2020", do not count, unless that cell of `row`,
    which is a true row of the table, is a whole number too.
    """
    cell = _key_cell(header, text)
    begins_with_number = re.match(r"[\W_]*[0-9]", text)
    is_numbered_title = cell.isdigit() and text.rstrip().endswith(f" {cell}") and not begins_with_number
    if is_numbered_title and not _key_cell(header, row).isdigit():
        return False
    return is_number(cell)


def titles_above(header: Header, lines: Sequence[Cell]) -> tuple[str, ...]:
    return tuple(text for line, text in lines if line < header.line)


def check_header(header: Header, lines: Sequence[Cell], first_row: str) -> None:
    request = header.request
    for column, wanted in request.columns.items():
        found = header.places(column)
        if len(found) > 1:
            remedy = "Rename the others"
            if wanted.option:
                remedy = f"Choose by its number, with {flag_and_key(wanted.option)}"
            raise InputError(f"line {header.line}: one column may be named {column}; got {len(found)}. {remedy}.")
        is_chosen = request.chosen.get(column, NO_COLUMN) != NO_COLUMN
        if not found and (wanted.is_needed or is_chosen):
            raise lacking(header.with_first_rows(lines), column)
    if len(set(header.used.values())) < len(header.used):
        raise InputError(f"one column cannot be both the {' and the '.join(header.used)}. Choose another for one.")
    for line, text in lines:
        if line < header.line and not is_comment(text) and _looks_like_a_row(header, text, first_row):
            raise InputError(
                f"line {line} looks like data, but stands above the header in line {header.line}. "
                "Move it below, or begin it with # to leave it out."
            )
    if header.is_sentence and not header.is_telling and all(map(is_number, cells_of(first_row, header.delimiter))):
        raise InputError(
            f"line {header.line}: {reprlib.repr(header.text)} could be a title, or the names of the columns. "
            "Head them with plain names, such as 'effect' and 'weight'."
        )


def refuse_summaries(header: Header, rows: Sequence[Row]) -> None:
    """Refuse a row near the end with a label such as "Total" or "Mean", as it would be read as one more mutation.

    The word "average" may also name a class of mutations, so it counts only if nothing but statistics follows it.
    """
    only_statistics_below = True
    for line, cells in reversed(rows[-_LAST_ROWS:]):
        headed_cells = cells[: len(header.names)]
        for label in filter(_SUMMARY.fullmatch, headed_cells):
            if label.casefold() == "average" and not only_statistics_below:
                continue
            rows_with_label = sum(label in other_cells for _, other_cells in rows)
            if rows_with_label == 1:
                raise InputError(
                    f"line {line}: {label!r} looks like a summary of the rows above. Delete it, or change its label."
                )
        if not any(map(_AFTER_A_SUMMARY.fullmatch, headed_cells)):
            only_statistics_below = False


def warn_of_short_rows(header: Header, rows: Sequence[Row], lines: Sequence[Cell]) -> None:
    """A row may end early. But where the last column has numbers, the cell that it lacks could be any."""
    width = len(header.names)
    texts = dict(lines)
    short = [line for line, cells in rows if len(cells) < width and texts[line].count(header.delimiter) < width - 1]
    last_column = (cells[width - 1] for _, cells in rows if len(cells) >= width)
    is_last_column_used = width - 1 in header.used.values()
    if short and not is_last_column_used and any(map(is_number, last_column)):
        warn(f"line {short[0]} lacks a cell, which is taken to be its last. If it is another, the row is misread.")


def warn_of_comments_like_rows(header: Header, comments: Sequence[Cell], row: str) -> None:
    """Warn of comments that look like rows, as a row whose label is "#12" or "% fat" is skipped as a comment."""
    like_rows = [(line, text) for line, text in comments if line > header.line and _looks_like_a_row(header, text, row)]
    if not like_rows:
        return
    line, text = like_rows[0]
    message = f"line {line}: {reprlib.repr(text)} is left out as a comment"
    if len(like_rows) > 1:
        message += f", and so are {len(like_rows) - 1:,} more like it"
    warn(f"{message}. If it is a row, change its first cell.")
