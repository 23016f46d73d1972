"""What is to be read from a table: its columns, by their usual headings or by the user's choice, and its rows."""

import logging
import math
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from polyadapt.inputs.tables.headings import Wanted, affixes, plain_name
from polyadapt.inputs.tables.numerals import number_in
from reference.model import InputError

LOG = logging.getLogger("polyadapt")
NO_COLUMN = "none"
Where = str | Sequence[str] | Mapping[str, Any]

_R_DEFAULT_NAMES = (["x"], ["", "x"], ["V1"], ["", "V1"])
_UNCERTAINTY = re.compile(r"[(\[]\W*(s\W?[de]|ci|p|std\w*|err\w*|var\w*)\b", re.IGNORECASE)


class Condition(NamedTuple):
    column: str
    value: str
    relation: str  # =, !=, <, <=, > or >=


def flag_and_key(key: str) -> str:
    return f"--{key.replace('_', '-')} ({key} in files and Python)"


def listing(names: Iterable[str]) -> str:
    return ", ".join(repr(name[:200]) for name in list(names)[:200] if name)


def is_column_number(choice: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,6}", choice))


def places_named(names: Sequence[str], choice: str) -> list[int]:
    """The headings that are spelled as the user did, or else nearly so."""
    spellings = (str, str.casefold, lambda name: plain_name(name) or name)
    found = ([place for place, name in enumerate(names) if form(name) == form(choice)] for form in spellings)
    return next(filter(None, found), [])


@dataclass(frozen=True)
class Request:
    """The header is found by the first of the `columns`. `skip_missing` is None for a reader without that option."""

    columns: Mapping[str, Wanted]
    chosen: Mapping[str, str] = field(default_factory=dict)
    conditions: tuple[Condition, ...] = ()
    skip_missing: bool | None = None
    checks: tuple[Callable[[Any], Any], ...] = ()  # Each makes a `RowCheck` for a header.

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
            for spellings in self._spellings(column)
        )
        return next(filter(None, found), [])

    def _spellings(self, column: str) -> list[tuple[str, ...]]:
        """The usual headings. Beside a chosen "hm_beta", a needed column is first looked for with the same "hm"."""
        wanted = self.columns[column]
        group = affixes(self.chosen.get(self.key, ""), self.columns[self.key].names)
        if not (wanted.is_needed and any(group)):
            return list(wanted.headings)
        return [*(tuple(name.join(group) for name in names) for names in wanted.headings), *wanted.headings]


def _split_at_ands(text: str) -> list[str]:
    """A bare & may also be part of a heading or a label."""
    parts: list[str] = []
    for part in re.split(r" & |&(?=[^&=<>]+[=<>])", text):
        if parts and not re.search("[=<>]", parts[-1]) and f"{parts[-1]}&{part}" in text:
            parts[-1] += f"&{part}"
        else:
            parts.append(part)
    return parts


def parse_conditions(where: Any) -> Iterable[Condition]:
    if isinstance(where, Mapping):
        for column, values in where.items():
            each = values if isinstance(values, list | tuple | set) else [values]
            yield from (Condition(str(column), str(value), "=") for value in each)
        return
    texts = where if isinstance(where, list | tuple) else [] if where is None else [where]
    for text in (part.strip() for whole in texts for part in _split_at_ands(str(whole))):
        found = re.fullmatch(r"([^!=<>]+?)\s*(!=|<=|>=|==?|<|>)\s*([^=<>].*|(?<=!=)[<>].*|)", text)
        if not found or (found[2][0] in "<>" and math.isnan(number_in(found[3]))):
            raise InputError(f"where must be COLUMN=VALUE, or use !=, or < or > a number; got {reprlib.repr(text)}.")
        yield Condition(found[1], found[3].strip("\"'"), found[2].replace("==", "="))


def check_switch(name: str, value: Any) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false; got {reprlib.repr(value)}.")


def choices_of(columns: Mapping[str, Wanted], **chosen: Any) -> dict[str, str]:
    """`chosen` has, by column, the user's heading or number for it, or None."""
    given = {column: choice for column, choice in chosen.items() if choice is not None}
    for column, choice in given.items():
        if type(choice) not in (str, int) or str(choice).strip() in ("", "0") or (type(choice) is int and choice < 0):
            option = columns[column].option
            raise InputError(f"{option} must be a heading, or a number from 1; got {reprlib.repr(choice)}.")
    return {column: str(choice).strip() for column, choice in given.items()}


def request_for(
    columns: Mapping[str, Wanted], checks: tuple[Any, ...], where: Where | None, skip_missing: bool, **chosen: Any
) -> Request:
    check_switch("skip_missing", skip_missing)
    return Request(columns, choices_of(columns, **chosen), tuple(parse_conditions(where)), skip_missing, checks)
