"""How a study's cases ended, and telling the user of those that need a look."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from polyadapt.support.escaping import printable
from reference.model import AccuracyWarning, RangeWarning
from reference.model.errors import warn

# The dimension is not called "method", because xarray would take sel(method=...) for an option of its own.
METHOD = "method_name"
OK = "ok"
RANGE = "outside range"
WARNING = "warning"
FAILED = "failed"
PENDING = "pending"
# This begins the note of a case whose genome only a simulation honours. It is no warning.
INDEPENDENT_SITES = "for independent sites, without the model's genome, environmental variance and burn-in."

_WORDS = {
    RANGE: "are outside the range of the paper's theory",
    WARNING: "have warnings",
    FAILED: "failed, and have no values",
    PENDING: "are not computed yet, and have no values",
}
_MOST_LISTED = 5


def _line(case: xr.Dataset) -> str:
    values = []
    for name in case.coords:
        value = case[name].item()
        values.append(str(value) if name == METHOD else f"{name} = {value}")
    return printable(f"{', '.join(values)}: {case['note'].item()}")


def report(result: xr.Dataset, statuses: Iterable[str]) -> None:
    if "status" not in result or "note" not in result:  # A selection from a study may have left these out.
        return
    cases = result[["status", "note"]]
    for status in statuses:
        places = np.argwhere(cases["status"].values == status)
        if len(places) == 0:
            continue
        count = f"{len(places):,} of {cases['status'].size:,} cases"
        lines = [f"{count} {_WORDS[status]}; see status and note in the result."]
        if status in (WARNING, FAILED):
            for place in places[:_MOST_LISTED]:
                case = cases.isel(dict(zip(cases["status"].dims, place, strict=True)))
                lines.append(_line(case))
        warn("\n  ".join(lines), RangeWarning if status == RANGE else AccuracyWarning)
