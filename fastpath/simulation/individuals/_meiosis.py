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
from fastpath.simulation._streams import LANES, State, Words, fill_exponential, fill_words

# A *plane* is one fair random bit for each gamete. Combining k planes gives any chance of k binary digits.
_MOST_PLANES = 10
_LEAST_RATE = 1e-300  # A smaller rate would overflow the waiting times.
# A single switch costs about as much as this many random words.
_WORDS_PER_SWITCH = 6.0
_CHUNK = 256  # Words of gametes are worked on this many at a time, so that they stay in the first-level cache.
_ONE, _NO_BITS, _ALL_BITS = np.uint64(1), np.uint64(0), np.uint64(2**64 - 1)


class Meiosis(NamedTuple):
    state: State
    words: Words
    switches: Words
    choices: Words
    waits: Array


@jit
def new_meiosis(state: State) -> Meiosis:
    words = np.empty(_MOST_PLANES * _CHUNK + LANES, np.uint64)
    return Meiosis(state, words, np.empty(_CHUNK, np.uint64), np.empty(_CHUNK, np.uint64), np.empty(8 * LANES))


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
def _draw_switches(meiosis: Meiosis, planes: int, numerator: int, rate: float, count: int, used: int) -> int:
    """Fill `count` words of switches. `used` counts the waiting times that are spent, and is returned anew."""
    state, words, switches, _, waits = meiosis
    fill_words(state, words, planes * count)
    for word in range(count):
        switches[word] = 0
    # From the last binary digit of the chance to the first, OR with a fair bit adds a 1, and AND adds a 0.
    for plane in range(planes):
        start = np.uint64(plane * count)
        digit = _ALL_BITS if (numerator >> plane) & 1 else _NO_BITS
        for word in range(np.uint64(count)):
            fair = words[start + word]
            switches[word] = (switches[word] & fair) | (digit & (switches[word] | fair))
    if rate <= _LEAST_RATE:
        return used
    # The rare switches are a Poisson process along the bits.
    mean_wait = 1 / rate
    place, end = 0.0, 64.0 * count
    while True:
        if used == len(waits):
            fill_exponential(state, waits)
            used = 0
        place += mean_wait * waits[np.uint64(used)]
        used += 1
        if place >= end:
            return used
        bit = np.uint64(np.int64(place))
        switches[bit // np.uint64(64)] |= _ONE << (bit % np.uint64(64))


@jit_lanes
def _swap(low: Words, high: Words, distance: np.uint64, mask: np.uint64) -> None:
    for word in range(len(low)):
        moved = ((low[word] >> distance) ^ high[word]) & mask
        low[word], high[word] = low[word] ^ (moved << distance), high[word] ^ moved


@jit_borrowing
def _transpose(rows: Words, length: int) -> None:
    """In 64 rows of `length` words, exchange each bit's row with its place in the word."""
    # Blocks of 32 by 32 bits are exchanged first, then those of 16 by 16 within each, and so on.
    distance = 32
    mask = np.uint64(0xFFFFFFFF)
    while distance:
        for start in range(0, 64 * length, 2 * distance * length):
            middle = start + distance * length
            _swap(rows[start:middle], rows[middle : middle + distance * length], np.uint64(distance), mask)
        distance //= 2
        mask ^= mask << np.uint64(distance)


@jit
def fill_masks(meiosis: Meiosis, slots: Counts, chances: Array, gametes: int, masks: Words) -> None:
    """Set the bit `slot` of masks[slot // 64, gamete] where the gamete takes its second haplotype.

    The `slots` are in the order of the map, and `chances` are those of a switch just before each. The bits of other
    slots are left as they fall. There must be room for a multiple of 64 gametes.
    """
    length = (gametes + 63) // 64
    switches, choices = meiosis.switches, meiosis.choices
    used = len(meiosis.waits)  # All waiting times count as spent, so the first use draws new ones.
    parts = [split_chance(chance) for chance in chances]
    for start in range(0, length, _CHUNK):
        count = min(_CHUNK, length - start)
        choices[:] = 0
        for index in range(len(slots)):
            planes, numerator, rate = parts[index]
            used = _draw_switches(meiosis, planes, numerator, rate, count, used)
            word_of_site = np.uint64(slots[index] // 64)
            place = np.uint64(64 * start + (slots[index] % 64) * count)
            for word in range(np.uint64(count)):
                choices[word] ^= switches[word]
                masks[word_of_site, place + word] = choices[word]
        for of_sites in range(slots.max() // 64 + 1):
            _transpose(masks[of_sites, 64 * start : 64 * (start + count)], count)
