"""Figures 3.1 to 3.5: a single mutant."""

import math
from typing import Any

import numpy as np

import fastpath
from polyadapt.display.style import VERMILION
from polyadapt.figures.parts import (
    SELECTIONS,
    N,
    bin_edges,
    model,
    surviving_frequencies,
)
from polyadapt.figures.runs import Runs, average
from polyadapt.figures.sheet import Sheet


def figure_3_1(runs: Runs) -> Sheet:
    """The chance that a mutant survives n generations, with its bound and its limit."""
    sheet = Sheet()
    panel = sheet.panel("scaled time $sn$", r"survival $1 - P_\mathrm{ext}(n)$", yscale="log")
    for s in (*SELECTIONS, 0.5):
        dots, times, group = (
            np.rint(np.arange(0, 5.1, 0.5) / s),
            np.unique(np.rint(np.linspace(0, 5, 501) / s)),
            f"s = {s}",
        )
        panel.points(s * dots, fastpath.survival_by_generation(dots, s), 0, group, series="recursion (3.9)")
        panel.curve("bound (3.10)", s * times, fastpath.survival_bound(times, s), group)
        panel.curve("limit (3.7)", [0, 5], fastpath.survival_probability(s), group, "--")
    return sheet


def figure_3_2(runs: Runs) -> Sheet:
    """The copies of a surviving mutant after 5 and 20 generations, at s = 0.1."""
    sheet = Sheet()
    panel = sheet.panel("mutant copies $y$", r"density $\psi_n(y)$", xlim=(0, 80))
    copies, edges = np.linspace(0, 80, 321), np.arange(81) + 0.5
    for n in (5, 20):
        group, rate = f"n = {n}", fastpath.survival_probability(0.1) * math.exp(-0.1 * n)
        panel.curve("(3.12)", copies, fastpath.copies_density(copies, n, 0.1), group)
        panel.curve("given long-term survival", copies, rate * np.exp(-rate * copies), group, "--")
        alive = fastpath.copy_number_distribution(n, math.expm1(0.1), N)[1:]
        panel.histogram(runs.survivors(0.1, N, [n])[0], edges, group, exact=alive[:80] / alive.sum())
    return sheet


def figure_3_3(runs: Runs) -> Sheet:
    """The density of a surviving mutant's frequency as its parameter a falls, and its ridge."""
    sheet = Sheet()
    panel = sheet.panel("frequency $x$", "parameter $a$", projection="3d", zlabel="density $g_a(x)$")
    axes: Any = panel.axes
    x, a = np.meshgrid(np.linspace(0, 1, 101), np.linspace(0.2, 4, 39))
    density, mode = fastpath.frequency_density(x, a), fastpath.frequency_mode(a[:, 0])
    axes.computed_zorder = False
    axes.plot_surface(x, a, density, cmap="cividis", rstride=1, cstride=1, linewidth=0)
    axes.plot(mode, a[:, 0], fastpath.frequency_density(mode, a[:, 0]), color=VERMILION, linewidth=2.5)
    axes.view_init(28, -125)
    axes.set_box_aspect(None, zoom=0.9)
    sheet.explain("the maximum for each $a$", linewidth=2.5, color=VERMILION)
    panel.record("density", "", x.ravel(), density.ravel(), a=a.ravel())
    panel.record("maximum", "", mode, fastpath.frequency_density(mode, a[:, 0]), a=a[:, 0])
    return sheet


def figure_3_4(runs: Runs) -> Sheet:
    """A surviving mutant's frequency in the course of a sweep, at s = 0.1."""
    sheet = Sheet()
    panel = sheet.panel("frequency $x$", "density $g_a(x)$", xlim=(0, 1), ylim=(0, 8))
    for n in (55, 65, 75, 85, 95):
        surviving_frequencies(panel, runs, 0.1, n, group=f"n = {n}")
    return sheet


def figure_3_5(runs: Runs) -> Sheet:
    """The frequency of the i-th mutation in generation 100, and the chance that it is lost."""
    sheet, sites = Sheet(1, 2), runs.first_sites(model(0.1), 100, 50)
    ranks, ages, frequencies, edges = np.arange(1, 51), np.arange(100, -1, -1), np.linspace(0, 1, 201), bin_edges(1, 25)
    # By rank: the chance of each generation of birth, given birth by generation 100.
    born = np.diff(fastpath.waiting_time_cdf(np.arange(102), ranks[:, None], 0.5))
    born /= born.sum(axis=1, keepdims=True)
    by_age = np.array(
        [fastpath.copy_number_distribution(age, math.expm1(0.1), N, tolerance=1e-2) for age in ages.tolist()]
    )
    panel = sheet.panel("frequency $x$", r"density $\tilde h^{(i)}(x)$", xlim=(0, 1), ylim=(0, 1.6))
    for rank in (1, 5, 10, 20):
        group, seen = f"i = {rank}", sites[~np.isnan(sites[:, rank - 1]), rank - 1]
        panel.curve("(3.20), (3.19)", frequencies, fastpath.ranked_density(frequencies, 100, rank, 0.1, N, 0.5), group)
        panel.histogram(
            seen, edges, group, exact=np.histogram(np.arange(N + 1) / N, edges, weights=born[rank - 1] @ by_age)[0]
        )
    panel = sheet.panel("mutation $i$", r"chance of loss $P_\mathrm{ext}^{(i)}$, once it has occurred")
    panel.curve("(3.20), (3.19)", ranks, fastpath.ranked_extinction(100, ranks, 0.1, 0.5))
    panel.exact(ranks, born @ by_age[:, 0])
    lost, errors = np.transpose([average(column[~np.isnan(column)] == 0) for column in sites.T])
    panel.points(ranks, lost, errors, exact=born @ by_age[:, 0])
    return sheet
