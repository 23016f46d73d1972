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
_DECAYED = 42.0  # Beyond this exponent y, e^−y is below a double's rounding.


@jit
def _rise(strength: float, y: float) -> float:
    """E(y), divided by A where A is below 1, so that it does not vanish as selection does."""
    return -math.expm1(-strength * y) / min(strength, 1.0) if strength * y < _DECAYED else 1.0


@jit
def _integral(kind: int, strength: float, start: float, length: float) -> float:
    """One of the three sojourn integrals, over a distance d in frequency from 0 to `length`.

    For the way towards the fate, d is measured from the frequency 0. For an excursion in the other direction, it is
    measured from `start`. Each piece of the quadrature ends three times as far out as the one before.
    """
    reach = min(length, _DECAYED / strength)
    total = 0.0
    low = 0.0
    high = min(1 / strength, 0.5 if kind == _ONWARD else start)
    while low < reach:
        # A piece that nearly reaches the end is extended to it. The nodes of the sliver left over would round to the
        # end itself, where the integrand can be 0/0.
        if high >= reach * (1 - 1e-9):
            high = reach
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
        # From here on E is 1, which leaves the integral of 1/(d(1 − d)).
        total += math.log(length / reach * (1 - reach) / (1 - length))
    return total


@jit
def sojourn_times(fixing: bool, advantage: Array, size: Array) -> Array:
    """Rows: the generations below and above the initial frequency 1/N, given the fate."""
    times = np.empty((2, len(size)))
    for i in range(len(size)):
        strength = max(2 * size[i] * abs(advantage[i]), 1e-100)
        start = 1 / size[i]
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
