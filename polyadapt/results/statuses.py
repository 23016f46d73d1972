"""How a study's cases ended, and telling the user of those that need a look."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from polyadapt.support.escaping import printable
from reference.model import AccuracyWarning, RangeWarning
from reference.model.errors import warn

# The dimension is not called "method", because xarray would take sel(method=...) for an option of its own.
METHOD = "method_name"
OK, RANGE, WARNING, FAILED, PENDING = "ok", "outside range", "warning", "failed", "pending"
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
    values = [f"{name} = {case[name].item()}".removeprefix(f"{METHOD} = ") for name in case.coords]
    return printable(f"{', '.join(values)}: {case['note'].item()}")


def report(result: xr.Dataset, statuses: Iterable[str]) -> None:
    if "status" not in result or "note" not in result:  # A selection from a study may have left these out.
        return
    cases = result[["status", "note"]]
    for status in statuses:
        if len(found := np.argwhere(cases["status"].values == status)):
            listed = found[: _MOST_LISTED if status in (WARNING, FAILED) else 0]
            lines = [_line(cases.isel(dict(zip(cases["status"].dims, place, strict=True)))) for place in listed]
            count = f"{len(found):,} of {cases['status'].size:,} cases"
            message = "\n  ".join([f"{count} {_WORDS[status]}; see status and note in the result.", *lines])
            warn(message, RangeWarning if status == RANGE else AccuracyWarning)
