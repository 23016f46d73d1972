"""A variant's frequency must be that of the allele which has the effect."""

import numpy as np
from numpy.typing import NDArray

from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import affixes, plain_name, says
from polyadapt.inputs.tables.numerals import is_missing
from polyadapt.inputs.tables.selection import Labels
from reference.model import InputError
from reference.model.errors import warn

# By an allele's role: the words by which a frequency's heading names it, and the plain names of its own column.
_ROLES = {
    "other": (r"non ?effect\w*|other\w*|neaf?|oaf?", ("otherallele", "noneffectallele", "nea", "oa")),
    "effect": (r"effect\w*|eaf?|tested|coded", ("effectallele", "ea", "testedallele", "codedallele", "causalallele")),
    "minor": (r"maf|minor\w*", ("minorallele", "minor")),
    "major": (r"major\w*", ("majorallele", "major")),
    "first": (r"(a|allele) 1|(af|fre?q) 1$", ("a1", "allele1")),
    "second": (r"(a|allele) [02]|(af|fre?q) [02]$", ("a2", "allele2", "a0", "allele0")),
    "alternative": (r"alt\w*|aaf", ("alt", "altallele", "alternateallele", "alternativeallele")),
    "reference": (r"ref\w*(?! panel)", ("ref", "refallele", "referenceallele")),
    "risk": (r"risk|raf", ("riskallele",)),
    "derived": (r"derived|daf", ("derived", "derivedallele")),
    "ancestral": (r"anc(estral)?", ("ancestral", "ancestralallele")),
}
ALLELE_WORDS = "|".join(words for words, _ in _ROLES.values())
_PAIRS = ("minor", "major"), ("first", "second"), ("alternative", "reference"), ("derived", "ancestral")
_OPPOSITES = {one: other for pair in _PAIRS for one, other in (pair, pair[::-1])}
_HARMONISED = ("hm", "")  # Columns with this prefix may be about the other allele than the plain ones.
_SAIGE = "afallele2"  # In the tables that have this frequency, the second allele has the effect.


def _letters(labels: Labels, place: int) -> NDArray[np.object_]:
    return np.array(["" if is_missing(cell) else cell.strip().upper() for cell in labels[place]], object)


class SameAllele:
    """Where the table names both alleles, each row is checked. Otherwise the headings must leave no doubt."""

    def __init__(self, header: Header) -> None:
        self._header, self._names = header, [plain_name(name) for name in header.names]
        self._heading = header.heading("frequency")
        self._role = next((role for role, (words, _) in _ROLES.items() if says(self._heading, words)), "effect")
        of_effect, of_frequency = (
            affixes(header.heading(column), header.request.columns[column].names) for column in ("effect", "frequency")
        )
        self._with_effect, self._is_certain = self._effect_allele(of_effect)
        if plain_name(self._heading) == "af" and self._column("alternative") is not None:
            self._role, self._is_certain = "alternative", False  # That is what it means in a VCF.
        self._counted = self._column(self._role, of_frequency)
        self._opposite = self._column(_OPPOSITES[self._role], of_frequency) if self._role in _OPPOSITES else None
        is_harmonised = _HARMONISED in (of_effect, of_frequency)
        self._is_of_another_set = of_effect != of_frequency and (is_harmonised or self._has_own_effects(of_frequency))
        self.places = []
        if self._with_effect is not None and self._counted not in (None, self._with_effect):
            self.places = [place for place in (self._with_effect, self._counted, self._opposite) if place is not None]
        self._differing: list[NDArray[np.bool_]] = []
        self._unclear: list[NDArray[np.bool_]] = []

    def _column(self, role: str, group: tuple[str, str] = ("", "")) -> int | None:
        """The place of that allele among the columns which share a prefix or suffix, or else among the plain ones."""
        spellings = [before + name + after for before, after in (group, ("", "")) for name in _ROLES[role][1]]
        return next((self._names.index(name) for name in spellings if name in self._names), None)

    def _has_own_effects(self, group: tuple[str, str]) -> bool:
        return any(name.join(group) in self._names for name in self._header.request.columns["effect"].names)

    def _effect_allele(self, group: tuple[str, str]) -> tuple[int | None, bool]:
        """Its place, and whether that is certain rather than usual."""
        if (named := self._column("effect", group)) is not None:
            return named, True
        if _SAIGE in self._names:
            return self._column("second", group), True
        first, alternative = self._column("first", group), self._column("alternative", group)
        if first is None:
            return alternative, False
        return first, alternative is not None  # PLINK 2 gives the tested allele as A1, beside REF and ALT.

    def add(self, labels: Labels) -> None:
        if self.places:
            with_effect, counted, *opposite = (_letters(labels, place) for place in self.places)
            is_one_of_two = np.array([bool(allele) and "," not in allele for allele in counted], bool)
            is_one_of_two &= with_effect != ""
            if opposite:
                is_one_of_two &= with_effect == opposite[0]
            self._differing.append(with_effect != counted)
            self._unclear.append((with_effect != counted) & ~is_one_of_two)

    def _warn_unless_headings_agree(self) -> None:
        is_usual = self._role in ("effect", "first") or plain_name(self._heading) == _SAIGE
        is_usual |= self._role == "alternative" and self._with_effect is None
        is_same_column = self._counted is not None and self._counted == self._with_effect
        if not (is_usual or is_same_column):
            doubt = f"is the {self._role} allele's, which need not be the one with the effect"
            warn(f"{self._heading!r} {doubt}.")
        elif self._is_of_another_set:
            doubt = f"goes with another column than {self._header.heading('effect')!r}, and may be another allele's"
            warn(f"{self._heading!r} {doubt}.")

    def finish(self, columns: Columns) -> Columns:
        if not self.places:
            self._warn_unless_headings_agree()
            return columns
        differing, unclear = np.concatenate(self._differing), np.concatenate(self._unclear)
        if not differing.any():
            return columns
        with_effect, counted = (self._header.names[place] for place in self.places[:2])
        mismatch = f"{self._heading!r} is the frequency of {counted!r}, which is not the allele in {with_effect!r}"
        # Two sets of columns may be written for different strands, so their letters cannot tell which allele is which.
        if self._is_of_another_set or (self._is_certain and unclear.any()):
            line = columns.lines[(unclear if unclear.any() else differing).argmax()]
            raise InputError(f"line {line}: {mismatch}. Give the frequency of the allele that has the effect.")
        where = f"in {differing.sum():,} of the rows, first in line {columns.lines[differing.argmax()]}"
        if not self._is_certain:
            warn(f"{mismatch} {where}. If that allele has the effect, the frequency is wrong.")
            return columns
        warn(f"{mismatch} {where}. There the frequency is taken as 1 minus it.")
        frequencies = columns.values["frequency"]
        # One that is out of range stays, so that its refusal shows the number in the file.
        turned = differing & (frequencies >= 0) & (frequencies <= 1)
        frequencies[turned] = np.round(1 - frequencies[turned], 15)
        return columns
