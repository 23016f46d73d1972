"""What the paper expects beyond its model, as maps from a stored study. It is measured, and never judged."""

import csv
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.resources import files

from derivations.claims.accuracy import ACCURATE, HIGHLY
from derivations.claims.base import Claim, Evidence
from derivations.findings import CONJECTURE, SAMPLED, CheckError, Finding
from derivations.notation.parsing import Statement

Estimate = tuple[float, float]  # a value, and its standard error
MET, NEARLY, MISSED = "●", "○", ""


class Study:
    """The results in derivations/outlook/NAME.csv, which `polyadapt study` made from NAME.toml there."""

    def __init__(self, name: str) -> None:
        text = files("derivations").joinpath("outlook", f"{name}.csv").read_text(encoding="utf-8")
        self._rows = list(csv.DictReader(text.splitlines()))
        if any(row["status"] != "ok" for row in self._rows):
            raise CheckError(f"a case of the study {name} did not succeed")

    def values(self, setting: str) -> list[float]:
        return sorted({float(row[setting]) for row in self._rows})

    def at(self, quantity: str, **settings: float) -> Estimate:
        (row,) = (row for row in self._rows if all(float(row[name]) == value for name, value in settings.items()))
        return float(row[quantity]), float(row.get(f"{quantity}_se") or 0)


@dataclass(frozen=True)
class Cell:
    """One case of a map. `noise` is the standard error of a relative gap."""

    shown: str
    mark: str
    noise: float = 0.0


def gap(found: Estimate, expected: Estimate) -> Cell:
    """How far what was found lies from what the paper expects, in percent."""
    found_value, found_error = found
    expected_value, expected_error = expected
    ratio = found_value / expected_value
    if not math.isfinite(ratio):
        raise CheckError("the map has a cell without a value")
    if abs(ratio - 1) <= HIGHLY:
        mark = MET
    elif abs(ratio - 1) <= ACCURATE:
        mark = NEARLY
    else:
        mark = MISSED
    noise = math.hypot(found_error, ratio * expected_error) / abs(expected_value)
    return Cell(f"{100 * (ratio - 1):+z.0f}", mark, noise)


@dataclass(frozen=True)
class Map:
    """A `cell` at each value of the two `axes`, which are settings of a study with their symbols.

    Only a case that the paper's sentence `covers` is scored. `name` begins the score, and `met` says what ● means
    there. A column that is the `yardstick` of the others is left out, as it would be compared with itself.
    """

    name: str
    caption: str
    axes: Mapping[str, str]
    cell: Callable[[Study, float, float], Cell]
    covers: Callable[[Study, float, float], bool]
    met: str = f"within {HIGHLY:.0%}"
    yardstick: float | None = None

    def draw(self, study: Study) -> tuple[str, str]:
        """The score, which is empty if no case is covered, and the map in Markdown."""
        rows, columns = (study.values(setting) for setting in self.axes)
        columns = [column for column in columns if column != self.yardstick]
        cells = {(row, column): self.cell(study, row, column) for row in rows for column in columns}
        marks = {place: cell.mark for place, cell in cells.items() if self.covers(study, *place)}

        def entry(place: tuple[float, float]) -> str:
            if place not in marks:
                return f"({cells[place].shown})"
            return f"{marks[place]} {cells[place].shown}".strip()

        header = [" \\ ".join(self.axes.values()), *(f"{column:g}" for column in columns)]
        lines = [header, ["--:"] * len(header)]
        lines += [[f"{row:g}", *(entry((row, column)) for column in columns)] for row in rows]
        caption = self.caption
        if noise := max(cell.noise for cell in cells.values()):
            caption += f" The standard errors are at most {noise:.1%}."
        table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        score = self._score(list(marks.values()), beyond=len(cells) - len(marks))
        return score, f"{caption}\n\n{table}"

    def _score(self, marks: list[str], beyond: int) -> str:
        if not marks:
            return ""
        score = f"{self.name}, {self.met} ({MET}) in {marks.count(MET)} of {len(marks)} cases"
        if NEARLY in marks:
            score += f" and within {ACCURATE:.0%} ({NEARLY}) in {marks.count(NEARLY)} more"
        if beyond:
            score += f", with {beyond} others beyond the paper's words"
        return score


@dataclass(frozen=True)
class Conjecture(Claim):
    """`printed` has our words for the expectation.

    `limit` says which of the paper's words bound it, and what numbers we took for them. `place` is where the paper
    says it. It is given only if the id begins with another place, since a released id cannot change.
    """

    study: str = field(kw_only=True)
    limit: str = field(kw_only=True)
    maps: tuple[Map, ...] = field(kw_only=True)
    place: str = field(default="", kw_only=True)

    @property
    def location(self) -> str:
        return self.place or super().location

    def weigh(self, statement: Statement) -> Evidence:
        raise CheckError("a conjecture has no formula to weigh")

    def check(self) -> Finding:
        study = Study(self.study)
        scores, tables = zip(*(map_.draw(study) for map_ in self.maps), strict=True)
        if not any(scores):
            raise CheckError("the paper's words cover no case of the study")
        remark = f"{self.limit}\n\n{self.remark} The study is derivations/outlook/{self.study}.toml."
        return Finding(
            id=self.id,
            location=self.location,
            statement=self.statement,
            verdict=CONJECTURE,
            method=SAMPLED,
            printed=self.printed,
            derived="; ".join(score for score in scores if score),
            details="\n\n".join(tables),
            remark=remark,
        )
