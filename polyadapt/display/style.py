"""One look for every plot."""

import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from polyadapt.support.escaping import printable
from polyadapt.support.safe_writing import PLOT_SUFFIXES, check_target, replacing

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
BLACK = "#000000"

LINES = {"exact": "-", "branching": "--", "explicit": ":"}

_LOOK: dict[Any, Any] = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,  # This size is for legends, as `points` sets its own.
    "text.parse_math": True,
    "text.usetex": False,  # `literal` does not escape for TeX, so TeX is off whatever the user's matplotlibrc says.
}


@contextlib.contextmanager
def look() -> Iterator[None]:
    with mpl.rc_context(_LOOK):
        yield


class Picture(Figure):
    """A figure that a notebook shows even if pyplot, which otherwise arranges that, was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with look():
            self.savefig(image, format="png")
        return image.getvalue()


def literal(text: str) -> str:
    """Escape a user's text, so that matplotlib does not read what stands between dollar signs as mathematics."""
    return printable(text).replace("$", r"\$")


def points(axes: Axes, x: Any, y: Any, error: Any, **style: Any) -> None:
    plain: dict[str, Any] = {"marker": "o", "linestyle": "none", "markersize": 3.5, "elinewidth": 0.9, "zorder": 3}
    axes.errorbar(x, y, yerr=error, **(plain | style))


def save_figure(figure: Figure, path: str | Path, dpi: int = 150) -> None:
    with replacing(check_target(path, PLOT_SUFFIXES)) as draft:
        figure.savefig(draft, format=Path(path).suffix.removeprefix(".").lower(), dpi=dpi)
