"""Real individuals by flags, files and studies."""

import json
import math
from pathlib import Path

import pytest
import xarray as xr

import polyadapt
from polyadapt import Asexual, Equal, InputError, Model, Neutral, Optimum, Recombining, Truncation
from polyadapt.display.titles import describe
from tests.polyadapt.commands import in_terminal, piped, read_until, run

BASE = {"population_size": 20, "theta": 1}
MODELS = {
    "-s 0.1 --morgans 2 --chromosomes 3": Model(**BASE, selection=0.1, genome=Recombining(morgans=2, chromosomes=3)),
    "-s 0.1 --asexual --standing neutral --burn-in 5": Model(
        **BASE, selection=0.1, genome=Asexual(), standing=Neutral(), burn_in=5
    ),
    "--truncation 0.3 --environmental-variance 2": Model(
        **BASE, fitness=Truncation(share=0.3), environmental_variance=2
    ),
    "--optimum 0 --optimum-width 2 --optimum-speed 0.5 --morgans inf": Model(
        **BASE, fitness=Optimum(start=0, width=2, speed=0.5)
    ),
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("time", "suffix"), [("--generations 5", "csv"), ("--until-mean 1", "json"), ("--generations 5", "nc")]
)
@pytest.mark.parametrize("flags", MODELS)
@pytest.mark.filterwarnings("ignore:replicates whose mean is at")
def test_every_flag_reaches_the_model_and_is_stored(flags, time, suffix):
    outcome = run(f"simulate -N 20 --theta 1 --replicates 4 {flags} {time} -o r.{suffix}")
    assert outcome.exit_code == 0, outcome.stderr
    result = polyadapt.load(f"r.{suffix}")
    assert polyadapt.model_of(result) == MODELS[flags]
    assert {"genic_variance", "gradient", "log_fitness_variance"} <= set(result)
    xr.testing.assert_identical(polyadapt.repeat(result), result)


def test_titles_have_the_genome_and_the_fitness():
    titles = [describe(polyadapt.simulate(model, [0], replicates=2).attrs) for model in MODELS.values()]
    assert [title.replace(", exponential effects (mean 1)", "") for title in titles] == [
        "N = 20, s = 0.1, Θ = 1, 2 Morgans on 3 chromosomes",
        "N = 20, s = 0.1, Θ = 1, burn-in = 5, neutral standing variation, asexual",
        "N = 20, Θ = 1, environmental variance = 2, free recombination, truncation (share 0.3)",
        "N = 20, Θ = 1, free recombination, optimum (start 0, width 2, speed 0.5)",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("predict -s 0.1 --morgans 1", "Use simulate, or compare"),
        ("predict -s 0.1 --asexual --method branching", "Use simulate, or compare"),
        ("predict --truncation 0.5", "Use simulate."),
        ("compare --truncation 0.5", "no exact curve"),
        ("simulate --replicates 2 -s 0.1 --truncation 0.5", "take the place of selection"),
        ("simulate --replicates 2 -s 0.1 --morgans 1 --asexual", "morgans cannot go with asexual"),
        ("simulate --replicates 2 -s 0.1 --chromosomes 2", "applies only with morgans"),
        ("simulate --replicates 2 -s 0.1 --optimum-width 2", "applies only with optimum"),
        ("simulate --replicates 2 --optimum 2", "needs optimum_width"),
        ("simulate --replicates 2 --truncation 0.01", "must keep an individual"),
        ("simulate --replicates 2 --truncation 0.5 --genome independent", "need real individuals"),
        ("simulate --replicates 2 -s 0.1 --morgans 1 --burn-in 5", "needs standing variation"),
        ("simulate --replicates 2 -s 0.1 --morgans 1 -N 1e10", "must fit in the"),
    ],
)
def test_what_would_be_ignored_or_cannot_be_done_is_refused(line, message):
    command, flags = line.split(" ", 1)
    outcome = run(f"{command} -N 20 --theta 1 --generations 3 {flags}")
    assert (outcome.exit_code, message in outcome.stderr) == (2, True), outcome.stderr


def test_compare_shows_the_effect_of_linkage():
    model = Model(population_size=200, selection=0.1, theta=5, effects=Equal(), genome=Recombining(morgans=0))
    result = polyadapt.compare(model, [20, 100], replicates=100, seed=1)
    assert (result["exact_mean"] == polyadapt.predict(model.with_independent_sites(), [20, 100])["mean"]).all()
    assert (result["simulated_mean"] == polyadapt.simulate(model, [20, 100], replicates=100, seed=1)["mean"]).all()
    assert (result["linkage_mean"] == result["simulated_mean"] - result["exact_mean"]).all()
    assert result["linkage_mean"][-1] < -result["exact_mean"][-1] / 2
    xr.testing.assert_identical(polyadapt.repeat(result), result)
    labels = [text.get_text() for text in polyadapt.plot(result).legends[0].get_texts()]
    assert {"effect of linkage", "exact, independent sites", "simulation, genic variance"} <= set(labels)
    assert "linkage_variance" in piped("compare -N 200 --asexual --generations 5")
    process, terminal = in_terminal("compare -N 200 --morgans 1 --generations 5")
    with process, terminal:
        assert "gradient" in read_until(terminal, "effect of linkage: simulated individuals less")


