"""The keys that a result's record may hold beside its model, and the check that it holds no others."""

import json
import re
import reprlib
from collections.abc import Collection, Mapping
from typing import Any

from polyadapt._version import __version__
from reference.model import InputError
from reference.model.errors import warn

# A result lists under this key its settings that format 1 did not have, so that a release which does not know one of
# them can still tell it from a user's note.
LATER_SETTINGS = "later_settings"
# JSON has no infinite number, so this text stands for it.
INFINITY = "Infinity"
# A CSV of format 2 has only the short part of its record, and these keys for the file beside it that has the whole.
SPLIT_FORMAT = 2
RECORD_FILE = "record_file"
RECORD_DIGEST = "record_sha256"
RECORD_SUFFIX = ".record.json"
SHORTFALL = "estimated_shortfall"
# A resumed study names under this key the earlier release that simulated some of its real individuals.
SIMULATED_BY = "individuals_simulated_by"
# These say how a result was computed, and change no model.
RUN_KEYS = (
    "kind",
    "method",
    "version",
    "libraries",
    "format_version",
    "tolerance",
    "estimated_error",
    "replicates",
    "seed",
    "until_mean",
    "oldest",
    "max_generations",
    "generation",
    "survivors",
    "study",
    LATER_SETTINGS,
    SHORTFALL,
    SIMULATED_BY,
    "papers_selection",
    "relative_to",
    "seconds",
    "quantiles",
    "at_least",
    "free",
    "observed",
    "measurement_sd",
    "shared_sd",
    "offset",
    "level",
    "p_value",
    "verdict",
    "simulated_lines",
    "borrowed_lines",
    "forecast_until",
)
# These are for users' own text.
NOTE_KEYS = ("name", "title", "comment", "note", "notes", "description", "author")
# These describe one locus or one lineage, in results that have no model of a trait.
LOCUS_KEYS = ("advantage", "log_fitness", "copies", "mutation_rate")


def _unknown_keys(record: Mapping[str, Any], settings: Collection[str]) -> list[str]:
    return [key for key in record if key not in settings and key not in RUN_KEYS and key not in NOTE_KEYS]


def _version_numbers(version: object) -> tuple[int, ...]:
    # The digits are limited because `int` refuses a very long number, which a damaged record might hold.
    return tuple(int(digits) for digits in re.findall(r"[0-9]{1,9}", str(version)))


def is_newer(record: Mapping[str, Any]) -> bool:
    """Whether a later release than this one made the record."""
    return _version_numbers(record.get("version")) > _version_numbers(__version__)


def from_later_release(record: Mapping[str, Any], settings: Collection[str]) -> list[str]:
    """The keys beyond `settings` that the record lists as settings, or all of them if its version is newer."""
    listed = str(record.get(LATER_SETTINGS, "")).split()
    return [key for key in _unknown_keys(record, settings) if key in listed or is_newer(record)]


def _check_one_model(record: Mapping[str, Any]) -> None:
    grid = json.loads(record["study"])["model"]
    for name, value in grid.items():
        if isinstance(value, list) and name not in record:
            raise InputError(f"this study has several models, as it varies {name}. Select one, and use model_of.")


def check_whole(record: Mapping[str, Any]) -> None:
    """Refuses a record that still points to its record file, as loading did not find that file."""
    if RECORD_FILE in record:
        raise InputError(
            f"the rows of this model's tables are in {reprlib.repr(record[RECORD_FILE])}, which was not found beside "
            "the result, or is another result's. Put it there, and load the result again."
        )


def check_understood(record: Mapping[str, Any], settings: Collection[str]) -> None:
    """Refuses a record that cannot be rebuilt from `settings` alone."""
    check_whole(record)
    if record.get("kind") == "study" and "study" in record:
        _check_one_model(record)
    later_keys = from_later_release(record, settings)
    for key in _unknown_keys(record, settings):
        unknown = f"polyadapt {__version__} does not know {reprlib.repr(key)} = {reprlib.repr(record[key])}"
        if key in later_keys:
            remedy = f"Upgrade to {record['version']}." if is_newer(record) else "Upgrade polyadapt."
        elif isinstance(record[key], str) and "version" in record:
            # Such text on a result was added by its owner or by a netCDF tool.
            warn(f"{unknown}, and takes it for a note that is no part of the model. Notes belong under 'note'.")
            continue
        else:
            remedy = "Check its name, or upgrade polyadapt. If it is your own, remove it or keep it under 'note'."
        raise InputError(f"{unknown}, and would build another model without it. {remedy}")
