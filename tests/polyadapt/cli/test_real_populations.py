"""Histories, standing variation, known variants and mixtures, as users give them: by flags, files and studies."""

import math
from pathlib import Path

import demes
import numpy as np
import pytest
import xarray as xr

import polyadapt
from polyadapt import (
    Component,
    Deleterious,
    Equal,
    Gamma,
    History,
    InputError,
    Mixture,
    Model,
    Neutral,
    RangeWarning,
    Table,
    Variants,
    read_history,
    read_variants,
)
from polyadapt.display.titles import describe
from tests.polyadapt.commands import piped, run

FILES = {
    "history.csv": "generation,size,selection\n-3,8,0\n0,12,0.2\n4,5,-0.1\n",
    "sizes.csv": "generation,size\n0,12\n4,5\n",
    "variants.csv": "effect,frequency\n1,0.125\n-0.5,0.5\n2,0.001\n",
    "effects.csv": "effect\n-1\n0.5\n",
    "mixture.toml": """
        [model]
        population_size = 20
        ploidy = 2
        selection = 0.1
        theta = 1
        dominance = 0.7
        [[model.mixture]]
        weight = 3
        effects = "gamma"
        shape = 2
        negative_share = 1
        dominance = 0.1
        [[model.mixture]]
        effects_file = "effects.csv"
    """,
    "split.yaml": """
time_units: years
generation_time: 10
demes:
- {name: old, epochs: [{start_size: 20.5, end_time: 200}, {start_size: 10, end_size: 40, end_time: 0}]}
- {name: new, ancestors: [old], start_time: 100, epochs: [{start_size: 4, end_size: 16, end_time: 80}]}
""",
}
HISTORY = History([-3, 0, 4], [8, 12, 5], [0, 0.2, -0.1])
VARIANTS = Variants([1, -0.5, 2], [0.125, 0.5, 0.001])
MIXTURE = Mixture([Component(Gamma(shape=2), 3, 1, 0.1), Component(Table([-1, 0.5]))])
FLAGS = "--history history.csv --ploidy 2 --theta 0.5 --effects equal --negative-share 0.3 --dominance 0.2"
FLAGS += " --standing deleterious --standing-strength 0.1 --variants-file variants.csv"
MODEL = Model(
    history=HISTORY,
    ploidy=2,
    theta=0.5,
    effects=Equal(),
    negative_share=0.3,
    dominance=0.2,
    standing=Deleterious(strength=0.1),
    variants=VARIANTS,
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)


@pytest.mark.parametrize("suffix", ["csv", "json", "nc"])
@pytest.mark.parametrize(
    "command",
    [
        "predict --generations 8",
        "simulate --generations 8 --replicates 50 --keep-replicates",
        "simulate --until-mean -1 --replicates 20",
        "spectrum --generation 5",
        "pattern --until-mean -2",
    ],
)
@pytest.mark.filterwarnings("ignore:replicates whose mean is at")
def test_every_flag_reaches_the_model_and_is_stored(command, suffix):
    outcome = run(f"{command} {FLAGS} -o r.{suffix}")
    assert outcome.exit_code == 0, outcome.stderr
    assert "too rare for one copy, and so absent: 1" in outcome.stderr
    result = polyadapt.load(f"r.{suffix}")
    assert polyadapt.model_of(result) == MODEL
    xr.testing.assert_identical(polyadapt.repeat(result), result)
    assert {"dominance", "history_sizes", "variant_effects", "standing"} <= set(result.attrs["later_settings"].split())


def test_the_title_has_the_whole_model():
    assert describe(polyadapt.predict(MODEL, [1]).attrs) == (
        "diploids, Θ = 0.5, negative share = 0.3, dominance = 0.2, equal effects (mean 1), deleterious "
        "standing variation (strength 0.1), a history with N from 5 to 12 and s from -0.1 to 0.2, 3 known variants"
    )


def test_compare_leaves_out_the_approximations_and_splits_the_response():
    with pytest.warns(RangeWarning, match="branching and explicit are left out.*cannot honour.*Use the exact method"):
        result = polyadapt.compare(MODEL, [0, 8], replicates=20_000, seed=1)
    assert [name for name in result if name.startswith(("branching", "explicit"))] == []
    for name in ("mean", "response", "response_from_standing"):
        assert (abs(result[f"simulated_{name}_z"]) < 4.5).all()
    assert [axes.get_ylabel() for axes in polyadapt.plot(result).axes][-1] == "response since generation 0"
    assert run("compare --history history.csv --effects equal --generations 5 --replicates 500").exit_code == 0


