"""A figure that keeps the numbers behind everything drawn on it."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from polyadapt.display import style
from polyadapt.results.record import provenance

EXACT = "exact Wright-Fisher"
SIMULATION = "simulation (±2 s.e.)"
_COLOURS = (style.BLUE, style.VERMILION, style.GREEN, style.ORANGE, style.PURPLE, style.SKY)
_PALE: dict[str, Any] = {"linewidth": 4.5, "alpha": 0.25, "solid_capstyle": "butt"}


class Panel:
    """One panel of a `Sheet`, which keeps the numbers behind whatever its methods draw. `Sheet.panel` makes it.

    In each method, `series` names what is drawn, for the legend and the figure's data. `group`, such as "s = 0.1",
    picks the colour, which is black without one (blue for a histogram).

    Parameters
    ----------
    sheet : Sheet
        The figure that the panel belongs to.
    name : str
        The panel's letter, from "A".
    axes : matplotlib.axes.Axes
        The axes to draw on.

    Examples
    --------
    >>> from polyadapt.figures import Sheet
    >>> sheet = Sheet()
    >>> panel = sheet.panel("generation", "trait mean")
    >>> panel.points([50, 100], [0.6, 4.9], se=[0.1, 0.2], group="s = 0.1")
    >>> panel.name, sheet.data["se"].values.tolist()
    ('A', [0.1, 0.2])
    """

    def __init__(self, sheet: "Sheet", name: str, axes: Axes) -> None:
        self.sheet = sheet
        self.name = name
        self.axes = axes

    def record(self, series: str, group: str, x: Any, y: Any, **more: Any) -> None:
        """Add numbers to the figure's data without drawing them. Use it for what you draw on `axes` directly."""
        given = {"x": x, "y": y, **more}
        arrays = np.broadcast_arrays(*map(np.atleast_1d, given.values()))
        columns = dict(zip(given, arrays, strict=True))
        self.sheet.rows.append(pd.DataFrame({"panel": self.name, "series": series, "group": group or "all", **columns}))

    def curve(self, series: str, x: Any, y: Any, group: str = "", line: str = "-") -> None:
        """Draw an approximation as a thin line, in the matplotlib line style `line`."""
        self.record(series, group, x, y)
        self.axes.plot(*np.broadcast_arrays(x, y), color=self.sheet.colour(group), linestyle=line, linewidth=1.2)
        self.sheet.explain(series, linestyle=line)

    def exact(self, x: Any, y: Any, group: str = "", series: str = EXACT) -> None:
        """Draw exact values as a broad, pale line, on which the approximations stay visible."""
        self.record(series, group, x, y)
        self.axes.plot(x, y, color=self.sheet.colour(group), zorder=1, **_PALE)
        self.sheet.explain(EXACT, **_PALE)

    def points(
        self,
        x: Any,
        y: Any,
        se: Any,
        group: str = "",
        *,
        exact: Any = np.nan,
        series: str = SIMULATION,
        hollow: bool = False,
    ) -> None:
        """Draw simulated values as points, with bars of twice their standard errors `se`.

        `exact` is the value that each point estimates, if that is known. It is kept in the data, and not drawn.
        """
        self.record(series, group, x, y, se=se, exact=exact)
        face = {"markerfacecolor": "white"} if hollow else {}
        style.points(self.axes, x, y, 2 * np.asarray(se), color=self.sheet.colour(group), **face)
        self.sheet.explain(series, marker="o", linestyle="none", **face)

    def histogram(
        self, values: Any, edges: Any, group: str = "", *, total: int | None = None, exact: Any = None
    ) -> None:
        """Draw simulated `values` as a density over the bins between `edges`, with bars of two standard errors.

        The density is out of `total` observations, by default all of `values`. `exact` has each bin's probability.
        """
        counts, _ = np.histogram(values, edges)
        widths = np.diff(edges)
        middles = edges[:-1] + widths / 2
        observations = max(total or len(values), 1)
        height_per_count = 1 / (observations * widths)
        heights = counts * height_per_count
        shares = heights * widths
        errors = np.sqrt(counts * (1 - shares)) * height_per_count  # Each count is binomial.
        truth = np.nan if exact is None else exact / widths
        self.record(SIMULATION, group, middles, heights, se=errors, exact=truth)
        colour = self.sheet.colour(group) if group else style.BLUE
        self.axes.stairs(heights, edges, color=colour, linewidth=0.7)
        style.points(self.axes, middles, heights, 2 * errors, color=colour, markersize=1.5, elinewidth=0.6)
        self.sheet.explain(SIMULATION, marker="o", linestyle="none")
        if exact is not None:
            self.exact(middles, truth, group)


