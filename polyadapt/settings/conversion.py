"""From a model to its flat settings, and back."""

import json
import reprlib
from collections.abc import Mapping
from typing import Any

from polyadapt.settings.names import (
    COLUMNS_OF_TABLE,
    COMPONENT_KEYS,
    FIELDS_OF_PART,
    FORMAT_1_SETTINGS,
    REQUIRED,
    SETTINGS,
    SWITCHES,
    TABLE_SETTINGS,
    default_kind,
    in_order,
    key_of,
    needed_by,
    needed_with,
    supplied_by,
)
from polyadapt.settings.record_keys import check_understood
from reference.model import Component, InputError, Model
from reference.model.domains import check_choice
from reference.model.parameters import Column, Declared, Members, Part, Rows, fields_of
from reference.model.population import PARAMETERS, PARTS, TABLES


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


def check_genome(settings: Mapping[str, Any], model: Model) -> Model:
    """A model takes free recombination where it needs individuals, which must not overrule a genome that is named."""
    if model.genome and settings.get("genome") == default_kind("genome"):
        raise InputError(
            "truncation, an optimum and environmental variance need real individuals; got the genome 'independent'. "
            "Free recombination is morgans = inf."
        )
    return model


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
    return in_order(_record(model))


def part_from(part: str, settings: Mapping[str, Any]) -> Any:
    """One part of a model, from those of the `settings` that belong to it."""
    kinds, name = PARTS[part].kinds, settings.get(part, default_kind(part))
    check_choice(part, name, list(kinds))
    noun = PARTS[part].noun or part
    accepted = {declared.setting: declared for declared in fields_of(kinds[name])}
    for setting in needed_by(kinds[name]):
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
    if lacking := [setting for setting in needed_by(TABLES[name].kind) if setting not in settings]:
        raise InputError(f"the record of the {name} needs {lacking[0]}; got none.")
    return TABLES[name].kind(**given)


def model_from(settings: Mapping[str, Any]) -> Model:
    """The model that `settings` describe, such as a result's `attrs`. None stands for a setting that is left out.

    A key that belongs neither to a model nor to the rest of a result's record is refused, because the model would
    be another one without it.
    """
    given = with_kinds_chosen({name: value for name, value in settings.items() if value is not None})
    for name in needed_by(Model) if "history_generations" in given else REQUIRED:
        if name not in given and name not in supplied_by(given):
            raise InputError(f"a model needs {name}; got none.")
    # A file's name is only a label, so it is understood only beside the numbers that were read from the file.
    check_understood(given, [*SETTINGS, *(key_of(SETTINGS[name]) for name in TABLE_SETTINGS if name in given)])
    numbers = {declared.field: given[name] for name, declared in PARAMETERS.items() if name in given}
    parts = {declared.field: part_from(name, given) for name, declared in PARTS.items()}
    tables = {rows.field: table_from(name, given) for name, rows in TABLES.items()}
    return check_genome(given, Model(**numbers, **parts, **tables))
