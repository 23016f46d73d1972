"""The numbers behind the figures. False-alarm rates are stated in tests/statistics.py."""

import ast
import functools
from pathlib import Path

import pandas as pd
import pytest

from polyadapt import figures
from tests.folders import ROOT
from tests.polyadapt.commands import run_words
from tests.statistics import assert_within_error

REPLICATES = 1000


@pytest.fixture(scope="module")
def runs():
    return figures.Runs(REPLICATES)


def table(number, runs):
    return figures.draw(number, runs).data.to_dataframe()


def test_there_are_twenty_and_the_gallery_shows_each():
    assert list(figures.FIGURES) == [
        f"{section}.{number}"
        for section, count in (("3", 5), ("4", 4), ("5", 2), ("B", 1), ("E", 1), ("S", 7))
        for number in range(1, count + 1)
    ]
    gallery = (ROOT / "docs" / "gallery.md").read_text()
    assert all(f"figure-{number}.png" in gallery for number in figures.FIGURES)


def test_definitions_import_no_private_names():
    for source in Path(figures.__file__).parent.glob("*.py"):
        imports = [node for node in ast.walk(ast.parse(source.read_text())) if isinstance(node, ast.ImportFrom)]
        assert not [
            node.module for node in imports if "._" in node.module or any(alias.name[0] == "_" for alias in node.names)
        ]


@pytest.mark.parametrize(
    ("number", "panels"),
    [("4.1", "AB"), ("4.2", "ABCD"), ("E.1", "AB"), pytest.param("S.6", "AB", marks=pytest.mark.slow)],
)
def test_simulated_points_lie_within_sampling_error_of_the_exact_curve(number, panels, runs):
    points = table(number, runs).dropna(subset=["se", "exact"])
    assert "".join(sorted(set(points["panel"]))) == panels
    # Where a few replicates make up an average, it is too skewed for a z-test: before the first sweeps for the
    # trait, and after the last for one locus.
    if number in ("4.1", "4.2"):
        points = points[points["x"].between(4, 6 if number == "4.1" else 20)]
    # The stationary points average 25 populations, so their z has Student's heavier tails.
    assert_within_error(points["y"], points["se"] * (1.4 if number == "S.6" else 1), points["exact"])


@pytest.mark.parametrize("number", ["3.2", "3.4"])
def test_histograms_lie_within_sampling_error_of_the_exact_distribution(number):
    bins = table(number, figures.Runs(20_000)).dropna(subset=["se", "exact"])
    bins = bins[bins["exact"] > {"3.2": 0.005, "3.4": 0.2}[number]]  # those that expect 100 or more
    assert_within_error(bins["y"], bins["se"], bins["exact"])


def test_figure_5_2_has_the_numbers_of_sites_that_the_paper_quotes(runs):
    sites = table("5.2", runs).query("series == 'average segregating'").set_index("panel")
    sweeps = sites.loc[["A", "D", "G"]]
    # To within their rounding, which is 0.05.
    assert_within_error(((sweeps["y"] - [2.2, 2.1, 1.9]).abs() - 0.05).clip(lower=0), sweeps["se"], 0)
    assert (sites.loc[["C", "F", "I"], "y"] > 35).all()


def test_a_figure_does_not_depend_on_which_others_are_drawn(runs):
    table("4.4", runs)
    assert table("S.4", runs).equals(table("S.4", figures.Runs(REPLICATES)))


def test_the_command_writes_each_figure_with_its_data(tmp_path):
    run = functools.partial(run_words, "figures")
    assert run("3.1", "3.3", "s.1", "-o", tmp_path / "new", "--format", "svg").exit_code == 0
    assert "<svg" in (tmp_path / "new" / "figure-S.1.svg").read_text()
    assert {"panel", "series", "group", "x", "y"} < set(pd.read_csv(tmp_path / "new" / "figure-3.1.csv"))
    assert len(run("--list").stdout.splitlines()) == 20
    for bad in (
        ("9.9", "-o", tmp_path),
        ("3.1",),
        ("3.1", "-o", tmp_path / "new" / "figure-3.1.csv"),
        ("-o", tmp_path, "--replicates", 1),
    ):
        assert run(*bad).exit_code == 2
