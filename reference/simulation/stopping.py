"""The infinite-sites simulation until the mean first reaches a value (Section 5.2)."""

from collections.abc import Callable
from random import Random
from typing import Any

from reference.model import Model
from reference.model.runs import (
    MAX_GENERATIONS,
    REACHED,
    check_stopping,
    warn_of_unreached,
)
from reference.model.spellings import takes_until_mean
from reference.model.targets import direction_of
from reference.simulation._draws import each_replicate
from reference.simulation._individuals import new_population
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
    """Simulates replicate Wright-Fisher populations, each until its trait's mean reaches a value (Section 5.2).

    The process and its census are those of `simulate_trait`. Each replicate is reported in the first generation in
    which its own mean is `target` or more, or for a negative target, `target` or less. A relative shortfall of 1e-13 is
    allowed for rounding.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring.
    target : float
        The mean to reach, in units of the trait. It may also be given as `until_mean`.
    replicates : int
        The number of independent populations, 1 or more.
    seed : int
        The seed of the random numbers, 0 or more. The same seed gives different draws in `reference` and `fastpath`.
    threads : int or None
        The number of threads for `fastpath`, by default all cores; `reference` always uses one. The result does not
        depend on it.
    oldest : int
        How many of the oldest new mutations that are still present to report in `frequency`, from 0 to 10,000.
    max_generations : int
        The generation in which an unfinished replicate is stopped, 10^6 by default. If any is stopped, there is an
        `AccuracyWarning`. If the model's effects cannot add up to the target, all are stopped in generation 0, unless
        there is no mutation and known variants lead towards it.
    progress : callable or None
        A function that is called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    dict
        The values are lists from `reference` and arrays from `fastpath`, with an entry for each replicate:
        `generation`, in which the replicate stopped, counted from 0.
        `mean`, `variance`, `segregating`, `fixed`, `mutations`, `lost`, `response` and `response_from_standing`, its
        census in that generation, with the three further quantities of real individuals if it has them.
        `reached`, which is false if it was stopped short of the target.
        `frequency`, the frequencies of its `oldest` mutations that are present, fixed ones included, oldest first. It
        is padded with NaN where there are fewer.

    Examples
    --------
    >>> from reference import simulate_until_mean
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=100, selection=0.1, theta=0.5, effects=Equal())
    >>> ends = simulate_until_mean(model, until_mean=1, replicates=100, seed=1)
    >>> len(ends["generation"]), all(ends["reached"]), round(float(min(ends["mean"])), 6) >= 1
    (100, True, True)
    """
    target, replicates, seed, _, oldest, cap = check_stopping(
        model, target, replicates, seed, threads, oldest, max_generations
    )

    def has_reached(population: Population) -> bool:
        return direction_of(target) * population.census()["mean"] >= abs(target) * REACHED

    def run(random: Random) -> dict[str, Any]:
        population = new_population(model, random)
        reached = has_reached(population)
        while not reached and population.generation != cap:
            # Without mutation and variation, nothing happens until the last generation.
            if not (model.theta or population.segregating):
                population.generation = cap - 1
            population.next_generation()
            reached = has_reached(population)
        present = [x for x in population.frequencies() if x > 0]
        return {
            "generation": population.generation,
            **population.census(),
            "reached": reached,
            "frequency": first(present, oldest),
        }

    ends = each_replicate(run, replicates, seed, progress)
    warn_of_unreached(model, target, sum(not end["reached"] for end in ends), replicates, cap)
    return {name: [end[name] for end in ends] for name in ends[0]}
