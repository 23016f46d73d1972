"""Opening the files that polyadapt writes."""

import hashlib
import io
import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from polyadapt.inputs.tables.text import decode, read_bytes
from polyadapt.results.record import check_format
from polyadapt.results.side_tables import SIDE_TABLES
from polyadapt.results.tidy import row_order
from polyadapt.settings.names import SETTINGS, TABLE_SETTINGS
from polyadapt.settings.record_keys import INFINITY, RECORD_DIGEST, RECORD_FILE, RECORD_SUFFIX
from polyadapt.support.escaping import unguarded
from reference.model import InputError
from reference.model.errors import warn
from reference.model.parameters import Parameter

MAX_BYTES = 8 * 10**9
_NETCDF_4 = b"\x89HDF"
_TYPES = {"bool": np.bool_, "int64": np.int64, "float64": np.float64, "str": object}
# A CSV's header is the line that names the column "provenance". Its first comma, semicolon or tab is the delimiter.
_HEADER = re.compile(r"^(?=[^,;\t\n]*(?P<delimiter>[,;\t])).*\bprovenance\b", re.MULTILINE)
_HEADER_WITHIN = 10**5  # letters
_BOOLEANS = {"true": True, "false": False}
_NO_PROVENANCE = "the file does not say how it was made, as all that polyadapt saves do. Was it written by -o?"


def _attributes(stored: dict[str, Any]) -> dict[str, Any]:
    return {
        name: math.inf if value == INFINITY and isinstance(SETTINGS.get(name), Parameter) else value
        for name, value in stored.items()
    }


def _dataset(description: dict[str, Any]) -> xr.Dataset:
    def variables(group: str) -> dict[str, Any]:
        found = {}
        for name, entry in description[group].items():
            dimensions = entry["dims"]
            values: Any = np.array(entry["data"], _TYPES[entry["dtype"]]).reshape(entry["shape"])
            found[name] = (dimensions, values, entry["attrs"])
        return found

    return xr.Dataset(variables("data_vars"), variables("coords"), _attributes(description["attrs"]))


def _from_netcdf(data: bytes) -> xr.Dataset:
    with xr.open_dataset(io.BytesIO(data), engine="h5netcdf", decode_times=False, decode_timedelta=False) as stored:
        check_format(stored.attrs)
        if stored.nbytes > MAX_BYTES:
            raise InputError(f"a result may have at most {MAX_BYTES / 1e6:,g} MB; this one unpacks to more.")
        result = stored.load().drop_encoding()
    # netCDF gives a list of one entry back as a number, so a table's effects and weights are made lists again.
    result.attrs = {
        name: np.atleast_1d(value).tolist() if name in TABLE_SETTINGS else np.asarray(value).tolist()
        for name, value in result.attrs.items()
    }
    return result


def _from_ledger(ledger: dict[str, Any]) -> xr.Dataset:
    """The JSON of `polyadapt verify` as a dataset.

    Each field of the claims is a variable by `id`. The variable `unchecked`, by `equation`, says why an equation was
    not checked.
    """
    check_format(ledger)
    claims, unchecked = ledger.pop("claims"), ledger.pop("unchecked")
    fields = {}
    if claims:
        fields = {name: ("id", [claim[name] for claim in claims]) for name in claims[0]}
    reasons = {"equation": ("equation", list(unchecked)), "unchecked": ("equation", list(unchecked.values()))}
    return xr.Dataset(fields | reasons, attrs=ledger)


def _from_json(text: str) -> xr.Dataset:
    description = json.loads(text)
    if "claims" in description:
        return _from_ledger(description)
    if description.get("kind") == "plan":
        raise InputError("this is a study's plan, which has no results. Give its folder.")
    check_format(description.get("attrs", {}))
    return _dataset(description)


def _column(cells: pd.Series, kind: str, delimiter: str) -> Any:
    if kind == "str":
        return np.array([unguarded(cell) for cell in cells], dtype=object)
    cells = cells.str.strip()
    if kind == "bool":
        return np.array([_BOOLEANS[cell.lower()] for cell in cells], dtype=bool)
    if delimiter == ";":  # Spreadsheets that separate cells by semicolons write decimal commas.
        cells = cells.str.replace(",", ".")
    return cells.replace({"": "nan", "NA": "nan"}).to_numpy(dtype=object).astype(_TYPES[kind])


