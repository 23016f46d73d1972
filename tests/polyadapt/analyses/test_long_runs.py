"""A long simulation says so before it starts."""

import pytest

import fastpath
import polyadapt
from polyadapt import Asexual, Model, Neutral

CROWDED = Model(population_size=1e9, selection=0.01, theta=4, standing=Neutral(), genome=Asexual())
PLAIN = Model(population_size=1000, selection=0.1, theta=0.5)


class Started(Exception):
    pass


@pytest.mark.parametrize(
    ("run", "is_long"),
    [
        (lambda: polyadapt.simulate(CROWDED, [20], replicates=2), True),
        (lambda: polyadapt.compare(PLAIN, [300], replicates=10**9), True),
        (lambda: polyadapt.simulate_until_mean(PLAIN, 1e6, replicates=10**4), True),
        (lambda: polyadapt.simulate(PLAIN, [300], replicates=1000), False),
    ],
)
def test_the_time_is_told_first_if_it_is_long(run, is_long, monkeypatch, caplog):
    def start(*_, **__):
        raise Started

    monkeypatch.setattr(fastpath, "simulate_trait", start)
    monkeypatch.setattr(fastpath, "simulate_until_mean", start)
    with pytest.raises(Started):
        run()
    assert ("this simulation will take roughly" in caplog.text) == is_long
