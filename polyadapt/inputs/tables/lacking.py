"""Refusing a table that lacks a column. Choosing another is offered only where one could serve."""

import re

from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import plain_name, says
from polyadapt.inputs.tables.numerals import bounds
from polyadapt.inputs.tables.request import flag_and_key, listing
from reference.model import InputError


class LackingColumnError(InputError):
    """A fault that the start of a file proves, so that the rest of a long one need not be read."""


def _could_serve(header: Header, column: str, place: int) -> bool:
    wanted = header.request.columns[column]
    heading = header.names[place]
    if not heading or place in header.used.values():
        return False
    if says(heading, wanted.contrary) or re.fullmatch(wanted.never_offered, plain_name(heading)):
        return False
    numbers, _ = bounds(header.first_cells(place), ",")
    return bool(((numbers >= wanted.domain.low) & (numbers <= wanted.domain.high)).any())


def remedy_for(header: Header, column: str) -> str:
    wanted = header.request.columns[column]
    candidates = [name for place, name in enumerate(header.names) if _could_serve(header, column, place)]
    if wanted.option and candidates:
        which = listing(candidates) if len(candidates) == 1 else f"one of {listing(candidates)}"
        return f"If {which} holds {wanted.meaning}, choose it by {flag_and_key(wanted.option)}."
    return f"None of them can be read as {wanted.meaning}, so add such a column. {wanted.advice}".rstrip()


def lacking(header: Header, column: str) -> LackingColumnError:
    name = header.request.chosen.get(column, column)
    remedy = remedy_for(header, column)
    if column in header.request.chosen:
        remedy = f"Correct {flag_and_key(header.request.columns[column].option)}."
    return LackingColumnError(f"the table has no column {name!r}. Its columns are {header.listed}. {remedy}")
