"""The paper's figures, redrawn.

Each is a short function of a `Runs` that returns a `Sheet`, and imports no private names, so it can be copied and
changed. They are in `section_3`, `section_4`, `section_5` and `appendices`.
"""

from polyadapt.figures import parts
from polyadapt.figures.catalogue import FIGURES, draw
from polyadapt.figures.runs import Runs
from polyadapt.figures.sheet import Panel, Sheet

__all__ = ["FIGURES", "Panel", "Runs", "Sheet", "draw", "parts"]
