"""Keeping the rows that the user asks for, and refusing a mixture of rows that mean different things."""

import collections
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from polyadapt.inputs.header import Header
from polyadapt.inputs.request import AND, flag_and_key, listing, places_named, plain_name
from reference.model import InputError

# By a column's place: how many rows have each label.
Tallies = dict[int, collections.Counter[str]]

_OF_TRAITS = ("traitid", "trait", "traitname", "pgsid", "scoreid")
# By a heading of scoring files: the labels of rows whose weight is not the effect of each copy of one allele.
_NOT_ADDITIVE = {
    **dict.fromkeys(("isdominant", "isrecessive", "isinteraction", "isdiplotype"), ("true", "t", "1")),
    "effecttype": ("dominant", "recessive"),
}


def _place_of(header: Header, column: str) -> int:
    if len(found := places_named(header.names, column)) != 1:
        raise InputError(f"where needs one column {column!r}; the columns are {listing(header.names)}.")
    return found[0]


def _guarded(header: Header) -> list[int]:
    """The columns that tell traits or kinds of effects apart, unless the user has chosen among their labels."""
    if header.request.key != "effect":
        return []
    plain = [plain_name(name) for name in header.names]
    headings = (*_OF_TRAITS, *(["accession", *_NOT_ADDITIVE] if plain[header.key_place] == "effectweight" else []))
    chosen = [_place_of(header, condition.column) for condition in header.request.conditions]
    return [place for place, name in enumerate(plain) if name in headings and place not in chosen]


def label_places(header: Header) -> list[int]:
    return sorted({*_guarded(header), *(_place_of(header, one.column) for one in header.request.conditions)})


def _is_same(label: str, value: str) -> bool:
    try:
        return label.strip().casefold() == value.casefold() or float(label) == float(value)
    except ValueError:
        return False


def kept_rows(header: Header, labels: Mapping[int, Sequence[str]], rows: int, tallies: Tallies) -> NDArray[np.bool_]:
    """Which rows meet the conditions. Of several values for one column, any will do. The tallies are added to."""
    kept = np.ones(rows, bool)
    for place, column in labels.items():
        if own := [one for one in header.request.conditions if _place_of(header, one.column) == place]:
            tallies.setdefault(place, counted := collections.Counter(column))
            wanted, unwanted = ([one.value for one in own if one.excludes == excludes] for excludes in (False, True))
            passing = {
                label
                for label in counted
                if (not wanted or any(_is_same(label, value) for value in wanted))
                and not any(_is_same(label, value) for value in unwanted)
            }
            kept &= np.fromiter(map(passing.__contains__, column), bool, rows)
    for place in _guarded(header):
        tallies.setdefault(place, collections.Counter()).update(np.array(labels[place], object)[kept])
    return kept


def _some(labels: Sequence[str]) -> str:
    return listing(labels[:8]) + ", ..." * (len(labels) > 8)


def check_labels(header: Header, tallies: Tallies, rows: int) -> None:
    if not rows and header.request.conditions:
        found = (f"{header.names[place]!r} has {_some(list(labels))}" for place, labels in tallies.items() if labels)
        raise InputError(f"no row meets the conditions of where; {'; '.join(found)}.")
    names = {place: header.names[place] for place in _guarded(header)}
    if odd := {
        f"{name}!={label}": count
        for place, name in names.items()
        for label, count in tallies[place].items()
        if label.strip().casefold() in _NOT_ADDITIVE.get(plain_name(name), ())
    }:
        counts = " and ".join(f"{condition.replace('!=', ' = ')} in {count:,}" for condition, count in odd.items())
        raise InputError(
            f"the weights of some rows are no effects of one copy, as {counts}. "
            f"Leave them out by --where '{AND.join(odd)}'."
        )
    for place, name in names.items():
        labels = [] if plain_name(name) in _NOT_ADDITIVE else sorted({label.strip() for label in tallies[place]} - {""})
        # A column "trait" of decimal numbers has the trait's values, and not its names.
        if len(labels) > 1 and not all("." in label and label.strip("-+.0123456789") == "" for label in labels):
            raise InputError(
                f"the column {name!r} tells {len(labels):,} traits or scores apart: {_some(labels)}. "
                f"Choose one by {flag_and_key('where')}, as in --where '{name}={labels[0][:60]}'."
            )
