"""Studies that 4f79611 stored open and resume. Their folders are never to be written again."""

import shutil
from pathlib import Path

import pytest
import xarray as xr

import polyadapt
from polyadapt import AccuracyWarning, Equal, Model, load, study
from polyadapt.results.archives import ArrayArchive, unpacked

STORED = Path(__file__).with_name("4f79611-studies")
MODEL = {"population_size": 50, "selection": 0.1, "theta": 1, "effects": Equal()}


def copied(name, tmp_path):
    return STORED / f"{name}.toml", Path(shutil.copytree(STORED / name, tmp_path / name))


def pieces(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*/*/*.npz")}


def test_a_sound_study_keeps_its_pieces_and_gains_the_case_that_was_refused(tmp_path):
    source, folder = copied("genome", tmp_path)
    with pytest.warns(AccuracyWarning, match="1 of 4 cases failed"):
        before = load(folder)
    kept = pieces(folder)
    resumed = study(source, folder, workers=1)
    assert (before.attrs["version"], resumed.attrs["version"]) == ("0.1.0", polyadapt.__version__)
    assert (resumed["status"] == "ok").all()
    assert kept.items() < pieces(folder).items()
    xr.testing.assert_equal(resumed.sel(genome="independent"), before.sel(genome="independent"))
    xr.testing.assert_equal(resumed.sel(method_name="simulation"), before.sel(method_name="simulation"))
    exact = resumed["mean"].sel(method_name="exact").values.ravel()
    assert exact[1] == pytest.approx(exact[0], rel=1e-7)


def test_repeating_says_why_real_individuals_differ_even_after_resuming(tmp_path):
    source, folder = copied("genome", tmp_path)
    with pytest.warns(AccuracyWarning, match="1 of 4 cases failed"):
        before = load(folder)
    study(source, folder, workers=1)
    for stored in (before, load(folder / "study.csv")):
        with pytest.warns(UserWarning, match="polyadapt 0.1.0 simulated real individuals"):
            repeated = polyadapt.repeat(stored)
        xr.testing.assert_equal(repeated["mean"].sel(genome="independent"), stored["mean"].sel(genome="independent"))
    assert polyadapt.repeat(repeated).identical(repeated)


def test_a_piece_of_a_later_release_is_named(tmp_path):
    _, folder = copied("genome", tmp_path)
    (folder / "study.nc").unlink()
    (file,) = folder.glob("*/*/*exact.npz")
    header, arrays = unpacked(file.read_bytes())
    file.write_bytes(ArrayArchive(header | {"version": "99.0.0"}, arrays).packed())
    with pytest.warns(AccuracyWarning, match="not computed yet"):
        case = load(folder).sel(genome="independent", method_name="exact")
    assert (case["status"].item(), case["note"].item()) == ("warning", "computed by polyadapt 99.0.0.")


def test_what_a_worker_computed_without_a_setting_is_withheld_and_computed_again(tmp_path):
    source, folder = copied("mixed-workers", tmp_path)
    right = polyadapt.predict(Model(**MODEL, negative_share=0.5), [20])["mean"].item()
    with pytest.warns(AccuracyWarning, match="Its numbers may be wrong"):
        saved = load(folder / "study.csv")
    assert (saved["status"] == "ok").all()
    assert saved["mean"].sel(negative_share=0.5, method_name="exact") > 2 * right

    with pytest.warns(AccuracyWarning, match="2 of 4"), pytest.warns(AccuracyWarning, match="without negative_share"):
        shown = load(folder)
    assert shown["status"].values.tolist() == [["ok", "ok"], ["pending", "pending"]]
    assert shown["mean"].sel(negative_share=0.5).isnull().all()
    assert polyadapt.estimate_study(source, folder).pieces_left == 2

    with pytest.warns(AccuracyWarning, match="without negative_share"):
        study(source, folder, workers=1)
    resumed = load(folder)
    assert (resumed["status"] == "ok").all()
    xr.testing.assert_equal(resumed["mean"].sel(negative_share=0), saved["mean"].sel(negative_share=0))
    case = resumed.sel(negative_share=0.5)
    alone = polyadapt.simulate(polyadapt.model_of(case), [20], replicates=8, seed=case["case_seed"].item())
    assert case["mean"].values.ravel().tolist() == [right, alone["mean"].item()]


def test_a_folder_without_its_pieces_is_judged_by_its_result(tmp_path):
    _, folder = copied("mixed-workers", tmp_path)
    shutil.rmtree(folder / "study-pieces")
    with pytest.warns(AccuracyWarning, match="Its numbers may be wrong"):
        result = load(folder)
    polyadapt.save(result[["mean"]], tmp_path / "selection.nc")
    load(tmp_path / "selection.nc")  # A selection never had the response, so it shows nothing.
