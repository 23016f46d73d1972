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
_ONE, _ROOT_HALF = np.float64(1).view(np.uint64), np.float64(math.sqrt(0.5)).view(np.uint64)
_MANTISSA = np.uint64(2**52 - 1)


@jit
def seeded_state(generator: np.random.Generator) -> State:
    state = np.empty(4 * LANES, np.uint64)
    for i in range(len(state)):
        state[i] = np.uint64(generator.random() * 2**32) << np.uint64(32) | np.uint64(generator.random() * 2**32)
    return state


@jit_lanes
def polynomial(series: Array, terms: int, x: float) -> float:
    """The polynomial in x whose coefficients are the first `terms` of `series`. Their number must be even.

    The even and odd powers are summed separately, as the processor can work on both at once, which halves the time.
    """
    square, even, odd = x * x, series[terms - 2], series[terms - 1]
    for k in range(terms - 4, -1, -2):
        even, odd = even * square + series[k], odd * square + series[k + 1]
    return even + x * odd


@jit_lanes
def _rotated(bits: np.uint64, places: int) -> np.uint64:
    return bits << np.uint64(places) | bits >> np.uint64(64 - places)


@jit_borrowing
def _next_word(state: State, lane: int) -> np.uint64:
    a, b, c, d = state[lane], state[LANES + lane], state[2 * LANES + lane], state[3 * LANES + lane]
    bits = _rotated(a + d, 23) + a
    c, d = c ^ a, d ^ b
    state[lane], state[LANES + lane] = a ^ d, b ^ c
    state[2 * LANES + lane], state[3 * LANES + lane] = c ^ b << np.uint64(17), _rotated(d, 45)
    return bits


@jit_lanes
def fill_uniform(state: State, out: Array, count: int) -> None:
    """Fill `out` with at least `count` uniform numbers strictly between 0 and 1.

    `out` must have room for `count` rounded up to a multiple of LANES.
    """
    for start in range(0, count, LANES):
        strip = out[start:]
        for lane in range(LANES):
            strip[lane] = np.uint64(_next_word(state, lane) >> np.uint64(12) | _ONE).view(np.float64) - (1 - 2.0**-53)


@jit_lanes
def fill_words(state: State, out: Words, count: int) -> None:
    """Like `fill_uniform`, for words of 64 fair bits."""
    for start in range(0, count, LANES):
        strip = out[start:]
        for lane in range(LANES):
            strip[lane] = _next_word(state, lane)


@jit_lanes
def _logarithm(u: float) -> float:
    shifted = np.float64(u).view(np.uint64) + (_ONE - _ROOT_HALF)
    exponent = np.int32(shifted >> np.uint64(52)) - 1023.0
    mantissa = np.uint64((shifted & _MANTISSA) + _ROOT_HALF).view(np.float64)  # from √½ to √2
    t = (mantissa - 1) / (mantissa + 1)
    return exponent * math.log(2) + 2 * t * polynomial(ARTANH_SERIES, 10, t * t)


@jit_lanes
def fill_exponential(state: State, out: Array) -> None:
    """Fill `out`, whose length is a multiple of LANES, with exponential numbers of mean 1."""
    fill_uniform(state, out, len(out))
    for i in range(len(out)):
        out[i] = -_logarithm(out[i])


@jit_lanes
def fill_normal(state: State, out: Array, count: int) -> None:
    """Fill `out` with at least `count` standard normal numbers, by Box and Muller's method."""
    pairs = (count + 1) // 2
    fill_uniform(state, out, 2 * pairs)
    first, second = out[:pairs], out[pairs:]
    for i in range(pairs):
        first[i] = math.sqrt(-2 * _logarithm(first[i]))
    for i in range(pairs):
        radius, half_angle = first[i], math.pi * (second[i] - 0.5)
        sine = half_angle * polynomial(SINE_SERIES, 12, half_angle * half_angle)
        cosine = polynomial(COSINE_SERIES, 12, half_angle * half_angle)
        first[i], second[i] = radius * 2 * sine * cosine, radius * (cosine - sine) * (cosine + sine)
