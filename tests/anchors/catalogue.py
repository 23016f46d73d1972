"""Every anchor of this folder, and everything that needs one."""

import importlib
import inspect
import pkgutil

import fastpath
import tests.anchors
from reference.model.methods import METHODS


def _gathered():
    for _, name, _ in pkgutil.iter_modules(tests.anchors.__path__):
        if name != "catalogue" and not name.startswith("test_"):
            module = importlib.import_module(f"tests.anchors.{name}")
            for _, expect in inspect.getmembers(module, inspect.isfunction):
                if expect.__module__ == module.__name__:
                    yield from getattr(expect, "anchors", [])


ANCHORS = list(_gathered())
# Each public function with each of its methods, or with None.
SUBJECTS = [(function, method) for function in fastpath.__all__ for method in METHODS.get(function, [None])]


def anchors_of(function, method):
    return [anchor for anchor in ANCHORS if anchor.function == function and anchor.method == method]
