"""A variant's frequency must be that of the allele which has the effect."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import affixes, plain_name, says
from polyadapt.inputs.tables.numerals import is_missing
from polyadapt.inputs.tables.selection import Labels
from reference.model import InputError
from reference.model.errors import warn


class _Role(NamedTuple):
    words: str  # a pattern of the words by which a frequency's heading names the allele
    columns: tuple[str, ...]  # the plain names of the allele's own column


_ROLES = {
    "other": _Role(r"non ?effect\w*|other\w*|neaf?|oaf?", ("otherallele", "noneffectallele", "nea", "oa")),
    "effect": _Role(
        r"effect\w*|eaf?|tested|coded", ("effectallele", "ea", "testedallele", "codedallele", "causalallele")
    ),
    "minor": _Role(r"maf|minor\w*", ("minorallele", "minor")),
    "major": _Role(r"major\w*", ("majorallele", "major")),
    "first": _Role(r"(a|allele) 1|(af|fre?q) 1$", ("a1", "allele1")),
    "second": _Role(r"(a|allele) [02]|(af|fre?q) [02]$", ("a2", "allele2", "a0", "allele0")),
    "alternative": _Role(r"alt\w*|aaf", ("alt", "altallele", "alternateallele", "alternativeallele")),
    "reference": _Role(r"ref\w*(?! panel)", ("ref", "refallele", "referenceallele")),
    "risk": _Role(r"risk|raf", ("riskallele",)),
    "derived": _Role(r"derived|daf", ("derived", "derivedallele")),
    "ancestral": _Role(r"anc(estral)?", ("ancestral", "ancestralallele")),
}
ALLELE_WORDS = "|".join(role.words for role in _ROLES.values())
_PAIRS = ("minor", "major"), ("first", "second"), ("alternative", "reference"), ("derived", "ancestral")
_OPPOSITES = dict(_PAIRS) | {other: one for one, other in _PAIRS}
_Affixes = tuple[str, str]  # the prefix and the suffix that a set of columns share
_NO_AFFIXES = ("", "")
_HARMONISED = ("hm", "")  # Columns with this prefix may be about the other allele than the plain ones.
_SAIGE = "afallele2"  # In the tables that have this frequency, the second allele has the effect.


def _letters(labels: Labels, place: int) -> NDArray[np.object_]:
    return np.array(["" if is_missing(cell) else cell.strip().upper() for cell in labels[place]], object)


def _role_named_by(heading: str) -> str:
    for name, role in _ROLES.items():
        if says(heading, role.words):
            return name
    return "effect"


def _affixes_of(header: Header, column: str) -> _Affixes:
    return affixes(header.heading(column), header.request.columns[column].names)


class SameAllele:
    """Where the table names both alleles, each row is checked. Otherwise the headings must leave no doubt."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._names = [plain_name(name) for name in header.names]
        self._heading = header.heading("frequency")
        self._role = _role_named_by(self._heading)
        effect_affixes = _affixes_of(header, "effect")
        frequency_affixes = _affixes_of(header, "frequency")
        self._effect_allele, self._is_certain = self._find_effect_allele(effect_affixes)
        # In a VCF, AF is the frequency of the alternative allele.
        if plain_name(self._heading) == "af" and self._column("alternative") is not None:
            self._role = "alternative"
            self._is_certain = False
        # The counted allele is the one whose frequency is given.
        self._counted_allele = self._column(self._role, frequency_affixes)
        is_harmonised = _HARMONISED in (effect_affixes, frequency_affixes)
        self._is_of_another_set = effect_affixes != frequency_affixes and (
            is_harmonised or self._has_own_effects(frequency_affixes)
        )
        self.places = self._places_to_compare(frequency_affixes)
        self._differing: list[NDArray[np.bool_]] = []
        self._unclear: list[NDArray[np.bool_]] = []

    def _column(self, role: str, shared: _Affixes = _NO_AFFIXES) -> int | None:
        """The place of that allele among the columns which share a prefix or suffix, or else among the plain ones."""
        for prefix, suffix in (shared, _NO_AFFIXES):
            for name in _ROLES[role].columns:
                if prefix + name + suffix in self._names:
                    return self._names.index(prefix + name + suffix)
        return None

    def _has_own_effects(self, shared: _Affixes) -> bool:
        prefix, suffix = shared
        return any(prefix + name + suffix in self._names for name in self._header.request.columns["effect"].names)

    def _find_effect_allele(self, shared: _Affixes) -> tuple[int | None, bool]:
        """The place of its column, and whether that is certain rather than usual."""
        named = self._column("effect", shared)
        if named is not None:
            return named, True
        if _SAIGE in self._names:
            return self._column("second", shared), True
        first = self._column("first", shared)
        alternative = self._column("alternative", shared)
        if first is None:
            return alternative, False
        return first, alternative is not None  # PLINK 2 gives the tested allele as A1, beside REF and ALT.

    def _places_to_compare(self, shared: _Affixes) -> list[int]:
        """The columns of the effect allele, of the counted allele and of any opposite, if the first two differ."""
        if self._effect_allele is None or self._counted_allele is None or self._effect_allele == self._counted_allele:
            return []
        places = [self._effect_allele, self._counted_allele]
        if self._role in _OPPOSITES:
            opposite = self._column(_OPPOSITES[self._role], shared)
            if opposite is not None:
                places.append(opposite)
        return places

    def add(self, labels: Labels) -> None:
        if not self.places:
            return
        with_effect, counted, *opposite = (_letters(labels, place) for place in self.places)
        # One minus the frequency is that of the effect allele only if the site has just these two alleles.
        is_biallelic = np.array([bool(allele) and "," not in allele for allele in counted], bool)
        is_biallelic &= with_effect != ""
        if opposite:
            is_biallelic &= with_effect == opposite[0]
        differing = with_effect != counted
        self._differing.append(differing)
        self._unclear.append(differing & ~is_biallelic)

    def _warn_unless_headings_agree(self) -> None:
        is_usual = (
            self._role in ("effect", "first")
            or plain_name(self._heading) == _SAIGE
            or (self._role == "alternative" and self._effect_allele is None)
        )
        is_same_column = self._counted_allele is not None and self._counted_allele == self._effect_allele
        if not (is_usual or is_same_column):
            warn(f"{self._heading!r} is the {self._role} allele's, which need not be the one with the effect.")
        elif self._is_of_another_set:
            effect_heading = self._header.heading("effect")
            warn(f"{self._heading!r} goes with another column than {effect_heading!r}, and may be another allele's.")

    def finish(self, columns: Columns) -> Columns:
        if not self.places:
            self._warn_unless_headings_agree()
            return columns
        differing = np.concatenate(self._differing)
        unclear = np.concatenate(self._unclear)
        if not differing.any():
            return columns
        with_effect, counted = (self._header.names[place] for place in self.places[:2])
        mismatch = f"{self._heading!r} is the frequency of {counted!r}, which is not the allele in {with_effect!r}"
        # Two sets of columns may be written for different strands, so their letters cannot tell which allele is which.
        if self._is_of_another_set or (self._is_certain and unclear.any()):
            faulty = unclear if unclear.any() else differing
            line = columns.lines[faulty.argmax()]
            raise InputError(f"line {line}: {mismatch}. Give the frequency of the allele that has the effect.")
        where = f"in {differing.sum():,} of the rows, first in line {columns.lines[differing.argmax()]}"
        if not self._is_certain:
            warn(f"{mismatch} {where}. If that allele has the effect, the frequency is wrong.")
            return columns
        warn(f"{mismatch} {where}. There the frequency is taken as 1 minus it.")
        frequencies = columns.values["frequency"]
        # A frequency that is out of range stays, so that its refusal shows the number in the file.
        flipped = differing & (frequencies >= 0) & (frequencies <= 1)
        # Rounding removes the error of the subtraction, so that 1 − 0.9 is 0.1.
        frequencies[flipped] = np.round(1 - frequencies[flipped], 15)
        return columns
