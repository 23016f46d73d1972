"""What is to be read from a table: its columns, by their usual headings or by the user's choice, and its rows."""

import logging
import math
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from polyadapt.inputs.tables.headings import MAX_HEADING_LENGTH, Wanted, affixes, plain_name
from polyadapt.inputs.tables.numerals import number_in
from reference.model import InputError

LOG = logging.getLogger("polyadapt")
NO_COLUMN = "none"
Where = str | Sequence[str] | Mapping[str, Any]

_MAX_NAMES_LISTED = 200
_R_DEFAULT_NAMES = (["x"], ["", "x"], ["V1"], ["", "V1"])
_UNCERTAINTY = re.compile(r"[(\[]\W*(s\W?[de]|ci|p|std\w*|err\w*|var\w*)\b", re.IGNORECASE)


class Condition(NamedTuple):
    column: str
    value: str
    relation: str  # =, !=, <, <=, > or >=


def flag_and_key(key: str) -> str:
    return f"--{key.replace('_', '-')} ({key} in files and Python)"


def listing(names: Iterable[str]) -> str:
    shown = list(names)[:_MAX_NAMES_LISTED]
    return ", ".join(repr(name[:MAX_HEADING_LENGTH]) for name in shown if name)


def is_column_number(choice: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,6}", choice))


def places_named(names: Sequence[str], choice: str) -> list[int]:
    """The places of the headings that are spelled as the user's `choice` is, or else nearly so."""
    for normalised in (str, str.casefold, lambda name: plain_name(name) or name):
        places = [place for place, name in enumerate(names) if normalised(name) == normalised(choice)]
        if places:
            return places
    return []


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
        if self.columns[column].may_be_unnamed and names in _R_DEFAULT_NAMES:
            return [len(names) - 1]
        # A heading such as "Effect (SD)" may mean effects in units of standard deviations, or the uncertainty of the
        # effects in another column. So it is chosen only if no other heading matches.
        certain, doubtful = {}, {}
        for place, name in enumerate(names):
            if _UNCERTAINTY.search(name[:MAX_HEADING_LENGTH]):
                doubtful[place] = plain_name(name)
            else:
                certain[place] = plain_name(name)
        for candidates in (certain, doubtful):
            for spellings in self._spellings(column):
                places = [place for place, name in candidates.items() if name in spellings]
                if places:
                    return places
        return []

    def _spellings(self, column: str) -> list[tuple[str, ...]]:
        """The usual headings. Beside a chosen "hm_beta", a needed column is first looked for with the same "hm"."""
        wanted = self.columns[column]
        prefix, suffix = affixes(self.chosen.get(self.key, ""), self.columns[self.key].names)
        spellings = []
        if wanted.is_needed and (prefix or suffix):
            for names in wanted.headings:
                spellings.append(tuple(prefix + name + suffix for name in names))
        return [*spellings, *wanted.headings]


def _split_at_ands(text: str) -> list[str]:
    """Split a text into its conditions. An & without spaces around it may instead be part of a heading or a label."""
    parts: list[str] = []
    for part in re.split(r" & |&(?=[^&=<>]+[=<>])", text):
        follows_half_a_heading = parts and not re.search("[=<>]", parts[-1])
        if follows_half_a_heading and f"{parts[-1]}&{part}" in text:
            parts[-1] += f"&{part}"
        else:
            parts.append(part)
    return parts


def _parse_condition(text: str) -> Condition:
    if found := re.fullmatch(r"([^!=<>]+?)\s*(!=|<=|>=|==?|<|>)\s*([^=<>].*|(?<=!=)[<>].*|)", text):
        column, relation, value = found.groups()
        needs_number = relation.startswith(("<", ">"))
        if not (needs_number and math.isnan(number_in(value))):
            return Condition(column, value.strip("\"'"), relation.replace("==", "="))
    raise InputError(f"where must be COLUMN=VALUE, or use !=, or < or > a number; got {reprlib.repr(text)}.")


def parse_conditions(where: Any) -> Iterable[Condition]:
    if isinstance(where, Mapping):
        for column, given in where.items():
            values = given if isinstance(given, list | tuple | set) else [given]
            for value in values:
                yield Condition(str(column), str(value), "=")
    elif where is not None:
        texts = where if isinstance(where, list | tuple) else [where]
        for text in texts:
            for part in _split_at_ands(str(text)):
                yield _parse_condition(part.strip())


def check_switch(name: str, value: Any) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false; got {reprlib.repr(value)}.")


def _is_heading_or_number(choice: Any) -> bool:
    if type(choice) is int:
        return choice >= 1
    return type(choice) is str and choice.strip() not in ("", "0")


def choices_of(columns: Mapping[str, Wanted], **chosen: Any) -> dict[str, str]:
    """`chosen` has, by column, the user's heading or number for it, or None."""
    given = {column: choice for column, choice in chosen.items() if choice is not None}
    for column, choice in given.items():
        if not _is_heading_or_number(choice):
            option = columns[column].option
            raise InputError(f"{option} must be a heading, or a number from 1; got {reprlib.repr(choice)}.")
    return {column: str(choice).strip() for column, choice in given.items()}


def request_for(
    columns: Mapping[str, Wanted], checks: tuple[Any, ...], where: Where | None, skip_missing: bool, **chosen: Any
) -> Request:
    check_switch("skip_missing", skip_missing)
    return Request(columns, choices_of(columns, **chosen), tuple(parse_conditions(where)), skip_missing, checks)
