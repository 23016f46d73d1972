"""Makes the standard streams of a command usable when they are closed, or lack Greek letters."""

import codecs
import os
import sys
import unicodedata

from reference.model import InputError

_IN_ASCII = {
    "−": "-",
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
    "·": "*",
    "×": "x",
    "²": "^2",
    "⁺": "+",
    "–": "-",
    "\u0304": "bar",
}


def _in_ascii(character: str) -> str:
    if character in _IN_ASCII:
        return _IN_ASCII[character]
    if len(parts := unicodedata.normalize("NFD", character)) > 1:
        return "".join(part if part.isascii() else _in_ascii(part) for part in parts)
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"]:
        return words[-1].title() if "CAPITAL" in words else words[-1].lower()
    return "" if unicodedata.combining(character) else "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def prepare_streams() -> None:
    codecs.register_error("polyadapt.spell_out", _spell_out)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        getattr(sys, name).reconfigure(errors="polyadapt.spell_out")


def require_standard_output() -> None:
    """For a command that has nowhere else to put its result."""
    if sys.__stdout__ is None:
        raise InputError("standard output is closed, so the result would be lost. Redirect it to a file.")
