"""Compiling kernels with numba, with a disk cache that is renewed whenever the source of any kernel changes."""

import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import intrinsic

from fastpath._runtime.cache import add_cache
from fastpath._runtime.interpreted import interpreted

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def _kernels_digest() -> str:
    sources = [path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))]
    with_kernels = [source for source in sources if b"@jit" in source or b"@intrinsic" in source]
    return hashlib.sha256(b"".join(with_kernels)).hexdigest()[:10]


def _compile(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return interpreted(function)
    # numba notices edits only to a kernel's own file, though it inlines kernels from other files. It names cache files
    # by __qualname__, so adding a digest of all kernels' sources to that name keeps stale code from being loaded.
    function.__qualname__ += f"_{_kernels_digest()}"
    options |= {"nogil": True, "error_model": "numpy"}
    kernel: Any = numba.njit(**options)(function)
    add_cache(kernel)
    return kernel


def _without_reference_counts() -> dict[str, bool]:
    """The option is private, and numba refuses one that it does not know. Kernels are right without it, but slower."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}


def intrinsic_for(in_python: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Make an instruction of LLVM usable in kernels. With NUMBA_DISABLE_JIT=1, `in_python` takes its place."""
    return lambda generator: in_python if numba.config.DISABLE_JIT else intrinsic(generator)


def jit(function: Function) -> Function:
    return _compile(function)


def jit_lanes(function: Function) -> Function:
    """Compile a branch-free loop that LLVM should vectorise, or a helper of one. Multiplies and adds may be fused."""
    return _compile(function, fastmath={"contract"}, forceinline=True)


def jit_borrowing(function: Function) -> Function:
    """Compile a kernel that neither makes nor returns arrays, without the reference counts that slow down each call."""
    return _compile(function, forceinline=True, **_without_reference_counts())


def jit_sums(function: Function) -> Function:
    """Compile a sum or a maximum of finite numbers whose terms may be taken in any order, so that it vectorises."""
    return _compile(function, fastmath=True)
