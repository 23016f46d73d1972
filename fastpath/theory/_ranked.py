"""The integrals (3.18) to (3.21) over the time at which the i-th mutation occurs.

Among the times that round to one generation, each integrand is log-concave, so its values at the ends and the middle of
a piece bound it there. A piece is either dropped as negligible, or halved until a short Gauss rule is exact to
rounding.
"""

import math
from typing import NamedTuple

import numpy as np

from fastpath._numerics.binomial import log_poisson
from fastpath._runtime.jit import jit
from fastpath.theory._exp1 import moment_at_log
from fastpath.theory._offspring import Law, die_out, survive_once_more

# These kinds of integrand are negative, to tell them from the moments of _exp1, which are kinds too.
EXTINCT, DENSITY, SURVIVING_DENSITY, ALIVE_BELOW = range(-4, 0)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# A piece is dropped if its logarithm is below the first of these, or below that of the total by the second.
_UNDERFLOW = -760.0
_NEGLIGIBLE = 45


class Request(NamedTuple):
    kind: int
    frequency: float  # x
    generation: float  # τ
    rank: float  # i
    log_fitness: float  # sα
    size: float  # N
    theta: float  # Θ
    log_occurred: float  # ln of the probability that the i-th mutation has occurred by τ


@jit
def _log_integrand(request: Request, survival: float, extinct: float, time: float) -> float:
    kind, frequency, generation, rank, log_fitness, size, theta, log_occurred = request
    weight = log_poisson(rank - 1, theta * time) + math.log(theta) - log_occurred
    if kind == EXTINCT:
        return weight + math.log(extinct)
    log_a = math.log(size * survival) - log_fitness * (generation - time)
    if kind != SURVIVING_DENSITY:
        weight += math.log(survival)
    if kind >= 0:  # These are the moments of _exp1.
        return weight + math.log(moment_at_log(kind, log_a))
    log_scaled_odds = log_a + math.log(frequency) - math.log1p(-frequency)
    if kind == ALIVE_BELOW:
        if log_scaled_odds > -40:
            return weight + math.log(-math.expm1(-math.exp(log_scaled_odds)))
        return weight + log_scaled_odds  # For so small a y, 1 − e^−y is y to rounding.
    return weight + log_a - 2 * math.log1p(-frequency) - math.exp(log_scaled_odds)


@jit
def over_waiting_time(law: Law, request: Request) -> float:
    generation, log_fitness = request.generation, request.log_fitness
    if request.frequency == 1 and request.kind in (DENSITY, SURVIVING_DENSITY):
        return 0.0
    total = 0.0
    survival, extinct = 1.0, 0.0
    for age in range(int(generation) + 1):
        pieces = [(max(generation - age - 0.5, 0.0), min(generation - age + 0.5, generation))]
        while pieces:
            start, end = pieces.pop()
            middle, half = (start + end) / 2, (end - start) / 2
            centre = _log_integrand(request, survival, extinct, middle)
            sides = (_log_integrand(request, survival, extinct, start), _log_integrand(request, survival, extinct, end))
            bound = max(max(sides), 2 * centre - min(sides)) if centre > -np.inf else max(sides)
            if bound + math.log(2 * half) < max(math.log(total) - _NEGLIGIBLE, _UNDERFLOW):
                continue
            smooth = max(abs(sides[0] - centre), abs(sides[1] - centre)) <= 1 and log_fitness * half <= 0.5
            if smooth or half < 1e-14 * max(end, min(1 / request.theta, 1.0)):
                for node in range(len(_NODES)):
                    time = middle + half * _NODES[node]
                    total += half * _WEIGHTS[node] * math.exp(_log_integrand(request, survival, extinct, time))
            else:
                pieces.append((start, middle))
                pieces.append((middle, end))
        extinct = die_out(law, log_fitness, survival, extinct)
        survival = survive_once_more(law, log_fitness, survival)
    return total
