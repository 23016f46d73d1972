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

FIRST_ROWS = 1000
_LINES_SEARCHED = 1000
# Only the start of a long line is searched, for signs of a sentence and for headings that hold spaces.
_MAX_SENTENCE_LENGTH = 1000
_MAX_HEADER_LENGTH = 10**4
_SPACE_IN_A_HEADING = re.compile(r"(?i:(?<=effect) (?=sizes?\b))| (?=[(\[])| (?=[^()\[\]]*[)\]])")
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
        below = ((line, text) for line, text in lines if line > self.line and not is_comment(text))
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
        """The place of each wanted column that the table has."""
        places = {column: self.places(column) for column in self.request.columns}
        return {column: found[0] for column, found in places.items() if found}

    @property
    def others(self) -> list[str]:
        used = self.used.values()
        return [name for place, name in enumerate(self.names) if name and place not in used]

    @property
    def listed(self) -> str:
        return listing(self.names)

    @property
    def has_own_heading(self) -> bool:
        """Whether the first wanted column has polyadapt's own heading.

        That is preferred to another program's, such as "beta", which may be in a title or on another sheet.
        """
        return self.request.key in self.heading(self.request.key).casefold()

    @property
    def is_telling(self) -> bool:
        """Whether it has two of the wanted headings, or one that the user named, as a title hardly would."""
        return len(self.used) > 1 or self.request.key in self.request.chosen

    @property
    def is_doubtful(self) -> bool:
        """Whether it could well be a title."""
        if self.is_telling:
            return False
        return self.is_sentence or (self.may_be_prose and not self.has_own_heading)

    @property
    def may_be_prose(self) -> bool:
        return not self.is_telling and (self.delimiter == SPACES or ", " in self.text or len(self.names) == 1)

    @property
    def is_sentence(self) -> bool:
        """Whether the line reads like a title, such as "Effects of mutations" or "Body weight effects"."""
        text = re.sub(r"[(\[].*?[)\]]", "", self.text[:_MAX_SENTENCE_LENGTH]).strip()
        if self.delimiter not in (SPACES, ",") or not text[:1].isupper() or "  " in text:
            return False
        return bool(_SENTENCE_CASE.fullmatch(text) or (self.delimiter == SPACES and _SENTENCE.match(text)))


def _names(text: str, delimiter: str) -> list[str]:
    """Split a header into its headings. Where spaces separate them, "effect size" and "effect (cm)" stay whole."""
    if delimiter != SPACES or '"' in text:
        return cells_of(text, delimiter)
    # A zero byte stands in for each space that must not split a heading.
    protected = _SPACE_IN_A_HEADING.sub("\0", text[:_MAX_HEADER_LENGTH]) + text[_MAX_HEADER_LENGTH:]
    return [name.replace("\0", " ") for name in cells_of(protected, SPACES)]


def _delimiters_to_try(text: str) -> list[str]:
    present = [delimiter for delimiter in DELIMITERS if delimiter != SPACES and delimiter in text]
    # A line without a delimiter is first tried as a single heading, so that "effect size" is not cut in two. A line
    # with only tabs may have spaces between some of its headings.
    if present in ([], ["\t"]):
        return ["\t", SPACES]
    return present


def _as_header(line: int, text: str, request: Request) -> Header | None:
    has_words = re.search(r"[^\W\deE]", text)  # The letter e may belong to a number.
    if not (has_words or request.chosen):
        return None
    for delimiter in _delimiters_to_try(text):
        names = _names(text, delimiter)
        if request.places(names, request.key):
            return Header(line, text, delimiter, names, request)
    return None


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(cell and is_missing(cell))


def _fits(header: Header, following: str) -> bool:
    """Whether the line `following` has a number in the first wanted column, allowing for a row name in front."""
    width = len(header.names)
    if width == 1:
        if is_number(following.strip("\t;, ")):
            return True
        named_row = re.fullmatch(r'\s*(?:"[^"]*"|[0-9]+)[\s,;]+(?P<value>.*)', following)
        return bool(named_row and is_number(named_row["value"]))
    if (header.may_be_prose or header.is_sentence) and is_number(following.strip("\t; ")):
        return False  # This is a title above a bare column, in which a comma would be a decimal mark.
    cells = cells_of(following, header.delimiter)
    if header.delimiter == SPACES and len(cells) - width not in (0, 1):
        return False
    place = header.key_place
    may_have_row_name = len(cells) > width
    last_place = place + 1 if may_have_row_name else place
    is_acceptable = _is_value if header.is_telling else is_number
    return any(map(is_acceptable, cells[place : last_place + 1]))


