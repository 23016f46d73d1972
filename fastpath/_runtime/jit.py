"""Compiling kernels with numba, each at its first call."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from fastpath._runtime.interpreted import interpreted
from fastpath._runtime.kernel import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, *, borrows: bool = False, by_constant: bool = False, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return interpreted(function)
    return cast(Function, Kernel(function, options, borrows=borrows, by_constant=by_constant))


def intrinsic_for(in_python: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Make an instruction of LLVM usable in kernels. With NUMBA_DISABLE_JIT=1, `in_python` takes its place."""
    return lambda generator: in_python if numba.config.DISABLE_JIT else intrinsic(generator)


def jit(function: Function) -> Function:
    return _compile(function)


def jit_lanes(function: Function) -> Function:
    """Compile a branch-free loop that LLVM should vectorise, or a helper of one. Multiplies and adds may be fused."""
    # An inner loop is unrolled only if its length is a constant, and the outer one vectorises only then.
    return _compile(function, by_constant=True, fastmath={"contract"}, forceinline=True)


def jit_borrowing(function: Function) -> Function:
    """Compile a kernel that neither makes nor returns arrays, without the reference counts that slow down each call."""
    return _compile(function, borrows=True, forceinline=True)


def jit_sums(function: Function) -> Function:
    """Compile a sum or a maximum of finite numbers whose terms may be taken in any order, so that it vectorises."""
    return _compile(function, fastmath=True)


def compile_for_kernels(kernel: Callable[..., Any], *examples: Any) -> None:
    """Compile it as other kernels call it, for arguments of the same types as these, without running it."""
    cast(Kernel, kernel).for_kernels.compile(tuple(map(numba.typeof, examples)))
