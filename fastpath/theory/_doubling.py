"""Survival to generation n in O(log n) operations.

n generations act as 1/F_n(u) = 1/(σ^n·u) + c_n(u), and c_2n(u) = c_n(u)/σ^n + c_n(F_n(u)). On the interval
from Psur to the survival of generation n, which F maps into itself, c_n is smooth. So each c_n with n a
power of two is kept as a Chebyshev series, and any n is composed from its binary digits.
"""

import math
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath.theory._offspring import Law, excess, survive_once_more, ultimate_survival

_TERMS = 20
_ANGLES = np.pi * (np.arange(_TERMS) + 0.5) / _TERMS
NODES = np.cos(_ANGLES)
TO_SERIES = np.cos(np.outer(np.arange(_TERMS), _ANGLES)) * (2 / _TERMS)
TO_SERIES[0] /= 2
_FIRST_LEVEL = 6  # The first 2^6 generations are iterated one at a time.
_FIRST_LEAP = 2 << _FIRST_LEVEL  # Survival to an earlier generation is found by iteration alone.


class Doublings(NamedTuple):
    """What carries survival forward by 2^k generations at once, for each level k."""

    ultimate: float  # Psur
    settled: float  # the generation from which survival is Psur to rounding
    survival: Array  # by level k: the survival to generation 2^k, or to generation 2^6 if that is later
    shrink: Array  # by level: σ^(−2^k)
    series: Array  # by level: the Chebyshev series of c_(2^k)


@jit
def chebyshev(series: Array, t: float) -> float:
    """The value of a Chebyshev series at t, by Clenshaw's recurrence."""
    current, previous = 0.0, 0.0
    for degree in range(len(series) - 1, 0, -1):
        current, previous = series[degree] - previous + 2 * t * current, current
    return series[0] - previous + t * current


@jit
def _iterate(law: Law, log_fitness: float, generations: int) -> float:
    u = 1.0
    for _ in range(generations):
        before = u
        u = survive_once_more(law, log_fitness, u)
        if u == before:
            break
    return u


@jit
def _excess_at(doublings: Doublings, level: int, u: float) -> float:
    """c_n(u) for n = 2^level."""
    place = 2 * (u - doublings.ultimate) / (doublings.survival[level] - doublings.ultimate) - 1
    return chebyshev(doublings.series[level], place)


@jit
def _leap(doublings: Doublings, level: int, u: float) -> float:
    """F_n(u) for n = 2^level."""
    return u / (doublings.shrink[level] + u * _excess_at(doublings, level, u))


@jit
def build_doublings(law: Law, log_fitness: float, horizon: float) -> Doublings:
    """What `survival_at` needs for generations up to `horizon`."""
    levels = int(math.log2(horizon + 1)) + 1 if horizon >= _FIRST_LEAP else 0
    ultimate = ultimate_survival(law, log_fitness)
    doublings = Doublings(ultimate, math.inf, np.empty(levels), np.empty(levels), np.zeros((levels, _TERMS)))
    for level in range(levels):
        if level == 0:
            top = _iterate(law, log_fitness, 1 << _FIRST_LEVEL)
        elif level <= _FIRST_LEVEL:
            top = doublings.survival[level - 1]
        else:
            top = _leap(doublings, level - 1, doublings.survival[level - 1])
        doublings.survival[level] = top
        # Survival approaches Psur geometrically, so one more doubling squares this relative gap, to rounding.
        if top - ultimate <= 1e-8 * ultimate:
            settled = 2.0 ** (max(level, _FIRST_LEVEL) + 1)
            return Doublings(ultimate, settled, doublings.survival, doublings.shrink, doublings.series)
        doublings.shrink[level] = math.exp(-log_fitness * 2.0**level)
        for node in range(_TERMS):
            u = ultimate + (top - ultimate) * (1 + NODES[node]) / 2
            if level == 0:
                value = excess(law, log_fitness, u)
            else:
                value = _excess_at(doublings, level - 1, u) * doublings.shrink[level - 1]
                value += _excess_at(doublings, level - 1, _leap(doublings, level - 1, u))
            for degree in range(_TERMS):
                doublings.series[level, degree] += TO_SERIES[degree, node] * value
    return doublings


@jit
def survival_at(law: Law, log_fitness: float, doublings: Doublings, generation: int) -> float:
    if generation >= doublings.settled:
        return doublings.ultimate
    if generation < _FIRST_LEAP:
        return _iterate(law, log_fitness, generation)
    highest_bit = _FIRST_LEVEL
    while generation >> (highest_bit + 1):
        highest_bit += 1
    u = doublings.survival[highest_bit]
    for level in range(highest_bit):
        if (generation >> level) & 1:
            u = _leap(doublings, level, u)
    return u


@jit
def survivals(law: Law, log_fitness: Array, generation: Array) -> Array:
    """The survival probability for each pair of fitness and generation. Adjacent pairs of one fitness share work."""
    values = np.empty(len(generation))
    start = 0
    while start < len(generation):
        end = start + 1
        while end < len(generation) and log_fitness[end] == log_fitness[start]:
            end += 1
        doublings = build_doublings(law, log_fitness[start], generation[start:end].max())
        for i in range(start, end):
            if i > start and generation[i] == generation[i - 1] + 1 and generation[i] < _FIRST_LEAP:
                values[i] = survive_once_more(law, log_fitness[i], values[i - 1])
            else:
                values[i] = survival_at(law, log_fitness[i], doublings, int(generation[i]))
        start = end
    return values
