"""Simulation of the Galton-Watson process (Section 2.2)."""

import math
from collections.abc import Callable

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.resources import BYTES_PER_NUMBER, require_memory
from fastpath._runtime.threads import thread_count
from fastpath.simulation._blocks import DONE, STOP, run_blocks
from fastpath.theory._offspring import LINEAR_FAMILY, Law, encode, linear_odds
from reference.model import POISSON, Offspring
from reference.model.docstrings import documented_by_reference
from reference.model.domains import Generations
from reference.model.runs import check_branching, check_replicates

_BLOCK_SIZE = 65_536


def _offspring_of(law: Law, log_fitness: float) -> Callable[[np.random.Generator, Counts], Counts]:
    """A function that draws the total offspring of many parents at once, as that sum has a known distribution."""
    mean = math.exp(log_fitness)
    if law.family == LINEAR_FAMILY:
        odds, c = (float(value[0]) for value in linear_odds(law, np.array([log_fitness])))

        def fractional_linear(generator: np.random.Generator, parents: Counts) -> Counts:
            fertile = generator.binomial(parents, 1 / (1 + odds))
            return fertile + generator.poisson(generator.gamma(fertile, c * mean))

        return fractional_linear
    # A negative power is a binomial's number of trials, a positive one a negative binomial's dispersion, and 0 Poisson.
    if law.power < 0:
        return lambda generator, parents: generator.binomial(parents * int(-law.power), mean / -law.power)
    if law.power > 0:
        return lambda generator, parents: generator.poisson(generator.gamma(parents * law.power, mean / law.power))
    return lambda generator, parents: generator.poisson(parents * mean)


@documented_by_reference
def simulate_branching(
    log_fitness: float,
    generations: Generations,
    offspring: Offspring = POISSON,
    *,
    replicates: int,
    seed: int,
    copies: int = 1,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Counts:
    log_fitness, rows, start = check_branching(log_fitness, generations, offspring, copies)
    replicates, seed, threads = check_replicates(replicates, seed, threads)
    require_memory(BYTES_PER_NUMBER * replicates * len(rows), "Ask for fewer replicates or generations.")
    recorded, position = np.unique(rows, return_inverse=True)
    reproduce = _offspring_of(encode(offspring), log_fitness)

    def run(generator: np.random.Generator, count: int, control: Array) -> Counts:
        history = np.zeros((count, len(recorded)), np.int64)
        alive = np.arange(count)
        sizes = np.full(count, start)
        row = 0
        for generation in range(recorded[-1] + 1):
            if generation == recorded[row]:
                history[alive, row] = sizes
                row += 1
            control[DONE] = generation / (recorded[-1] + 1)
            if control[STOP] or not len(alive) or row == len(recorded):
                break
            sizes = reproduce(generator, sizes)
            alive, sizes = alive[sizes > 0], sizes[sizes > 0]
        return history[:, position]

    blocks = run_blocks(
        run, replicates=replicates, block_size=_BLOCK_SIZE, seed=seed, threads=thread_count(threads), progress=progress
    )
    return np.concatenate(list(blocks))
