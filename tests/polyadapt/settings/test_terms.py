"""A model in the field's own terms, from Python, flags, files and studies."""

import io
from dataclasses import replace

import pandas as pd
import pytest
import xarray as xr

import polyadapt
from polyadapt import Deleterious, Equal, Gamma, History, InputError, Model, Neutral, model_from_terms
from tests.polyadapt.commands import run

SMALL = {"population_size": 40, "selection": 0.1}
VARIED = SMALL | {"theta": 0, "additive_variance": 3, "loci": 10}


@pytest.mark.parametrize("ploidy", [1, 2])
def test_each_term_is_what_the_model_then_shows(ploidy):
    history = History([-5, 0, 3], [10, 40, 90])
    by_rate = model_from_terms(history=history, selection=0.1, ploidy=ploidy, mutation_rate=0.01)
    assert polyadapt.predict(by_rate, [0])["segregating"].item() == pytest.approx(0.01 * 40 * ploidy)
    effects = {"effects": Gamma(mean=0.3, shape=0.5), "negative_share": 0.4}
    by_variance = model_from_terms(**SMALL, ploidy=ploidy, mutational_variance=0.02, **effects)
    # One copy's heterozygosity falls short of its frequency by the share 1/N.
    assert polyadapt.predict(by_variance, [0])["variance"].item() == pytest.approx(0.02 * (1 - 1 / (40 * ploidy)))
    start = polyadapt.predict(model_from_terms(**VARIED, ploidy=ploidy), [0])
    assert [start[name].item() for name in ("mean", "variance", "segregating")] == pytest.approx([0, 3, 10])


@pytest.mark.parametrize("start", [VARIED, SMALL | {"theta": 2, "standing": Deleterious(strength=0.1)}])
def test_the_heritability_is_that_of_generation_zero(start):
    model = model_from_terms(**start, heritability=0.3)
    variance = polyadapt.predict(model.with_independent_sites(), [0])["variance"].item()
    assert variance / (variance + model.environmental_variance) == pytest.approx(0.3, rel=1e-7)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (SMALL | {"theta": 1, "mutation_rate": 1}, "same parameter"),
        (SMALL | {"mutational_variance": 1, "mutation_rate": 1}, "same parameter"),
        (VARIED | {"heritability": 0.5, "environmental_variance": 1}, "same parameter"),
        (VARIED | {"variants": polyadapt.Variants([1], [0.5])}, "same parameter"),
        (VARIED | {"loci": None}, "go together"),
        (VARIED | {"loci": 3}, "must be even"),
        (VARIED | {"heritability": 50}, "not a percentage"),
        (SMALL | {"mutational_variance": 1, "ploidy": 2, "dominance": 0.2}, "only for additive"),
        (VARIED | {"heritability": 0.5, "ploidy": 2, "dominance": 0.2}, "dominance"),
        (SMALL | {"theta": 1, "heritability": 0.5}, "without variation"),
        (SMALL | {"theta": 1, "heritability": 0.5, "standing": Neutral(), "burn_in": 5}, "burn-in"),
    ],
)
def test_two_spellings_and_false_conversions_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        model_from_terms(**settings)


@pytest.mark.parametrize("suffix", ["csv", "json", "nc"])
def test_a_result_records_both_and_repeats(suffix, tmp_path):
    flags = "-N 40 --ploidy 2 --truncation 0.2 --additive-variance 1 --loci 8 --heritability 0.5 --mutation-rate 0.01"
    outcome = run(f"simulate {flags} --generations 4 --replicates 5 --seed 1 -o {tmp_path}/lines.{suffix}")
    assert "theta = 0.8, variants of effect ±0.5" in outcome.stderr
    result = polyadapt.load(tmp_path / f"lines.{suffix}")
    assert [result.attrs[name] for name in ("mutation_rate", "theta", "loci", "heritability")] == [0.01, 0.8, 8, 0.5]
    assert polyadapt.model_of(result).environmental_variance == result.attrs["environmental_variance"] > 1
    xr.testing.assert_identical(polyadapt.repeat(result), result)


def test_a_varied_model_forgets_terms_that_no_longer_hold():
    model = model_from_terms(**SMALL, mutation_rate=0.01, effects=Equal())
    assert model == Model(**SMALL, theta=0.4, effects=Equal())
    assert "mutation_rate" not in polyadapt.predict(replace(model, population_size=80), [1]).attrs


def test_a_flag_overrides_another_spelling_in_a_file_or_a_default(tmp_path):
    (tmp_path / "model.toml").write_text("population_size = 40\nselection = 0.1\nmutation_rate = 0.01")
    assert [polyadapt.read_model(tmp_path / "model.toml", **more).theta for more in ({}, {"theta": 3})] == [0.4, 3]
    table = pd.read_csv(io.StringIO(run("compare -N 40 --mutation-rate 0.1 --generations 1 --replicates 50").stdout))
    assert table["exact_segregating"][0] == pytest.approx(4)
    assert (
        "--theta and --mutation-rate set" in run("predict -N 9 -s 1 --theta 1 --mutation-rate 1 --generations 1").stderr
    )


def test_a_study_varies_them_and_gives_the_same_cases_as_the_plain_parameters(tmp_path):
    def study(name, **model):
        source = {"methods": ["exact", "simulation"], "generations": [5], "replicates": 9, "seed": 1}
        return polyadapt.study(
            source | {"model": {"selection": 0.1, "effects": "equal"} | model}, tmp_path / name, workers=1
        )

    by_rate = study("rate", population_size=[40, 80], mutation_rate=0.25)
    assert by_rate["theta"].values.tolist() == [10, 20]
    plain = study("plain", population_size=80, theta=20)
    assert by_rate["mean"].sel(population_size=80).values.tolist() == plain["mean"].values.tolist()
    assert polyadapt.model_of(by_rate.sel(population_size=40)).theta == 10
    varied = study("variance", population_size=40, theta=0, additive_variance=[1, 4], loci=4, heritability=0.5)
    assert varied["environmental_variance"].values.tolist() == [1, 4]
    assert varied["variance"].sel(method_name="exact").values.ravel() @ [1, -1] < -1
