"""Every public function and type tells a user what it takes and returns, with an example that runs as a doctest."""

import dataclasses
import inspect
import re

import pytest

import derivations
import fastpath
import polyadapt
import reference
from reference.model import exact, methods

FUNCTIONS = [
    getattr(package, name)
    for package in (reference, fastpath, polyadapt, derivations)
    for name in package.__all__
    if inspect.isfunction(getattr(package, name))
]
TYPES = [
    *(kind for name in polyadapt.__all__ if dataclasses.is_dataclass(kind := getattr(polyadapt, name))),
    *(exact.Trajectory, exact.Stationary, exact.Absorption, exact.Absorbed, methods.Pattern),
]


def sections(documented):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{4,}\n", inspect.getdoc(documented), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """The names at the heads of a section's entries that have a description below them."""
    heads = re.findall(r"^(\w[\w, ]*?) : .*\n {4}\S", section, re.MULTILINE)
    return {name for head in heads for name in head.split(", ")}


def full_name(documented):
    return f"{documented.__module__}.{documented.__name__}"


@pytest.mark.parametrize("function", FUNCTIONS, ids=full_name)
def test_a_function_describes_each_parameter_and_its_result_and_has_an_example(function):
    found = sections(function)
    assert entries(found["Parameters"]) == set(inspect.signature(function).parameters) - {"digits"}
    assert found.get("Returns") or inspect.signature(function).return_annotation is None
    assert re.search(rf">>> .*\b{function.__name__}\(", found["Examples"])


@pytest.mark.parametrize("kind", TYPES, ids=full_name)
def test_a_type_describes_each_field_and_has_an_example(kind):
    found = sections(kind)
    assert entries(found.get("Parameters") or found.get("Attributes", "")) == {f.name for f in dataclasses.fields(kind)}
    assert ">>> " in found["Examples"]


@pytest.mark.parametrize("name", fastpath.__all__)
def test_the_twins_share_one_docstring_and_each_example_calls_its_own_twin(name):
    slow, fast = sections(getattr(reference, name)), sections(getattr(fastpath, name))
    assert (slow["Parameters"], slow["Returns"]) == (fast["Parameters"], fast["Returns"])
    assert slow["Examples"].replace("from reference import", "from fastpath import") == fast["Examples"]
    assert inspect.getdoc(getattr(reference, name)).startswith(
        inspect.getdoc(getattr(fastpath, name)).split("\n\nNotes")[0].split("\n\nExamples")[0]
    )
    assert re.search(rf"from reference import .*\b{name}\b", slow["Examples"])
    assert re.search(rf"from fastpath import .*\b{name}\b", fast["Examples"])
    assert ">>>" not in fast.get("Notes", "")
