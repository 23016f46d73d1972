"""The Laplace transform Φ of the branching process's limit W, from (3.3), by doubling the number of generations.

F_n and c_n are as in `_doubling`. 1 − Φ(t) is the limit of G_n(t) = F_n(t/σ^n). Write 1/G_n(t) = 1/t + e_n(t). For t up
to Psur, e_n is smooth, and e_2n follows from e_n much as c_2n does from c_n. A larger t is divided by σ^k to bring it
into that range, and the result is carried forward by k generations.
"""

import math

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath.theory._doubling import NODES, TO_SERIES, chebyshev
from fastpath.theory._offspring import Law, die_out, excess, survive_once_more, ultimate_survival

# Above this log fitness, iterating (3.3) a generation at a time is quick.
_QUICK = 0.02
# Once ln σ^n is above this, further generations change e_n by less than rounding.
_CONVERGED = 40
# Iteration starts where t/σ^n is at most e^−60 times Psur, as 1 − Φ(t) is t to rounding there.
_LOG_LINEAR_RANGE = 60


@jit
def _fit(values: Array) -> Array:
    """The Chebyshev series that has these values at the nodes."""
    return (TO_SERIES * values).sum(axis=1)


@jit
def _near_origin(law: Law, log_fitness: float, ultimate: float, t: float) -> float:
    """1 − Φ(t) for t ≤ Psur."""
    points = ultimate * (1 + NODES) / 2
    values = np.empty(len(NODES))
    for node in range(len(NODES)):
        values[node] = excess(law, log_fitness, points[node] * math.exp(-log_fitness))
    series = _fit(values)
    log_growth = log_fitness  # ln σ^n
    while log_growth < _CONVERGED:
        shrink = math.exp(-log_growth)
        for node in range(len(NODES)):
            early = shrink * chebyshev(series, 2 * shrink * points[node] / ultimate - 1)
            values[node] = early + chebyshev(series, 2 / (1 / points[node] + early) / ultimate - 1)
        series = _fit(values)
        log_growth *= 2
    return t / (1 + t * chebyshev(series, 2 * t / ultimate - 1))


@jit
def _carried(law: Law, log_fitness: float, ultimate: float, u: float, generations: float) -> float:
    """F_n(u), for u between Psur/4 and Psur."""
    middle, half = 0.625 * ultimate, 0.375 * ultimate
    points = middle + half * NODES
    values = np.empty(len(NODES))
    for node in range(len(NODES)):
        values[node] = excess(law, log_fitness, points[node])
    series = _fit(values)
    log_growth = log_fitness  # ln σ^n
    while generations > 0:
        shrink = math.exp(-log_growth)
        if generations % 2:
            u = u / (shrink + u * chebyshev(series, (u - middle) / half))
        for node in range(len(NODES)):
            first = chebyshev(series, NODES[node])
            halfway = 1 / (shrink / points[node] + first)
            values[node] = first * shrink + chebyshev(series, (halfway - middle) / half)
        series = _fit(values)
        log_growth *= 2
        generations = generations // 2
    return u


@jit
def laplace_transforms(law: Law, argument: Array, log_fitness: Array) -> Array:
    values = np.ones(len(argument))
    for i in np.flatnonzero(argument):
        t, x = argument[i], log_fitness[i]
        ultimate = ultimate_survival(law, x)
        log_ratio = math.log(t) - math.log(ultimate)
        if x < _QUICK:
            steps = max(np.ceil(log_ratio / x), 0.0)
            if steps == 0:
                u = _near_origin(law, x, ultimate, t)
            else:
                u = _near_origin(law, x, ultimate, ultimate * math.exp(log_ratio - steps * x))
                u = _carried(law, x, ultimate, u, steps)
            values[i] = 1 - u
        else:
            steps = max(np.ceil((log_ratio + _LOG_LINEAR_RANGE) / x), 1.0)
            # σ^−n is applied as two square roots, because it may underflow where its product with t does not.
            root = math.exp(-steps * x / 2)
            u = t * root * root
            for _ in range(int(steps)):
                values[i] = die_out(law, x, u, values[i])
                u = survive_once_more(law, x, u)
    return values
