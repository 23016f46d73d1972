"""What the tests of fitting share."""

import numpy as np
import pytest
from scipy import stats

from fastpath.inference import bank, effort, rounds
from fastpath.inference.effort import Cost
from reference.model.experiment import Design
from tests.statistics import FALSE_ALARM


def full_design(lines, generations):
    times = len(generations)
    cells = [(line, time) for line in range(lines) for time in range(times)]
    return Design(tuple(generations), *zip(*cells, strict=True), (0.0,) * len(cells))


class Walks:
    """Random walks with steps of variance 1, whose drift has the range −5 to 5. Their posterior is known."""

    model_dimensions, error_dimensions = 1, 0

    def __init__(self, times, seconds_of_line, generator):
        self.times, self.seconds_of_line, self.generator = times, seconds_of_line, generator

    def cost(self, points):
        return Cost(1e-4, self.seconds_of_line)

    def lines(self, points, lines_each, share):
        drifts = 10 * points[:, :, None] - 5
        return (drifts + self.generator.standard_normal((len(points), lines_each, self.times))).cumsum(axis=2)

    def errors(self, points):
        return np.zeros((len(points), 3))


def shrink_rounds(patch: pytest.MonkeyPatch):
    """A fit then takes a fraction of a second, and its intervals are wider."""
    for name in ("_FIRST", "_FURTHER", "_LAST"):
        patch.setattr(rounds, name, getattr(rounds, name)._replace(least_points=60, experiments=500, passes=3))
    patch.setattr(rounds, "_CHECKED_EXPERIMENTS", 199)
    patch.setattr(bank, "LEAST_WHOLE", 80)
    patch.setattr(effort, "LEAST_WHOLE", 80)


def assert_share(happened, least=0.0, most=1.0):
    """The chance of each of these independent events lies between `least` and `most`."""
    count, trials = int(np.sum(happened)), len(happened)
    assert stats.binom.cdf(count, trials, least) > FALSE_ALARM / 2, f"only {count} of {trials}"
    assert stats.binom.sf(count - 1, trials, most) > FALSE_ALARM / 2, f"as many as {count} of {trials}"
