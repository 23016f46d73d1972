"""What is to be read from a table: its columns, by their usual headings or by the user's choice, and its rows."""

import math
import re
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from reference.model import InputError
from reference.model.domains import Domain

NO_COLUMN = "none"
AND = " & "  # This joins several conditions in one text.
Where = str | Sequence[str] | Mapping[str, Any]

_R_DEFAULT_NAMES = (["x"], ["", "x"], ["V1"], ["", "V1"])
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")
_UNCERTAINTY = re.compile(r"[(\[]\W*(s\W?[de]|ci|p|std\w*|err\w*|var\w*)\b", re.IGNORECASE)


class Wanted(NamedTuple):
    """`headings` are in the form of `plain_name`. A later group counts only if no heading is from an earlier one."""

    domain: Domain
    headings: tuple[tuple[str, ...], ...]
    is_needed: bool = True


class Condition(NamedTuple):
    column: str
    value: str
    relation: str  # =, !=, <, <=, > or >=


def plain_name(name: str) -> str:
    """A heading in lower case, without spaces, punctuation or a final unit in brackets, for comparing spellings."""
    plain = re.sub(r"[\W_]", "", _UNIT.sub("", name[:200].casefold()))
    # Without its underscore, the heading of scoring files would be our own two.
    return "effect weight" if plain == "effectweight" and "_" not in name else plain


def flag_and_key(key: str) -> str:
    return f"--{key.replace('_', '-')} ({key} in files and Python)"


def listing(names: Iterable[str]) -> str:
    return ", ".join(repr(name[:200]) for name in list(names)[:200] if name)


def number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def is_column_number(choice: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,6}", choice))


def places_named(names: Sequence[str], choice: str) -> list[int]:
    """The headings that are spelled as the user did, or else nearly so."""
    spellings = (str, str.casefold, lambda name: plain_name(name) or name)
    found = ([place for place, name in enumerate(names) if form(name) == form(choice)] for form in spellings)
    return next(filter(None, found), [])


@dataclass(frozen=True)
class Request:
    """The header is found by the first of the `columns`. `skip_missing` is None for a reader without options."""

    columns: Mapping[str, Wanted]
    chosen: Mapping[str, str] = field(default_factory=dict)
    conditions: tuple[Condition, ...] = ()
    skip_missing: bool | None = None

    @property
    def key(self) -> str:
        return next(iter(self.columns))

    def places(self, names: Sequence[str], column: str) -> list[int]:
        if column in self.chosen:
            return [] if self.chosen[column] == NO_COLUMN else places_named(names, self.chosen[column])
        if column == "effect" and names in _R_DEFAULT_NAMES:
            return [len(names) - 1]
        # A heading such as "Effect (SD)" may mean effects in units of standard deviations, or the uncertainty of the
        # effects in another column. So it is chosen only if no other heading matches.
        plain = [(plain_name(name), bool(_UNCERTAINTY.search(name[:200]))) for name in names]
        found = (
            [place for place, (name, doubtful) in enumerate(plain) if name in spellings and doubtful == last_resort]
            for last_resort in (False, True)
            for spellings in self.columns[column].headings
        )
        return next(filter(None, found), [])

    def lacking(self, column: str, names: Sequence[str]) -> InputError:
        remedy = f" Choose one by {flag_and_key(f'{column}_column')}." * (self.skip_missing is not None)
        wanted = self.chosen.get(column, column)
        return InputError(f"the table has no column {wanted!r}. Its columns are {listing(names)}.{remedy}")


def _conditions(where: Any) -> Iterable[Condition]:
    if isinstance(where, Mapping):
        for column, values in where.items():
            each = values if isinstance(values, list | tuple | set) else [values]
            yield from (Condition(str(column), str(value), "=") for value in each)
        return
    texts = where if isinstance(where, list | tuple) else [] if where is None else [where]
    for text in (part.strip() for whole in texts for part in re.split(r" & |&(?=[^&=<>]+[=<>])", str(whole))):
        found = re.fullmatch(r"([^!=<>]+?)\s*(!=|<=|>=|==?|<|>)\s*([^=<>].*|)", text)
        if not found or (found[2][0] in "<>" and math.isnan(number_or_nan(found[3]))):
            raise InputError(f"where must be COLUMN=VALUE, or use !=, or < or > a number; got {reprlib.repr(text)}.")
        yield Condition(found[1], found[3].strip("\"'"), found[2].replace("==", "="))


def check_switch(name: str, value: Any) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false; got {reprlib.repr(value)}.")


def request_for(columns: Mapping[str, Wanted], where: Where | None, skip_missing: bool, **chosen: Any) -> Request:
    """`chosen` has, by column, the user's heading or number for it, or None."""
    check_switch("skip_missing", skip_missing)
    given = {column: choice for column, choice in chosen.items() if choice is not None}
    for column, choice in given.items():
        if type(choice) not in (str, int) or str(choice).strip() in ("", "0") or (type(choice) is int and choice < 0):
            raise InputError(f"{column}_column must be a heading, or a number from 1; got {reprlib.repr(choice)}.")
    choices = {column: str(choice).strip() for column, choice in given.items()}
    return Request(columns, choices, tuple(_conditions(where)), skip_missing)
