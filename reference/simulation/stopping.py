"""The infinite-sites simulation until the mean first reaches a value (Section 5.2)."""

from collections.abc import Callable
from random import Random
from typing import Any

from reference.model import Model
from reference.model.runs import (
    MAX_GENERATIONS,
    REACHED,
    check_stopping,
    warn_of_cap,
)
from reference.model.spellings import takes_until_mean
from reference.simulation._draws import each_replicate
from reference.simulation._population import Population, first


@takes_until_mean
def simulate_until_mean(
    model: Model,
    target: float,
    *,
    replicates: int,
    seed: int,
    threads: int | None = None,
    oldest: int = 4,
    max_generations: int = MAX_GENERATIONS,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """As `fastpath.simulate_until_mean`, with lists, on one thread."""
    target, replicates, seed, _, oldest, cap = check_stopping(
        model, target, replicates, seed, threads, oldest, max_generations
    )

    def run(random: Random) -> dict[str, Any]:
        population, generation, reached = Population(model, random), -1, False
        while not reached and generation < cap:
            population.next_generation()
            generation, reached = generation + 1, population.census()["mean"] >= target * REACHED
        present = [x for x in population.frequencies() if x > 0]
        return {
            "generation": generation,
            **population.census(),
            "reached": reached,
            "frequency": first(present, oldest),
        }

    ends = each_replicate(run, replicates, seed, progress)
    warn_of_cap(sum(not end["reached"] for end in ends), replicates, cap)
    return {name: [end[name] for end in ends] for name in ends[0]}
