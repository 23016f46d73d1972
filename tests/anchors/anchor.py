"""An anchor: one call of a public function, and what it must give."""

import dataclasses
import functools
import importlib
import inspect
import warnings
from collections.abc import Callable

import numpy as np

FASTPATH, REFERENCE, BOTH = ("fastpath",), ("reference",), ("fastpath", "reference")
# The chain and the averages over effects promise this, and the quadratures of `principles` are asked for 1e-10.
TOLERANCE = 1e-8
REFERENCE_DIGITS = 10

at = dict


def public(twin, function):
    return getattr(importlib.import_module(twin), function)


def fields(result):
    """The parts of a result by name, without its error estimate."""
    if dataclasses.is_dataclass(result):
        return {name: value for name, value in vars(result).items() if name != "error"}
    if isinstance(result, tuple):
        return dict(enumerate(result))
    return result if isinstance(result, dict) else {"result": result}


def assert_close(result, expected):
    found, wanted = fields(result), fields(expected)
    assert found.keys() == wanted.keys(), f"the fields are {list(found)}, and not {list(wanted)}"
    for name, truth in wanted.items():
        if isinstance(truth, str):
            assert found[name] == truth, f"{name} is {found[name]}, and not {truth}"
            continue
        value = np.asarray(found[name], float)
        assert value.shape == np.shape(truth), f"{name} has the shape {value.shape}, and not {np.shape(truth)}"
        # The entries of a distribution are promised on the scale of the largest.
        assert np.abs(value - truth).max() <= TOLERANCE * np.abs(truth).max(), f"{name} is {value}, and not {truth}"


@dataclasses.dataclass(eq=False)
class Anchor:
    function: str
    arguments: dict
    expect: Callable
    compare: Callable = assert_close
    twins: tuple = BOTH

    @property
    def method(self):
        parameter = inspect.signature(public("fastpath", self.function)).parameters.get("method")
        return parameter and self.arguments.get("method", parameter.default)

    @functools.cached_property
    def expected(self):
        return self.expect(**{name: value for name, value in self.arguments.items() if name != "method"})

    def result(self, twin):
        function = public(twin, self.function)
        precision = {"digits": REFERENCE_DIGITS} if "digits" in inspect.signature(function).parameters else {}
        with warnings.catch_warnings():
            # Some anchors stop a simulation early on purpose.
            warnings.filterwarnings("ignore", ".* stopped unfinished")
            return function(**self.arguments, **precision)

    def check(self, twin):
        self.compare(self.result(twin), self.expected)


def anchor(function, *points, twins=BOTH, compare=assert_close, **shared):
    """Ties `function` to the decorated one at each of `points`, to which the `shared` arguments are added."""

    def decorate(expect):
        new = [Anchor(function, shared | point, expect, compare, twins) for point in points or [{}]]
        expect.anchors = new + getattr(expect, "anchors", [])
        return expect

    return decorate
