"""What a derivation will cost, told before it starts."""

from typing import NamedTuple

from reference.series.catalogue import checked_request


class _Growth(NamedTuple):
    """A power law, fitted to the CPU time of deriving and writing in a new process."""

    ten_second_order: int
    exponent: float


_START = 1.0  # seconds, for what does not depend on the order
_SURVIVAL = _Growth(120, 3.4)
_LIMIT = _Growth(135, 3.3)
_FREQUENCY = _Growth(2000, 2.0)
_INITIAL = _Growth(850, 2.4)
_BY_NAME = {
    "survival": _SURVIVAL,
    "limit-cv": _LIMIT,
    "limit-skew": _LIMIT,
    "scaled-exp1": _FREQUENCY,
    "frequency-mean": _FREQUENCY,
    "frequency-second-moment": _FREQUENCY,
    "allelic-variance": _FREQUENCY,
    "stationary-response": _SURVIVAL,
    "stationary-variance": _SURVIVAL,
    "initial-mean": _INITIAL,
    "initial-variance": _INITIAL,
    "stationary-segregating": _Growth(135, 2.4),
    "early-segregating": _Growth(135, 2.4),
    "fixation-time": _Growth(630, 1.9),
    "loss-time": _Growth(280, 2.3),
    "mean-fixation-time": _Growth(600, 1.8),
    "mean-loss-time": _Growth(2000, 2.0),
}
# These choices add work of their own: polynomials in a parameter, or the products that give the moments.
_BY_CHOICE = {
    "fractional-linear": _Growth(34, 4.2),
    "fixed-variance": _Growth(36, 4.2),
    "binomial": _Growth(28, 4.8),
    "negative-binomial": _Growth(28, 4.8),
    "exponential": _Growth(700, 3.0),
    "half-normal": _Growth(650, 2.8),
    "gamma": _Growth(250, 2.2),
}


def estimated_seconds(name: str, order: int, **options: str | None) -> float:
    """Roughly how long it takes to derive a series and to write the result.

    Parameters
    ----------
    name : str
        A key of `SERIES`.
    order : int
        The highest power of the small quantity to keep, from 0 to 1000.
    **options : str
        `offspring` or `effects`, as for `derive`.

    Returns
    -------
    float
        The CPU time in seconds, from power laws fitted to timings in a new process.

    Examples
    --------
    >>> from reference.series import estimated_seconds
    >>> estimated_seconds("survival", 12) < 5 < estimated_seconds("survival", 40, offspring="binomial")
    True
    """
    order, choice = checked_request(name, order, options)
    parts = [_BY_NAME[name]]
    if choice in _BY_CHOICE:
        parts.append(_BY_CHOICE[choice])
    return _START + sum(10 * (order / part.ten_second_order) ** part.exponent for part in parts)
