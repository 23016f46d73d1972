"""A fit: the observed lines over its band, and the parameters' distributions with their pairs."""

import itertools
import math
import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from polyadapt.display import style
from polyadapt.results.datasets import LABELS

_COLOURS = (style.VERMILION, style.GREEN, style.PURPLE, style.ORANGE, style.BLACK, "#8C564B", "#7F7F7F", "#BCBD22")
_MARKERS = "o^"
_VISIBLE = 0.01  # A band that is thinner than this share of the plot is left out.
_BINS = 30
_MOST_DOTS = 1500
_INCHES_OF_PANEL = 1.7


def _draw_lines(axes: Axes, result: xr.Dataset) -> None:
    level = f"{100 * result.attrs['level']:g}%"
    generations = result["generation"]
    axes.plot(generations, result["line_median"], color=style.BLUE, linewidth=2, label="median of new lines")
    band: dict[str, Any] = {"color": style.BLUE, "linewidth": 0}
    lower, upper = result["line_lower"], result["line_upper"]
    axes.fill_between(generations, lower, upper, alpha=0.25, label=f"{level} of new lines", **band)
    if (result["assay_upper"] - upper).max() > _VISIBLE * (upper.max() - lower.min()):
        label = f"{level} of their assays"
        axes.fill_between(generations, result["assay_lower"], result["assay_upper"], alpha=0.1, label=label, **band)
    data = result[["data_generation", "data_line", "data_mean"]].to_dataframe()
    count = data["data_line"].nunique()
    has_legend = count <= len(_COLOURS) * len(_MARKERS)
    looks = itertools.cycle(itertools.product(_MARKERS, _COLOURS))
    for number, (name, rows) in enumerate(data.groupby("data_line")):
        marker, colour = next(looks) if has_legend else ("o", "0.25")
        # A legend leaves out a label that begins with an underscore.
        label = " " + style.literal(textwrap.shorten(str(name), 24, placeholder="…")) if has_legend else ""
        if not has_legend and not number:
            label = f"the {count} observed lines"
        means = rows.groupby("data_generation")["data_mean"].mean()
        axes.plot(means.index, means, color=colour, linewidth=0.7, alpha=0.7)
        axes.plot(rows["data_generation"], rows["data_mean"], marker, color=colour, markersize=2.5, label=label)
    if result.attrs.get("forecast_until", 0) > data["data_generation"].max():
        axes.axvline(data["data_generation"].max(), color="0.5", linestyle=":", label="the forecast begins")
    axes.set(xlabel="generation", ylabel=LABELS[result.attrs["observed"]])
    axes.set_title(textwrap.fill(style.literal(result.attrs["verdict"]), 80), fontsize=9)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3, fontsize=8)


def _limits(parameter: xr.Dataset) -> tuple[float, float]:
    """The draws with a margin, within the range. So draws that reach the frame press on the range."""
    scaled, unscaled = (np.log, np.exp) if parameter["range_low"] > 0 else (np.asarray, np.asarray)
    low, high = scaled([parameter["range_low"].item(), parameter["range_high"].item()])
    least, most = scaled([parameter["draws"].min().item(), parameter["draws"].max().item()])
    if most > least:
        low, high = max(low, least - (most - least) / 2), min(high, most + (most - least) / 2)
    return float(unscaled(low)), float(unscaled(high))


def _scale(axes: Axes, name: str, parameter: xr.Dataset) -> None:
    """`name` is "x" or "y"."""
    low, high = _limits(parameter)
    axes.set(**{f"{name}scale": "log" if parameter["range_low"] > 0 else "linear", f"{name}lim": (low, high)})
    axis = getattr(axes, f"{name}axis")
    if low > 0 and high / low > 5:
        axis.set_major_locator(LogLocator(subs=(1,) if high / low > 40 else (1, 3), numticks=4))
    else:
        axis.set_major_locator(MaxNLocator(3))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def _draw_distribution(axes: Axes, parameter: xr.Dataset) -> None:
    spaced = np.geomspace if parameter["range_low"] > 0 else np.linspace
    draws = parameter["draws"].values
    if (draws % 1).any():
        # Rounding must not put the draws at an end of the range outside the bins.
        edges = spaced(*_limits(parameter), _BINS + 1)
        axes.hist(np.clip(draws, edges[0], edges[-1]), edges.tolist(), color=style.SKY)
    else:  # Even bins would hold uneven numbers of whole values.
        distinct = np.unique(draws)
        edges = np.append(distinct[:: math.ceil(len(distinct) / _BINS)], distinct[-1] + 1)
        counts, _ = np.histogram(draws, edges)
        widths = np.diff(np.log(edges)) if parameter["range_low"] > 0 else np.diff(edges)
        axes.stairs(counts / widths, edges, fill=True, color=style.SKY)
    axes.axvline(parameter["estimate"].item(), color=style.BLUE)
    for end in ("lower", "upper"):
        axes.axvline(parameter[end].item(), color=style.BLUE, linestyle="--", linewidth=0.9)
    estimate, lower, upper = (parameter[column].item() for column in ("estimate", "lower", "upper"))
    name, level = style.literal(parameter["parameter"].item()), f"{100 * parameter.attrs['level']:g}%"
    axes.set_title(f"{name}\n{estimate:.3g}\n{level}: {lower:.3g} to {upper:.3g}", fontsize=8)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)


def _draw_parameters(figure: Any, result: xr.Dataset) -> None:
    parameters = [result.isel(parameter=place) for place in range(result.sizes["parameter"])]
    grid = figure.add_gridspec(len(parameters), len(parameters))
    for column, row in itertools.combinations_with_replacement(range(len(parameters)), 2):
        axes = figure.add_subplot(grid[row, column])
        across, up = parameters[column], parameters[row]
        if row == column:
            _draw_distribution(axes, across)
        else:
            dots = across["draws"][:_MOST_DOTS], up["draws"][:_MOST_DOTS]
            axes.plot(*dots, ".", color=style.BLUE, markersize=2, alpha=0.25, markeredgewidth=0, rasterized=True)
            _scale(axes, "y", up)
        _scale(axes, "x", across)
        is_lowest = row == len(parameters) - 1
        axes.tick_params(labelsize=8, labelbottom=is_lowest, labelleft=column == 0)
        axes.tick_params(axis="x", labelrotation=45)
        if is_lowest:
            axes.set_xlabel(style.literal(across["parameter"].item()), fontsize=9)
        if column == 0 and row > 0:
            axes.set_ylabel(style.literal(up["parameter"].item()), fontsize=9)


def draw_fit(result: xr.Dataset) -> Figure:
    if "parameter" in result.coords and "parameter" not in result.dims:
        names = [name for name in ("estimate", "lower", "upper", "range_low", "range_high", "draws") if name in result]
        selected = result[names].expand_dims("parameter")
        result = result.drop_vars([*names, "parameter"]).assign(selected.data_vars)
    count = result.sizes["parameter"] if "draws" in result else 0
    side = max(_INCHES_OF_PANEL * count, 4.0) if count else 0.0
    figure = style.Picture(figsize=(6.4 + side, max(side, 5.0) + 0.5))
    if not count:
        _draw_lines(figure.subplots(), result.sortby("generation"))
        return figure
    grid = figure.add_gridspec(1, 2, width_ratios=(6.4, side))
    left, right = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    _draw_lines(left.subplots(), result.sortby("generation"))
    _draw_parameters(right, result)
    return figure
