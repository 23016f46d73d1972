"""Keeping the rows that meet the user's conditions, and handing them to the reader's checks."""

import itertools
import shlex
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import has_qualifier
from polyadapt.inputs.tables.numerals import bounds, decimal_mark, is_missing, number_in
from polyadapt.inputs.tables.request import LOG, Condition, flag_and_key, listing, parse_conditions, places_named
from reference.model import InputError
from reference.model.errors import warn

Labels = Mapping[int, Sequence[str]]  # by a column's place, its cells in a block of rows
MAX_LABELS_SHOWN = 8
MAX_LABEL_LENGTH = 60  # A message shows only this many characters of a cell.
_MAX_FLAG_LENGTH = 300
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}


class RowCheck(Protocol):
    """A check of the kept rows. It gets them block by block, as the text of a long table is never in memory at once."""

    places: list[int]

    def add(self, labels: Labels) -> None: ...

    def finish(self, columns: Columns) -> Columns: ...


def some_of(labels: Sequence[str]) -> str:
    shown = listing(labels[:MAX_LABELS_SHOWN])
    return f"{shown}, ..." if len(labels) > MAX_LABELS_SHOWN else shown


def place_of(header: Header, column: str) -> int:
    found = places_named(header.names, column)
    if len(found) != 1:
        raise InputError(f"where needs one column {column!r}; the columns are {listing(header.names)}.")
    return found[0]


def chosen_by_label(header: Header) -> list[int]:
    conditions = header.request.conditions
    return [place_of(header, condition.column) for condition in conditions if condition.relation == "="]


def where_flag(conditions: Sequence[Condition]) -> str:
    """The flag as it can be typed. It is only named if some label would not be read back as it is."""
    text = " & ".join(f"{column}{relation}{value}" for column, value, relation in conditions)
    try:
        if list(parse_conditions(text)) == list(conditions) and len(text) < _MAX_FLAG_LENGTH:
            quoted = shlex.quote(text)
            return f"--where '{text}'" if quoted == text else f"--where {quoted}"
    except InputError:
        pass
    return flag_and_key("where")


def decimal_mark_in(header: Header, place: int) -> str:
    """A column's decimal mark, as its own first cells show it, or else those of the wanted columns."""
    of_wanted = [cell for wanted in header.used.values() for cell in header.first_cells(wanted)]
    usual = "," if header.delimiter == ";" else "."
    return decimal_mark(header.first_cells(place)) or decimal_mark(of_wanted) or usual


class Selection:
    """Of several values for one column, any will do. Every other condition must hold."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._conditions = [(place_of(header, condition.column), condition) for condition in header.request.conditions]
        self._marks = {place: decimal_mark_in(header, place) for place, _ in self._conditions}
        self._matched: dict[Condition, set[str]] = {
            condition: set() for _, condition in self._conditions if condition.relation not in _COMPARISONS
        }
        self._kept_rows = 0
        self._lines_with_gaps: list[int] = []
        self._checks: list[RowCheck] = [make(header) for make in header.request.checks]
        self._checked_places = {place for check in self._checks for place in check.places}
        self.places = sorted({*self._marks, *self._checked_places})

    def _has_label(self, cells: Sequence[str], place: int, condition: Condition) -> NDArray[np.bool_]:
        distinct = list(set(cells))
        number = number_in(condition.value)
        low, high = bounds(distinct, self._marks[place])
        same = set(itertools.compress(distinct, (low == number) & (high == number)))
        same |= {label for label in distinct if label.strip().casefold() == condition.value.casefold()}
        self._matched[condition] |= same
        return np.fromiter(map(same.__contains__, cells), bool, len(cells))

    def _by_labels(self, labels: Labels, rows: int) -> NDArray[np.bool_]:
        kept = np.ones(rows, bool)
        has_any_value: dict[int, NDArray[np.bool_]] = {}  # by the column's place
        for place, condition in self._conditions:
            if condition.relation == "=":
                has_value = self._has_label(labels[place], place, condition)
                has_any_value[place] = has_any_value.get(place, False) | has_value
            elif condition.relation == "!=":
                kept &= ~self._has_label(labels[place], place, condition)
        return np.all([kept, *has_any_value.values()], axis=0)

    def _by_numbers(self, labels: Labels, lines: NDArray[np.int64], kept: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """A cell that cannot be compared matters only in a row that no other condition leaves out."""
        doubts = []
        for place, condition in self._conditions:
            if compare := _COMPARISONS.get(condition.relation):
                low, high = bounds(labels[place], self._marks[place])
                limit = number_in(condition.value)
                holds_at_low = compare(low, limit)
                holds_at_high = compare(high, limit)
                doubtful = np.isnan(low) | (holds_at_low != holds_at_high)
                kept = kept & (holds_at_low | doubtful)
                doubts.append((labels[place], condition, doubtful))
        has_gap = np.zeros(len(lines), bool)
        for cells, (column, value, relation), doubtful in doubts:
            for row in np.flatnonzero(doubtful & kept).tolist():
                if not is_missing(cells[row]):
                    cell = cells[row].strip()
                    flag = where_flag([Condition(column, cell, "!=")])
                    raise InputError(
                        f"line {lines[row]}: {cell[:MAX_LABEL_LENGTH]!r} does not tell whether {column} {relation} "
                        f"{value}. Write it as a plain number, or leave such rows out by adding {flag}."
                    )
                has_gap[row] = True
        self._lines_with_gaps += lines[has_gap].tolist()
        return kept & ~has_gap

    def kept_rows(self, labels: Labels, lines: NDArray[np.int64]) -> NDArray[np.bool_]:
        kept = self._by_numbers(labels, lines, self._by_labels(labels, len(lines)))
        self._kept_rows += int(kept.sum())
        if not kept.all():
            labels = {place: list(itertools.compress(labels[place], kept.tolist())) for place in self._checked_places}
        for check in self._checks:
            check.add(labels)
        return kept

    def _labels_found(self) -> str:
        sentences = ""
        for place in self._marks:
            distinct = list(dict.fromkeys(self._header.first_cells(place)))
            sentences += f" {self._header.names[place]!r} has {some_of(distinct)}."
        return sentences

    def _check_conditions(self) -> None:
        if self._conditions and not self._kept_rows:
            raise InputError(f"no row meets the conditions of where.{self._labels_found()}")
        for (column, value, _), labels in self._matched.items():
            has_decimals = number_in(value) % 1 > 0
            if not labels:
                warn(f"no row has {column} = {value}.{self._labels_found()}")
            elif has_decimals and len({label.strip() for label in labels}) > 1:
                # Codes such as 250.1 and 250.10 may name different things.
                warn(f"{some_of(sorted(labels))} are all taken for {column} = {value}.")
        for place, (column, value, relation) in self._conditions:
            heading = self._header.names[place]
            if relation in _COMPARISONS and has_qualifier(heading) and not has_qualifier(column):
                warn(f"the numbers under {heading!r} are compared with {value} as they stand.")
        if lines := self._lines_with_gaps:
            left_out = f"where has no number to compare in {len(lines):,} of the rows, first in line {lines[0]}"
            if self._header.request.skip_missing:
                LOG.info(f"{left_out}, so those are left out")
            else:
                remedy = f"{flag_and_key('skip_missing')} says that this is meant."
                warn(f"{left_out}, so those are left out. {remedy}")

    def finish(self, columns: Columns) -> Columns:
        self._check_conditions()
        for check in self._checks:
            columns = check.finish(columns)
        return columns
