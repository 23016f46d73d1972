"""Plots of results: curves for theory, points with error bars for simulation."""

from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from polyadapt.display import style
from polyadapt.display.assumption_plot import draw_prices
from polyadapt.display.fit_plot import draw_fit
from polyadapt.display.one_population import chance_label, draw_single_populations
from polyadapt.display.study_plots import draw_study
from polyadapt.display.titles import describe, gap_of
from polyadapt.results.datasets import LABELS
from polyadapt.results.record import starts_with_variation
from polyadapt.results.statuses import METHOD
from polyadapt.support.words import counted
from reference.model import InputError
from reference.model.one_population import CHANCE

_CURVES: dict[str, dict[str, Any]] = {
    "exact": {"color": style.BLACK},
    "branching": {"color": style.BLUE},
    "explicit": {"color": style.GREEN, "linewidth": 2},
}
_MOST_POINTS = 60
_MOST_LINEAGES = 200
_COLOURS_BY_RANK = (style.BLUE, style.SKY, style.VERMILION, style.ORANGE)


def _marker(result: xr.Dataset) -> str | None:
    """A curve of one point would not show."""
    return "_" if result.sizes["generation"] == 1 else None


def _curve(axes: Axes, result: xr.Dataset, name: str, source: str, colour: str | None) -> None:
    look = dict(_CURVES[source])
    if colour:
        look["color"] = colour
    label = source
    if source == "exact" and "genome" in result.attrs:
        label += ", independent sites"
    axes.plot(
        result["generation"], result[name], label=label, marker=_marker(result), linestyle=style.LINES[source], **look
    )


def _simulated_points(axes: Axes, result: xr.Dataset, name: str, colour: str | None) -> None:
    step = 1 + result.sizes["generation"] // _MOST_POINTS
    shown = result.isel(generation=slice(None, None, step))
    label = f"simulation, {result.attrs['replicates']:,} replicates"
    error = None
    if f"{name}_se" in shown:
        error = 2 * shown[f"{name}_se"]
        label += " (average ±2 standard errors)"
    style.points(axes, shown["generation"], shown[name], error, label=label, color=colour or style.VERMILION)


def _trajectory(axes: Axes, result: xr.Dataset, name: str, source: str, colour: str | None = None) -> None:
    if name not in result:
        return
    if source in _CURVES:
        _curve(axes, result, name, source, colour)
    else:
        _simulated_points(axes, result, name, colour)


def _quantity_panel(axes: Axes, result: xr.Dataset, quantity: str, prefixes: dict[str, str]) -> None:
    """`prefixes` has, for each method, what the names of its variables begin with."""
    for source, prefix in prefixes.items():
        _trajectory(axes, result, prefix + quantity, source)
        if quantity == "response":
            _trajectory(axes, result, f"{prefix}response_from_standing", source, style.SKY)
    if quantity == "mean":
        draw_single_populations(axes, result)
    if f"linkage_{quantity}" in result and f"exact_{quantity}" in result:
        exact = result[f"exact_{quantity}"]
        gap = result[f"linkage_{quantity}"]
        shade: dict[str, Any] = {"color": style.VERMILION, "alpha": 0.15, "linewidth": 0}
        axes.fill_between(result["generation"], exact, exact + gap, label=gap_of(result.attrs), **shade)
    if quantity == "variance":
        for name in ("genic_variance", "simulated_genic_variance"):
            if name in result:
                look: dict[str, Any] = {"color": style.ORANGE, "marker": _marker(result)}
                axes.plot(result["generation"], result[name], label="simulation, genic variance", **look)
    if quantity == "response":
        axes.legend(handles=[Patch(color=style.SKY, label="from standing variation")])
    axes.set(xlabel="generation", ylabel=chance_label(result) if quantity == CHANCE else LABELS[quantity])


def _trajectories(result: xr.Dataset) -> Figure:
    result = result.sortby("generation")
    if result.attrs["kind"] == "comparison":
        prefixes = {source: f"{source}_" for source in (*_CURVES, "simulated")}
    else:
        prefixes = {result.attrs["method"]: ""}
    candidates = ["mean", "variance", "segregating"]
    if starts_with_variation(result.attrs):
        candidates.append("response")
    if result.attrs.get("fitness") == "diminishing":
        candidates.append("log_fitness")
    candidates.append(CHANCE)
    quantities = [name for name in candidates if any(prefix + name in result for prefix in prefixes.values())]
    if not quantities:
        raise InputError("a plot through time needs a mean, variance or segregating sites; got a part without them.")
    figure = style.Picture(figsize=(max(3.7 * len(quantities), 6.4), 3.7))
    panels = figure.subplots(1, len(quantities), squeeze=False)[0]
    for axes, quantity in zip(panels, quantities, strict=True):
        _quantity_panel(axes, result, quantity, prefixes)
    # Later panels add no labels, and that of the response repeats some in the colour of standing variation.
    legend: dict[str, Any] = {}
    for axes in panels[:2]:
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=4 if len(legend) <= 4 else 3)
    return figure


