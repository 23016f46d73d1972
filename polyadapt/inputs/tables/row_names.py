"""Recognising a first column of row names, which R and pandas leave without a heading."""

import re
from collections.abc import Sequence

from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.numerals import Cell, is_number
from polyadapt.inputs.tables.rows import SPACES, Row, split_rows

_ROUND_NUMBER = re.compile(r"([1-9])e\+0([5-9])")  # R writes the row number 100000 as 1e+05.


def _are_quoted(lines: Sequence[Cell]) -> bool:
    return all(line.lstrip().startswith('"') for _, line in lines)


def _spelled_out(name: str) -> str:
    if "e" not in name:  # This is much quicker than the pattern, and settles nearly every row.
        return name
    found = _ROUND_NUMBER.fullmatch(name)
    if not found:
        return name
    digit, exponent = found.groups()
    return digit + "0" * int(exponent)


def has_row_names(header: Header, rows: Sequence[Row], lines: Sequence[Cell]) -> bool:
    names = [_spelled_out(cells[0]) for _, cells in rows if len(cells) == len(header.names) + 1]
    if len(set(names)) < len(rows):
        return False
    quoted = _are_quoted(lines)
    _, first_text = lines[0]
    # A printed data frame indents its header, but not its row names.
    printed = header.delimiter == SPACES and header.text.startswith(" ") and not first_text.startswith(" ")
    if (quoted or printed) and all(name.isdigit() for name in names):
        return True
    if header.delimiter == "," and not any("." in line for _, line in lines):
        return False  # The lines "1,5" and "2,5" could be numbers with decimal commas instead of numbered rows.
    consecutive = any(names == [str(first + row) for row in range(len(names))] for first in (0, 1))
    if consecutive or (quoted and not any(map(is_number, names))):
        return True
    # Any other first cells are row names only if none is a number, and the first wanted column would otherwise not
    # begin with a number.
    _, first_row = rows[0]
    return not any(is_number(cells[0]) for _, cells in rows) and not is_number(first_row[header.key_place])


def may_hide_row_names(header: Header, lines: Sequence[Cell]) -> bool:
    """Whether the rows, which end in a delimiter, could also be read as having row names and an empty last cell."""
    used = header.used.values()
    if header.delimiter == SPACES or header.text.rstrip(" ").endswith(header.delimiter):
        return False
    _, first_row = next(split_rows(lines, header.delimiter, trim=False))
    if len(first_row) != len(header.names) + 1 or not all(is_number(first_row[place + 1]) for place in used):
        return False
    rows = list(split_rows(lines, header.delimiter, trim=False))
    return has_row_names(header, rows, lines)
