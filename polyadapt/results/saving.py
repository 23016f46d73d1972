"""Writing results as CSV, JSON or netCDF."""

import hashlib
import io
import json
import math
import secrets
from pathlib import Path
from typing import Any, TextIO

import h5netcdf
import numpy as np
import xarray as xr

from polyadapt.results.record_files import digest_of_own_record, hand_over_record, record_beside, remove_unless_needed
from polyadapt.results.side_tables import SIDE_TABLES, main_table
from polyadapt.results.tidy import spreadsheet_safe, tidy_parts
from polyadapt.settings.record_keys import RECORD_DIGEST, RECORD_FILE, SPLIT_FORMAT
from polyadapt.support.safe_writing import RESULT_SUFFIXES, check_target, replacing, write_through
from reference.model import InputError

PROVENANCE_BELOW = "below"
_NUMBERS_AT_ONCE = 100_000
_LONGEST_RECORD = 30_000  # A cell of Excel holds 32,767 letters.
_LONGEST_SHORT_ATTRIBUTE = _LONGEST_RECORD // 50
_TYPE_NAMES = {"b": "bool", "i": "int64", "u": "int64", "f": "float64"}  # by numpy's kind


def _are_finite_floats(values: list[Any] | tuple[Any, ...]) -> bool:
    """A quick test for long columns. Their sum is not finite if any entry is not."""
    return set(map(type, values)) == {float} and math.isfinite(sum(values))


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, and knows no numpy."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple) and not _are_finite_floats(value):
        return [_plain(entry) for entry in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    return value


def _description(result: xr.Dataset) -> dict[str, Any]:
    """`to_dict` without the data, but with each variable's shape and kind of value."""
    description = result.to_dict(data=False)
    for name, variable in (description["coords"] | description["data_vars"]).items():
        variable["dtype"] = _TYPE_NAMES.get(result[name].dtype.kind, "str")
    return description


def _as_json(value: Any) -> str:
    return json.dumps(_plain(value), allow_nan=False)


def _write_array(values: Any, file: TextIO) -> None:
    if values.size <= _NUMBERS_AT_ONCE:
        file.write(_as_json(values))
        return
    rows_at_once = _NUMBERS_AT_ONCE * len(values) // values.size  # It is 0 if even one row is too long.
    for start in range(0, len(values), max(rows_at_once, 1)):
        file.write("[" if start == 0 else ", ")
        if rows_at_once > 0:
            rows = _as_json(values[start : start + rows_at_once])
            file.write(rows[1:-1])  # The brackets are left off, as these rows continue one list.
        else:
            _write_array(values[start], file)
    file.write("]")


def _write_json(result: xr.Dataset, path: Path) -> None:
    """A random word marks the places of the data, which are then written in parts to save memory."""
    description = _description(result)
    mark = secrets.token_hex(16)
    names = []
    for group in description:
        if group in ("coords", "data_vars"):
            for name, variable in description[group].items():
                names.append(name)
                variable["data"] = mark
    *before, end = _as_json(description).split(f'"{mark}"')
    with path.open("w", encoding="ascii") as file:
        for text, name in zip(before, names, strict=True):
            file.write(text)
            _write_array(result[name].values, file)
        file.write(end + "\n")


def _records(result: xr.Dataset, beside: Path) -> tuple[str, bytes | None]:
    """The record for a CSV, and if that would outgrow a spreadsheet's cell, the whole of it for the file `beside`."""
    bare = result.copy()
    bare.attrs = {}
    description = _description(bare)
    texts = {name: _as_json(value) for name, value in result.attrs.items()}
    if len(_as_json(description)) + sum(map(len, texts.values())) <= _LONGEST_RECORD:
        return _as_json(description | {"attrs": result.attrs}), None
    entries = ", ".join(f"{json.dumps(name)}: {text}" for name, text in texts.items())
    whole = ("{" + entries + "}\n").encode()
    short = {name: value for name, value in result.attrs.items() if len(texts[name]) <= _LONGEST_SHORT_ATTRIBUTE}
    short |= {
        "format_version": SPLIT_FORMAT,
        RECORD_FILE: beside.name,
        RECORD_DIGEST: hashlib.sha256(whole).hexdigest(),
    }
    return _as_json(description | {"attrs": short}), whole


def _write_csv(result: xr.Dataset, path: Path, record: str) -> None:
    # The record goes in a column, because a comment line would stop a plain read_csv. It is in the last row, because
    # R takes minutes over a long cell near the top. The other rows are filled, or they would look like missing data.
    rows_left = math.prod(result.sizes.values())
    with path.open("w", encoding="utf-8", newline="") as file:
        for number, part in enumerate(tidy_parts(result)):
            table = spreadsheet_safe(part).assign(provenance=PROVENANCE_BELOW)
            rows_left -= len(part)
            if rows_left == 0:
                last_row = max(len(table) - 1, 0)
                table.loc[last_row, "provenance"] = record
            table.to_csv(file, index=False, header=(number == 0))


def _as_one_table(result: xr.Dataset) -> xr.Dataset:
    table = main_table(result)
    if table.variables.keys() == result.variables.keys():
        return table
    others = result.drop_vars(list(table))
    others.attrs = {}
    description = _description(others)
    for name, variable in (description["coords"] | description["data_vars"]).items():
        variable["data"] = others[name].values
    return table.assign_attrs({SIDE_TABLES: _plain(description)})


def _save_csv(result: xr.Dataset, target: Path) -> None:
    result = _as_one_table(result)
    beside = record_beside(target)
    record, whole = _records(result, beside)
    if whole is None:
        older_record = digest_of_own_record(target)
        with replacing(target) as draft:
            _write_csv(result, draft, record)
        if older_record:
            remove_unless_needed(target, older_record)
        return
    hand_over_record(target, whole)
    # Both files are whole before either is replaced. The CSV goes first, as a spreadsheet may hold the older one open.
    with replacing(beside) as record_draft:
        record_draft.write_bytes(whole)
        write_through(record_draft)
        with replacing(target) as draft:
            _write_csv(result, draft, record)


def _netcdf(result: xr.Dataset) -> memoryview:
    """The file is built in memory, because HDF5 does not recover from a full disk. `to_netcdf` cannot do that while
    a Dask client is open, as it asks the scheduler for a lock."""
    memory = io.BytesIO()
    with h5netcdf.File(memory, "w") as file:
        result.compute().dump_to_store(xr.backends.H5NetCDFStore(file, mode="w"))
    return memory.getbuffer()


def save(result: xr.Dataset, path: str | Path) -> None:
    """Write a result to a file, with the record of how it was made.

    Parameters
    ----------
    result : xarray.Dataset
        A result, or a selection from one, with its attributes.
    path : str or Path
        The file, whose suffix picks the format: .csv, .json or .nc (netCDF). An older file is replaced only when the
        new one is whole. Beside a CSV whose model has a long table, NAME.csv.record.json holds the whole record.
        That of an older CSV is removed with it, unless a copy of that CSV in the same folder needs it.

    Examples
    --------
    >>> import tempfile
    >>> import pandas as pd
    >>> from polyadapt import absorbed, save
    >>> folder = tempfile.TemporaryDirectory()
    >>> save(absorbed(0.1, [10, 100], population_size=1000), f"{folder.name}/fate.csv")
    >>> pd.read_csv(f"{folder.name}/fate.csv").columns.tolist()
    ['generation', 'lost', 'fixed', 'provenance']
    >>> folder.cleanup()
    """
    if not isinstance(result, xr.Dataset):
        raise InputError(f"save takes a result, and then a file's name; got a {type(result).__name__} first.")
    if "format_version" not in result.attrs:
        raise InputError(
            "save takes a result with its attributes, which say how it was made; got none. Restore them with "
            "assign_attrs, or use xarray's or pandas's own writers."
        )
    target = check_target(path, RESULT_SUFFIXES)
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        _save_csv(result, target)
        return
    with replacing(target) as draft:
        if suffix == ".json":
            _write_json(result, draft)
        else:
            draft.write_bytes(_netcdf(result))
