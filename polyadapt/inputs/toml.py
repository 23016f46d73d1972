"""Reading a TOML file, with hints for the slips that editors and other locales cause."""

import re
import tomllib
from pathlib import Path
from typing import Any

from polyadapt.inputs.tables.text import decode, read_bytes
from reference.model import InputError
from reference.model.errors import warn

MAX_BYTES = 10 * 10**6


def read_toml(path: str | Path, what: str, example: str) -> dict[str, Any]:
    """A refusal calls the file `what`, and ends with where to find an `example` if it has no better hint."""
    text, guessed = decode(read_bytes(path, MAX_BYTES))
    try:
        given = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        hints = {
            "[“”‘’„]": "Use straight quotes." + " If it has them, save the file as UTF-8." * guessed,
            **({r"[^\x00-\x7f]": "Save the file as UTF-8."} if guessed else {}),
            r"= *[1-9][0-9]{0,2}(,[0-9]{3})+ *$": "Write thousands without commas, and decimals with a point.",
            r'".*\\': "Write a Windows path with / or in single quotes.",
            r"= *[0-9]+,[0-9]|[=\[, ]\.[0-9]": "Write decimals with a digit and a point, as in 0.5.",
            r"[\xa0\u200b]": "Replace its invisible or non-breaking space.",
        }
        hint = next(
            (hint for pattern, hint in hints.items() if re.search(pattern, line[:1000])),
            example,
        )
        raise InputError(f"{what} must be TOML: {error}: {line.strip()[:80]!r}. {hint}") from None
    if guessed and not repr(given).isascii():
        warn(
            f"{str(path)!r} is not UTF-8 or UTF-16, so its names were read as Windows-1252. "
            "Save it as UTF-8 if they look wrong."
        )
    return given
