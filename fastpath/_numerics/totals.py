"""A sum that vectorises, for kernels."""

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit_sums


@jit_sums
def total(values: Array) -> float:
    result = 0.0
    for one in range(len(values)):
        result += values[one]
    return result
