"""In a study, as in `compare`, a genome goes to the simulation, and the other methods take independent sites."""

import pytest

import polyadapt
from polyadapt import AccuracyWarning, Equal, Model, Recombining, estimate_study, study
from tests.polyadapt.commands import run

SITES = {"population_size": 50, "selection": 0.1, "theta": 1, "effects": "equal"}
MODEL = Model(**SITES | {"effects": Equal()})


def test_each_method_gives_what_compare_gives_and_says_so(tmp_path):
    model = SITES | {"genome": ["recombining", "asexual"], "morgans": 0.5, "environmental_variance": 1}
    methods = ["exact", "branching", "simulation"]
    result = study({"methods": methods, "generations": [20], "replicates": 6, "model": model}, tmp_path, workers=1)
    assert (result["status"] == "ok").all()
    case = result.sel(genome="recombining")
    assert polyadapt.model_of(case).genome == Recombining(morgans=0.5)
    compared = polyadapt.compare(polyadapt.model_of(case), [20], replicates=6, seed=case["case_seed"].item())
    expected = [compared[f"{name}_mean"].item() for name in ("exact", "branching", "simulated")]
    assert case["mean"].values.ravel().tolist() == expected
    assert ["independent sites" in note for note in case["note"].values] == [True, True, False]
    labels = [text.get_text() for text in polyadapt.plot(result).legends[0].texts]
    assert labels[2:] == [*(f"{name}, independent sites" for name in methods[:2]), "simulation (±2 standard errors)"]


def test_truncation_and_an_optimum_still_have_no_exact_curve(tmp_path):
    model = SITES | {"fitness": ["exponential", "truncation", "optimum"], "truncation": 0.5}
    model |= {"optimum": 3, "optimum_width": 2}
    with pytest.warns(AccuracyWarning, match="(?s)2 of 3 cases failed.*no exact curve.*Use the method 'simulation'"):
        result = study({"until_mean": 1, "model": model}, tmp_path, workers=1)
    assert result["status"].values.ravel().tolist() == ["ok", "failed", "failed"]
    assert result["time"][0].item() == polyadapt.pattern(MODEL, 1)["time"].item()


def test_a_dry_run_prices_independent_sites_and_says_what_will_fail(tmp_path):
    sites = {"generations": [20], "model": SITES | {"standing": "neutral"}}
    assert estimate_study(sites | {"model": sites["model"] | {"morgans": 1, "burn_in": 500}}) == estimate_study(sites)
    (tmp_path / "s.toml").write_text(
        "generations = 5\n[model]\npopulation_size = 50\nselection = 0.1\ntheta = 1\n"
        'fitness = ["exponential", "truncation"]\ntruncation = 0.5'
    )
    told = run(f"study {tmp_path}/s.toml --dry-run").stderr.splitlines()
    assert ["are for independent sites" in told[0], "those cases fail" in told[1], len(told)] == [True, True, 2]
