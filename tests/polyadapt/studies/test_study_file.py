"""What a study file may say."""

import tomllib

import numpy as np
import pytest
import xarray as xr

from polyadapt import Equal, Gamma, InputError, Table, estimate_study
from polyadapt.inputs.toml import MAX_BYTES
from polyadapt.studies.parsing import read_plan
from tests.polyadapt.commands import run

TOP, MODEL = "generations = 10\n", "[model]\npopulation_size = 1e3\nselection = 0.1\ntheta = 1\n"


def plan_with(top=None, **model):
    base = tomllib.loads(TOP + MODEL)
    return read_plan(base | (top or {}) | {"model": base["model"] | model})


@pytest.mark.parametrize(
    ("name", "given", "values"),
    [
        ("selection", {"from": 0.001, "to": 0.1, "count": 3, "scale": "log"}, [0.001, 0.01, 0.1]),
        ("theta", {"from": 0, "to": 0.4, "count": 5}, [0, 0.1, 0.2, 0.3, 0.4]),
        ("theta", {"from": 0.1, "to": 0.7, "step": 0.2}, [0.1, 0.3, 0.5, 0.7]),
        ("theta", {"from": 3, "to": 0.5, "step": 1}, [3, 2, 1]),
        ("population_size", {"from": 10, "to": 1e3, "count": 5, "scale": "log"}, [10, 32, 100, 316, 1000]),
        ("mean_effect", np.array([1, 2.5]), [1, 2.5]),
        ("ploidy", range(1, 3), [1, 2]),
    ],
)
def test_lists_and_ranges(name, given, values):
    assert plan_with(**{name: given}).axes == {name: values}


def test_generations():
    assert plan_with({"every": 4}).generations == [0, 4, 8, 10]
    assert plan_with({"generations": [9, 2]}).generations == [2, 9]
    assert plan_with({"generations": {"from": 1, "to": 4, "count": 9, "scale": "log"}}).generations == [1, 2, 3, 4]


def test_a_setting_applies_to_the_kinds_that_take_it_and_equal_models_are_computed_once(tmp_path):
    (tmp_path / "own.txt").write_text("1\n2\n")
    (tmp_path / "s.toml").write_text(
        f'{TOP}{MODEL}effects = ["equal", "gamma", "table"]\nshape = [1, 2]\neffects_file = "own.txt"'
    )
    effects = [case.model.effects for case in read_plan(tmp_path / "s.toml").cases()]
    assert effects == [Equal(), Equal(), Gamma(shape=1), Gamma(shape=2), Table([1, 2]), Table([1, 2])]
    size = estimate_study(tmp_path / "s.toml")
    assert (size.cases, size.rows, size.pieces) == (6, 66, 4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end, tmp_path):
    (tmp_path / "s.toml").write_bytes(f"# Größe\n{TOP}{MODEL}".replace("\n", line_end).encode(encoding))
    assert read_plan(tmp_path / "s.toml") == plan_with()


