"""How long a fit simulates. It goes by estimates, and by no clock, so that a seed gives the same on any machine."""

from typing import NamedTuple

import numpy as np

from fastpath.inference.effort import Cost
from fastpath.inference.region import Region
from fastpath.inference.rounds import expected_seconds
from polyadapt.fitting.question import Question
from polyadapt.fitting.simulating import cost_of
from reference.model.domains import Domain

SECONDS = Domain(0, 1e9, above_low=True, remedy="It is roughly how long to simulate, on two cores.")
CORES = 2  # `seconds` are those of so many cores.
_PRICED_POINTS = 32
_WANTED_EXPERIMENTS = 20_000
_WANTED_LINES = 2000
_LEAST_DEFAULT_SECONDS, _MOST_DEFAULT_SECONDS = 4.0, 25.0
_LEAST_FORECAST_LINES, _MOST_FORECAST_LINES = 200, 2000
_LEAST_OUTSIDE_BAND = 10
_FORECAST_SHARE = 0.25


class Budget(NamedTuple):
    seconds: float
    forecast_lines: int
    # These two are expected, in seconds of one core.
    of_fit: float
    of_forecast: float


def _default_seconds(cost: Cost, line_count: int) -> float:
    wanted = _WANTED_EXPERIMENTS * line_count * cost.line / CORES
    within_limits = min(max(wanted, _LEAST_DEFAULT_SECONDS), _MOST_DEFAULT_SECONDS)
    return float(f"{max(within_limits, _WANTED_LINES * cost.line / CORES):.2g}")


def budget_for(question: Question, seconds: float | None, forecast: list[int], level: float) -> Budget:
    design = question.design
    points = Region(len(question.of_model)).sample(_PRICED_POINTS, np.random.default_rng(0))
    cost = cost_of(question, points, list(design.generations))
    seconds = _default_seconds(cost, design.line_count) if seconds is None else SECONDS.real("seconds", seconds)
    of_fit = expected_seconds(CORES * seconds, cost, design)
    if not forecast:
        return Budget(seconds, 0, of_fit, 0.0)
    each = sum(cost_of(question, points, forecast))
    least = max(_LEAST_FORECAST_LINES, round(_LEAST_OUTSIDE_BAND / (1 - level)))
    lines = min(max(int(_FORECAST_SHARE * of_fit / each), least), _MOST_FORECAST_LINES)
    return Budget(seconds, lines, of_fit, lines * each)
