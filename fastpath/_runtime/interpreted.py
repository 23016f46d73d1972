"""Runs a kernel as plain Python, for NUMBA_DISABLE_JIT=1, so that a debugger can step through it.

Kernels rely on the processor's arithmetic, in which integers wrap around and 1/0, e^1000 and ln 0 are infinite. Python
raises in those cases, and numpy does not, so the kernel's floats are made numpy's.
"""

import functools
import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np


def _never_raising(name: str) -> Callable[[float], np.float64]:
    def function(x: float) -> np.float64:
        try:
            return np.float64(getattr(math, name)(x))
        except (OverflowError, ValueError):
            return getattr(np, name)(np.float64(x))

    return function


_NEVER_RAISING = {name: _never_raising(name) for name in ("exp", "expm1", "log", "log1p", "sqrt")}
_MATH = SimpleNamespace(**(vars(math) | _NEVER_RAISING))


def _in_numpy(value: Any) -> Any:
    if type(value) is float:
        return np.float64(value)
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return type(value)(*map(_in_numpy, value))
    return value


def interpreted(function: Callable[..., Any]) -> Any:
    if function.__globals__.get("math") is math:
        function.__globals__["math"] = _MATH

    @functools.wraps(function)
    def kernel(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(_in_numpy, arguments))

    return kernel
