"""The plot of `assumptions`: a bar from the paper's model to each version of it."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from polyadapt import style
from polyadapt.results import LABELS
from polyadapt.titles import change_in_words
from reference.model import InputError

_ABSENT = "not in your model"
_COLOURS = {"branching": style.BLUE, "exact": style.BLACK, "simulation": style.VERMILION, _ABSENT: "0.6"}


def draw_prices(result: xr.Dataset) -> Figure:
    yardstick = result.attrs["relative_to"]
    quantities = [name for name in ("response", "variance", "segregating") if f"{name}_change" in result]
    if yardstick not in result["assumption"].values or not quantities:
        raise InputError(f"a plot of assumptions needs the row {yardstick!r} and the changes; got a part without them.")
    last = result.isel(generation=int(result["generation"].argmax("generation")))
    methods, places = last["method_name"].values.tolist(), np.arange(last.sizes["assumption"])
    figure = style.Picture(figsize=(3 + 3 * len(quantities), 1.9 + 0.33 * len(places)))
    panels = figure.subplots(1, len(quantities), sharey=True, squeeze=False)[0]
    for axes, name in zip(panels, quantities, strict=True):
        values, errors, changes = (last[name + ending].values for ending in ("", "_se", "_change"))
        base = last[name].sel(assumption=yardstick).item()
        axes.axvline(base, color="0.6", linewidth=0.8)
        for place, method, value, error, change in zip(places, methods, values, errors, changes, strict=True):
            colour = _COLOURS[method]
            axes.barh(place, value - base, left=base, height=0.55, color=colour, alpha=0.3)
            axes.errorbar(value, place, xerr=2 * error, marker="o", color=colour, label=method, elinewidth=1)
            text = _ABSENT if method == _ABSENT else f"{value:.3g}" if np.isnan(change) or value == base else ""
            side = 1 if value >= base else -1
            axes.annotate(
                text or change_in_words(change),
                (value + 2 * side * error, place),
                xytext=(5 * side, 0),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                fontsize=8,
                color=colour,
            )
        axes.use_sticky_edges = False
        axes.margins(x=0.25)
        axes.set_xlabel(f"{LABELS[name].removesuffix(' since generation 0')} in generation {last['generation'].item()}")
    panels[0].set_yticks(places, last["assumption"].values)
    panels[0].invert_yaxis()
    words = {"simulation": f"simulation, {result.attrs['replicates']:,} replicates (±2 standard errors)"}
    words["branching"] = f"branching, with s = {result.attrs['papers_selection']:.3g}"
    keys = {words.get(label, label): key for key, label in zip(*panels[0].get_legend_handles_labels(), strict=True)}
    keys.pop(_ABSENT, None)
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3)
    return figure
