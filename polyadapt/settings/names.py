"""The names of a model's settings in flags, files and records, which follow from `reference.model`."""

import functools
import inspect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from polyadapt.settings.terms import TERMS
from reference.model import Component, Model
from reference.model.individuals import IN_PLACE_OF_SELECTION
from reference.model.parameters import Column, Declared, Members, Rows, fields_of
from reference.model.population import FROM_HISTORY, PARAMETERS, PARTS, TABLES

# Results have always recorded these, in this order. A later setting is recorded only where it departs from its
# default, so that adding one changes no record of a model that does not use it.
FORMAT_1_SETTINGS = (
    "population_size",
    "selection",
    "theta",
    "ploidy",
    "effects",
    "effects_file",
    "mean_effect",
    "shape",
    "table_effects",
    "table_weights",
    "offspring",
    "rho",
    "offspring_variance",
    "trials",
    "dispersion",
)


@dataclass(frozen=True, kw_only=True)
class FileOption(Declared):
    """An option for reading the files whose keys are `of_files`. A model keeps what was read, and not the option."""

    of_files: tuple[str, ...]
    kind: type
    symbol: str = ""
    repeatable: bool = False
    # Such an option also has the flag --no-NAME, because leaving it out does not mean false.
    negatable: bool = False


def _file_option(name: str, of_files: tuple[str, ...], kind: type, **details: Any) -> FileOption:
    return FileOption(field=name, setting=name, of_files=of_files, kind=kind, **details)


_HISTORY = ("history",)
_EFFECTS = ("effects_file",)
_VARIANTS = ("variants_file",)
_EFFECTS_AND_VARIANTS = _EFFECTS + _VARIANTS
_FILE_OPTIONS = (
    _file_option(
        "deme", _HISTORY, str, symbol="NAME", meaning="Demes: the deme to follow back, if several last to the end."
    ),
    _file_option(
        "onset",
        _HISTORY,
        float,
        symbol="TIME",
        meaning="For a file that counts backwards: how long ago selection started.",
    ),
    _file_option(
        "ignore_migration", _HISTORY, bool, meaning="Demes: use the deme's sizes, though it receives migrants."
    ),
    _file_option(
        "time_column", _HISTORY, str, symbol="NAME", meaning="The column of times, by its heading or its number from 1."
    ),
    _file_option("size_column", _HISTORY, str, symbol="NAME", meaning="The column of sizes."),
    _file_option(
        "generation_time",
        _HISTORY,
        float,
        symbol="YEARS",
        meaning="With --onset: the length of a generation, for a table in years.",
    ),
    _file_option(
        "effect_column",
        _EFFECTS_AND_VARIANTS,
        str,
        symbol="NAME",
        meaning="The column of effects, by its heading or its number from 1.",
    ),
    _file_option("weight_column", _EFFECTS, str, symbol="NAME", meaning="The column of the effects' chances, or none."),
    _file_option(
        "frequency_column", _VARIANTS, str, symbol="NAME", meaning="The column of the effect allele's frequency."
    ),
    _file_option(
        "where",
        _EFFECTS_AND_VARIANTS,
        str,
        symbol="COLUMN=VALUE",
        repeatable=True,
        meaning="Keep only these rows. Also !=, < and >. May be repeated.",
    ),
    _file_option(
        "log_effects",
        _EFFECTS_AND_VARIANTS,
        bool,
        negatable=True,
        meaning="Take logarithms of ratios, such as fitnesses or odds ratios; or do not.",
    ),
    _file_option("skip_missing", _EFFECTS_AND_VARIANTS, bool, meaning="Leave out the rows that lack a needed value."),
)
FILE_OPTIONS = {option.setting: option for option in _FILE_OPTIONS}


def options_of(key: str) -> list[str]:
    """The names of the options for reading the file that `key` names."""
    return [name for name, option in FILE_OPTIONS.items() if key in option.of_files]


@dataclass(frozen=True, kw_only=True)
class Switch(Declared):
    """A true-or-false setting that chooses a kind with no parameters, such as the asexual genome."""


SWITCHES = {
    "asexual": Switch(field="asexual", setting="asexual", meaning="Simulate real individuals that copy one parent.")
}


