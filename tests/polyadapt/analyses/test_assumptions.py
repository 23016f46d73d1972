"""The prices of the paper's assumptions, against models written out by hand.

Each seeded assertion has a false-alarm rate of 1e-5.
"""

import csv
import math
import warnings
from dataclasses import replace

import pytest
import xarray as xr
from hypothesis import given
from numpy.testing import assert_allclose

import polyadapt
from polyadapt import (
    Asexual,
    Deleterious,
    Equal,
    HalfNormal,
    History,
    InputError,
    Model,
    Normal,
    Optimum,
    Recombining,
    Variants,
    assumptions,
    predict,
    simulate,
)
from polyadapt.analyses.assumptions.simpler_models import Part, mirrored, papers_version, with_parts
from polyadapt.cli import EXAMPLES, app
from tests.polyadapt.commands import in_terminal, read_until, run
from tests.ranges import examples, strategy, wider_models

QUANTITIES = ["response", "variance", "segregating"]
PAPER = Model(population_size=100, ploidy=2, selection=0.1, theta=0.5, effects=HalfNormal(mean=math.sqrt(2 / math.pi)))
PARTS = {
    "with both signs": {"theta": 1, "effects": Normal()},
    "with dominance": {"dominance": 0.2},
    "with standing variation": {"standing": Deleterious(strength=0.05), "variants": Variants([-1], [0.5])},
    "with history": {"history": History([0, 9], [100, 30], [0.1, 0.2])},
    "with linkage": {"genome": Recombining(morgans=0.1)},
    "with other fitness": {"environmental_variance": 4},
}
REAL = replace(PAPER, **{name: value for part in PARTS.values() for name, value in part.items()})


def test_each_row_is_the_model_that_it_stands_for():
    result = assumptions(REAL, [10, 30], replicates=30, seed=1)
    models = {name: replace(PAPER, **part) for name, part in PARTS.items()}
    models |= {"paper's model": PAPER, "all but linkage": REAL.with_independent_sites(), "all together": REAL}
    for name, model in models.items():
        alone = simulate(model, [10, 30], replicates=30, seed=1) if model.genome else predict(model, [10, 30])
        for quantity in QUANTITIES:
            row, base = result.sel(assumption=name), result[quantity].sel(assumption="paper's model")
            assert_allclose(row[quantity], alone[quantity], rtol=1e-7)
            assert_allclose(row[f"{quantity}_se"], alone.get(f"{quantity}_se", 0), rtol=1e-7)
            assert_allclose(base * (1 + row[f"{quantity}_change"]), alone[quantity], rtol=1e-7)
    assert_allclose(result["response"][0], predict(PAPER, [10, 30], "branching")["mean"])


def test_the_papers_own_model_meets_all_but_two():
    result = assumptions(PAPER, 30, replicates=8, seed=1)
    absent = ["not in your model"]
    methods = ["branching", "exact", *absent * 4, "simulation", *absent, "exact", "simulation"]
    assert result["method_name"].values.tolist() == methods


def test_without_new_mutations_the_parts_are_added_to_the_variants():
    plain = replace(PAPER, theta=0, variants=Variants([1, -0.5], [0.05, 0.5]))
    parts = {"with history": {"history": History([0, 1, 9], [100, 5, 100])}, "with dominance": {"dominance": 0.1}}
    result = assumptions(replace(plain, **parts["with history"], dominance=0.1), 30, replicates=8, seed=1)
    for name, part in parts.items():
        ratio = predict(replace(plain, **part), [30])["response"] / predict(plain, [30])["response"]
        assert_allclose(result["response_change"].sel(assumption=name), ratio - 1)


