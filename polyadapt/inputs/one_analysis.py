"""Columns that say which analysis a row is from. Effects must be those of one copy, and on one trait."""

import collections
import re
from collections.abc import Iterable

from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import plain_name
from polyadapt.inputs.tables.numerals import is_missing, is_number, number_in
from polyadapt.inputs.tables.request import Condition
from polyadapt.inputs.tables.selection import (
    MAX_LABEL_LENGTH,
    MAX_LABELS_SHOWN,
    Labels,
    chosen_by_label,
    some_of,
    where_flag,
)
from reference.model import InputError
from reference.model.errors import warn

# Traits that share no variant repeat none, so only a heading can tell that they are stacked.
_OF_TRAITS = ("traitid", "trait", "traitname", "pgsid", "scoreid")
# A list of new mutations may describe each under such a heading, so these count only in other tables.
_OF_ANALYSES = r"test|pheno(type|code)?(id)?|(disease|mapped)?traits?|exposure|outcome|tissue"
_FLAGS_OF_SCORES = ("isdominant", "isrecessive", "isinteraction", "isdiplotype")
# These are the labels of PLINK, regenie and scoring files, and the same in words.
_ADDITIVE = re.compile(r"add(-condtl|-wgr-.*)?|(log.?)?additive( model)?", re.IGNORECASE)
_NOT_ADDITIVE = re.compile(
    r"(rec|dom|het|hetonly|hom|domdev|geno_2df)(-.*)?|add(x|-int|-ska).*"
    r"|(recessive|(over|co)?dominant|dominance|genotypic)( model)?",
    re.IGNORECASE,
)
_OF_ODDS_RATIOS = re.compile(r"ADD-WGR-(FIRTH|SPA|LOG)")  # Beside these, regenie's "Effect" is an odds ratio.


def _filled(labels: Iterable[str]) -> list[str]:
    return sorted({label.strip() for label in labels if not is_missing(label)})


def _tells_genetic_models(heading: str, labels: list[str]) -> bool:
    if plain_name(heading) in ("test", "effecttype") or any(map(_ADDITIVE.fullmatch, labels)):
        return True
    return bool(labels) and all(map(_NOT_ADDITIVE.fullmatch, labels))


def _is_true(flag: str) -> bool:
    """Any flag is true unless it is 0, or begins as "false" or "no" does."""
    return number_in(flag) != 0 and flag[0].casefold() not in "fn"


class Analyses:
    def __init__(self, header: Header) -> None:
        self._header = header
        chosen = chosen_by_label(header)
        names = {
            place: plain_name(name) for place, name in enumerate(header.names) if place not in header.used.values()
        }
        effect = plain_name(header.heading("effect"))
        self._is_own_table = effect in ("effect", "effects")
        of_traits = list(_OF_TRAITS)
        if "frequency" in header.used or not header.has_own_heading:
            of_traits.append(_OF_ANALYSES)
        if effect == "effectweight":
            of_traits.append("accession")
        self._traits = [
            place for place, name in names.items() if re.fullmatch("|".join(of_traits), name) and place not in chosen
        ]
        self._flags = [place for place, name in names.items() if name in _FLAGS_OF_SCORES]
        self._weight_types = []
        if effect == "effectweight":
            self._weight_types = [place for place, name in names.items() if name == "weighttype"]
        self._models = [
            place for place in names if _tells_genetic_models(header.names[place], _filled(header.first_cells(place)))
        ]
        self.places = [*self._traits, *self._flags, *self._weight_types, *self._models]
        self._seen = {place: collections.Counter[str]() for place in self.places}

    def add(self, labels: Labels) -> None:
        for place, seen in self._seen.items():
            seen.update(labels[place])

    def _not_of_one_copy(self, place: int) -> tuple[list[str], list[Condition]]:
        """The column's labels of such rows, and the conditions that would keep only the others."""
        name = self._header.names[place]
        kept = _filled(self._seen[place])
        everywhere = _filled([*kept, *self._header.first_cells(place)])
        additive = list(filter(_ADDITIVE.fullmatch, everywhere))
        is_of_tests = plain_name(name) == "test" and any(map(_NOT_ADDITIVE.fullmatch, everywhere))
        if additive or is_of_tests:
            # Beside its tests, PLINK lists the effects of covariates.
            non_additive = [label for label in kept if not _ADDITIVE.fullmatch(label)]
            return non_additive, [Condition(name, label, "=") for label in additive]
        if place in self._flags:
            non_additive = [label for label in kept if _is_true(label)]
        else:
            non_additive = [label for label in kept if _NOT_ADDITIVE.fullmatch(label)]
        has_others = len(non_additive) < len({label.strip() for label in self._seen[place]})
        if not has_others:
            return non_additive, []
        return non_additive, [Condition(name, label, "!=") for label in non_additive]

    def _may_be_classes(self, place: int, labels: list[str]) -> bool:
        """A word such as "recessive" may describe a mutation, whose effect is that of one copy all the same."""
        heading = plain_name(self._header.names[place])
        has_program_codes = place in self._models and any(label.isupper() for label in labels)
        if heading == "test" or has_program_codes:
            return False
        if self._is_own_table:
            return True
        return place not in self._flags and not re.search("model|test|effecttype", heading)

    def _check_one_copy(self) -> None:
        faults = []
        remedies: list[Condition] = []
        for place in (*self._flags, *self._models):
            name = self._header.names[place]
            non_additive, remedy = self._not_of_one_copy(place)
            if not non_additive:
                continue
            if self._may_be_classes(place, non_additive):
                is_deliberate = self._is_own_table and place in chosen_by_label(self._header)
                if not is_deliberate:
                    warn(f"{name!r} has {some_of(non_additive)}, but each effect is taken for one copy's.")
            else:
                rows = sum(count for label, count in self._seen[place].items() if label.strip() in non_additive)
                shown = " or ".join(label[:MAX_LABEL_LENGTH] for label in non_additive[:MAX_LABELS_SHOWN])
                faults.append(f"{name} = {shown} in {rows:,}")
                remedies += remedy
        if faults:
            remedy_text = f"Keep the others by {where_flag(remedies)}" if remedies else "Use an additive analysis"
            raise InputError(
                f"the effects are not those of one copy, as {' and '.join(faults)} of the rows. {remedy_text}."
            )

    def _check_one_trait(self, place: int) -> None:
        name = self._header.names[place]
        labels = _filled(self._seen[place])
        # In our own tables, a column "trait" of decimal numbers has the trait's values, and not its names.
        has_decimals = all(map(is_number, labels)) and not all(map(str.isdigit, labels))
        has_trait_values = has_decimals and plain_name(name) == "trait" and self._header.has_own_heading
        if len(labels) > 1 and not has_trait_values:
            raise InputError(
                f"the column {name!r} tells {len(labels):,} traits, scores or tests apart: {some_of(labels)}. "
                f"Choose one, as by {where_flag([Condition(name, labels[0], '=')])}."
            )

    def finish(self, columns: Columns) -> Columns:
        """Any types of weights that the rows declare join the titles, as if they were metadata."""
        self._check_one_copy()
        for place in self._traits:
            self._check_one_trait(place)
        declared = [f"weight_type={label}" for place in self._weight_types for label in _filled(self._seen[place])]
        if self._is_own_table:
            tests = [label for place in self._models for label in self._seen[place]]
            declared += [f"{label} gives odds ratios" for label in filter(_OF_ODDS_RATIOS.match, tests)]
        return columns._replace(titles=(*columns.titles, *declared))
