"""The parts of a model that a user's settings name a file for, or list in one."""

import os
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from polyadapt.inputs.keys import check_known
from polyadapt.settings import COMPONENT_KEYS, FILE_OPTIONS, KEYS, component_from, part_settings
from reference.model import InputError, Mixture


def read_table(key: str, path: str | Path, settings: Mapping[str, Any]) -> Any:
    """The history or the variants in a file, read with those of the `settings` that say how."""
    from polyadapt.inputs.history import read_history
    from polyadapt.inputs.variants import read_variants

    reader: Any = {"history": read_history, "variants_file": read_variants}[key]
    return reader(path, **{name: settings[name] for name in options_of(key) if name in settings})


def options_of(key: str) -> list[str]:
    return [name for name, option in FILE_OPTIONS.items() if option.of_file == key]


def check_options_apply(settings: Mapping[str, Any]) -> None:
    for name, option in FILE_OPTIONS.items():
        if name in settings and option.of_file not in settings:
            raise InputError(f"{name} applies only with a Demes model as the {option.of_file}. Leave it out.")


def with_effects_read(settings: Mapping[str, Any], spelled: Any = str) -> dict[str, Any]:
    """The settings, with the rows of any `effects_file`. Refusals show keys as `spelled`."""
    if "effects_file" not in settings:
        return dict(settings)
    from polyadapt.inputs.effects import read_effects

    for key in ("effects", *(name for name in COMPONENT_KEYS if name not in _OWN), "mixture"):
        if key != "effects_file" and settings.get(key, "table") != "table":
            raise InputError(
                f"{spelled(key)} cannot go with {spelled('effects_file')}, which has all the effects. Leave one out."
            )
    return {**settings, **part_settings("effects", read_effects(settings["effects_file"]))}


_OWN = ("weight", "negative_share", "dominance")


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
            for key, value in entry.items():
                if key in KEYS and key not in COMPONENT_KEYS:
                    raise InputError(f"{key} belongs to the model. Move it above the first line [[model.mixture]].")
                check_known("key", key, COMPONENT_KEYS)
                if key == "effects_file" and not isinstance(value, str | Path):
                    raise InputError(f"effects_file must be a file's name in quotes; got {reprlib.repr(value)}.")
            beside = (
                {"effects_file": folder / os.path.expanduser(entry["effects_file"])} if "effects_file" in entry else {}
            )
            components.append(component_from(with_effects_read({**entry, **beside})))
        except InputError as error:
            raise InputError(f"in component {number} of the mixture, {error}") from None
    return part_settings("effects", Mixture(tuple(components)))["mixture"]
