"""Keeping the rows that the user asks for, and refusing a mixture of rows that mean different things."""

import collections
import warnings
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyadapt.inputs.header import Header
from polyadapt.inputs.request import AND, flag_and_key, listing, number_or_nan, places_named, plain_name
from reference.model import InputError


class Tallies(NamedTuple):
    """By a column's place, how many rows have each label."""

    kept: dict[int, collections.Counter[str]]  # in the guarded columns, of the rows that meet the conditions
    seen: dict[int, collections.Counter[str]]  # in the conditions' columns: those of the first rows, and any named


_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_OF_TRAITS = ("traitid", "trait", "traitname", "pgsid", "scoreid")
# Beside another program's heading for the effects, these tell analyses apart too. PLINK lists covariates under TEST.
_OF_ANALYSES = ("test", "pheno", "phenotype", "diseasetrait", "mappedtrait")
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
    is_score = plain[header.key_place] == "effectweight"
    headings = (*_OF_TRAITS, *_OF_ANALYSES * (not header.has_own_heading))
    headings += ("accession", "weighttype", *_NOT_ADDITIVE) * is_score
    chosen = [_place_of(header, one.column) for one in header.request.conditions if one.relation == "="]
    return [place for place, name in enumerate(plain) if name in headings and place not in chosen]


def label_places(header: Header) -> list[int]:
    return sorted({*_guarded(header), *(_place_of(header, one.column) for one in header.request.conditions)})


def _is_same(label: str, value: str) -> bool:
    return label.strip().casefold() == value.casefold() or number_or_nan(label) == number_or_nan(value)


def kept_rows(header: Header, labels: Mapping[int, Sequence[str]], rows: int, tallies: Tallies) -> NDArray[np.bool_]:
    """Which rows meet the conditions. Of several values for one column, any will do. The tallies are added to."""
    kept, wanted = np.ones(rows, bool), dict[int, NDArray[np.bool_]]()
    for column, value, relation in header.request.conditions:
        cells = labels[place := _place_of(header, column)]
        if relation in _COMPARISONS:
            kept &= _COMPARISONS[relation](np.fromiter(map(number_or_nan, cells), float, rows), float(value))
            continue
        same = {label for label in set(cells) if _is_same(label, value)}
        tallies.seen.setdefault(place, collections.Counter(cells[:1000])).update(same)
        matches = np.fromiter(map(same.__contains__, cells), bool, rows)
        if relation == "=":
            wanted[place] = wanted.get(place, matches) | matches
        else:
            kept &= ~matches
    kept = np.all([kept, *wanted.values()], axis=0)
    for place in _guarded(header):
        tallies.kept.setdefault(place, collections.Counter()).update(np.array(labels[place], object)[kept])
    return kept


def _some(labels: Sequence[str]) -> str:
    return listing(labels[:8]) + ", ..." * (len(labels) > 8)


def _check_conditions(header: Header, tallies: Tallies, rows: int) -> None:
    found = "".join(f" {header.names[place]!r} has {_some(list(seen))}." for place, seen in tallies.seen.items())
    if not rows and header.request.conditions:
        raise InputError(f"no row meets the conditions of where.{found}")
    for column, value, relation in header.request.conditions:
        seen = tallies.seen.get(_place_of(header, column), ())
        if relation not in _COMPARISONS and not any(_is_same(label, value) for label in seen):
            warnings.warn(f"no row has {column} = {value}.{found}", stacklevel=2)


def checked_labels(header: Header, tallies: Tallies, rows: int) -> Header:
    """The header comes back with any types of weights that the rows declare, as if they were metadata."""
    _check_conditions(header, tallies, rows)
    names = {place: header.names[place] for place in _guarded(header)}
    if odd := {
        f"{name}!={label}": count
        for place, name in names.items()
        for label, count in tallies.kept[place].items()
        if label.strip().casefold() in _NOT_ADDITIVE.get(plain_name(name), ())
    }:
        counts = " and ".join(f"{condition.replace('!=', ' = ')} in {count:,}" for condition, count in odd.items())
        raise InputError(
            f"the weights of some rows are no effects of one copy, as {counts}. "
            f"Leave them out by --where '{AND.join(odd)}'."
        )
    for place, name in names.items():
        labels = (
            [] if plain_name(name) in _NOT_ADDITIVE else sorted({label.strip() for label in tallies.kept[place]} - {""})
        )
        if plain_name(name) == "weighttype":
            header = header._replace(above=(*header.above, *(f"weight_type={label}" for label in labels)))
            continue
        # In our own tables, a column "trait" of decimal numbers has the trait's values, and not its names.
        has_values = all("." in label and number_or_nan(label) > -np.inf for label in labels)
        if len(labels) > 1 and not (has_values and plain_name(name) == "trait" and header.has_own_heading):
            raise InputError(
                f"the column {name!r} tells {len(labels):,} traits, scores or tests apart: {_some(labels)}. "
                f"Choose one by {flag_and_key('where')}, as in --where '{name}={labels[0][:60]}'."
            )
    return header
