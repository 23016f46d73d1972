"""Telling a table's header from the titles and comments around it."""

import dataclasses
import itertools
import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from polyadapt.inputs.tables.headings import plain_name
from polyadapt.inputs.tables.numerals import Cell, is_missing, is_number
from polyadapt.inputs.tables.request import Request, is_column_number, listing
from polyadapt.inputs.tables.rows import DELIMITERS, SPACES, cells_of, is_comment
from reference.model.errors import warn

_LINES_SEARCHED = FIRST_ROWS = 1000
_PART_OF_A_NAME = re.compile(r"(?i:(?<=effect) (?=sizes?\b))| (?=[(\[])| (?=[^()\[\]]*[)\]])")
_SENTENCE = re.compile(r"(?i:.*\b(of|for|in|on|per|from|the|by|and)\b(?![_.])|.* effect(s| sizes?)$)")
_SENTENCE_CASE = re.compile(r"[A-Z][a-z]+(,? [a-z]+)+")


class Header(NamedTuple):
    line: int
    text: str
    delimiter: str
    names: list[str]
    request: Request
    first_rows: Mapping[int, list[str]] = MappingProxyType({})  # by line; they show what kind of cells a column has

    def with_first_rows(self, lines: Sequence[Cell]) -> "Header":
        below = (line for line in lines if line[0] > self.line and not is_comment(line[1]))
        rows = {line: cells_of(text, self.delimiter) for line, text in itertools.islice(below, FIRST_ROWS)}
        # A row with a cell too many begins with its name.
        return self._replace(first_rows={line: cells[-len(self.names) :] for line, cells in rows.items()})

    def first_cells(self, place: int) -> list[str]:
        return [cells[place] for cells in self.first_rows.values() if place < len(cells)]

    def places(self, column: str) -> list[int]:
        return self.request.places(self.names, column)

    def heading(self, column: str) -> str:
        return self.names[self.places(column)[0]]

    @property
    def key_place(self) -> int:
        return self.places(self.request.key)[0]

    @property
    def used(self) -> dict[str, int]:
        return {column: found[0] for column in self.request.columns if (found := self.places(column))}

    @property
    def others(self) -> list[str]:
        used = self.used.values()
        return [name for place, name in enumerate(self.names) if name and place not in used]

    @property
    def listed(self) -> str:
        return listing(self.names)

    @property
    def has_own_heading(self) -> bool:
        """Our own goes before another program's, such as "beta", which may be in a title or on another sheet."""
        return self.request.key in self.heading(self.request.key).casefold()

    @property
    def is_telling(self) -> bool:
        """Whether it has two of the wanted headings, or one that the user named, as a title hardly would."""
        return len(self.used) > 1 or self.request.key in self.request.chosen

    @property
    def is_doubtful(self) -> bool:
        return not self.is_telling and (self.is_sentence or (self.may_be_prose and not self.has_own_heading))

    @property
    def may_be_prose(self) -> bool:
        return not self.is_telling and (self.delimiter == SPACES or ", " in self.text or len(self.names) == 1)

    @property
    def is_sentence(self) -> bool:
        """Whether the line reads like a title, such as "Effects of mutations" or "Body weight effects"."""
        text = re.sub(r"[(\[].*?[)\]]", "", self.text[:1000]).strip()
        if self.delimiter not in (SPACES, ",") or not text[:1].isupper() or "  " in text:
            return False
        return bool(_SENTENCE_CASE.fullmatch(text) or (self.delimiter == SPACES and _SENTENCE.match(text)))


def _names(text: str, delimiter: str) -> list[str]:
    """Split a header into its headings. Where spaces separate them, "effect size" and "effect (cm)" stay whole."""
    if delimiter != SPACES or '"' in text:
        return cells_of(text, delimiter)
    return [
        name.replace("\0", " ") for name in cells_of(_PART_OF_A_NAME.sub("\0", text[: 10**4]) + text[10**4 :], SPACES)
    ]


def _as_header(line: int, text: str, request: Request) -> Header | None:
    if re.search(r"[^\W\deE]", text) or request.chosen:
        # Tabs, semicolons and commas are tried in that order. A line with none is first tried as a single heading, so
        # that "effect size" is not cut in two, and only then split at spaces.
        present = [mark for mark in DELIMITERS[:-1] if mark in text]
        for mark in [*present, *[SPACES] * (present == ["\t"])] or ["\t", SPACES]:
            if request.places(names := _names(text, mark), request.key):
                return Header(line, text, mark, names, request)
    return None


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(cell and is_missing(cell))


