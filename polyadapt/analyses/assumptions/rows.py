"""The rows of `assumptions`: the version of the model that each has, and the row that it is compared with.

One rule makes them. A part of the model is added to each row that brings something new for it to act on: to the
paper's model for the favoured mutations, to the row with both signs for the others, and to the row with standing
variation for that. The first of these takes the part's own name, and a later one says what else it has.
"""

from dataclasses import replace
from typing import NamedTuple

from polyadapt.analyses.assumptions.simpler_models import FREE, Part, papers_version, with_parts
from polyadapt.results import assumption_names as names
from reference.model import Model
from reference.model.targets import signs_of_class, signs_of_mutations


class Row(NamedTuple):
    version: Model
    compared_with: str
    is_in_model: bool = True


class _Table:
    """The rows so far. `usual` is the first one in which anything happens, and the yardstick of most others."""

    def __init__(self, model: Model, selection: float) -> None:
        self.model, self.paper = model, papers_version(model, selection)
        self.has_other_mutations = not signs_of_mutations(model) <= {1}
        self.parts: dict[str, set[Part]] = {names.PAPER: set()}
        self.usual = names.PAPER
        if not self.paper.theta and model.variants:
            self.usual = names.STANDING
            self.parts[self.usual] = {Part.VARIANTS}
        elif not self.paper.theta and self.has_other_mutations:
            self.usual = names.SIGNS
            self.parts[self.usual] = {Part.SIGNS}
        self.rows = {name: Row(self.paper, self.usual) for name in (names.APPROXIMATION, names.PAPER)}
        self.further_rows: dict[str, Row] = {}

    def _version(self, name: str) -> Model:
        return with_parts(self.paper, self.model, self.parts[name])

    def add(self, name: str, parts: set[Part], is_in_model: bool, acts_on: dict[str, bool]) -> str:
        """Add `parts` to each row that they act on, or else to the usual one. Returns the name of the last new row."""
        if not is_in_model:
            self.rows[name] = Row(self._version(self.usual), self.usual, is_in_model=False)
            return name
        first, *others = [base for base, acts in acts_on.items() if acts] or [self.usual]
        if name != self.usual:
            self.parts[name] = self.parts[first] | parts
        self.rows[name] = Row(self._version(name), first)
        latest = name
        for base in others:
            latest = f"{name} and {'both signs' if base == names.SIGNS else 'standing variation'}"
            self.parts[latest] = self.parts[base] | parts
            self.further_rows[latest] = Row(self._version(latest), base)
        return latest


def _dominance_by_row(table: _Table) -> dict[str, bool]:
    model = table.model
    classes = [signs_of_class(part) for part in model.components if model.theta and part.dominance != 0.5]
    return {
        names.PAPER: table.paper.theta > 0 and any(1 in signs for signs in classes),
        names.STANDING: model.variants is not None and model.dominance != 0.5,
        names.SIGNS: any(-1 in signs for signs in classes),
    }


def _history_by_row(table: _Table, with_all_standing: str) -> dict[str, bool]:
    """Selection that reverses favours the other mutations, and earlier sizes shape only the standing variation."""
    model = table.model
    starts = model.history.generations if model.history else ()
    present = [0, *(start for start in starts if start > 0)]
    constant = model.population_size, model.selection
    changes = any((model.size_in(start), model.selection_in(start)) != constant for start in present)
    reverses = any(model.selection_in(start) < 0 for start in present)
    has_past = any(model.size_in(start) != model.population_size for start in starts if start < 0)
    acts_on = {table.usual: changes}
    if reverses and -1 in signs_of_mutations(model):
        acts_on[names.SIGNS] = True
    if has_past and model.standing and model.theta:
        acts_on[with_all_standing] = True
    return acts_on


def rows_of_model(model: Model, selection: float) -> dict[str, Row]:
    """For a model whose trait is selected upwards. Only rows without a genome are yardsticks."""
    table = _Table(model, selection)
    usual = table.usual
    table.add(names.SIGNS, {Part.SIGNS}, table.has_other_mutations, {})

    stands = model.standing is not None
    acts_on = {usual: model.variants is not None or (stands and table.paper.theta > 0)}
    acts_on[names.SIGNS] = stands and table.has_other_mutations
    with_all_standing = table.add(names.STANDING, {Part.STANDING, Part.VARIANTS}, model.starts_with_variation, acts_on)

    has_dominance = any(value != 0.5 for value in (model.dominance, *(part.dominance for part in model.components)))
    table.add(names.DOMINANCE, {Part.DOMINANCE}, has_dominance, _dominance_by_row(table))
    table.add(names.HISTORY, {Part.HISTORY}, model.history is not None, _history_by_row(table, with_all_standing))
    # A burn-in is the linkage of the standing variation.
    table.add(names.LINKAGE, {Part.LINKAGE}, True, {usual: True, with_all_standing: model.burn_in > 0})
    table.add(names.FITNESS, {Part.FITNESS}, model.fitness is not None or model.environmental_variance > 0, {})

    order = names.SIGNS, names.DOMINANCE, names.STANDING, names.HISTORY, names.LINKAGE, names.FITNESS
    rows = {name: table.rows[name] for name in (names.APPROXIMATION, names.PAPER, *order)} | table.further_rows
    if not model.fitness:
        rows[names.ALL_BUT_LINKAGE] = Row(model.with_independent_sites(), usual)
    rows[names.ALL] = Row(model if model.genome else replace(model, genome=FREE), usual)
    return rows
