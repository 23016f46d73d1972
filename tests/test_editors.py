"""Editors and type checkers see the public functions, accept the documented calls, and catch slips.

They look at the checkout, or at the install of the Python that POLYADAPT_INSTALLED names. `.ci/run` names a wheel's.
"""

import doctest
import importlib
import inspect
import os
import re
import subprocess
import sys

import jedi
import pytest

from tests.folders import ROOT

INSTALLED = os.environ.get("POLYADAPT_INSTALLED")
PACKAGES = ("polyadapt", "fastpath", "reference", "derivations")
START = """
import dataclasses, fastpath, polyadapt, reference
from polyadapt import *
from reference import loss_time
model = Model(population_size=1e4, selection=0.1, theta=0.5)
"""
RIGHT = """
size: int = model.population_size
dataclasses.replace(model, population_size=None, history=History([0, 1e2], sizes=[1e4, 1e2]))
Model(population_size=1e3, selection=0.1, theta=1, genome=Recombining(morgans=1, chromosomes=2e1), burn_in=1e2)
predict(model, 100)
simulate(model, range(100), replicates=10_000)
simulate_locus(0.1, [10], population_size=1e4, replicates=1000)
absorption(0.1, population_size=1e4)
pattern(model, until_mean=2)
simulate_until_mean(model, until_mean=2, replicates=100)
fastpath.survival_probability([0.1, 0.2])
fastpath.time_to_mean(model, until_mean=2)
loss_time("0.1", 100, digits=30)
"""
WRONG = """
from polyadapt import predcit
from fastpath import survival_probabilty
from reference import survival_probabilty as slow
from polyadapt.results import provenence
polyadapt.simulat
Model(population_size="many", selection=0.1, theta=0.5)
Model(population_size=100, selection=0.1, thetta=0.5)
Model(population_size=100, selection=0.1, theta=0.5, effects="equal")
predict(model)
pattern(model, targett=2)
fastpath.survival_probability()
fastpath.survival_probability(0.1, digits=30)
fastpath.exact_trajectory(model, 10).meen
reference.survival_probability(0.1, digits="many")
reference.branching_mean("model", 10)
"""


def public(package):
    module = importlib.import_module(package)
    return {name: getattr(module, name) for name in module.__all__}


def examples_in(text):
    return "".join(example.source for example in doctest.DocTestParser().get_examples(text))


def documented_programs():
    programs = {}
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        programs[f"page_{page.stem}"] = examples_in(page.read_text(encoding="utf-8"))
    for package in PACKAGES:
        for name, value in public(package).items():
            if inspect.isfunction(value) or inspect.isclass(value):
                # A docstring's example also sees the name that it describes.
                programs[f"{package}_{name}"] = f"from {package} import {name}\n" + examples_in(inspect.getdoc(value))
    return programs


@pytest.fixture(scope="module")
def complaints(tmp_path_factory):
    """mypy's errors, as tuples of a program's name, a line's number and the message."""
    folder = tmp_path_factory.mktemp("programs")
    for name, program in (documented_programs() | {"right": START + RIGHT, "wrong": START + WRONG}).items():
        (folder / f"{name}.py").write_text(program, encoding="utf-8")
    settings = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    # The examples also import libraries that have no types, and may use one name for several things.
    options = ["--follow-imports=silent", "--disable-error-code=import-untyped", "--allow-redefinition"]
    if INSTALLED:
        options.append(f"--python-executable={INSTALLED}")
    else:
        settings["MYPYPATH"] = str(ROOT)
    command = [sys.executable, "-m", "mypy", *options, "."]
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, encoding="utf-8")
    assert done.returncode == 1, done.stdout + done.stderr
    return re.findall(r"^(\w+)\.py:(\d+): error: (.*)", done.stdout, re.MULTILINE)


def test_mypy_accepts_the_documented_calls_and_catches_each_slip(complaints):
    assert [complaint for complaint in complaints if complaint[0] != "wrong"] == []
    lines = (START + WRONG).split("\n")
    assert {lines[int(number) - 1] for _, number, _ in complaints} == set(WRONG.strip().split("\n"))


@pytest.mark.parametrize("package", PACKAGES)
def test_an_editor_completes_every_name_and_shows_each_functions_parameters(package, tmp_path):
    if INSTALLED:
        environment = jedi.create_environment(INSTALLED, safe=False, env_vars={})
        where = {"environment": environment, "project": jedi.Project(tmp_path)}
    else:
        where = {"environment": jedi.InterpreterEnvironment(), "project": jedi.Project(ROOT)}
    completions = {one.name: one for one in jedi.Script(f"import {package}\n{package}.", **where).complete()}
    assert completions.keys() >= public(package).keys()
    for name, value in public(package).items():
        if inspect.isfunction(value):
            (signature,) = completions[name].get_signatures()
            assert [one.name for one in signature.params] == list(inspect.signature(value).parameters), name
