"""`--model` and `read_model`."""

from pathlib import Path

import pytest

import polyadapt
from polyadapt import Equal, Gamma, Haldane, InputError, Model, Table, read_model
from tests.polyadapt.commands import piped, run

SCALARS = {"population_size": 50, "selection": 0.1, "theta": 0.5}
LINES = "population_size = 5e1\nselection = 0.1\ntheta = 0.5\n"
GAMMA = LINES + 'effects = "gamma"\nshape = 2\nmean_effect = 3\n'


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(text, name="m.toml"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def model_run(flags, command="predict --method explicit"):
    outcome = run(f"{command} --generations 3 -o out.json {flags}")
    assert outcome.exit_code == 0, outcome.stderr
    return polyadapt.model_of(polyadapt.load("out.json"))


@pytest.mark.parametrize("heading", ["", "[model]\n", 'name = "Flies"\n[model]\n'])
def test_a_file_gives_the_model_of_its_keys(heading):
    file = written(heading + GAMMA + 'ploidy = 2\noffspring = "haldane"\nrho = 1')
    expected = Model(**SCALARS, ploidy=2, effects=Gamma(shape=2, mean=3), offspring=Haldane(rho=1))
    assert read_model(file) == model_run(f"--model {file}") == expected


@pytest.mark.parametrize(
    "command",
    [
        "predict --generations 4",
        "stationary",
        "spectrum",
        "pattern",
        "simulate --generations 4 --replicates 3 --seed 1",
    ],
)
def test_a_file_and_flags_give_the_same_result(command):
    file = written(LINES + 'effects = "equal"')
    assert piped(f"{command} --model {file}").equals(piped(f"{command} -N 50 -s 0.1 --theta 0.5 --effects equal"))


def test_flags_override_the_file_and_the_file_overrides_a_commands_defaults():
    file, effects = written(GAMMA), written("effect\n1\n2\n", "e.csv")
    assert model_run(f"--model {file} --shape 5").effects == Gamma(shape=5, mean=3)
    assert model_run(f"--model {file} --effects equal").effects == Equal(mean=3)
    assert model_run(f"--model {file} --effects-file {effects}").effects == Table([1, 2])
    assert read_model(file, effects="equal", theta=2) == Model(**SCALARS | {"theta": 2}, effects=Equal(mean=3))
    compared = model_run(
        f"--model {written('population_size = 50')} --effects equal", "compare --replicates 50 --seed 1"
    )
    assert compared == Model(**SCALARS, effects=Equal())


def test_an_effects_file_is_found_beside_the_model_and_neither_is_overwritten():
    effects, file = written("effect\n1\n2\n", "in/e.csv"), written(LINES + 'effects_file = "e.csv"', "in/m.json")
    assert read_model(file) == model_run(f"--model {file}") == Model(**SCALARS, effects=Table([1, 2]))
    assert read_model(file, effects="equal").effects == Equal()
    for source in (effects, file):
        outcome = run(f"stationary --model {file} -o {source}")
        assert (outcome.exit_code, "would replace" in outcome.stderr) == (2, True)


def test_a_study_file_serves_once_its_lists_are_overridden():
    file = written("generations = 9\n[model]\npopulation_size = 50\nselection = 0.1\ntheta = [1, 2]")
    with pytest.warns(UserWarning, match="not its generations"):
        assert read_model(file, theta=0.5) == Model(**SCALARS)
    with pytest.raises(InputError, match="theta must have one value"):
        read_model(file)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINES + "epistasis = 0.1", "unknown key of a model, 'epistasis'"),
        (LINES + "[history]\nsize = 5", "history must have one value"),
        ("[model]\n" + LINES + "[migration]\nrate = 5", "unknown key 'migration'"),
        (LINES.replace("population_size", "N"), "Did you mean 'population_size'"),
        ("ploidy = 2\n[model]\n" + LINES, "Move it below"),
        ("[[model]]\n" + LINES, "one section"),
        (LINES + "seed = 1", "does not belong to a model"),
        (LINES + "shape = 2", "shape does not apply"),
        (LINES + "ploidy = true", "ploidy must be"),
        (LINES + 'ploidy = "2"', "ploidy must be"),
        (LINES + "effects = 1", "unknown effects"),
        (LINES + "effects_file = 1", "name in quotes"),
        (LINES + 'effects_file = "missing.csv"', "cannot be read"),
        (GAMMA + 'effects_file = "e.csv"', "cannot go with"),
        (LINES.replace("0.1", "0,1"), "digit and a point"),
        (LINES.replace("0.1", "nan"), "selection must be"),
        ("", "needs .*population.size"),
    ],
)
def test_a_faulty_file_is_refused(text, message):
    with pytest.raises(InputError, match=f"m.toml.*{message}"):
        read_model(written(text))
    outcome = run("predict --generations 3 --model m.toml")
    assert outcome.exit_code == 2
    assert "m.toml" in outcome.stderr


def test_a_method_refuses_a_files_parts_as_it_does_flags():
    file = written(LINES + 'offspring = "geometric"')
    for flags in (f"--model {file}", "-N 50 -s 0.1 --theta 1 --offspring geometric"):
        outcome = run(f"simulate --generations 3 --replicates 2 {flags}")
        assert (outcome.exit_code, "Use the branching or explicit method" in outcome.stderr) == (2, True)
