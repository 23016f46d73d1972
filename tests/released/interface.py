"""Describes the public interface of whichever release is imported. Run it as a script in a release's checkout."""

import dataclasses
import importlib
import inspect
import json

from typer.main import get_command

from polyadapt.cli import app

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
    return {name: [flag for one in command.params for flag in one.opts] for name, command in commands.items()}


if __name__ == "__main__":
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in (names() | {"flags": flags()}).items()]
    print("{\n" + ",\n".join(lines) + "\n}")
