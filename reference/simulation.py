"""The infinite-sites Wright-Fisher simulation of Section 2.4, written to be read."""

import math
import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from random import Random
from typing import Any

from reference.model import Effects, Equal, Exponential, Gamma, HalfNormal, Model
from reference.model.runs import QUANTITIES, check_run


def _binomial(random: Random, trials: int, probability: float) -> int:
    """How many of `trials` uniform numbers fall below `probability`.

    Their median is beta-distributed, and drawing it settles half of them at once.
    """
    successes = 0
    while trials > 8:
        rank = (trials + 1) // 2
        median = random.betavariate(rank, trials + 1 - rank)
        if median < probability:
            successes += rank
            trials, probability = trials - rank, (probability - median) / (1 - median)
        else:
            trials, probability = rank - 1, probability / median
    return successes + sum(random.random() < probability for _ in range(trials))


def _poisson(random: Random, mean: float) -> int:
    """The number of arrivals of a unit-rate process before time `mean`."""
    arrivals, clock = 0, random.expovariate(1)
    while clock < mean:
        arrivals, clock = arrivals + 1, clock + random.expovariate(1)
    return arrivals


def _effect(random: Random, effects: Effects) -> float:
    if isinstance(effects, Equal):
        return effects.mean
    if isinstance(effects, Exponential):
        return random.expovariate(1 / effects.mean)
    if isinstance(effects, HalfNormal):
        return abs(random.gauss(0, effects.mean * math.sqrt(math.pi / 2)))
    if isinstance(effects, Gamma):
        return random.gammavariate(effects.shape, effects.mean / effects.shape)
    return random.choices(effects.effects, effects.weights)[0]


@dataclass
class _Site:
    effect: float
    copies: int = 1


class _Population:
    def __init__(self, model: Model, random: Random) -> None:
        self.model = model
        self.random = random
        self.segregating: list[_Site] = []
        self.fixed: list[_Site] = []

    def reproduce(self) -> None:
        size = self.model.gene_copies
        for site in self.segregating:
            # The resident's fitness relative to the mutant's: it can only underflow, never overflow.
            resident_weight = (size - site.copies) * math.exp(-self.model.selection * site.effect)
            site.copies = _binomial(self.random, size, site.copies / (site.copies + resident_weight))
        self.fixed += [site for site in self.segregating if site.copies == size]
        self.segregating = [site for site in self.segregating if 0 < site.copies < size]

    def mutate(self) -> None:
        for _ in range(_poisson(self.random, self.model.theta)):
            self.segregating.append(_Site(_effect(self.random, self.model.effects)))

    def census(self) -> dict[str, float]:
        size, ploidy = self.model.gene_copies, self.model.ploidy
        sites = [(site.effect, site.copies / size) for site in self.segregating + self.fixed]
        return {
            "mean": ploidy * math.fsum(effect * x for effect, x in sites),
            "variance": ploidy * math.fsum(effect**2 * x * (1 - x) for effect, x in sites),
            "segregating": len(self.segregating),
            "fixed": len(self.fixed),
        }


def _history(model: Model, generations: list[int], random: Random) -> list[dict[str, float]]:
    population = _Population(model, random)
    wanted = set(generations)
    censuses = {}
    for generation in range(max(generations) + 1):
        population.reproduce()
        population.mutate()
        if generation in wanted:
            censuses[generation] = population.census()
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
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """Averages over replicate populations, as lists with an entry for each of `generations`.

    The keys are those of `fastpath.simulate_trait`. This twin runs on one thread whatever `threads` is.
    """
    rows, replicates, seed, _ = check_run(model, generations, replicates, seed, threads)
    random = Random(seed)
    histories = []
    for replicate in range(replicates):
        histories.append(_history(model, rows, random))
        if progress:
            progress((replicate + 1) / replicates)

    result: dict[str, Any] = {}
    for name in QUANTITIES:
        samples = [[history[row][name] for history in histories] for row in range(len(rows))]
        variances = [_sample_variance(sample) for sample in samples]
        result[name] = [statistics.fmean(sample) for sample in samples]
        result[f"{name}_se"] = [math.sqrt(variance / replicates) for variance in variances]
        if name == "mean":
            result["variance_of_mean"] = variances
        if keep_replicates:
            result[f"replicate_{name}"] = [[census[name] for census in history] for history in histories]
    return result
