"""Offspring laws that the twins lack, for statements that the paper makes of every law."""

import math
from typing import Any

from mpmath import mp
from scipy.optimize import brentq

import reference
from derivations.findings import CheckError
from derivations.notation.numeric import Place

THREE_POINT = "0, 1 or k"


def _chances(at: Place) -> dict[int, float]:
    """Of 0, 1 and k offspring, with the mean σ and the variance 2σ/ρ."""
    mean, most = at["σ"], round(at["k"])
    many = at["2*σ/ρ + σ^2 - σ"] / (most * (most - 1))
    chances = {0: 1 - mean + (most - 1) * many, 1: mean - most * many, most: many}
    if min(chances.values()) < 0:
        raise CheckError(f"no law of 0, 1 or {most} offspring has this mean and variance")
    return chances


def three_point_survival(at: Place) -> Any:
    """By the roots of a polynomial beside the reference, and by a search beside fastpath."""
    chances = _chances(at)
    if at.twin is not reference:
        return brentq(lambda p: sum(c * (1 - (1 - p) ** k) for k, c in chances.items()) / p - 1, 1e-9, 1, xtol=1e-15)
    # φ(q) − q is divided by its root at 1, which leaves the chances of more than 0, 1, 2, ... offspring.
    tails = [math.fsum(chance for k, chance in chances.items() if k > power) for power in range(max(chances))]
    roots = mp.polyroots([*tails[:0:-1], tails[0] - 1], maxsteps=200, extraprec=100)
    return 1 - next(root.real for root in roots if abs(root.imag) < 1e-12 and 0 <= root.real < 1)


def third_factorial_moment(at: Place) -> float:
    if at.point["offspring"] == THREE_POINT:
        return math.fsum(k * (k - 1) * (k - 2) * chance for k, chance in _chances(at).items())
    if at.point["offspring"] != "fractional linear":
        raise CheckError("the third moment is known for fractional linear and three-point laws")
    # Beyond 0 the law is geometric, so its factorial moments are in a fixed relation.
    return at["3/2*(2*σ/ρ + σ^2 - σ)^2/σ"]
