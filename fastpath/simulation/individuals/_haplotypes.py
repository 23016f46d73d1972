"""Haplotypes as bits. A live site has any free *slot*, which is the bit slot % 64 of rows[slot // 64, haplotype].

A diploid's two haplotypes lie side by side.
"""

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_borrowing
from fastpath._runtime.words import count_ones, pick_from_pairs, prefetch
from fastpath.simulation._streams import State, Words, fill_uniform
from fastpath.simulation.individuals._parents import STRIP, Places

ONE, NONE = np.uint64(1), np.uint64(0)
_BYTE, _EVERY_BYTE = np.uint64(255), np.uint64(0x0101010101010101)
# With at most this many distinct effects, counting the bits of each is faster than looking up every byte.
_FEW_EFFECTS = 3
_WORDS_PER_SUM = 224  # This is the greatest multiple of 32 that a byte can count to, so the sums vectorise evenly.


@jit_borrowing
def fetch(words: Words) -> None:
    """Bring the words into the processor's cache in order, which is much quicker than as random parents need them."""
    for line in range(0, len(words), 8):
        prefetch(words, line)


@jit_borrowing
def recombine(old: Words, parents: Places, ploidy: int, new: Words) -> None:
    """For one word of sites, turn each gamete's mask in `new` into the gamete."""
    if ploidy == 2:
        side_by_side = len(new) - len(new) % 4
        for gamete in range(0, side_by_side, 4):
            pick_from_pairs(new, gamete, old, parents)
        for gamete in range(side_by_side, len(new)):
            parent = np.uint64(2) * parents[gamete]
            first = old[parent]
            new[gamete] = first ^ ((first ^ old[parent + ONE]) & new[gamete])
    else:
        for gamete in range(len(new)):
            first = old[parents[2 * gamete]]
            new[gamete] = first ^ ((first ^ old[parents[2 * gamete + 1]]) & new[gamete])


@jit_borrowing
def copy_parents(old: Words, parents: Places, ploidy: int, new: Words) -> None:
    for one in range(len(new) // ploidy):
        for haplotype in range(ploidy):
            new[ploidy * one + haplotype] = old[ploidy * parents[one] + haplotype]


@jit_borrowing
def present_and_fixed(words: Words) -> tuple[np.uint64, np.uint64]:
    """The bits that any haplotype has, and those that all have. The latter are cleared, to free their slots."""
    present, fixed = NONE, ~NONE
    for haplotype in range(len(words)):
        present |= words[haplotype]
        fixed &= words[haplotype]
    if fixed:
        for haplotype in range(len(words)):
            words[haplotype] &= ~fixed
    return present, fixed


@jit
def scatter(generator: np.random.Generator, state: State, words: Words, bit: np.uint64, copies: int) -> None:
    """Give a free bit to so many haplotypes, chosen at random: by trial if they are few, and else in one pass."""
    left = copies
    if 6 * copies < len(words):
        while left:
            haplotype = int(generator.random() * len(words))
            is_new_carrier = (words[haplotype] & bit) == NONE
            words[haplotype] |= bit
            left -= int(is_new_carrier)
        return
    uniforms = np.empty(STRIP)
    for start in range(0, len(words), STRIP):
        strip = words[start : start + STRIP]
        fill_uniform(state, uniforms, len(strip))
        for haplotype in range(len(strip)):
            is_chosen = int(uniforms[haplotype] * (len(words) - start - haplotype)) < left
            # A branch on this random choice would often be mispredicted.
            strip[haplotype] |= bit if is_chosen else NONE
            left -= int(is_chosen)


@jit
def count_copies(words: Words, copies: Counts) -> None:
    """Fill the copies of each of the 64 bits. The eight bytes of a word count side by side, each up to 255."""
    copies[:] = 0
    for start in range(0, len(words), _WORDS_PER_SUM):
        strip = words[start : start + _WORDS_PER_SUM]
        for bit in range(8):
            sums = NONE
            for haplotype in range(len(strip)):
                sums += (strip[haplotype] >> np.uint64(bit)) & _EVERY_BYTE
            for byte in range(8):
                copies[8 * byte + bit] += np.int64((sums >> np.uint64(8 * byte)) & _BYTE)


@jit_borrowing
def _add_by_counting(words: Words, mask: np.uint64, first: float, second: float, values: Array) -> None:
    if len(words) == len(values):
        for one in range(len(values)):
            values[one] += first * count_ones(words[one] & mask)
    else:
        for one in range(len(values)):
            a, b = words[2 * one] & mask, words[2 * one + 1] & mask
            values[one] += first * count_ones(a | b) + second * count_ones(a & b)


@jit_borrowing
def _looked_up(tables: Array, copy: int, word: np.uint64, is_short: bool) -> float:
    value = tables[copy, 0, word & _BYTE] + tables[copy, 1, (word >> np.uint64(8)) & _BYTE]
    value += tables[copy, 2, (word >> np.uint64(16)) & _BYTE] + tables[copy, 3, (word >> np.uint64(24)) & _BYTE]
    if not is_short:
        value += tables[copy, 4, (word >> np.uint64(32)) & _BYTE] + tables[copy, 5, (word >> np.uint64(40)) & _BYTE]
        value += tables[copy, 6, (word >> np.uint64(48)) & _BYTE] + tables[copy, 7, word >> np.uint64(56)]
    return value


@jit_borrowing
def _add_by_tables(words: Words, in_use: np.uint64, by_slot: Array, tables: Array, values: Array) -> None:
    is_short = (in_use >> np.uint64(32)) == NONE
    ploidy = len(words) // len(values)
    for copy in range(ploidy):
        for byte in range(4 if is_short else 8):
            table = tables[copy, byte]
            table[0] = 0
            for bit in range(8):
                for lower in range(1 << bit):
                    table[np.uint64((1 << bit) + lower)] = table[lower] + by_slot[8 * byte + bit, copy]
    if ploidy == 1:
        for one in range(len(values)):
            values[one] += _looked_up(tables, 0, words[one], is_short)
    else:
        for one in range(len(values)):
            a, b = words[2 * one], words[2 * one + 1]
            values[one] += _looked_up(tables, 0, a | b, is_short) + _looked_up(tables, 1, a & b, is_short)


@jit
def add_values(words: Words, in_use: np.uint64, by_slot: Array, tables: Array, values: Array) -> None:
    """Add one word of sites to each individual's value. `by_slot` has what a first and a second copy add."""
    # Slots whose copies add the same are of one kind. Each kind has a mask of its slots, and one of them as an example.
    masks = np.zeros(_FEW_EFFECTS + 1, np.uint64)
    examples = np.empty(_FEW_EFFECTS + 1, np.int64)
    kinds = 0
    for slot in range(64):
        bit = ONE << np.uint64(slot)
        if (in_use & bit) != NONE and kinds <= _FEW_EFFECTS:
            kind = 0
            while kind < kinds:
                example = examples[kind]
                if by_slot[example, 0] == by_slot[slot, 0] and by_slot[example, 1] == by_slot[slot, 1]:
                    break
                kind += 1
            masks[kind] |= bit
            examples[kind] = slot
            kinds = max(kinds, kind + 1)
    if kinds > _FEW_EFFECTS:
        _add_by_tables(words, in_use, by_slot, tables, values)
        return
    for kind in range(kinds):
        _add_by_counting(words, masks[kind], by_slot[examples[kind], 0], by_slot[examples[kind], 1], values)
