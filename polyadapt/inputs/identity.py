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
from polyadapt.inputs.tables.selection import Labels, decimal_mark_in, where_flag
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
    # Chromosomes and alleles are few, which the first cells show, so each is hashed only once.
    if len(set(cells[:1000])) < 100:
        distinct = list(set(cells))
        if len(distinct) < len(cells):
            by_cell = dict(zip(distinct, _hashes(distinct).tolist(), strict=True))
            return np.fromiter(map(by_cell.__getitem__, cells), np.int64, len(cells))
    # One long text is much quicker to normalise than many short ones.
    texts = "\0".join(cells).upper().replace(" ", "").replace("CHR", "").split("\0")
    hashes = np.fromiter(map(hash, texts), np.int64, len(cells))
    return np.where(np.isin(hashes, _GAPS), 0, hashes)


def _combined(needed: Sequence[Hashes], optional: Hashes) -> Hashes:
    """One key for each row. It is 0, a gap, if any of the `needed` parts is a gap."""
    keys = optional
    for part in needed:
        keys = keys * _ODD_MULTIPLIER + part
    return np.where(np.all(needed, axis=0), keys, 0)


def _first_repeat(keys: Hashes) -> tuple[int, int] | None:
    ordered = keys[keys != 0]
    ordered.sort()
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated) == 0:
        return None
    earliest_key = keys[np.isin(keys, repeated).argmax()]
    first, second = np.flatnonzero(keys == earliest_key)[:2]
    return int(first), int(second)


def _allele_set_keys(alleles: list[Hashes]) -> Hashes:
    """A key for each row's set of alleles.

    It is the same for either order and either strand, as another trait or study may report the other one.
    """
    total = np.zeros_like(alleles[0])
    for index, allele in enumerate(alleles):
        # Complementary bases get opposite hashes, so that the other strand changes only the sign of the total.
        signed = allele.copy()
        for letter, complement in ("AT", "CG"):
            signed[allele == hash(complement)] = -hash(letter)
        # An allele that stands in two columns, such as ALT and A1, counts once.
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
        self._locus = self._chromosome_and_position()
        self._mark = decimal_mark_in(header, self._locus[1]) if self._locus else "."
        self._id = self._ids()[:1]
        self.places = []
        if self._id or self._locus:
            self.places = [*self._id, *self._locus, *self._alleles]
        self._keys: dict[tuple[int, ...], list[Hashes]] = {}  # by the places that they are made of

    def _headed(self, pattern: str) -> list[int]:
        return [place for place in self._unused if re.fullmatch(pattern, plain_name(self._header.names[place]))]

    def _with_cells(self, pattern: re.Pattern[str]) -> list[int]:
        """The columns in which most cells match."""
        places = []
        for place in self._unused:
            matches = list(filter(pattern.fullmatch, self._header.first_cells(place)))
            if len(matches) > len(self._header.first_rows) / 2:
                places.append(place)
        return places

    def _chromosome_and_position(self) -> list[int]:
        """The places of these two columns, if they tell variants apart.

        They do not if the position is a coarse one, in cM, kb or Mb, or if new mutations are listed without alleles.
        """
        positions = [place for place in self._headed(POSITION) if not says(self._header.names[place], "c m|cm|[km]bp?")]
        chromosomes = self._headed(CHROMOSOME)
        if chromosomes and positions and (self._alleles or "frequency" in self._header.used):
            return [chromosomes[0], positions[0]]
        return []

    def _ids(self) -> list[int]:
        """The columns that may hold ids, the likeliest first. A bare "id" may be a row's or a study's."""
        bare = self._headed("id")
        named = [place for place in self._headed(ID) if place not in bare]
        named.sort(key=lambda place: sum(map(is_missing, self._header.first_cells(place))))
        of_variants = self._headed(_NAME) if "frequency" in self._header.used else []
        return [*self._with_cells(_LIKE_AN_ID), *named, *bare, *of_variants]

    def _keys_by_locus(self, labels: Labels, ids: Hashes, alleles: list[Hashes], allele_sets: Hashes) -> Hashes:
        chromosome, position = self._locus
        _, base_pairs = bounds(labels[position], self._mark)
        # Programs write 0 or −9 for a variant that has no place.
        with np.errstate(invalid="ignore"):
            base_pairs = np.where((base_pairs > 0) & (base_pairs % 1 == 0), base_pairs, 0)
        needed = [_hashes(labels[chromosome]), base_pairs.view(np.int64)]
        if not alleles:
            return _combined(needed, ids)
        if len(alleles) == 1:
            return _combined(needed, alleles[0])
        # An insertion and a deletion at one place may have the same two alleles, in the other order.
        is_substitution = np.isin(alleles[0], _BASES) & np.isin(alleles[1], _BASES)
        return _combined(needed, allele_sets + np.where(is_substitution, 0, alleles[0]))

    def add(self, labels: Labels) -> None:
        rows = len(labels[self.places[0]]) if self.places else 0
        if rows == 0:
            return
        alleles = [_hashes(labels[place]) for place in self._alleles]
        gaps = np.zeros(rows, np.int64)
        ids = _hashes(labels[self._id[0]]) if self._id else gaps
        # The variants of a multi-allelic site may share an id, and are told apart only if each row has both alleles.
        allele_sets = _allele_set_keys(alleles) if len(alleles) > 1 else gaps
        if self._id:
            self._keys.setdefault(tuple(self._id), []).append(_combined([ids], allele_sets))
        if self._locus:
            keys = self._keys_by_locus(labels, ids, alleles, allele_sets)
            self._keys.setdefault((*self._locus, *self._alleles), []).append(keys)

    def _remedy(self, first_line: int, second_line: int) -> str:
        """A column of text in which the two rows differ may be what the table is stacked by."""
        rows = self._header.first_rows
        names = self._header.names
        if first_line not in rows or second_line not in rows:
            return "If the table stacks traits, tissues or tests, choose one by --where. Otherwise remove the repeats."
        for place, (one, other) in enumerate(zip(rows[first_line], rows[second_line], strict=False)):
            is_label = names[place] and place not in (*self.places, *self._ids()) and not is_number(one)
            # Choosing by a column of nearly unique values would keep a single variant.
            is_shared = len(set(self._header.first_cells(place))) <= max(len(rows) // 2, 3)
            if one != other and is_label and is_shared and not is_missing(one):
                flag = where_flag([Condition(names[place], one, "=")])
                return f"They differ in {names[place]!r}. Choose one of its values, as by {flag}."
        return "Remove the repeats, or choose among the rows by --where."

    def finish(self, columns: Columns) -> Columns:
        for places in list(self._keys):
            repeat = _first_repeat(np.concatenate(self._keys.pop(places)))
            if repeat:
                first, second = columns.lines[list(repeat)].tolist()
                compared = listing(self._header.names[place] for place in places) or "the names of the rows"
                raise InputError(
                    f"each variant may appear once; got one in both line {first} and line {second}, going by "
                    f"{compared}. {self._remedy(first, second)}"
                )
        return columns
