"""What the paper expects beyond its model, as a map from a stored study. It is measured, and never judged."""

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
class Conjecture(Claim):
    """`printed` has our words for the expectation. `cell` gives what was found and what the paper expects, at a value
    of each of the two `axes`, which are settings of the `study` with their symbols."""

    study: str = field(kw_only=True)
    axes: Mapping[str, str] = field(kw_only=True)
    cell: Callable[[Study, float, float], tuple[Estimate, Estimate]] = field(kw_only=True)

    def weigh(self, statement: Statement) -> Evidence:
        raise CheckError("a conjecture has no formula to weigh")

    def check(self) -> Finding:
        study = Study(self.study)
        rows, columns = (study.values(setting) for setting in self.axes)
        errors, noise = {}, 0.0
        for place in ((row, column) for row in rows for column in columns):
            (found, found_error), (expected, expected_error) = self.cell(study, *place)
            errors[place] = found / expected - 1
            noise = max(noise, math.hypot(found_error, found / expected * expected_error) / abs(expected))
        if not all(map(math.isfinite, errors.values())):
            raise CheckError("the map has a cell without a value")

        def entry(error: float) -> str:
            return (
                f"{'●' if abs(error) <= HIGHLY else '○' if abs(error) <= ACCURATE else ''} {100 * error:+z.0f}".strip()
            )

        lines = [[" \\ ".join(self.axes.values()), *(f"{one:g}" for one in columns)], ["--:"] * (len(columns) + 1)]
        lines += [[f"{row:g}", *(entry(errors[row, column]) for column in columns)] for row in rows]
        close, near = (sum(abs(error) <= limit for error in errors.values()) for limit in (HIGHLY, ACCURATE))
        derived = f"within 5% (●) in {close} of {len(errors)} cases, and within 10% (○) in {near - close} more"
        derived += f"; the standard errors are at most {noise:.1%}" * bool(noise)
        details = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        remark = f"{self.remark} The study is derivations/outlook/{self.study}.toml."
        words = self.id, self.location, self.statement, CONJECTURE, SAMPLED, self.printed, derived
        return Finding(*words, details=details, remark=remark)
