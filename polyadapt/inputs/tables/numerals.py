"""Numbers as people write them. Where a mark could separate decimals or thousands, nothing is guessed."""

import contextlib
import math
import re
import reprlib
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from reference.model import InputError
from reference.model.errors import warn

MISSING = ("", ".", "NA", "#NA", "N/A", "#N/A", "n/a", "na", "NaN", "nan", "-nan", "NAN", "NR", "NULL", "null", "None")
Cell = tuple[int, str]  # a line's number, and text from it


_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}")
_PLAIN_WITH_COMMA = re.compile(rf"[+-]?[0-9]+(?:,[0-9]+)?{_EXPONENT}")
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_TWO_READINGS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_TYPOGRAPHY = str.maketrans("−–\xa0\u202f\u2009０１２３４５６７８９．，－", "--   0123456789.,-", "\u200b")
# These are the exponents of Fortran, of Mathematica, and of printed tables.
_OTHER_EXPONENTS = re.compile(r"(?<=[0-9.])(?:[dD](?=[+-][0-9])|\*\^| ?[x×] ?10(?:\^|(?=-[0-9])))")
_RAISED_EXPONENT, _LOWERED = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+"), str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_BOUND = re.compile(r"(<=?|>=?|≤|≥)? *(.*)", re.DOTALL)
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_GAPS = frozenset(MISSING)


def _tidied(text: str) -> str:
    if _PLAIN.fullmatch(text) or _PLAIN_WITH_COMMA.fullmatch(text):
        return text
    text = re.split(r"\s#", text.translate(_TYPOGRAPHY), maxsplit=1)[0].strip().strip("'\"“” ")
    text = _RAISED_EXPONENT.sub(lambda raised: "^" + raised[0].translate(_LOWERED), text)
    return _OTHER_EXPONENTS.sub("e", text)


def _is_tidy_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _PLAIN_WITH_COMMA.fullmatch(text) or _GROUPED.fullmatch(text))


def is_number(text: str) -> bool:
    return _is_tidy_number(_tidied(text))


def is_missing(text: str) -> bool:
    return text.strip() in _GAPS


def _mark_shown_by(text: str) -> str | None:
    """The decimal mark, if the number shows it beyond doubt, as "0,5" does and "1,250" does not."""
    if _TWO_READINGS.fullmatch(text):
        return None
    if (grouped := _GROUPED.fullmatch(text)) and (grouped[3] or grouped[2] in ".,"):
        return text[grouped.end(1)] if grouped[3] else {".": ",", ",": "."}[grouped[2]]
    return next((mark for mark in ",." if mark in text), None)


def decimal_mark(texts: Sequence[str]) -> str | None:
    """The mark that the numbers among the texts show, if they show one only."""
    marks = set(map(_mark_shown_by, filter(_is_tidy_number, map(_tidied, texts)))) - {None}
    return marks.pop() if len(marks) == 1 else None


def _proven_mark(cells: Sequence[Cell]) -> str | None:
    proofs: dict[str, Cell] = {}
    for line, text in cells:
        if mark := _mark_shown_by(text):
            proofs.setdefault(mark, (line, text))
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


def _bounds_of(cell: str, mark: str) -> tuple[float, float]:
    relation, text = _BOUND.fullmatch(_tidied(cell)).groups()  # type: ignore[union-attr]
    if _INFINITY.fullmatch(text):
        return float(text), float(text)
    if not _is_tidy_number(text):
        return math.nan, math.nan
    low = high = _value(0, text, mark, thousands=True)
    if _TWO_READINGS.fullmatch(text):
        low, high = sorted([low, float(text.replace(",", "."))])
    if relation in ("<", "<=", "≤"):
        return -math.inf, math.nextafter(high, -math.inf) if relation == "<" else high
    if relation in (">", ">=", "≥"):
        return math.nextafter(low, math.inf) if relation == ">" else low, math.inf
    return low, high


def _all_plain(cells: Sequence[str]) -> NDArray[np.float64] | None:
    if not re.search(r"[^0-9eE.+-]", "".join(cells)):
        with contextlib.suppress(ValueError):
            return np.fromiter(map(float, cells), float, len(cells))
    return None


def bounds(cells: Sequence[str], mark: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The least and the greatest number that each cell can stand for, or NaN if it is no number.

    They differ for a bound such as "<2e-16", and for "1,250" where the decimal `mark` is a point.
    """
    if mark == ".":
        # Long tables have plain numbers and perhaps gaps, which are converted at once.
        if (values := _all_plain(cells)) is not None:
            return values, values
        if (values := _all_plain(["0" if cell in _GAPS else cell for cell in cells])) is not None:
            values[np.fromiter(map(_GAPS.__contains__, cells), bool, len(cells))] = np.nan
            return values, values
    low, high = np.array([_bounds_of(cell, mark) for cell in cells]).reshape(-1, 2).T
    return low, high.copy()


def number_in(text: str) -> float:
    """NaN unless the text is one number beyond doubt."""
    low, high = _bounds_of(text, ".")
    return low if low == high else math.nan


def warn_of_possible_thousands(cells: Sequence[Cell], values: Sequence[float]) -> None:
    """For a column of counts, in which no cell shows that it has decimals."""
    if decimal_mark([text for _, text in cells]):
        return
    for (line, cell), value in zip(cells, values, strict=True):
        if _TWO_READINGS.fullmatch(text := _tidied(cell)) and abs(value) < 1000:
            warn(
                f"line {line}: {text!r} is read as {value:g}. If it is "
                f"{text[:-4] + text[-3:]}, write it without a thousands separator."
            )
            return


def to_numbers(
    columns: Mapping[str, Sequence[Cell]], delimiter: str | None, counts: Collection[str] = ()
) -> dict[str, list[float]]:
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
    # Once the decimal mark is known to be a point, a count of 1,250 is read as 1250. An effect of 1,250 is refused, as
    # it could as well be a slip for 1.250. The same holds with the marks swapped.
    return {
        name: [_value(line, text, mark, name in counts and proven is not None) for line, text in cells]
        for name, cells in tidy.items()
    }