def _without_repeats(name: str, values: Any, own_dimensions: list[str], order: list[str]) -> Any:
    """A CSV repeats a variable along the dimensions that it lacks. One copy is kept, and the others must match it."""
    first_copy = values[tuple(slice(None) if dimension in own_dimensions else slice(1) for dimension in order)]
    both_nan = (values != values) & (first_copy != first_copy)  # np.isnan would refuse text.
    if not ((values == first_copy) | both_nan).all():
        raise InputError(f"the column {name!r} is not in the order of saving. Open an edited file with pandas.")
    kept = [dimension for dimension in order if dimension in own_dimensions]
    own = np.resize(first_copy, [values.shape[order.index(dimension)] for dimension in kept])
    return own.transpose([kept.index(dimension) for dimension in own_dimensions])


def _from_csv(text: str) -> xr.Dataset:
    header = _HEADER.search(text[:_HEADER_WITHIN])
    if not header:
        raise InputError(_NO_PROVENANCE)
    delimiter = header["delimiter"]
    table = pd.read_csv(
        io.StringIO(text[header.start() :]),
        sep=delimiter,
        dtype=str,
        na_filter=False,
        skipinitialspace=True,
        index_col=False,
    )
    table = table.rename(columns=str.strip)
    table = table[table["provenance"].str.strip() != ""]
    described = table["provenance"][table["provenance"].str.startswith("{")]
    if len(described) != 1:
        raise InputError(
            f"one row, the last, must hold the provenance; {len(described)} do. Was the file cut or joined?"
        )
    description = json.loads(described.iloc[0])
    check_format(description.get("attrs", {}))
    order = row_order(description["dims"])
    shape = [description["dims"][dimension] for dimension in order]
    rows = math.prod(shape)
    if len(table) != max(rows, 1):  # An empty result still has a row for its record.
        raise InputError(f"the file was saved with {rows} rows; it has {len(table)}. Open an edited one with pandas.")
    for name, entry in (description["coords"] | description["data_vars"]).items():
        values = _column(table[name][:rows], entry["dtype"], delimiter).reshape(shape)
        entry["data"] = _without_repeats(name, values, entry["dims"], order)
    return _dataset(description)


def _with_whole_record(result: xr.Dataset, path: Path) -> xr.Dataset:
    """The record is looked for under the name that it was given, and under the one that the result now has."""
    for name in (Path(str(result.attrs[RECORD_FILE])).name, path.name + RECORD_SUFFIX):
        beside = path.parent / name
        if beside.is_file():
            whole = read_bytes(beside, MAX_BYTES)
            if hashlib.sha256(whole).hexdigest() == result.attrs.get(RECORD_DIGEST):
                result.attrs = _attributes(json.loads(whole))
                return result
    loss = "The numbers are whole, but the record lacks the rows of the model's tables."
    if result.attrs["kind"] == "fit":
        loss = "The table is whole, but the fit's data, draws and bands were in that file."
    warn(f"{result.attrs[RECORD_FILE]!r} is not beside {str(path)!r}, or is another result's. {loss}")
    return result


def load_file(path: str | Path) -> xr.Dataset:
    result = _stored(path)
    if RECORD_FILE in result.attrs:
        result = _with_whole_record(result, Path(path).expanduser().resolve())
    if SIDE_TABLES in result.attrs:
        others = _dataset(result.attrs.pop(SIDE_TABLES))
        return result.assign(others.data_vars)
    return result


def _stored(path: str | Path) -> xr.Dataset:
    data = read_bytes(path, MAX_BYTES)
    try:
        if data.startswith(_NETCDF_4):
            return _from_netcdf(data)
        text = decode(data).content
        return _from_json(text) if text.lstrip().startswith("{") else _from_csv(text)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OSError, RuntimeError, OverflowError) as error:
        raise InputError(f"the file is damaged, or is no result of polyadapt ({error!r:.200}).") from None
