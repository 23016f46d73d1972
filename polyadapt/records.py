"""The keys that a result's record may hold beside its model, and the check that it holds no others."""

import json
import re
import reprlib
import warnings
from collections.abc import Collection, Mapping
from typing import Any

from polyadapt import __version__
from reference.model import InputError

# These say how a result was computed, and change no model.
RUN_KEYS = (
    *("kind", "method", "version", "libraries", "format_version", "tolerance", "estimated_error", "replicates"),
    *("seed", "until_mean", "oldest", "max_generations", "generation", "survivors", "study"),
)
# These are for users' own text.
NOTE_KEYS = ("name", "title", "comment", "note", "notes", "description", "author")
# These describe one locus or one lineage, in results that have no model of a trait.
LOCUS_KEYS = ("advantage", "log_fitness", "copies", "mutation_rate")


def unknown_keys(record: Mapping[str, Any], settings: Collection[str]) -> list[str]:
    return [key for key in record if key not in settings and key not in RUN_KEYS and key not in NOTE_KEYS]


def _release(version: object) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"[0-9]{1,9}", str(version))))


def check_understood(record: Mapping[str, Any], settings: Collection[str]) -> None:
    """Refuses a record that cannot be rebuilt from `settings` alone."""
    if "study" in record and any(isinstance(value, list) for value in json.loads(record["study"])["model"].values()):
        raise InputError("this is the record of a study, which has several models. Select one, and use model_of.")
    newer = _release(record.get("version")) > _release(__version__)
    for key in unknown_keys(record, settings):
        unknown = f"polyadapt {__version__} does not know {reprlib.repr(key)} = {reprlib.repr(record[key])}"
        # Text on a result that no later release made was most likely added by its owner or by a netCDF tool.
        if isinstance(record[key], str) and "version" in record and not newer:
            warnings.warn(
                f"{unknown}, and takes it for a note that is no part of the model. Notes belong under 'note'.",
                stacklevel=4,
            )
            continue
        remedy = f"Upgrade to {record['version']}." if newer else "Check its name, or upgrade polyadapt."
        raise InputError(
            f"{unknown}, and would build another model without it. {remedy} If it is your own note, remove it."
        )
