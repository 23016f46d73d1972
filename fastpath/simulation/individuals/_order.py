"""Sorting, for kernels. numba's own takes seconds to compile."""

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit


@jit
def ascending_order(values: Array) -> Counts:
    """The places of the values from the least to the greatest, by merging sorted runs that double in length."""
    count = len(values)
    order, merged = np.empty(count, np.int64), np.empty(count, np.int64)
    for place in range(count):
        order[place] = place
    length = 1
    while length < count:
        for start in range(0, count, 2 * length):
            middle, end = min(start + length, count), min(start + 2 * length, count)
            left, right, place = start, middle, start
            # There is no `if` in this loop, as the processor would mispredict it half of the time.
            while left < middle and right < end:
                first, second = order[np.uint64(left)], order[np.uint64(right)]
                takes_first = values[np.uint64(first)] <= values[np.uint64(second)]
                merged[np.uint64(place)] = first if takes_first else second
                left += 1 if takes_first else 0
                right += 0 if takes_first else 1
                place += 1
            rest = left if left < middle else right
            for offset in range(end - place):
                merged[np.uint64(place + offset)] = order[np.uint64(rest + offset)]
        order, merged = merged, order
        length *= 2
    return order
