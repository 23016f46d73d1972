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


@jit
def _fit(values: Array) -> Array:
    return (TO_SERIES * values).sum(axis=1)


@jit
def _near_origin(law: Law, log_fitness: float, ultimate: float, t: float) -> float:
    """1 − Φ(t) for t ≤ Psur."""
    points, values = ultimate * (1 + NODES) / 2, np.empty(len(NODES))
    for node in range(len(NODES)):
        values[node] = excess(law, log_fitness, points[node] * math.exp(-log_fitness))
    series, reach = _fit(values), log_fitness
    while reach < 40:
        shrink = math.exp(-reach)
        for node in range(len(NODES)):
            early = shrink * chebyshev(series, 2 * shrink * points[node] / ultimate - 1)
            values[node] = early + chebyshev(series, 2 / (1 / points[node] + early) / ultimate - 1)
        series, reach = _fit(values), 2 * reach
    return t / (1 + t * chebyshev(series, 2 * t / ultimate - 1))


@jit
def _carried(law: Law, log_fitness: float, ultimate: float, u: float, generations: float) -> float:
    """F_n(u), for u between Psur/4 and Psur."""
    middle, half = 0.625 * ultimate, 0.375 * ultimate
    points, values = middle + half * NODES, np.empty(len(NODES))
    for node in range(len(NODES)):
        values[node] = excess(law, log_fitness, points[node])
    series, reach = _fit(values), log_fitness
    while generations > 0:
        shrink = math.exp(-reach)
        if generations % 2:
            u = u / (shrink + u * chebyshev(series, (u - middle) / half))
        for node in range(len(NODES)):
            first = chebyshev(series, NODES[node])
            values[node] = first * shrink + chebyshev(series, (1 / (shrink / points[node] + first) - middle) / half)
        series, reach, generations = _fit(values), 2 * reach, generations // 2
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
            u = _near_origin(law, x, ultimate, ultimate * math.exp(log_ratio - steps * x) if steps else t)
            values[i] = 1 - (_carried(law, x, ultimate, u, steps) if steps else u)
        else:
            steps = max(np.ceil((log_ratio + 60) / x), 1.0)
            root = math.exp(-steps * x / 2)
            u = t * root * root
            for _ in range(int(steps)):
                values[i], u = die_out(law, x, u, values[i]), survive_once_more(law, x, u)
    return values
