"""Plots of a study: a map of sweeps and shifts, or a curve for each model."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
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
_MOST_POINTS = 30
_MOST_LEGEND_COLUMNS = 4
_LEGEND_LETTERS_PER_INCH = 11
_OUTSIDE = "outside the range of the paper's theory"
_HATCHED: dict[str, Any] = {"hatch": "//", "facecolor": "none", "edgecolor": "0.65", "linewidth": 0}


def check_drawable(sizes: Mapping[Any, int], *, by_generation: bool) -> list[str]:
    """The names of the settings that vary. A study with more curves, or more axes, than a plot can show is refused."""
    varied = [name for name, size in sizes.items() if size > 1 and name not in (METHOD, "generation")]
    models = math.prod(sizes[name] for name in varied)
    if by_generation and models > _MOST_CURVES:
        rule = f"{_MOST_CURVES} models; got {models}"
    elif not by_generation and len(varied) > 2:
        rule = f"2 varied settings; got {len(varied)}"
    else:
        return varied
    raise InputError(
        f"a plot of this study can show {rule}. In Python, plot a part, such as result.isel({varied[0]}=0)."
    )


def _value_labels(values: xr.DataArray) -> list[str]:
    """Labels for a setting's values. Numbers get three significant digits, or as many more as tell them apart."""
    plain = values.values.tolist()
    if isinstance(plain[0], str):
        return [style.literal(value) for value in plain]
    for digits in range(3, 18):  # Any two floats differ within 17 digits.
        rounded = [float(f"{value:.{digits}g}") for value in plain]
        texts = [f"{value:,.15g}" for value in rounded]
        if len(set(texts)) == len(set(plain)):
            break
    return texts


def _outside_theory(cases: xr.Dataset) -> Any:
    return cases["status"].values == RANGE if "status" in cases else np.False_


def _method_label(result: xr.Dataset, method: str) -> str:
    if "note" in result and result["note"].sel({METHOD: method}).str.startswith(INDEPENDENT_SITES).any():
        return f"{method}, independent sites"
    return method


def _cell_text(sites: float, never_reached: bool) -> str:
    if never_reached:
        return "never\nreached"
    if np.isnan(sites):
        return "no value"
    return f"{sites:.0f}" if sites >= 10 else f"{sites:.2g}"


def _map_cells(axes: Axes, cases: xr.Dataset, norm: LogNorm) -> AxesImage:
    """Colour each model's cell by its segregating sites, and hatch it if the model is outside the theory's range."""
    never_reached = np.isinf(cases["time"].values) if "time" in cases else False
    sites = np.where(never_reached, np.nan, np.atleast_2d(cases["segregating"].values))
    colours = LinearSegmentedColormap.from_list("", [style.SKY, "#F5F5F5", style.ORANGE]).with_extremes(bad="0.6")
    # On a logarithmic scale, 0 would get the colour of a missing value.
    image = axes.imshow(np.maximum(sites, 1e-300), cmap=colours, norm=norm, origin="lower", aspect="auto")
    rows, columns = sites.shape
    outside = np.atleast_2d(_outside_theory(cases))
    if outside.any():
        x_edges = np.arange(columns + 1) - 0.5
        y_edges = np.arange(rows + 1) - 0.5
        axes.pcolor(x_edges, y_edges, np.ma.masked_array(outside, ~outside), **_HATCHED)
    if max(rows, columns) <= _MOST_TICKS:
        never_by_cell = np.broadcast_to(never_reached, sites.shape)
        for (row, column), value in np.ndenumerate(sites):
            text = _cell_text(value, bool(never_by_cell[row, column]))
            axes.text(column, row, text, ha="center", va="center", fontsize=8)
    return image


