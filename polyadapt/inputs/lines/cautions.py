"""Saying how a table of lines was understood, and warning where it may mean something else."""

import pandas as pd

from polyadapt.inputs.lines.headings import LINE_HEADINGS, NOTES, OF_ASSAYS, STATISTIC
from polyadapt.inputs.lines.layouts import Choices, Layout, are_assays, other_columns
from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.headings import plain_name, says
from polyadapt.inputs.tables.numerals import is_missing, is_number
from polyadapt.inputs.tables.request import LOG, flag_and_key
from polyadapt.inputs.tables.selection import chosen_by_label, some_of
from polyadapt.support.words import counted
from reference.model.errors import warn

_CONTROL = r"controls?|ctrl|unselected|ancestors?"


def _headings(layout: Layout, places: list[int]) -> str:
    return some_of([layout.header.names[place] or f"column {place + 1}" for place in places])


def _taken(layout: Layout) -> list[int]:
    places = [*layout.labels, *layout.values, *layout.errors]
    return [layout.header.key_place, *places] if layout.has_generations else places


def _warn_of_column(heading: str, cells: pd.Series, table: pd.DataFrame) -> None:
    """The `cells` are those beside the measurements of `table`."""
    labels = sorted({cell for cell in cells if not is_missing(cell)})
    # Numbers that hardly repeat are measurements, and labels that follow the generations are other names for those.
    if not 1 < len(labels) <= len(cells) / 2 or (cells.groupby(table["generation"]).nunique() == 1).all():
        return
    splits_assays = (cells.groupby([table["line"], table["generation"]]).nunique() > 1).any()
    if splits_assays and not all(is_number(label) and not label.isdigit() for label in labels):
        warn(
            f"rows that differ in {heading!r} ({some_of(labels)}) are taken for repeated assays of one line. If they "
            f"are different populations, add that column by {flag_and_key('line_column')}, or choose rows by "
            f"{flag_and_key('where')}."
        )
    groups_lines = (cells.groupby(table["line"]).nunique() == 1).all() and len(labels) < table["line"].nunique()
    if groups_lines and plain_name(heading) not in LINE_HEADINGS[-1]:
        warn(
            f"the lines differ in {heading!r} ({some_of(labels)}), but are all taken for replicates of one model. "
            f"If they are not, choose some by {flag_and_key('where')}."
        )


def warn_of_pooled_groups(layout: Layout, columns: Columns, table: pd.DataFrame) -> None:
    header = columns.header
    assert header is not None
    shift = max(len(header.names) - len(layout.header.names), 0)
    taken = {*header.used.values(), *(place + shift for place in layout.labels), *chosen_by_label(header)}
    for place, heading in enumerate(header.names):
        is_harmless = any(words.fullmatch(plain_name(heading)) for words in (STATISTIC, NOTES, OF_ASSAYS))
        if place not in taken and not is_harmless:
            by_row = dict(zip(columns.lines.tolist(), columns.labels[place], strict=True))
            _warn_of_column(heading, table["row"].map(by_row), table)
    is_side_by_side = layout.has_generations and layout.labels and len(layout.values) > 1
    if is_side_by_side and not are_assays(layout.header, layout.values):
        warn(
            f"the columns {_headings(layout, layout.values)} are taken for repeated assays of the line that "
            f"{_headings(layout, layout.labels)} names. If each is a population, give each a row of its own."
        )
    names = list(table["line"].unique())
    controls = [name for name in names if says(name, _CONTROL)]
    if 0 < len(controls) < len(names):
        warn(f"{some_of(controls)} would be fitted as a replicate of the other lines. Leave it out if it is none.")
    by_spelling = pd.Series(names).groupby(["".join(name.casefold().split()) for name in names]).agg(list)
    for spellings in by_spelling[by_spelling.map(len) > 1]:
        warn(f"{some_of(spellings)} are taken for different lines. If they are one, spell them alike.")


def warn_of_columns_left_out(layout: Layout, choices: Choices) -> None:
    """In a wide table, a column with numbers that was not taken may be a line or a generation."""
    if choices.means or (layout.has_generations and layout.labels):
        return
    for place in other_columns(layout.header, choices, _taken(layout)):
        if any(map(is_number, layout.header.first_cells(place))):
            warn(
                f"the column {layout.header.names[place]!r} has numbers, but is left out. If it holds values, correct "
                f"its cells or its heading. Or choose the columns by {flag_and_key('mean_column')}."
            )


def tell_what_was_read(layout: Layout, choices: Choices, table: pd.DataFrame) -> None:
    first, last = table["generation"].min(), table["generation"].max()
    message = (
        f"read {counted(len(table), 'value')} of {counted(table['line'].nunique(), 'line')} in generations "
        f"{first:,.0f} to {last:,.0f}, from {_headings(layout, layout.values)}"
    )
    if layout.labels:
        message += f", by {_headings(layout, layout.labels)}"
    if layout.errors:
        message += f", with standard errors from {_headings(layout, layout.errors)}"
    if choices.conditions:
        message += ", in the rows that meet the conditions"
    if repeats := table.duplicated(["line", "generation"]).sum():
        message += f"; {repeats:,} repeat an assay"
    if unused := [place for place in range(len(layout.header.names)) if place not in _taken(layout)]:
        message += f"; not used: {_headings(layout, unused)}"
    LOG.info(message)
