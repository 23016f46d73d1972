"""The docs and the tools for contributors stay in step with the code."""

import doctest
import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

import fastpath
from polyadapt.cli import app
from tests.mutants import FAULTS
from tests.polyadapt.commands import run
from tests.twins.measure import PAGE, equations

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```(?:{language})\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def is_long_or_remote(words):
    whole_paper = words[0] in ("verify", "figures") and words[1:2] in ([], ["-o"])
    return whole_paper or "--scheduler" in words


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh|python")], ids=lambda page: page.name)
def test_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    """A page's files, which name themselves in their first line, then its commands, then its Python."""
    monkeypatch.chdir(tmp_path)
    for content in blocks(page, "toml|csv|yaml"):
        Path(content.split()[1]).write_text(content, encoding="utf-8")
    for line in re.findall(r"(?:^|/bin/)polyadapt (.*)", "".join(blocks(page, "sh")), re.MULTILINE):
        words = shlex.split(line, comments=True)
        if is_long_or_remote(words):
            get_command(app).commands[words[0]].make_context(words[0], words[1:])
        else:
            outcome = run(shlex.join(words))
            assert outcome.exit_code == 0, outcome.stderr
    options = {"optionflags": doctest.NORMALIZE_WHITESPACE, "encoding": "utf-8"}
    assert doctest.testfile(str(page), module_relative=False, **options).failed == 0


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    links = {page: re.findall(r"(?<!\\)\[[^\[\]]*\]\((?!https?:)([^)#]+)", page.read_text()) for page in PAGES}
    assert [link for page in PAGES for link in links[page] if not (page.parent / link).exists()] == []
    assert {ROOT / link for link in links[PAGES[0]]} >= set(PAGES[1:])


def test_anchors_lead_to_headings():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    links = [(page, *link) for page in PAGES for link in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text())]
    assert links
    assert [anchor for page, file, anchor in links if anchor not in anchors(page.parent / (file or page.name))] == []


@pytest.mark.parametrize("name", fastpath.__all__)
def test_the_page_of_formulas_lists_each_function_under_its_equations(name):
    rows = {line.split("|")[1].strip(): line for line in PAGE.read_text().splitlines() if line.startswith("| ")}
    listed = {label for label, line in rows.items() if label.startswith("(") and f"`{name}`" in line}
    assert listed == {f"({number})" for number in equations(name)}
    assert f"`{name}`" in PAGE.read_text()


def test_every_planted_fault_still_has_its_place():
    edits = [edit for fault in FAULTS for edit in fault.edits]
    assert [(file, right) for file, right, _ in edits if right not in (ROOT / file).read_text(encoding="utf-8")] == []
