"""Telling from a table's headings how it holds its lines."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from polyadapt.inputs.lines.headings import (
    ASSAY_WORDS,
    GENERATION_HEADING,
    GENERATIONS,
    LINE_HEADINGS,
    NOTES,
    OF_ASSAYS,
    STANDARD_ERRORS,
    STATISTIC,
    VALUES,
)
from polyadapt.inputs.tables.header import Header, by_shape, find_header
from polyadapt.inputs.tables.headings import Wanted, plain_name, says
from polyadapt.inputs.tables.lacking import lacking
from polyadapt.inputs.tables.numerals import Cell, is_gap, is_number
from polyadapt.inputs.tables.request import (
    NO_COLUMN,
    Condition,
    Request,
    flag_and_key,
    is_column_number,
    listing,
    places_named,
)
from polyadapt.inputs.tables.rows import DELIMITERS, cells_of
from reference.model import InputError

_TITLES_SEARCHED = 20
_NO_TABLE = "the table needs a header such as generation,line,mean and rows below it; found no such table."


class Choices(NamedTuple):
    """The user's headings or numbers of columns."""

    generation: dict[str, str]  # as `Request.chosen` has it
    lines: list[str]
    means: list[str]
    errors: list[str]
    conditions: tuple[Condition, ...]


class Layout(NamedTuple):
    """Columns are given by their places in the header. Without a column of generations, each value's heading is one."""

    header: Header
    has_generations: bool
    labels: list[int]  # Together they name a row's line. Without any, each column of values is a line.
    values: list[int]
    errors: list[int]  # one for each column of values, or none


def _place(header: Header, choice: str, option: str) -> int:
    """A heading comes before a number, as lines are often called 1, 2, 3."""
    places = places_named(header.names, choice)
    if not places and is_column_number(choice) and int(choice) <= len(header.names):
        places = [int(choice) - 1]
    if len(places) != 1:
        raise InputError(
            f"{flag_and_key(option)} must name one column; got {choice!r}. The columns are {header.listed}."
        )
    return places[0]


def _places(header: Header, choices: Sequence[str], option: str) -> list[int]:
    places = [_place(header, choice, option) for choice in choices if choice != NO_COLUMN]
    if len(set(places)) < len(places):
        raise InputError(f"{flag_and_key(option)} names a column twice. Leave one out.")
    return places


def _usual_places(header: Header, wanted: Wanted, option: str) -> list[int]:
    places = Request({"column": wanted}).places(header.names, "column")
    if len(places) > 1:
        names = listing(header.names[place] for place in places)
        raise InputError(f"each of {names} could hold {wanted.meaning}. Choose by {flag_and_key(option)}.")
    return places


def _filled(header: Header, place: int) -> list[str]:
    return [cell for cell in header.first_cells(place) if not is_gap(cell)]


def _is_numeric(header: Header, place: int) -> bool:
    """Most cells decide, so that a slip in one is reported as that."""
    cells = _filled(header, place)
    return sum(is_number(cell.removesuffix("%")) for cell in cells) > len(cells) / 2


def other_columns(header: Header, choices: Choices, taken: Sequence[int]) -> list[int]:
    """The columns that may hold values or name lines."""
    places = set(range(len(header.names))) - {*taken}
    for condition in choices.conditions:
        places -= {*places_named(header.names, condition.column)}
    words = (STATISTIC, NOTES, OF_ASSAYS)
    return [
        place
        for place in sorted(places)
        if _filled(header, place) and not any(word.fullmatch(plain_name(header.names[place])) for word in words)
    ]


def _paired_errors(header: Header, places: Sequence[int]) -> dict[int, int]:
    """By the place of a line's column, that of its standard errors, as "A_se" is for "A"."""
    pairs = {}
    for place in places:
        name = re.escape(header.names[place])
        pattern = re.compile(rf"{name}[ _.]?\(?sem?\)?|sem?[ _.]{name}", re.IGNORECASE)
        for other, heading in enumerate(header.names):
            if pattern.fullmatch(heading):
                pairs[place] = other
    return pairs


def are_assays(header: Header, places: Sequence[int]) -> bool:
    return all(says(header.names[place], ASSAY_WORDS) for place in places)