def test_an_override_replaces_a_files_genome_and_fitness():
    Path("m.toml").write_text("population_size = 20\ntheta = 1\nselection = 0.1\nmorgans = 2\nchromosomes = 3")
    assert polyadapt.read_model("m.toml", morgans=5).genome == Recombining(morgans=5, chromosomes=3)
    assert polyadapt.read_model("m.toml", asexual=True).genome == Asexual()
    assert polyadapt.read_model("m.toml", truncation=0.5).fitness == Truncation(share=0.5)
    Path("m.toml").write_text("population_size = 20\ntheta = 1\nasexual = true\noptimum = 2\noptimum_width = 3")
    assert polyadapt.read_model("m.toml", morgans=math.inf).genome == Recombining(morgans=math.inf)
    assert polyadapt.read_model("m.toml", truncation=0.5).fitness == Truncation(share=0.5)
    assert polyadapt.read_model("m.toml", selection=0.1) == Model(**BASE, selection=0.1, genome=Asexual())
    with pytest.raises(InputError, match="asexual must be true or false"):
        polyadapt.read_model("m.toml", asexual="no")


@pytest.mark.parametrize("time", [{"generations": [5]}, {"until_mean": 1}], ids=str)
def test_a_study_varies_the_genome_and_the_fitness(time):
    grid = BASE | {"genome": ["asexual", "recombining"], "morgans": [0.5, math.inf], "selection": 0.1}
    grid |= {"fitness": ["exponential", "truncation"], "truncation": 0.4}
    result = polyadapt.study({"methods": "simulation", "replicates": 5, "model": grid, **time}, "out", workers=1)
    assert (result["status"] == "ok").all()
    xr.testing.assert_identical(polyadapt.load("out/study.csv"), result)
    json.loads(result.attrs["study"], parse_constant=pytest.fail)
    case = result.sel(genome="recombining", morgans=math.inf, fitness="truncation").squeeze()
    model = polyadapt.model_of(case)
    assert model == Model(**BASE, fitness=Truncation(share=0.4))
    run_alone = polyadapt.simulate if "generations" in time else polyadapt.simulate_until_mean
    alone = run_alone(model, *time.values(), replicates=5, seed=case["case_seed"].item())
    assert case["gradient"].item() == pytest.approx(alone["gradient"].mean().item(), rel=1e-12)


def test_a_study_does_not_call_free_recombination_independent():
    grid = BASE | {"genome": ["independent", "asexual"], "truncation": 0.5}
    with pytest.raises(InputError, match="need real individuals"):
        polyadapt.study({"methods": "simulation", "replicates": 5, "generations": 3, "model": grid}, "out")


def test_a_study_gives_individuals_to_its_control_without_noise():
    grid = BASE | {"selection": 0.1, "environmental_variance": [0, 1]}
    result = polyadapt.study(
        {"methods": "simulation", "replicates": 2, "generations": 3, "model": grid}, "o", workers=1
    )
    assert polyadapt.model_of(result.sel(environmental_variance=0)).genome == Recombining(morgans=math.inf)


def test_a_gradient_that_a_few_replicates_dominate_gets_a_warning():
    model = Model(population_size=100, theta=0.5, fitness=Truncation(share=0.2), effects=polyadapt.Gamma(shape=0.3))
    with pytest.warns(polyadapt.AccuracyWarning, match="dominate the average gradient"):
        polyadapt.simulate(model, [10], replicates=500, seed=1)


def test_a_far_optimum_acts_as_exponential_selection():
    variants, far = polyadapt.Variants([1], [0.5]), Optimum(start=1e17, width=1e9)
    result = polyadapt.simulate(Model(population_size=100, theta=0, variants=variants, fitness=far), [0], replicates=2)
    assert result["gradient"].item() == pytest.approx(2 * math.tanh(0.05))


def test_memory_is_checked_at_once_and_only_for_the_generations_that_are_run():
    model = Model(population_size=1e10, selection=0.01, theta=10, standing=Neutral(), genome=Asexual())
    with pytest.raises(InputError, match="little variation at the start"):
        polyadapt.simulate(model, [5], replicates=2)
    growing = Model(history=polyadapt.History([0, 5000], [100, 1e10]), theta=1, selection=0.1, environmental_variance=1)
    assert polyadapt.simulate(growing, [10], replicates=2)["mutations"].item() < 50
