"""How individuals reproduce and are selected, as the numbers that the kernels take."""

import math
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit, jit_borrowing
from fastpath.simulation._process import Process
from fastpath.simulation._sites import DOMINANCE, EFFECT
from reference.model import DiminishingReturns, Model, Optimum, Recombining, Truncation

TIED_WITHIN = 2.0**-46  # as a share of the sum of the sizes of all that a value may be made of


class Rules(NamedTuple):
    start: int  # the first generation of individuals
    is_asexual: bool
    chromosomes: float
    morgans_each: float
    share: float  # 0 without truncation
    optimum: float
    width: float  # 0 without an optimum
    speed: float
    exponent: float  # 0 without diminishing returns
    noise: float  # the environment's standard deviation


def rules_of(model: Model) -> Rules:
    genome, fitness = model.genome, model.fitness
    chromosomes, morgans = (genome.chromosomes, genome.morgans) if isinstance(genome, Recombining) else (1, 0.0)
    optimum, width, speed = 0.0, 0.0, 0.0
    if isinstance(fitness, Optimum):
        optimum, width, speed = fitness.start, fitness.width, fitness.speed
    return Rules(
        start=-model.burn_in,
        is_asexual=not isinstance(genome, Recombining),
        chromosomes=float(chromosomes),
        morgans_each=morgans / chromosomes,
        share=fitness.share if isinstance(fitness, Truncation) else 0.0,
        optimum=optimum,
        width=width,
        speed=speed,
        exponent=fitness.exponent if isinstance(fitness, DiminishingReturns) else 0.0,
        noise=math.sqrt(model.environmental_variance),
    )


@jit_borrowing
def values_of_copies(process: Process, generation: int, effect: float, dominance: float) -> tuple[float, float]:
    """What an individual's first and its second copy of a site add to the value that selection acts on.

    In a burn-in that is not the trait: all effects are harmful, or for stabilizing selection additive.
    """
    if generation < 0:
        if process.purifying:
            effect = -abs(effect)
        else:
            dominance = 0.5
    return 2 * dominance * effect, 2 * (1 - dominance) * effect


@jit
def copy_values(process: Process, generation: int, sites: Array, live: int) -> Array:
    """The `values_of_copies`, by copy and site."""
    values = np.empty((2, live))
    for site in range(live):
        values[0, site], values[1, site] = values_of_copies(
            process, generation, sites[EFFECT, site], sites[DOMINANCE, site]
        )
    return values


@jit_borrowing
def is_truncated(rules: Rules, generation: int) -> bool:
    return rules.share > 0 and generation >= 0


@jit_borrowing
def kept_of(rules: Rules, individuals: float) -> float:
    """The number that truncation keeps, rounded half up. The factor lifts a product that fell just short of a half."""
    return np.floor(rules.share * individuals * (1 + 2.0**-51) + 0.5)


@jit_borrowing
def tie_within(values: Array) -> float:
    """Genotypic values this close are tied, as they may be the same sum in another order."""
    total = 0.0
    for site in range(values.shape[1]):
        total += abs(values[0, site]) + abs(values[1, site])
    return TIED_WITHIN * total
