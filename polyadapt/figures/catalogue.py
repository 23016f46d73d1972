"""The figures by number."""

from collections.abc import Callable

from polyadapt.figures import appendices, section_3, section_4, section_5
from polyadapt.figures.runs import Runs
from polyadapt.figures.sheet import Sheet
from reference.model.domains import check_choice


def _figures_by_number() -> dict[str, Callable[[Runs], Sheet]]:
    """A function's name gives its figure's number, as `figure_s_1` gives "S.1"."""
    figures = {}
    for module in (section_3, section_4, section_5, appendices):
        for name, function in vars(module).items():
            if name.startswith("figure_"):
                number = name.removeprefix("figure_").replace("_", ".").upper()
                figures[number] = function
    return dict(sorted(figures.items()))


FIGURES: dict[str, Callable[[Runs], Sheet]] = _figures_by_number()


def checked_number(number: str) -> str:
    check_choice("figure", str(number).upper(), list(FIGURES))
    return str(number).upper()


def draw(number: str, runs: Runs | None = None) -> Sheet:
    """Redraw one of the paper's figures.

    Parameters
    ----------
    number : str
        The figure's number in the paper, such as "4.2" or "S.1", in either letter case. `FIGURES` maps each number to
        the function that draws it.
    runs : Runs, optional
        The simulations to use; by default `Runs()`, with the paper's 20,000 replicates. Figures that are given the
        same `runs` share its simulations.

    Returns
    -------
    Sheet
        The figure, which `save` writes to a file, and the `data` behind it.

    Examples
    --------
    >>> from polyadapt.figures import Runs, draw
    >>> sheet = draw("3.1", Runs(replicates=200))
    >>> sorted(set(sheet.data["series"].values.tolist()))
    ['bound (3.10)', 'limit (3.7)', 'recursion (3.9)']
    """
    runs = runs or Runs()
    number = checked_number(number)
    sheet = FIGURES[number](runs)
    sheet.settings |= {"figure": number, "replicates": runs.replicates, "seed": runs.seed}
    return sheet
