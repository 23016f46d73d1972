"""Binomial probabilities to full relative precision at any number of trials (Loader 2000)."""

import math

from fastpath._jit import jit

# ln n! − ln(√(2πn)·(n/e)^n) = Σ STIRLING_SERIES[k]/n^(2k + 1), used from n = 16.
STIRLING_SERIES = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360)
_SMALL_STIRLING_ERRORS = (
    0.0,
    *(math.log(math.factorial(n) / n**n * math.exp(n) / math.sqrt(2 * math.pi * n)) for n in range(1, 16)),
)


@jit
def _stirling_error(n: float) -> float:
    if n < 16:
        return _SMALL_STIRLING_ERRORS[int(n)]
    inverse = 1 / n
    series = 0.0
    for k in range(len(STIRLING_SERIES) - 1, -1, -1):
        series = series * inverse * inverse + STIRLING_SERIES[k]
    return series * inverse


@jit
def _deviance(count: float, mean: float, gap: float) -> float:
    """count·ln(count/mean) − gap, with gap = count − mean."""
    ratio = gap / (count + mean)
    if abs(ratio) > 0.1:
        return count * math.log(count / mean) - gap
    series = 0.0
    for k in range(8, 0, -1):
        series = (series + 1 / (2 * k + 1)) * ratio * ratio
    return ratio * (gap + 2 * count * series)


@jit
def log_binomial(count: float, trials: float, mean: float, mean_failures: float, gap: float) -> float:
    """ln P(count). The caller gives gap = count − mean, which it can find without cancellation.

    A count need not be whole if it is 16 or more from both ends.
    """
    failures = trials - count
    if count == 0 or failures == 0:
        near, far = (mean, mean_failures) if count == 0 else (mean_failures, mean)
        return trials * (math.log1p(-near / trials) if near < far else math.log(far / trials))
    stirling = _stirling_error(trials) - _stirling_error(count) - _stirling_error(failures)
    deviance = _deviance(count, mean, gap) + _deviance(failures, mean_failures, -gap)
    return stirling - deviance + 0.5 * math.log(trials / (2 * math.pi * count * failures))