def test_a_certain_start_is_no_infinite_distance():
    model = Model(population_size=30, selection=0.1, theta=0, variants=Variants([0.1, 0.7], [0.3, 0.6]))
    with pytest.warns(RangeWarning):
        assert polyadapt.compare(model, [0], replicates=300, seed=1)["simulated_mean_z"].item() == 0


@pytest.mark.parametrize(
    "flags",
    [
        "-s -0.1",
        "--negative-share 0.1",
        "--effects normal",
        "--effects lognormal",
        "--effects-file effects.csv",
        "--ploidy 2 --dominance 0.1",
        "--standing neutral",
        "--history sizes.csv",
        "--variants-file variants.csv",
    ],
)
def test_the_approximations_refuse_the_wider_model_and_name_the_exact_method(flags):
    model = f"-N 12 -s 0.1 --theta 1 {flags}"
    for command in ("predict --generations 5 --method branching", "pattern --method explicit"):
        outcome = run(f"{command} {model}")
        assert (outcome.exit_code, "Use the exact method or the simulation" in outcome.stderr) == (2, True)
    assert set(piped(f"stationary {model}")["method"]) == {"exact"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-N 9 -s 0.1 --dominance 0.2", "dominance needs diploids"),
        ("-N 9 -s 0.1 --standing deleterious", "needs standing_strength"),
        ("-N 9 -s 0.1 --standing neutral --standing-strength 1", "does not apply to neutral"),
        ("-N 9 -s 0.1 --standing-strength 1", "a model without standing variation"),
        ("-N 9 --history history.csv", "takes the place of population_size"),
        ("--history sizes.csv", "needs --selection"),
        ("-N 9 -s 0.1 --onset 5", "--onset applies only with --history"),
        ("-s 0.1 --history sizes.csv --deme a", "this is a table"),
        ("-s 0.1 --history split.yaml", "how many years before the present"),
        ("-N 9 -s 0.1 --effects mixture", "written in a model's file"),
        ("-N 9 -s 0.1 --effects equal --effect-sd 1", "does not apply to equal"),
        ("-s 0.1 --history sizes.csv -o sizes.csv", "would replace the history file"),
    ],
)
def test_flags_that_would_be_ignored_or_are_missing_are_refused(flags, message):
    outcome = run(f"predict --theta 1 --generations 3 {flags}")
    assert (outcome.exit_code, message in outcome.stderr) == (2, True), outcome.stderr


def test_a_mixture_is_read_from_a_model_file_and_stored():
    assert run("predict --model mixture.toml --generations 3 -o r.nc").exit_code == 0
    assert polyadapt.model_of(polyadapt.load("r.nc")).effects == polyadapt.read_model("mixture.toml").effects == MIXTURE
    assert polyadapt.read_model("mixture.toml", effects="equal").effects == Equal()
    assert polyadapt.read_model("mixture.toml", history="sizes.csv").population_size == 12
    Path("mixture.toml").write_text(FILES["mixture.toml"] + "theta = 2")
    with pytest.raises(InputError, match="component 2 of the mixture, theta belongs to the model"):
        polyadapt.read_model("mixture.toml")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"standing": Neutral()}, "with theta 0 there are none"),
        ({"negative_share": 1, "variants": Variants([1], [0.5])}, "mirrors only"),
        ({"variants": Variants([1], [0.004])}, "too rare for one copy"),
    ],
)
def test_a_part_that_can_have_no_effect_gets_a_warning(changes, message):
    model = Model(population_size=100, selection=0.1, theta=0, **changes)
    with pytest.warns(UserWarning, match=message):
        polyadapt.predict(model, [3])
    with pytest.warns(UserWarning, match=message):
        polyadapt.simulate(model, [3], replicates=2)


def test_a_column_that_looks_like_a_parameter_is_not_dropped_in_silence():
    Path("v.csv").write_text("id,effect,frequency,dominance\na,1,0.3,0")
    with pytest.warns(UserWarning, match="takes the model's dominance"):
        polyadapt.read_variants("v.csv")
    Path("h.csv").write_text("generation,size,selection,theta\n0,100,0.1,1")
    with pytest.warns(UserWarning, match="takes the model's theta"):
        polyadapt.read_history("h.csv")


