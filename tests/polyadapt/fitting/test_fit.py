"""What `fit` says of data whose truth is known, and what it refuses."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import polyadapt
from polyadapt import Component, Equal, Exponential, InputError, Mixture, Model, fit, model_from_terms, model_of
from polyadapt.fitting.family import family_of
from polyadapt.fitting.remarks import remarks_on
from polyadapt.settings.ranges import FREE_NAMES, ranges_of
from tests.fitting import assert_share, shrink_rounds
from tests.polyadapt.fitting.calibrate import SCENARIOS, one_fit

MODEL = Model(population_size=100, selection=0.2, theta=2, effects=Equal(mean=0.5))
THETA = {"theta": (0.1, 20)}


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    shrink_rounds(monkeypatch)


def observed(model=MODEL, lines=8, sd=0.1, column="mean"):
    result = polyadapt.simulate(model, range(0, 81, 10), replicates=lines, seed=1, keep_replicates=True)
    table = result[f"replicate_{column}"].to_dataframe("mean").reset_index()
    return table.assign(mean=table["mean"] + np.random.default_rng(1).normal(0, sd, len(table)))


def quickly(table, model=MODEL, free=None, **options):
    return fit(table, model, free, **({"measurement_sd": 0.1, "seconds": 0.4, "seed": 1} | options))


def holds(result, name, truth):
    own = result.sel(parameter=name)
    return bool(own["lower"] <= truth <= own["upper"])


def test_a_small_calibration():
    rows = pd.DataFrame([one_fit("few-sweeps", number, 0.25) for number in range(30)])
    for name in SCENARIOS["few-sweeps"].free:
        assert_share(rows[f"covers {name}"], least=0.9)
    assert_share(rows["rejected"], most=0.05)


def test_a_response_that_levels_off_is_rejected_for_its_shape():
    row = one_fit("levelling-off", 0, 1.5)
    assert row["rejected"]
    assert row["for its shape"]


def test_errors_are_estimated_beside_the_model_and_rows_follow_the_users_order():
    table = observed()
    table["mean"] += 50
    free = {"offset": (-100, 100), "theta": (0.1, 20), "measurement-sd": (0, 1)}
    result = quickly(table, free=free, measurement_sd=None, level=0.99)
    assert result["parameter"].values.tolist() == ["offset", "theta", "measurement_sd"]
    assert [holds(result, *truth) for truth in [("offset", 50), ("theta", 2), ("measurement_sd", 0.1)]] == [True] * 3
    assert ((result["upper"] - result["lower"]) < [1, 3, 0.3]).all()
    assert result["line_median"][0] == pytest.approx(50, abs=0.5)
    assert model_of(result) == replace(MODEL, theta=result["estimate"].sel(parameter="theta").item())


def test_without_free_settings_the_band_is_the_exact_one_and_a_forecast_changes_no_estimate():
    table = observed()
    result = quickly(table, generations=[150], level=0.8)
    for end, chances in (("lower", [0.02, 0.22]), ("upper", [0.78, 0.98])):
        least, most = polyadapt.predict(MODEL, 150, quantiles=chances)[[f"mean_q{p}" for p in chances]].values()
        assert least.item() < result[f"line_{end}"].sel(generation=150) < most.item()
    assert result.attrs["p_value"] == quickly(table, level=0.8).attrs["p_value"] > 0.05
    assert quickly(table, free=THETA, generations=150)["draws"].equals(quickly(table, free=THETA)["draws"])


def test_a_forecast_is_wider_for_uncertain_parameters():
    table = observed().query("generation <= 30 and replicate == 0")
    known, unknown = (quickly(table, free=free, generations=300) for free in (None, THETA))
    assert (unknown["line_upper"] - unknown["line_lower"])[-1] > 2 * (known["line_upper"] - known["line_lower"])[-1]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda table: table["mean"] + 0.5, "start higher"),
        (lambda table: table["mean"] * (0.2 + table["replicate"] / 4.4), r"differ more \(the spread between lines"),
        (lambda table: table["mean"] + table["generation"] % 20 / 10, "go up and down together more"),
        (lambda table: table["mean"] + np.random.default_rng(2).normal(0, 0.6, len(table)), "scatter more"),
    ],
)
def test_a_misfit_is_named(change, words):
    table = observed()
    with pytest.warns(UserWarning, match=f"the model is rejected.*{words}"):
        result = quickly(table.assign(mean=change(table)))
    assert result.attrs["p_value"] < 0.05


@pytest.mark.filterwarnings("ignore:the model is rejected")
def test_what_the_data_leave_open_is_said(caplog):
    pressed = quickly(observed(), free={"theta": (0.05, 1)})
    assert "presses on the upper end" in pressed["remark"].item()
    assert any(record.levelno == logging.WARNING and "presses" in record.getMessage() for record in caplog.records)
    idle = quickly(observed(), free={"shared_sd": (1e-9, 1e-6), "theta": (0.1, 20)})
    assert [remark[:19] for remark in idle["remark"].values] == ["the data say little", ""]


def test_a_known_product_is_said_with_its_interval():
    ranges = ranges_of({"theta": (0.01, 100), "mean_effect": (0.01, 100), "negative_share": (0, 1)})
    generator = np.random.default_rng(1)
    first = generator.normal(0.5, 0.1, 2000)
    shares = np.stack([first, 0.5 + (0.5 - first) / 2 + generator.normal(0, 0.002, 2000), generator.beta(1, 9, 2000)])
    values = np.array([[free.value_at(share) for share in own] for free, own in zip(ranges, shares, strict=True)])
    of_theta, of_effect, of_share = remarks_on(ranges, shares.T, values.T, 0.95)
    assert of_theta == of_effect
    assert "the product theta × mean_effect^2 better than its parts: 0.9" in of_theta
    assert of_share == "it may be 0, the least that it can be"


@pytest.mark.filterwarnings("ignore:the model is rejected")
@pytest.mark.parametrize("rows", ["generation == 40 and replicate == 0", "generation == 40", "generation == 0"])
def test_the_least_data_give_finite_answers(rows):
    result = quickly(observed().query(rows), free=THETA)
    assert all(np.isfinite(result[name]).all() for name in result if result[name].dtype.kind == "f")


def test_lines_in_which_nothing_happened_bound_theta_from_above():
    result = quickly(observed().assign(mean=0.0), free={"theta": (1e-5, 10)}, measurement_sd=0)
    assert result["upper"].item() < 0.1
    assert "lower end" in result["remark"].item()


def test_a_whole_number_stays_whole_and_its_ends_count_fully():
    (loci,) = ranges_of({"loci": (2, 8)})
    assert {loci.value_at(share) for share in np.linspace(0, 1, 50)} == {2, 4, 6, 8}
    (burn_in,) = ranges_of(["burn-in=0:2"])
    assert np.bincount([int(burn_in.value_at(share / 300 + 1e-3)) for share in range(300)]).tolist() == [100] * 3
    result = quickly(observed(), free={"N": (20, 500)})
    assert not (result["draws"] % 1).any()
    assert model_of(result).population_size == result["estimate"].item()


_NEEDS = {
    "shape": {"effects": "gamma"},
    "effect_sd": {"effects": "normal"},
    "dominance": {"ploidy": 2},
    "standing_strength": {"standing": "deleterious"},
    "chromosomes": {"morgans": 1},
    "burn_in": {"morgans": 1, "standing": "neutral"},
    "truncation": {"selection": None},
    "optimum": {"selection": None, "optimum_width": 1},
    "optimum_width": {"selection": None, "optimum": 1},
    "optimum_speed": {"selection": None, "optimum": 1, "optimum_width": 1},
    "mutation_rate": {"theta": None},
    "mutational_variance": {"theta": None},
    "additive_variance": {"loci": 4},
    "loci": {"additive_variance": 1},
    "heritability": {"additive_variance": 1, "loci": 4},
}
# Errors are no part of a model, and only the theory takes other offspring laws.
_NOT_SIMULATED = ("measurement_sd", "shared_sd", "offset", "rho", "offspring_variance", "trials", "dispersion")


@pytest.mark.parametrize("name", [name for name in FREE_NAMES if name not in _NOT_SIMULATED])
def test_every_numerical_setting_changes_the_model_when_it_is_free(name):
    ends = {"ploidy": (1, 2)}.get(
        name, (2, 8) if name in ("population_size", "loci", "chromosomes", "burn_in") else None
    )
    ends = ends or (0.2, 0.7)
    settings = {"population_size": 50, "selection": 0.1, "theta": 1} | _NEEDS.get(name, {})
    settings = {key: value for key, value in settings.items() if value is not None and key != name}
    family = family_of(settings, ranges_of({name: ends}), "mean")
    assert family.model(ends[:1]) != family.model(ends[1:])


def test_terms_follow_the_free_settings_that_they_depend_on():
    terms = {"truncation": 0.3, "mutation_rate": 0.01, "loci": 4, "heritability": 0.5}
    family = family_of(terms, ranges_of({"N": (10, 100), "additive_variance": (1, 9)}), "mean")
    model = family.model([40, 4])
    assert (model.theta, model.variants.effects[0]) == (0.4, 2)
    assert model.environmental_variance == pytest.approx(4, rel=0.01)
    by_rate = model_from_terms(population_size=10, selection=0.1, mutation_rate=0.1)
    assert family_of(by_rate, ranges_of(THETA), "mean").model([7]).theta == 7
    assert family_of(MODEL, ranges_of({"mutation_rate": (0.1, 1)}), "mean").model([0.5]).theta == 50


def test_a_mixtures_own_settings_can_be_free():
    model = replace(MODEL, effects=Mixture([Component(Equal()), Component(Exponential())]))
    family = family_of(model, ranges_of(["mixture.2.weight=0.1:9", "mixture.1.mean-effect=1:3"]), "mean")
    first, second = family.model([3, 2]).components
    assert (first.effects, second.weight) == (Equal(mean=2), 0.75)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"free": {"thta": (1, 2)}}, "Did you mean 'theta'"),
        ({"free": {"effects": (1, 2)}}, "only a numerical setting"),
        ({"free": {"theta": (2, 1)}}, "must rise"),
        ({"free": {"theta": 2}}, "two numbers"),
        ({"free": {"theta": (-1, 1)}}, "at least 0"),
        ({"free": {"morgans": (1, np.inf)}}, "finite"),
        ({"free": ["theta=1"]}, "NAME=LOW:HIGH"),
        ({"free": ["s=1:2", "selection=1:3"]}, "one range"),
        ({"free": {"theta": (1, 2), "mutation_rate": (1, 2)}}, "same parameter"),
        ({"free": {"shape": (1, 2)}}, "does not apply"),
        ({"free": {"dominance": (0, 1)}}, "dominance needs diploids"),
        ({"free": {"truncation": (0.001, 0.9)}, "model": replace(MODEL, selection=0)}, "with truncation = 0.001: "),
        ({"free": {"mixture.1.weight": (1, 2)}}, "needs a mixture"),
        ({"free": {"measurement_sd": (0, 1)}}, "both given and free"),
        ({"model": {"population_size": 9, "selection": 1, "theta": 1}, "free": THETA}, "both given and free"),
        ({"model": replace(MODEL, offspring=polyadapt.Geometric())}, "offspring"),
        ({"model": 3}, "must be a Model"),
        ({"observed": "variance"}, "unknown observed"),
        ({"observed": "log_fitness"}, "only real individuals"),
        ({"level": 95}, "such as 0.95"),
        ({"measurement_sd": -1}, "at least 0"),
        ({"seconds": 0}, "above 0"),
        ({"generations": [-1]}, "each generation"),
        ({"threads": 1, "scheduler": "tcp://127.0.0.1:1"}, "only to a local run"),
    ],
)
def test_bad_input_is_refused_before_any_work(options, words, cache):
    with pytest.raises(InputError, match=words):
        quickly(observed(), **options)
    assert not cache.exists()


def test_a_wrong_baseline_gets_a_warning_before_any_work(cache):
    table = observed()
    with pytest.raises(UserWarning, match="the lines start near 20, but the model starts at 0"):
        quickly(table.assign(mean=table["mean"] + 20))
    assert not cache.exists()


def test_scatter_without_an_error_of_measurement_is_not_passed_over():
    table = observed()
    with pytest.raises(InputError, match="repeated assays of a line differ"):
        quickly(pd.concat([table, observed(sd=0.2)]), measurement_sd=None)
    with pytest.raises(UserWarning, match="taken to be exact"):
        quickly(table, measurement_sd=None)
    assert quickly(table.assign(se=0.1), measurement_sd=None).attrs["p_value"] == quickly(table).attrs["p_value"]
