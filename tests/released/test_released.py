"""Programs and studies that were written for a released version keep working.

The records of the releases in releases.json were written by those releases, and are never to be written again.
"""

import importlib
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import polyadapt
from polyadapt.studies.parsing import plan_of_record
from reference.model import moved
from tests.released import interface, releases

HERE = Path(__file__).parent
RECORDS = {release.commit: json.loads((HERE / release.interface).read_text()) for release in releases.listed()}
NAMES = [(commit, path) for commit, record in RECORDS.items() for path in record if "." in path]
STUDIES = {file.name[:7]: json.loads(file.read_text()) for file in sorted(HERE.glob("*-study-keys.json"))}
STUDY = STUDIES["5f6b100"]


def public(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


@pytest.mark.parametrize(("commit", "path"), NAMES)
def test_a_released_name_is_in_its_package_and_its_module_and_takes_the_same_arguments(commit, path):
    home, released = RECORDS[commit][path]
    name = path.rpartition(".")[2]
    assert public(f"{home}.{name}") is public(path)
    present = interface.parameters(public(path)) or []
    positional = [parameter for parameter in released or [] if not parameter.startswith("*")]
    # A parameter that was required may have gained a default.
    present = [one.partition("=")[0] if one.partition("=")[0] in (released or []) else one for one in present]
    assert present[: len(positional)] == positional
    assert set(present) >= set(released or [])
    assert [added for added in set(present) - set(released or []) if "=" not in added] == []


@pytest.mark.parametrize("commit", RECORDS)
def test_released_flags_and_settings_are_kept(commit):
    released, present = RECORDS[commit], interface.fingerprint()
    # The first release's record has no settings. The second's has them all.
    for kind in released.keys() & {"flags", "settings"}:
        for group, words in released[kind].items():
            assert [word for word in words if word not in present[kind][group]] == [], group


@pytest.mark.parametrize("path", moved.NAMES)
def test_a_moved_name_is_found_where_it_was(path):
    assert public(path) is public(f"{moved.NAMES[path]}.{path.rpartition('.')[2]}")


@pytest.mark.parametrize(
    "program",
    [
        "from fastpath.chain import exact_trajectory",
        "import reference.simulation; reference.simulation.simulate_trait",
        "import fastpath; fastpath.branching.survival_probability",
        "from reference import locus_simulation; locus_simulation.simulate_locus",
        "from fastpath.simulation import *; simulate_trait",
        "from polyadapt.reading.effects import read_effects",
        "import polyadapt.reading.results; polyadapt.reading.results.load",
        "import polyadapt.reading.results, polyadapt.inputs as new; assert not hasattr(new, 'results')",
        "from polyadapt.summaries import *; stationary, spectrum, pattern",
        "import polyadapt.fitted.scaled; polyadapt.fitted.scaled.from_dadi",
        "import polyadapt; polyadapt.repeating.model_of, polyadapt.settings.model_from, polyadapt.results.provenance",
        "from polyadapt.methods import METHODS; from polyadapt.methods.interface import Method",
        "from polyadapt import reading; reading.effects.read_effects; assert not hasattr(reading, 'absent')",
    ],
)
def test_an_old_import_works_as_a_programs_first_line(program):
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)


@pytest.mark.parametrize("path", moved.MODULES)
def test_a_moved_module_has_all_that_its_homes_have(path):
    old = importlib.import_module(path)
    for home in map(importlib.import_module, moved.MODULES[path]):
        own = [name for name, value in vars(home).items() if getattr(value, "__module__", None) == home.__name__]
        assert [name for name in own if name[0] != "_" and getattr(old, name) is not getattr(home, name)] == []


def test_what_a_release_pickled_still_loads():
    assert pickle.loads(b"cfastpath.chain\nexact_trajectory\n.") is public("fastpath.exact_trajectory")


@pytest.mark.parametrize("commit", STUDIES)
def test_a_released_study_keeps_its_record_its_keys_and_its_seeds(commit):
    released = STUDIES[commit]
    plan = plan_of_record(released["study"])
    assert json.dumps(plan.record()) == json.dumps(released["study"])
    assert [(case.key, plan.seed_of(case)) for case in plan.cases()] == list(released["seeds"].items())


def test_a_released_study_simulates_its_missing_pieces_to_the_same_bits(tmp_path):
    stored = HERE / "format-1"
    folder = Path(shutil.copytree(stored / "study", tmp_path / "study"))
    released = polyadapt.load(folder).sel(method_name="simulation")
    pieces = sorted(folder.glob("*/*/*simulation*.npz"))
    for piece in pieces:
        piece.unlink()
    resumed = polyadapt.study(stored / "study.toml", folder).sel(method_name="simulation")
    assert sorted(folder.glob("*/*/*simulation*.npz")) == pieces != []
    assert resumed.equals(released)
