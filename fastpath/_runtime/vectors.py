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
    count = math.prod(shape)
    padded = np.zeros(count + WIDTH)
    address = padded.ctypes.data // padded.itemsize  # in doubles
    skipped = -address % WIDTH
    return padded[skipped : skipped + count].reshape(shape)


def _lanes(array: Array, place: int) -> Array:
    return array.reshape(-1)[place : place + WIDTH]


def _holds_doubles(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of the vector that the first two arguments, an array and a place, stand for."""
    array, place = arguments[:2]
    data = context.make_array(signature.args[0])(context, builder, array).data
    return builder.bitcast(builder.gep(data, [place]), _IN_LLVM.as_pointer())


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
        _array, _place, stored = arguments
        builder.store(stored, _pointer(context, builder, signature, arguments), align=8)

    return (types.void(array, types.intp, _VECTOR), generate) if _holds_doubles(array) else None


@intrinsic_for(lambda total, factor, vector: total + factor * vector)
def add_multiple(_: Any, total: Any, factor: Any, vector: Any) -> Any:
    """total + factor·vector, where the factor is one number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addend, multiplier, lanes = arguments
        in_first_lane = builder.insert_element(ir.Constant(_IN_LLVM, ir.Undefined), multiplier, ir.IntType(32)(0))
        zero_indexes = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
        in_every_lane = builder.shuffle_vector(in_first_lane, in_first_lane, zero_indexes)
        kind = ir.FunctionType(_IN_LLVM, [_IN_LLVM] * 3)
        name = f"llvm.fmuladd.v{WIDTH}f64"
        fused = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
        return builder.call(fused, [in_every_lane, lanes, addend])

    return _VECTOR(_VECTOR, types.float64, _VECTOR), generate
