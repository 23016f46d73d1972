"""Figures 3.1 to 3.5: a single mutant."""

import math
from typing import Any

import numpy as np

import fastpath
from polyadapt.display.style import VERMILION
from polyadapt.figures.parts import (
    SELECTIONS,
    THETA,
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
        dots = np.rint(np.arange(0, 5.1, 0.5) / s)
        times = np.unique(np.rint(np.linspace(0, 5, 501) / s))
        group = f"s = {s}"
        panel.points(s * dots, fastpath.survival_by_generation(dots, s), 0, group, series="recursion (3.9)")
        panel.curve("bound (3.10)", s * times, fastpath.survival_bound(times, s), group)
        panel.curve("limit (3.7)", [0, 5], fastpath.survival_probability(s), group, "--")
    return sheet


def figure_3_2(runs: Runs) -> Sheet:
    """The copies of a surviving mutant after 5 and 20 generations, at s = 0.1."""
    sheet = Sheet()
    s = 0.1
    most_copies = 80
    panel = sheet.panel("mutant copies $y$", r"density $\psi_n(y)$", xlim=(0, most_copies))
    copies = np.linspace(0, most_copies, 321)
    edges = np.arange(most_copies + 1) + 0.5
    for n in (5, 20):
        group = f"n = {n}"
        rate = fastpath.survival_probability(s) * math.exp(-s * n)
        panel.curve("(3.12)", copies, fastpath.copies_density(copies, n, s), group)
        panel.curve("given long-term survival", copies, rate * np.exp(-rate * copies), group, "--")
        by_copies = fastpath.copy_number_distribution(n, math.expm1(s), N)
        alive = by_copies[1:]
        (simulated,) = runs.survivors(s, N, [n])
        panel.histogram(simulated, edges, group, exact=alive[:most_copies] / alive.sum())
    return sheet


def figure_3_3(runs: Runs) -> Sheet:
    """The density of a surviving mutant's frequency as its parameter a falls, and its ridge."""
    sheet = Sheet()
    panel = sheet.panel("frequency $x$", "parameter $a$", projection="3d", zlabel="density $g_a(x)$")
    axes: Any = panel.axes
    parameters = np.linspace(0.2, 4, 39)
    x, a = np.meshgrid(np.linspace(0, 1, 101), parameters)
    density = fastpath.frequency_density(x, a)
    mode = fastpath.frequency_mode(parameters)
    ridge = fastpath.frequency_density(mode, parameters)
    axes.computed_zorder = False
    axes.plot_surface(x, a, density, cmap="cividis", rstride=1, cstride=1, linewidth=0)
    axes.plot(mode, parameters, ridge, color=VERMILION, linewidth=2.5)
    axes.view_init(28, -125)
    axes.set_box_aspect(None, zoom=0.9)
    sheet.explain("the maximum for each $a$", linewidth=2.5, color=VERMILION)
    panel.record("density", "", x.ravel(), density.ravel(), a=a.ravel())
    panel.record("maximum", "", mode, ridge, a=parameters)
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
    sheet = Sheet(1, 2)
    s = 0.1
    generation = 100
    ranks = np.arange(1, 51)
    sites = runs.first_sites(model(s), generation, len(ranks))
    frequencies = np.linspace(0, 1, 201)
    edges = bin_edges(1, 25)
    # Each rank has a row with the chance of each generation of birth, given that the mutation has occurred.
    born = np.diff(fastpath.waiting_time_cdf(np.arange(generation + 2), ranks[:, None], THETA))
    born /= born.sum(axis=1, keepdims=True)
    # Each generation of birth has a row with the distribution of the mutation's copies.
    ages = range(generation, -1, -1)
    copies_by_birth = np.array(
        [fastpath.copy_number_distribution(age, math.expm1(s), N, tolerance=1e-2) for age in ages]
    )
    panel = sheet.panel("frequency $x$", r"density $\tilde h^{(i)}(x)$", xlim=(0, 1), ylim=(0, 1.6))
    for rank in (1, 5, 10, 20):
        group = f"i = {rank}"
        density = fastpath.ranked_density(frequencies, generation, rank, s, N, THETA)
        panel.curve("(3.20), (3.19)", frequencies, density, group)
        simulated = sites[:, rank - 1]
        exact, _ = np.histogram(np.arange(N + 1) / N, edges, weights=born[rank - 1] @ copies_by_birth)
        panel.histogram(simulated[~np.isnan(simulated)], edges, group, exact=exact)
    panel = sheet.panel("mutation $i$", r"chance of loss $P_\mathrm{ext}^{(i)}$, once it has occurred")
    panel.curve("(3.20), (3.19)", ranks, fastpath.ranked_extinction(generation, ranks, s, THETA))
    exact_loss = born @ copies_by_birth[:, 0]
    panel.exact(ranks, exact_loss)
    lost, errors = np.transpose([average(column[~np.isnan(column)] == 0) for column in sites.T])
    panel.points(ranks, lost, errors, exact=exact_loss)
    return sheet
