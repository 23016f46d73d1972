"""Uniform and normal numbers by the strip, in loops that vectorise.

The generator is xoshiro256++ (Blackman and Vigna 2021), with an independent state in each lane. The library's
logarithm and cosine would keep a loop scalar, so their series are summed here, to rounding.
"""

import math

import numpy as np
from numpy.typing import NDArray

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit, jit_borrowing, jit_lanes

LANES = 64
Words = NDArray[np.uint64]
State = Words

# These are the Taylor coefficients of artanh(t)/t, sin(x)/x and cos(x), in powers of the argument's square.
ARTANH_SERIES = np.array([1 / (2 * k + 1) for k in range(16)])
SINE_SERIES = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in range(12)])
COSINE_SERIES = np.array([(-1) ** k / math.factorial(2 * k) for k in range(12)])
# A double has 52 bits of mantissa, and above them its exponent plus 1023.
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023.0
_MANTISSA = np.uint64(2**_MANTISSA_BITS - 1)
_BITS_OF_ONE = np.float64(1).view(np.uint64)
_BITS_OF_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)


@jit
def seeded_state(generator: np.random.Generator) -> State:
    state = np.empty(4 * LANES, np.uint64)
    for i in range(len(state)):
        high = np.uint64(generator.random() * 2**32)
        low = np.uint64(generator.random() * 2**32)
        state[i] = (high << np.uint64(32)) | low
    return state


@jit_lanes
def polynomial(series: Array, terms: int, x: float) -> float:
    """The polynomial in x whose coefficients are the first `terms` of `series`. Their number must be even.

    The even and odd powers are summed separately, as the processor can work on both at once, which halves the time.
    """
    square = x * x
    even, odd = series[terms - 2], series[terms - 1]
    for k in range(terms - 4, -1, -2):
        even = even * square + series[k]
        odd = odd * square + series[k + 1]
    return even + x * odd


@jit_lanes
def _rotated(bits: np.uint64, places: int) -> np.uint64:
    return (bits << np.uint64(places)) | (bits >> np.uint64(64 - places))


@jit_borrowing
def _next_word(state: State, lane: int) -> np.uint64:
    a, b, c, d = state[lane], state[LANES + lane], state[2 * LANES + lane], state[3 * LANES + lane]
    bits = _rotated(a + d, 23) + a
    c ^= a
    d ^= b
    state[lane] = a ^ d
    state[LANES + lane] = b ^ c
    state[2 * LANES + lane] = c ^ (b << np.uint64(17))
    state[3 * LANES + lane] = _rotated(d, 45)
    return bits


@jit_lanes
def fill_uniform(state: State, out: Array, count: int) -> None:
    """Fill `out` with at least `count` uniform numbers strictly between 0 and 1.

    `out` must have room for `count` rounded up to a multiple of LANES.
    """
    for start in range(0, count, LANES):
        strip = out[start:]
        for lane in range(LANES):
            mantissa = _next_word(state, lane) >> np.uint64(64 - _MANTISSA_BITS)
            from_one_to_two = np.uint64(mantissa | _BITS_OF_ONE).view(np.float64)
            # Subtracting a little less than 1 keeps the result above 0.
            strip[lane] = from_one_to_two - (1 - 2.0**-53)


@jit_lanes
def fill_words(state: State, out: Words, count: int) -> None:
    """Like `fill_uniform`, for words of 64 fair bits."""
    for start in range(0, count, LANES):
        strip = out[start:]
        for lane in range(LANES):
            strip[lane] = _next_word(state, lane)


@jit_lanes
def logarithm(u: float) -> float:
    """ln u, from u = mantissa·2^exponent with a mantissa from √½ to √2, for which the series converges quickly."""
    shifted = np.float64(u).view(np.uint64) + (_BITS_OF_ONE - _BITS_OF_ROOT_HALF)
    exponent = np.int32(shifted >> np.uint64(_MANTISSA_BITS)) - _EXPONENT_BIAS
    mantissa = np.uint64((shifted & _MANTISSA) + _BITS_OF_ROOT_HALF).view(np.float64)
    t = (mantissa - 1) / (mantissa + 1)
    return exponent * math.log(2) + 2 * t * polynomial(ARTANH_SERIES, 10, t * t)


@jit_lanes
def fill_normal(state: State, out: Array, count: int) -> None:
    """Fill `out` with at least `count` standard normal numbers, by Box and Muller's method."""
    pairs = (count + 1) // 2
    fill_uniform(state, out, 2 * pairs)
    first, second = out[:pairs], out[pairs:]
    for i in range(pairs):
        first[i] = math.sqrt(-2 * logarithm(first[i]))
    for i in range(pairs):
        radius = first[i]
        # The series converge faster for half the angle, which is then doubled.
        half_angle = math.pi * (second[i] - 0.5)
        sine = half_angle * polynomial(SINE_SERIES, 12, half_angle * half_angle)
        cosine = polynomial(COSINE_SERIES, 12, half_angle * half_angle)
        first[i] = radius * 2 * sine * cosine
        second[i] = radius * (cosine - sine) * (cosine + sine)
