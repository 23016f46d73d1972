"""From a table that counts time before the present to generations that count forwards from the onset of selection."""

import itertools
import math
from collections.abc import Sequence

from reference.model.domains import Domain
from reference.model.errors import InputError, warn

ONSET = Domain(0, 1e15, remedy="It is how long before the present selection starts, in the file's units of time.")
PAST_TIME = Domain(0, 1e15, remedy="With an onset, a table counts time before the present.")
GENERATION_TIME = Domain(0, 1e15, above_low=True, remedy="It is the length of a generation, in the table's units.")
ESTIMATED_SIZE = Domain(1.5, 1e10, remedy="It is a number of individuals, and is rounded half up.")


def rounded_size(size: float) -> int:
    """Half up. The margin keeps a computed half from being rounded down."""
    return math.floor(size * (1 + 1e-14) + 0.5)


def first_generation_after(time: float, onset: float, generation_time: float) -> int:
    # Rounding keeps a time that is a whole number of generations on its own side of an epoch's edge.
    return math.floor(round((onset - time) / generation_time, 7)) + 1


def _from_the_present(times: Sequence[float], values: Sequence[object]) -> list[int]:
    """The rows, with the most recent first."""
    rows = list(range(len(times)))
    if times[0] > times[-1]:
        rows.reverse()
    several = "If the table has several populations or runs, keep the rows of one."
    for place, (recent, older) in enumerate(itertools.pairwise(rows)):
        if times[older] < times[recent]:
            raise InputError(f"the times must be in order; got {times[older]:g} beside {times[recent]:g}. {several}")
        # A table that was written for a plot has the two corners of each step at the same time.
        is_corner = place > 0 and values[rows[place - 1]] == values[recent]
        if times[older] == times[recent] and values[older] != values[recent] and not is_corner:
            raise InputError(f"each time may have one row; got two that differ for {times[recent]:g}. {several}")
    return rows


def rows_forwards(
    times: Sequence[float], values: Sequence[object], onset: float, generation_time: float
) -> dict[int, int]:
    """By generation, ascending, the row that takes effect in it. `values` has what each row sets."""
    rows = _from_the_present(times, values)
    span = abs(times[-1] - times[0])
    if 0 < span < generation_time:
        raise InputError(
            f"the whole table spans {span / generation_time:.3g} generations. If its times are "
            "scaled, as by a mutation rate or by 2N, convert them to generations."
        )
    # Of the rows that take effect in one generation, the most recent holds then.
    starts = {
        first_generation_after(times[older], onset, generation_time): recent
        for older, recent in itertools.pairwise(reversed(rows))
    }
    oldest = rows[-1]
    changes = {}
    previous = oldest
    for generation, row in starts.items():
        if values[row] != values[previous]:
            changes[generation] = row
            previous = row
    # The oldest row starts before the first change, and in generation 0 at the latest.
    first_change = min(changes, default=1)
    return {min(first_change - 1, 0): oldest} | changes


def warn_of_lost_bottleneck(sizes: Sequence[int], kept: Sequence[int]) -> None:
    if 2 * min(sizes) < min(kept):
        warn(f"the size {min(sizes)} falls between two generations, and so has no effect. Check the units of time.")
