"""Each variant appears once, by its id or by its place and alleles.

That catches stacked traits, tissues and tests, whatever their column is called.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import plain_name, says
from polyadapt.inputs.tables.numerals import MISSING, bounds, is_missing, is_number
from polyadapt.inputs.tables.request import Condition, listing
from polyadapt.inputs.tables.selection import Labels, mark_in, where_flag
from reference.model import InputError

# These match plain names.
ID = r"(hm)?(id|(lead|index)?(rs|snp|variant|var|marker)(id|name|number)?s?|siteid|predictor)"
CHROMOSOME = r"(hm)?(chr|chrom|chromosome?|contig|scaffold|lg|linkagegroup|seqnames)(name|id)?"
POSITION = r"(hm|chr|gen|basepair)?(pos|position|location|bp|ps|start)(b3[78]|hg19|hg38)?"
_ALLELE = r"(hm)?(a[012]|ref|alt|n?ea|oa|(effect|noneffect|other|ref|alt)?allele[012]?)"
# A list of new mutations may have several under one such name, but a list of known variants may not.
_NAME = r"qtl|qtn|name"
# Under any other heading, the cells themselves show what a column holds.
_LIKE_AN_ID = re.compile(r"rs[0-9]+|(chr)?([0-9]+|[XYZW])([:_][0-9]{3,}|[:_-][0-9]+([:_/-][ACGT]+)+)", re.IGNORECASE)
_LIKE_AN_ALLELE = re.compile(r"[ACGT]+(,[ACGT]+)*")
_GAPS = [hash(text.upper()) for text in (*MISSING, "-", "?", "novel")]
_BASES = [hash(letter) for letter in "ACGT"]
_ODD_MULTIPLIER = 0x5851F42D4C957F2D
Hashes = NDArray[np.int64]


def _hashes(cells: Sequence[str]) -> Hashes:
    """0 stands for a gap. Two of 20 million different texts share a hash with a chance of 1e-5."""
    if len(set(cells[:1000])) < 100 and len(distinct := list(set(cells))) < len(cells):
        # Chromosomes and alleles are few, so each is worked out once.
        by_cell = dict(zip(distinct, _hashes(distinct).tolist(), strict=True))
        return np.fromiter(map(by_cell.__getitem__, cells), np.int64, len(cells))
    texts = "\0".join(cells).upper().replace(" ", "").replace("CHR", "").split("\0")
    hashes = np.fromiter(map(hash, texts), np.int64, len(cells))
    return np.where(np.isin(hashes, _GAPS), 0, hashes)


def _joined(needed: Sequence[Hashes], optional: Hashes) -> Hashes:
    """One key for each row, which is 0 where a needed part is."""
    keys = optional
    for part in needed:
        keys = keys * _ODD_MULTIPLIER + part
    return np.where(np.all(needed, axis=0), keys, 0)


def _first_repeat(keys: Hashes) -> tuple[int, int] | None:
    ordered = keys[keys != 0]
    ordered.sort()
    if not len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        return None
    first, second = np.flatnonzero(keys == keys[np.isin(keys, repeated).argmax()])[:2]
    return int(first), int(second)


def _set_of(alleles: list[Hashes]) -> Hashes:
    """The same for either order and either strand, as another trait or study may report the other one."""
    total = np.zeros_like(alleles[0])
    for index, allele in enumerate(alleles):
        signed = allele.copy()
        for letter, complement in ("AT", "CG"):
            signed[allele == hash(complement)] = -hash(letter)
        for earlier in alleles[:index]:
            signed[allele == earlier] = 0
        total += signed
    return np.abs(total)


class Repeats:
    def __init__(self, header: Header) -> None:
        self._header = header
        self._unused = [place for place in range(len(header.names)) if place not in header.used.values()]
        self._alleles = [
            place for place in self._headed(_ALLELE) if not all(map(is_missing, header.first_cells(place)))
        ]
        if len(self._alleles) < 2:
            # A label such as "A" could pass for an allele, so cells count only where the headings name no pair.
            self._alleles = list(dict.fromkeys(self._alleles + self._with_cells(_LIKE_AN_ALLELE)))
        self._place = self._chromosome_and_position()
        self._mark = mark_in(header, self._place[1]) if self._place else "."
        self._id = self._ids()[:1]
        self.places = [*self._id, *self._place, *self._alleles] if self._id or self._place else []
        self._keys: dict[tuple[int, ...], list[Hashes]] = {}  # by the places that they are made of

    def _headed(self, pattern: str) -> list[int]:
        return [place for place in self._unused if re.fullmatch(pattern, plain_name(self._header.names[place]))]

    def _with_cells(self, pattern: re.Pattern[str]) -> list[int]:
        """The columns in which most cells match."""
        matches = {place: list(filter(pattern.fullmatch, self._header.first_cells(place))) for place in self._unused}
        return [place for place in self._unused if 2 * len(matches[place]) > len(self._header.first_rows)]

    def _chromosome_and_position(self) -> list[int]:
        """Many variants share a position on a genetic map, and many new mutations one without alleles."""
        positions = [place for place in self._headed(POSITION) if not says(self._header.names[place], "c m|cm|[km]bp?")]
        chromosomes = self._headed(CHROMOSOME)
        if chromosomes and positions and (self._alleles or "frequency" in self._header.used):
            return [chromosomes[0], positions[0]]
        return []

    def _ids(self) -> list[int]:
        """The likeliest comes first. A bare "id" may be a row's or a study's, so it is the last resort."""
        bare = self._headed("id")
        named = [place for place in self._headed(ID) if place not in bare]
        named.sort(key=lambda place: sum(map(is_missing, self._header.first_cells(place))))
        of_variants = self._headed(_NAME) if "frequency" in self._header.used else []
        return [*self._with_cells(_LIKE_AN_ID), *named, *bare, *of_variants]

    def _keys_by_place(self, labels: Labels, ids: Hashes, alleles: list[Hashes], both: Hashes) -> Hashes:
        chromosome, position = self._place
        bases = bounds(labels[position], self._mark)[1]
        # Programs write 0 or −9 for a variant that has no place.
        with np.errstate(invalid="ignore"):
            bases = np.where((bases > 0) & (bases % 1 == 0), bases, 0)
        needed = [_hashes(labels[chromosome]), bases.view(np.int64)]
        if len(alleles) < 2:
            return _joined(needed, alleles[0] if alleles else ids)
        # An insertion and a deletion at one place may have the same two alleles, in the other order.
        is_substitution = np.isin(alleles[0], _BASES) & np.isin(alleles[1], _BASES)
        return _joined(needed, both + np.where(is_substitution, 0, alleles[0]))

    def add(self, labels: Labels) -> None:
        if not self.places or not (rows := len(labels[self.places[0]])):
            return
        alleles, nothing = [_hashes(labels[place]) for place in self._alleles], np.zeros(rows, np.int64)
        ids = _hashes(labels[self._id[0]]) if self._id else nothing
        # The alleles of one site may share an id, which only both alleles of each row can show.
        both = _set_of(alleles) if len(alleles) > 1 else nothing
        if self._id:
            self._keys.setdefault(tuple(self._id), []).append(_joined([ids], both))
        if self._place:
            keys = self._keys_by_place(labels, ids, alleles, both)
            self._keys.setdefault((*self._place, *self._alleles), []).append(keys)

    def _remedy(self, lines: Sequence[int]) -> str:
        """A column of text in which the two rows differ may be what the table is stacked by."""
        rows, names = self._header.first_rows, self._header.names
        if not all(line in rows for line in lines):
            return "If the table stacks traits, tissues or tests, choose one by --where. Otherwise remove the repeats."
        for place, (one, other) in enumerate(zip(rows[lines[0]], rows[lines[1]], strict=False)):
            is_label = names[place] and place not in (*self.places, *self._ids()) and not is_number(one)
            # Choosing by a column of nearly unique values would keep a single variant.
            is_shared = len(set(self._header.first_cells(place))) <= max(len(rows) // 2, 3)
            if one != other and is_label and is_shared and not is_missing(one):
                flag = where_flag([Condition(names[place], one, "=")])
                return f"They differ in {names[place]!r}. Choose one of its values, as by {flag}."
        return "Remove the repeats, or choose among the rows by --where."

    def finish(self, columns: Columns) -> Columns:
        for places in list(self._keys):
            if repeat := _first_repeat(np.concatenate(self._keys.pop(places))):
                first, second = columns.lines[list(repeat)].tolist()
                raise InputError(
                    f"each variant may appear once; got one in both line {first} and line {second}, going by "
                    f"{listing(self._header.names[place] for place in places) or 'the names of the rows'}. "
                    f"{self._remedy([first, second])}"
                )
        return columns
