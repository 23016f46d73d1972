"""Long tables, through pandas's parser and in blocks. It takes only rows that leave nothing to interpret."""

import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from polyadapt.inputs.tables import cautions
from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.numerals import MISSING
from polyadapt.inputs.tables.rows import SPACES, split_rows
from polyadapt.inputs.tables.selection import Selection
from reference.model import InputError

MAX_ROWS = 20 * 10**6
# From version 3.1 on, pandas reads every number to its last bit unasked, and warns if it is asked to.
_IS_OLDER = tuple(map(int, re.findall("[0-9]+", pd.__version__)[:2])) < (3, 1)
_TO_THE_LAST_BIT = {"float_precision": "round_trip"} if _IS_OLDER else {}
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
    ends = np.flatnonzero(codes == ord("\n"))
    if header.delimiter == SPACES:
        filled = codes > ord(" ")
        marks, wanted = np.flatnonzero(filled[:-1] > filled[1:]), len(header.names)
    else:
        marks, wanted = np.flatnonzero(codes == ord(header.delimiter)), len(header.names) - 1
    quotes = np.flatnonzero(codes == ord('"')) if b'"' in block.data else ends[:0]
    marks = marks[np.searchsorted(quotes, marks, "right") % 2 == 0] if len(quotes) else marks
    odd = (np.diff(np.searchsorted(marks, ends), prepend=0) != wanted) | (np.searchsorted(quotes, ends) % 2 == 1)
    if odd.any():
        raise block.irregular(f"not the {len(header.names)} cells of the header", int(odd.argmax()))
    starts = np.append(0, ends[:-1] + 1)
    # The search is slow, so it is made only if some line begins as a comment or an empty row could.
    could_be = np.isin(codes[starts], _COMMENT_MARKS).any() or np.isin(codes[starts], list(b' \t,;"')).any()
    if could_be and re.search(rb'\n[ \t,;"]*(#(?!NA\b)|%|//|```|\r?\n)', b"\n" + block.data):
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
            odd = ~np.isfinite(pd.to_numeric(frame[place], errors="coerce")) & frame[place].notna()
            raise block.irregular(f"no plain number under {header.names[place]!r}", int(odd.argmax()))
    return frame


def bulk_columns(header: Header, blocks: Iterator[bytes]) -> Columns:
    """The `blocks` are whole lines, from the one below the header on."""
    places, selection = header.used, Selection(header)
    line, rows, parts = header.line + 1, 0, []
    for data in blocks:
        block = _Block(data, line, data.count(b"\n"))
        _check_shape(block, header)
        frame = _frame(block, header, list(places.values()), selection.places)
        labels = {place: frame[place].tolist() for place in selection.places}
        kept = selection.kept_rows(labels, line + np.arange(block.lines))
        parts.append([line + np.flatnonzero(kept), *(frame[place].to_numpy(float)[kept] for place in places.values())])
        line, rows = line + block.lines, rows + int(kept.sum())
        if rows > MAX_ROWS:
            raise InputError(f"a table may have at most {MAX_ROWS:,} rows; got more. Prune it, or choose by --where.")
    last = list(enumerate(data.decode(errors="replace").split("\n")[:-1], start=block.first_line))
    cautions.refuse_summaries(header, list(itertools.compress(split_rows(last, header.delimiter), kept)))
    lines, *values = map(np.concatenate, zip(*parts, strict=True))
    return selection.finish(Columns(lines, dict(zip(places, values, strict=True)), header))
