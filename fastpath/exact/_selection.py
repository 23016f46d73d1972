"""Selection on one site, as the change of its log-odds in a generation."""

import math
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit


class Force(NamedTuple):
    """The genotypes have the log fitnesses 0, 2·dominance·log_fitness and 2·log_fitness.

    Stabilizing selection adds −stabilizing·(½ − x) to the log fitness of a copy at the frequency x.
    """

    log_fitness: float
    dominance: float = 0.5
    stabilizing: float = 0.0

    def of_resident(self) -> "Force":
        return Force(-self.log_fitness, 1 - self.dominance, self.stabilizing)


@jit
def _log_mean_fitness(share: float, rest: float, log_fitness: float) -> float:
    """ln(rest + share·e^log_fitness), which keeps its digits near 0 and does not overflow."""
    if abs(log_fitness) < 0.5:
        return math.log1p(share * math.expm1(log_fitness))
    if log_fitness > 0:
        return log_fitness + math.log(share + rest * math.exp(-log_fitness))
    return math.log(rest + share * math.exp(log_fitness))


@jit
def log_advantage(force: Force, x: float, rest: float) -> float:
    """The log of a mutant copy's mean fitness over a resident copy's, at the frequency x and with rest = 1 − x."""
    log_fitness, dominance, stabilizing = force
    if dominance != 0.5:
        # Both mean fitnesses are taken relative to the heterozygote's. The two terms then never cancel.
        mutant = _log_mean_fitness(x, rest, 2 * (1 - dominance) * log_fitness)
        log_fitness = mutant - _log_mean_fitness(rest, x, -2 * dominance * log_fitness)
    return log_fitness + stabilizing * (x - rest) / 2


@jit
def log_advantages(force: Force, counts: Array, size: float) -> Array:
    """At each of `counts`. It is 0 at loss and fixation, where it has no meaning."""
    values = np.zeros(len(counts))
    for i in range(len(counts)):
        if 0 < counts[i] < size:
            values[i] = log_advantage(force, counts[i] / size, (size - counts[i]) / size)
    return values


@jit
def settling_time(force: Force, size: float) -> float:
    """The generations after which nothing of a site's start is left, but for its chances of loss and fixation.

    Selection moves the log-odds at least as fast as it does at one of the ends, and they span 2·ln N. A harmful allele
    must fall further, until it is negligible beside the fourth power of one copy's frequency.
    """
    slowest = 2 * min(force.dominance, 1 - force.dominance) * abs(force.log_fitness)
    if force.stabilizing or slowest < 1e-16:
        return math.inf
    spans = 2 if force.log_fitness > 0 else 6
    # What is left has then fallen by a further e^−36, which is rounding. Twelve generations are added as a margin.
    return 12 + (36 + spans * math.log(size)) / slowest
