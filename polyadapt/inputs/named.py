"""Reading columns of numbers by their headings, from text or a workbook."""

import reprlib
import warnings
from collections.abc import Mapping, Sequence

from polyadapt.inputs import cautions, workbook
from polyadapt.inputs.header import Header, plain_name
from polyadapt.inputs.numerals import Cell, Columns, parse_columns
from polyadapt.inputs.rows import DELIMITERS, cells_of, is_comment, numbered_lines, split_rows
from polyadapt.inputs.text import decode
from reference.model import InputError
from reference.model.domains import Domain
from reference.model.population import PARAMETERS

MAX_BYTES = 200 * 10**6
MAX_LINES = 2 * 10**6
_LINES_SEARCHED = 1000

# By column: its domain, and its accepted headings in the form of `plain_name`.
Wanted = Mapping[str, tuple[Domain, Sequence[str]]]


def _places(names: Sequence[str], wanted: Wanted) -> dict[str, list[int]]:
    plain = [plain_name(name) for name in names]
    found = {
        column: [i for i, name in enumerate(plain) if name in spellings] for column, (_, spellings) in wanted.items()
    }
    return {column: places for column, places in found.items() if places}


def _header(lines: Sequence[Cell], wanted: Wanted) -> Header | None:
    """The line that names the first wanted column and another. Of several, it is the last before the numbers."""
    found = None
    for line, text in lines[:_LINES_SEARCHED]:
        # numpy writes its header as a comment.
        bare = text.lstrip("#/% ") if is_comment(text) else text
        for delimiter in DELIMITERS:
            places = _places(names := cells_of(bare, delimiter), wanted)
            if next(iter(wanted)) in places and len(places) > 1:
                found = Header(line, bare, delimiter, names)
                break
        else:
            if found and not is_comment(text) and any(map(str.isdigit, text)):
                break
    return found


def _under(header: Header, lines: Sequence[Cell], wanted: Wanted) -> Columns:
    places = _places(header.names, wanted)
    for column, found in places.items():
        if len(found) > 1:
            raise InputError(
                f"line {header.line}: one column may be the {column}; got {len(found)}. Rename the others."
            )
    rows = list(
        split_rows([line for line in lines if line[0] > header.line and not is_comment(line[1])], header.delimiter)
    )
    if not rows:
        raise InputError(f"line {header.line} is a header, but no row follows it.")
    # R writes a row's name in quotes, and no heading above it.
    named = all(len(cells) == len(header.names) + 1 for _, cells in rows) and lines[-1][1].startswith('"')
    for line, cells in rows:
        if len(cells) > len(header.names) + named or (header.delimiter == " " and len(cells) < len(header.names)):
            raise InputError(
                f"line {line}: a row must have the {len(header.names)} columns of the header in line {header.line}; "
                f"got {len(cells)}. Head every column, and with decimal commas separate the columns by semicolons."
            )
    cautions.refuse_summaries(header, rows)
    cells_by_column: dict[str, Sequence[Cell]] = {
        column: [(line, cells[place + named] if place + named < len(cells) else "") for line, cells in rows]
        for column, (place,) in places.items()
    }
    return Columns([line for line, _ in rows], parse_columns(cells_by_column, header.delimiter))


def named_columns(data: bytes, wanted: Wanted, needs: str) -> tuple[dict[str, list[float]], list[str]]:
    """The wanted columns that a file has, and the headings of the others. A refusal says what the table `needs`."""
    texts = list(workbook.sheets(data).values()) if workbook.is_workbook(data) else [decode(data).content]
    if (count := sum(text.count("\n") for text in texts)) > MAX_LINES:
        raise InputError(f"a table may have at most {MAX_LINES:,} lines; got {count:,}.")
    sheets = [numbered_lines(text) for text in texts]
    headed = [(header, lines) for lines in sheets if (header := _header(lines, wanted))]
    if len(headed) > 1:
        raise InputError(f"one sheet may have {needs}; {len(headed)} do. Save that one as a file of its own.")
    if not headed:
        first = next((text for lines in sheets for _, text in lines if not is_comment(text)), None)
        begins = "The file is empty" if first is None else f"It begins with {reprlib.repr(first)}"
        raise InputError(f"the table needs a header with {needs}; found none. {begins}.")
    header, lines = headed[0]
    columns = _under(header, lines, wanted)
    for name, values in columns.values.items():
        domain = wanted[name][0]
        for line, value in zip(columns.lines, values, strict=True):
            if not domain.low <= value <= domain.high or (domain.whole and value % 1):
                raise domain.refusal(f"line {line}: the {name}", value)
    used = {places[0] for places in _places(header.names, wanted).values()}
    return columns.values, [name for place, name in enumerate(header.names) if name and place not in used]


def warn_of_unused_settings(headings: Sequence[str]) -> None:
    """A column that is named like a model's parameter looks as if it set that parameter row by row."""
    parameters = {plain_name(name): name for name in PARAMETERS} | {"h": "dominance"}
    for heading in headings:
        if meant := parameters.get(plain_name(heading)):
            warnings.warn(f"the column {heading!r} is not used; every row takes the model's {meant}.", stacklevel=4)