def _spectrum(result: xr.Dataset) -> Figure:
    figure = style.Picture(figsize=(6.4, 4))
    axes = figure.subplots()
    axes.plot(result["copies"], result["sites"].where(result["sites"] > 0), color=style.BLACK)
    when = f"in generation {result.attrs['generation']}" if "generation" in result.attrs else "at stationarity"
    axes.set(xscale="log", xlabel="mutant copies", ylabel=f"expected sites {when}")
    if result["sites"].max() > 0:
        axes.set_yscale("log")
    return figure


def _stopping(result: xr.Dataset) -> Figure:
    figure = style.Picture(figsize=(9, 3.7))
    finished = result.isel(replicate=result["reached"].values == 1)
    times, frequencies = figure.subplots(1, 2)
    times.hist(finished["generation"], bins=40, color=style.BLUE)
    left_out = result.sizes["replicate"] - finished.sizes["replicate"]
    xlabel = "stopping time"
    if left_out:
        xlabel += f" ({counted(left_out, 'unfinished replicate')} left out)"
    times.set(xlabel=xlabel, ylabel="replicates")
    for rank, colour in enumerate(_COLOURS_BY_RANK[: result.attrs["oldest"]], start=1):
        if f"frequency_{rank}" in finished:
            present = finished[f"frequency_{rank}"].dropna("replicate")
            frequencies.hist(present, bins=40, range=(0, 1), histtype="step", color=colour, label=f"mutation {rank}")
    frequencies.set(xlabel="frequency of the oldest mutations present", ylabel="replicates")
    if frequencies.has_data():
        figure.legend(loc="outside right center")
    return figure


def _lineages(result: xr.Dataset) -> Figure:
    result = result.sortby("generation")
    figure = style.Picture(figsize=(6.4, 4))
    axes = figure.subplots()
    shown = result["copies"].isel(replicate=slice(_MOST_LINEAGES)).transpose("replicate", "generation")
    lineages = axes.plot(result["generation"], shown.T, color=style.SKY, linewidth=0.6)
    lineages[0].set_label(f"the first {len(shown)} replicates")
    axes.plot(result["generation"], result["copies"].mean("replicate"), color=style.BLACK, label="the mean of all")
    axes.set(xlabel="generation", ylabel="mutant copies", yscale="symlog", ylim=(0, None))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


# By kind of result: how to draw it, and what a selection from it must keep.
_PLOTTERS = {
    "prediction": (_trajectories, ["generation"]),
    "simulation": (_trajectories, ["generation"]),
    "comparison": (_trajectories, ["generation"]),
    "locus": (_lineages, ["replicate", "generation", "copies"]),
    "branching": (_lineages, ["replicate", "generation", "copies"]),
    "spectrum": (_spectrum, ["copies", "sites"]),
    "stopping": (_stopping, ["replicate", "generation", "reached"]),
    "assumptions": (draw_prices, ["assumption", "generation", "method_name"]),
    "fit": (draw_fit, ["generation", "line_median", "data_mean"]),
    "study": (draw_study, [METHOD]),
}


def _drawable(result: xr.Dataset, needed: list[str]) -> xr.Dataset:
    """Selecting a single label drops its dimension. This puts it back, as the drawing needs it."""
    # A fit without free settings has no parameter.
    if any(not size and name != "parameter" for name, size in result.sizes.items()):
        raise InputError("a plot needs values; got an empty selection.")
    for name in needed:
        if name not in result.variables:
            raise InputError(f"a plot of this result needs its {name}; got a part without it. Do not drop it.")
    return result.expand_dims([name for name in needed if name in result.coords and name not in result.dims])


def plot(result: xr.Dataset, path: str | Path | None = None) -> Figure:
    """Draw a result, with curves for theory and points for simulation. No display is needed.

    Parameters
    ----------
    result : xarray.Dataset
        A result of `predict`, `simulate`, `compare`, `simulate_until_mean`, `simulate_locus`, `simulate_branching`,
        `spectrum`, `assumptions`, `fit` or `study`, or a selection from one.
    path : str or Path, optional
        A file to save the plot to, ending in .png, .pdf or .svg. By default nothing is saved.

    Returns
    -------
    matplotlib.figure.Figure
        The plot, with the result's settings as its title. That of an exact prediction or a comparison shows the median
        and the band of single populations, which are computed for it if the result has no quantiles.

    Examples
    --------
    >>> from polyadapt import Equal, Model, plot, predict
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> figure = plot(predict(model, range(0, 201, 10)))
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['trait mean', 'trait variance', 'segregating sites']
    """
    kind = getattr(result, "attrs", {}).get("kind")
    if kind not in _PLOTTERS:
        raise InputError(f"plot takes a result of one of these kinds: {', '.join(_PLOTTERS)}; got {kind!r}.")
    with style.look():
        draw, needed = _PLOTTERS[kind]
        if kind == "study":
            needed = [*needed, "segregating" if "until_mean" in result.attrs else "generation"]
        figure = draw(_drawable(result, needed))
        selected = {str(name): value.item() for name, value in result.coords.items() if value.size == 1}
        figure.suptitle(style.literal(describe(result.attrs, selected)), wrap=True)
        if path is not None:
            style.save_figure(figure, path)
    return figure
