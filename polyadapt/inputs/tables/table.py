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
MAX_BYTES, MAX_LINES, MAX_BULK_BYTES = 200 * 10**6, 2 * 10**6, 4 * 10**9
# A file is long from SHORT_BYTES on. It is then read in blocks, of which the last has at least LAST_BYTES.
SHORT_BYTES, BLOCK_BYTES, LAST_BYTES = 500_000, 8 * 10**6, 20_000
_CELL_WITH_NUMBER = re.compile(r"(^|[\t,;]) *(=|[-+]?[.,]?[0-9])", re.MULTILINE)


def _from_text(text: str, request: Request, *, in_sheet: bool = False, why: str = "") -> Columns:
    if (lines := text.count("\n")) > MAX_LINES:
        raise InputError(f"a table may have at most {MAX_LINES:,} lines; got {lines:,}.{why}")
    return find_columns(text, request, in_sheet=in_sheet)


def _header_of(sheet: str, request: Request) -> Header | None:
    header = find_header(numbered_lines(sheet), request)
    return header if header and header.places(request.key) else None


def _from_workbook(data: bytes, request: Request) -> Columns:
    sheets = workbook.sheets(data)
    headers = {name: header for name, text in sheets.items() if (header := _header_of(text, request))}
    own = [name for name, header in headers.items() if header.has_own_heading]
    candidates = own or list(headers or sheets)
    # A sheet of notes may have the same heading, so only sheets with numbers under it count.
    chosen = [name for name in candidates if _CELL_WITH_NUMBER.search(sheets[name])] or candidates
    if len(chosen) != 1:
        found = f"got {', '.join(map(repr, chosen))}. Save that one as a file of its own" if chosen else "all are empty"
        raise InputError(f"the table must be on one sheet, headed {request.key!r} if there are others; {found}.")
    try:
        return _checked(_from_text(sheets[chosen[0]], request, in_sheet=True), request)
    except InputError as error:
        raise InputError(f"sheet {chosen[0]!r}, {error}") from None


def from_bytes(data: bytes, request: Request, why: str = "") -> Columns:
    """A refusal of its length ends with `why` it could not be read in bulk."""
    if workbook.is_workbook(data):
        return _from_workbook(data, request)
    return _checked(_from_text(decode(data).content, request, why=why), request)


def _refuse_lacking_column(start: str, request: Request) -> None:
    """Any other fault of a file's start may not be one of the whole file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            find_columns(start, request, in_sheet=False)
    except LackingColumnError:
        raise
    except InputError:
        return


def _plain_start(start: bytes, request: Request) -> tuple[Header, tuple[str, ...]] | None:
    """The header of a long file and the titles above it, if the rows below it could be read in bulk."""
    if workbook.is_workbook(start) or is_wide(start) or re.search(rb"\r(?!\n|\Z)", start):
        return None
    lines = numbered_lines(text := decode(start[: start.rfind(b"\n") + 1]).content)
    header = find_header(lines, request)
    if not header and sum(not is_comment(line) for _, line in lines) > FIRST_ROWS:
        _refuse_lacking_column(text, request)
    if not header or header.delimiter == ";":
        return None
    below = [line for line in lines if line[0] > header.line]
    cautions.check_header(header, lines, below[0][1] if below else "")
    return header.with_first_rows(lines), cautions.above(header, lines)


def _blocks(start: bytes, file: IO[bytes], raw: list[bytes]) -> Iterator[bytes]:
    """Whole lines, without empty ones at the end. `raw` keeps what is read, while that stays within MAX_BYTES."""
    rest, size = start, len(raw[0])
    while more := file.read(BLOCK_BYTES):
        size += len(more)
        raw += [more] * (size - len(more) <= MAX_BYTES)
        if size > MAX_BULK_BYTES or len(rest) > MAX_BYTES:
            raise too_large(MAX_BULK_BYTES)
        rest += more
        # The last lines stay together, as a summary of the table is looked for among them.
        if end := rest.rfind(b"\n", 0, max(len(rest.rstrip(b"\r\n")) - LAST_BYTES, 0)) + 1:
            yield rest[:end]
            rest = rest[end:]
    yield rest.rstrip(b"\r\n") + b"\n"


def from_file(path: str | Path, request: Request) -> Columns:
    with opened(path, MAX_BULK_BYTES) as file:
        raw, why = [file.read(SHORT_BYTES)], " A longer one needs a header, UTF-8, and tabs, commas or spaces."
        if len(raw[0]) == SHORT_BYTES and (start := _plain_start(raw[0], request)):
            from polyadapt.inputs.tables.bulk import IrregularError, bulk_columns

            header, titles = start
            try:
                columns = bulk_columns(header, _blocks(raw[0].split(b"\n", header.line)[-1], file, raw))
                return _checked(columns._replace(titles=(*titles, *columns.titles)), request)
            except IrregularError as error:
                why = f" A longer one must have plain rows, but {error}."
        raw.append(file.read(max(MAX_BYTES + 1 - sum(map(len, raw)), 0)))
    if sum(map(len, raw)) > MAX_BYTES:
        raise InputError(f"a table may have at most {MAX_BYTES / 1e6:g} MB, once unpacked; got more.{why}")
    return from_bytes(b"".join(raw), request, why)


def _without_gaps(columns: Columns, request: Request) -> Columns:
    gaps = {name: np.isnan(values) for name, values in columns.values.items()}
    if not (lacking := np.any(list(gaps.values()), axis=0)).any():
        return columns
    count, first = f"{lacking.sum():,} of {len(lacking):,} rows", int(lacking.argmax())
    if request.skip_missing and not lacking.all():
        LOG.info(f"left out {count}, which lack a value")
        return columns._replace(
            lines=columns.lines[~lacking], values={name: values[~lacking] for name, values in columns.values.items()}
        )
    name = next(name for name in gaps if gaps[name][first])
    remedy = f" Leave those out by {flag_and_key('skip_missing')}." * (request.skip_missing is not None)
    if lacking.all() and columns.header:
        remedy = f" The columns are {columns.header.listed}. {remedy_for(columns.header, name)}"
    got = columns.gaps.get((int(columns.lines[first]), name), "none")
    raise InputError(
        f"line {columns.lines[first]}: the {name} must be a number; got {got}. {count} lack a value.{remedy}"
    )


def check_domain(columns: Columns, name: str, domain: Any) -> None:
    with np.errstate(invalid="ignore"):
        inside = domain.holds(columns.values[name])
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
