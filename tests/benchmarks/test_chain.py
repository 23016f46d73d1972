"""The exact method at 100 generations, and its memory as a share of 400 MB."""

import itertools
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import fastpath
import reference
from fastpath.exact.sums import expected_sum
from reference.model import Equal, Model
from reference.model.effects import EFFECTS

PEAK_MEMORY = """
import polyadapt as p
p.predict(p.Model(population_size={}, selection={}, theta=0.5, effects=p.{}()), range(0, {} + 1, {}))
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


@pytest.mark.parametrize(("selection", "horizon"), [(0.1, 300), (0.001, 20_000), (1e-5, 10**6)])
@pytest.mark.parametrize(("effects", "target"), [("equal", 0.05), ("exponential", 1.5)], ids=["equal", "exponential"])
@pytest.mark.parametrize("size", [10**4, 10**9], ids=["1e4", "1e9"])
def test_exact(timed, size, effects, target, selection, horizon):
    model = Model(population_size=size, selection=selection, theta=0.5, effects=EFFECTS[effects]())
    generations, extra = np.arange(1, 101) * (horizon // 100), {}
    if size == 10**4 and effects == "equal" and horizon == 300:
        extra["baseline"] = ("whole chain", lambda: fastpath.exact_trajectory(model, generations, chain="whole"), 1)
    if horizon == 10**6:
        script = PEAK_MEMORY.format(size, selection, EFFECTS[effects].__name__, horizon, horizon // 100)
        fastpath.exact_trajectory(model, 10**6 if effects == "equal" else 1)  # so that the child finds it compiled
        megabytes = float(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout) / 1e3
        extra["note"] = f"{megabytes:.0f} MB as a process, {megabytes / 400:.0%} of target"
    timed(
        lambda: fastpath.exact_trajectory(model, generations),
        target=target * (10 if size > 10**4 else 1),
        rounds=5 if effects == "equal" else 1,
        **extra,
    )


def test_whole_chain_of_40(timed):
    model = Model(population_size=40, selection=0.1, theta=0.5, effects=Equal())
    unseen = itertools.count(1)  # The reference remembers the models that it has computed.
    timed(
        lambda: fastpath.exact_trajectory(model, 100),
        baseline=("reference", lambda: reference.exact_trajectory(replace(model, theta=next(unseen)), 100), 1),
    )


@pytest.mark.parametrize("weighted_in", [(), range(15, 301, 15)], ids=["64 columns", "20 weightings"])
def test_any_sum_over_sites(timed, weighted_in):
    model, generations = Model(population_size=10**4, selection=0.1, theta=0.5), range(15, 301, 15)
    options = {"weight": lambda effect, _, x: effect * x, "weighted_in": weighted_in} if weighted_in else {}
    rates = np.ones(1) if weighted_in else np.linspace(0.01, 1, 64)
    timed(
        lambda: expected_sum(model, lambda effect, _, x: np.sin(np.outer(effect * x, rates)), generations, **options),
        baseline=("the trajectory", lambda: fastpath.exact_trajectory(model, generations), 1),
        rounds=3,
    )
