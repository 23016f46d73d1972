"""The sheets of an xlsx workbook, as tab-separated text with a line for each row."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from reference.model import InputError

MAX_UNPACKED_BYTES = 500 * 10**6
_MAX_CELLS = 50 * 10**6
_LAST_ROW = 2**20  # An Excel sheet has no more rows than this.
_TO_SPACES = str.maketrans("\t\r\n", "   ")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs record a sheet's size wrongly, which would hide rows.
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells += len(row)
        if number > _LAST_ROW or cells > _MAX_CELLS:
            raise InputError(f"a sheet may have at most {_LAST_ROW:,} rows and {_MAX_CELLS:,} cells; got more.")
        yield row


def _is_formula(value: Any) -> bool:
    if isinstance(value, str):
        return value.startswith("=")
    return hasattr(value, "ref")  # openpyxl gives an array formula as an object with a range of cells.


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(value)
        _, _, decimals = text.partition(".")
        if len(decimals) == 3 and "e" not in text:
            return f"{text}0"  # A fourth decimal keeps 1.125 from being taken for 1125 with a thousands separator.
        return text
    if not isinstance(value, str):
        return str(value)
    text = value.translate(_TO_SPACES)
    if '"' in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def _with_saved_values(written_row: tuple[Any, ...], saved_row: tuple[Any, ...]) -> tuple[Any, ...]:
    """A formula is never evaluated. One without a saved value stays as text, so that it is not taken for a gap."""
    return tuple(written if saved is None else saved for written, saved in zip(written_row, saved_row, strict=True))


def _sheets(data: bytes) -> dict[str, str]:
    from openpyxl import load_workbook

    texts = {}
    for sheet in load_workbook(io.BytesIO(data), read_only=True, keep_links=False).worksheets:
        rows = list(_rows(sheet))
        if any(_is_formula(value) for row in rows for value in row):
            saved_rows = _rows(load_workbook(io.BytesIO(data), read_only=True, data_only=True)[sheet.title])
            rows = [_with_saved_values(written, saved) for written, saved in zip(rows, saved_rows, strict=True)]
        texts[sheet.title] = "\n".join("\t".join(map(_cell, row)) for row in rows)
    return {name: text for name, text in texts.items() if text.strip()}


def sheets(data: bytes) -> dict[str, str]:
    """The text of each sheet that is not empty, by the sheet's name."""
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"a workbook may unpack to at most {MAX_UNPACKED_BYTES // 10**6} MB; "
                f"got {unpacked / 1e6:,.0f}. Save the table as CSV."
            )
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which do not affect the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _sheets(data)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # A damaged archive can raise almost any kind of exception.
        raise InputError(f"the file is a zip archive, but no whole xlsx workbook ({error!r}). Save it again.") from None
