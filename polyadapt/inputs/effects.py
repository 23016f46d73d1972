"""A user's table of effects."""

import re
from pathlib import Path

from polyadapt.inputs import workbook
from polyadapt.inputs.header import find_header
from polyadapt.inputs.layout import find_columns
from polyadapt.inputs.rows import numbered_lines
from polyadapt.inputs.text import decode, naming, read_bytes
from reference.model import InputError, Table
from reference.model.effects import EFFECT, WEIGHT

MAX_BYTES = 200 * 10**6
MAX_LINES = 2 * 10**6
_CELL_WITH_NUMBER = re.compile(r"(^|[\t,;]) *(=|[-+]?[.,]?[0-9])", re.MULTILINE)


def _table(text: str, *, in_sheet: bool = False) -> Table:
    if (lines := text.count("\n")) > MAX_LINES:
        raise InputError(
            f"a table may have at most {MAX_LINES:,} lines; got {lines:,}. Merge like effects, with weights."
        )
    columns = find_columns(text, in_sheet=in_sheet)
    for name, values in columns.values.items():
        domain = {"effect": EFFECT, "weight": WEIGHT}[name]
        for line, value in zip(columns.lines, values, strict=True):
            if not domain.low <= value <= domain.high:
                raise domain.refusal(f"line {line}: the {name}", value)
    return Table(columns.values["effect"], columns.values.get("weight"))


def _from_workbook(data: bytes) -> Table:
    sheets = workbook.sheets(data)
    headed = [name for name, text in sheets.items() if find_header(numbered_lines(text))]
    candidates = headed or list(sheets)
    # A sheet of notes may have a heading "effect" too, so only sheets with numbers under it count.
    chosen = [name for name in candidates if _CELL_WITH_NUMBER.search(sheets[name])] or candidates
    if len(chosen) != 1:
        found = f"got {', '.join(map(repr, chosen))}. Save that one as a file of its own" if chosen else "all are empty"
        raise InputError(f"the effects must be on one sheet, headed 'effect' if there are others; {found}.")
    try:
        return _table(sheets[chosen[0]], in_sheet=True)
    except InputError as error:
        raise InputError(f"sheet {chosen[0]!r}, {error}") from None


def read_effects(path: str | Path) -> Table:
    """Read a distribution of mutational effects from a text file or an xlsx workbook.

    docs/files.md lists the forms that are understood. Anything that could be read in two ways raises `InputError`,
    which names the line.

    Parameters
    ----------
    path : str or Path
        A file with a column `effect` and optionally `weight`, or with a bare column of effects. The content decides
        the format, whatever the name. An effect is that of one gene copy, in units of the trait, of either sign.
        A weight is the relative chance that a new mutation has that effect.

    Returns
    -------
    Table
        The effects and their weights, for the `effects` of a `Model`.

    Examples
    --------
    >>> import tempfile
    >>> import pandas as pd
    >>> from polyadapt import read_effects
    >>> folder = tempfile.TemporaryDirectory()
    >>> pd.DataFrame({"effect": [0.5, 2.5], "weight": [3, 1]}).to_csv(f"{folder.name}/effects.csv")
    >>> table = read_effects(f"{folder.name}/effects.csv")
    >>> table.effects, round(table.mean, 6)
    ((0.5, 2.5), 1.0)
    >>> folder.cleanup()
    """
    with naming(path):
        data = read_bytes(path, MAX_BYTES)
        return _from_workbook(data) if workbook.is_workbook(data) else _table(decode(data).content)
