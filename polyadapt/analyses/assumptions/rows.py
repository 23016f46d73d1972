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
    """The rows so far. `baseline` is the first one in which anything happens, and most others are compared with it."""

    def __init__(self, model: Model, selection: float) -> None:
        self.model = model
        self.paper = papers_version(model, selection)
        self.has_other_mutations = any(sign != 1 for sign in signs_of_mutations(model))
        self.parts: dict[str, set[Part]] = {names.PAPER: set()}
        self.baseline = names.PAPER
        if not self.paper.theta and model.variants:
            self.baseline = names.STANDING
            self.parts[self.baseline] = {Part.VARIANTS}
        elif not self.paper.theta and self.has_other_mutations:
            self.baseline = names.SIGNS
            self.parts[self.baseline] = {Part.SIGNS}
        self.rows = {name: Row(self.paper, self.baseline) for name in (names.APPROXIMATION, names.PAPER)}
        self.further_rows: dict[str, Row] = {}

    def _version(self, name: str) -> Model:
        return with_parts(self.paper, self.model, self.parts[name])

    def add(self, name: str, parts: set[Part], *, is_in_model: bool, acts_on: dict[str, bool]) -> str:
        """Add `parts` to each row that they act on, or else to the baseline. Returns the name of the last new row."""
        if not is_in_model:
            self.rows[name] = Row(self._version(self.baseline), self.baseline, is_in_model=False)
            return name
        bases = [base for base, acts in acts_on.items() if acts]
        if not bases:
            bases = [self.baseline]
        first, *others = bases
        if name != self.baseline:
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
    signs_with_dominance: set[int] = set()
    if model.theta:
        for part in model.components:
            if part.dominance != 0.5:
                signs_with_dominance |= signs_of_class(part)
    return {
        names.PAPER: table.paper.theta > 0 and 1 in signs_with_dominance,
        names.STANDING: model.variants is not None and model.dominance != 0.5,
        names.SIGNS: -1 in signs_with_dominance,
    }


def _history_by_row(table: _Table, with_all_standing: str) -> dict[str, bool]:
    """Selection that reverses favours the other mutations, and earlier sizes shape only the standing variation."""
    model = table.model
    starts = model.history.generations if model.history else ()
    since_onset = [0, *(start for start in starts if start > 0)]
    at_onset = (model.population_size, model.selection)
    changes = any((model.size_in(start), model.selection_in(start)) != at_onset for start in since_onset)
    reverses = any(model.selection_in(start) < 0 for start in since_onset)
    has_past = any(model.size_in(start) != model.population_size for start in starts if start < 0)
    acts_on = {table.baseline: changes}
    if reverses and -1 in signs_of_mutations(model):
        acts_on[names.SIGNS] = True
    if has_past and model.standing and model.theta:
        acts_on[with_all_standing] = True
    return acts_on


def rows_of_model(model: Model, selection: float) -> dict[str, Row]:
    """For a model whose trait is selected upwards. No row is compared with one that has a genome."""
    table = _Table(model, selection)
    baseline = table.baseline
    table.add(names.SIGNS, {Part.SIGNS}, is_in_model=table.has_other_mutations, acts_on={})

    has_standing = model.standing is not None
    acts_on = {baseline: model.variants is not None or (has_standing and table.paper.theta > 0)}
    acts_on[names.SIGNS] = has_standing and table.has_other_mutations
    with_all_standing = table.add(
        names.STANDING, {Part.STANDING, Part.VARIANTS}, is_in_model=model.starts_with_variation, acts_on=acts_on
    )

    has_dominance = model.dominance != 0.5 or any(part.dominance != 0.5 for part in model.components)
    table.add(names.DOMINANCE, {Part.DOMINANCE}, is_in_model=has_dominance, acts_on=_dominance_by_row(table))

    acts_on = _history_by_row(table, with_all_standing)
    table.add(names.HISTORY, {Part.HISTORY}, is_in_model=model.history is not None, acts_on=acts_on)

    # Linkage acts on the standing variation only through a burn-in.
    acts_on = {baseline: True, with_all_standing: model.burn_in > 0}
    table.add(names.LINKAGE, {Part.LINKAGE}, is_in_model=True, acts_on=acts_on)

    has_other_fitness = model.fitness is not None or model.environmental_variance > 0
    table.add(names.FITNESS, {Part.FITNESS}, is_in_model=has_other_fitness, acts_on={})

    order = names.SIGNS, names.DOMINANCE, names.STANDING, names.HISTORY, names.LINKAGE, names.FITNESS
    rows = {name: table.rows[name] for name in (names.APPROXIMATION, names.PAPER, *order)} | table.further_rows
    if not model.fitness:
        rows[names.ALL_BUT_LINKAGE] = Row(model.with_independent_sites(), baseline)
    rows[names.ALL] = Row(model if model.genome else replace(model, genome=FREE), baseline)
    return rows
