import json

import pandas as pd
import pytest
import xarray as xr

import polyadapt
from polyadapt import Equal, Model

MODEL = Model(population_size=200, selection=0.1, theta=0.5, effects=Equal())


@pytest.fixture(scope="module")
def result():
    return polyadapt.simulate(MODEL, [0, 7, 30], replicates=4, seed=2**70, keep_replicates=True)


def test_each_format_holds_every_digit_and_the_provenance(result, tmp_path):
    for suffix in ("csv", "json", "nc"):
        polyadapt.save(result, tmp_path / f"result.{suffix}")
    assert xr.load_dataset(tmp_path / "result.nc", engine="h5netcdf").identical(result)
    assert xr.Dataset.from_dict(json.loads((tmp_path / "result.json").read_text())).identical(result)
    table = pd.read_csv(tmp_path / "result.csv")
    assert table["replicate_mean"].tolist() == result["replicate_mean"].values.ravel().tolist()
    assert json.loads(table["provenance"].iloc[-1])["attrs"] == result.attrs
    assert not table.isna().any(axis=None)


def test_a_failed_write_leaves_the_older_file_and_nothing_else(result, tmp_path, monkeypatch):
    def full_disk(self, file, **options):
        file.write("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "old.csv").write_text("precious")
    monkeypatch.setattr(pd.DataFrame, "to_csv", full_disk)
    with pytest.raises(OSError, match="No space"):
        polyadapt.save(result, tmp_path / "old.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_what_load_would_refuse_is_not_saved(result, tmp_path):
    with pytest.raises(polyadapt.InputError, match="with its attributes"):
        polyadapt.save(xr.Dataset(result.data_vars), tmp_path / "bare.nc")
