"""Plots of a study: a map of sweeps and shifts, or a curve for each model."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from polyadapt.display import style
from polyadapt.display.titles import SYMBOLS
from polyadapt.results.datasets import LABELS
from polyadapt.results.statuses import INDEPENDENT_SITES, METHOD, RANGE
from reference.model import InputError
from reference.model.methods import SHIFT_LIKE_ABOVE, SWEEP_LIKE_BELOW

_MOST_CURVES = 12
_MOST_TICKS = 9
_OUTSIDE = "outside the range of the paper's theory"
_HATCHED: dict[str, Any] = {"hatch": "//", "facecolor": "none", "edgecolor": "0.65", "linewidth": 0}


def check_drawable(sizes: Mapping[Any, int], *, by_generation: bool) -> list[str]:
    """The names of the settings that vary. A study with more curves, or more axes, than a plot can show is refused."""
    varied = [name for name, size in sizes.items() if size > 1 and name not in (METHOD, "generation")]
    models = math.prod(sizes[name] for name in varied)
    if models > _MOST_CURVES if by_generation else len(varied) > 2:
        rule = f"{_MOST_CURVES} models; got {models}" if by_generation else f"2 varied settings; got {len(varied)}"
        raise InputError(
            f"a plot of this study can show {rule}. In Python, plot a part, such as result.isel({varied[0]}=0)."
        )
    return varied


def _shown(values: xr.DataArray) -> list[str]:
    """Labels for a setting's values. Numbers get three significant digits, or as many more as tell them apart."""
    plain = values.values.tolist()
    if isinstance(plain[0], str):
        return [style.literal(value) for value in plain]
    for digits in range(3, 18):
        if len(set(texts := [f"{float(f'{value:.{digits}g}'):,.15g}" for value in plain])) == len(set(plain)):
            break
    return texts


def _outside(cases: xr.Dataset) -> Any:
    return cases["status"].values == RANGE if "status" in cases else np.False_


def _label(result: xr.Dataset, method: str) -> str:
    if "note" in result and result["note"].sel({METHOD: method}).str.startswith(INDEPENDENT_SITES).any():
        return f"{method}, independent sites"
    return method


def _map(result: xr.Dataset, varied: list[str]) -> Figure:
    methods = result[METHOD].values.tolist()
    columns = 2 if len(methods) == 4 else len(methods)
    rows = len(methods) // columns
    figure = style.Picture(figsize=(max(4.3 * columns + 1.6, 7.5), 3.6 * rows + 0.7))
    colours = LinearSegmentedColormap.from_list("", [style.SKY, "#F5F5F5", style.ORANGE])
    norm = LogNorm(SWEEP_LIKE_BELOW / 10, SHIFT_LIKE_ABOVE * 10)
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    for axes, method in zip(panels, methods, strict=True):
        cases = result.sel({METHOD: method}).transpose(*varied)
        never = np.atleast_2d(np.isinf(cases["time"].values) if "time" in cases else False)
        sites = np.where(never, np.nan, np.atleast_2d(cases["segregating"].values))
        image = axes.imshow(
            np.maximum(sites, 1e-300), cmap=colours.with_extremes(bad="0.6"), norm=norm, origin="lower", aspect="auto"
        )
        if (outside := np.atleast_2d(_outside(cases))).any():
            edges = (np.arange(size + 1) - 0.5 for size in sites.shape[::-1])
            axes.pcolor(*edges, np.ma.masked_array(outside, ~outside), **_HATCHED)
        for (row, column), value in np.ndenumerate(sites) if max(sites.shape) <= _MOST_TICKS else ():
            text = "no value" if np.isnan(value) else f"{value:.0f}" if value >= 10 else f"{value:.2g}"
            text = "never\nreached" if np.broadcast_to(never, sites.shape)[row, column] else text
            axes.text(column, row, text, ha="center", va="center", fontsize=8)
        axes.set(title=_label(result, method), xticks=[], yticks=[])
        for axis, name in zip((axes.xaxis, axes.yaxis), reversed(varied), strict=False):
            step = -(-result.sizes[name] // _MOST_TICKS)
            axis.set_ticks(range(0, result.sizes[name], step), _shown(result[name])[::step], fontsize=8)
            axis.set_label_text(SYMBOLS.get(name, name))
    if _outside(result).any():
        figure.legend(handles=[Patch(label=_OUTSIDE, **_HATCHED)], loc="outside lower center")
    bar = figure.colorbar(
        image, ax=panels, extend="both", label="segregating sites when the mean is reached", aspect=30
    )
    bar.set_ticks(
        [SWEEP_LIKE_BELOW, SHIFT_LIKE_ABOVE],
        labels=[f"sweep-like\nbelow {SWEEP_LIKE_BELOW:g}", f"shift-like\nabove {SHIFT_LIKE_ABOVE:g}"],
    )
    return figure


def _curves(result: xr.Dataset, varied: list[str]) -> Figure:
    if not (quantities := [name for name in ("mean", "variance", "segregating") if name in result]):
        raise InputError("a plot of this study needs a mean, variance or segregating sites; got a part without them.")
    figure = style.Picture(figsize=(max(3.7 * len(quantities), 7.5), 4.4))
    places = list(np.ndindex(*(result.sizes[name] for name in varied)))
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(places)))
    panels, methods, handles = figure.subplots(1, len(quantities), squeeze=False)[0], result[METHOD].values.tolist(), []
    for place, colour in zip(places, colours, strict=True):
        point = result.isel(dict(zip(varied, place, strict=True)))
        label = ", ".join(
            f"{SYMBOLS.get(name, name)} = {_shown(result[name])[at]}" for name, at in zip(varied, place, strict=True)
        )
        label += " *" * bool(_outside(point).any())
        handles += [Line2D([], [], color=colour, linewidth=5, label=label)] if label else []
        for axes, quantity in zip(panels, quantities, strict=True):
            axes.set(xlabel="generation", ylabel=LABELS[quantity])
            for method in methods:
                case = point.sel({METHOD: method})
                if method in style.LINES:
                    marker = "_" if case.sizes["generation"] == 1 else None
                    axes.plot(
                        case["generation"], case[quantity], color=colour, linestyle=style.LINES[method], marker=marker
                    )
                elif f"{quantity}_se" in case:
                    case = case.isel(generation=slice(None, None, 1 + case.sizes["generation"] // 30))
                    style.points(axes, case["generation"], case[quantity], 2 * case[f"{quantity}_se"], color=colour)
    for method in methods:
        look: dict[str, Any] = (
            {"linestyle": style.LINES[method]} if method in style.LINES else {"linestyle": "none", "marker": "o"}
        )
        label = _label(result, method) if method in style.LINES else f"{method} (±2 standard errors)"
        handles.append(Line2D([], [], color=style.BLACK, label=label, **look))
    if _outside(result).any():
        handles.append(Line2D([], [], color="none", label=f"* {_OUTSIDE}"))
    longest = max(len(str(handle.get_label())) for handle in handles)
    figure.legend(
        handles=handles, loc="outside lower center", ncols=min(max(11 * int(figure.get_figwidth()) // longest, 1), 4)
    )
    return figure


def draw_study(result: xr.Dataset) -> Figure:
    """Draw a study or a selection from it: curves through the generations, or a map if it ran until a mean."""
    by_generation = "until_mean" not in result.attrs
    varied = check_drawable(result.sizes, by_generation=by_generation)
    result = result.squeeze()
    result = result.expand_dims(
        [name for name in (METHOD, "generation") if name in result.coords and name not in result.dims]
    )
    return (_curves if by_generation else _map)(result, varied)
