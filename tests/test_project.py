"""The docs and the tools for contributors stay in step with the code."""

import doctest
import re
from pathlib import Path

import pytest

import fastpath
from tests.mutants import FAULTS
from tests.twins.measure import PAGE, equations

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if ">>>" in page.read_text()], ids=lambda page: page.name)
def test_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testfile(str(page), module_relative=False, optionflags=doctest.NORMALIZE_WHITESPACE).failed == 0


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    links = {page: re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()) for page in PAGES}
    assert [link for page in PAGES for link in links[page] if not (page.parent / link).exists()] == []
    assert {ROOT / link for link in links[PAGES[0]]} >= set(PAGES[1:])


@pytest.mark.parametrize("name", fastpath.__all__)
def test_the_page_of_formulas_lists_each_function_under_its_equations(name):
    rows = {line.split("|")[1].strip(): line for line in PAGE.read_text().splitlines() if line.startswith("| ")}
    assert all(f"`{name}`" in rows.get(f"({number})", "") for number in equations(name))
    assert f"`{name}`" in PAGE.read_text()


def test_every_planted_fault_still_has_its_place():
    assert [fault for fault in FAULTS if fault[1] not in (ROOT / "fastpath" / fault[0]).read_text()] == []
