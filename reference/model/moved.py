"""Keeps the import paths of earlier releases working. Nothing in the project itself uses them."""

import functools
import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_THEORY = (
    *("absorption", "branching", "breeder", "fractional_linear", "frequency", "initial", "limit", "mean_absorption"),
    *("mutation", "offspring", "pattern", "segregating", "stationary", "sweep", "trait"),
)
# By released module, the ones that have its contents now, with spaces between them.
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
_READERS_OF_BOTH_RELEASES = (
    "bare",
    "cautions",
    "header",
    "layout",
    "numerals",
    "row_names",
    "rows",
    "text",
    "workbook",
)
_LATER_READERS = ("bulk", "columns", "request", "selection", "table")
_IN_POLYADAPT = {
    "comparison": "analyses.compare",
    "escaping": "support.escaping",
    "files": "results.saving results.tidy",
    "fitted": "inputs.dfe",
    "fitted.catalogue": "inputs.dfe.stdpopsim",
    "fitted.scaled": "inputs.dfe.scaled",
    "generations": "settings.generations",
    "idle": "analyses.cautions",
    **{f"inputs.{module}": f"inputs.tables.{module}" for module in (*_READERS_OF_BOTH_RELEASES, *_LATER_READERS)},
    "inputs.keys": "inputs.known_keys",
    "inputs.parts": "inputs.model_parts",
    "inputs.results": "results.reading",
    "lineages": "analyses.lineages",
    "loading": "stored.load",
    "locus": "analyses.absorption analyses.locus_settings",
    "methods": "analyses.methods",
    **{f"methods.{module}": f"analyses.methods.{module}" for module in ("interface", "predicted", "simulated")},
    "names": "support.escaping",
    "notebooks": "display.notebooks",
    "pace": "display.pace",
    "plots": "display.plots",
    "prediction": "analyses.predict analyses.cautions",
    "price_plot": "display.assumption_plot",
    "prices": "analyses.assumptions.pricing",
    "reading": "inputs",
    **{f"reading.{module}": f"inputs.tables.{module}" for module in _READERS_OF_BOTH_RELEASES},
    "reading.effects": "inputs.effects",
    "reading.results": "stored.load",
    "records": "settings.record_keys",
    "repeating": "stored.repeat stored.model_of",
    "results": "results.record results.datasets",
    "safe_writing": "support.safe_writing",
    "settings": "settings.names settings.conversion display.titles",
    "shortfall": "analyses.shortfall",
    "simulation": "analyses.simulate analyses.simulate_until_mean",
    "startup": "support.startup",
    "studies.archives": "results.archives",
    "studies.parcels": "results.archives",
    "studies.plots": "display.study_plots",
    "studies.statuses": "results.statuses",
    "style": "display.style",
    "summaries": "analyses.stationary analyses.spectrum analyses.pattern",
    "targets": "support.safe_writing",
    "titles": "display.titles",
    "versions": "analyses.assumptions.simpler_models",
}


def _within(package: str, moves: dict[str, str]) -> dict[str, list[str]]:
    return {f"{package}.{old}": [f"{package}.{home}" for home in homes.split()] for old, homes in moves.items()}


MODULES = (
    _within("reference", _IN_BOTH_TWINS)
    | _within("fastpath", _IN_BOTH_TWINS | {"pieces": "simulation.split_runs"})
    | _within("polyadapt", _IN_POLYADAPT)
    | {"polyadapt.tabulating": ["fastpath.tabulating"]}
)
# By released name, the module that has it now, where that is not among the homes of its old module.
NAMES = {
    "polyadapt.settings.EFFECTS": "reference.model.effects",
    "polyadapt.settings.OFFSPRING": "reference.model.offspring",
}
# These modules have become packages, whose `__getattr__` passes on what the module had.
_NOW_PACKAGES = ("reference.simulation", "fastpath.simulation", "polyadapt.results", "polyadapt.settings")
_FORMER_PACKAGES = ("polyadapt.fitted", "polyadapt.methods", "polyadapt.reading")


class _Redirection:
    """Imports a released path without running any module's code twice."""

    def find_spec(self, path: str, *_: object) -> ModuleSpec | None:
        if path not in MODULES or path in _NOW_PACKAGES:
            return None
        return ModuleSpec(path, self, is_package=path in _FORMER_PACKAGES)  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, stand_in: ModuleType) -> None:
        path = stand_in.__name__
        # A package needs a stand-in too, or importing its old modules would rebind the new package's attributes.
        if len(MODULES[path]) > 1 or path in _FORMER_PACKAGES:
            vars(stand_in)["__getattr__"] = functools.partial(attribute, path)
        else:
            sys.modules[path] = importlib.import_module(MODULES[path][0])


def keep_importable() -> None:
    sys.meta_path.insert(0, _Redirection())


def _names_in(homes: list[str]) -> dict[str, Any]:
    modules = [importlib.import_module(home) for home in homes]
    return {name: value for module in modules for name, value in vars(module).items() if not name.startswith("_")}


def attribute(module: str, name: str) -> Any:
    """What `module.name` meant in an earlier release, for the module's `__getattr__`."""
    path = f"{module}.{name}"
    if path in NAMES:
        return getattr(importlib.import_module(NAMES[path]), name)
    if path in MODULES:
        return importlib.import_module(path)
    if module in MODULES and name == "__all__":
        return list(_names_in(MODULES[module]))
    if not name.startswith("_"):
        # The homes are imported one at a time, as a later one may be slow to load.
        for home in MODULES.get(module, []):
            if name in (names := _names_in([home])):
                return names[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")
