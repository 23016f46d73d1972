"""Reading a model from a TOML file, whose keys are those of a study's [model]."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from polyadapt.inputs.known_keys import STUDY_KEYS, check_known, usual_word
from polyadapt.inputs.model_parts import beside, check_options_apply, mixture_text, read_table, with_effects_read
from polyadapt.inputs.tables.text import naming
from polyadapt.inputs.toml import read_toml
from polyadapt.settings.conversion import given_settings, model_from, table_settings, with_kinds_chosen
from polyadapt.settings.names import (
    FIELDS_OF_PART,
    FILE_OPTIONS,
    KEYS,
    REQUIRED,
    SETTINGS,
    default_kind,
    key_of,
    settings_taken,
    supplied_by,
)
from polyadapt.settings.terms import check_one_spelling, other_spellings
from reference.model import InputError, Model
from reference.model.errors import warn
from reference.model.parameters import Column, Members, Rows
from reference.model.population import FROM_HISTORY, PARTS, TABLES


def _model_section(given: dict[str, Any]) -> Mapping[str, Any]:
    """A file with nothing but a model may leave out the line [model]."""
    if "model" not in given:
        return given
    if not isinstance(given["model"], Mapping):
        raise InputError(f"model must be one section, [model]; got a {type(given['model']).__name__}.")
    for key in given:
        if usual_word(key) in KEYS:
            raise InputError(f"{key} belongs to the model. Move it below the line [model].")
        check_known("key", key, STUDY_KEYS)
    return given["model"]


def _kinds_chosen_by(written: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides, with the kinds of parts that they imply."""
    kinds = {}
    if "selection" in overrides and "diminishing_returns" not in written:
        kinds["fitness"] = default_kind("fitness")
    kinds |= with_kinds_chosen(overrides)
    if "effects_file" in overrides:
        kinds["effects"] = "table"
    return kinds


def _not_overridden(written: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """An override that chooses another kind of a part drops the file's settings that this kind does not take."""
    replaced = set(overrides) | other_spellings(overrides)
    kinds = _kinds_chosen_by(written, overrides)
    for part, declared in PARTS.items():
        kind = kinds.get(part)
        if isinstance(kind, str) and kind in declared.kinds:
            keys_of_part = {part, *declared.chosen_by, *map(key_of, FIELDS_OF_PART[part].values())}
            replaced |= keys_of_part - set(settings_taken(part, kind))
    # The options for reading a file go with it, unless another file that stays is read with them too.
    for name, option in FILE_OPTIONS.items():
        files = written.keys() & option.of_files
        if files and files <= replaced:
            if name in written and name not in overrides and files & overrides.keys():
                warn(f"{name} is not used, as the file that it was given for is replaced.")
            replaced.add(name)
    replaced |= set(supplied_by(kinds))
    return {key: value for key, value in written.items() if key not in replaced}


def _with_overrides(settings: dict[str, Any], overrides: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    defaults = {}
    if "history" in overrides:
        for key in FROM_HISTORY:
            if key in settings:
                defaults[key] = settings.pop(key)
    return settings | dict(overrides), defaults


def read_settings(path: str | Path, overrides: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The file's settings with the `overrides` applied, and apart from them those that an overriding history may set.

    The second are defaults for `model_with_files`. A file that the model file names is looked for beside it.
    """
    with naming(path):
        given = read_toml(path, "a model file", 'Its lines look like theta = 0.5 and effects = "equal".')
        written = _model_section(given)
        for key in written:
            if key in STUDY_KEYS:
                raise InputError(f"{key} does not belong to a model. Leave it out.")
            check_known("key of a model,", key, list(KEYS))
        settings = _not_overridden(written, overrides)
        for key, value in settings.items():
            if isinstance(KEYS[key], Members):
                settings[key] = mixture_text(value, Path(path).parent)
            elif isinstance(value, list | Mapping) and key != "where":
                raise InputError(f"{key} must have one value; got a list or a range. For several, run a study.")
            if isinstance(KEYS[key], Column | Rows):
                if not isinstance(value, str):
                    raise InputError(f"{key} must be a file's name in quotes; got {value!r}.")
                settings[key] = beside(Path(path).parent, value)
    if "model" in given:
        unused = [key for key in given if key not in ("model", "name")]
        if unused:
            warn(f"only the [model] of {str(path)!r} is used, and not its {', '.join(unused)}.")
    return _with_overrides(settings, overrides)


def settings_with(model: Model, overrides: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """As `read_settings`, for the model of a stored result."""
    settings = given_settings(model)
    replaced = {*overrides, *other_spellings(overrides)}
    if "effects_file" in overrides:
        del settings["effects"]
    kept = {}
    for name, value in settings.items():
        declared = SETTINGS.get(name)
        # A table's columns go when a file or another kind takes their place.
        if not (isinstance(declared, Column) and declared.file_setting in replaced):
            kept[name] = value
    if overrides.get("effects", "table") != "table":
        kept = {name: value for name, value in kept.items() if not name.startswith("table_")}
    return _with_overrides(_not_overridden(kept, overrides), overrides)


def model_with_files(
    settings: Mapping[str, Any], defaults: Mapping[str, Any], spelled: Callable[[str], str] = str
) -> Model:
    """The model of a user's settings, with its files read. Refusals show keys as `spelled`.

    The `defaults` fill in what neither the settings nor their history have.
    """
    check_options_apply(settings, spelled)
    check_one_spelling(settings, spelled)
    complete = {"effects": "mixture"} if "mixture" in settings else {}
    complete |= with_effects_read(with_kinds_chosen(settings), spelled)
    for rows in TABLES.values():
        key = rows.file_setting
        if key in settings:
            complete |= table_settings(read_table(key, settings[key], settings))
    complete = {name: value for name, value in complete.items() if name not in FILE_OPTIONS}
    supplied = [*supplied_by(complete), *other_spellings(complete)]
    complete = {key: value for key, value in defaults.items() if key not in supplied} | complete
    missing = [spelled(key) for key in REQUIRED if key not in complete and key not in supplied]
    if missing:
        from_command_line = spelled is not str
        where = ", as a flag or in the file that --model names" if from_command_line else "; got none"
        raise InputError(f"a model needs {' and '.join(missing)}{where}.")
    return model_from(complete)


def read_model(path: str | Path, **overrides: Any) -> Model:
    """The model in a TOML file, as `--model` reads it.

    Parameters
    ----------
    path : str or Path
        A file with the keys of a study's [model], each with one value. The files that it names are found
        beside it.
    overrides : keywords
        Values that take the place of the file's, under the same keys.

    Returns
    -------
    Model

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from polyadapt import read_model
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "flies.toml")
    >>> _ = file.write_text("population_size = 5000\\nploidy = 2\\nselection = 0.1\\ntheta = 0.5")
    >>> model = read_model(file, theta=2)
    >>> model.gene_copies, model.theta
    (10000, 2.0)
    >>> folder.cleanup()
    """
    for key in overrides:
        check_known("key of a model,", key, list(KEYS))
    given = {key: value for key, value in overrides.items() if value is not None}
    settings, defaults = read_settings(path, given)
    with naming(path):
        return model_with_files(settings, defaults)
