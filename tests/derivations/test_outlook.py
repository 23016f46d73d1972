"""The stored studies behind the conjectures are those of their files, and today's code still gives their numbers."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import polyadapt
from derivations import ledger
from derivations.claims import Conjecture
from polyadapt.studies.parsing import plan_of_result, read_plan
from tests.statistics import assert_within_error

CONJECTURES = [claim for claim in ledger.claims().values() if isinstance(claim, Conjecture)]


@pytest.mark.parametrize("name", [claim.study for claim in CONJECTURES])
def test_a_stored_study_is_current(name):
    """The case in the middle of the grid is computed again. A simulation's false-alarm rate is 1e-5."""
    folder = files("derivations") / "outlook"
    stored, plan = polyadapt.load(folder / f"{name}.csv"), read_plan(folder / f"{name}.toml")
    assert plan_of_result(stored) == plan
    case = stored.isel(
        dict.fromkeys(["method_name"], 0) | {axis: len(values) // 2 for axis, values in plan.axes.items()}
    )
    model = polyadapt.model_of(case)
    if plan.is_random:
        again = polyadapt.simulate(model, plan.generations, replicates=400, seed=2)
        assert_within_error(again["mean"], np.hypot(again["mean_se"], case["mean_se"]), case["mean"])
    else:
        again = polyadapt.predict(model, plan.generations) if plan.generations else polyadapt.pattern(model, 1)
        np.testing.assert_allclose(again["segregating"], case["segregating"], rtol=1e-7)


def test_the_pattern_reads_as_its_remark_says():
    readings = polyadapt.load(files("derivations") / "outlook" / "pattern.csv")["reading"]
    assert (readings.sel(theta=[0.01, 0.1]) == "sweep-like").all()
    assert (readings.sel(theta=[10, 100]) == "shift-like").all()


def test_a_map_marks_and_counts_by_its_cells():
    errors = {0.001: 0.049, 0.003: -0.051, 0.01: 0.099, 0.03: -0.101, 0.1: 0}
    claim = replace(ledger.claims()["Section 6.4/pattern"], cell=lambda _, theta, s: ((1 + errors[s], 0.02), (1, 0)))
    finding = claim.check()
    assert finding.details.endswith("| 100 | ● +5 | ○ -5 | ○ +10 | -10 | ● +0 |")
    assert finding.derived == (
        "within 5% (●) in 10 of 25 cases, and within 10% (○) in 10 more; the standard errors are at most 2.0%"
    )
