"""Quadrature and root finding with a checked relative error.

`mpmath.quad` has an absolute tolerance and fails silently, so its nodes are used under our own error control.
"""

import functools
import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre

from reference._precision import Real, wanted_error
from reference.model import AccuracyError

_MAX_PIECES = 20_000


class _Piece(NamedTuple):
    error: Real
    value: Real
    start: Real
    end: Real


@functools.cache
def _nodes(level: int, precision: int) -> list[tuple[Real, Real]]:
    """The Gauss-Legendre rule with 3·2^(level − 1) nodes on [−1, 1]."""
    with mp.workprec(precision):
        return GaussLegendre(mp).calc_nodes(level, precision)


def _piece(integrand: Callable[[Real], Real], start: Real, end: Real, negligible: Real) -> _Piece:
    """Double the number of nodes until two rules agree; their difference is the error."""
    middle, half = (start + end) / 2, (end - start) / 2
    last_level = 4 if mp.dps <= 32 else 5 if mp.dps <= 64 else 6
    values = []
    for level in range(1, last_level + 1):
        nodes = _nodes(level, -(-mp.prec // 64) * 64)
        values.append(half * mp.fsum(weight * integrand(middle + half * x) for x, weight in nodes))
        error = abs(values[-1] - values[-2]) if level > 1 else mp.inf
        if error <= max(wanted_error() * abs(values[-1]), negligible) / 4:
            break
    return _Piece(error, values[-1], start, end)


def integrate(integrand: Callable[[Real], Real], breaks: Iterable[Real]) -> Real:
    """The integral from the least break to the greatest, of a function that is smooth between breaks."""
    spans = list(itertools.pairwise(sorted({mp.mpf(point) for point in breaks})))
    pieces: list[_Piece] = []
    allowed = mp.zero
    # From the middle outwards, so that the tails are known to be negligible when their turn comes.
    for index in sorted(range(len(spans)), key=lambda index: abs(index - len(spans) // 2)):
        pieces.append(_piece(integrand, *spans[index], allowed / len(spans)))
        allowed += wanted_error() * abs(pieces[-1].value)
    for _ in range(_MAX_PIECES):
        allowed = wanted_error() * mp.fsum(abs(piece.value) for piece in pieces)
        if mp.fsum(piece.error for piece in pieces) <= allowed:
            return mp.fsum(piece.value for piece in pieces)
        pieces.sort()
        _, _, start, end = pieces.pop()
        for half in ((start, (start + end) / 2), ((start + end) / 2, end)):
            pieces.append(_piece(integrand, *half, allowed / (len(pieces) + 2)))
    raise AccuracyError("an integral did not reach the precision asked for. Ask for fewer digits.")


def bisect(is_below: Callable[[Real], bool], low: Real, high: Real) -> Real:
    """The point between two positive bounds where `is_below` turns false."""
    low, high = mp.mpf(low), mp.mpf(high)
    while high - low > max(wanted_error() ** 2, 8 * mp.eps) * high:
        middle = mp.sqrt(low * high)
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return high
