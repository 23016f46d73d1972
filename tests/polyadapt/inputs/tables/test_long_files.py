"""The reader in bulk against its slow twin, the reader that looks at every cell; and the records of long tables."""

import csv
import gzip
import warnings
from unittest import mock

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import polyadapt
from polyadapt import InputError, Model, Table, Variants, read_variants
from polyadapt.inputs.tables import bulk, table
from tests.folders import RELEASED
from tests.ranges import examples

FORMAT_2 = RELEASED / "format-2"
NUMBERS = st.floats(0, 1).map(repr) | st.sampled_from(["0", "1", ".5", "5E-1", "+0.250", '"0.5"'])
ODD_CELLS = st.sampled_from(
    ["NA", "#NA", "", "x", "inf", "True", "0,5", "−0.5", "1_0", "0.5 # a", '"a\nb"', '"', "0x1"]
)
ODD_LINES = st.sampled_from(["", "# a b 0.5 0.5", "#a,b,0.5,0.5", "%a\tb\t0.5\t0.5", "Total,a,0.5,0.5", "a", ",,,"])


@st.composite
def long_tables(draw):
    mark, end = draw(st.sampled_from(["\t", ",", " ", "  "])), draw(st.sampled_from(["\n", "\r\n"]))
    rows = [[f"rs{n}", "ab"[n % 2], draw(NUMBERS), draw(NUMBERS)] for n in range(draw(st.integers(14, 30)))]
    place = draw(st.integers(0, len(rows) - 1))
    flaw = draw(st.sampled_from(["none", "none", "cell", "cell", "short", "long", "line"]))
    if flaw == "cell":
        rows[place][draw(st.integers(0, 3))] = draw(ODD_CELLS)
    elif flaw != "none":
        rows[place] = {"short": rows[place][1:], "long": ["0.5", *rows[place]], "line": [draw(ODD_LINES)]}[flaw]
    lines = [draw(st.sampled_from(["", "#a=b", "A title"])), *map(mark.join, [["id", "k", "beta", "freq"], *rows])]
    return (end.join(lines) + end * draw(st.integers(0, 2))).encode()


def outcome(path, **options):
    try:
        with warnings.catch_warnings(action="error"):
            return read_variants(path, **options)
    except (InputError, UserWarning) as error:
        return str(error).partition("; got")[0]


@examples(400)
@given(long_tables(), st.sampled_from([None, "k=a"]), st.booleans())
def test_bulk_reads_what_the_careful_reader_does(tmp_path_factory, data, where, skip_missing):
    (path := tmp_path_factory.getbasetemp() / "long").write_bytes(data)
    careful = outcome(path, where=where, skip_missing=skip_missing)
    with mock.patch.multiple(table, SHORT_BYTES=120, BLOCK_BYTES=150, LAST_BYTES=600):
        assert outcome(path, where=where, skip_missing=skip_missing) == careful


def test_plain_rows_go_beyond_the_careful_readers_limits(tmp_path, monkeypatch):
    values = np.random.default_rng(1).random((40_000, 2)).tolist()
    rows = [f"rs{n}\t{effect!r}\t{share!r}\t#NA\n" for n, (effect, share) in enumerate(values)]

    def read():
        (tmp_path / "t").write_bytes(gzip.compress("".join(["id\tbeta\tfreq\tnote\n", *rows]).encode(), 1))
        return read_variants(tmp_path / "t")

    monkeypatch.setattr(table, "MAX_LINES", 1000)
    monkeypatch.setattr(table, "BLOCK_BYTES", 300_000)
    assert read() == Variants(*zip(*values, strict=True))
    rows[30_000] = "rs\t0.1\t0.2\n"
    with pytest.raises(InputError, match="line 30002 has not the 4 cells of the header"):
        read()
    monkeypatch.setattr(bulk, "MAX_ROWS", 10_000)
    with pytest.raises(InputError, match="at most 10,000 rows"):
        read()


def with_long_table():
    return Model(population_size=20, selection=0.1, theta=1, effects=Table((np.arange(1, 3001) / 3001).tolist()))


def test_the_record_of_a_long_table_goes_beside_its_csv(tmp_path):
    polyadapt.save(result := polyadapt.predict(with_long_table(), [1, 2]), path := tmp_path / "r.csv")
    assert path.stat().st_size < 5000
    assert len(list(csv.reader(path.read_text().splitlines()))) == 3
    xr.testing.assert_identical(polyadapt.load(path), result)
    (tmp_path / "r.csv.record.json").write_text("{}")
    with pytest.warns(UserWarning, match="is another result's"):
        alone = polyadapt.load(path)
    xr.testing.assert_equal(alone, result)
    for needing_the_rows in (polyadapt.model_of, polyadapt.repeat):
        with pytest.raises(InputError, match=r"'r\.csv\.record\.json', which was not found"):
            needing_the_rows(alone)


def test_a_file_of_format_2_opens_whole():
    result = polyadapt.load(FORMAT_2 / "prediction.csv")
    assert polyadapt.model_of(result) == with_long_table()
    xr.testing.assert_allclose(polyadapt.repeat(result), result, rtol=1e-7)
