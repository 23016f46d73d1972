"""Long tables, through pandas's parser and in blocks. It takes only rows that leave nothing to interpret."""

import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from polyadapt.inputs.tables import cautions
from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.numerals import MISSING
from polyadapt.inputs.tables.rows import SPACES, split_rows
from polyadapt.inputs.tables.selection import Selection
from reference.model import InputError

MAX_ROWS = 20 * 10**6
# From version 3.1 on, pandas reads every number to its last bit unasked, and warns if it is asked to.
_PANDAS_VERSION = tuple(map(int, re.findall("[0-9]+", pd.__version__)[:2]))
_TO_THE_LAST_BIT = {"float_precision": "round_trip"} if _PANDAS_VERSION < (3, 1) else {}
_COMMENT_MARKS = np.frombuffer(b"#%/`", np.uint8)


class IrregularError(Exception):
    """Its one argument says which lines would need interpreting."""


class _Block(NamedTuple):
    data: bytes
    first_line: int
    lines: int

    def irregular(self, what: str, row: int | None = None) -> IrregularError:
        last = self.first_line + self.lines - 1
        where = f"one of the lines {self.first_line} to {last}" if row is None else f"line {self.first_line + row}"
        return IrregularError(f"{where} has {what}")


def _check_shape(block: _Block, header: Header) -> None:
    """pandas reads chosen columns even from a row that has too many or too few cells, which shifts them."""
    codes = np.frombuffer(block.data, np.uint8)
    line_ends = np.flatnonzero(codes == ord("\n"))
    if header.delimiter == SPACES:
        # A run of blanks is one delimiter, so the ends of the cells are counted instead.
        filled = codes > ord(" ")
        boundaries = np.flatnonzero(filled[:-1] > filled[1:])
        expected = len(header.names)
    else:
        boundaries = np.flatnonzero(codes == ord(header.delimiter))
        expected = len(header.names) - 1
    has_open_quote = np.zeros(len(line_ends), bool)
    if b'"' in block.data:
        # Whatever follows an odd number of quotes is inside a quoted cell.
        quotes = np.flatnonzero(codes == ord('"'))
        boundaries = boundaries[np.searchsorted(quotes, boundaries, "right") % 2 == 0]
        has_open_quote = np.searchsorted(quotes, line_ends) % 2 == 1
    boundaries_by_line = np.diff(np.searchsorted(boundaries, line_ends), prepend=0)
    is_irregular = (boundaries_by_line != expected) | has_open_quote
    if is_irregular.any():
        raise block.irregular(f"not the {len(header.names)} cells of the header", int(is_irregular.argmax()))
    first_codes = codes[np.append(0, line_ends[:-1] + 1)]
    # The search is slow, so it is made only if some line begins as a comment or an empty row could.
    needs_search = np.isin(first_codes, _COMMENT_MARKS).any() or np.isin(first_codes, list(b' \t,;"')).any()
    if needs_search and re.search(rb'\n[ \t,;"]*(#(?!NA\b)|%|//|```|\r?\n)', b"\n" + block.data):
        raise block.irregular("a comment, or only empty cells")
    if b"\0" in block.data or (header.delimiter == SPACES and re.search(rb"[ \t]#(?!NA\b)", block.data)):
        raise block.irregular("binary data or a comment")


def _frame(block: _Block, header: Header, places: list[int], labels: list[int]) -> pd.DataFrame:
    try:
        frame = pd.read_csv(
            io.BytesIO(block.data),
            sep=r"\s+" if header.delimiter == SPACES else header.delimiter,
            header=None,
            names=range(len(header.names)),
            index_col=False,
            usecols=sorted({*places, *labels}),
            dtype=dict.fromkeys(labels, object),
            na_values=dict.fromkeys(places, MISSING),
            keep_default_na=False,
            skipinitialspace=True,
            low_memory=False,
            **_TO_THE_LAST_BIT,
        )
    except ValueError:
        raise block.irregular("an open quote, or text that is not UTF-8") from None
    if len(frame) != block.lines:
        raise block.irregular("no cell, or a quoted line end")
    for place in places:
        if frame[place].dtype.kind not in "if" or np.isinf(frame[place]).any():
            is_irregular = ~np.isfinite(pd.to_numeric(frame[place], errors="coerce")) & frame[place].notna()
            raise block.irregular(f"no plain number under {header.names[place]!r}", int(is_irregular.argmax()))
    return frame


def bulk_columns(header: Header, blocks: Iterator[bytes]) -> Columns:
    """The `blocks` are whole lines, from the one below the header on."""
    places = header.used
    selection = Selection(header)
    line = header.line + 1
    rows = 0
    kept_lines = []
    kept_values: dict[str, list[NDArray[np.float64]]] = {name: [] for name in places}
    for data in blocks:
        block = _Block(data, line, data.count(b"\n"))
        _check_shape(block, header)
        frame = _frame(block, header, list(places.values()), selection.places)
        labels = {place: frame[place].tolist() for place in selection.places}
        kept = selection.kept_rows(labels, line + np.arange(block.lines))
        kept_lines.append(line + np.flatnonzero(kept))
        for name, place in places.items():
            kept_values[name].append(frame[place].to_numpy(float)[kept])
        line += block.lines
        rows += int(kept.sum())
        if rows > MAX_ROWS:
            raise InputError(f"a table may have at most {MAX_ROWS:,} rows; got more. Prune it, or choose by --where.")
    # A summary, such as a total, could only be in the last block.
    last_texts = block.data.decode(errors="replace").removesuffix("\n").split("\n")
    last_rows = split_rows(list(enumerate(last_texts, start=block.first_line)), header.delimiter)
    cautions.refuse_summaries(header, list(itertools.compress(last_rows, kept)))
    values = {name: np.concatenate(parts) for name, parts in kept_values.items()}
    return selection.finish(Columns(np.concatenate(kept_lines), values, header))
