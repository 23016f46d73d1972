"""A parameter is declared once, and all else follows. These tests add one to a copy of `reference`."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

import polyadapt
from polyadapt.display.titles import describe
from tests.folders import ROOT

MODEL_ENDS = "    @property\n    def gene_copies"
DECLARATION = """    trial: float = declare(Parameter(domain=Domain(0, 1), default=0.5, symbol="τ", meaning="A trial."))
    aside: float = declare(Parameter(domain=Domain(0, 1), default=0, symbol="A", heading="Extras", meaning="An aside."))

"""
EXACT_SCOPE = '"the exact method", "the exact method", '
PROGRAM = """
import json, sys, warnings
import polyadapt
from polyadapt.studies.parsing import plan_of_record, read_plan
from polyadapt.titles import describe
from tests.polyadapt.commands import run
from tests.released.test_released import STUDY

def told(line):
    outcome = run(line)
    return [outcome.exit_code, outcome.stderr]

def keys(**more):
    model = {"population_size": 50, "selection": 0.1, "theta": 1} | more
    return [case.key for case in read_plan({"generations": 5, "model": model}).cases()]

model = "-N 50 -s 0.1 --theta 1 --effects equal"
released = plan_of_record(STUDY["study"])
open("trial.toml", "w").write("trial = 0.1")
seen = {
    "released seeds": {case.key: released.seed_of(case) for case in released.cases()} == STUDY["seeds"],
    "released record": released.record() == STUDY["study"],
    "keys": [keys(), keys(trial=[0.5, 0.1, 0.2])],
    "in help": ["--trial " in run(f"{command} --help").stdout for command in ("predict", "simulate")],
    "help": [run(f"predict {flag}").stdout for flag in ("--help", "--help-all")],
    "hidden": "--trial " not in run("simulate --help-all").stdout,
    "outside": told(f"predict {model} --trial 2 --generations 5"),
    "default": told(f"predict {model} --trial 0.5 --generations 5 -o default.json"),
    "exact": told(f"predict {model} --model trial.toml --generations 5 -o trial.json"),
    "refusing": [
        told(f"{command} {model} --trial 0.1")
        for command in (
            "predict --method branching --generations 5",
            "predict --method explicit --generations 5",
            "pattern --method explicit",
            "simulate --replicates 2 --generations 5",
            "simulate --replicates 2 --until-mean 1",
        )
    ],
    "leaving out": [
        told(f"{command} {model} --trial 0.1") for command in ("stationary", "compare --generations 5 --plot c.png")
    ],
}
result = polyadapt.load("trial.json")
seen |= {"title": describe(result.attrs), "model": polyadapt.model_of(result).trial}
print(json.dumps(seen))
"""


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert text.count(old) == 1
    file.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture(scope="module")
def later_release(tmp_path_factory):
    """A folder with what a release did in which the exact method alone honours the parameter `trial`."""
    folder = tmp_path_factory.mktemp("later")
    shutil.copytree(ROOT / "reference", folder / "reference", ignore=shutil.ignore_patterns("__pycache__"))
    edit(folder / "reference/model/population.py", MODEL_ENDS, DECLARATION + MODEL_ENDS)
    edit(folder / "reference/model/scopes.py", EXACT_SCOPE, EXACT_SCOPE + 'frozenset({"trial", "aside"}) | ')
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder, json.loads(done.stdout)


def test_it_has_a_flag_a_key_a_check_a_record_and_a_title(later_release):
    _, seen = later_release
    assert seen["in help"] == [True, False]
    assert seen["outside"] == [2, "error: trial must be a finite number, at least 0 and at most 1; got 2.\n"]
    assert (seen["exact"][0], seen["model"]) == (0, 0.1)
    assert seen["title"] == "N = 50, s = 0.1, Θ = 1, τ = 0.1, equal effects (mean 1)"


def test_its_heading_decides_its_place_in_the_help(later_release):
    _, seen = later_release
    short, full = seen["help"]
    assert re.search(r"--trial τ +A trial\. Default 0\.5\.", short)
    assert re.search(r"^  Extras +--aside$", short, re.MULTILINE)
    assert "An aside." not in short
    assert "Extras:\n  --aside A  An aside. Default 0." in full
    assert seen["hidden"]


def test_every_other_method_refuses_it_and_names_the_one_that_can(later_release):
    _, seen = later_release
    for status, message in seen["refusing"]:
        assert status == 2
        assert message.endswith("cannot honour trial = 0.1. The default is 0.5. Use the exact method.\n")
    for status, message in seen["leaving out"]:
        assert status == 0
        assert "left out: the paper's theory cannot honour trial = 0.1" in message


def test_it_changes_no_key_or_seed_of_a_study_that_does_not_use_it(later_release):
    _, seen = later_release
    assert seen["released seeds"]
    assert seen["released record"]
    (without,), varied = seen["keys"]
    assert varied[0] == without
    assert len(set(varied)) == 3


def test_this_release_repeats_a_later_result_only_if_it_knows_the_whole_model(later_release):

    folder, _ = later_release
    assert polyadapt.model_of(polyadapt.load(folder / "default.json")).population_size == 50
    result = polyadapt.load(folder / "trial.json")
    assert result.attrs["later_settings"] == "trial"
    assert "trial = 0.1" in describe(result.attrs)
    for rebuild in (polyadapt.model_of, polyadapt.repeat):
        with pytest.raises(polyadapt.InputError, match=r"does not know 'trial' = 0\.1"):
            rebuild(result)
