"""Cutting text into rows of cells."""

import csv
import re
from collections.abc import Iterator, Sequence

from polyadapt.inputs.tables.numerals import Cell
from reference.model import InputError

Row = tuple[int, list[str]]  # a line's number, and its cells up to the last that is not empty

SPACES = " "  # As a delimiter, this stands for any run of blanks.
DELIMITERS = ("\t", ";", ",", SPACES)

_EMPTY = re.compile(r"[\s,;\"]*")
# A spreadsheet's error, such as #N/A or #DIV/0!, stands for a value and is no comment.
_ERROR = r"(?:N/?[ABDV]|\w/\w|NaN|[^\s,;#a-z]+[!?])(?:$|[\s,;\"])|#+[\t,;]+[0-9]"
_COMMENT = re.compile(rf"[\s,;]*\"?(?:#(?!{_ERROR})|//|%|```)")
_WORD = re.compile(r"\"([^\"]*)\"|(#[\s#].*|#$)|(\S+)")


def numbered_lines(text: str) -> list[Cell]:
    """The lines with their numbers, counted from 1, without those that hold only blanks, delimiters and quotes."""
    return [(number, line) for number, line in enumerate(text.split("\n"), start=1) if not _EMPTY.fullmatch(line)]


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _refuse_ditto(line: int, cells: list[str], delimiter: str) -> None:
    if any(cell[:1] in (delimiter, "\n") and "\n" in cell and delimiter in cell for cell in cells):
        raise InputError(f'line {line}: a lone " opens a cell that takes in the next lines. Write a ditto mark out.')


def split_rows(lines: Sequence[Cell], delimiter: str, *, trim: bool = True) -> Iterator[Row]:
    if delimiter == SPACES:
        for number, line in lines:
            yield number, [quoted or bare for quoted, comment, bare in _WORD.findall(line) if not comment]
        return
    # Only a strict CSV reader notices a quote that is never closed. It also rejects blanks after a closing quote, so
    # those are removed first.
    padding = re.compile(rf'(?<=[^{delimiter}]") +(?={delimiter}|$)')
    cleaned = (padding.sub("", line) + "\n" if '"' in line else line for _, line in lines)
    reader = csv.reader(cleaned, delimiter=delimiter, skipinitialspace=True, strict=True)
    lines_read = 0
    try:
        for cells in reader:
            number = lines[lines_read][0]
            if reader.line_num > lines_read + 1:  # A quoted cell spans several lines.
                _refuse_ditto(number, cells, delimiter)
            if trim:
                yield number, _trimmed(cells)
            else:
                yield number, [cell.strip() for cell in cells]
            lines_read = reader.line_num
    except csv.Error as error:
        raise InputError(f"line {lines[lines_read][0]}: a quoted cell is not closed properly ({error}).") from None


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of a single line, or an empty list if its quotes are not closed properly."""
    try:
        _, cells = next(split_rows([(0, line)], delimiter))
    except InputError:
        return []
    return cells
