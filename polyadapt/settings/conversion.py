"""From a model to its flat settings, and back."""

import json
import reprlib
from collections.abc import Mapping
from typing import Any

from polyadapt.settings.from_terms import given_terms, model_from_terms, remembering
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
from polyadapt.settings.terms import TERMS, other_spellings
from reference.model import Component, InputError, Model
from reference.model.domains import check_choice
from reference.model.parameters import Column, Declared, Members, Part, Rows, fields_of
from reference.model.population import PARAMETERS, PARTS, TABLES

# Messages use these nouns with a plural verb.
_PLURAL_NOUNS = ("effects", "offspring")


def with_kinds_chosen(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings without switches, and with the kinds that they imply, as `morgans` does a recombining genome."""
    complete = {key: value for key, value in settings.items() if key not in SWITCHES}
    for key in SWITCHES:
        if not isinstance(settings.get(key, False), bool):
            raise InputError(f"{key} must be true or false; got {reprlib.repr(settings[key])}.")
    for part, declared in PARTS.items():
        choosing_keys = [key for key in declared.chosen_by if settings.get(key, False) is not False]
        # A study that names the part may list several kinds, each with its own settings.
        if len(choosing_keys) > 1 and part not in settings:
            first, second = choosing_keys[:2]
            raise InputError(f"{first} cannot go with {second}, as each chooses the {part}. Leave one out.")
        for key in choosing_keys:
            implied_kind = declared.chosen_by[key]
            if part not in complete:
                complete[part] = implied_kind
            elif key in SWITCHES and complete[part] != implied_kind:
                raise InputError(f"{key} cannot go with {part} = {reprlib.repr(settings[part])}. Leave one out.")
    return complete


def check_genome(settings: Mapping[str, Any], model: Model) -> Model:
    """Refuses a model that took free recombination for itself, though the settings ask for independent sites."""
    if model.genome and settings.get("genome") == default_kind("genome"):
        raise InputError(
            "other forms of fitness and environmental variance need real individuals; got the genome 'independent'. "
            "Free recombination is morgans = inf."
        )
    return model


def _record_of_field(declared: Declared, value: Any) -> dict[str, Any]:
    if value is None:
        return {}
    if declared.setting not in FORMAT_1_SETTINGS and value == declared.default:
        return {}
    if isinstance(declared, Part):
        return part_settings(declared.setting, value)
    if isinstance(declared, Rows):
        return table_settings(value)
    if isinstance(declared, Members):
        return {declared.setting: json.dumps([_record(member) for member in value])}
    if isinstance(declared, Column):
        return {declared.setting: list(value)}
    return {declared.setting: value}


def _record(owner: Any) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for declared in fields_of(owner):
        record.update(_record_of_field(declared, getattr(owner, declared.field)))
    return record


def part_settings(part: str, chosen: Any) -> dict[str, Any]:
    """The settings that describe one part of a model, such as its "effects"."""
    settings = {part: PARTS[part].kind_of(chosen)} | _record(chosen)
    has_default_weights = set(settings.get("table_weights", ())) == {1}
    if has_default_weights:
        del settings["table_weights"]
    return settings


def table_settings(table: Any) -> dict[str, Any]:
    """The columns of a history or of known variants."""
    return _record(table)


def settings_of(model: Model) -> dict[str, Any]:
    return in_order(_record(model)) | given_terms(model)


def given_settings(model: Model) -> dict[str, Any]:
    """The settings without those that follow from others, and without the names of files, so that any can be varied."""
    settings = settings_of(model)
    following = {*other_spellings(given_terms(model)), *supplied_by(settings)}
    if "variant_effects" in following:
        following |= set(COLUMNS_OF_TABLE["variants"])
    file_keys = {key_of(SETTINGS[name]) for name in TABLE_SETTINGS}
    return {name: value for name, value in settings.items() if name not in following | file_keys}


def _noun(part: str) -> str:
    return PARTS[part].noun or part


def _missing_setting_message(part: str, kind: str, declared: Declared) -> str:
    if isinstance(declared, Column):
        flag = key_of(declared).replace("_", "-")
        return f"a {kind} of {part} comes from a file; got none. Give --{flag} in place of --{part}."
    if isinstance(declared, Members):
        return f"a {kind} is written in a model's file, as sections [[model.{declared.setting}]]; got none."
    noun = _noun(part)
    verb = "need" if noun in _PLURAL_NOUNS else "needs"
    return f"{kind} {noun} {verb} {declared.setting}; got none."


def _misplaced_setting_message(part: str, kind: str, setting: str) -> str:
    message = needed_with(part, setting)
    if message:
        return message
    noun = _noun(part)
    subject = f"a model without {noun}" if kind == "none" else f"{kind} {noun}"
    return f"{setting} does not apply to {subject}. Leave it out, or choose other {noun}."


def _arguments_for(kind: Any, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the `settings` that belong to `kind`, under the names that its constructor takes."""
    arguments = {}
    for declared in fields_of(kind):
        if declared.setting not in settings:
            continue
        value = settings[declared.setting]
        arguments[declared.field] = _components_from(value) if isinstance(declared, Members) else value
    return arguments


def part_from(part: str, settings: Mapping[str, Any]) -> Any:
    """One part of a model, from those of the `settings` that belong to it."""
    kinds = PARTS[part].kinds
    kind_name = settings.get(part, default_kind(part))
    check_choice(part, kind_name, list(kinds))
    kind = kinds[kind_name]
    accepted = {declared.setting: declared for declared in fields_of(kind)}
    for setting in needed_by(kind):
        if setting not in settings:
            raise InputError(_missing_setting_message(part, kind_name, accepted[setting]))
    for setting in FIELDS_OF_PART[part]:
        if setting in settings and setting not in accepted:
            raise InputError(_misplaced_setting_message(part, kind_name, setting))
    return kind(**_arguments_for(kind, settings))


def _components_from(record: Any) -> list[Component]:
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
    arguments = _arguments_for(Component, settings)
    arguments["effects"] = part_from("effects", settings)
    return Component(**arguments)


def table_from(name: str, settings: Mapping[str, Any]) -> Any:
    """The model's "history" or "variants", from their columns among the `settings`. None if there are none."""
    kind = TABLES[name].kind
    columns = _arguments_for(kind, settings)
    if not columns:
        return None
    for setting in needed_by(kind):
        if setting not in settings:
            raise InputError(f"the record of the {name} needs {setting}; got none.")
    return kind(**columns)


def model_from(settings: Mapping[str, Any]) -> Model:
    """The model that `settings` describe, such as a result's `attrs`. None stands for a setting that is left out.

    A key that belongs neither to a model nor to the rest of a result's record is refused, because the model would
    be another one without it.
    """
    given = with_kinds_chosen({name: value for name, value in settings.items() if value is not None})
    # With a history, the model itself checks that it has a size and a selection.
    required = needed_by(Model) if "history_generations" in given else REQUIRED
    for name in required:
        if name not in given and name not in supplied_by(given) and name not in other_spellings(given):
            raise InputError(f"a model needs {name}; got none.")
    # A file's name is only a label, so it is understood only beside the numbers that were read from the file.
    file_keys = [key_of(SETTINGS[name]) for name in TABLE_SETTINGS if name in given]
    check_understood(given, [*SETTINGS, *TERMS, *file_keys])
    numbers = {declared.field: given[name] for name, declared in PARAMETERS.items() if name in given}
    parts = {declared.field: part_from(name, given) for name, declared in PARTS.items()}
    tables = {rows.field: table_from(name, given) for name, rows in TABLES.items()}
    terms = {name: given[name] for name in TERMS if name in given}
    # A result has what its terms came to as well, unless it is a study.
    if terms and given.get("kind", "study") == "study":
        return check_genome(given, model_from_terms(**numbers, **parts, **tables, **terms))
    return check_genome(given, remembering(Model(**numbers, **parts, **tables), terms))
