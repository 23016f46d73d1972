"""Drawing what single populations do, in greys, so that it is not taken for the coloured errors of a simulation."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from polyadapt.display import style
from polyadapt.settings.conversion import model_from
from reference.model import AccuracyError, InputError
from reference.model.one_population import CHANCE, QUANTILE_PREFIX

_USUAL = (0.025, 0.5, 0.975)
_LINE_GREY = "0.4"


def _recorded(result: xr.Dataset, prefix: str) -> dict[float, Any]:
    start = prefix + QUANTILE_PREFIX
    names = [name for name in map(str, result) if name.startswith(start) and not name.endswith(("_se", "_z"))]
    return {float(name.removeprefix(start)): result[name].values for name in names}


def _usual(result: xr.Dataset) -> dict[float, Any]:
    """The exact quantiles of the result's model. There are none if its record does not give that model."""
    import fastpath

    try:
        model = model_from(result.attrs).with_independent_sites()
        found = fastpath.exact_distribution(model, result["generation"].values.tolist(), quantiles=_USUAL)
    except (InputError, AccuracyError):
        return {}
    return dict(zip(_USUAL, found.values(), strict=True))


def _percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def _draw_quantiles(axes: Axes, generations: Any, quantiles: dict[float, Any], whose: str) -> None:
    """Two quantiles that leave out equal tails make a band, and any other is a line."""
    alone, bands = dict(quantiles), 0
    for lower in sorted(quantiles):
        upper = next((other for other in alone if other > lower and np.isclose(lower + other, 1, 0, 1e-12)), None)
        if upper is not None:
            look: dict[str, Any] = {"color": str(max(0.88 - 0.1 * bands, 0.5)), "linewidth": 0, "zorder": 0}
            if len(generations) == 1:  # A band at one point would not show.
                look["linewidth"] = 8
            label = f"{_percent(upper - lower)} of {whose}"
            axes.fill_between(generations, alone.pop(lower), alone.pop(upper), label=label, **look)
            bands += 1
    for index, (probability, values) in enumerate(alone.items()):
        label = f"median of {whose}" if probability == 0.5 else f"{_percent(probability)} of {whose} lie below"
        dashes = "-." if probability == 0.5 else (0, (1, 1 + index))
        marker = "_" if len(generations) == 1 else None
        axes.plot(generations, values, color=_LINE_GREY, linestyle=dashes, marker=marker, label=label)


def draw_single_populations(axes: Axes, result: xr.Dataset) -> None:
    """In the panel of the mean. The exact method gets the usual quantiles if the result has none."""
    is_comparison = result.attrs["kind"] == "comparison"
    quantiles = _recorded(result, "exact_" if is_comparison else "")
    if not quantiles and result.attrs["method"] in ("exact", "comparison"):
        quantiles = _usual(result)
    whose = "single populations"
    if is_comparison and "genome" in result.attrs:
        whose = "populations of independent sites"
    generations = result["generation"].values
    if quantiles:
        _draw_quantiles(axes, generations, quantiles, whose)
    elif "variance_of_mean" in result and "mean" in result:
        mean, spread = result["mean"], result["variance_of_mean"].clip(0) ** 0.5
        band: dict[str, Any] = {"color": "0.88", "linewidth": 0, "label": "±1 standard deviation of populations"}
        axes.fill_between(generations, mean - spread, mean + spread, zorder=0, **band)
    for index, values in enumerate(_recorded(result, "simulated_").values()):
        label = None if index else "simulated quantiles"
        style.points(axes, generations, values, None, marker="x", color=_LINE_GREY, label=label)


def chance_label(result: xr.Dataset) -> str:
    return f"chance of a mean of at least {result.attrs['at_least']:g}" if "at_least" in result.attrs else CHANCE
