"""Simulation of the Galton-Watson process (Section 2.2), an individual at a time."""

import functools
from collections.abc import Callable
from random import Random

from reference.model import POISSON, Offspring
from reference.model.domains import Generations
from reference.model.runs import (
    check_branching,
    check_replicates,
)
from reference.simulation._draws import each_replicate
from reference.theory.offspring import offspring_probability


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
) -> list[list[int]]:
    """Simulates a mutant's number of copies in replicate Galton-Watson branching processes (Section 2.2).

    Each of the Z_n copies in generation n leaves an independent number of offspring, with mean σ = e^(sα), and these
    make up Z_(n+1). No population size limits the growth, so a run is refused if Z_0·σ^n, the expected number in its
    last generation, is above 10^10. For `Binomial` offspring with more than 10^5 trials the limit is 10^15/trials.

    Parameters
    ----------
    log_fitness : float
        sα, the natural logarithm of the mean number of offspring, from 0 to 300.
    generations : iterable of int
        The generations to report, each 0 or more, in any order. A single number means that generation alone.
    offspring : Offspring
        The offspring law, Poisson by default. It cannot be `Haldane`, and a `Binomial` must have more than σ trials.
    replicates : int
        The number of independent processes, 1 or more.
    seed : int
        The seed of the random numbers, 0 or more. The same seed gives different draws in `reference` and `fastpath`.
    copies : int
        Z_0, the number of copies in generation 0, 1 or more.
    threads : int or None
        The number of threads for `fastpath`, by default all cores; `reference` always uses one. The result does not
        depend on it.
    progress : callable or None
        A function that is called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    table of int
        Z_n, with a row for each replicate and a column for each of `generations`, in the order given. It is a list of
        lists from `reference` and an array from `fastpath`.

    Examples
    --------
    >>> from reference import extinction_by_generation, simulate_branching
    >>> runs = simulate_branching(log_fitness=0.1, generations=[0, 10], replicates=2000, seed=1)
    >>> extinct = sum(copies == 0 for _, copies in runs) / 2000
    >>> exact = extinction_by_generation(generation=10, log_fitness=0.1)
    >>> bool(abs(extinct - exact) < 4 * (exact * (1 - exact) / 2000) ** 0.5)
    True
    """
    log_fitness, rows, start = check_branching(log_fitness, generations, offspring, copies)
    replicates, seed, _ = check_replicates(replicates, seed, threads)

    @functools.cache
    def chance(children: int) -> float:
        return float(offspring_probability(children, log_fitness, offspring))

    def family_size(random: Random) -> int:
        """A draw by inversion of the distribution function."""
        left = random.random()
        children = 0
        while left >= chance(children):
            left -= chance(children)
            children += 1
        return children

    def run(random: Random) -> list[int]:
        sizes = [start]
        for _ in range(max(rows)):
            sizes.append(sum(family_size(random) for _ in range(sizes[-1])))
        return [sizes[generation] for generation in rows]

    return each_replicate(run, replicates, seed, progress)
