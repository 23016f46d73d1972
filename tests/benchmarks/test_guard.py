"""What the estimate of the shortfall adds to `predict`."""

import timeit

import pytest

from polyadapt import Equal, Model, Neutral
from polyadapt.analyses.predict import expectation
from polyadapt.analyses.shortfall import estimated_shortfall

MAIN_CASE = {"population_size": 10**4, "selection": 0.1, "theta": 0.5}
CASES = {
    "small": ({"theta": 0.05}, "exact"),
    "small, equal": ({"theta": 0.1, "effects": Equal()}, "exact"),
    "small, explicit": ({"theta": 0.1, "effects": Equal()}, "explicit"),
    "main case": ({}, "exact"),
    "equal": ({"effects": Equal()}, "exact"),
    "explicit": ({}, "explicit"),
    "crowded": ({"theta": 100, "negative_share": 0.5, "standing": Neutral()}, "exact"),
}


@pytest.mark.parametrize("generations", [range(0, 301, 3), [300]], ids=["course", "one row"])
@pytest.mark.parametrize(("settings", "method"), CASES.values(), ids=CASES)
def test_guard(timed, benchmark, settings, method, generations):
    """Where the shortfall is plainly small, the target is a tenth of the rest of `predict`."""
    model = Model(**MAIN_CASE | settings)
    result = expectation(model, generations, method)
    rest = min(timeit.repeat(lambda: expectation(model, generations, method), number=1, repeat=7))
    target = rest / 10 if estimated_shortfall(model, result) == 0 else None
    timed(lambda: estimated_shortfall(model, result), target=target, rounds=25)
    benchmark.extra_info["note"] = f"adds {benchmark.stats['min'] / rest:.1%} to predict"
