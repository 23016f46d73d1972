"""What was measured in an experiment, and the words for what a fit looks at."""

from typing import NamedTuple

OBSERVED = ("mean", "response", "log_fitness")
# By name, this says what each feature of the data is. Both twins compute them for the check of a model.
FEATURES = {
    "start": "the level at the start",
    "rise": "the size of the response",
    "bend": "the shape of the curve",
    "early_bend": "the shape of the curve's first half",
    "spread": "the spread between lines",
    "divergence": "the growth of the spread",
    "jumps": "the size of the largest steps",
    "own_scatter": "the scatter of each line",
    "shared_scatter": "the scatter that all lines share",
    "assay_scatter": "the scatter between repeated assays",
}


class Design(NamedTuple):
    """The distinct generations, ascending, and for each measurement its line, time and standard error.

    Lines are numbered from 0, and a time is a place among the generations.
    """

    generations: tuple[int, ...]
    lines: tuple[int, ...]
    times: tuple[int, ...]
    standard_errors: tuple[float, ...]

    @property
    def line_count(self) -> int:
        return max(self.lines) + 1


class Errors(NamedTuple):
    """A measurement is the line's value, plus the offset, plus an error of its own and one of its generation."""

    measurement_sd: float = 0.0
    shared_sd: float = 0.0
    offset: float = 0.0
