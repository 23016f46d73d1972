"""A first look at a table, for a reader that decides from the headings which columns it wants."""

from collections.abc import Iterator

from polyadapt.inputs.tables import workbook
from polyadapt.inputs.tables.numerals import Cell
from polyadapt.inputs.tables.rows import numbered_lines
from polyadapt.inputs.tables.text import decode


def lines_by_sheet(data: bytes) -> Iterator[list[Cell]]:
    """A text file has one sheet."""
    texts = workbook.sheets(data).values() if workbook.is_workbook(data) else [decode(data).content]
    return map(numbered_lines, texts)
