"""The names of a model's settings, in flags, files and records. They all follow from the declarations in
`reference.model`.
"""

import functools
import inspect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from reference.model import Component, Model
from reference.model.parameters import Column, Declared, Members, Rows, fields_of
from reference.model.population import FROM_HISTORY, PARAMETERS, PARTS, TABLES

# Results have always recorded these, in this order. A later setting is recorded only where it departs from its
# default, so that adding one changes no record of a model that does not use it.
FORMAT_1_SETTINGS = (
    *("population_size", "selection", "theta", "ploidy"),
    *("effects", "effects_file", "mean_effect", "shape", "table_effects", "table_weights"),
    *("offspring", "rho", "offspring_variance", "trials", "dispersion"),
)


@dataclass(frozen=True, kw_only=True)
class FileOption(Declared):
    """It says how to read the files that the keys `of_files` name. The model has only what was read."""

    of_files: tuple[str, ...]
    kind: type
    symbol: str = ""


_HISTORY, _EFFECTS, _VARIANTS = ("history",), ("effects_file",), ("variants_file",)
_BOTH = _EFFECTS + _VARIANTS
FILE_OPTIONS = {
    name: FileOption(field=name, setting=name, of_files=files, kind=kind, symbol=symbol, meaning=meaning)
    for name, files, kind, symbol, meaning in (
        ("deme", _HISTORY, str, "NAME", "Demes: the deme to follow back, if several last to the end."),
        ("onset", _HISTORY, float, "TIME", "For a file that counts backwards: how long ago selection started."),
        ("ignore_migration", _HISTORY, bool, "", "Demes: use the deme's sizes, though it receives migrants."),
        ("time_column", _HISTORY, str, "NAME", "The column of times, by its heading or its number from 1."),
        ("size_column", _HISTORY, str, "NAME", "The column of sizes."),
        (
            "generation_time",
            _HISTORY,
            float,
            "YEARS",
            "With --onset: the length of a generation, for a table in years.",
        ),
        ("effect_column", _BOTH, str, "NAME", "The column of effects, by its heading or its number from 1."),
        ("weight_column", _EFFECTS, str, "NAME", "The column of the effects' chances, or none."),
        ("frequency_column", _VARIANTS, str, "NAME", "The column of the effect allele's frequency."),
        ("where", _BOTH, str, "COLUMN=VALUE", "Keep only these rows. Also !=, < and >. May be repeated."),
        ("log_effects", _BOTH, bool, "", "Take logarithms of ratios, such as fitnesses or odds ratios; or do not."),
        ("skip_missing", _BOTH, bool, "", "Leave out the rows that lack a needed value."),
    )
}


def options_of(key: str) -> list[str]:
    """Those that say how to read the file that this key names."""
    return [name for name, option in FILE_OPTIONS.items() if key in option.of_files]


@dataclass(frozen=True, kw_only=True)
class Switch(Declared):
    """It is true or false, and chooses a kind of a part that has no parameters to choose it by."""


SWITCHES = {
    "asexual": Switch(field="asexual", setting="asexual", meaning="Simulate real individuals that copy one parent.")
}


def in_order(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: settings[name] for name in FORMAT_1_SETTINGS if name in settings} | dict(settings)


def key_of(declared: Declared) -> str:
    """The name under which a user gives it."""
    return declared.file_setting if isinstance(declared, Column | Rows) else declared.setting


def _first_of_each(fields: Iterable[Declared]) -> dict[str, Declared]:
    """Kinds may share a setting, whose flag then follows the first of them."""
    found: dict[str, Declared] = {}
    for declared in fields:
        found.setdefault(declared.setting, declared)
    return found


# By part of the model: the fields of all its kinds, by their settings' names.
FIELDS_OF_PART = {
    name: _first_of_each(declared for kind in part.kinds.values() for declared in fields_of(kind))
    for name, part in PARTS.items()
}
# By table of the model, such as its "history": its columns, by their settings' names.
COLUMNS_OF_TABLE = {name: _first_of_each(fields_of(rows.kind)) for name, rows in TABLES.items()}
_OF_PARTS = {name: declared for fields in FIELDS_OF_PART.values() for name, declared in fields.items()}
SETTINGS: dict[str, Declared] = in_order(
    PARAMETERS
    | PARTS
    | _OF_PARTS
    | {name: one for columns in COLUMNS_OF_TABLE.values() for name, one in columns.items()}
)
# What users can give as flags and in files, in the order of a study's dimensions.
KEYS: dict[str, Declared] = in_order(
    {key_of(one): one for one in (*SETTINGS.values(), *TABLES.values()) if type(one) is not Declared}
    | FILE_OPTIONS
    | SWITCHES
)
# What users can give for one component of a mixture.
COMPONENT_KEYS = (
    *(declared.setting for declared in fields_of(Component)),
    *dict.fromkeys(key_of(one) for one in FIELDS_OF_PART["effects"].values() if not isinstance(one, Members)),
    *options_of("effects_file"),
)
SCALARS = tuple(PARAMETERS)
TABLE_SETTINGS = tuple(name for name, declared in SETTINGS.items() if isinstance(declared, Column))


@functools.cache
def needed_by(kind: Any) -> tuple[str, ...]:
    arguments = inspect.signature(kind).parameters if fields_of(kind) else {}
    return tuple(one.setting for one in fields_of(kind) if arguments[one.field].default is inspect.Parameter.empty)


# `supplied_by` tells when something else takes the place of the first two.
REQUIRED = (*FROM_HISTORY, *needed_by(Model))


def default_kind(part: str) -> str:
    return PARTS[part].kind_of(PARTS[part].default)


def supplied_by(settings: Mapping[str, Any]) -> list[str]:
    """The required settings whose place is taken by a history's columns, or by another form of fitness."""
    supplied = [key for key, column in FROM_HISTORY.items() if f"history_{column}" in settings]
    return supplied + ["selection"] * (settings.get("fitness", default_kind("fitness")) != default_kind("fitness"))


def needed_with(part: str, setting: str) -> str | None:
    """The refusal of a setting whose kind is not chosen, if another setting would choose it."""
    for key, kind in PARTS[part].chosen_by.items():
        if setting != key and setting in settings_taken(part, kind):
            return f"{setting} applies only with {key}. Add that, or leave it out."
    return None


@functools.cache
def _keys_of_kind(part: str, kind: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(key_of, fields_of(PARTS[part].kinds[kind]))))


def settings_taken(part: str, kind: str) -> list[str]:
    """The keys with which a user describes one kind of a part, such as "gamma" of "effects"."""
    return list(_keys_of_kind(part, kind))
