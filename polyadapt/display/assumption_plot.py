"""The plot of `assumptions`: a bar to each version of the model, from the row that it is compared with."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from polyadapt.display import style
from polyadapt.display.assumption_words import changes_in_words, yardsticks
from polyadapt.results.assumption_names import ABSENT, QUANTITIES
from polyadapt.results.datasets import LABELS
from reference.model import InputError

_COLOURS = {"branching": style.BLUE, "exact": style.BLACK, "simulation": style.VERMILION, ABSENT: "0.6"}


def _quantity_panel(axes: Axes, last: xr.Dataset, name: str) -> None:
    """Draw each row's bar for the quantity `name`. `last` is the result in its last generation."""
    usual = last.attrs["relative_to"]
    compared_with = yardsticks(last)
    values = last[name].values
    errors = last[f"{name}_se"].values
    bases = last[name].sel(assumption=compared_with).values
    changes = changes_in_words(last, name)
    axes.axvline(last[name].sel(assumption=usual).item(), color="0.6", linewidth=0.8, label="usual")
    for row, method in enumerate(last["method_name"].values.tolist()):
        value, error, base = values[row], errors[row], bases[row]
        colour = _COLOURS[method]
        axes.barh(row, value - base, left=base, height=0.55, color=colour, alpha=0.3)
        if compared_with[row] != usual:
            axes.vlines(base, row - 0.4, row + 0.4, color="0.6", linewidth=0.8)
        axes.errorbar(value, row, xerr=2 * error, marker="o", color=colour, label=method, elinewidth=1)
        text = changes[row] or f"{value:.3g}"
        if method == ABSENT:
            text = ABSENT
        side = 1 if value >= base else -1
        axes.annotate(
            text,
            (value + 2 * side * error, row),
            xytext=(5 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            fontsize=8,
            color=colour,
        )
    axes.use_sticky_edges = False
    axes.margins(x=0.3)
    axes.set_xlabel(f"{LABELS[name].removesuffix(' since generation 0')} in generation {last['generation'].item()}")


def draw_prices(result: xr.Dataset) -> Figure:
    usual = result.attrs["relative_to"]
    compared_with = yardsticks(result)
    quantities = [name for name in QUANTITIES if f"{name}_change" in result]
    for yardstick in (usual, *compared_with):
        if yardstick not in result["assumption"].values or not quantities:
            raise InputError(
                f"a plot of assumptions needs the row {yardstick!r} and the changes; got a part without them."
            )
    last = result.isel(generation=int(result["generation"].argmax("generation")))
    places = np.arange(last.sizes["assumption"])
    figure = style.Picture(figsize=(3 + 3 * len(quantities), 1.9 + 0.38 * len(places)))
    panels = figure.subplots(1, len(quantities), sharey=True, squeeze=False)[0]
    for axes, name in zip(panels, quantities, strict=True):
        _quantity_panel(axes, last, name)
    labels = [
        name if other == usual else f"{name}\n(against “{other}”)"
        for name, other in zip(last["assumption"].values, compared_with, strict=True)
    ]
    panels[0].set_yticks(places, labels)
    panels[0].invert_yaxis()
    wording = {
        "simulation": f"simulation, {result.attrs['replicates']:,} replicates (±2 standard errors)",
        "branching": f"branching, with s = {result.attrs['papers_selection']:.3g}",
        "usual": f"changes are against “{usual}”",
    }
    legend = {}
    for handle, label in zip(*panels[0].get_legend_handles_labels(), strict=True):
        if label != ABSENT:
            legend[wording.get(label, label)] = handle
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=4 if len(quantities) == 3 else 2)
    return figure
