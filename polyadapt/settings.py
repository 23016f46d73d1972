"""A model as flat, named settings: the form that flags, study files and a result's attributes share.

Everything here follows from the declarations in `reference.model`.
"""

import functools
import inspect
from collections.abc import Iterable, Mapping
from typing import Any

from polyadapt.records import check_understood
from reference.model import InputError, Model, moved
from reference.model.domains import check_choice
from reference.model.parameters import Column, Declared, Parameter, Part, fields_of
from reference.model.population import PARAMETERS, PARTS

# Results have always recorded these, in this order. A later setting is recorded only where it departs from its
# default, so that adding one changes no record of a model that does not use it.
FORMAT_1_SETTINGS = (
    *("population_size", "selection", "theta", "ploidy"),
    *("effects", "effects_file", "mean_effect", "shape", "table_effects", "table_weights"),
    *("offspring", "rho", "offspring_variance", "trials", "dispersion"),
)


def _in_order(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: settings[name] for name in FORMAT_1_SETTINGS if name in settings} | dict(settings)


def key_of(declared: Declared) -> str:
    """The name under which a user gives it."""
    return declared.file_setting if isinstance(declared, Column) else declared.setting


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
SETTINGS: dict[str, Declared] = _in_order(
    PARAMETERS | PARTS | {name: declared for fields in FIELDS_OF_PART.values() for name, declared in fields.items()}
)
# What users can give as flags and in files, in the order of a study's dimensions.
KEYS: dict[str, Declared] = _in_order(
    {key_of(declared): declared for declared in SETTINGS.values() if isinstance(declared, Parameter | Part | Column)}
)
SCALARS = tuple(PARAMETERS)
TABLE_SETTINGS = tuple(name for name, declared in SETTINGS.items() if isinstance(declared, Column))


@functools.cache
def _needed_by(kind: Any) -> tuple[str, ...]:
    arguments = inspect.signature(kind).parameters
    return tuple(one.setting for one in fields_of(kind) if arguments[one.field].default is inspect.Parameter.empty)


REQUIRED = _needed_by(Model)


def default_kind(part: str) -> str:
    return PARTS[part].kind_of(PARTS[part].default)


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


def settings_of(model: Model) -> dict[str, Any]:
    return _in_order(_record(model))


def part_from(part: str, settings: Mapping[str, Any]) -> Any:
    """One part of a model, from those of the `settings` that belong to it."""
    kinds, name = PARTS[part].kinds, settings.get(part, default_kind(part))
    check_choice(part, name, list(kinds))
    accepted = {declared.setting: declared for declared in fields_of(kinds[name])}
    for setting in _needed_by(kinds[name]):
        if setting in settings:
            continue
        if isinstance(accepted[setting], Column):
            flag = key_of(accepted[setting]).replace("_", "-")
            raise InputError(f"a {name} of {part} comes from a file; got none. Give --{flag} in place of --{part}.")
        raise InputError(f"{name} {part} need {setting}; got none.")
    for setting in FIELDS_OF_PART[part]:
        if setting in settings and setting not in accepted:
            raise InputError(f"{setting} does not apply to {name} {part}. Leave it out, or choose other {part}.")
    return kinds[name](**{one.field: settings[setting] for setting, one in accepted.items() if setting in settings})


def model_from(settings: Mapping[str, Any]) -> Model:
    """The model that `settings` describe, such as a result's `attrs`. None stands for a setting that is left out.

    A key that belongs neither to a model nor to the rest of a result's record is refused, because the model would
    be another one without it.
    """
    given = {name: value for name, value in settings.items() if value is not None}
    for name in REQUIRED:
        if name not in given:
            raise InputError(f"a model needs {name}; got none.")
    # A file's name is only a label, so it is understood only beside the numbers that were read from the file.
    check_understood(given, [*SETTINGS, *(key_of(SETTINGS[name]) for name in TABLE_SETTINGS if name in given)])
    numbers = {declared.field: given[name] for name, declared in PARAMETERS.items() if name in given}
    return Model(**numbers, **{declared.field: part_from(name, given) for name, declared in PARTS.items()})


def __getattr__(name: str) -> Any:
    return moved.attribute(__name__, name)
