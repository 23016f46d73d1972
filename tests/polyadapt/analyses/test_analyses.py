import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fastpath
import polyadapt
from polyadapt import (
    AccuracyWarning,
    Equal,
    FractionalLinear,
    Model,
    RangeWarning,
    compare,
    predict,
    simulate,
)
from polyadapt.settings.conversion import model_from
from reference.model.effects import EFFECTS
from tests.known_values import SIMULATED, TRAJECTORIES
from tests.statistics import assert_within_error

MODEL = Model(population_size=200, selection=0.1, theta=0.5, effects=Equal())


@pytest.mark.parametrize("row", TRAJECTORIES, ids=lambda row: "-".join(map(str, row[:4])))
def test_predictions_match_outside_values(row):
    size, selection, effects, generation, *values = row
    model = Model(population_size=size, selection=selection, theta=0.5, effects=EFFECTS[effects]())
    branching, exact = predict(model, [generation], method="branching"), predict(model, [generation])
    found = [
        branching["mean"],
        branching["variance"],
        *(exact[name] for name in ("mean", "variance", "segregating", "variance_of_mean")),
    ]
    assert_allclose(np.ravel(found), values, rtol=1e-7)


@pytest.mark.parametrize("effects", ["equal", "exponential", "half-normal"])
def test_simulation_matches_the_authors_program_and_the_chain(effects):
    theirs = np.array([row[1:] for row in SIMULATED if row[0] == effects])
    model = Model(population_size=1e4, selection=0.1, theta=0.5, effects=EFFECTS[effects]())
    ours, exact = simulate(model, theirs[:, 0], replicates=20_000, seed=1), predict(model, theirs[:, 0])
    for column, name in enumerate(("mean", "variance", "segregating", "fixed")):
        error = np.hypot(ours[f"{name}_se"], theirs[:, 2 + 2 * column])
        assert_within_error(ours[name], error, theirs[:, 1 + 2 * column])
    for name in ("mean", "variance", "segregating"):
        assert_within_error(ours[name], ours[f"{name}_se"], exact[name])


def test_compare_measures_everything_against_the_exact_value():
    result = compare(MODEL, [40, 80], replicates=500, seed=1)
    for name in ("mean", "variance", "segregating"):
        exact = predict(MODEL, [40, 80])[name]
        for method in ("branching", "explicit"):
            assert_allclose(
                result[f"{method}_{name}_error"], predict(MODEL, [40, 80], method)[name] / exact - 1, atol=1e-15
            )
        simulated = simulate(MODEL, [40, 80], replicates=500, seed=1)
        assert_allclose(result[f"simulated_{name}_z"], (simulated[name] - exact) / simulated[f"{name}_se"], rtol=1e-12)


def test_without_selection_only_the_theory_refuses():
    neutral = replace(MODEL, selection=0)
    with pytest.raises(ValueError, match="no neutral one"):
        predict(neutral, [5], method="explicit")
    with pytest.warns(RangeWarning, match="left out"):
        assert "explicit_mean" not in compare(neutral, [5], replicates=100, seed=1)


def test_without_mutation_everything_is_zero():
    assert not compare(replace(MODEL, theta=0), [0, 9], replicates=10, seed=1).to_array().any()


@pytest.mark.parametrize(("selection", "message"), [(0.009, "below 2"), (0.51, "above 0.5")])
def test_the_theory_warns_outside_its_range(selection, message):
    with pytest.warns(RangeWarning, match=message):
        predict(replace(MODEL, selection=selection), [5], method="branching")
    assert predict(replace(MODEL, selection=selection), [5])["mean"] > 0


def test_each_method_honours_the_offspring_law_or_says_that_it_cannot():
    model = replace(MODEL, offspring=FractionalLinear(rho=1))
    with pytest.warns(AccuracyWarning, match="segregating is left out"):
        result = predict(model, [300], method="branching")
    assert result["mean"] == fastpath.branching_mean(model, 300) < 0.6 * fastpath.branching_mean(MODEL, 300)
    assert model_from(result.attrs) == model
    with pytest.warns(AccuracyWarning, match="segregating is left out"):
        reached = polyadapt.pattern(model, result["mean"].item(), "branching")
    assert (list(reached), reached["time"].item()) == (["time"], pytest.approx(300, rel=1e-9))
    for refusing in (lambda: predict(model, [5]), lambda: simulate(model, [5], replicates=2)):
        with pytest.raises(ValueError, match="Poisson"):
            refusing()


@pytest.mark.parametrize("generations", [[], [-1], [1.5], [math.nan], "300", None, range(10**12)])
def test_bad_generations_are_refused(generations):
    with pytest.raises(ValueError, match="generation"):
        predict(MODEL, generations)


@pytest.mark.parametrize(
    "options", [{"replicates": 0}, {"replicates": 2.5}, {"seed": -1}, {"threads": 0}, {"progress": True}]
)
def test_bad_runs_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        simulate(MODEL, [5], **{"replicates": 2} | options)


def test_summaries_put_each_approximation_beside_its_exact_value():
    stationary = polyadapt.stationary(MODEL).sel(estimate="variance_series")
    exact = fastpath.exact_stationary(MODEL).variance
    assert stationary["error"] == pytest.approx(fastpath.stationary_variance(MODEL, "series") / exact - 1, rel=1e-12)
    absorption = polyadapt.absorption(0.1, population_size=500, ploidy=2)["value"]
    assert absorption.sel(estimate="fixation_time_exact") == pytest.approx(119.765042, abs=1e-6)
    assert absorption.sel(estimate="loss_time_approximate") == fastpath.loss_time(0.1, 1000)
    assert polyadapt.absorbed(0.1, [5000], population_size=1000)["fixed"] == pytest.approx(0.1761043624, abs=1e-9)


def test_one_locus_warns_where_selection_is_too_strong_for_the_theory():
    with pytest.warns(RangeWarning, match="above 0.5"):
        polyadapt.absorption(1, population_size=1000)


def test_survivors_are_counted_by_label_and_not_by_position():
    result = polyadapt.simulate_branching(0.2, [3, 9], replicates=50, seed=1)
    survivors = (result["copies"].sel(generation=9) > 0).sum().item()
    for same in (result, result.transpose(), result.sel(generation=9)):
        assert polyadapt.surviving_distribution(same)["replicates"].sum() == survivors > 0
