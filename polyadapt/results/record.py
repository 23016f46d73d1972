"""What a result records of how it was made."""

import functools
import importlib.metadata
import secrets
from collections.abc import Mapping
from typing import Any

import numpy as np

from polyadapt._version import __version__
from polyadapt.settings.names import FORMAT_1_SETTINGS, KEYS, SETTINGS
from polyadapt.settings.record_keys import LATER_SETTINGS, RECORD_FILE, SPLIT_FORMAT
from reference.model import InputError
from reference.model.domains import SEED
from reference.model.one_population import Asked

# A result is stored in format 1 wherever that will do, so that earlier releases open it.
FORMAT_VERSION = 1


def provenance(kind: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    later = [name for name in settings if (name in SETTINGS or name in KEYS) and name not in FORMAT_1_SETTINGS]
    if "advantage" in settings:  # One locus has had a mutation rate of its own from the start.
        later = [name for name in later if name != "mutation_rate"]
    record = {"kind": kind, **settings}
    if later:
        record[LATER_SETTINGS] = " ".join(later)
    return record | {"version": __version__, "libraries": libraries(), "format_version": FORMAT_VERSION}


@functools.cache
def libraries() -> str:
    """The versions of the libraries that decide the last digits and the random numbers."""
    return ", ".join(f"{name} {importlib.metadata.version(name)}" for name in ("numpy", "scipy", "numba"))


def chosen_seed(seed: int | None) -> int:
    # 53 bits survive being read as a double, as R and JSON parsers do.
    return secrets.randbits(53) if seed is None else SEED.integer("seed", seed)


def storable_seed(seed: int) -> int | str:
    """netCDF has no integers beyond 64 bits."""
    return seed if seed < 2**63 else str(seed)


def run_settings(replicates: int, seed: int) -> dict[str, Any]:
    return {"method": "simulation", "replicates": int(replicates), "seed": storable_seed(seed)}


def asked_settings(asked: Asked) -> dict[str, Any]:
    """The quantiles are text, as netCDF cannot tell a list of one number from the number."""
    settings: dict[str, Any] = {"quantiles": ",".join(map(repr, asked.quantiles))} if asked.quantiles else {}
    return settings if asked.at_least is None else settings | {"at_least": asked.at_least}


def check_format(attributes: Mapping[str, Any]) -> None:
    if "format_version" not in attributes or "kind" not in attributes:
        raise InputError("a result of polyadapt records its kind and format_version; this has no such record.")
    known = SPLIT_FORMAT if RECORD_FILE in attributes else FORMAT_VERSION
    version = np.asarray(attributes["format_version"]).tolist()
    if version != known:
        raise InputError(f"this polyadapt does not know the file's format; got version {version!r}. Upgrade it.")


def starts_with_variation(record: Mapping[Any, Any]) -> bool:
    has_variants = any(key in record for key in ("variant_effects", "variants_file", "additive_variance"))
    return record.get("standing", "none") != "none" or has_variants
