"""A model as flat, named settings: the form that flags, study files and a result's attributes share.

Everything here follows from the declarations in `reference.model`.
"""

import functools
import inspect
import json
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from polyadapt.records import check_understood
from reference.model import Component, InputError, Model, moved
from reference.model.domains import check_choice
from reference.model.parameters import Column, Declared, Members, Part, Rows, fields_of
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


def _in_order(settings: Mapping[str, Any]) -> dict[str, Any]:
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
SETTINGS: dict[str, Declared] = _in_order(
    PARAMETERS
    | PARTS
    | _OF_PARTS
    | {name: one for columns in COLUMNS_OF_TABLE.values() for name, one in columns.items()}
)
# What users can give as flags and in files, in the order of a study's dimensions.
KEYS: dict[str, Declared] = _in_order(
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
def _needed_by(kind: Any) -> tuple[str, ...]:
    arguments = inspect.signature(kind).parameters if fields_of(kind) else {}
    return tuple(one.setting for one in fields_of(kind) if arguments[one.field].default is inspect.Parameter.empty)


# `supplied_by` tells when something else takes the place of the first two.
REQUIRED = (*FROM_HISTORY, *_needed_by(Model))


def default_kind(part: str) -> str:
    return PARTS[part].kind_of(PARTS[part].default)


def supplied_by(settings: Mapping[str, Any]) -> list[str]:
    """The required settings whose place is taken by a history's columns, or by another form of fitness."""
    supplied = [key for key, column in FROM_HISTORY.items() if f"history_{column}" in settings]
    return supplied + ["selection"] * (settings.get("fitness", default_kind("fitness")) != default_kind("fitness"))


def with_kinds_chosen(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings without switches, and with the kinds that they imply, as `morgans` does a recombining genome."""
    complete = {key: value for key, value in settings.items() if key not in SWITCHES}
    for key in SWITCHES:
        if not isinstance(settings.get(key, False), bool):
            raise InputError(f"{key} must be true or false; got {reprlib.repr(settings[key])}.")
    for part, declared in PARTS.items():
        given = [key for key in declared.chosen_by if settings.get(key, False) is not False]
        # A study may list several kinds, each with its own settings.
        if len(given) > 1 and part not in settings:
            raise InputError(f"{given[0]} cannot go with {given[1]}, as each chooses the {part}. Leave one out.")
        for key in given:
            if complete.setdefault(part, declared.chosen_by[key]) != declared.chosen_by[key] and key in SWITCHES:
                raise InputError(f"{key} cannot go with {part} = {reprlib.repr(settings[part])}. Leave one out.")
    return complete


def needed_with(part: str, setting: str) -> str | None:
    """The refusal of a setting whose kind is not chosen, if another setting would choose it."""
    for key, kind in PARTS[part].chosen_by.items():
        if setting != key and setting in settings_taken(part, kind):
            return f"{setting} applies only with {key}. Add that, or leave it out."
    return None


def check_genome(settings: Mapping[str, Any], model: Model) -> Model:
    """A model takes free recombination where it needs individuals, which must not overrule a genome that is named."""
    if model.genome and settings.get("genome") == default_kind("genome"):
        raise InputError(
            "truncation, an optimum and environmental variance need real individuals; got the genome 'independent'. "
            "Free recombination is morgans = inf."
        )
    return model


@functools.cache
def _keys_of_kind(part: str, kind: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(key_of, fields_of(PARTS[part].kinds[kind]))))


def settings_taken(part: str, kind: str) -> list[str]:
    """The keys with which a user describes one kind of a part, such as "gamma" of "effects"."""
    return list(_keys_of_kind(part, kind))


def _record_of_field(declared: Declared, value: Any) -> dict[str, Any]:
    if value is None or (declared.setting not in FORMAT_1_SETTINGS and value == declared.default):
        return {}
    if isinstance(declared, Part):
        return part_settings(declared.setting, value)
    if isinstance(declared, Rows):
        return table_settings(value)
    if isinstance(declared, Members):
        return {declared.setting: json.dumps([_record(member) for member in value])}
    return {declared.setting: list(value) if isinstance(declared, Column) else value}


def _record(owner: Any) -> dict[str, Any]:
    fields = (_record_of_field(declared, getattr(owner, declared.field)) for declared in fields_of(owner))
    return {name: value for settings in fields for name, value in settings.items()}


def part_settings(part: str, chosen: Any) -> dict[str, Any]:
    """The settings that describe one part of a model, such as its "effects"."""
    settings = {part: PARTS[part].kind_of(chosen)} | _record(chosen)
    if set(settings.get("table_weights", ())) == {1}:
        del settings["table_weights"]
    return settings


def table_settings(table: Any) -> dict[str, Any]:
    """The columns of a history or of known variants."""
    return _record(table)


def settings_of(model: Model) -> dict[str, Any]:
    return _in_order(_record(model))


def part_from(part: str, settings: Mapping[str, Any]) -> Any:
    """One part of a model, from those of the `settings` that belong to it."""
    kinds, name = PARTS[part].kinds, settings.get(part, default_kind(part))
    check_choice(part, name, list(kinds))
    noun = PARTS[part].noun or part
    accepted = {declared.setting: declared for declared in fields_of(kinds[name])}
    for setting in _needed_by(kinds[name]):
        if setting in settings:
            continue
        if isinstance(accepted[setting], Column):
            flag = key_of(accepted[setting]).replace("_", "-")
            raise InputError(f"a {name} of {part} comes from a file; got none. Give --{flag} in place of --{part}.")
        if isinstance(accepted[setting], Members):
            raise InputError(f"a {name} is written in a model's file, as sections [[model.{setting}]]; got none.")
        raise InputError(f"{name} {noun} need{'s' * (noun not in ('effects', 'offspring'))} {setting}; got none.")
    for setting in FIELDS_OF_PART[part]:
        if setting in settings and setting not in accepted:
            subject = f"a model without {noun}" if name == "none" else f"{name} {noun}"
            misplaced = f"{setting} does not apply to {subject}. Leave it out, or choose other {noun}."
            raise InputError(needed_with(part, setting) or misplaced)
    given = {setting: one for setting, one in accepted.items() if setting in settings}
    return kinds[name](
        **{
            one.field: _members(settings[key]) if isinstance(one, Members) else settings[key]
            for key, one in given.items()
        }
    )


def _members(record: Any) -> list[Component]:
    try:
        entries = [dict(entry) for entry in json.loads(record)]
    except (TypeError, ValueError, RecursionError):
        raise InputError(
            "the record of a mixture is damaged. In a file, begin each part with [[model.mixture]]."
        ) from None
    for entry in entries:
        check_understood(entry, [*COMPONENT_KEYS, *FIELDS_OF_PART["effects"]])
    return [component_from(entry) for entry in entries]


def component_from(settings: Mapping[str, Any]) -> Component:
    own = {one.field: settings[one.setting] for one in fields_of(Component) if one.setting in settings}
    return Component(**own | {"effects": part_from("effects", settings)})


def table_from(name: str, settings: Mapping[str, Any]) -> Any:
    """The model's "history" or "variants", from their columns among the `settings`. None if there are none."""
    given = {one.field: settings[setting] for setting, one in COLUMNS_OF_TABLE[name].items() if setting in settings}
    if not given:
        return None
    if lacking := [setting for setting in _needed_by(TABLES[name].kind) if setting not in settings]:
        raise InputError(f"the record of the {name} needs {lacking[0]}; got none.")
    return TABLES[name].kind(**given)


def model_from(settings: Mapping[str, Any]) -> Model:
    """The model that `settings` describe, such as a result's `attrs`. None stands for a setting that is left out.

    A key that belongs neither to a model nor to the rest of a result's record is refused, because the model would
    be another one without it.
    """
    given = with_kinds_chosen({name: value for name, value in settings.items() if value is not None})
    for name in _needed_by(Model) if "history_generations" in given else REQUIRED:
        if name not in given and name not in supplied_by(given):
            raise InputError(f"a model needs {name}; got none.")
    # A file's name is only a label, so it is understood only beside the numbers that were read from the file.
    check_understood(given, [*SETTINGS, *(key_of(SETTINGS[name]) for name in TABLE_SETTINGS if name in given)])
    numbers = {declared.field: given[name] for name, declared in PARAMETERS.items() if name in given}
    parts = {declared.field: part_from(name, given) for name, declared in PARTS.items()}
    tables = {rows.field: table_from(name, given) for name, rows in TABLES.items()}
    return check_genome(given, Model(**numbers, **parts, **tables))


def __getattr__(name: str) -> Any:
    return moved.attribute(__name__, name)