def in_order(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with those of format 1 first, in their recorded order."""
    leading = {name: settings[name] for name in FORMAT_1_SETTINGS if name in settings}
    return leading | dict(settings)


def key_of(declared: Declared) -> str:
    """The name under which a user gives a field. For a column or a table, that is the key of its file."""
    return declared.file_setting if isinstance(declared, Column | Rows) else declared.setting


def _fields_by_setting(kinds: Iterable[Any]) -> dict[str, Declared]:
    """The fields of all the `kinds`. Where several share a setting, the first declaration stands for them all."""
    found: dict[str, Declared] = {}
    for kind in kinds:
        for declared in fields_of(kind):
            found.setdefault(declared.setting, declared)
    return found


# For each part of the model, such as "effects", this has the fields of all its kinds.
FIELDS_OF_PART = {name: _fields_by_setting(part.kinds.values()) for name, part in PARTS.items()}
# For each table of the model, such as "history", this has its columns.
COLUMNS_OF_TABLE = {name: _fields_by_setting([rows.kind]) for name, rows in TABLES.items()}


def _recorded_settings() -> dict[str, Declared]:
    settings: dict[str, Declared] = {**PARAMETERS, **PARTS}
    for fields in FIELDS_OF_PART.values():
        settings.update(fields)
    for columns in COLUMNS_OF_TABLE.values():
        settings.update(columns)
    return in_order(settings)


SETTINGS = _recorded_settings()


def _keys_for_users() -> dict[str, Declared]:
    keys: dict[str, Declared] = {}
    for declared in (*SETTINGS.values(), *TABLES.values()):
        # A field that nobody declared has the bare base class, and users cannot set it.
        if type(declared) is not Declared:
            keys[key_of(declared)] = declared
    return in_order(keys | TERMS | FILE_OPTIONS | SWITCHES)


def _keys_of_component() -> tuple[str, ...]:
    own_keys = [declared.setting for declared in fields_of(Component)]
    # A component cannot be a mixture itself.
    effect_fields = [declared for declared in FIELDS_OF_PART["effects"].values() if not isinstance(declared, Members)]
    return (*own_keys, *_distinct_keys(effect_fields), *options_of("effects_file"))


def _distinct_keys(fields: Iterable[Declared]) -> tuple[str, ...]:
    """The columns of one file share a key, which is listed once."""
    return tuple(dict.fromkeys(key_of(declared) for declared in fields))


# Users can give these as flags and in files. Their order is that of a study's dimensions.
KEYS = _keys_for_users()
# Users can give these for one component of a mixture.
COMPONENT_KEYS = _keys_of_component()
SCALARS = tuple(PARAMETERS)
TABLE_SETTINGS = tuple(name for name, declared in SETTINGS.items() if isinstance(declared, Column))


@functools.cache
def needed_by(kind: Any) -> tuple[str, ...]:
    """The settings for which the constructor of `kind` has no default."""
    fields = fields_of(kind)
    if not fields:
        return ()
    arguments = inspect.signature(kind).parameters
    return tuple(
        declared.setting for declared in fields if arguments[declared.field].default is inspect.Parameter.empty
    )


# The size and the selection are required only where nothing takes their place, which `supplied_by` tells.
REQUIRED = (*FROM_HISTORY, *needed_by(Model))


def default_kind(part: str) -> str:
    return PARTS[part].kind_of(PARTS[part].default)


def supplied_by(settings: Mapping[str, Any]) -> list[str]:
    """The required settings whose place is taken by a history's columns, or by another form of fitness."""
    supplied = [key for key, column in FROM_HISTORY.items() if f"history_{column}" in settings]
    if settings.get("fitness") in IN_PLACE_OF_SELECTION:
        supplied.append("selection")
    return supplied


def needed_with(part: str, setting: str) -> str | None:
    """The refusal of a setting whose kind is not chosen, if another setting would choose it."""
    for key, kind in PARTS[part].chosen_by.items():
        if setting != key and setting in settings_taken(part, kind):
            return f"{setting} applies only with {key}. Add that, or leave it out."
    return None


@functools.cache
def _keys_of_kind(part: str, kind: str) -> tuple[str, ...]:
    return _distinct_keys(fields_of(PARTS[part].kinds[kind]))


def settings_taken(part: str, kind: str) -> list[str]:
    """The keys with which a user describes one kind of a part, such as "gamma" of "effects"."""
    return list(_keys_of_kind(part, kind))