def test_a_mean_that_only_levels_off_at_its_target_gets_a_warning():
    model = Model(population_size=100, selection=0.2, theta=0, variants=Variants([1], [0.5]))
    with pytest.warns(polyadapt.AccuracyWarning, match="levels off at 1"):
        polyadapt.pattern(model, 1)
    assert polyadapt.pattern(model, 0.99)["time"].item() < 40


def test_an_epoch_between_two_generations_gets_a_warning():
    epochs = "[{start_size: 99, end_time: 1010}, {start_size: 2, end_time: 1001}, {start_size: 99}]"
    graph = demes.loads(f"{{time_units: years, generation_time: 25, demes: [{{name: a, epochs: {epochs}}}]}}")
    with pytest.warns(UserWarning, match="ends at 1001 falls between two generations"):
        assert set(History.from_demes(graph, onset=2000).sizes) == {99}


def test_selection_before_generation_0_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="counts from generation 0 on"):
        Model(history=History([-5], [10], [0.1]), theta=1, standing=Neutral())


@pytest.mark.parametrize(
    "text",
    [
        "My bottleneck\n\nGeneration;Size;Selection\n0;12;0,2\n4;5;-0,1\n",
        "# generation N s\n0 1.2e1 .2\n4 5 −0.1\n",
        '"generation"\t"size"\t"selection"\n"1"\t0\t12\t0.2\n"2"\t4\t5\t-0.1\n',
        ",generation,size,selection,remark\n0,0,12,0.2,start\n1,4,5,-0.1,\n",
    ],
)
def test_a_table_of_history_in_the_usual_forms(text):
    Path("h").write_text(text, encoding="utf-16")
    assert read_history("h") == History([0, 4], [12, 5], [0.2, -0.1])


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_history, "generation,size\n5,10\n0,20", "must ascend"),
        (read_history, "generation,size\n0,1.4", "line 2: the size must be .* at least 1.5"),
        (read_history, "generation,size\n0,10\n5,", "line 3: the size must be a number"),
        (read_history, "generation,size\n0,10,000", "line 2: a row must have the 2 columns"),
        (read_history, "time,size\n0,10", "no column 'generation'. Its columns are 'time', 'size'"),
        (read_history, "time_units: years\ndemes: 5", "no valid Demes model"),
        (read_variants, "effect,frequency\n1,30", "line 2: the frequency .* not a percentage"),
        (read_variants, "effect,frequency,freq\n1,0.3,0.7", "one column may be named frequency"),
        (read_variants, "effect\n1", "no column 'frequency'"),
    ],
)
def test_a_faulty_table_is_refused(reader, text, message):
    Path("t").write_text(text)
    with pytest.raises(InputError, match=message):
        reader("t")


@pytest.mark.parametrize("onset", [0, 85, 150, 300])
@pytest.mark.parametrize("deme", ["old", "new"])
def test_a_deme_is_followed_through_its_ancestors(deme, onset):
    graph = demes.load("split.yaml")
    model = Model(history=read_history("split.yaml", deme=deme, onset=onset), selection=0, theta=1)
    assert model.history == History.from_demes(graph, deme=deme, onset=onset)
    for generation in range(-40, 40):
        time = max(onset - 10 * generation, graph[deme].end_time)
        size = graph["old" if time >= 100 else deme].size_at(time)
        assert model.size_in(generation) == math.floor(size + 0.5 + 1e-9)


def with_demes(more, last="epochs: [{start_size: 9}]"):
    return demes.loads(
        "time_units: generations\ndemes:\n- {name: a, epochs: [{start_size: 20}]}\n"
        "- {name: b, ancestors: [a], start_time: 50, epochs: [{start_size: 30}]}\n"
        f"- {{name: c, start_time: 20, {last if 'ancestors' in last else 'ancestors: [b], ' + last}}}\n{more}"
    )


