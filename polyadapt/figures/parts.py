"""The models, curves and panels that several of the paper's figures share, for use in figures of your own.

>>> import fastpath
>>> from polyadapt.figures import Sheet, parts
>>> sheet = Sheet()
>>> panel = sheet.panel(parts.SCALED_TIME, parts.LABELS["mean"])
>>> parts.theory(panel, "(4.33)", fastpath.explicit_mean, parts.model(0.1), "s = 0.1")
>>> sheet.data["x"].values[[0, -1]].tolist()
[0.0, 20.0]
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import fastpath
from polyadapt.figures.runs import Runs
from polyadapt.figures.sheet import SIMULATION, Panel, Sheet
from reference.model import Equal, Exponential, HalfNormal, Model

N = 10_000
SELECTIONS = (0.1, 0.01, 0.001)
SIZES = {10_000: "N = 10⁴", 1000: "N = 10³", 100: "N = 10²"}
THETA = 0.5
EQUAL = Equal()
EXPONENTIAL = Exponential()
HALF_NORMAL = HalfNormal()
NAMES = {EQUAL: "equal effects", EXPONENTIAL: "exponential effects", HALF_NORMAL: "half-normal effects"}
SCALED_TIME = r"scaled time $s\tau$"
LABELS = {
    "mean": r"mean $\bar G/\Theta$",
    "variance": r"variance $V_G/\Theta$",
    "segregating": r"segregating sites $S/\Theta$",
}

# The selection coefficients of curves, of exact values and of simulations, in plots against s.
SMOOTH_S = np.geomspace(1e-5, 0.5, 70)
SIMULATED_S = np.array([1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 0.5])
EXACT_S = np.union1d(SIMULATED_S, [5e-5, 5e-4, 5e-3, 0.06, 0.18])


def model(selection: float, effects: Any = EQUAL, size: int = N, theta: float = THETA) -> Model:
    """A haploid model, by default with equal effects of 1, 10,000 individuals and Θ = 0.5."""
    return Model(population_size=size, selection=float(selection), theta=theta, effects=effects)


def theory(
    panel: Panel,
    series: str,
    formula: Callable[..., Any],
    case: Model,
    group: str,
    line: str = "-",
    span: Sequence[float] = (0, 20),
) -> None:
    """Draw formula(case, τ)/Θ against the scaled time sτ, between the two ends of `span`."""
    times = np.unique(np.rint(np.linspace(span[0], span[1], 201) / case.selection))
    panel.curve(series, case.selection * times, formula(case, times) / case.theta, group, line)


def observed(panel: Panel, runs: Runs, name: str, case: Model, group: str, until: float = 20, **look: Any) -> None:
    """Draw the exact and the simulated trajectory of the quantity `name`, divided by Θ, up to sτ = `until`."""
    last = round(until / case.selection)
    exact = runs.exact(case).sel(generation=slice(last)) / case.theta
    simulated = runs.trajectory(case).sel(generation=slice(last)) / case.theta
    if until > 10:
        # On a long axis the early points would crowd, so only those at whole values of sτ are drawn.
        is_whole = simulated["generation"].values % round(1 / case.selection) == 0
        simulated = simulated.isel(generation=is_whole)
    panel.exact(case.selection * exact["generation"], exact[name], group)
    truth = exact[name].sel(generation=simulated["generation"])
    panel.points(
        case.selection * simulated["generation"], simulated[name], simulated[f"{name}_se"], group, exact=truth, **look
    )


def against_selection(
    panel: Panel, series: str, formula: Callable[..., Any], effects: Any, size: int, line: str, *method: str
) -> None:
    """Draw formula(model)/Θ against the selection coefficient s, for `size` individuals."""
    values = [formula(model(s, effects, size), *method) / THETA for s in SMOOTH_S]
    panel.curve(series, SMOOTH_S, values, SIZES[size], line)


def observed_stationary(panel: Panel, runs: Runs, name: str, effects: Any, size: int) -> None:
    """Draw the exact and the simulated stationary value of `name` against s, divided by Θ (the response by Θs)."""

    def unit(selection: Any) -> Any:
        return THETA * selection if name == "response" else THETA

    exact = np.array([getattr(runs.exact_stationary(model(s, effects, size)), name) for s in EXACT_S]) / unit(EXACT_S)
    simulated = [runs.stationary(model(s, effects, size))[name] for s in SIMULATED_S]
    values, errors = np.transpose(simulated) / unit(SIMULATED_S)
    panel.exact(EXACT_S, exact, SIZES[size], f"exact {name}")
    is_response = name == "response"
    series = r"simulated $\Delta\bar G^*/(\Theta s)$" if is_response else SIMULATION
    truth = exact[np.isin(EXACT_S, SIMULATED_S)]
    panel.points(SIMULATED_S, values, errors, SIZES[size], exact=truth, series=series, hollow=is_response)


def stationary_variance_panel(sheet: Sheet, runs: Runs, effects: Any, top: float) -> None:
    """Add a panel of the stationary variance and response against s, whose vertical axis ends at `top`."""
    panel = sheet.panel(
        "selection $s$", r"stationary variance $V_G^*/\Theta$", NAMES[effects], xscale="log", ylim=(0, top)
    )
    for size in SIZES:
        against_selection(panel, "series (4.28)", fastpath.stationary_variance, effects, size, "-.", "series")
        against_selection(panel, "(4.22)", fastpath.stationary_variance, effects, size, ":")
        for name in ("variance", "response"):
            observed_stationary(panel, runs, name, effects, size)
    responses = [fastpath.stationary_response(model(s, effects), "series") / THETA / s for s in SMOOTH_S]
    panel.curve(r"$\Delta\bar G^*/(\Theta s)$ by (4.25)", SMOOTH_S, responses, line="--")


def trait_panels(sheet: Sheet, runs: Runs, effects: Any) -> None:
    """Add two panels: the mean and the variance on their way to the stationary phase."""
    panels = {name: sheet.panel(SCALED_TIME, LABELS[name], NAMES[effects]) for name in ("mean", "variance")}
    if effects == EQUAL:
        series = "(4.16), (4.17)"
        formulas = {"mean": fastpath.summed_mean, "variance": fastpath.summed_variance}
    else:
        series = "(4.14), (4.15)"
        formulas = {"mean": fastpath.branching_mean, "variance": fastpath.branching_variance}
    for s in SELECTIONS:
        case = model(s, effects)
        group = f"s = {s}"
        for name, panel in panels.items():
            theory(panel, series, formulas[name], case, group)
            observed(panel, runs, name, case, group)
        settled = s * math.ceil(fastpath.mean_fixation_time(case))
        theory(panels["mean"], "(D.47c), (4.22)", fastpath.stationary_mean, case, group, "--", (settled, 20))
        panels["variance"].curve("(D.47c), (4.22)", [0, 20], fastpath.stationary_variance(case) / THETA, group, "--")


def segregating_panels(sheet: Sheet, runs: Runs, effects: Any) -> None:
    """Add two panels: the segregating sites through time, and at stationarity against s."""
    panel = sheet.panel(SCALED_TIME, LABELS["segregating"], NAMES[effects] + ", N = 10⁴")
    for s in SELECTIONS:
        theory(panel, "(5.1)", fastpath.explicit_segregating, model(s, effects), f"s = {s}")
        observed(panel, runs, "segregating", model(s, effects), f"s = {s}")
    smaller = model(0.1, effects, size=1000)
    theory(panel, "(5.1) at N = 10³", fastpath.explicit_segregating, smaller, "s = 0.1", "--")
    observed(panel, runs, "segregating", smaller, "s = 0.1", series="simulation at N = 10³", hollow=True)
    panel = sheet.panel(
        "selection $s$", r"stationary segregating sites $S^*/\Theta$", NAMES[effects], xscale="log", ylim=(0, 36)
    )
    for size, group in SIZES.items():
        against_selection(panel, "(5.1)", fastpath.stationary_segregating, effects, size, "-")
        if effects != HALF_NORMAL:
            against_selection(panel, "series (5.2)", fastpath.stationary_segregating, effects, size, ":", "series")
        panel.curve("neutral", [5e-6, 3e-5], fastpath.neutral_segregating(model(0, size=size)) / THETA, group, "-.")
        observed_stationary(panel, runs, "segregating", effects, size)


def surviving_frequencies(
    panel: Panel, runs: Runs, s: float, generation: int, top: float = 1, group: str = "", bins: int = 40
) -> None:
    """Draw the distribution of a surviving mutant's frequency up to `top`: g_a of (3.15), simulated, and exact."""
    frequencies = np.linspace(0, top, 401)
    a = fastpath.frequency_parameter(generation, s, N)
    panel.curve("$g_a$ (3.15)", frequencies, fastpath.frequency_density(frequencies, a), group)
    edges = bin_edges(top, bins)
    by_copies = fastpath.copy_number_distribution(generation, math.expm1(s), N, tolerance=1e-2)
    alive = by_copies[1:]
    exact, _ = np.histogram(np.arange(1, N + 1) / N, edges, weights=alive / alive.sum())
    (copies,) = runs.survivors(s, N, [generation])
    panel.histogram(copies / N, edges, group, exact=exact)


def bin_edges(top: float, bins: int) -> Any:
    """The edges of bins of frequency from one copy to `top`. Each lies midway between whole numbers of copies."""
    return (np.linspace(0, top * N, bins + 1).round() + 0.5) / N
