"""Eight doubles as one value in a kernel, for the loops whose sums must stay in the processor's registers.

LLVM maps them to whatever vector instructions the processor has. Places count from the start of a C-contiguous array,
whatever its shape, and are not checked.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import intrinsic_for

WIDTH = 8
_IN_LLVM = ir.VectorType(ir.DoubleType(), WIDTH)


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__(name="EightDoubles")


_VECTOR = _Vector()
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, _IN_LLVM))


def aligned_zeros(*shape: int) -> Array:
    """An array that starts at a cache line, as a vector that lies across two lines takes twice as long to load."""
    spacious = np.zeros(math.prod(shape) + WIDTH)
    skipped = -(spacious.ctypes.data // spacious.itemsize) % WIDTH
    return spacious[skipped : skipped + math.prod(shape)].reshape(shape)


def _lanes(array: Array, place: int) -> Array:
    return array.reshape(-1)[place : place + WIDTH]


def _holds_doubles(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _IN_LLVM.as_pointer())


@intrinsic_for(lambda: np.zeros(WIDTH))
def zeros(_: Any) -> Any:
    return _VECTOR(), lambda *_: ir.Constant(_IN_LLVM, None)


@intrinsic_for(lambda array, place: _lanes(array, place).copy())
def load(_: Any, array: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments), align=8)

    return (_VECTOR(array, types.intp), generate) if _holds_doubles(array) else None


@intrinsic_for(lambda array, place, vector: np.copyto(_lanes(array, place), vector))
def store(_: Any, array: Any, place: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments), align=8)

    return (types.void(array, types.intp, _VECTOR), generate) if _holds_doubles(array) else None


@intrinsic_for(lambda total, factor, vector: total + factor * vector)
def add_multiple(_: Any, total: Any, factor: Any, vector: Any) -> Any:
    """total + factor·vector, where the factor is one number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = builder.insert_element(ir.Constant(_IN_LLVM, ir.Undefined), arguments[1], ir.IntType(32)(0))
        spread = builder.shuffle_vector(single, single, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))
        kind = ir.FunctionType(_IN_LLVM, [_IN_LLVM] * 3)
        name = f"llvm.fmuladd.v{WIDTH}f64"
        fused = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
        return builder.call(fused, [spread, arguments[2], arguments[0]])

    return _VECTOR(_VECTOR, types.float64, _VECTOR), generate


@intrinsic_for(lambda word: int(word).bit_count())
def count_ones(_: Any, word: Any) -> Any:
    """The set bits of a 64-bit word. The result is narrow, as that converts to a double in any vector instructions."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.trunc(builder.ctpop(arguments[0]), ir.IntType(32))

    return types.int32(types.uint64), generate
