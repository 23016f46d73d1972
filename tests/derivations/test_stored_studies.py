"""The stored studies behind the conjectures are those of their files, and today's code still gives their numbers.

Every number that a map reads is computed again: an exact one in full, and a simulated one from a few replicates.
Those cannot see a small edit of one cell, so each file also has a digest.
"""

import collections
import functools
import hashlib
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import polyadapt
from derivations import ledger
from derivations.claims import Conjecture
from derivations.claims.conjecture import Study
from polyadapt.studies.parsing import plan_of_result, read_plan
from tests.statistics import assert_within_error

FOLDER = files("derivations") / "outlook"
CONJECTURES = {claim.study: claim for claim in ledger.claims().values() if isinstance(claim, Conjecture)}
# Change a digest only for a file that `polyadapt study` has just written.
DIGESTS = {
    "harmful": "0ff1fea9e2885fbc",
    "linkage": "e6415e546cc15c17",
    "optimum": "45922f69c3c1d071",
    "pattern": "8b740d39fae783a2",
    "ploidy": "4110e3e5ab123ad9",
    "truncation": "664035ed55bcaa9a",
}
# The replicates of each case. A study with few cases gets more, so that each has about 400 in all.
REPLICATES = {"linkage": 20, "optimum": 100, "ploidy": 22, "truncation": 100}


@functools.cache
def loaded(name):
    return polyadapt.load(FOLDER / f"{name}.csv")


@functools.cache
def plan_of(name):
    return read_plan(FOLDER / f"{name}.toml")


@functools.cache
def read_by_maps(name):
    """By quantity, the cases that the maps read. A map that starts to read another is thus checked for it too."""
    read = collections.defaultdict(dict)

    class Watched(Study):
        def at(self, quantity, **settings):
            read[quantity][tuple(sorted(item for item in settings.items() if item[0] != "generation"))] = None
            return super().at(quantity, **settings)

    for one in CONJECTURES[name].maps:
        one.draw(Watched(name))
    return {quantity: list(cases) for quantity, cases in read.items()}


@functools.cache
def model_of(name, case):
    return polyadapt.model_of(loaded(name).isel(method_name=0).sel(dict(case)))


@functools.cache
def simulated_again(name):
    """Each case has a seed of its own, as pooling takes them to be independent."""
    options = {"replicates": REPLICATES[name], "keep_replicates": True}
    return {
        case: polyadapt.simulate(model_of(name, case), plan_of(name).generations, seed=seed, **options)
        for seed, case in enumerate(sorted(set().union(*read_by_maps(name).values())))
    }


@functools.cache
def predicted(model, generations):
    return polyadapt.predict(model, generations)


def harmful_again(quantity, case):
    """Independent sites add up, so one chain for each sign serves every share."""
    model, generations = model_of("harmful", case), tuple(plan_of("harmful").generations)
    up, down = (predicted(replace(model, negative_share=share), generations)[quantity].values for share in (0, 1))
    return (1 - model.negative_share) * up + model.negative_share * down


def pattern_again(quantity, case):
    """One chain serves every Θ, which is only a factor. The stored time is checked, and then needs no search."""
    model, times = model_of("pattern", case), loaded("pattern")["time"].isel(method_name=0)
    near = {int(time) - step for time in times.sel(selection=model.selection).values for step in (0, 1)}
    curve, time = predicted(replace(model, theta=1), tuple(sorted(near))), int(times.sel(dict(case)))
    before, after = model.theta * curve["mean"].sel(generation=[time - 1, time]).values
    assert before < plan_of("pattern").until_mean <= after
    return model.theta * curve[quantity].sel(generation=[time]).values


EXACT = {"harmful": harmful_again, "pattern": pattern_again}


def assert_current(name, quantity, study):
    """A simulated column has three assertions, each with a false-alarm rate of 1e-5 in the normal approximation."""
    plan, cases = plan_of(name), read_by_maps(name)[quantity]
    times = [{"generation": generation} for generation in plan.generations] if plan.generations else [{}]
    stored = np.array([[study.at(quantity, **dict(case), **time) for time in times] for case in cases])
    values, errors = stored[..., 0], stored[..., 1]
    if not plan.is_random:
        np.testing.assert_allclose(values, [EXACT[name](quantity, case) for case in cases], rtol=1e-7)
        return
    again = [simulated_again(name)[case][f"replicate_{quantity}"].transpose("replicate", ...) for case in cases]
    # By case, replicate and generation. If the study is current, these have the mean 0 and the variance 1.
    scores = (np.array(again) - values[:, None]) / (errors[:, None] * np.sqrt(plan.replicates))
    error = np.sqrt(1 / REPLICATES[name] + 1 / plan.replicates)
    assert_within_error(scores.mean(axis=1), error, 0)
    # Pooled over the cases, a small shift of them all shows.
    assert_within_error(scores.mean(axis=(0, 1)), error / np.sqrt(len(cases)), 0)
    # This holds the standard errors. A replicate's generations are not independent, so they count as one.
    squares = (scores**2).mean(axis=2)
    assert_within_error(np.log(squares.mean()), squares.std() / squares.mean() * error / np.sqrt(len(cases)), 0)


def scaled(name, column, factor):
    study = Study(name)
    for row in study._rows:
        row[column] = str(factor * float(row[column]))
    return study


@pytest.mark.parametrize("name", CONJECTURES)
def test_a_stored_study_is_current_and_doubled_columns_are_caught(name):
    assert plan_of_result(loaded(name)) == plan_of(name)
    assert read_by_maps(name)
    for quantity in read_by_maps(name):
        assert_current(name, quantity, Study(name))
        # These are in the same test so that no other worker has to compute the cases again.
        columns = [quantity, f"{quantity}_se"] if plan_of(name).is_random else [quantity]
        for column in columns:
            assert_caught(name, quantity, scaled(name, column, 2))
        assert_caught(name, quantity, scaled(name, quantity, 1.2 if plan_of(name).is_random else 1.000001))


def assert_caught(name, quantity, stale):
    with pytest.raises(AssertionError):
        assert_current(name, quantity, stale)


@pytest.mark.parametrize("name", CONJECTURES)
def test_no_cell_of_a_stored_study_was_edited(name):
    text = (FOLDER / f"{name}.csv").read_text(encoding="utf-8")
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == DIGESTS[name]
