"""How far real individuals would fall short of independent sites, even with free recombination.

A new mutation's offspring inherit half of its background's luck, their offspring a quarter, and so on. With a
variance v of log fitness, that lowers its chance of fixation by e^(−Q²v), where Q is 2 for a slow sweep (Weissman and
Barton 2012). Nothing in it is fitted, and docs/assumptions.md gives its error.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import lambertw

from reference.model import Equal, Model, Table


def _decisive_effect(model: Model) -> float:
    """Roughly the size of the mutations that make up the response, E|α|³/Eα²."""
    second = third = 0.0
    for effects, weight, *_ in model.components:
        if isinstance(effects, Table):
            sizes, weights = np.abs(effects.effects), np.array(effects.weights) / max(effects.weights)
            square, cube = (float(np.average(sizes**power, weights=weights)) for power in (2, 3))
        else:
            # A gamma distribution with the same mean and variance stands in for the others.
            mean = abs(effects.mean) or 0.8 * getattr(effects, "sd", 0)
            spread = 0 if isinstance(effects, Equal) else min(getattr(effects, "sd", mean) / mean, 3) ** 2
            spread /= getattr(effects, "shape", 1)
            square, cube = mean**2 * (1 + spread), mean**3 * (1 + spread) * (1 + 2 * spread)
        second, third = second + weight * square, third + weight * cube
    return third / second


def estimated_shortfall(model: Model, times: Any, course: Mapping[str, Any]) -> float:
    """The share of the response by the last of the ascending `times` that real individuals would lack.

    `course` has the `variance`, the `response` and the `response_from_standing` of independent sites at those times.
    """
    selection = np.abs([model.selection_in(int(time)) for time in times])
    total, strength = course["response"][-1], max(selection.max() * _decisive_effect(model), 1e-300)
    if not (total and selection.any() and len(times) > 1):
        return 0.0
    # What counts is the variance while a mutation is rare, which is long before it adds to the response.
    lag = math.log1p(model.gene_copies * min(strength, 1)) / strength
    middles = (times[1:] + times[:-1]) / 2
    variance = np.interp(np.maximum(middles - lag, middles / 4), times, selection**2 * course["variance"])
    crowding = np.maximum(variance / (1 - math.exp(-strength) / 2) ** 2, 1e-300)
    # Fewer sweeps make less variance, so the share that is kept solves kept = e^(−crowding·kept).
    lost = 1 - lambertw(crowding).real / crowding
    return float(np.diff(course["response"] - course["response_from_standing"]) @ lost / total)
