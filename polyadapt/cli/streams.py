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
    "½": "1/2",
    "±": "+-",
    "⁺": "+",
    "–": "-",
    "\u0304": "bar",
}


def _in_ascii(character: str) -> str:
    if character in _IN_ASCII:
        return _IN_ASCII[character]
    letter_and_accents = unicodedata.normalize("NFD", character)
    if len(letter_and_accents) > 1:
        return "".join(part if part.isascii() else _in_ascii(part) for part in letter_and_accents)
    # Unicode's names have the form "GREEK CAPITAL LETTER THETA".
    unicode_name = unicodedata.name(character, "")
    if unicode_name.startswith("GREEK "):
        letter = unicode_name.split()[-1]
        return letter.title() if "CAPITAL" in unicode_name else letter.lower()
    is_accent = unicodedata.combining(character)
    return "" if is_accent else "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


_SPELL_OUT = "polyadapt.spell_out"
codecs.register_error(_SPELL_OUT, _spell_out)


def as_printed(text: str) -> str:
    """The text as standard output will show it. Its length differs where letters have to be spelled out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, errors=_SPELL_OUT).decode(encoding)


def prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        getattr(sys, name).reconfigure(errors=_SPELL_OUT)


def require_standard_output() -> None:
    """Refuses a closed standard output, for a command that has nowhere else to put its result."""
    if sys.__stdout__ is None:
        raise InputError("standard output is closed, so the result would be lost. Redirect it to a file.")
