"""Columns that say which analysis a row is from. Effects must be those of one copy, and on one trait."""

import collections
import re
from collections.abc import Iterable

from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import plain_name
from polyadapt.inputs.tables.numerals import is_missing, is_number, number_in
from polyadapt.inputs.tables.request import Condition
from polyadapt.inputs.tables.selection import Labels, chosen_by_label, some_of, where_flag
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
    return number_in(flag) != 0 and flag[0].casefold() not in "fn"


class Analyses:
    def __init__(self, header: Header) -> None:
        self._header, chosen = header, chosen_by_label(header)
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
        self._weight_types = [
            place for place, name in names.items() if (name, effect) == ("weighttype", "effectweight")
        ]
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
        name, kept = self._header.names[place], _filled(self._seen[place])
        everywhere = _filled([*kept, *self._header.first_cells(place)])
        additive = list(filter(_ADDITIVE.fullmatch, everywhere))
        is_of_tests = plain_name(name) == "test" and any(map(_NOT_ADDITIVE.fullmatch, everywhere))
        if additive or is_of_tests:
            # Beside its tests, PLINK lists the effects of covariates.
            odd = [label for label in kept if not _ADDITIVE.fullmatch(label)]
            return odd, [Condition(name, label, "=") for label in additive]
        odd = list(filter(_is_true if place in self._flags else _NOT_ADDITIVE.fullmatch, kept))
        has_others = len(odd) < len({label.strip() for label in self._seen[place]})
        return odd, [Condition(name, label, "!=") for label in odd if has_others]

    def _may_be_classes(self, place: int, labels: list[str]) -> bool:
        """A word such as "recessive" may describe a mutation, whose effect is that of one copy all the same."""
        heading = plain_name(self._header.names[place])
        if heading == "test" or any(label.isupper() for label in labels if place in self._models):
            return False
        return self._is_own_table or not (place in self._flags or re.search("model|test|effecttype", heading))

    def _check_one_copy(self) -> None:
        faults, remedies = [], list[Condition]()
        for place in (*self._flags, *self._models):
            name, (odd, remedy) = self._header.names[place], self._not_of_one_copy(place)
            if odd and self._may_be_classes(place, odd):
                if not (self._is_own_table and place in chosen_by_label(self._header)):
                    doubt = f"{name!r} has {some_of(odd)}, but each effect is taken for one copy's."
                    warn(doubt)
            elif odd:
                rows = sum(count for label, count in self._seen[place].items() if label.strip() in odd)
                faults.append(f"{name} = {' or '.join(label[:60] for label in odd[:8])} in {rows:,}")
                remedies += remedy
        if faults:
            remedy_text = f"Keep the others by {where_flag(remedies)}" if remedies else "Use an additive analysis"
            raise InputError(
                f"the effects are not those of one copy, as {' and '.join(faults)} of the rows. {remedy_text}."
            )

    def _check_one_trait(self, place: int) -> None:
        name, labels = self._header.names[place], _filled(self._seen[place])
        # In our own tables, a column "trait" of decimal numbers has the trait's values, and not its names.
        has_values = all(map(is_number, labels)) and not all(map(str.isdigit, labels))
        if len(labels) > 1 and not (has_values and plain_name(name) == "trait" and self._header.has_own_heading):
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
