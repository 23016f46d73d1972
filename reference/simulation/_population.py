"""One infinite-sites Wright-Fisher population (Section 2.4), written to be read."""

import math
from dataclasses import dataclass
from random import Random

from reference.model import Model
from reference.model.standing import rounded_copies
from reference.simulation._draws import draw_binomial, draw_mutation, draw_poisson
from reference.simulation._fitness import earlier_selection, selected_frequency
from reference.simulation._standing import draw_equilibrium


@dataclass(eq=False)
class Site:
    effect: float
    dominance: float
    frequency: float
    is_standing: bool = False


class Population:
    """A population of independent sites. A new one is in generation 0."""

    def __init__(self, model: Model, random: Random) -> None:
        self.model = model
        self.random = random
        self.sites: list[Site] = []  # every site that has mutated, oldest first
        self.segregating: list[Site] = []
        self.generation = 0
        if model.standing and model.theta:
            self._live_through_the_past()
        if model.variants:
            for effect, frequency in zip(model.variants.effects, model.variants.frequencies, strict=True):
                copies = rounded_copies(frequency, self.size)
                if copies > 0:
                    self.sites.append(Site(effect, model.dominance, copies / self.size))
        for site in self.sites:
            site.is_standing = True
        self.segregating = [site for site in self.sites if site.frequency < 1]
        self._mutate()
        self.first_mean = self._mean(self.sites)
        self.first_standing_mean = self._mean(self._standing())

    @property
    def size(self) -> int:
        return self.model.ploidy * self.model.size_in(self.generation)

    def _live_through_the_past(self) -> None:
        history = self.model.history
        history_start = history.generations[0] if history else 0
        self.generation = min(history_start, -1 - self.model.burn_in)
        self.segregating = [Site(*site) for site in draw_equilibrium(self.random, self.model, self.size)]
        while self.generation < -1:
            self.next_generation()
        self._reproduce()
        # What is lost or fixed by now counts for nothing.
        self.sites = list(self.segregating)

    def _reproduce(self) -> None:
        selection = self.model.selection_in(self.generation)
        self.generation += 1
        size = self.size
        for site in self.segregating:
            if self.generation > 0:
                log_fitness, stabilizing = selection * site.effect, 0.0
            else:
                log_fitness, stabilizing = earlier_selection(self.model, site.effect)
            chance = selected_frequency(site.frequency, site.dominance, log_fitness, stabilizing)
            site.frequency = draw_binomial(self.random, size, chance) / size
        self.segregating = [site for site in self.segregating if 0 < site.frequency < 1]

    def _mutate(self) -> None:
        arrivals = draw_poisson(self.random, self.model.theta * (self.size / self.model.gene_copies))
        new = [Site(*draw_mutation(self.random, self.model), 1 / self.size) for _ in range(arrivals)]
        self.sites += new
        self.segregating += new

    def next_generation(self) -> None:
        self._reproduce()
        self._mutate()

    def frequencies(self) -> list[float]:
        """Those of the mutations that arose from generation 0 on, oldest first."""
        return [site.frequency for site in self.sites if not site.is_standing]

    def _standing(self) -> list[Site]:
        return [site for site in self.sites if site.is_standing]

    def _genotypes(self, site: Site) -> list[tuple[float, float]]:
        """The share of each genotype, and what it adds to the trait."""
        x, effect = site.frequency, site.effect
        if self.model.ploidy == 1:
            return [(1 - x, 0.0), (x, effect)]
        return [((1 - x) ** 2, 0.0), (2 * x * (1 - x), 2 * site.dominance * effect), (x**2, 2 * effect)]

    def _mean(self, sites: list[Site]) -> float:
        present = [site for site in sites if site.frequency > 0]
        return math.fsum(share * value for site in present for share, value in self._genotypes(site))

    def _variance(self, site: Site) -> float:
        mean = math.fsum(share * value for share, value in self._genotypes(site))
        return math.fsum(share * (value - mean) ** 2 for share, value in self._genotypes(site))

    def census(self) -> dict[str, float]:
        frequencies = [site.frequency for site in self.sites]
        mean = self._mean(self.sites)
        return {
            "mean": mean,
            "variance": math.fsum(map(self._variance, self.segregating)),
            "segregating": len(self.segregating),
            "fixed": frequencies.count(1),
            "mutations": len(frequencies),
            "lost": frequencies.count(0),
            "response": mean - self.first_mean,
            "response_from_standing": self._mean(self._standing()) - self.first_standing_mean,
        }


def first(frequencies: list[float], count: int) -> list[float]:
    """The first `count` of the frequencies, padded with NaN if there are fewer."""
    return (frequencies + [math.nan] * count)[:count]
