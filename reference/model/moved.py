"""Keeps the import paths of earlier releases working. Nothing in the project itself uses them."""

import functools
import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_THEORY = (
    *("absorption", "branching", "breeder", "fractional_linear", "frequency", "initial", "limit", "mean_absorption"),
    *("mutation", "offspring", "pattern", "segregating", "stationary", "sweep", "trait"),
)
_IN_BOTH_TWINS = {
    **{module: f"theory.{module}" for module in _THEORY},
    "chain": "exact.trait",
    "locus": "exact.locus",
    "spectrum": "exact.spectrum",
    "simulation": "simulation.trait",
    "stopping": "simulation.stopping",
    "locus_simulation": "simulation.locus",
    "galton_watson": "simulation.galton_watson",
}
# By released module, the one that has its contents now. A package takes its modules with it.
MODULES = {
    **{f"{twin}.{old}": f"{twin}.{new}" for twin in ("reference", "fastpath") for old, new in _IN_BOTH_TWINS.items()},
    "fastpath.pieces": "fastpath.simulation.split_runs",
    "polyadapt.names": "polyadapt.escaping",
    "polyadapt.reading": "polyadapt.inputs",
    "polyadapt.reading.results": "polyadapt.loading",
    "polyadapt.studies.parcels": "polyadapt.studies.archives",
    "polyadapt.targets": "polyadapt.safe_writing",
}
# By released name, the module that has it now.
NAMES = {
    **{f"polyadapt.settings.{name}": "polyadapt.titles" for name in ("SYMBOLS", "describe", "describe_table")},
    "polyadapt.settings.EFFECTS": "reference.model.effects",
    "polyadapt.settings.OFFSPRING": "reference.model.offspring",
}
# These paths are now packages, which pass on the names of the module that was there.
_STILL_THERE = ("reference.simulation", "fastpath.simulation")
_MOVED_PACKAGE = "polyadapt.reading"


def _present_path(path: str) -> str | None:
    if path in _STILL_THERE:
        return None
    package, _, module = path.rpartition(".")
    if path in MODULES or package != _MOVED_PACKAGE:
        return MODULES.get(path)
    present = f"{MODULES[package]}.{module}"
    return present if importlib.util.find_spec(present) else None


class _Redirection:
    """Imports a released path as the very module that replaced it, so that no code or state exists twice."""

    def find_spec(self, path: str, *_: object) -> ModuleSpec | None:
        if not _present_path(path):
            return None
        return ModuleSpec(path, self, is_package=path == _MOVED_PACKAGE)  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        path = placeholder.__name__
        if path == _MOVED_PACKAGE:
            # It stays a package of its own, or importing its modules would rebind the new package's attributes.
            vars(placeholder)["__getattr__"] = functools.partial(attribute, path)
        else:
            sys.modules[path] = importlib.import_module(_present_path(path) or "")


def keep_importable() -> None:
    sys.meta_path.insert(0, _Redirection())


def attribute(package: str, name: str) -> Any:
    """What `package.name` meant in an earlier release, for a module's `__getattr__`."""
    path = f"{package}.{name}"
    if path in NAMES:
        return getattr(importlib.import_module(NAMES[path]), name)
    if _present_path(path) or path in _STILL_THERE:
        return importlib.import_module(path)
    if package in _STILL_THERE and not name.startswith("_"):
        former = importlib.import_module(MODULES[package])
        if hasattr(former, name):
            return getattr(former, name)
    raise AttributeError(f"module {package!r} has no attribute {name!r}")
