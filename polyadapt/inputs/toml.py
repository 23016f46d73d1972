"""Reading a TOML file, with hints for the slips that editors and other locales cause."""

import re
import tomllib
from pathlib import Path
from typing import Any

from polyadapt.inputs.tables.text import decode, read_bytes
from reference.model import InputError
from reference.model.errors import warn

MAX_BYTES = 10 * 10**6
_MAX_LENGTH_SEARCHED = 1000
_MAX_LENGTH_SHOWN = 80
# Each key is a pattern of a slip. The first that matches counts.
_HINTS = {
    r"= *[1-9][0-9]{0,2}(,[0-9]{3})+ *$": "Write thousands without commas, and decimals with a point.",
    r'".*\\': "Write a Windows path with / or in single quotes.",
    r"= *[0-9]+,[0-9]|[=\[, ]\.[0-9]": "Write decimals with a digit and a point, as in 0.5.",
    r"[\xa0\u200b]": "Replace its invisible or non-breaking space.",
}


def _faulty_line(text: str, error: Exception) -> str:
    """An error that names no line is at the end of the text."""
    if found := re.search(r"at line (\d+)", str(error)):
        return text.split("\n")[int(found[1]) - 1]
    return text.rstrip().split("\n")[-1]


def _hint(line: str, *, is_encoding_guessed: bool) -> str | None:
    if re.search("[“”‘’„]", line):
        if is_encoding_guessed:
            return "Use straight quotes. If it has them, save the file as UTF-8."
        return "Use straight quotes."
    if is_encoding_guessed and not line.isascii():
        return "Save the file as UTF-8."
    for pattern, hint in _HINTS.items():
        if re.search(pattern, line):
            return hint
    return None


def read_toml(path: str | Path, what: str, example: str) -> dict[str, Any]:
    """A refusal calls the file `what`, and ends with where to find an `example` if it has no better hint."""
    text, guessed = decode(read_bytes(path, MAX_BYTES))
    try:
        given = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = _faulty_line(text, error)
        hint = _hint(line[:_MAX_LENGTH_SEARCHED], is_encoding_guessed=guessed) or example
        raise InputError(f"{what} must be TOML: {error}: {line.strip()[:_MAX_LENGTH_SHOWN]!r}. {hint}") from None
    if guessed and not repr(given).isascii():
        warn(
            f"{str(path)!r} is not UTF-8 or UTF-16, so its names were read as Windows-1252. "
            "Save it as UTF-8 if they look wrong."
        )
    return given
