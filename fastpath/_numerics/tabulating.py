"""A density of effects as a weighted table."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Rows = tuple[NDArray[np.float64], NDArray[np.float64]]  # values, and their probabilities

_TAIL = 1e-12
_SIZES = np.exp(np.arange(-32, 28, 0.4))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def tabulated(law: Any, cuts: Iterable[float] = ()) -> Rows:
    """A scipy distribution as three Gaussian nodes, in probability, for each bin. No bin lies across one of the `cuts`.

    A mutation's fate is smooth in the logarithm of its effect, so the bins are even in that, on both sides of 0. More
    edges at even log-odds resolve a narrow distribution, and the tails.
    """
    by_size = law.cdf(np.concatenate([-_SIZES, [0], _SIZES, list(cuts)]))
    by_log_odds = special.expit(np.arange(-28, 29))
    edges = np.unique(np.clip([*by_size, *by_log_odds], _TAIL, 1 - _TAIL))
    widths = np.diff(edges)[:, None]
    chances = (widths * _WEIGHTS).ravel()
    levels = edges[:-1, None] + widths * (_NODES + 1) / 2
    return law.ppf(levels.ravel()), chances / math.fsum(chances)