def _fits(header: Header, following: str) -> bool:
    """Whether the line `following` has a number in the first wanted column, allowing for a row name in front."""
    place, width = header.key_place, len(header.names)
    if width == 1:
        named = re.fullmatch(r'\s*(?:"[^"]*"|[0-9]+)[\s,;]+(.*)', following)
        return is_number(following.strip("\t;, ")) or bool(named and is_number(named[1]))
    if (header.may_be_prose or header.is_sentence) and is_number(following.strip("\t; ")):
        return False  # This is a title above a bare column, in which a comma would be a decimal mark.
    cells = cells_of(following, header.delimiter)
    if header.delimiter == SPACES and len(cells) - width not in (0, 1):
        return False
    own = cells[place : place + 1 + (len(cells) > width)]
    return any(map(_is_value if header.is_telling else is_number, own))


def _is_evident(header: Header, following: str) -> bool:
    if header.may_be_prose:
        return header.names[1:] == [] and plain_name(header.names[0]) in ("effect", "effects")
    return (header.is_telling and not header.is_sentence) or header.delimiter in following


def by_shape(lines: Sequence[Cell], request: Request) -> Header | None:
    """The header of a table whose headings are unknown: the last line without a number that is as wide as the rows.

    If there is none, it stands just above the rows, and names the columns by their numbers.
    """
    content = [line for line in lines[:_LINES_SEARCHED] if not is_comment(line[1])]
    if not content:
        return None
    mark = next(mark for mark in DELIMITERS if mark in content[-1][1] or mark == SPACES)
    rows = [cells_of(text, mark) for _, text in content]
    width = max(map(len, rows[len(rows) // 2 :]))
    first = next((row for row, cells in enumerate(rows) if 2 * len(cells) > width and any(map(_is_value, cells))), 0)
    for line, text in reversed([line for line in lines[:_LINES_SEARCHED] if line[0] < content[first][0]][-1:]):
        if width - 1 <= len(names := _names(text.lstrip("#/% "), mark)) and len(names) >= min(width, 2):
            return Header(line, text, mark, names, request)
    if (
        request.chosen
        and all(cell.isdigit() for cell in rows[first] if _is_value(cell))
        and any(map(is_number, rows[first]))
    ):
        warn(f"line {content[first][0]} is read as a row. If its numbers are headings, put a letter in each.")
    return Header(content[first][0] - 1, mark * (width - 1), mark, [f"column {n + 1}" for n in range(width)], request)


def _with_numbers_resolved(header: Header) -> Header:
    """Columns that were chosen by number are then known by name, which holds if row names shift them."""
    names, request = header.names, header.request
    names = [name if name and names.count(name) == 1 else f"column {n + 1}" for n, name in enumerate(names)]

    def named(choice: str) -> str:
        return names[int(choice) - 1] if is_column_number(choice) and 0 < int(choice) <= len(names) else choice

    chosen = {column: named(choice) for column, choice in request.chosen.items()}
    conditions = tuple(one._replace(column=named(one.column)) for one in request.conditions)
    return header._replace(names=names, request=dataclasses.replace(request, chosen=chosen, conditions=conditions))


def find_header(lines: Sequence[Cell], request: Request) -> Header | None:
    by_number = is_column_number(request.chosen.get(request.key, ""))
    header = by_shape(lines, request) if by_number else _by_heading(lines, request)
    choices = [*request.chosen.values(), *(one.column for one in request.conditions)]
    return _with_numbers_resolved(header) if header and any(map(is_column_number, choices)) else header


def _by_heading(lines: Sequence[Cell], request: Request) -> Header | None:
    content = [line for line in lines if not is_comment(line[1])][:_LINES_SEARCHED]
    candidates = [
        (header, [below for _, below in content[place + 1 : place + 3]] or [""])
        for place, (line, text) in enumerate(content)
        if (header := _as_header(line, text, request))
    ]
    # The second line of a title, such as "March 2024", may look like a row by chance. So a header that reads like a
    # sentence must be followed by two lines that fit it.
    fitting = [
        header for header, below in candidates if all(_fits(header, row) for row in below[: 1 + header.is_doubtful])
    ]
    fitting.sort(key=lambda header: not header.has_own_heading)
    # A line that is plainly a header counts even if the row below it is faulty, so that the fault is reported.
    evident = [header for header, below in candidates if _is_evident(header, below[0])]
    if fitting or evident or not content:
        return next(iter(fitting + evident[::-1]), None)
    # numpy, and many programs of genetics, write their header as a comment.
    for line, text in reversed([line for line in lines[:_LINES_SEARCHED] if line[0] < content[0][0]]):
        header = _as_header(line, re.sub(r"^\s*[#/%]+ *", "", text), request)
        plain = header and (not header.may_be_prose or (text.startswith("#CHR") and text.isupper()))
        if header and plain and _fits(header, content[0][1]):
            return header
    return None