@examples(10)
@given(strategy(wider_models()))
def test_mirroring_mirrors_the_response_and_the_papers_version_has_the_favoured_mutations(model):
    with warnings.catch_warnings(action="ignore"):
        assert_allclose(predict(mirrored(model), [7])["response"], -predict(model, [7])["response"], atol=1e-9)
        paper = papers_version(model, 0.1)
        # In generation 0 the mean is that of the new mutations, and those of the two directions add up to all.
        means = [predict(one, [0])["mean"].item() for one in (paper, papers_version(mirrored(model), 0.1))]
        both = predict(with_parts(paper, model, {Part.SIGNS}), [0])["mean"].item()
    assert means[0] - means[1] == pytest.approx(both, abs=1e-9)


def test_downward_selection_has_the_same_prices():
    up, down = (assumptions(model, 30, replicates=8, seed=1) for model in (REAL, mirrored(REAL)))
    exact = up["method_name"] != "simulation"
    assert_allclose(down["response"][exact], -up["response"][exact], rtol=1e-7)
    assert down.attrs["papers_selection"] == -0.1


def test_an_optimum_is_matched_by_its_gradient():
    model = Model(population_size=200, theta=1, effects=Equal(mean=0.1), fitness=Optimum(start=-500, width=100))
    with pytest.warns(polyadapt.RangeWarning):
        result = assumptions(replace(model, negative_share=0.5), 50, replicates=8, seed=1)
    assert result.attrs["papers_selection"] == pytest.approx(-0.05, rel=0.01)


@pytest.mark.parametrize("suffix", ["csv", "json", "nc"])
def test_it_is_stored_repeated_and_drawn(suffix, tmp_path):
    model = replace(PAPER, theta=0, variants=Variants([1], [0.2]))
    polyadapt.save(result := assumptions(model, 20, seconds=0.05), tmp_path / f"r.{suffix}")
    xr.testing.assert_identical(loaded := polyadapt.load(tmp_path / f"r.{suffix}"), result)
    xr.testing.assert_identical(polyadapt.repeat(loaded), result)
    labels = [label.get_text() for label in polyadapt.plot(loaded).axes[0].get_yticklabels()]
    assert labels[4] == "with standing variation"


def test_a_terminal_gets_one_table():
    process, terminal = in_terminal(
        "assumptions -N 50 -s 0.2 --theta 1 --negative-share 0.5 --generations 9 --seconds 1"
    )
    with process, terminal:
        shown = read_until(terminal, "Each row 'with' lifts one assumption")
    assert shown.count("with both signs") == shown.count("all together") == 1


@pytest.mark.parametrize(("flag", "generations"), [("", {"9"}), ("--every 4", {"0", "4", "8", "9"})])
def test_a_pipe_gets_the_generations_that_were_asked_for(flag, generations):
    lines = run(f"assumptions -N 50 -s 0.2 --theta 1 --generations 9 --replicates 8 {flag}").stdout.splitlines()
    assert {row["generation"] for row in csv.DictReader(lines)} == generations


def test_what_would_take_too_long_is_left_out_or_refused():
    with pytest.warns(polyadapt.AccuracyWarning, match="sites stay independent|'with linkage' is left out") as told:
        result = assumptions(replace(PAPER, population_size=1e9), 300)
    assert len(told) == 2
    assert "simulation" not in result["method_name"]
    for model, options, message in (
        (replace(PAPER, population_size=1e8, selection=0, fitness=Optimum(start=9, width=3)), {}, "Allow more seconds"),
        (replace(PAPER, selection=0, genome=Asexual()), {}, "directional selection"),
        (PAPER, {"seconds": 5, "replicates": 9}, "Leave one out"),
    ):
        with pytest.raises(InputError, match=message):
            assumptions(model, 300, **options)


@pytest.mark.parametrize("command", EXAMPLES, ids=lambda command: command.__name__)
def test_each_commands_help_ends_with_an_example_that_parses(command):
    from typer.main import get_command

    name = command.__name__.replace("_", "-")
    assert f"Example: polyadapt {name} " in run(f"{name} --help").stdout
    get_command(app).commands[name].make_context(name, EXAMPLES[command].split())
