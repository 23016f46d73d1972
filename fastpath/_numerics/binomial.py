"""Binomial and related probabilities to full relative precision, however many the trials (Loader 2000)."""

import math

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit, jit_lanes

# ln n! − ln(√(2πn)·(n/e)^n) = Σ STIRLING_SERIES[k]/n^(2k + 1), used from n = 16.
STIRLING_SERIES = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360)
_SMALL_STIRLING_ERRORS = (
    0.0,
    *(math.log(math.factorial(n) / n**n * math.exp(n) / math.sqrt(2 * math.pi * n)) for n in range(1, 16)),
)


_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
# ln 2 in two parts. The first has so few bits that its multiples are exact.
_LOG_2, _REST_OF_LOG_2 = 0.693359375, -2.1219444005469058e-4
# A double keeps its exponent, plus this bias, above the bits of its mantissa.
_EXPONENT_BIAS = 1023
_MANTISSA_BITS = 52


@jit_lanes
def exponential(x: float) -> float:
    """e^x for x from −745 to 0, in a form that vectorises, which the library's function does not."""
    halvings = np.rint(x / math.log(2))
    rest = x - halvings * _LOG_2 - halvings * _REST_OF_LOG_2
    value = 0.0
    for k in range(len(_EXP_SERIES)):
        value = value * rest + _EXP_SERIES[k]
    # The power of 2 is built from its bits, 2^100 times too large so that it is never subnormal.
    exponent_bits = np.int64(np.int32(halvings) + (_EXPONENT_BIAS + 100))
    power_of_two = np.int64(exponent_bits << _MANTISSA_BITS).view(np.float64)
    return value * power_of_two * 2.0**-100


@jit
def _stirling_error(n: float) -> float:
    if n < 16:
        if n == int(n):
            return _SMALL_STIRLING_ERRORS[int(n)]
        return math.lgamma(n + 1) - (n + 0.5) * math.log(n) + n - 0.5 * math.log(2 * math.pi)
    inverse = 1 / n
    series = 0.0
    for k in range(len(STIRLING_SERIES) - 1, -1, -1):
        series = series * inverse * inverse + STIRLING_SERIES[k]
    return series * inverse


@jit
def _deviance(count: float, mean: float, gap: float) -> float:
    """count·ln(count/mean) − gap, with gap = count − mean. Near the mean the two terms cancel, so a series is used."""
    ratio = gap / (count + mean)
    if abs(ratio) > 0.1:
        # Dividing by a tiny mean could overflow.
        log_ratio = math.log(count / mean) if mean > 1e-280 else math.log(count) - math.log(mean)
        return count * log_ratio - gap
    series = 0.0
    for k in range(8, 0, -1):
        series = (series + 1 / (2 * k + 1)) * ratio * ratio
    return ratio * (gap + 2 * count * series)


@jit
def log_binomial(count: float, trials: float, mean: float, mean_failures: float, gap: float) -> float:
    """ln P(count). The caller gives gap = count − mean, which it can find without cancellation."""
    failures = trials - count
    if count == 0 or failures == 0:
        # One outcome happens in every trial. Its chance is taken from the smaller mean, which has more digits.
        absent, present = (mean, mean_failures) if count == 0 else (mean_failures, mean)
        log_chance = math.log1p(-absent / trials) if absent < present else math.log(present / trials)
        return trials * log_chance
    stirling = _stirling_error(trials) - _stirling_error(count) - _stirling_error(failures)
    deviance = _deviance(count, mean, gap) + _deviance(failures, mean_failures, -gap)
    return stirling - deviance + 0.5 * math.log(trials / (2 * math.pi * count * failures))


@jit
def log_poisson(count: float, mean: float) -> float:
    """ln P(count), for a whole count."""
    if count == 0:
        return -mean
    if mean == 0 or mean == math.inf:
        return -math.inf
    return -_stirling_error(count) - _deviance(count, mean, count - mean) - 0.5 * math.log(2 * math.pi * count)


@jit
def log_poissons(count: Array, mean: Array) -> Array:
    values = np.empty(len(count))
    for i in range(len(count)):
        values[i] = log_poisson(count[i], mean[i])
    return values


@jit
def log_negative_binomials(count: Array, mean: Array, size: float) -> Array:
    """ln P(count) with variance mean + mean²/size. A negative size gives the binomial of −size trials."""
    values = np.full(len(count), -np.inf)
    for i in range(len(count)):
        k, m = count[i], mean[i]
        if size < 0:
            trials = -size
            if k <= trials:
                values[i] = log_binomial(k, trials, m, trials - m, k - m)
        elif k == 0:
            values[i] = -size * math.log1p(m / size)
        else:
            ratio = (k + size) / (m + size)
            gap = size * ((k - m) / (m + size))
            stirling = _stirling_error(k + size) - _stirling_error(k) - _stirling_error(size)
            deviance = _deviance(k, m * ratio, gap) + _deviance(size, size * ratio, -gap)
            values[i] = stirling - deviance + 0.5 * math.log(size / (2 * math.pi * k * (k + size)))
    return values
