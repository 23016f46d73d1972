"""Columns of numbers from a user's file, whether it is short or long, text or a workbook, packed or not."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from polyadapt.inputs.tables import cautions, workbook
from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import FIRST_ROWS, Header, find_header
from polyadapt.inputs.tables.headings import check_words
from polyadapt.inputs.tables.lacking import LackingColumnError, remedy_for
from polyadapt.inputs.tables.layout import find_columns
from polyadapt.inputs.tables.request import LOG, Request, flag_and_key
from polyadapt.inputs.tables.rows import is_comment, numbered_lines
from polyadapt.inputs.tables.text import decode, is_wide, opened, too_large
from reference.model import InputError

# The first two limits hold for a table that needs interpreting, and the third for one that `bulk` can take.
MAX_BYTES = 200 * 10**6
MAX_LINES = 2 * 10**6
MAX_BULK_BYTES = 4 * 10**9
# A file is long from SHORT_BYTES on. It is then read in blocks, of which the last has at least LAST_BYTES.
SHORT_BYTES = 500_000
BLOCK_BYTES = 8 * 10**6
LAST_BYTES = 20_000
_CELL_WITH_NUMBER = re.compile(r"(^|[\t,;]) *(=|[-+]?[.,]?[0-9])", re.MULTILINE)


def _from_text(text: str, request: Request, *, in_sheet: bool = False, why_not_bulk: str = "") -> Columns:
    lines = text.count("\n")
    if lines > MAX_LINES:
        raise InputError(f"a table may have at most {MAX_LINES:,} lines; got {lines:,}.{why_not_bulk}")
    return find_columns(text, request, in_sheet=in_sheet)


def _header_of(sheet: str, request: Request) -> Header | None:
    header = find_header(numbered_lines(sheet), request)
    return header if header and header.places(request.key) else None


def _from_workbook(data: bytes, request: Request) -> Columns:
    sheets = workbook.sheets(data)
    headers = {}
    for name, text in sheets.items():
        if header := _header_of(text, request):
            headers[name] = header
    with_own_heading = [name for name, header in headers.items() if header.has_own_heading]
    candidates = with_own_heading or list(headers) or list(sheets)
    # A sheet of notes may have the same heading, so only sheets with numbers under it count.
    chosen = [name for name in candidates if _CELL_WITH_NUMBER.search(sheets[name])] or candidates
    if len(chosen) != 1:
        found = f"got {', '.join(map(repr, chosen))}. Save that one as a file of its own" if chosen else "all are empty"
        raise InputError(f"the table must be on one sheet, headed {request.key!r} if there are others; {found}.")
    try:
        return _checked(_from_text(sheets[chosen[0]], request, in_sheet=True), request)
    except InputError as error:
        raise InputError(f"sheet {chosen[0]!r}, {error}") from None


def from_bytes(data: bytes, request: Request, why_not_bulk: str = "") -> Columns:
    """If the table is refused for its length, the message ends with `why_not_bulk`."""
    if workbook.is_workbook(data):
        return _from_workbook(data, request)
    return _checked(_from_text(decode(data).content, request, why_not_bulk=why_not_bulk), request)


def _refuse_lacking_column(start: str, request: Request) -> None:
    """Refuse a file whose start lacks a column. Other faults are ignored, as the whole file may not have them."""
    try:
        with warnings.catch_warnings(action="ignore"):
            find_columns(start, request, in_sheet=False)
    except LackingColumnError:
        raise
    except InputError:
        return


def _plain_start(start: bytes, request: Request) -> tuple[Header, tuple[str, ...]] | None:
    """The header of a long file and the titles above it, if the rows below it could be read in bulk."""
    has_old_mac_line_ends = re.search(rb"\r(?!\n|\Z)", start)
    if workbook.is_workbook(start) or is_wide(start) or has_old_mac_line_ends:
        return None
    whole_lines = start[: start.rfind(b"\n") + 1]
    text = decode(whole_lines).content
    lines = numbered_lines(text)
    header = find_header(lines, request)
    if not header and sum(not is_comment(line) for _, line in lines) > FIRST_ROWS:
        _refuse_lacking_column(text, request)
    if not header or header.delimiter == ";":
        return None
    first_row = next((row for line, row in lines if line > header.line), "")
    cautions.check_header(header, lines, first_row)
    return header.with_first_rows(lines), cautions.titles_above(header, lines)


def _blocks(start: bytes, file: IO[bytes], chunks: list[bytes]) -> Iterator[bytes]:
    """Blocks of whole lines, without empty ones at the end.

    What is read is added to `chunks` until they exceed MAX_BYTES, so that an irregular table can be read again.
    """
    rest = start
    size = len(chunks[0])
    while more := file.read(BLOCK_BYTES):
        if size <= MAX_BYTES:
            chunks.append(more)
        size += len(more)
        if size > MAX_BULK_BYTES or len(rest) > MAX_BYTES:
            raise too_large(MAX_BULK_BYTES)
        rest += more
        # The last lines stay together, as a summary of the table is looked for among them.
        held_back_from = max(len(rest.rstrip(b"\r\n")) - LAST_BYTES, 0)
        end = rest.rfind(b"\n", 0, held_back_from) + 1
        if end > 0:
            yield rest[:end]
            rest = rest[end:]
    yield rest.rstrip(b"\r\n") + b"\n"


def from_file(path: str | Path, request: Request) -> Columns:
    with opened(path, MAX_BULK_BYTES) as file:
        start = file.read(SHORT_BYTES)
        chunks = [start]
        why_not_bulk = " A longer one needs a header, UTF-8, and tabs, commas or spaces."
        is_long = len(start) == SHORT_BYTES
        plain_start = _plain_start(start, request) if is_long else None
        if plain_start:
            from polyadapt.inputs.tables.bulk import IrregularError, bulk_columns

            header, titles = plain_start
            below_header = start.split(b"\n", maxsplit=header.line)[-1]
            try:
                columns = bulk_columns(header, _blocks(below_header, file, chunks))
                return _checked(columns._replace(titles=(*titles, *columns.titles)), request)
            except IrregularError as error:
                why_not_bulk = f" A longer one must have plain rows, but {error}."
        # One byte beyond the limit is enough to show that the file is too large.
        bytes_left = MAX_BYTES + 1 - sum(map(len, chunks))
        chunks.append(file.read(max(bytes_left, 0)))
    if sum(map(len, chunks)) > MAX_BYTES:
        raise InputError(f"a table may have at most {MAX_BYTES / 1e6:g} MB, once unpacked; got more.{why_not_bulk}")
    return from_bytes(b"".join(chunks), request, why_not_bulk)


def _without_gaps(columns: Columns, request: Request) -> Columns:
    needed = [name for name in columns.values if not request.columns[name].may_have_gaps]
    gaps = {name: np.isnan(columns.values[name]) for name in needed}
    has_gap = np.any(list(gaps.values()), axis=0)
    if not has_gap.any():
        return columns
    count = f"{has_gap.sum():,} of {len(has_gap):,} rows"
    if request.skip_missing and not has_gap.all():
        LOG.info(f"left out {count}, which lack a value")
        complete = {name: values[~has_gap] for name, values in columns.values.items()}
        return columns._replace(lines=columns.lines[~has_gap], values=complete)
    first = int(has_gap.argmax())
    line = int(columns.lines[first])
    name = next(name for name in gaps if gaps[name][first])
    if has_gap.all() and columns.header:
        remedy = f" The columns are {columns.header.listed}. {remedy_for(columns.header, name)}"
    elif request.skip_missing is not None:
        remedy = f" Leave those out by {flag_and_key('skip_missing')}."
    else:
        remedy = ""
    got = columns.gaps.get((line, name), "none")
    raise InputError(f"line {line}: the {name} must be a number; got {got}. {count} lack a value.{remedy}")


def check_domain(columns: Columns, name: str, domain: Any) -> None:
    with np.errstate(invalid="ignore"):
        inside = domain.holds(columns.values[name]) | np.isnan(columns.values[name])
    if not inside.all():
        first = int(inside.argmin())
        raise domain.refusal(f"line {columns.lines[first]}: the {name}", float(columns.values[name][first]))


def _checked(columns: Columns, request: Request) -> Columns:
    if header := columns.header:
        for name in columns.values:
            check_words(header.heading(name), request.columns[name])
    columns = _without_gaps(columns, request)
    for name in columns.values:
        check_domain(columns, name, request.columns[name].domain)
    return columns