def test_a_name_in_a_code_page_is_read_with_a_warning(tmp_path):
    (tmp_path / "s.toml").write_bytes(f'name = "Größe"\n{TOP}{MODEL}'.encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read_plan(tmp_path / "s.toml").name == "Größe"


WIDE = "{ from = 1, to = 2, count = 1000 }"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{TOP}replicats = 5\n{MODEL}", "unknown key 'replicats'. Did you mean 'replicates'?"),
        (f"{TOP}{MODEL}Mean-Efect = 5", "Did you mean 'mean_effect'?"),
        (f"{TOP}{MODEL}s = 5", "Did you mean 'selection'?"),
        (f"{TOP}methods = ['simulate']\n{MODEL}", "Did you mean 'simulation'?"),
        (f"{TOP}{MODEL}effects = 'halfnormal'", "Did you mean 'half-normal'?"),
        (f"{TOP}{MODEL}mean_effect = {{ start = 1, to = 2, count = 2 }}", "Did you mean 'from'?"),
        (f"{TOP}theta = 1\n{MODEL}", "Move it below the line [model]"),
        (f"{TOP}{MODEL}seed = 1", "Move it above the line [model]"),
        (TOP, "needs a section [model]"),
        (f"{TOP}[model]\ntheta = 1", "needs population_size"),
        (MODEL, "got neither"),
        (f"{TOP}until_mean = 1\n{MODEL}", "got both"),
        (f"{TOP}replicates = 5\n{MODEL}", "applies only with the method 'simulation'"),
        (f"{TOP}methods = 'simulation'\n{MODEL}", "needs replicates"),
        (f"{TOP}{MODEL}shape = 2", "shape applies to none"),
        (f"{TOP}{MODEL}effects = ['equal', 'gamma']", "need shape"),
        (f"{TOP}{MODEL}effects = ['equal', 'gamma']\nshape = [1, -1]", "shape must be"),
        (f"{TOP}{MODEL}effects_file = 'absent.csv'", "absent.csv': cannot be read"),
        (f"{TOP}{MODEL}ploidy = [1, 3]", "got 3"),
        (f"{TOP}{MODEL}ploidy = [1, 1.0]", "more than once"),
        (f"{TOP}{MODEL}ploidy = []", "an empty list"),
        (f"{TOP}{MODEL}ploidy = true", "got True"),
        (f"{TOP}{MODEL}mean_effect = '2*3'", "got '2*3'"),
        (f"{TOP}{MODEL}mean_effect = nan", "got nan"),
        (f"{TOP}{MODEL}mean_effect = {{ from = 0, to = 1, count = 3, scale = 'log' }}", "For 0, use a list"),
        (f"{TOP}{MODEL}mean_effect = {{ from = 1, to = 3, step = 5 }}", "must fit between its ends"),
        (f"{TOP}{MODEL}distribution = 'gamma'", "Did you mean 'effects'?"),
        (f"{TOP}N = 100\n{MODEL}", "below the line [model], as population_size"),
        (f"{TOP}{MODEL}effects = [0.1, 0.5]", "go in mean_effect, or in an effects_file"),
        (f"{TOP}{MODEL}effects = 'equal'\neffects_file = 'own.csv'", 'or add "table"'),
        (f"{TOP}{MODEL}trials = 10,000", "thousands without commas"),
        (f"{TOP}{MODEL}mean_effect = {{ from = 1, to = 2 }}", "needs from, to and count"),
        (f"{TOP}{MODEL}mean_effect = 0,5", "line 6"),
        (f"{TOP}{MODEL}effects = “equal”", "straight quotes"),
        (f'{TOP}{MODEL}effects_file = "C:\\data"', "Windows path"),
        (f"{TOP}{MODEL}mean_effect = {{ from = 1, to = 2, count = 1e12 }}", "at most 1000000"),
        (f"{TOP}{MODEL}mean_effect = {{ from = 1, to = 2, step = 1e-300 }}", "at most 1,000,000 values"),
        (f"{TOP}{MODEL}effects = 'gamma'\nmean_effect = {WIDE}\nshape = {WIDE}\nploidy = [1, 2]", "got 2,000,000"),
        (f"generations = 1e5\nevery = 1\n{MODEL}mean_effect = {WIDE}", "at most 10,000,000 rows"),
        ("#" * (MAX_BYTES + 1), "at most 10 MB"),
    ],
    ids=lambda value: ascii(value[-30:]),
)
def test_refusals_come_before_any_work(text, message, tmp_path):
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    outcome = run(f"study {tmp_path}/s.toml -o {tmp_path}/out")
    assert (outcome.exit_code, outcome.stderr.count("\n")) == (2, 1)
    assert message in outcome.stderr
    assert not (tmp_path / "out").exists()


def test_a_study_is_a_file_or_a_dictionary():
    with pytest.raises(InputError, match="given by its name"):
        estimate_study([TOP])


def test_a_dry_run_counts_and_estimates_but_writes_nothing(tmp_path):
    (tmp_path / "s.toml").write_text(
        f"{TOP}methods = ['exact', 'simulation']\nreplicates = 1e9\n{MODEL}ploidy = [1, 2]"
    )
    outcome = run(f"study {tmp_path}/s.toml -o {tmp_path}/out --dry-run")
    assert "cases: 4 (2 ploidy × 2 methods)" in outcome.stdout
    assert "hours on one core" in outcome.stdout  # A replicate takes about 6 µs.
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("flags", ["--plot map.jpg", "--workers 0", "-o s.toml"])
def test_a_dry_run_refuses_what_the_run_would(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text(TOP + MODEL)
    assert run(f"study s.toml --dry-run {flags}").exit_code == 2


def test_arrays_serve_as_values():
    plan = plan_with(theta=np.array(0.5), selection=xr.DataArray([0.1, 0.2]))
    assert (plan.model["theta"], plan.axes) == (0.5, {"selection": [0.1, 0.2]})
