"""Simulation of the Galton-Watson process (Section 2.2), an individual at a time."""

import functools
from collections.abc import Callable, Iterable
from random import Random

from reference.model import POISSON, Offspring
from reference.model.runs import (
    check_branching,
    check_replicates,
)
from reference.simulation._draws import each_replicate
from reference.theory.offspring import offspring_probability


def simulate_branching(
    log_fitness: float,
    generations: Iterable[int],
    offspring: Offspring = POISSON,
    *,
    replicates: int,
    seed: int,
    copies: int = 1,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> list[list[int]]:
    """Z_n from Z_0 = `copies`, for each replicate and each of `generations`."""
    log_fitness, rows, start = check_branching(log_fitness, generations, offspring, copies)
    chance = functools.cache(lambda children: float(offspring_probability(children, log_fitness, offspring)))

    def family_size(random: Random) -> int:
        left, children = random.random(), 0
        while left >= chance(children):
            left, children = left - chance(children), children + 1
        return children

    def run(random: Random) -> list[int]:
        sizes = [start]
        for _ in range(max(rows)):
            sizes.append(sum(family_size(random) for _ in range(sizes[-1])))
        return [sizes[generation] for generation in rows]

    return each_replicate(run, *check_replicates(replicates, seed, threads)[:2], progress)
