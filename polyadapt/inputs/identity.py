"""Each variant appears once, by its id or by its place and alleles.

That catches stacked traits, tissues and tests, whatever their column is called.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from polyadapt.inputs.columns import Columns
from polyadapt.inputs.header import Header
from polyadapt.inputs.headings import plain_name
from polyadapt.inputs.numerals import MISSING, bounds, is_missing, is_number
from polyadapt.inputs.request import Condition, listing
from polyadapt.inputs.selection import Labels, mark_in, where_flag
from reference.model import InputError

# These match plain names.
ID = r"(hm)?(id|(rs|snp|variant|var|marker)(id|name|number)?s?|siteid|predictor)"
CHROMOSOME = r"(hm)?(chr|chrom|chromosome|contig|scaffold)(name|id)?"
POSITION = r"(hm|chr|gen|basepair)?(pos|position|location|bp|ps)(b3[78]|hg19|hg38)?"
_ALLELE = r"(hm)?(a[012]|ref|alt|n?ea|oa|(effect|noneffect|other|ref|alt)?allele[012]?)"
# Under any other heading, the cells themselves show what a column holds.
_LIKE_AN_ID = re.compile(r"rs[0-9]+|(chr)?([0-9]+|[XYZW])[:_][0-9]{3,}([:_/][ACGT]+)*", re.IGNORECASE)
_LIKE_AN_ALLELE = re.compile(r"[ACGT]+(,[ACGT]+)*")
_GAPS = [hash(text.upper()) for text in MISSING]
_ODD_MULTIPLIER = 0x5851F42D4C957F2D
Hashes = NDArray[np.int64]


def _hashes(cells: Sequence[str]) -> Hashes:
    """0 stands for a gap. Two of 20 million different texts share a hash with a chance of 1e-5."""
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
    ordered = np.sort(keys[keys != 0])
    if not len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        return None
    first, second = np.flatnonzero(keys == keys[np.isin(keys, repeated).argmax()])[:2]
    return int(first), int(second)


class Repeats:
    def __init__(self, header: Header) -> None:
        self._header = header
        ids = self._columns(ID, _LIKE_AN_ID)
        self._id = sorted(ids, key=lambda place: sum(map(is_missing, header.first_cells(place))))[:1]
        self._alleles = self._columns(_ALLELE, _LIKE_AN_ALLELE)
        self._chromosome, self._position = self._columns(CHROMOSOME)[:1], self._columns(POSITION)[:1]
        # Without a chromosome, a position may be one within a gene, where many new mutations share it.
        if not self._position or not (self._chromosome or ("frequency" in header.used and not ids)):
            self._chromosome = self._position = []
        if not (self._id or self._position):
            self._alleles = []
        self._mark = mark_in(header, self._position[0]) if self._position else "."
        self.places = [*self._id, *self._chromosome, *self._position, *self._alleles]
        self._keys: dict[tuple[int, ...], list[Hashes]] = {}  # by the places that they are made of

    def _columns(self, heading: str, cell: re.Pattern[str] | None = None) -> list[int]:
        """The unused columns that have such a heading, or mostly such cells. Those with the heading come first."""
        header = self._header
        unused = [place for place in range(len(header.names)) if place not in header.used.values()]
        by_heading = [place for place in unused if re.fullmatch(heading, plain_name(header.names[place]))]
        if cell is None or (by_heading and heading == ID):
            return by_heading
        matches = {place: sum(map(bool, map(cell.fullmatch, header.first_cells(place)))) for place in unused}
        by_cells = [place for place in unused if 2 * matches[place] > len(header.first_rows)]
        # A label such as "A" or "C" could pass for an allele, so cells count only where the headings name no pair.
        return by_heading if len(by_heading) > 1 else list(dict.fromkeys(by_heading + by_cells))

    def _set_of_alleles(self, labels: Labels, rows: int) -> Hashes:
        """The same for any order of the alleles, as another trait may report the other one."""
        if not self._alleles:
            return np.zeros(rows, np.int64)
        ordered = np.sort([_hashes(labels[place]) for place in self._alleles], axis=0)
        ordered[1:][ordered[1:] == ordered[:-1]] = 0
        return ordered.sum(axis=0)

    def add(self, labels: Labels) -> None:
        if not self.places or not (rows := len(labels[self.places[0]])):
            return
        alleles, nothing = self._set_of_alleles(labels, rows), np.zeros(rows, np.int64)
        ids = _hashes(labels[self._id[0]]) if self._id else nothing
        if self._id:
            # The alleles of one site may share an id, which only both alleles of each row can show.
            keys = _joined([ids], alleles if len(self._alleles) > 1 else nothing)
            self._keys.setdefault(tuple(self._id), []).append(keys)
        if self._position:
            positions = np.nan_to_num(bounds(labels[self._position[0]], self._mark)[1]).view(np.int64)
            place = [*(_hashes(labels[one]) for one in self._chromosome), positions]
            keys = _joined(place, alleles if self._alleles else ids)
            self._keys.setdefault((*self._chromosome, *self._position, *self._alleles), []).append(keys)

    def _remedy(self, lines: Sequence[int]) -> str:
        """A column of text in which the two rows differ may be what the table is stacked by."""
        rows, names = self._header.first_rows, self._header.names
        if not all(line in rows for line in lines):
            return "If the table stacks traits, tissues or tests, choose one by --where. Otherwise remove the repeats."
        for place, (one, other) in enumerate(zip(rows[lines[0]], rows[lines[1]], strict=False)):
            if one != other and names[place] and place not in self.places and not (is_number(one) or is_missing(one)):
                flag = where_flag([Condition(names[place], one, "=")])
                return f"They differ in {names[place]!r}. Choose one of its values, as by {flag}."
        return "Remove the repeats, or choose among the rows by --where."

    def finish(self, columns: Columns) -> Columns:
        for places, blocks in self._keys.items():
            if repeat := _first_repeat(np.concatenate(blocks)):
                first, second = columns.lines[list(repeat)].tolist()
                raise InputError(
                    f"each variant may appear once; got one in both line {first} and line {second}, going by "
                    f"{listing(self._header.names[place] for place in places) or 'the names of the rows'}. "
                    f"{self._remedy([first, second])}"
                )
        return columns