def _is_evident(header: Header, following: str) -> bool:
    if header.may_be_prose:
        return len(header.names) == 1 and plain_name(header.names[0]) in ("effect", "effects")
    return (header.is_telling and not header.is_sentence) or header.delimiter in following


def by_shape(lines: Sequence[Cell], request: Request) -> Header | None:
    """The header of a table whose headings are unknown: the last line without a number that is as wide as the rows.

    If there is none, it stands just above the rows, and names the columns by their numbers.
    """
    searched = lines[:_LINES_SEARCHED]
    content = [(line, text) for line, text in searched if not is_comment(text)]
    if not content:
        return None
    _, last_text = content[-1]
    delimiter = next((delimiter for delimiter in DELIMITERS if delimiter in last_text), SPACES)
    rows = [cells_of(text, delimiter) for _, text in content]
    # The first half may be titles, so the width is that of the second half.
    width = max(map(len, rows[len(rows) // 2 :]))
    first = _first_row_of_data(rows, width)
    first_line, _ = content[first]
    above = [(line, text) for line, text in searched if line < first_line]
    if above:
        line, text = above[-1]
        names = _names(text.lstrip("#/% "), delimiter)
        # A column of row names may lack a heading.
        if len(names) >= width - 1 and len(names) >= min(width, 2):
            return Header(line, text, delimiter, names, request)
    values = [cell for cell in rows[first] if _is_value(cell)]
    if request.chosen and values and all(map(str.isdigit, values)):
        warn(f"line {first_line} is read as a row. If its numbers are headings, put a letter in each.")
    numbered = [f"column {number}" for number in range(1, width + 1)]
    return Header(first_line - 1, delimiter * (width - 1), delimiter, numbered, request)


def _first_row_of_data(rows: Sequence[list[str]], width: int) -> int:
    for index, cells in enumerate(rows):
        if len(cells) > width / 2 and any(map(_is_value, cells)):
            return index
    return 0


def _with_numbers_resolved(header: Header) -> Header:
    """Replace the numbers of chosen columns by unique names, which stay right if row names shift the columns."""
    names = []
    for number, name in enumerate(header.names, start=1):
        is_unique = name and header.names.count(name) == 1
        names.append(name if is_unique else f"column {number}")

    def named(choice: str) -> str:
        if is_column_number(choice) and 0 < int(choice) <= len(names):
            return names[int(choice) - 1]
        return choice

    request = header.request
    chosen = {column: named(choice) for column, choice in request.chosen.items()}
    conditions = tuple(condition._replace(column=named(condition.column)) for condition in request.conditions)
    return header._replace(names=names, request=dataclasses.replace(request, chosen=chosen, conditions=conditions))


def find_header(lines: Sequence[Cell], request: Request) -> Header | None:
    by_number = is_column_number(request.chosen.get(request.key, ""))
    header = by_shape(lines, request) if by_number else _by_heading(lines, request)
    choices = [*request.chosen.values(), *(condition.column for condition in request.conditions)]
    if header and any(map(is_column_number, choices)):
        return _with_numbers_resolved(header)
    return header


def _by_heading(lines: Sequence[Cell], request: Request) -> Header | None:
    content = [line for line in lines if not is_comment(line[1])][:_LINES_SEARCHED]
    if not content:
        return None
    fitting = []
    evident = []
    for index, (line, text) in enumerate(content):
        header = _as_header(line, text, request)
        if not header:
            continue
        # The second line of a title, such as "March 2024", may look like a row by chance. So a header that reads like
        # a sentence must be followed by two lines that fit it.
        rows_needed = 2 if header.is_doubtful else 1
        below = [row for _, row in content[index + 1 : index + 1 + rows_needed]] or [""]
        if all(_fits(header, row) for row in below):
            fitting.append(header)
        if _is_evident(header, below[0]):
            evident.append(header)
    if fitting:
        with_own_heading = [header for header in fitting if header.has_own_heading]
        return (with_own_heading or fitting)[0]
    # A line that is plainly a header counts even if the row below it is faulty, so that the fault is reported.
    if evident:
        return evident[-1]
    return _in_comments(lines, content[0], request)


def _in_comments(lines: Sequence[Cell], first_row: Cell, request: Request) -> Header | None:
    """numpy, and many programs of genetics, write their header as a comment."""
    row_line, row_text = first_row
    comments = [(line, text) for line, text in lines[:_LINES_SEARCHED] if line < row_line]
    for line, text in reversed(comments):
        header = _as_header(line, re.sub(r"^\s*[#/%]+ *", "", text), request)
        if not header:
            continue
        is_like_vcf = text.startswith("#CHR") and text.isupper()
        if (is_like_vcf or not header.may_be_prose) and _fits(header, row_text):
            return header
    return None
