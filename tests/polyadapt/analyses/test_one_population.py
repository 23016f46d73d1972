"""Quantiles, chances, covariances and diminishing returns at the front door."""

import io

import pandas as pd
import pytest
import xarray as xr

import polyadapt
from polyadapt import Asexual, DiminishingReturns, Equal, InputError, Model
from polyadapt.studies import cost
from tests.polyadapt.commands import run

SCALARS = {"population_size": 60, "selection": 0.1, "theta": 0.5}
MODEL = Model(**SCALARS, effects=Equal())
FLAGS = "-N 60 -s 0.1 --theta 0.5 --effects equal --generations 40 --every 20"
ASKED = {"quantiles": [0.025, 0.5, 0.975], "at_least": 1}
COLUMNS = ["mean_q0.025", "mean_q0.5", "mean_q0.975", "chance_at_least"]
RESULTS = {
    "prediction": lambda: polyadapt.predict(MODEL, [40, 0, 40], quantiles=0.5),
    "simulation": lambda: polyadapt.simulate(MODEL, [40, 0], replicates=300, **ASKED),
    "comparison": lambda: polyadapt.compare(MODEL, [40], replicates=300, **ASKED),
    "covariance": lambda: polyadapt.covariance(MODEL, [40, 9]),
    "simulated covariance": lambda: polyadapt.covariance(Model(**SCALARS, genome=Asexual()), [40, 9], replicates=9),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_opens_whole_and_repeats(kind, tmp_path):
    result = RESULTS[kind]()
    for suffix in ("csv", "json", "nc"):
        polyadapt.save(result, tmp_path / f"result.{suffix}")
        loaded = polyadapt.load(tmp_path / f"result.{suffix}")
        xr.testing.assert_identical(loaded, result)
    xr.testing.assert_identical(polyadapt.repeat(loaded), result)


def test_the_flags_add_their_columns_last():
    def table(command):
        return pd.read_csv(io.StringIO(run(f"{command} {FLAGS} --quantiles 0.025,.5,0.975 --at-least 1").stdout))

    assert list(table("predict"))[-4:] == COLUMNS
    assert list(table("simulate --replicates 200"))[-8::2] == COLUMNS
    compared = table("compare --replicates 20000 --seed 1")
    assert (compared[[f"simulated_{name}_z" for name in COLUMNS]].abs() < 4.5).all(axis=None)
    assert list(pd.read_csv(io.StringIO(run(f"covariance {FLAGS}").stdout))) == [
        "generation",
        "other_generation",
        "covariance",
    ]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"predict {FLAGS} --quantiles 95", "not a percentage"),
        (f"predict {FLAGS} --quantiles 0.1;0.9", "commas between"),
        (f"predict {FLAGS} --at-least 1 --method explicit", "need the exact method"),
        ("simulate -N 60 -s 0.1 --theta 1 --until-mean 1 --replicates 9 --at-least 1", "--generations"),
        (f"covariance {FLAGS} --seed 1", "only to a simulation"),
        (f"predict {FLAGS} --diminishing-returns 1", "simulate"),
    ],
)
def test_what_cannot_be_answered_is_refused(command, message):
    outcome = run(command)
    assert outcome.exit_code == 2
    assert message in outcome.stderr


def test_a_study_in_pieces_gives_what_each_method_does_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(cost, "PIECE_SECONDS", 1e-9)
    source = {"methods": ["exact", "explicit", "simulation"], "generations": [20, 40], "replicates": 3000} | ASKED
    source["model"] = SCALARS | {"effects": "equal"}
    assert polyadapt.estimate_study(source).pieces > 4
    result = polyadapt.study(source, tmp_path, workers=1)
    alone = {
        "exact": polyadapt.predict(MODEL, [20, 40], **ASKED),
        "simulation": polyadapt.simulate(MODEL, [20, 40], replicates=3000, seed=result["case_seed"].item(), **ASKED),
    }
    for method, own in alone.items():
        xr.testing.assert_equal(result[COLUMNS].sel(method_name=method, drop=True), own[COLUMNS])
    assert result["mean_q0.5"].sel(method_name="explicit").isnull().all()
    with pytest.raises(InputError, match="differs in at_least"):
        polyadapt.study(source | {"at_least": 2}, tmp_path, workers=1)


@pytest.mark.parametrize(
    ("result", "labels"),
    [
        (lambda: polyadapt.predict(MODEL, [0, 40]), {"95% of single populations", "median of single populations"}),
        (RESULTS["comparison"], {"95% of single populations", "simulated quantiles"}),
        (lambda: polyadapt.predict(MODEL, [0, 40], quantiles=[0.9]), {"90% of single populations lie below"}),
    ],
)
def test_plots_name_the_spread_of_single_populations(result, labels):
    assert labels <= {text.get_text() for text in polyadapt.plot(result()).legends[0].get_texts()}


def test_diminishing_returns_have_a_row_in_assumptions_and_keep_their_selection_in_a_study(tmp_path):
    model = Model(**SCALARS | {"theta": 5}, effects=Equal(), fitness=DiminishingReturns(exponent=0.1))
    prices = polyadapt.assumptions(model, [100], replicates=200, seed=1)["response"]
    assert prices.sel(assumption="with other fitness") < prices.sel(assumption="with linkage") / 2
    grid = SCALARS | {
        "fitness": ["exponential", "diminishing", "truncation"],
        "diminishing_returns": 1,
        "truncation": 0.5,
    }
    result = polyadapt.study(
        {"methods": "simulation", "generations": [5], "replicates": 3, "model": grid}, tmp_path, workers=1
    )
    assert [polyadapt.model_of(result.sel(fitness=kind)).selection for kind in grid["fitness"]] == [0.1, 0.1, 0]
