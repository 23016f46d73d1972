"""How many lines a round simulates, and at how many points, for the time that it is given."""

import math
from typing import NamedTuple

from fastpath.inference.bank import LEAST_WHOLE

_MOST_EXPERIMENTS_AT_A_POINT = 4
_MOST_NUMBERS = 10**7  # in the lines of one round
_MOST_POINTS = 30_000


class Cost(NamedTuple):
    """In seconds of one core."""

    point: float
    line: float


class Effort(NamedTuple):
    points: int
    lines_each: int


def effort_for(
    seconds: float, cost: Cost, line_count: int, times: int, least_points: int, least_experiments: int
) -> Effort:
    """Each point gets a whole experiment's lines if there is time for enough such points."""

    def affordable(lines_each: int) -> int:
        in_memory = _MOST_NUMBERS // (lines_each * times)
        return min(int(seconds / (cost.point + lines_each * cost.line)), in_memory, _MOST_POINTS)

    # A point's lines should cost about as much as the point itself.
    balanced = min(math.ceil(cost.point / cost.line), _MOST_EXPERIMENTS_AT_A_POINT * line_count)
    for whole in (max(balanced, line_count), line_count):
        if affordable(whole) >= LEAST_WHOLE:
            return Effort(affordable(whole), whole)
    lines_each = max(min(balanced, _MOST_NUMBERS // (least_points * times)), 1)
    for_borrowing = math.ceil(least_experiments * line_count / lines_each)
    return Effort(max(affordable(lines_each), least_points, for_borrowing), lines_each)
