"""Which of two haplotypes each gamete takes at each site, for all gametes of a generation at once.

Poisson crossovers make the switches between neighbouring sites independent, with Haldane's chances. So each interval
draws one bit for every gamete, 64 to a word, and a running XOR along the map gives each site's choices. A transposition
then turns these rows of gametes into words of sites. No chance is rounded.
"""

import math
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_borrowing, jit_lanes
from fastpath._runtime.words import prefetch
from fastpath.simulation._streams import LANES, State, Words, fill_uniform, fill_words
from fastpath.simulation.individuals._parents import STRIP, Places

# A *plane* is one fair random bit for each gamete. Combining k planes gives any chance of k binary digits.
_MOST_PLANES = 10
# A single switch costs about as much as this many random words.
_WORDS_PER_SWITCH = 2.5
_CHUNK = 256  # Words of gametes are worked on this many at a time, so that they stay in the first-level cache.
_ONE, _NO_BITS, _ALL_BITS = np.uint64(1), np.uint64(0), np.uint64(2**64 - 1)
# Each row has a width in bits, the mask of every second run of that width, and the same for twice the width.
_SQUARES = tuple(
    (np.uint64(width), np.uint64((2**64 - 1) // (2**width + 1)), np.uint64((2**64 - 1) // (4**width + 1)))
    for width in (16, 4, 1)
)


class Meiosis(NamedTuple):
    state: State
    words: Words
    switches: Words
    choices: Words
    uniforms: Array
    bits: Places


@jit
def new_meiosis(state: State) -> Meiosis:
    words = np.empty(_MOST_PLANES * _CHUNK + LANES, np.uint64)
    switches, choices = np.zeros(_CHUNK, np.uint64), np.empty(_CHUNK, np.uint64)
    return Meiosis(state, words, switches, choices, np.empty(STRIP), np.empty(STRIP, np.uint32))


@jit_borrowing
def split_chance(chance: float) -> tuple[int, int, float]:
    """A chance as that of either of two events: one of numerator/2^planes, and a rare one of Poisson rate `rate`.

    The first costs one random word for each plane, and the second some work for each switch. The cheapest split is
    returned, as planes, numerator and rate.
    """
    planes, numerator = 0, 0
    rest = chance
    least_cost = math.inf
    for trial in range(_MOST_PLANES + 1):
        if trial >= least_cost:
            break
        denominator = 1 << trial
        whole = np.floor(chance * denominator)
        left = (chance * denominator - whole) / (denominator - whole)
        cost = trial + 64 * _WORDS_PER_SWITCH * left
        if cost < least_cost:
            planes, numerator = trial, int(whole)
            rest = left
            least_cost = cost
    return planes, numerator, -math.log1p(-rest)


@jit_borrowing
def _draw_planes(meiosis: Meiosis, planes: int, numerator: int, count: int) -> None:
    """Set each bit in `count` words of switches, which were all clear, with the chance numerator/2^planes."""
    words, switches = meiosis.words, meiosis.switches
    fill_words(meiosis.state, words, planes * count)
    # From the last binary digit of the chance to the first, OR with a fair bit adds a 1, and AND adds a 0.
    for plane in range(planes):
        start = np.uint64(plane * count)
        digit = _ALL_BITS if (numerator >> plane) & 1 else _NO_BITS
        for word in range(np.uint64(count)):
            fair = words[start + word]
            switches[word] = (switches[word] & fair) | (digit & (switches[word] | fair))


@jit_borrowing
def _set_random_bits(meiosis: Meiosis, number: int, count: int, used: int) -> int:
    """Set so many bits in `count` words of switches, each picked anew. Returns how many of `bits` are now `used`."""
    uniforms, bits, switches = meiosis.uniforms, meiosis.bits, meiosis.switches
    while number:
        if used == STRIP:
            fill_uniform(meiosis.state, uniforms, STRIP)
            for index in range(STRIP):
                bits[index] = np.int32(uniforms[index] * (64 * count))
            used = 0
        taken = min(number, STRIP - used)
        for index in range(np.uint64(used), np.uint64(used + taken)):
            bit = np.uint64(bits[index])
            switches[bit // np.uint64(64)] |= _ONE << (bit % np.uint64(64))
        used += taken
        number -= taken
    return used


@jit_lanes
def _swapped(low: np.uint64, high: np.uint64, distance: np.uint64, mask: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The two words, with the masked bits of `high` exchanged for those that lie `distance` further up in `low`."""
    moved = ((low >> distance) ^ high) & mask
    return low ^ (moved << distance), high ^ moved


@jit_lanes
def _transpose_quarters(block: Words, near: np.uint64, near_mask: np.uint64, far_mask: np.uint64) -> None:
    """Transpose four rows of four squares each, which are `near` bits wide."""
    length, far = len(block) // 4, near + near
    first, second, third, fourth = block, block[length:], block[2 * length :], block[3 * length :]
    for word in range(length):
        a, c = _swapped(first[word], third[word], far, far_mask)
        b, d = _swapped(second[word], fourth[word], far, far_mask)
        first[word], second[word] = _swapped(a, b, near, near_mask)
        third[word], fourth[word] = _swapped(c, d, near, near_mask)


@jit_borrowing
def _transpose(rows: Words, length: int) -> None:
    """In 64 rows of `length` words, exchange each bit's row with its place in the word."""
    # Squares of 16 by 16 bits are exchanged first, then those of 4 by 4 within each, and then single bits.
    for near, near_mask, far_mask in _SQUARES:
        size = 4 * np.int64(near) * length
        for start in range(0, 64 * length, size):
            _transpose_quarters(rows[start : start + size], near, near_mask, far_mask)


@jit
def fill_choices(
    generator: np.random.Generator, meiosis: Meiosis, slots: Counts, chances: Array, gametes: int, masks: Words
) -> None:
    """Draw where each gamete takes its second haplotype, into masks[slot // 64], for `turn_into_masks`.

    The `slots` are in the order of the map, and `chances` are those of a switch just before each. There must be room
    for a multiple of 64 gametes.
    """
    length = (gametes + 63) // 64
    switches, choices = meiosis.switches, meiosis.choices
    for start in range(0, length, _CHUNK):
        count = min(_CHUNK, length - start)
        choices[:] = 0
        used = STRIP  # All bits count as used, so the first use picks new ones for this many words.
        for index in range(len(slots)):
            planes, numerator, rate = split_chance(chances[index])
            row, place = slots[index] // 64, 64 * start + (slots[index] % 64) * count
            for line in range(0, count, 8):
                prefetch(masks, row * masks.shape[1] + place + line)
            _draw_planes(meiosis, planes, numerator, count)
            if rate:
                used = _set_random_bits(meiosis, generator.poisson(rate * 64 * count), count, used)
            for word in range(np.uint64(count)):
                choices[word] ^= switches[word]
                masks[np.uint64(row), np.uint64(place) + word] = choices[word]
                switches[word] = 0


@jit_borrowing
def turn_into_masks(choices: Words, gametes: int) -> None:
    """For one word of sites, set the bit slot % 64 of each gamete's own word if it takes its second haplotype there.

    The bits of slots that have no site are left as they fall.
    """
    length = (gametes + 63) // 64
    for start in range(0, length, _CHUNK):
        count = min(_CHUNK, length - start)
        _transpose(choices[64 * start : 64 * (start + count)], count)
