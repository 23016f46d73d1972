"""The infinite-sites Wright-Fisher simulation of Section 2.4, to fixed generations."""

import math
import statistics
from collections.abc import Callable, Iterable
from random import Random
from typing import Any

from reference.model import Model
from reference.model.runs import QUANTITIES, SITES, check_run
from reference.simulation._draws import each_replicate
from reference.simulation._population import Population, first


def _history(model: Model, generations: list[int], ranks: int, random: Random) -> list[dict[str, Any]]:
    population = Population(model, random)
    wanted = set(generations)
    censuses: dict[int, dict[str, Any]] = {}
    for generation in range(max(generations) + 1):
        population.next_generation()
        if generation in wanted:
            censuses[generation] = {**population.census(), "first": first(population.frequencies(), ranks)}
    return [censuses[generation] for generation in generations]


def _sample_variance(values: list[float]) -> float:
    return statistics.variance(values) if len(values) > 1 else math.nan


def simulate_trait(
    model: Model,
    generations: Iterable[int],
    *,
    replicates: int,
    seed: int,
    threads: int | None = None,
    keep_replicates: bool = False,
    first_sites: int = 0,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """Averages over replicate populations, as lists with an entry for each of `generations`.

    The keys are those of `fastpath.simulate_trait`. This twin runs on one thread whatever `threads` is.
    """
    rows, replicates, seed, _ = check_run(model, generations, replicates, seed, threads)
    ranks = SITES.integer("first_sites", first_sites)
    histories = each_replicate(lambda random: _history(model, rows, ranks, random), replicates, seed, progress)

    result: dict[str, Any] = {}
    for name in QUANTITIES:
        samples = [[history[row][name] for history in histories] for row in range(len(rows))]
        variances = [_sample_variance(sample) for sample in samples]
        result[name] = [statistics.fmean(sample) for sample in samples]
        result[f"{name}_se"] = [math.sqrt(variance / replicates) for variance in variances]
        if name in ("mean", "variance"):
            result[f"variance_of_{name}"] = variances
        if keep_replicates:
            result[f"replicate_{name}"] = [[census[name] for census in history] for history in histories]
    if ranks:
        result["site_frequency"] = [[census["first"] for census in history] for history in histories]
    return result
