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
    mean = at["σ"]
    most = round(at["k"])
    chance_of_most = at["2*σ/ρ + σ^2 - σ"] / (most * (most - 1))
    chances = {0: 1 - mean + (most - 1) * chance_of_most, 1: mean - most * chance_of_most, most: chance_of_most}
    if min(chances.values()) < 0:
        raise CheckError(f"no law of 0, 1 or {most} offspring has this mean and variance")
    return chances


def three_point_survival(at: Place) -> Any:
    """Each twin gets its own method: the roots of a polynomial for the reference, and a search for fastpath."""
    chances = _chances(at)

    def excess(survival: float) -> float:
        some_line_survives = sum(chance * (1 - (1 - survival) ** k) for k, chance in chances.items())
        return some_line_survives / survival - 1

    if at.twin is not reference:
        return brentq(excess, 1e-9, 1, xtol=1e-15)
    # φ(q) − q is divided by its root at 1, which leaves the chances of more than 0, 1, 2, ... offspring.
    tails = [math.fsum(chance for k, chance in chances.items() if k > power) for power in range(max(chances))]
    coefficients = [tails[0] - 1, *tails[1:]]
    roots = mp.polyroots(coefficients[::-1], maxsteps=200, extraprec=100)
    extinction = next(root.real for root in roots if abs(root.imag) < 1e-12 and 0 <= root.real < 1)
    return 1 - extinction


def third_factorial_moment(at: Place) -> float:
    if at.point["offspring"] == THREE_POINT:
        return math.fsum(k * (k - 1) * (k - 2) * chance for k, chance in _chances(at).items())
    if at.point["offspring"] != "fractional linear":
        raise CheckError("the third moment is known for fractional linear and three-point laws")
    # Beyond 0 the law is geometric, so its factorial moments are in a fixed relation.
    return at["3/2*(2*σ/ρ + σ^2 - σ)^2/σ"]
