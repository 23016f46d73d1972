"""Kernels for e^a·E1(a), the moments (4.1), and their integrals (D.3), (D.4) over time."""

import math

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit

SCALED_EXP1, MEAN, VARIANCE, SECOND_MOMENT = range(4)

# E1(a) = −γ − ln a + a·Σ EXP1_SERIES[k]·a^k, used up to _SERIES_LIMIT.
EXP1_SERIES = tuple((-1) ** k / ((k + 1) * math.factorial(k + 1)) for k in range(20))
_SERIES_LIMIT = 1.25
# Below this ln a, e^a·E1(a) is −γ − ln a to rounding.
_SATURATED = -45.0
# Below this ln a, a·ln a is 0 in double precision.
_UNDERFLOW = -800
# Over a narrower range of ln a the closed forms would cancel, and three Gauss nodes are exact to rounding.
_NARROW = 0.02
_GAUSS_NODE = math.sqrt(0.6) / 2


@jit
def _fraction_tail(a: float) -> float:
    """4/(a + 5 − 9/(a + 7 − ...)), the tail of E1's continued fraction after two levels."""
    if a > 1e9:
        return 4 / (a + 5)
    # The fraction is evaluated from its deepest level up, with numerator and denominator apart, to divide only once.
    depth = int(4.5 + 75 / a + 14 / math.sqrt(a))
    numerator, denominator = 0.0, 1.0
    for level in range(depth, 1, -1):
        numerator, denominator = level * level * denominator, (a + 2 * level + 1) * denominator - numerator
    return numerator / denominator


@jit
def moment(kind: int, a: float) -> float:
    if a <= _SERIES_LIMIT:
        series = 0.0
        for k in range(len(EXP1_SERIES) - 1, -1, -1):
            series = series * a + EXP1_SERIES[k]
        scaled = math.exp(a) * (a * series - np.euler_gamma - math.log(a))
        if kind == MEAN:
            return 1 - a * scaled
        if kind == VARIANCE:
            return a * ((1 + a) * scaled - 1)
        if kind == SECOND_MOMENT:
            return 1 + a - a * (2 + a) * scaled
        return scaled
    # Each moment is a product of the fraction's tails, so nothing cancels however large a is.
    second_tail = _fraction_tail(a)
    first_tail = 1 / (a + 3 - second_tail)
    scaled = 1 / (a + 1 - first_tail)
    if kind == MEAN:
        return (1 - first_tail) * scaled
    if kind == VARIANCE:
        return a * first_tail * scaled
    if kind == SECOND_MOMENT:
        return (2 - second_tail) * first_tail * scaled
    return scaled


@jit
def moment_at_log(kind: int, log_a: float) -> float:
    """`moment` as a function of ln a, for an a so small that it may underflow."""
    if log_a > _SATURATED:
        return moment(kind, math.exp(log_a))
    if kind == SCALED_EXP1:
        return -np.euler_gamma - log_a
    if kind == VARIANCE:
        return math.exp(log_a + math.log(-np.euler_gamma - log_a - 1)) if log_a > _UNDERFLOW else 0.0
    return 1.0


@jit
def _antiderivative(kind: int, large: bool, log_a: float) -> float:
    """An antiderivative of γ1 or γ with respect to −ln a.

    For γ there are two, which differ by a constant. `large` says whether the integral starts at an a above 1, and picks
    the one that is small there, so that the difference of two values does not cancel.
    """
    if kind == MEAN:
        return moment_at_log(SCALED_EXP1, log_a)
    if large:
        return moment_at_log(MEAN, log_a)
    return -math.exp(log_a) * moment_at_log(SCALED_EXP1, log_a) if log_a > _UNDERFLOW else 0.0


@jit
def _integral_from(kind: int, log_a: float, at_start: float, rate: float, duration: float) -> float:
    """`moment_integral`, given the antiderivative `at_start`, which a narrow range does not use."""
    width = rate * duration
    if width < _NARROW:
        middle = log_a - width / 2
        sides = moment_at_log(kind, middle - _GAUSS_NODE * width) + moment_at_log(kind, middle + _GAUSS_NODE * width)
        return duration * (5 * sides + 8 * moment_at_log(kind, middle)) / 18
    if kind == MEAN and log_a < _SATURATED:
        return duration
    return (_antiderivative(kind, log_a > 0, log_a - width) - at_start) / rate


@jit
def moment_integral(kind: int, log_a: float, rate: float, duration: float) -> float:
    """∫ γ1 or γ at a·e^(−rate·t), over t from 0 to `duration`."""
    at_start = _antiderivative(kind, log_a > 0, log_a) if rate * duration >= _NARROW else 0.0
    return _integral_from(kind, log_a, at_start, rate, duration)


@jit
def moments(kind: int, a: Array) -> Array:
    values = np.empty(len(a))
    for i in range(len(a)):
        values[i] = moment(kind, a[i])
    return values


@jit
def moments_at_log(kind: int, log_a: Array) -> Array:
    values = np.empty(len(log_a))
    for i in range(len(log_a)):
        values[i] = moment_at_log(kind, log_a[i])
    return values


@jit
def moment_integrals(kind: int, log_a: Array, rate: Array, durations: Array) -> Array:
    """`moment_integral`, with a row for each pair of `log_a` and `rate`, and a column for each duration."""
    values = np.empty((len(log_a), len(durations)))
    for i in range(len(log_a)):
        at_start = _antiderivative(kind, log_a[i] > 0, log_a[i])
        for j in range(len(durations)):
            values[i, j] = _integral_from(kind, log_a[i], at_start, rate[i], durations[j])
    return values