def _map(result: xr.Dataset, varied: list[str]) -> Figure:
    methods = result[METHOD].values.tolist()
    columns = 2 if len(methods) == 4 else len(methods)
    rows = len(methods) // columns
    figure = style.Picture(figsize=(max(4.3 * columns + 1.6, 7.5), 3.6 * rows + 0.7))
    norm = LogNorm(SWEEP_LIKE_BELOW / 10, SHIFT_LIKE_ABOVE * 10)
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    for axes, method in zip(panels, methods, strict=True):
        image = _map_cells(axes, result.sel({METHOD: method}).transpose(*varied), norm)
        axes.set(title=_method_label(result, method), xticks=[], yticks=[])
        for axis, name in zip((axes.xaxis, axes.yaxis), reversed(varied), strict=False):
            step = math.ceil(result.sizes[name] / _MOST_TICKS)
            axis.set_ticks(range(0, result.sizes[name], step), _value_labels(result[name])[::step], fontsize=8)
            axis.set_label_text(SYMBOLS.get(name, name))
    if _outside_theory(result).any():
        figure.legend(handles=[Patch(label=_OUTSIDE, **_HATCHED)], loc="outside lower center")
    bar = figure.colorbar(
        image, ax=panels, extend="both", label="segregating sites when the mean is reached", aspect=30
    )
    bar.set_ticks(
        [SWEEP_LIKE_BELOW, SHIFT_LIKE_ABOVE],
        labels=[f"sweep-like\nbelow {SWEEP_LIKE_BELOW:g}", f"shift-like\nabove {SHIFT_LIKE_ABOVE:g}"],
    )
    return figure


def _model_label(result: xr.Dataset, indices: Mapping[str, int]) -> str:
    """The values of the varied settings at these `indices`, with a star if that model is outside the theory's range."""
    values = []
    for name, index in indices.items():
        values.append(f"{SYMBOLS.get(name, name)} = {_value_labels(result[name])[index]}")
    label = ", ".join(values)
    if _outside_theory(result.isel(indices)).any():
        label += " *"
    return label


def _trajectory(axes: Axes, case: xr.Dataset, quantity: str, method: str, colour: Any) -> None:
    if method in style.LINES:
        marker = "_" if case.sizes["generation"] == 1 else None  # A curve of one point would not show.
        axes.plot(case["generation"], case[quantity], color=colour, linestyle=style.LINES[method], marker=marker)
    elif f"{quantity}_se" in case:
        step = 1 + case.sizes["generation"] // _MOST_POINTS
        shown = case.isel(generation=slice(None, None, step))
        style.points(axes, shown["generation"], shown[quantity], 2 * shown[f"{quantity}_se"], color=colour)


def _method_handle(result: xr.Dataset, method: str) -> Line2D:
    if method in style.LINES:
        look: dict[str, Any] = {"label": _method_label(result, method), "linestyle": style.LINES[method]}
    else:
        look = {"label": f"{method} (±2 standard errors)", "linestyle": "none", "marker": "o"}
    return Line2D([], [], color=style.BLACK, **look)


def _curves(result: xr.Dataset, varied: list[str]) -> Figure:
    quantities = [name for name in ("mean", "variance", "segregating") if name in result]
    if not quantities:
        raise InputError("a plot of this study needs a mean, variance or segregating sites; got a part without them.")
    figure = style.Picture(figsize=(max(3.7 * len(quantities), 7.5), 4.4))
    places = list(np.ndindex(*(result.sizes[name] for name in varied)))
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(places)))
    panels = figure.subplots(1, len(quantities), squeeze=False)[0]
    methods = result[METHOD].values.tolist()
    handles = []
    for place, colour in zip(places, colours, strict=True):
        indices = dict(zip(varied, place, strict=True))
        if label := _model_label(result, indices):
            handles.append(Line2D([], [], color=colour, linewidth=5, label=label))
        one_model = result.isel(indices)
        for axes, quantity in zip(panels, quantities, strict=True):
            axes.set(xlabel="generation", ylabel=LABELS[quantity])
            for method in methods:
                _trajectory(axes, one_model.sel({METHOD: method}), quantity, method, colour)
    handles.extend(_method_handle(result, method) for method in methods)
    if _outside_theory(result).any():
        handles.append(Line2D([], [], color="none", label=f"* {_OUTSIDE}"))
    longest = max(len(str(handle.get_label())) for handle in handles)
    columns_that_fit = max(_LEGEND_LETTERS_PER_INCH * int(figure.get_figwidth()) // longest, 1)
    figure.legend(handles=handles, loc="outside lower center", ncols=min(columns_that_fit, _MOST_LEGEND_COLUMNS))
    return figure


def draw_study(result: xr.Dataset) -> Figure:
    """Draw a study or a selection from it: curves through the generations, or a map if it ran until a mean."""
    by_generation = "until_mean" not in result.attrs
    varied = check_drawable(result.sizes, by_generation=by_generation)
    result = result.squeeze()
    result = result.expand_dims(
        [name for name in (METHOD, "generation") if name in result.coords and name not in result.dims]
    )
    if by_generation:
        return _curves(result, varied)
    return _map(result, varied)
