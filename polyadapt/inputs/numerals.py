"""Numbers as people write them. Where a mark could separate decimals or thousands, nothing is guessed."""

import re
import reprlib
from collections.abc import Mapping, Sequence

from reference.model import InputError

MISSING = ("", ".", "NA", "#NA", "N/A", "#N/A", "n/a", "na", "NaN", "nan", "-nan", "NAN", "NR", "NULL", "null", "None")
Cell = tuple[int, str]  # a line's number, and text from it


_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}")
_PLAIN_WITH_COMMA = re.compile(rf"[+-]?[0-9]+(?:,[0-9]+)?{_EXPONENT}")
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_TWO_READINGS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_TYPOGRAPHY = str.maketrans("−–\xa0\u202f\u2009０１２３４５６７８９．，－", "--   0123456789.,-", "\u200b")
_OTHER_EXPONENTS = re.compile(r"(?<=[0-9.])(?:[dD](?=[+-][0-9])|\*\^)")  # Fortran's and Mathematica's


def _tidied(text: str) -> str:
    if _PLAIN.fullmatch(text) or _PLAIN_WITH_COMMA.fullmatch(text):
        return text
    text = re.split(r"\s#", text.translate(_TYPOGRAPHY), maxsplit=1)[0].strip().strip("'\"“” ")
    return _OTHER_EXPONENTS.sub("e", text)


def _is_tidy_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _PLAIN_WITH_COMMA.fullmatch(text) or _GROUPED.fullmatch(text))


def is_number(text: str) -> bool:
    return _is_tidy_number(_tidied(text))


def is_missing(text: str) -> bool:
    return text.strip() in MISSING


def _proven_mark(cells: Sequence[Cell]) -> str | None:
    """The file's decimal mark, if some cell shows it beyond doubt, as "0,5" does and "1,250" does not."""
    proofs: dict[str, Cell] = {}
    for line, text in cells:
        if _TWO_READINGS.fullmatch(text):
            continue
        if (grouped := _GROUPED.fullmatch(text)) and (grouped[3] or grouped[2] in ".,"):
            mark = text[grouped.end(1)] if grouped[3] else {".": ",", ",": "."}[grouped[2]]
            proofs.setdefault(mark, (line, text))
        elif "," in text or "." in text:
            proofs.setdefault("," if "," in text else ".", (line, text))
    if len(proofs) == 2:
        (first, one), (second, other) = sorted(proofs.values())
        raise InputError(
            f"line {second}: {other!r} has another decimal mark than {one!r} in line {first}. Use one kind."
        )
    return next(iter(proofs), None)


def _value(line: int, text: str, mark: str | None, thousands: bool) -> float:
    if _TWO_READINGS.fullmatch(text) and text[-4] != mark:
        if thousands:
            return float(text[:-4] + text[-3:])
        raise InputError(
            f"line {line}: {text!r} could be {float(text.replace(',', '.')):g} or {text[:-4] + text[-3:]}. "
            "Write it without a thousands separator, or with a fourth decimal."
        )
    if not _TWO_READINGS.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return float(text.replace(",", "."))


def to_numbers(columns: Mapping[str, Sequence[Cell]], delimiter: str | None) -> dict[str, list[float]]:
    """Convert each column's cells to numbers. The columns come from one file, so they must share a decimal mark."""
    usual = _PLAIN_WITH_COMMA if delimiter == ";" else _PLAIN
    if all(usual.fullmatch(text) for cells in columns.values() for _, text in cells):
        return {name: [float(text.replace(",", ".")) for _, text in cells] for name, cells in columns.items()}
    tidy = {name: [(line, _tidied(text)) for line, text in cells] for name, cells in columns.items()}
    for name, cells in tidy.items():
        for line, text in cells:
            if not _is_tidy_number(text):
                raise InputError(
                    f"line {line}: the {name} must be a number; got {reprlib.repr(text) if text else 'an empty cell'}. "
                    "Correct the line, or begin it with # to leave it out."
                )
    proven = _proven_mark([cell for cells in tidy.values() for cell in cells])
    commas = any("," in text for cells in tidy.values() for _, text in cells)
    mark = proven or ("," if delimiter == ";" else None if commas else ".")
    # Once the decimal mark is known to be a point, a weight of 1,250 is read as 1250, as weights are often counts. An
    # effect of 1,250 is refused, as it could as well be a slip for 1.250. The same holds with the marks swapped.
    return {
        name: [_value(line, text, mark, name == "weight" and proven is not None) for line, text in cells]
        for name, cells in tidy.items()
    }
