"""Wright-Fisher simulation of one locus."""

import math
from collections.abc import Callable, Iterator
from itertools import count, islice
from random import Random
from typing import Any

from reference.exact._chain import copies_through
from reference.model import History
from reference.model.domains import GENERATION, Generations, check_generations
from reference.model.exact import check_copies
from reference.model.runs import (
    MAX_GENERATIONS,
    Locus,
    check_locus,
    check_replicates,
    warn_of_cap,
)
from reference.simulation._draws import draw_binomial, each_replicate
from reference.simulation._fitness import selected_frequency


def _trajectory(random: Random, locus: Locus) -> Iterator[tuple[int, int]]:
    """The mutant's copies, and all gene copies, in each generation."""
    sizes = copies_through(locus.history, locus.size)
    copies = locus.copies
    for generation in count():
        yield copies, sizes(generation)
        size = sizes(generation + 1)
        chance = selected_frequency(copies / sizes(generation), locus.dominance, math.log1p(locus.advantage))
        copies = draw_binomial(random, size, chance)
        if locus.mutation_rate:
            copies += draw_binomial(random, size - copies, locus.mutation_rate)


def simulate_locus(
    advantage: float,
    population_size: float,
    generations: Generations,
    *,
    replicates: int,
    seed: int,
    copies: int = 1,
    mutation_rate: float = 0.0,
    dominance: float = 0.5,
    history: History | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> list[list[int]]:
    """Simulates a mutant's number of copies at one locus in replicate Wright-Fisher populations.

    From i mutant copies, reproduction draws a binomial number, with N trials and the probability i·(1 + s̃)/(N + i·s̃).
    After that, each resident copy becomes a mutant with the probability `mutation_rate`.

    Parameters
    ----------
    advantage : float
        s̃, the mutant's fitness minus 1, above −1. In the trait's model it is e^(sα) − 1.
    population_size : int
        N, the number of gene copies, from 2 to 2·10^10.
    generations : iterable of int
        The generations to report, each 0 or more, in any order. A single number means that generation alone.
    replicates : int
        The number of independent populations, 1 or more.
    seed : int
        The seed of the random numbers, 0 or more. The same seed gives different draws in `reference` and `fastpath`.
    copies : int
        The number of mutant copies in generation 0, from 1 to N. It may be 0 if `mutation_rate` is above 0.
    mutation_rate : float
        The probability that a resident copy becomes a mutant in a generation, from 0 to 1. Mutants never mutate back.
    dominance : float
        H, from 0 to 1. The genotypes have the fitnesses 1, (1 + s̃)^(2H) and (1 + s̃)², and are in Hardy-Weinberg
        proportions. The default, 0.5, is also the model of haploids.
    history : History or None
        The numbers of individuals through time, without selection. `population_size` is then the gene copies of
        generation 0, which are once or twice its individuals.
    threads : int or None
        The number of threads for `fastpath`, by default all cores; `reference` always uses one. The result does not
        depend on it.
    progress : callable or None
        A function that is called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    table of int
        The numbers of copies, with a row for each replicate and a column for each of `generations`, in the order given.
        It is a list of lists from `reference` and an array from `fastpath`.

    Examples
    --------
    >>> from reference import absorption_by_generation, simulate_locus
    >>> runs = simulate_locus(advantage=0.1, population_size=20, generations=[0, 10], replicates=2000, seed=1)
    >>> lost = sum(copies == 0 for _, copies in runs) / 2000
    >>> exact = absorption_by_generation(10, advantage=0.1, population_size=20).lost
    >>> bool(abs(lost - exact) < 4 * (exact * (1 - exact) / 2000) ** 0.5)
    True
    """
    locus = check_locus(advantage, population_size, copies, mutation_rate, dominance, history)
    rows = check_generations(generations)
    replicates, seed, _ = check_replicates(replicates, seed, threads)

    def run(random: Random) -> list[int]:
        course = [mutants for mutants, _ in islice(_trajectory(random, locus), max(rows) + 1)]
        return [course[generation] for generation in rows]

    return each_replicate(run, replicates, seed, progress)


def simulate_absorption(
    advantage: float,
    population_size: float,
    *,
    replicates: int,
    seed: int,
    copies: int = 1,
    mutation_rate: float = 0.0,
    dominance: float = 0.5,
    history: History | None = None,
    max_generations: int = MAX_GENERATIONS,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """Simulates one locus in replicate Wright-Fisher populations, each until the mutant is fixed or lost.

    From i mutant copies, reproduction draws a binomial number, with N trials and the probability i·(1 + s̃)/(N + i·s̃).
    After that, each resident copy becomes a mutant with the probability `mutation_rate`. A replicate ends in the first
    generation with N copies or none. With mutation no loss is final, so only fixation ends it.

    Parameters
    ----------
    advantage : float
        s̃, the mutant's fitness minus 1, above −1. In the trait's model it is e^(sα) − 1.
    population_size : int
        N, the number of gene copies, from 2 to 2·10^10.
    replicates : int
        The number of independent populations, 1 or more.
    seed : int
        The seed of the random numbers, 0 or more. The same seed gives different draws in `reference` and `fastpath`.
    copies : int
        The number of mutant copies in generation 0, from 1 to N − 1. It may be 0 if `mutation_rate` is above 0.
    mutation_rate : float
        The probability that a resident copy becomes a mutant in a generation, from 0 to 1. Mutants never mutate back.
    dominance : float
        H, from 0 to 1. The genotypes have the fitnesses 1, (1 + s̃)^(2H) and (1 + s̃)², and are in Hardy-Weinberg
        proportions. The default, 0.5, is also the model of haploids.
    history : History or None
        The numbers of individuals through time, without selection. `population_size` is then the gene copies of
        generation 0, which are once or twice its individuals.
    max_generations : int
        The generation in which an unfinished replicate is stopped, 10^6 by default. If any is stopped, there is an
        `AccuracyWarning`.
    threads : int or None
        The number of threads for `fastpath`, by default all cores; `reference` always uses one. The result does not
        depend on it.
    progress : callable or None
        A function that is called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    dict
        Each replicate's `fate`, "fixed" or "lost", and the `generation` in which it ended. One that was stopped at
        `max_generations` has the fate "undecided". The values are lists from `reference` and arrays from `fastpath`.

    Examples
    --------
    >>> from reference import exact_absorption, simulate_absorption
    >>> ends = simulate_absorption(advantage=0.1, population_size=20, replicates=2000, seed=1)
    >>> fixed = list(ends["fate"]).count("fixed") / 2000
    >>> exact = exact_absorption(advantage=0.1, population_size=20).fixation_probability
    >>> bool(abs(fixed - exact) < 4 * (exact * (1 - exact) / 2000) ** 0.5)
    True
    """
    locus = check_locus(advantage, population_size, copies, mutation_rate, dominance, history)
    cap = GENERATION.integer("max_generations", max_generations)
    check_copies(copies, population_size)
    replicates, seed, _ = check_replicates(replicates, seed, threads)

    def run(random: Random) -> tuple[int, str]:
        for generation, (present, size) in enumerate(islice(_trajectory(random, locus), cap + 1)):
            if present == size:
                return generation, "fixed"
            if present == 0 and not mutation_rate:
                return generation, "lost"
        return cap, "undecided"

    ends = each_replicate(run, replicates, seed, progress)
    fates = [fate for _, fate in ends]
    warn_of_cap(fates.count("undecided"), len(fates), cap)
    return {"generation": [generation for generation, _ in ends], "fate": fates}
