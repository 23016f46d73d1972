"""Wrapping the paragraphs and the two-column sections of a help page to the terminal's width."""

import shutil
import textwrap
from typing import NamedTuple

from polyadapt.cli.streams import as_printed

_NARROWEST_PAGE = 30
_WIDEST_PAGE = 120
# With less room than this beside the terms, each meaning goes below its term.
_NARROWEST_MEANING = 30
_INDENT = "  "
_GAP = "  "
_INDENT_BELOW_TERM = " " * 6
# As in typer, this marks a paragraph of a docstring whose lines must stay as they are.
_VERBATIM_MARK = "\b\n"


class Row(NamedTuple):
    term: str
    meaning: str


def _page_width() -> int:
    columns = shutil.get_terminal_size().columns
    return min(max(columns, _NARROWEST_PAGE), _WIDEST_PAGE)


def _wrapped(text: str, first_indent: str = "", later_indent: str = "") -> str:
    # A flag must not be broken at its hyphens.
    return textwrap.fill(
        as_printed(text),
        _page_width(),
        initial_indent=first_indent,
        subsequent_indent=later_indent,
        break_on_hyphens=False,
        break_long_words=False,
    )


def paragraph(text: str) -> str:
    if text.startswith(_VERBATIM_MARK):
        return textwrap.indent(as_printed(text.removeprefix(_VERBATIM_MARK)), _INDENT)
    return _wrapped(text)


def _column_beside(terms: list[str]) -> int | None:
    """The column in which meanings begin beside these terms. None if the page is too narrow for that."""
    column = len(_INDENT) + max(len(as_printed(term)) for term in terms) + len(_GAP)
    if _page_width() - column < _NARROWEST_MEANING:
        return None
    return column


def section(heading: str, rows: list[Row]) -> str:
    column = _column_beside([row.term for row in rows])
    lines = [_wrapped(f"{heading}:")]
    for row in rows:
        term = _INDENT + as_printed(row.term)
        if not row.meaning:
            lines.append(term)
        elif column is None:
            lines.append(term)
            lines.append(_wrapped(row.meaning, _INDENT_BELOW_TERM, _INDENT_BELOW_TERM))
        else:
            lines.append(_wrapped(row.meaning, term.ljust(column), " " * column))
    return "\n".join(lines)


def _leading_words(words: list[str], width: int) -> str:
    """As many as fit in `width`, but at least one, and then "..." if there are more."""
    text = " ".join(words)
    count = len(words)
    while len(text) > width and count > 1:
        count -= 1
        text = " ".join([*words[:count], "..."])
    return text


def one_line_each(heading: str, words_by_term: dict[str, list[str]]) -> str:
    """A section in which each term has only as many of its words as fit on one line."""
    column = _column_beside(list(words_by_term))
    if column is None:
        column = len(_INDENT_BELOW_TERM)
    width = _page_width() - column
    return section(heading, [Row(term, _leading_words(words, width)) for term, words in words_by_term.items()])
