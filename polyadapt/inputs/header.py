"""Telling a table's header from the titles and comments around it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from polyadapt.inputs.numerals import Cell, is_number
from polyadapt.inputs.rows import DELIMITERS, SPACES, cells_of, is_comment

# These are the accepted headings of each column. A later group counts only if no heading is from an earlier one.
COLUMNS = {"effect": (("effect", "effects"), ("effectsize", "effectsizes")), "weight": (("weight", "weights"),)}
_R_DEFAULT_NAMES = (["x"], ["", "x"], ["V1"], ["", "V1"])
_LINES_SEARCHED = 1000
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")
_UNCERTAINTY = re.compile(r"[(\[]\W*(s\W?[de]|ci|p|std\w*|err\w*|var\w*)\b", re.IGNORECASE)
_PART_OF_A_NAME = re.compile(r"(?i:(?<=effect) (?=sizes?\b))| (?=[(\[])| (?=[^()\[\]]*[)\]])")
_SENTENCE = re.compile(r"(?i:.*\b(of|for|in|on|per|from|the|by|and)\b(?![_.])|.* effect(s| sizes?)$)")
_SENTENCE_CASE = re.compile(r"[A-Z][a-z]+(,? [a-z]+)+")


class Header(NamedTuple):
    line: int
    text: str
    delimiter: str
    names: list[str]

    @property
    def weighted(self) -> bool:
        return bool(places_of(self.names, "weight"))

    @property
    def may_be_prose(self) -> bool:
        return not self.weighted and (self.delimiter == SPACES or ", " in self.text or len(self.names) == 1)

    @property
    def is_sentence(self) -> bool:
        """Whether the line reads like a title, such as "Effects of mutations" or "Body weight effects"."""
        text = re.sub(r"[(\[].*?[)\]]", "", self.text[:1000]).strip()
        if self.delimiter not in (SPACES, ",") or not text[:1].isupper() or "  " in text:
            return False
        return bool(_SENTENCE_CASE.fullmatch(text) or (self.delimiter == SPACES and _SENTENCE.match(text)))


def plain_name(name: str) -> str:
    """A heading in lower case, without spaces, punctuation or a final unit in brackets, for comparing spellings."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", name[:200].casefold()))


def places_of(names: Sequence[str], column: str) -> list[int]:
    if column == "effect" and names in _R_DEFAULT_NAMES:
        return [len(names) - 1]
    # A heading such as "Effect (SD)" may mean effects in units of standard deviations, or the uncertainty of the
    # effects in another column. So it is chosen only if no other heading matches.
    plain = [(plain_name(name), bool(_UNCERTAINTY.search(name[:200]))) for name in names]
    found = (
        [place for place, (name, doubtful) in enumerate(plain) if name in spellings and doubtful == last_resort]
        for last_resort in (False, True)
        for spellings in COLUMNS[column]
    )
    return next(filter(None, found), [])


def _names(text: str, delimiter: str) -> list[str]:
    """Split a header into its headings. Where spaces separate them, "effect size" and "effect (cm)" stay whole."""
    if delimiter != SPACES or '"' in text:
        return cells_of(text, delimiter)
    return [
        name.replace("\0", " ") for name in cells_of(_PART_OF_A_NAME.sub("\0", text[: 10**4]) + text[10**4 :], SPACES)
    ]


def _as_header(line: int, text: str) -> Header | None:
    if re.search(r"(?i:effect)|\bx\b|V1", text):
        # Tabs, semicolons and commas are tried in that order. A line with none is first tried as a single heading, so
        # that "effect size" is not cut in two, and only then split at spaces.
        present = [mark for mark in DELIMITERS[:-1] if mark in text]
        for mark in present or ["\t", SPACES]:
            if places_of(names := _names(text, mark), "effect"):
                return Header(line, text, mark, names)
        if present == ["\t"] and places_of(names := _names(text, SPACES), "effect"):
            return Header(line, text, SPACES, names)
    return None


def _fits(header: Header, following: str) -> bool:
    """Whether the line `following` has a number where the header puts the effect, allowing for a row name in front."""
    place, width = places_of(header.names, "effect")[0], len(header.names)
    if width == 1:
        named = re.fullmatch(r'\s*(?:"[^"]*"|[0-9]+)[\s,;]+(.*)', following)
        return is_number(following.strip("\t;, ")) or bool(named and is_number(named[1]))
    if (header.may_be_prose or header.is_sentence) and is_number(following.strip("\t; ")):
        return False  # This is a title above a bare column, in which a comma would be a decimal mark.
    cells = cells_of(following, header.delimiter)
    if header.delimiter == SPACES and len(cells) - width not in (0, 1):
        return False
    return any(map(is_number, cells[place : place + 1 + (len(cells) > width)]))


def _is_evident(header: Header, following: str) -> bool:
    if header.may_be_prose:
        return [plain_name(name) for name in header.names] in (["effect"], ["effects"])
    return (header.weighted and not header.is_sentence) or header.delimiter in following


def find_header(lines: Sequence[Cell]) -> Header | None:
    content = [line for line in lines if not is_comment(line[1])][:_LINES_SEARCHED]
    candidates = [
        (header, [below for _, below in content[place + 1 : place + 3]] or [""])
        for place, (line, text) in enumerate(content)
        if (header := _as_header(line, text))
    ]
    # The second line of a title, such as "March 2024", may look like a row by chance. So a header that reads like a
    # sentence must be followed by two lines that fit it.
    fitting = [
        header
        for header, below in candidates
        if all(_fits(header, row) for row in below[: 2 if header.is_sentence and not header.weighted else 1])
    ]
    # A line that is plainly a header counts even if the row below it is faulty, so that the fault is reported.
    evident = [header for header, below in candidates if _is_evident(header, below[0])]
    if fitting or evident or not content:
        return next(iter(fitting + evident[::-1]), None)
    # numpy, and many programs of genetics, write their header as a comment.
    for line, text in reversed([line for line in lines[:_LINES_SEARCHED] if line[0] < content[0][0]]):
        header = _as_header(line, re.sub(r"^\s*[#/%]+ *", "", text))
        plain = header and (not header.may_be_prose or (text.startswith("#CHR") and text.isupper()))
        if header and plain and _fits(header, content[0][1]):
            return header
    return None
