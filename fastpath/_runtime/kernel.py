"""A function that numba compiles in one of two forms: for calls from Python, or for calls from other kernels."""

import functools
import types
from collections.abc import Callable
from typing import Any

import numba

from fastpath._runtime.cache import add_cache, digest_of_source


def _if_known(**options: bool) -> dict[str, bool]:
    """Those of these private options that numba still has. Kernels are right without them."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


class Kernel:
    """Most kernels are only ever called by others, and so need no code to unpack Python's objects. Making that code
    would take longer than compiling the kernel itself."""

    def __init__(
        self, function: Callable[..., Any], options: dict[str, Any], *, borrows: bool, by_constant: bool
    ) -> None:
        """With `by_constant` it is compiled anew for each integer constant that other kernels pass to it."""
        functools.update_wrapper(self, function)
        self.py_func = function
        self._by_constant = by_constant
        digest_of_source(function.__code__.co_filename)
        self._options = options | {"nogil": True, "error_model": "numpy"} | _if_known(no_cfunc_wrapper=True)
        if borrows:
            self._options |= _if_known(_nrt=False)

    def _dispatcher(self, form: str, options: dict[str, bool]) -> Any:
        original = self.py_func
        function = types.FunctionType(original.__code__, original.__globals__, argdefs=original.__defaults__)
        # numba names the files of its cache by __qualname__.
        function.__qualname__ = f"{original.__qualname__}_{form}"
        dispatcher = numba.njit(**self._options, **options)(function)
        # numba would search all installed packages for its extensions, which no kernel uses.
        dispatcher._compilation_chain_init_hook = lambda: None
        add_cache(dispatcher)
        return dispatcher

    @functools.cached_property
    def for_python(self) -> Any:
        return self._dispatcher("outer", {})

    @functools.cached_property
    def for_kernels(self) -> Any:
        dispatcher = self._dispatcher("inner", _if_known(no_cpython_wrapper=True))
        if self._by_constant:
            return dispatcher
        template_for = dispatcher.get_call_template

        def for_plain_types(arguments: Any, keywords: Any) -> Any:
            """numba would compile the kernel anew for each integer constant, even the 0 that a counter starts at."""
            return template_for(tuple(map(numba.types.unliteral, arguments)), keywords)

        dispatcher.get_call_template = for_plain_types
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        """numba asks for this where another kernel names this one."""
        return numba.typeof(self.for_kernels)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.for_python(*arguments, **keywords)
