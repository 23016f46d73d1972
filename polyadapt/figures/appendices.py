"""Figures B.1, E.1 and S.1 to S.3."""

from typing import Any

import numpy as np

import fastpath
from polyadapt.figures.parts import (
    EQUAL,
    EXPONENTIAL,
    LABELS,
    NAMES,
    SCALED_TIME,
    SELECTIONS,
    SIZES,
    N,
    model,
    observed,
    surviving_frequencies,
    theory,
)
from polyadapt.figures.runs import Runs
from polyadapt.figures.sheet import Sheet


def _approximations_panel(sheet: Sheet, name: str, switch: float, top: float) -> None:
    """`name` is "fixation" or "loss". The approximation for weak selection gives way to the other at s = `switch`."""
    time = getattr(fastpath, f"{name}_time")
    mean_time = getattr(fastpath, f"mean_{name}_time")
    panel = sheet.panel("selection $s$", f"time to {name}", "N = 10⁴", xlim=(0, 1e-3), ylim=(0, top))
    s = np.linspace(1e-6, 1e-3, 200)
    weak = np.linspace(1e-6, switch, 50)
    strong = np.linspace(switch, 1e-3, 150)
    panel.curve("diffusion", s, time(s, N, "diffusion"))
    panel.curve("(B.4), (B.7) and their parts", weak, time(weak, N, "weak"), "(B.3), (B.6)", "--")
    panel.curve("(B.4), (B.7) and their parts", strong, time(strong, N, "strong"), "(B.2), (B.5a)", "--")
    panel.curve("(B.2), (B.5a) out of range", weak, time(weak, N, "strong"), "(B.2), (B.5a)", ":")
    averaged_s = s[::4]
    mean_times = [mean_time(model(value, EXPONENTIAL)) for value in averaged_s]
    panel.curve("(B.10), (B.15): exponential effects", averaged_s, mean_times, "N = 10⁴", "-.")
    exact_s = s[::10]
    panel.exact(exact_s, time(exact_s, N, "exact"))


def _times_panel(sheet: Sheet, runs: Runs, name: str, fate: str, **options: Any) -> None:
    time = getattr(fastpath, f"{name}_time")
    mean_time = getattr(fastpath, f"mean_{name}_time")
    panel = sheet.panel("selection $s$", f"time to {name}", xscale="log", **options)
    s = np.geomspace(1e-4, 10**-0.5, 22)
    simulated = slice(None, None, 3)  # Every third value of s is simulated.
    for size, group in SIZES.items():
        exact = time(np.expm1(s), size, "exact")
        panel.curve("(B.4), (B.7) and their parts", s, time(np.expm1(s), size), group, "--")
        mean_times = [mean_time(model(value, EXPONENTIAL, size)) for value in s]
        panel.curve("(B.10), (B.15): exponential effects", s, mean_times, group, "-.")
        panel.exact(s, exact, group)
        for effects, truth in ((EQUAL, exact[simulated]), (EXPONENTIAL, np.nan)):
            averages = [runs.absorption_times(model(value, effects, size))[fate] for value in s[simulated]]
            values, errors = np.transpose(averages)
            series = f"simulation, {NAMES[effects]}"
            panel.points(s[simulated], values, errors, group, exact=truth, series=series, hollow=effects == EQUAL)


def figure_b_1(runs: Runs) -> Sheet:
    """The mean times to fixation and to loss, and their approximations."""
    sheet = Sheet(2, 2)
    _approximations_panel(sheet, "fixation", 1.5 / N, top=22_000)
    _times_panel(sheet, runs, "fixation", "fixed", yscale="log")
    _approximations_panel(sheet, "loss", 2 / N, top=24)
    _times_panel(sheet, runs, "loss", "lost")
    return sheet


def figure_e_1(runs: Runs) -> Sheet:
    """The early number of segregating sites, by the branching process and by the diffusion."""
    sheet = Sheet(1, 2)
    for effects, formula in ((EQUAL, fastpath.branching_segregating), (EXPONENTIAL, fastpath.early_segregating)):
        panel = sheet.panel(SCALED_TIME, LABELS["segregating"], NAMES[effects])
        for s in SELECTIONS:
            case = model(s, effects)
            group = f"s = {s}"
            theory(panel, "branching (5.5), (5.6)", formula, case, group, "-", (0, 2))
            theory(panel, "diffusion (5.1)", fastpath.explicit_segregating, case, group, "--", (0, 2))
            observed(panel, runs, "segregating", case, group, until=2)
    return sheet


def figure_s_1(runs: Runs) -> Sheet:
    """How the parameter a falls with the generations."""
    sheet = Sheet()
    panel = sheet.panel(
        "generation $n$", "parameter $a$", xscale="symlog", yscale="log", xlim=(0, 3e4), ylim=(1e-2, 2e4)
    )
    generations = np.unique(np.append(0, np.geomspace(1, 3e4, 300).round()))
    for s in (*SELECTIONS, 0.0001):
        panel.curve("(3.15b)", generations, fastpath.frequency_parameter(generations, s, N), f"s = {s}")
    return sheet


def figure_s_2(runs: Runs) -> Sheet:
    """The mutation rate only scales the expectations, but rare mutation makes them noisy."""
    sheet = Sheet(2, 2)
    formulas = {
        "mean": fastpath.summed_mean,
        "variance": fastpath.summed_variance,
        "segregating": fastpath.explicit_segregating,
    }
    for name, formula in formulas.items():
        panel = sheet.panel(SCALED_TIME, LABELS[name])
        for s in (0.1, 0.001):
            theory(panel, "(4.16), (4.17), (5.1)", formula, model(s), f"s = {s}")
            for theta in (0.005, 5):
                observed(
                    panel,
                    runs,
                    name,
                    model(s, theta=theta),
                    f"s = {s}",
                    series=f"simulation, 2Θ = {2 * theta:g}",
                    hollow=theta > 1,
                )
    return sheet


def figure_s_3(runs: Runs) -> Sheet:
    """A surviving mutant's frequency early, midway and late in a sweep, for strong to weak selection."""
    sheet = Sheet(4, 3)
    for s in (*SELECTIONS, 0.0001):
        parameters = fastpath.frequency_parameter(np.arange(30_000), s, N)
        for a, top in ((100, 0.05), (2, 1), (0.5, 1)):
            n = int(np.abs(parameters - a).argmin())
            panel = sheet.panel("frequency $x$", "density", f"s = {s}, a = {a}, n = {n}", xlim=(0, 1.01 * top))
            surviving_frequencies(panel, runs, s, n, top, bins=25)
    return sheet
