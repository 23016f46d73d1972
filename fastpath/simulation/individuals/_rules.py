"""How individuals reproduce and are selected, as the numbers that the kernels take."""

import math
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit, jit_borrowing
from fastpath.simulation._process import Process, row_in
from fastpath.simulation._sites import DOMINANCE, EFFECT
from reference.model import Model, Optimum, Recombining, Truncation


class Rules(NamedTuple):
    start: int  # the first generation of individuals
    is_asexual: bool
    chromosomes: float
    morgans_each: float
    share: float  # 0 without truncation
    optimum: float
    width: float  # 0 without an optimum
    speed: float
    noise: float  # the environment's standard deviation


def rules_of(model: Model) -> Rules:
    genome, fitness = model.genome, model.fitness
    chromosomes, morgans = (genome.chromosomes, genome.morgans) if isinstance(genome, Recombining) else (1, 0.0)
    return Rules(
        -model.burn_in,
        not isinstance(genome, Recombining),
        float(chromosomes),
        morgans / chromosomes,
        fitness.share if isinstance(fitness, Truncation) else 0.0,
        *((fitness.start, fitness.width, fitness.speed) if isinstance(fitness, Optimum) else (0.0, 0.0, 0.0)),
        math.sqrt(model.environmental_variance),
    )


@jit
def copy_values(process: Process, generation: int, sites: Array, live: int) -> Array:
    """By site, what an individual's first and its second copy add to the value that selection acts on.

    In a burn-in that is not the trait: all effects are harmful, or for stabilizing selection additive.
    """
    values = np.empty((2, live))
    for site in range(live):
        effect = -abs(sites[EFFECT, site]) if generation < 0 and process.purifying else sites[EFFECT, site]
        dominance = 0.5 if generation < 0 and not process.purifying else sites[DOMINANCE, site]
        values[0, site], values[1, site] = 2 * dominance * effect, 2 * (1 - dominance) * effect
    return values


@jit_borrowing
def is_truncated(rules: Rules, generation: int) -> bool:
    return rules.share > 0 and generation >= 0


@jit_borrowing
def kept_of(rules: Rules, individuals: float) -> float:
    return np.floor(rules.share * individuals * (1 + 2.0**-51) + 0.5)


@jit_borrowing
def fitness_curve(
    process: Process, rules: Rules, generation: int, fixed: float, mean: float
) -> tuple[float, float, float]:
    """Log fitness is slope·d − curvature·d², where d is the value of the segregating sites less the centre.

    That is their mean, as distances from a far optimum would round their differences away.
    `fixed` is what the fixed sites add to the trait, and `mean` is the mean value of the others.
    """
    if generation < 0:
        return process.purifying, process.stabilizing / 2, mean
    if rules.width:
        return (rules.optimum + rules.speed * generation - fixed - mean) / rules.width**2, 0.5 / rules.width**2, mean
    return process.schedule.selection[row_in(process.schedule, generation)], 0.0, mean


@jit_borrowing
def tie_within(values: Array) -> float:
    """Genotypic values this close are tied, as they may be the same sum in another order."""
    total = 0.0
    for site in range(values.shape[1]):
        total += abs(values[0, site]) + abs(values[1, site])
    return 2.0**-46 * total
