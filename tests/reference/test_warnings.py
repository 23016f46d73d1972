"""A warning points at the user's own line, however deep it arises."""

import dataclasses
import warnings

import pytest

import fastpath
import polyadapt
import reference
from reference.model import Equal, History, Model, Neutral
from tests.folders import ROOT

WEAK = Model(population_size=10, selection=0.01, theta=1, effects=Equal())
SELECTED_EARLIER = History([-5, 0], selection=[0.1, 0.2])
CALLS = {
    "a model": lambda _: Model(population_size=10, theta=1, history=SELECTED_EARLIER, standing=Neutral()),
    "replace": lambda _: dataclasses.replace(WEAK, selection=None, history=SELECTED_EARLIER, standing=Neutral()),
    "predict": lambda _: polyadapt.predict(WEAK, [5], "explicit"),
    "compare": lambda _: polyadapt.compare(WEAK, [5], replicates=100, seed=1),
    "a reader": lambda file: polyadapt.read_variants(file),
    "fastpath": lambda _: fastpath.simulate_until_mean(WEAK, -1, replicates=2, seed=1),
    "reference": lambda _: reference.simulate_trait(WEAK, [1], replicates=1, seed=1),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_warning_points_at_the_call(call, tmp_path):
    file = tmp_path / "variants.csv"
    file.write_text("effect,frequency,dominance\n1,0.5,0.2\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(file)
    assert {(warning.filename, warning.lineno) for warning in caught} == {(__file__, call.__code__.co_firstlineno)}


def test_only_the_one_helper_counts_stack_levels():
    sources = [
        path
        for package in ("derivations", "fastpath", "polyadapt", "reference")
        for path in (ROOT / package).rglob("*.py")
    ]
    assert [path.name for path in sources if "warnings.warn(" in path.read_text(encoding="utf-8")] == ["errors.py"]
