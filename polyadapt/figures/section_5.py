"""Figures 5.1, 5.2, S.6 and S.7: segregating sites, and sweeps against shifts."""

import math
from typing import Any

import numpy as np

from polyadapt.figures.parts import (
    EQUAL,
    EXPONENTIAL,
    HALF_NORMAL,
    NAMES,
    bin_edges,
    model,
    segregating_panels,
)
from polyadapt.figures.runs import Runs, average
from polyadapt.figures.sheet import Sheet

CASES = [
    model(s, effects, theta=theta)
    for s, effects in ((0.001, EQUAL), (0.1, EQUAL), (0.1, EXPONENTIAL))
    for theta in (0.05, 0.5, 5)
]


def figure_5_1(runs: Runs) -> Sheet:
    """The number of segregating sites through time, and at stationarity against the strength of selection."""
    sheet = Sheet(2, 2)
    for effects in (EQUAL, EXPONENTIAL):
        segregating_panels(sheet, runs, effects)
    return sheet


def figure_s_6(runs: Runs) -> Sheet:
    """Figure 5.1 for half-normal effects."""
    sheet = Sheet(1, 2)
    segregating_panels(sheet, runs, HALF_NORMAL)
    return sheet


def _title(case: Any) -> str:
    return f"2Θ = {2 * case.theta:g}, s = {case.selection:g}, {NAMES[case.effects]}"


def figure_5_2(runs: Runs) -> Sheet:
    """Sweeps and shifts: the frequencies of the four oldest mutations present when the mean reaches 1."""
    sheet = Sheet(3, 3)
    for case in CASES:
        ends = runs.stopped(case)
        averages = {name: average(ends[name].values) for name in ("generation", "segregating", "mean")}
        time, sites, mean = (value for value, _ in averages.values())
        summary = rf"$\bar T$ = {time:.0f}, $\bar S$ = {sites:.1f}, $\bar G$ = {mean:.2f}"
        panel = sheet.panel(
            "frequency $x$", "density", f"{_title(case)}\n{summary}", yscale="log", ylim=(0.01, 40), xlim=(0, 1.02)
        )
        for rank in range(1, 5):
            panel.histogram(
                ends[f"frequency_{rank}"].dropna("replicate"),
                bin_edges(1, 25),
                f"mutation {rank}",
                total=runs.replicates,
            )
        for name, (value, error) in averages.items():
            panel.record(f"average {name}", "", 1.0, value, se=error)
    return sheet


def figure_s_7(runs: Runs) -> Sheet:
    """The stopping times behind Figure 5.2."""
    sheet = Sheet(3, 3)
    for case in CASES:
        times = runs.stopped(case)["generation"].values
        panel = sheet.panel("stopping time $T$", "density", f"{_title(case)}\nfrom {times.min()} to {times.max()}")
        width = math.ceil((np.ptp(times) + 1) / 40)
        panel.histogram(times, np.arange(times.min(), times.max() + width + 1, width) - 0.5)
        _, top = panel.axes.get_ylim()
        panel.curve(r"mean $\bar T$", times.mean(), [0, top])
    return sheet
