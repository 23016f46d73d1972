"""Wright-Fisher simulation of one locus, as in `fastpath.simulation.locus`, with lists, on one thread."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from random import Random
from typing import Any

from reference.model.domains import GENERATION, check_generations
from reference.model.exact import check_copies
from reference.model.runs import (
    MAX_GENERATIONS,
    check_locus,
    check_replicates,
    warn_of_cap,
)
from reference.simulation._draws import draw_binomial, each_replicate


def _trajectory(random: Random, advantage: float, size: int, copies: int, mutation_rate: float) -> Iterator[int]:
    while True:
        yield copies
        weight = copies * (1 + advantage)
        copies = draw_binomial(random, size, weight / (weight + (size - copies)))
        copies += draw_binomial(random, size - copies, mutation_rate) if mutation_rate else 0


def simulate_locus(
    advantage: float,
    population_size: int,
    generations: Iterable[int],
    *,
    replicates: int,
    seed: int,
    copies: int = 1,
    mutation_rate: float = 0.0,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> list[list[int]]:
    """The mutant's copies, for each replicate and each of `generations`."""
    locus, rows = check_locus(advantage, population_size, copies, mutation_rate), check_generations(generations)

    def run(random: Random) -> list[int]:
        history = list(islice(_trajectory(random, *locus), max(rows) + 1))
        return [history[generation] for generation in rows]

    return each_replicate(run, *check_replicates(replicates, seed, threads)[:2], progress)


def simulate_absorption(
    advantage: float,
    population_size: int,
    *,
    replicates: int,
    seed: int,
    copies: int = 1,
    mutation_rate: float = 0.0,
    max_generations: int = MAX_GENERATIONS,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """By replicate, its `fate`, "fixed", "lost" or "undecided", and the `generation` of it."""
    locus, cap = (
        check_locus(advantage, population_size, copies, mutation_rate),
        GENERATION.integer("max_generations", max_generations),
    )
    check_copies(copies, population_size)

    def run(random: Random) -> tuple[int, str]:
        for generation, present in enumerate(islice(_trajectory(random, *locus), cap + 1)):
            if present == population_size or (present == 0 and not mutation_rate):
                return generation, "fixed" if present else "lost"
        return cap, "undecided"

    generation, fate = map(
        list, zip(*each_replicate(run, *check_replicates(replicates, seed, threads)[:2], progress), strict=True)
    )
    warn_of_cap(fate.count("undecided"), len(fate), cap)
    return {"generation": generation, "fate": fate}
