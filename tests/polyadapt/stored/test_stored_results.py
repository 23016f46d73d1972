"""Every kind of result opens whole from every format, and can be made again from the file alone."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import polyadapt
from polyadapt import AccuracyWarning, Equal, FractionalLinear, Gamma, InputError, Model, Table, load, repeat, save
from polyadapt.figures import Runs, draw
from tests.folders import RELEASED
from tests.polyadapt.commands import run

STORED = RELEASED / "format-1"
SUFFIXES = ("csv", "json", "nc")
SCALARS = {"population_size": 60, "selection": 0.1, "theta": 0.5}
MODEL, LOCUS, RUN = (
    Model(**SCALARS, effects=Equal()),
    {"population_size": 30, "ploidy": 2, "copies": 3},
    {"replicates": 5},
)
RESULTS = {
    "prediction": lambda: polyadapt.predict(Model(**SCALARS, effects=Table([2])), [9, 0, 9], tolerance=1e-6),
    "other offspring": lambda: polyadapt.pattern(Model(**SCALARS, offspring=polyadapt.Haldane()), 2, "explicit"),
    "simulation": lambda: polyadapt.simulate(
        Model(**SCALARS, effects=Table([1, 2], [3, 1])), [7, 0], seed=2**70, keep_replicates=True, first_sites=3, **RUN
    ),
    "comparison": lambda: polyadapt.compare(MODEL, [20], replicates=50, seed=1),
    "stopping": lambda: polyadapt.simulate_until_mean(Model(**SCALARS, effects=Gamma(shape=2)), 1, oldest=30, **RUN),
    "stationary": lambda: polyadapt.stationary(MODEL),
    "spectrum": lambda: polyadapt.spectrum(MODEL, 5),
    "absorption": lambda: polyadapt.absorption(-0.1, **LOCUS),
    "absorbed": lambda: polyadapt.absorbed(0.1, range(3), **LOCUS),
    "locus": lambda: polyadapt.simulate_locus(0.1, [4, 2], mutation_rate=0.01, **LOCUS, **RUN),
    "fates": lambda: polyadapt.simulate_absorption(0.1, **LOCUS, **RUN),
    "branching": lambda: polyadapt.simulate_branching(0.1, [3], offspring=FractionalLinear(rho=1), **RUN),
    "distribution": lambda: polyadapt.surviving_distribution(polyadapt.simulate_locus(0.1, [2, 9], **LOCUS, **RUN), 2),
    "no survivor": lambda: polyadapt.surviving_distribution(polyadapt.simulate_branching(0, [10**4], seed=1, **RUN)),
    "figure": lambda: draw("3.1", Runs(20, 1)).data,
}


def assert_same(found, original):
    xr.testing.assert_identical(found, original)
    for name, variable in original.variables.items():
        assert found[name].dtype == variable.dtype or variable.dtype.kind in "OU", name


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_opens_whole_and_repeats(kind, tmp_path):
    result = RESULTS[kind]()
    for suffix in SUFFIXES:
        save(result, tmp_path / f"result.{suffix}")
        assert_same(load(tmp_path / f"result.{suffix}"), result)
    assert_same(repeat(load(tmp_path / "result.csv")), result)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_extreme_numbers_and_text_survive(suffix, tmp_path):
    texts = ["=1+1", "'", "", "NA", " -a", 'say "Θ",\nthen']
    numbers = [np.inf, -np.inf, np.nan, 5e-324, 0.1 + 0.2, -0.0]
    result = xr.Dataset({"text": ("row", texts), "number": ("row", numbers), "count": ("row", [2**62 + 1] * 6)})
    result.attrs = polyadapt.spectrum(MODEL, 1).attrs
    save(result, tmp_path / f"result.{suffix}")
    assert_same(load(tmp_path / f"result.{suffix}"), result)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_long_table_is_recorded_whole(suffix, tmp_path):
    model = Model(**SCALARS, effects=Table(*np.random.default_rng(1).exponential(size=(2, 10**5))))
    save(polyadapt.predict(model, [5], "explicit"), tmp_path / f"result.{suffix}")
    assert polyadapt.model_of(load(tmp_path / f"result.{suffix}")) == model


def test_a_ledger_opens(tmp_path):
    assert run(f"verify 3.8 -o {tmp_path}/ledger.json").exit_code == 0
    claims = json.loads((tmp_path / "ledger.json").read_text())["claims"]
    assert load(tmp_path / "ledger.json")["derived"].sel(id=claims[0]["id"]) == claims[0]["derived"]


@pytest.fixture
def saved(tmp_path):
    result = polyadapt.simulate_locus(0.1, [1, 2], seed=1, **LOCUS, **RUN) / 3
    result.attrs = polyadapt.spectrum(MODEL, 1).attrs
    for suffix in SUFFIXES:
        save(result, tmp_path / f"result.{suffix}")
    return result


def test_a_csv_that_went_through_a_spreadsheet_opens(saved, tmp_path):
    table = pd.read_csv(tmp_path / "result.csv").iloc[:, ::-1].assign(remark="seen")
    table.to_csv(tmp_path / "again.csv", sep=";", decimal=",", index=False, encoding="utf-16", lineterminator="\r\n")
    xr.testing.assert_allclose(load(tmp_path / "again.csv"), saved, rtol=1e-15)


@pytest.mark.parametrize(
    ("suffix", "damage", "message"),
    [
        ("csv", lambda data: data[: data.index(b'"{')], "must hold the provenance"),
        ("csv", lambda data: data[:-30], "damaged"),
        ("csv", lambda data: data.replace(b"\n0,1,", b"\n0,2,"), "not in the order of saving"),
        ("csv", lambda data: b"\n".join(data.split(b"\n")[::2]), "saved with 10 rows; it has 5"),
        ("csv", lambda data: b"generation,mean\n0,1\n", "does not say how it was made"),
        ("json", lambda data: data[:-9], "damaged"),
        ("json", lambda data: data.replace(b'"format_version": 1', b'"format_version": 2'), "got version 2. Upgrade"),
        ("json", lambda data: b"{}", "no such record"),
        ("nc", lambda data: data[:900], "damaged"),
        ("nc", lambda data: pickle.dumps(1), "never loaded"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(saved, tmp_path, suffix, damage, message):
    path = tmp_path / f"result.{suffix}"
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        load(path)


# The files in format-1 were written by the first release. They are never to be written again.


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_results_of_format_1_open(suffix):
    result = load(STORED / f"simulation.{suffix}")
    xr.testing.assert_identical(result, load(STORED / "simulation.nc"))
    assert polyadapt.model_of(result) == Model(**SCALARS, effects=Table([1, 2], [3, 1]))
    assert (result.attrs["seed"], result.attrs["replicates"]) == (1, 3)
    assert dict(result["site_frequency"].sizes) == {"replicate": 3, "generation": 2, "rank": 2}
    np.testing.assert_allclose(result["replicate_mean"].mean("replicate"), result["mean"], rtol=1e-15)
    assert result["mean"].values[-1] > 0


def test_a_ledger_of_format_1_opens():
    assert set(load(STORED / "ledger.json")["verdict"].values) == {"holds"}


def test_a_study_of_format_1_opens_and_resumes(tmp_path):
    folder = Path(shutil.copytree(STORED / "study", tmp_path / "study"))
    finished = load(folder)
    xr.testing.assert_identical(load(folder / "study.csv"), finished)
    assert polyadapt.estimate_study(STORED / "study.toml", folder).pieces_left == 0
    (folder / "study.nc").unlink()
    next(folder.glob("*/*/*exact.npz")).unlink()
    with pytest.warns(AccuracyWarning, match="1 of 4 cases are not computed yet"):
        load(folder)
    resumed = polyadapt.study(STORED / "study.toml", folder)
    xr.testing.assert_allclose(
        resumed[["mean", "mean_se", "case_seed"]], finished[["mean", "mean_se", "case_seed"]], rtol=1e-8
    )
