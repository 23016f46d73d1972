"""Both twins meet their anchors, every public function has one, and no anchor leans on a twin."""

import ast
from pathlib import Path

import pytest

from tests.anchors.anchor import BOTH
from tests.anchors.catalogue import ANCHORS, SUBJECTS, anchors_of

FOLDER = Path(__file__).parent


def title(*parts):
    return "-".join(str(part) for part in parts if part is not None)


@pytest.mark.parametrize(
    ("anchor", "twin"),
    [
        pytest.param(anchor, twin, id=title(*subject, number, twin))
        for subject in SUBJECTS
        for number, anchor in enumerate(anchors_of(*subject))
        for twin in anchor.twins
    ],
)
def test_anchor_holds(anchor, twin):
    anchor.check(twin)


@pytest.mark.parametrize("subject", SUBJECTS, ids=lambda subject: title(*subject))
def test_every_function_and_method_has_an_anchor_in_both_twins(subject):
    assert {twin for anchor in anchors_of(*subject) for twin in anchor.twins} == set(BOTH)


def test_every_anchor_is_of_a_public_function_and_method():
    assert {(anchor.function, anchor.method) for anchor in ANCHORS} <= set(SUBJECTS)


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from (".".join(filter(None, [getattr(node, "module", None), alias.name])) for alias in node.names)


def reaches_a_twin(name):
    if name.startswith(("reference.model.", "reference.series.")):
        return "confirmation" in name or "remainder_order" in name
    packages = ("fastpath", "reference", "polyadapt", "derivations", "importlib")
    return name.startswith((*packages, "tests.twins", "tests.anchors.anchor.public"))


def test_the_expected_side_imports_neither_twin():
    sources = [path for path in FOLDER.rglob("*.py") if not path.name.startswith(("anchor.", "catalogue.", "test_"))]
    assert [(path.name, name) for path in sources for name in imported_names(path) if reaches_a_twin(name)] == []
