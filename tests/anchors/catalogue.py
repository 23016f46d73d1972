"""Every anchor of this folder, and everything that needs one."""

import importlib
import inspect
import pkgutil

import fastpath
import tests.anchors
from reference.model.methods import METHODS


def _gathered():
    for _, name, _ in pkgutil.walk_packages(tests.anchors.__path__, "tests.anchors."):
        if name.split(".")[2] in ("theory", "exact", "simulation"):
            module = importlib.import_module(name)
            for _, expect in inspect.getmembers(module, inspect.isfunction):
                if expect.__module__ == module.__name__:
                    yield from getattr(expect, "anchors", [])


ANCHORS = list(_gathered())
# Each public function with each of its methods, or with None.
SUBJECTS = [(function, method) for function in fastpath.__all__ for method in METHODS.get(function, [None])]


def anchors_of(function, method):
    return [anchor for anchor in ANCHORS if anchor.function == function and anchor.method == method]
