"""The record beside a CSV goes when the CSV is replaced, but never while something needs it."""

import gzip
import json
import os
import shutil
from pathlib import Path

import pytest

import polyadapt
from polyadapt import Model, Table, load, save
from tests.folders import RELEASED


def predicted(effects):
    return polyadapt.predict(Model(population_size=50, selection=0.1, theta=1, effects=Table(effects)), [2], "explicit")


@pytest.fixture(scope="module")
def results():
    long, other = ([start + row / 7001 for row in range(3000)] for start in (1, 2))
    return {"long": predicted(long), "other long": predicted(other), "short": predicted([1])}


@pytest.fixture
def table(results, tmp_path):
    save(results["long"], tmp_path / "r.csv")
    assert names(tmp_path) == ["r.csv", "r.csv.record.json"]
    return tmp_path / "r.csv"


def names(folder):
    return sorted(file.name for file in folder.iterdir())


def test_the_record_goes_with_its_csv(table, results):
    save(results["short"], table)
    assert names(table.parent) == ["r.csv"]
    assert load(table).identical(results["short"])


def test_the_record_of_the_second_release_goes_with_its_csv(results, tmp_path):
    folder = shutil.copytree(RELEASED / "format-2", tmp_path / "old")
    save(results["short"], folder / "prediction.csv")
    assert names(folder) == ["prediction.csv"]


def test_a_file_of_that_name_that_is_not_this_csvs_stays(table, results):
    table.with_name("r.csv.record.json").write_text("precious")
    save(results["short"], table)
    assert table.with_name("r.csv.record.json").read_text() == "precious"


KEEPING = {
    "renamed": lambda table: table.rename(table.with_name("kept.csv")),
    "copied": lambda table: shutil.copy(table, table.with_name("r.csv.bak")),
    "as UTF-16": lambda table: table.with_name("kept.csv").write_text(table.read_text(), encoding="utf-16"),
    "packed": lambda table: table.with_name("r.csv.gz").write_bytes(gzip.compress(table.read_bytes())),
}


@pytest.mark.parametrize("new", ["short", "other long"])
@pytest.mark.parametrize("how", KEEPING)
def test_a_csv_that_was_kept_under_another_name_still_opens_whole(table, results, how, new):
    KEEPING[how](table)
    (kept,) = (file for file in table.parent.iterdir() if file.name not in ("r.csv", "r.csv.record.json"))
    save(results[new], table)
    assert load(kept).identical(results["long"])
    assert load(table).identical(results[new])


@pytest.mark.parametrize("new", ["short", "other long"])
@pytest.mark.parametrize("fault", ["full disk", "open in a spreadsheet"])
def test_a_failed_save_leaves_the_older_csv_with_its_record(table, results, monkeypatch, new, fault):
    replace = Path.replace

    def full_at_the_csv(descriptor):
        if os.pread(descriptor, 10, 0) == b"generation":
            raise OSError(28, "No space left on device")

    def held_open(draft, target):
        if target.suffix == ".csv":
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    if fault == "full disk":
        monkeypatch.setattr(os, "fsync", full_at_the_csv)
    else:
        monkeypatch.setattr(Path, "replace", held_open)
    with pytest.raises(OSError, match=r"No space|denied"):
        save(results[new], table)
    assert names(table.parent) == ["r.csv", "r.csv.record.json"]
    assert load(table).identical(results["long"])


def test_a_study_whose_record_becomes_short_leaves_none_beside_its_csv(tmp_path, monkeypatch):
    source = {"methods": "explicit", "generations": [2], "model": {"population_size": 50, "selection": 0.1, "theta": 1}}
    monkeypatch.setattr("polyadapt.results.saving._LONGEST_RECORD", 5000)
    polyadapt.study(source | {"name": "Θ" * 500}, tmp_path, workers=1)
    assert json.loads((tmp_path / "study.csv.record.json").read_text())["kind"] == "study"
    result = polyadapt.study(source, tmp_path)
    assert not (tmp_path / "study.csv.record.json").exists()
    assert load(tmp_path / "study.csv").identical(result)
