"""Simulation until a mean. False-alarm rates are stated in tests/statistics.py."""

import numpy as np
import pytest

import fastpath
import reference
from reference.model import AccuracyWarning, Equal, Exponential, Model
from reference.model.effects import EFFECTS
from tests.known_values import STOPPED
from tests.statistics import assert_within_error

TWINS = pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])


def average(values):
    values = np.asarray(values, float)
    return values.mean(), values.std(ddof=1) / np.sqrt(len(values))


@pytest.mark.parametrize("row", STOPPED, ids=lambda row: "-".join(map(str, row[:3])))
def test_stopping_matches_the_authors_program(row):
    selection, theta, effects, *theirs = row
    model = Model(population_size=1e4, selection=selection, theta=theta, effects=EFFECTS[effects]())
    ends = fastpath.simulate_until_mean(model, 1, replicates=20_000 if selection > 0.01 else 2000, seed=1)
    ours = np.array(
        [
            average(values)
            for values in (ends["generation"], ends["mean"], ends["segregating"], ends["segregating"] + ends["fixed"])
        ]
    )
    assert_within_error(ours[:, 0], np.hypot(ours[:, 1], theirs[1::2]), theirs[::2])


def test_the_twins_agree_on_every_column():
    model = Model(population_size=8, selection=0.1, theta=0.4, effects=Exponential(), ploidy=2)
    slow, fast = (
        twin.simulate_until_mean(model, 5, replicates=count, seed=2, oldest=3)
        for twin, count in ((reference, 2500), (fastpath, 50_000))
    )
    assert slow.keys() == fast.keys()
    for name in slow.keys() - {"frequency", "reached"}:
        (first, first_error), (second, second_error) = average(slow[name]), average(fast[name])
        assert_within_error(first, np.hypot(first_error, second_error), second)
    for rank in range(3):
        (first, first_error), (second, second_error) = (
            average(np.nan_to_num(np.array(ends["frequency"])[:, rank])) for ends in (slow, fast)
        )
        assert_within_error(first, np.hypot(first_error, second_error), second)


@TWINS
def test_each_replicate_keeps_its_books(twin):
    model = Model(population_size=10, selection=2, theta=0.3, effects=Equal(mean=0.1))
    ends = {
        name: np.array(values)
        for name, values in twin.simulate_until_mean(model, 0.3, replicates=500, seed=3, oldest=30).items()
    }
    assert ends["reached"].all()
    assert ends["mean"].min() == pytest.approx(0.3, rel=1e-13)
    assert (ends["mutations"] == ends["lost"] + ends["fixed"] + ends["segregating"]).all()
    assert (np.isfinite(ends["frequency"]).sum(axis=1) == ends["fixed"] + ends["segregating"]).all()
    np.testing.assert_allclose(0.1 * np.nansum(ends["frequency"], axis=1), ends["mean"], rtol=1e-13)


@TWINS
def test_replicates_that_hit_the_cap_are_marked_and_kept(twin):
    model = Model(population_size=10, selection=0.2, theta=0.3, effects=Equal())
    with pytest.warns(AccuracyWarning, match="of 300 replicates were stopped unfinished in generation 12"):
        ends = twin.simulate_until_mean(model, 1, replicates=300, seed=4, max_generations=12)
    reached, mean, generation = (np.array(ends[name]) for name in ("reached", "mean", "generation"))
    assert 0 < reached.sum() < len(reached) == 300
    assert (reached == (mean > 0.999)).all()
    assert (generation[~reached] == 12).all()
