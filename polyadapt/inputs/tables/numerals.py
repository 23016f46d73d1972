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
# This matches a number with thousands separators, such as "1,250,000.5".
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9][0-9]{0,2}(?P<separator>[., '’])[0-9]{3}(?:(?P=separator)[0-9]{3})*)"
    r"(?:(?!(?P=separator))[.,](?P<decimals>[0-9]+))?"
)
# In a number such as "1,250", the mark could separate decimals or thousands.
_TWO_READINGS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_TYPOGRAPHY = str.maketrans("−–\xa0\u202f\u2009０１２３４５６７８９．，－", "--   0123456789.,-", "\u200b")
# These are the exponents of Fortran, of Mathematica, and of printed tables.
_OTHER_EXPONENTS = re.compile(r"(?<=[0-9.])(?:[dD](?=[+-][0-9])|\*\^| ?[x×] ?10(?:\^|(?=-[0-9])))")
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FROM_SUPERSCRIPT = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_BOUND = re.compile(r"(<=?|>=?|≤|≥)? *(.*)", re.DOTALL)
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_GAPS = frozenset(MISSING)


def _tidied(text: str) -> str:
    if _PLAIN.fullmatch(text) or _PLAIN_WITH_COMMA.fullmatch(text):
        return text
    before_comment = re.split(r"\s#", text.translate(_TYPOGRAPHY), maxsplit=1)[0]
    text = before_comment.strip().strip("'\"“” ")
    text = _SUPERSCRIPT.sub(lambda exponent: "^" + exponent[0].translate(_FROM_SUPERSCRIPT), text)
    return _OTHER_EXPONENTS.sub("e", text)


def _is_tidy_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _PLAIN_WITH_COMMA.fullmatch(text) or _GROUPED.fullmatch(text))


def is_number(text: str) -> bool:
    return _is_tidy_number(_tidied(text))


def is_missing(text: str) -> bool:
    return text.strip() in _GAPS


def is_gap(text: str) -> bool:
    """For a column in which gaps are usual, and people also mark them by a dash."""
    return is_missing(text) or text.strip().casefold() in ("-", "--", "–", "—", "?", "nd", "n.d.")


def _mark_shown_by(text: str) -> str | None:
    """The decimal mark, if the number shows it beyond doubt, as "0,5" does and "1,250" does not."""
    if _TWO_READINGS.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        if grouped["decimals"]:
            return text[grouped.end("whole")]
        if grouped["separator"] == ".":
            return ","
        if grouped["separator"] == ",":
            return "."
    for mark in ",.":
        if mark in text:
            return mark
    return None


def decimal_mark(texts: Sequence[str]) -> str | None:
    """The mark that the numbers among the texts show, if they show one only."""
    numbers = filter(_is_tidy_number, map(_tidied, texts))
    marks = {_mark_shown_by(number) for number in numbers} - {None}
    return marks.pop() if len(marks) == 1 else None


def _proven_mark(cells: Sequence[Cell]) -> str | None:
    proofs: dict[str, Cell] = {}
    for line, text in cells:
        if mark := _mark_shown_by(text):
            proofs.setdefault(mark, (line, text))
    if len(proofs) == 2:
        (first_line, first_text), (second_line, second_text) = sorted(proofs.values())
        raise InputError(
            f"line {second_line}: {second_text!r} has another decimal mark than {first_text!r} in line {first_line}. "
            "Use one kind."
        )
    return next(iter(proofs), None)


def _without_marks(text: str) -> str:
    return text.replace(",", "").replace(".", "")


def _value(line: int, text: str, mark: str | None, thousands: bool) -> float:
    """A number such as "1,250" that lacks the decimal `mark` is 1250 if `thousands` are allowed, or else refused."""
    if _TWO_READINGS.fullmatch(text):
        as_decimal = float(text.replace(",", "."))
        if mark and mark in text:
            return as_decimal
        if thousands:
            return float(_without_marks(text))
        raise InputError(
            f"line {line}: {text!r} could be {as_decimal:g} or {_without_marks(text)}. "
            "Write it without a thousands separator, or with a fourth decimal."
        )
    if grouped := _GROUPED.fullmatch(text):
        whole = grouped["whole"].replace(grouped["separator"], "")
        return float(f"{whole}.{grouped['decimals'] or 0}")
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
    if relation == "<":
        return -math.inf, math.nextafter(high, -math.inf)
    if relation in ("<=", "≤"):
        return -math.inf, high
    if relation == ">":
        return math.nextafter(low, math.inf), math.inf
    if relation in (">=", "≥"):
        return low, math.inf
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
        values = _all_plain(cells)
        if values is not None:
            return values, values
        values = _all_plain(["0" if cell in _GAPS else cell for cell in cells])
        if values is not None:
            is_gap = np.fromiter(map(_GAPS.__contains__, cells), bool, len(cells))
            values[is_gap] = np.nan
            return values, values
    low, high = np.array([_bounds_of(cell, mark) for cell in cells]).reshape(-1, 2).T
    return low, high.copy()


def number_in(text: str) -> float:
    """NaN unless the text is one number beyond doubt."""
    low, high = _bounds_of(text, ".")
    return low if low == high else math.nan


def warn_of_possible_thousands(cells: Sequence[Cell], values: Sequence[float]) -> None:
    """Warn of a count such as "1.250" that is read as 1.25, unless another cell shows that the column has decimals."""
    if decimal_mark([text for _, text in cells]):
        return
    for (line, cell), value in zip(cells, values, strict=True):
        text = _tidied(cell)
        if _TWO_READINGS.fullmatch(text) and abs(value) < 1000:
            warn(
                f"line {line}: {text!r} is read as {value:g}. If it is "
                f"{_without_marks(text)}, write it without a thousands separator."
            )
            return


def to_numbers(
    columns: Mapping[str, Sequence[Cell]],
    delimiter: str | None,
    counts: Collection[str] = (),
    with_gaps: Collection[str] = (),
) -> dict[str, list[float]]:
    """Convert each column's cells to numbers. The columns come from one file, so they must share a decimal mark."""
    usual = _PLAIN_WITH_COMMA if delimiter == ";" else _PLAIN
    if all(usual.fullmatch(text) for cells in columns.values() for _, text in cells):
        return {name: [float(text.replace(",", ".")) for _, text in cells] for name, cells in columns.items()}
    tidy = {name: [(line, _tidied(text)) for line, text in cells] for name, cells in columns.items()}
    for name, cells in tidy.items():
        for line, text in cells:
            if not _is_tidy_number(text):
                got = reprlib.repr(text) if text else "an empty cell"
                remedy = "Correct the line, or begin it with # to leave it out."
                if name in with_gaps:
                    remedy = "Correct the cell, or leave it empty."
                raise InputError(f"line {line}: the {name} must be a number; got {got}. {remedy}")
    proven = _proven_mark([cell for cells in tidy.values() for cell in cells])
    if proven:
        mark = proven
    elif delimiter == ";":
        mark = ","
    elif any("," in text for cells in tidy.values() for _, text in cells):
        mark = None
    else:
        mark = "."
    # Once the decimal mark is known to be a point, a count of 1,250 is read as 1250. An effect of 1,250 is refused, as
    # it could as well be a slip for 1.250. The same holds with the marks swapped.
    numbers = {}
    for name, cells in tidy.items():
        thousands = name in counts and proven is not None
        numbers[name] = [_value(line, text, mark, thousands) for line, text in cells]
    return numbers