def _unclear(header: Header) -> InputError:
    return InputError(
        f"the columns {header.listed} do not show where the lines are. Name the column of lines by "
        f"{flag_and_key('line_column')} and that of their values by {flag_and_key('mean_column')}. If each line, or "
        "each assay, has a column, repeat the second for each."
    )


def _columns_of_lines(header: Header, others: list[int]) -> list[int]:
    """Refuses a table in which one of these columns may well name the lines."""
    numeric = [place for place in others if _is_numeric(header, place)]
    generations = header.first_cells(header.key_place)
    if len(set(generations)) < len(generations):
        for place in others:
            cells = _filled(header, place)
            if len(set(cells)) > 1 and (place not in numeric or all(map(str.isdigit, cells))):
                raise _unclear(header)
    errors = _paired_errors(header, numeric).values()
    return [place for place in numeric if place not in errors]


def _with_generations(header: Header, choices: Choices) -> Layout:
    labels = _places(header, choices.lines, "line_column")
    values = _places(header, choices.means, "mean_column")
    errors = _places(header, choices.errors, "se_column")
    if not choices.lines:
        # Beside several columns of values, one of replicates numbers their assays.
        headings = LINE_HEADINGS if len(values) < 2 else LINE_HEADINGS[:-1]
        labels = _usual_places(header, VALUES._replace(meaning="the lines", headings=headings), "line_column")
    if not values:
        values = _usual_places(header, VALUES, "mean_column")
        others = other_columns(header, choices, [header.key_place, *labels, *values, *errors])
        if labels and not values:
            values = [place for place in others if _is_numeric(header, place)]
            if len(values) > 1 and not are_assays(header, values):
                raise _unclear(header)
        elif not labels:
            columns = _columns_of_lines(header, others)
            # Beside several columns of lines, one that is headed "mean" is their average.
            if len(columns) > 1 or not values:
                values = columns
            elif columns:
                raise _unclear(header)
    if not values:
        raise _unclear(header)
    if not choices.errors:
        pairs = _paired_errors(header, values)
        errors = [pairs[place] for place in values if place in pairs]
        if not errors and len(values) == 1:
            errors = _usual_places(header, STANDARD_ERRORS, "se_column")
    return Layout(header, True, labels, values, errors)


def _with_row_for_each_line(lines: Sequence[Cell], choices: Choices) -> Layout | None:
    for line, text in lines[:_TITLES_SEARCHED]:
        for delimiter in DELIMITERS:
            header = Header(line, text, delimiter, cells_of(text, delimiter), Request({"generation": GENERATIONS}))
            values = [place for place, name in enumerate(header.names) if GENERATION_HEADING.fullmatch(name)]
            if len(values) < 3 or values[0] == 0 or values != list(range(values[0], values[-1] + 1)):
                continue
            header = header.with_first_rows(lines)
            labels = _places(header, choices.lines, "line_column")
            if not choices.lines:
                wanted = VALUES._replace(meaning="the lines", headings=LINE_HEADINGS)
                labels = _usual_places(header, wanted, "line_column")
            # A first column of numbers could be the generations, under a heading that is not known.
            if not labels and values[0] == 1 and not _is_numeric(header, 0):
                labels = [0]
            if labels:
                chosen = _places(header, choices.means, "mean_column")
                if not {*chosen} <= {*values}:
                    return None
                return Layout(header, False, labels, chosen or values, _places(header, choices.errors, "se_column"))
    return None


def layout_of(sheets: Sequence[Sequence[Cell]], choices: Choices) -> Layout:
    request = Request({"generation": GENERATIONS}, choices.generation)
    found = [header.with_first_rows(lines) for lines in sheets if (header := find_header(lines, request))]
    headers = [header for header in found if header.places("generation")]
    for header in headers:
        if header.first_rows:
            return _with_generations(header, choices)
    if all(len(lines) < 2 for lines in sheets):
        raise InputError(_NO_TABLE)
    for lines in sheets:
        if not choices.generation and (layout := _with_row_for_each_line(lines, choices)):
            return layout
    for lines in sheets:
        header = by_shape(lines, request)
        if header and not header.places("generation"):
            raise lacking(header.with_first_rows(lines), "generation")
    raise InputError(_NO_TABLE)
