"""The parts of a model that a user's settings name a file for, or list in one."""

import os
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from polyadapt.inputs.known_keys import check_known
from polyadapt.inputs.tables.text import STANDARD_INPUT
from polyadapt.settings.conversion import component_from, part_settings
from polyadapt.settings.names import COMPONENT_KEYS, FILE_OPTIONS, KEYS, options_of
from reference.model import Component, InputError, Mixture

_ALLOWED_BESIDE_A_FILE = ("effects_file", "weight", "negative_share", "dominance", *FILE_OPTIONS)
_FILES = ("effects_file", "history", "variants_file")


def read_table(key: str, path: str | Path, settings: Mapping[str, Any]) -> Any:
    """The effects, the history or the variants in a file, read with those of the `settings` that say how."""
    from polyadapt.inputs.effects import read_effects
    from polyadapt.inputs.history import read_history
    from polyadapt.inputs.variants import read_variants

    readers: dict[str, Any] = {"effects_file": read_effects, "history": read_history, "variants_file": read_variants}
    options = {name: settings[name] for name in options_of(key) if name in settings}
    return readers[key](path, **options)


def beside(folder: Path, name: str | Path) -> Path:
    """Where to find a file that another in this folder names."""
    if name == STANDARD_INPUT and not (folder / name).exists():
        return Path(name)
    return folder / os.path.expanduser(name)


def check_options_apply(settings: Mapping[str, Any], spelled: Any = str) -> None:
    for name, option in FILE_OPTIONS.items():
        if name in settings and not settings.keys() & option.of_files:
            needed = " or ".join(map(spelled, option.of_files))
            raise InputError(f"{spelled(name)} applies only with {needed}. Leave it out.")
    files = [key for key in _FILES if str(settings.get(key)) == STANDARD_INPUT]
    if len(files) > 1:
        raise InputError(f"standard input can be read once; got it for {' and '.join(map(spelled, files))}.")


def with_effects_read(settings: Mapping[str, Any], spelled: Any = str) -> dict[str, Any]:
    """The settings, with the rows of any `effects_file`. Refusals show keys as `spelled`."""
    if "effects_file" not in settings:
        return dict(settings)
    describing_effects = [key for key in COMPONENT_KEYS if key not in _ALLOWED_BESIDE_A_FILE]
    for key in ("effects", *describing_effects, "mixture"):
        # The setting effects = "table" agrees with a file.
        if key in settings and settings[key] != "table":
            raise InputError(
                f"{spelled(key)} cannot go with {spelled('effects_file')}, which has all the effects. Leave one out."
            )
    table = read_table("effects_file", settings["effects_file"], settings)
    return {**settings, **part_settings("effects", table)}


def _component(entry: Mapping[str, Any], folder: Path) -> Component:
    for key, value in entry.items():
        if key in KEYS and key not in COMPONENT_KEYS:
            raise InputError(f"{key} belongs to the model. Move it above the first line [[model.mixture]].")
        check_known("key", key, COMPONENT_KEYS)
        if key == "effects_file" and not isinstance(value, str | Path):
            raise InputError(f"effects_file must be a file's name in quotes; got {reprlib.repr(value)}.")
    check_options_apply(entry)
    settings = dict(entry)
    if "effects_file" in settings:
        settings["effects_file"] = beside(folder, settings["effects_file"])
    return component_from(with_effects_read(settings))


def mixture_text(listed: Any, folder: Path) -> str:
    """The record of a mixture that a file lists. Its files of effects are read, from beside that file."""
    if isinstance(listed, str):  # A stored study has the record already.
        return listed
    if not isinstance(listed, list | tuple) or not all(isinstance(entry, Mapping) for entry in listed):
        raise InputError(
            f"mixture must be sections that each begin with [[model.mixture]]; got {reprlib.repr(listed)}."
        )
    components = []
    for number, entry in enumerate(listed, start=1):
        try:
            components.append(_component(entry, folder))
        except InputError as error:
            raise InputError(f"in component {number} of the mixture, {error}") from None
    return part_settings("effects", Mixture(tuple(components)))["mixture"]