class Sheet:
    """A figure of panels on a grid, with one legend below them all, that keeps the numbers behind it.

    Parameters
    ----------
    rows, columns : int
        The shape of the grid of panels; 1 by 1 by default.

    Attributes
    ----------
    figure : matplotlib.figure.Figure
        The drawing. `save` adds its legend.
    data : xarray.Dataset
        The numbers behind the drawing, by `row`.

    Examples
    --------
    >>> import tempfile
    >>> from polyadapt.figures import Sheet
    >>> sheet = Sheet()
    >>> sheet.panel("selection", "survival").curve("Haldane's 2s", [0, 0.1], [0, 0.2])
    >>> sheet.data["y"].values.tolist()
    [0.0, 0.2]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sheet.save(f"{folder}/survival.png")
    """

    def __init__(self, rows: int = 1, columns: int = 1) -> None:
        self.shape = (rows, columns)
        self.rows: list[pd.DataFrame] = []
        self.settings: dict[str, Any] = {}
        self._groups: list[str] = []
        self._styles: dict[tuple[tuple[str, Any], ...], list[str]] = {}
        width = {1: 6.6, 2: 9.6}.get(columns, 11.5)
        height = {1: 4.4, 2: 7.6}.get(rows, 2.5 * rows + 0.7)
        with style.look():
            self.figure = style.Picture(figsize=(width, height))

    def panel(self, xlabel: str, ylabel: str, title: str = "", projection: str | None = None, **options: Any) -> Panel:
        """Add the next panel, row by row. `options` go to matplotlib's axes, such as xscale and ylim."""
        index = len(self.figure.axes)
        name = chr(ord("A") + index)
        with style.look():
            axes = self.figure.add_subplot(
                *self.shape, index + 1, projection=projection, xlabel=xlabel, ylabel=ylabel, **options
            )
            axes.set_title(f"{name}  {title}" if self.shape != (1, 1) else title, loc="left", fontsize=10)
        return Panel(self, name, axes)

    def colour(self, group: str) -> str:
        """The colour of `group`, which is the same in every panel. The empty name is black."""
        if not group:
            return style.BLACK
        if group not in self._groups:
            self._groups.append(group)
        return _COLOURS[self._groups.index(group) % len(_COLOURS)]

    def explain(self, series: str, **look: Any) -> None:
        """Name `series` in the legend, beside a line or marker with the matplotlib properties `look`."""
        labels = self._styles.setdefault(tuple(look.items()), [])
        if series not in labels:
            labels.append(series)

    @property
    def data(self) -> xr.Dataset:
        """A row for each number drawn: `panel`, `series`, `group`, `x`, `y`, and for simulation `se` and `exact`."""
        table = pd.concat(self.rows, ignore_index=True).rename_axis("row")
        return xr.Dataset(
            {name: ("row", table[name].tolist()) for name in table},
            {"row": table.index.values},
            provenance("figure", self.settings),
        )

    def save(self, path: str | Path, dpi: int = 150) -> None:
        """Add the legend, and write the figure to a .png, .pdf or .svg file at `dpi` dots per inch."""
        handles: list[Any] = [Patch(color=self.colour(group), label=group) for group in self._groups]
        with style.look():
            for look, labels in self._styles.items():
                properties: dict[str, Any] = {"color": style.BLACK, **dict(look)}
                handles.append(Line2D([], [], label="; ".join(labels), **properties))
            _, columns = self.shape
            self.figure.legends.clear()
            self.figure.legend(handles=handles, loc="outside lower center", ncols=2 if columns == 1 else 3)
            style.save_figure(self.figure, path, dpi)
