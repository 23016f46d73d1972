"""Quadrature and root finding with a checked relative error.

`mpmath.quad` has an absolute tolerance and fails silently, so its nodes are used under our own error control.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre

from reference._precision import Real, wanted_error
from reference.model import AccuracyError

_MAX_ROUNDS = 2000
_MAX_PIECES = 1_000_000


class _Piece(NamedTuple):
    error: Real
    value: Real
    start: Real
    end: Real
    level: int


@functools.cache
def _nodes(level: int, precision: int) -> list[tuple[Real, Real]]:
    """The Gauss-Legendre rule with 3·2^(level − 1) nodes on [−1, 1]."""
    with mp.workprec(precision):
        return GaussLegendre(mp).calc_nodes(level, precision)


def _gauss(integrand: Callable[[Real], Real], start: Real, end: Real, level: int) -> Real:
    middle, half = (start + end) / 2, (end - start) / 2
    # The precision is rounded up, so that few sets of nodes have to be computed.
    nodes = _nodes(level, 64 * math.ceil(mp.prec / 64))
    return half * mp.fsum(weight * integrand(middle + half * x) for x, weight in nodes)


def _last_level() -> int:
    """The level of the longest Gauss rule that a piece may have. More digits call for longer rules."""
    if wanted_error() > 1e-22:
        return 4
    if wanted_error() > 1e-55:
        return 5
    return 6


def integrate(integrand: Callable[[Real], Real], breaks: Iterable[Real]) -> Real:
    """The integral from the least of `breaks` to the greatest, of a function that is smooth between them.

    The error on each piece of the range is estimated as the change when its Gauss nodes are doubled. The worst pieces
    get more nodes, and are halved once they have the most that are allowed.
    """

    def doubled(value: Real, start: Real, end: Real, level: int) -> _Piece:
        better = _gauss(integrand, start, end, level + 1)
        return _Piece(abs(better - value), better, start, end, level + 1)

    def first(start: Real, end: Real) -> _Piece:
        return doubled(_gauss(integrand, start, end, 1), start, end, 1)

    last_level = _last_level()
    edges = sorted({mp.mpf(point) for point in breaks})
    pieces = [first(start, end) for start, end in itertools.pairwise(edges)]
    for _ in range(_MAX_ROUNDS):
        allowed = wanted_error() * mp.fsum(abs(piece.value) for piece in pieces)
        if mp.fsum(piece.error for piece in pieces) <= allowed:
            return mp.fsum(piece.value for piece in pieces)
        poor = max(allowed / len(pieces), max(piece.error for piece in pieces) / 1000)
        refined = []
        for piece in pieces:
            middle = (piece.start + piece.end) / 2
            if piece.error < poor:
                refined.append(piece)
            elif piece.level < last_level:
                refined.append(doubled(piece.value, piece.start, piece.end, piece.level))
            else:
                refined += [first(piece.start, middle), first(middle, piece.end)]
        pieces = refined
        if len(pieces) > _MAX_PIECES:
            break
    raise AccuracyError("an integral did not reach the precision asked for. Ask for fewer digits.")


def bisect(is_below: Callable[[Real], bool], low: Real, high: Real) -> Real:
    """The point between two positive bounds where `is_below` turns false."""
    low, high = mp.mpf(low), mp.mpf(high)
    while high - low > max(wanted_error() ** 2, 8 * mp.eps) * high:
        middle = mp.sqrt(low * high)
        if is_below(middle):
            low = middle
        else:
            high = middle
    return high
