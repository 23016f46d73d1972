"""Reading effects from a single column of numbers, which need not have a header."""

import itertools
import re
import reprlib
from collections.abc import Sequence

from polyadapt.inputs.tables.columns import Columns, parse_columns
from polyadapt.inputs.tables.numerals import Cell, is_missing, is_number
from polyadapt.inputs.tables.selection import MAX_LABEL_LENGTH
from reference.model import InputError
from reference.model.errors import warn

_NO_TITLE = re.compile(
    r"[\W_]*((ca|approx|about|(effect|err) ?[:=])\W*(?=[0-9][0-9.,]*$))?[0-9]"
    r"|[\W_]*(na|n/a|nan|inf|infinity|null|none|missing|true|false|weights?)\W*$|#|=|\W+$|\w[.,][0-9]+$",
    re.IGNORECASE,
)
_TWO_INTEGERS = re.compile(r"[0-9]+,(0|[1-9][0-9]*)")
_SPACED = re.compile(r"[^#]*[0-9] [0-9]")
_ADD_A_HEADER = "Add a header that names the columns, such as 'effect' or 'effect,weight'."


def single_column(lines: Sequence[Cell], name: str) -> Columns:
    # Spreadsheets pad a column with delimiters, on the left as well if it is not the first.
    padding = "\t;," if any("." in text for _, text in lines) else "\t;"
    cells = []
    indents = set()
    for line, text in lines:
        body = text.lstrip(padding + " ")
        indent = text[: len(text) - len(body)]
        indents.add(indent.replace(" ", ""))
        if len(indents) > 1:
            raise InputError(f"line {line}: the number stands in another column than those above it. {_ADD_A_HEADER}")
        if " " in body and _SPACED.match(body) and is_number(body):
            raise InputError(
                f"line {line}: {reprlib.repr(body)} could be one number, or two columns. Remove the space, or "
                "head each column."
            )
        cells.append((line, body.rstrip("\t;, ")))
    return parse_columns({name: cells}, None)


def _is_title(line: Cell) -> bool:
    """Whether a line above the numbers is a title, or a rule such as "-----", and can be skipped.

    A line that could be a missing or mistyped number, such as "NA" or "0.5x", is not a title, so that it is reported
    rather than dropped.
    """
    text = line[1].strip('\t;," ')
    return bool(re.fullmatch(r"[-=*_ ]{3,}", text)) or not _NO_TITLE.match(text)


def bare_column(content: Sequence[Cell], name: str) -> Columns:
    lines = list(itertools.dropwhile(_is_title, content))
    if not lines:
        message = "the file must hold a column of numbers, bare or headed 'effect'; found none."
        if content:
            line, text = content[0]
            message += f" Line {line} is {text[:MAX_LABEL_LENGTH]!r}; name its column of effects so."
        raise InputError(message)
    line, text = lines[0]
    first = text.strip("\t;, ")
    if not (is_number(first) or is_missing(first)):
        raise InputError(
            f"line {line}: without a column headed 'effect', each line must be one number; got {reprlib.repr(first)}. "
            f"{_ADD_A_HEADER} If the line is a title, begin it with #."
        )
    if all(_TWO_INTEGERS.fullmatch(text.strip(", ")) for _, text in lines):
        raise InputError(
            f"line {line}: {first!r} could be a number with a decimal comma, or two columns. {_ADD_A_HEADER}"
        )
    columns = single_column(lines, name)
    has_titles = len(lines) < len(content)
    if first == "0" and not has_titles and len(lines) > 1 and all("." in text for _, text in lines[1:]):
        warn(
            f"line {line}: '0' is read as an effect. If it is the heading that pandas gives to a column without a "
            "name, change it to 'effect'."
        )
    return columns
