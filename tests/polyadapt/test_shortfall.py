"""The estimate of how far real individuals fall short of independent sites.

Each seeded assertion has a false-alarm rate of 1e-5.
"""

import math
from dataclasses import replace

import pytest

from polyadapt import Equal, Exponential, Model, Recombining, predict, simulate
from tests.polyadapt.commands import run
from tests.statistics import assert_within_error


@pytest.mark.parametrize(("theta", "effects"), [(0.2, Equal()), (4, Equal()), (20, Exponential(mean=0.5))], ids=str)
def test_the_shortfall_is_near_that_of_simulated_individuals(theta, effects):
    """The estimate may be off by 3 points."""
    model = Model(population_size=700, ploidy=2, selection=0.1, theta=theta, effects=effects)
    sparse, dense = predict(model, [150]), predict(model, range(151))
    estimate, exact = sparse.attrs["estimated_shortfall"], sparse["response"].item()
    assert dense.attrs["estimated_shortfall"] == pytest.approx(estimate, abs=0.005)
    assert predict(model, [150], "explicit").attrs["estimated_shortfall"] == pytest.approx(estimate, abs=0.01)
    real = simulate(replace(model, genome=Recombining(morgans=math.inf)), [150], replicates=1000, seed=1)
    assert_within_error(
        max(abs(1 - real["response"].item() / exact - estimate) - 0.03, 0), real["response_se"] / exact, 0
    )


@pytest.mark.parametrize(("theta", "is_told"), [(0.2, False), (10, True)])
def test_the_command_tells_of_a_shortfall_above_5_percent(theta, is_told):
    told = run(f"predict -N 1000 -s 0.1 --theta {theta} --effects equal --generations 200").stderr
    assert ("even with free recombination" in told, told.count("\n")) == (is_told, is_told)
