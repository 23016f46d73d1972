"""Describes what users depend on in whichever release is imported. As a script, it prints that description."""

import dataclasses
import importlib
import inspect
import json

from typer.main import get_command

from polyadapt.analyses.methods import METHODS
from polyadapt.cli import app
from polyadapt.inputs.known_keys import STUDY_KEYS
from polyadapt.settings.names import KEYS, SETTINGS
from reference.model.population import PARTS

PACKAGES = ("polyadapt", "fastpath", "reference", "derivations", "polyadapt.figures", "reference.model")
PACKAGES += ("reference.oracle", "reference.series")
RESULT_TYPES = {
    "reference.model.exact": ("Trajectory", "Stationary", "Absorption", "Absorbed"),
    "reference.model.methods": ("Pattern",),
    "polyadapt.studies.running": ("Estimate",),
}


def parameters(public):
    """Each as "name" or "name=default", after a "*" if it is keyword-only. None where there is no signature."""
    if not (inspect.isfunction(public) or (inspect.isclass(public) and dataclasses.is_dataclass(public))):
        return None
    return [
        "*" * (one.kind is one.KEYWORD_ONLY) + one.name + ("" if one.default is one.empty else f"={one.default!r}")
        for one in inspect.signature(public).parameters.values()
        if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)
    ]


def names():
    """By import path: the module that defines it, and its parameters."""
    found = {}
    for package, listed in (dict.fromkeys(PACKAGES) | RESULT_TYPES).items():
        module = importlib.import_module(package)
        for name in listed or module.__all__:
            public = getattr(module, name)
            home = public.__module__ if inspect.isfunction(public) or inspect.isclass(public) else package
            found[f"{package}.{name}"] = [home, parameters(public)]
    return found


def flags():
    commands = get_command(app).commands
    return {
        name: [flag for one in command.params for flag in (*one.opts, *one.secondary_opts)]
        for name, command in commands.items()
    }


def flag_defaults():
    """Only numbers and words, as versions of typer differ in how they mark a flag without a default."""
    return {
        name: {one.opts[0]: one.default for one in command.params if type(one.default) in (int, float, str)}
        for name, command in get_command(app).commands.items()
    }


def settings():
    """The words of model files, study files and records."""
    words = {"model": KEYS, "study": STUDY_KEYS, "record": SETTINGS, "methods": METHODS}
    words |= {name: part.kinds for name, part in PARTS.items()}
    return {group: list(listed) for group, listed in words.items()}


def fingerprint():
    return names() | {"flags": flags(), "flag_defaults": flag_defaults(), "settings": settings()}


def as_text(described):
    """JSON with a line for each entry, so that a diff shows what changed."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in described.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    print(as_text(fingerprint()), end="")
