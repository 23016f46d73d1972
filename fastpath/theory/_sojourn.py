"""The diffusion's conditional times to absorption, free of overflow and cancellation.

Conditioning removes the sign of selection. With A = 2N|s| and E(y) = 1 − e^(−Ay), every exponential in the
sojourn densities can be paired with another, which leaves three positive, bounded integrands.
"""

import math

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit

_ONWARD, _BACK_BELOW, _BACK_ABOVE = range(3)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(11)
_DECAYED = 42.0  # e^−this is nothing


@jit
def _rise(strength: float, y: float) -> float:
    """E(y), scaled so as not to vanish with A."""
    return -math.expm1(-strength * y) / min(strength, 1.0) if strength * y < _DECAYED else 1.0


@jit
def _integral(kind: int, strength: float, start: float, length: float) -> float:
    """Over the distance d from 0 to `length`, on pieces that triple: away from the origin for the way
    towards a fate, and away from `start` for an excursion in the other direction."""
    reach = min(length, _DECAYED / strength)
    total, low, high = 0.0, 0.0, min(1 / strength, 0.5 if kind == _ONWARD else start)
    while low < reach:
        high = high if high < reach * (1 - 1e-9) else reach  # a sliver left by rounding would have nodes on the end
        for node in range(len(_NODES)):
            d = low + (high - low) * (1 + _NODES[node]) / 2
            if kind == _ONWARD:
                value = _rise(strength, d) * _rise(strength, 1 - d) / (d * (1 - d))
            else:
                room = length - d
                other = start + d if kind == _BACK_ABOVE else 1 - room
                value = math.exp(-strength * d) * _rise(strength, room) ** 2 / (room * other)
            total += (high - low) / 2 * _WEIGHTS[node] * value
        low, high = high, 3 * high
    if kind == _ONWARD and reach < length:
        total += math.log(length / reach * (1 - reach) / (1 - length))
    return total


@jit
def sojourn_times(fixing: bool, advantage: Array, size: Array) -> Array:
    """Rows: the generations below and above the initial frequency 1/N, given the fate."""
    times = np.empty((2, len(size)))
    for i in range(len(size)):
        strength, start = max(2 * size[i] * abs(advantage[i]), 1e-100), 1 / size[i]
        unit = 2 * size[i] / max(strength, 1.0) / _rise(strength, 1.0)
        odds = _rise(strength, start) / _rise(strength, 1 - start)
        onward = _integral(_ONWARD, strength, start, start)
        if fixing:
            times[0, i] = unit / odds * _integral(_BACK_BELOW, strength, start, start)
            times[1, i] = unit * (2 * _integral(_ONWARD, strength, start, 0.5) - onward)
        else:
            times[0, i] = unit * onward
            times[1, i] = unit * odds * _integral(_BACK_ABOVE, strength, start, 1 - start)
    return times