@pytest.mark.parametrize(
    ("graph", "message", "can_be_ignored"),
    [
        (
            with_demes("migrations: [{source: a, dest: b, rate: 0.1, end_time: 30}]"),
            "'b' receives migration from",
            True,
        ),
        (with_demes("pulses: [{sources: [a], dest: c, proportions: [0.1], time: 5}]"), "pulse of migration", True),
        (with_demes("pulses: [{sources: [a], dest: c, proportions: [0.1], time: 20}]"), "pulse of migration", True),
        (with_demes("", "ancestors: [a, b], proportions: [0.5, 0.5], epochs: [{start_size: 9}]"), "admixture", False),
        (with_demes("", "epochs: [{start_size: 9, selfing_rate: 0.1}]"), "selfing", False),
        (with_demes("", "epochs: [{start_size: 9, cloning_rate: 0.1}]"), "cloning", False),
        (with_demes("", "epochs: [{start_size: 1.4}]"), "size of the deme 'c'", False),
    ],
    ids=range(7),
)
def test_what_one_closed_population_cannot_have_is_refused(graph, message, can_be_ignored):
    with pytest.raises(InputError, match=message):
        History.from_demes(graph, deme="c", onset=0, ignore_migration=not can_be_ignored)
    if can_be_ignored:
        assert History.from_demes(graph, deme="c", onset=0, ignore_migration=True).sizes == (20, 30, 9)


def test_migration_outside_the_line_does_not_matter():
    graph = with_demes("migrations: [{source: c, dest: a, rate: 0.1}, {source: a, dest: b, rate: 0.1, start_time: 20}]")
    assert History.from_demes(graph, deme="c", onset=0).generations == (-50, -49, -19)
    with pytest.raises(InputError, match="must be named as the deme: a, b, c"):
        History.from_demes(graph, onset=0)
    with pytest.raises(InputError, match=r"History\.from_demes"):
        Model(history=graph, selection=0, theta=1)


@pytest.mark.parametrize(
    "command",
    [
        "absorption",
        "absorption --generations 9",
        "simulate-locus --replicates 30 --generations 9",
        "simulate-locus --replicates 30 --until-absorbed",
    ],
)
@pytest.mark.filterwarnings("ignore:the approximations are left out")
def test_one_locus_takes_dominance_and_sizes(command):
    outcome = run(f"{command} --advantage 0.2 --ploidy 2 --dominance 0.1 --history sizes.csv -o r.json")
    assert outcome.exit_code == 0, outcome.stderr
    result = polyadapt.load("r.json")
    assert (result.attrs["dominance"], result.attrs["history_sizes"]) == (0.1, [12, 5])
    xr.testing.assert_identical(polyadapt.repeat(result), result)
    assert "sizes and no selection" in run(f"{command} --advantage 0.2 --history history.csv").stderr


def test_a_study_varies_the_wider_model_and_keeps_its_files():
    grid = {"history": "split.yaml", "deme": "new", "onset": [90, 150], "ignore_migration": True, "ploidy": 2}
    grid |= {"selection": {"from": -0.1, "to": 0.1, "count": 2}, "theta": 0.5, "variants_file": "variants.csv"}
    grid |= {"standing": ["none", "deleterious"], "standing_strength": 0.1}
    grid |= {"mixture": [{"effects": "equal", "dominance": 0.1}, {"effects_file": "effects.csv"}]}
    source = {"model": grid, "generations": [0, 6], "methods": ["exact", "simulation"], "replicates": 40, "seed": 1}
    result = polyadapt.study(source, "out", workers=1)
    assert np.isfinite(result["response_from_standing"]).all()
    Path("variants.csv").write_text("effect,frequency\n1,0.5")
    with pytest.raises(InputError, match="the rows of history or variants_file"):
        polyadapt.study(source, "out")
    for name in FILES:
        Path(name).unlink()
    case = polyadapt.load("out/study.csv").sel(onset=150, selection=-0.1, standing="deleterious")
    model = polyadapt.model_of(case)
    assert (model.variants, model.population_size, model.standing) == (VARIANTS, 14, Deleterious(strength=0.1))
    alone = polyadapt.simulate(model, [0, 6], replicates=40, seed=case["case_seed"].item())
    assert (case["response"].sel(method_name="simulation") == alone["response"]).all()
    assert (case["response"].sel(method_name="exact") == polyadapt.predict(model, [0, 6])["response"]).all()


def test_a_study_maps_a_target_that_is_never_reached():
    grid = {"population_size": 20, "selection": [-0.3, 0.3], "theta": 0.1, "effects": "equal", "negative_share": 0.5}
    result = polyadapt.study({"model": grid, "until_mean": 1}, "out", workers=1)
    assert result["reading"].values.ravel().tolist() == ["never reached", "sweep-like"]
    assert polyadapt.load("out/study.csv")["time"][0].item() == np.inf
    assert "never\nreached" in [text.get_text() for text in polyadapt.plot(result).axes[0].texts]
