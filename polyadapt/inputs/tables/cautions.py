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


def _effect_in(header: Header, text: str) -> str:
    """The line's cell in the column of effects, or "" unless the line has one cell for each heading."""
    named, cells = [name for name in header.names if name], [cell for cell in cells_of(text, header.delimiter) if cell]
    return cells[header._replace(names=named).key_place] if len(cells) == len(named) else ""


def _looks_like_a_row(header: Header, text: str, row: str) -> bool:
    """Whether a title or comment has a number in the column of effects, and so may be meant as data.

    Words that end in a whole number, such as "Table 1" or "Smith, 2020", do not count, unless the effect in `row`,
    which is a true row of the table, is a whole number too.
    """
    effect, usual = _effect_in(header, text), _effect_in(header, row)
    counts_a_word = effect.isdigit() and text.rstrip().endswith(f" {effect}") and not re.match(r"[\W_]*[0-9]", text)
    return is_number(effect) and not (counts_a_word and not usual.isdigit())


def above(header: Header, lines: Sequence[Cell]) -> tuple[str, ...]:
    return tuple(text for line, text in lines if line < header.line)


def check_header(header: Header, lines: Sequence[Cell], first_row: str) -> None:
    request = header.request
    for column, wanted in request.columns.items():
        if len(found := header.places(column)) > 1:
            remedy = (
                f"Choose by its number, with {flag_and_key(wanted.option)}" if wanted.option else "Rename the others"
            )
            raise InputError(f"line {header.line}: one column may be named {column}; got {len(found)}. {remedy}.")
        if not found and (wanted.is_needed or request.chosen.get(column, NO_COLUMN) != NO_COLUMN):
            raise lacking(header.with_first_rows(lines), column)
    if len(set(header.used.values())) < len(header.used):
        raise InputError(f"one column cannot be both the {' and the '.join(header.used)}. Choose another for one.")
    for line, text in (line for line in lines if line[0] < header.line and not is_comment(line[1])):
        if _looks_like_a_row(header, text, first_row):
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
    at_the_end = True
    for line, cells in reversed(rows[-_LAST_ROWS:]):
        own = cells[: len(header.names)]
        for label in filter(_SUMMARY.fullmatch, own):
            if (at_the_end or label.casefold() != "average") and sum(label in other for _, other in rows) == 1:
                raise InputError(
                    f"line {line}: {label!r} looks like a summary of the rows above. Delete it, or change its label."
                )
        at_the_end &= any(map(_AFTER_A_SUMMARY.fullmatch, own))


def warn_of_short_rows(header: Header, rows: Sequence[Row], lines: Sequence[Cell]) -> None:
    """A row may end early. But where the last column has numbers, the cell that it lacks could be any."""
    width, texts = len(header.names), dict(lines)
    short = [line for line, cells in rows if len(cells) < width and texts[line].count(header.delimiter) < width - 1]
    full = (cells[width - 1] for _, cells in rows if len(cells) >= width)
    if short and width - 1 not in header.used.values() and any(map(is_number, full)):
        warn(f"line {short[0]} lacks a cell, which is taken to be its last. If it is another, the row is misread.")


def warn_of_comments_like_rows(header: Header, comments: Sequence[Cell], row: str) -> None:
    """Warn of comments that look like rows, as a row whose label is "#12" or "% fat" is skipped as a comment."""
    if rows := [(line, text) for line, text in comments if line > header.line and _looks_like_a_row(header, text, row)]:
        more = f", and so are {len(rows) - 1:,} more like it" * (len(rows) > 1)
        warn(
            f"line {rows[0][0]}: {reprlib.repr(rows[0][1])} is left out as a comment{more}. "
            "If it is a row, change its first cell."
        )
