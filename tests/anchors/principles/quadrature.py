"""Plain integrals and roots, a hundred times as accurate as the anchors ask."""

import itertools

import numpy as np
from scipy import integrate, optimize

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def integral(function, *edges):
    """Adaptively, from the least edge to the greatest."""
    pieces = itertools.pairwise(sorted(edges))
    return sum(integrate.quad(function, *piece, epsabs=1e-14, epsrel=1e-10, limit=200)[0] for piece in pieces)


def panel_integral(function, edges):
    """For a function of arrays that is nearly a polynomial between neighbouring edges."""
    half = np.diff(edges)[:, None] / 2
    return (half * _WEIGHTS * function(np.asarray(edges)[:-1, None] + half * (1 + _NODES))).sum()


def over_generations(function, time):
    """The integral from 0 to `time` of a function that jumps where [t] does."""
    return panel_integral(function, [0, *np.arange(0.5, time), time])


def root(function, low, high):
    return optimize.brentq(function, low, high, xtol=1e-15, rtol=1e-13)
