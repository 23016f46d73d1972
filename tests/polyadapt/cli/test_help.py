"""`--help` fits a screen, and `--help-all` explains every flag."""

import os
import re
import subprocess
import sys

import pytest
from typer.core import TyperArgument
from typer.main import get_command

from polyadapt.cli import app
from tests.polyadapt.commands import COMMAND, run

GROUP = get_command(app)
# The empty name stands for `polyadapt` itself.
COMMANDS = {"": GROUP} | GROUP.commands
PAPERS_FLAGS = [
    "--population-size",
    "--selection",
    "--theta",
    "--ploidy",
    "--effects",
    "--mean-effect",
    "--shape",
    "--model",
]


@pytest.fixture(autouse=True)
def eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def page(line):
    outcome = run(line)
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    return outcome.stdout


def page_from_process(line, **variables):
    done = subprocess.run([*COMMAND, *line.split()], env=os.environ | variables, capture_output=True, check=True)
    return done.stdout


def options_of(name):
    return [parameter for parameter in COMMANDS[name].params if not isinstance(parameter, TyperArgument)]


def explained_flags(text):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE)


def further_groups(text):
    """By heading, the words on its line."""
    _, _, rest = text.partition("More flags, which --help-all explains:\n")
    lines = rest.partition("\n\n")[0].splitlines()
    groups = {}
    for line in lines:
        heading, words = re.split(r"  +", line.strip())
        groups[heading] = words.split()
    return groups


def widest_line(text):
    return max(len(line) for line in text.splitlines())


@pytest.mark.parametrize("name", COMMANDS)
def test_help_fits_a_screen(name):
    text = page(f"{name} --help")
    assert len(text.splitlines()) <= 60
    assert widest_line(text) <= 80
    assert "--help-all" in text


@pytest.mark.parametrize("name", COMMANDS)
def test_help_all_explains_every_flag_that_is_not_hidden(name):
    text = page(f"{name} --help-all")
    shown = [option for option in options_of(name) if not option.hidden]
    assert set(explained_flags(text)) == {option.opts[0] for option in shown} | {"--help"}
    unwrapped = " ".join(text.split())
    for option in shown:
        assert option.help in unwrapped
        for flag in (*option.opts, *option.secondary_opts):
            assert flag in unwrapped
    assert widest_line(text) <= 80


@pytest.mark.parametrize("name", COMMANDS)
def test_help_explains_each_flag_or_names_its_group(name):
    text = page(f"{name} --help")
    groups = further_groups(text)
    for option in options_of(name):
        if not option.hidden and option.opts[0] != "--help-all":
            assert option.opts[0] in explained_flags(text) or option.rich_help_panel in groups


def test_predict_explains_the_papers_model_and_its_own_flags():
    text = page("predict --help")
    own = ["--method", "--generations", "--every", "--quantiles", "--at-least", "--output", "--plot"]
    assert explained_flags(text) == [*PAPERS_FLAGS, *own]
    assert list(further_groups(text)) == [
        "Both signs and dominance",
        "Reading files",
        "Offspring law",
        "Standing variation",
        "History",
        "In the field's terms",
    ]


def test_a_group_names_as_many_of_its_leading_flags_as_fit(monkeypatch):
    assert further_groups(page("simulate --help"))["History"] == [
        "--history",
        "--deme",
        "--onset",
        "--ignore-migration",
        "...",
    ]
    monkeypatch.setenv("COLUMNS", "200")
    assert further_groups(page("simulate --help"))["History"][-1] == "--generation-time"


def test_defaults_and_required_flags_are_marked():
    unwrapped = " ".join(page("predict --help").split())
    assert "counted from 0. Required." in unwrapped
    assert "(5.1). Default exact." in unwrapped
    assert "1e4 is fine. Default 10000." in " ".join(page("compare --help").split())


@pytest.mark.parametrize(
    ("name", "flag"), [("predict", "--morgans"), ("compare", "--truncation"), ("simulate", "--rho")]
)
def test_a_flag_that_cannot_be_honoured_is_hidden_but_accepted(name, flag):
    assert flag not in page(f"{name} --help") + page(f"{name} --help-all")
    assert flag in [option.opts[0] for option in options_of(name)]


def test_help_all_comes_before_any_check_of_other_flags():
    assert page("simulate -N many --help-all") == page("simulate --help-all")


def test_no_command_shows_the_help_and_fails():
    outcome = run("")
    assert (outcome.exit_code, outcome.stdout) == (2, page("--help"))


def test_the_example_of_a_study_keeps_its_lines():
    assert "\n  replicates = 1000\n  [model]\n" in page("study --help")


@pytest.mark.parametrize("columns", [40, 60, 200])
@pytest.mark.parametrize("flag", ["--help", "--help-all"])
def test_help_follows_the_terminals_width_and_breaks_no_flag(monkeypatch, columns, flag):
    usual = explained_flags(page(f"simulate {flag}"))
    monkeypatch.setenv("COLUMNS", str(columns))
    text = page(f"simulate {flag}")
    assert widest_line(text) <= columns
    assert explained_flags(text) == usual
    assert not re.search(r"\w-$", text, re.MULTILINE)


def test_help_fits_a_screen_in_an_ascii_locale():
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    text = page_from_process("simulate --help", **ascii_locale).decode("ascii")
    assert re.search(r"--theta Theta +New mutations", text)
    assert len(text.splitlines()) <= 60
    assert widest_line(text) <= 80


def test_help_is_the_same_without_rich():
    assert page_from_process("predict --help", TYPER_USE_RICH="0") == page_from_process("predict --help")


@pytest.mark.parametrize("flag", ["--help", "--help-all"])
def test_help_loads_no_numerical_library(flag):
    words = [sys.executable, "-X", "importtime", *COMMAND[1:], "simulate", flag]
    log = subprocess.run(words, capture_output=True, text=True, check=True).stderr
    imported = {entry.rsplit("|", 1)[-1].strip() for entry in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "numba", "sympy", "mpmath", "pandas", "xarray", "matplotlib"}
