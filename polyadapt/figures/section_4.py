"""Figures 4.1 to 4.4, S.4 and S.5: the trait's mean and variance."""

import functools
import math
from typing import Any

import numpy as np

import fastpath
from polyadapt.figures.parts import (
    EQUAL,
    EXPONENTIAL,
    HALF_NORMAL,
    LABELS,
    NAMES,
    SCALED_TIME,
    SELECTIONS,
    N,
    model,
    observed,
    stationary_variance_panel,
    theory,
    trait_panels,
)
from polyadapt.figures.runs import Runs, average
from polyadapt.figures.sheet import Panel, Sheet


def figure_4_1(runs: Runs) -> Sheet:
    """What one surviving mutation adds to the mean and the variance, beside the deterministic sweep."""
    sheet = Sheet(1, 2)
    scaled = np.linspace(0, 16, 161)
    mean = sheet.panel(SCALED_TIME, r"mean $\bar G_i$")
    variance = sheet.panel(SCALED_TIME, r"variance $V_{G_i}$")
    deterministic = fastpath.deterministic_frequency(scaled, 1, 1 / N)
    mean.curve("deterministic (4.5)", scaled, deterministic)
    variance.curve("deterministic (4.5)", scaled, deterministic * (1 - deterministic))
    whole_times = slice(9, None, 10)  # Of the ages below, these are at sτ = 1, 2, 3 and so on.
    for s in (0.1, 0.001):
        group = f"s = {s}"
        ages = np.rint(scaled[1:] / s)
        # One more generation adds one cohort of that age to the trait.
        sums = fastpath.exact_trajectory(model(s, theta=1), [ages - 1, ages])
        alive = 1 - fastpath.absorption_by_generation(ages, math.expm1(s), N).lost
        frequencies = [copies / N for copies in runs.survivors(s, N, ages[whole_times])]
        for panel, formula, (before, after), samples in (
            (mean, fastpath.locus_mean, sums.mean, frequencies),
            (variance, fastpath.locus_variance, sums.variance, [x * (1 - x) for x in frequencies]),
        ):
            exact = (after - before) / alive
            panel.curve("(4.3), (4.4)", s * ages, formula(ages, 1, s, N), group, "--")
            panel.exact(s * ages, exact, group)
            values, errors = np.transpose([average(sample) for sample in samples])
            panel.points(s * ages[whole_times], values, errors, group, exact=exact[whole_times])
    return sheet


def figure_4_2(runs: Runs) -> Sheet:
    """The mean and the variance on their way to the stationary phase."""
    sheet = Sheet(2, 2)
    for effects in (EQUAL, EXPONENTIAL):
        trait_panels(sheet, runs, effects)
    return sheet


def figure_4_3(runs: Runs) -> Sheet:
    """The stationary variance and response against the strength of selection."""
    sheet = Sheet(1, 2)
    stationary_variance_panel(sheet, runs, EQUAL, top=3)
    stationary_variance_panel(sheet, runs, EXPONENTIAL, top=6)
    return sheet


def initial_panel(sheet: Sheet, runs: Runs, name: str, effects: Any) -> Panel:
    until = 10 if effects == EQUAL else 3
    method = "closed" if effects == EQUAL else "series"
    panel = sheet.panel(SCALED_TIME, LABELS[name], NAMES[effects], yscale="log", ylim=(5e-5, 50))
    for s in SELECTIONS:
        case = model(s, effects)
        group = f"s = {s}"
        theory(panel, "(4.33) to (4.36)", getattr(fastpath, f"explicit_{name}"), case, group, "-", (s, until))
        simple = functools.partial(getattr(fastpath, f"initial_{name}"), method=method)
        theory(panel, "(4.39) to (4.41)", simple, case, group, "--", (s, until))
        observed(panel, runs, name, case, group, until)
    return panel


def figure_4_4(runs: Runs) -> Sheet:
    """The mean and the variance in the initial phase."""
    sheet = Sheet(2, 2)
    for effects in (EQUAL, EXPONENTIAL):
        for name in ("mean", "variance"):
            initial_panel(sheet, runs, name, effects)
    return sheet


def figure_s_4(runs: Runs) -> Sheet:
    """Where the explicit variance falls short of the full integral: weak selection."""
    sheet = Sheet()
    panel = initial_panel(sheet, runs, "variance", EQUAL)
    theory(panel, "(4.15) at s = 0.001", fastpath.branching_variance, model(0.001), "", ":", (0.001, 10))
    return sheet


def figure_s_5(runs: Runs) -> Sheet:
    """Figures 4.2 and 4.3 for half-normal effects."""
    sheet = Sheet(2, 2)
    trait_panels(sheet, runs, HALF_NORMAL)
    stationary_variance_panel(sheet, runs, HALF_NORMAL, top=4.5)
    return sheet
