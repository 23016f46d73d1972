"""One infinite-sites Wright-Fisher population (Section 2.4), written to be read."""

import math
from dataclasses import dataclass
from random import Random

from reference.model import Model
from reference.simulation._draws import draw_binomial, draw_effect, draw_poisson


@dataclass
class Site:
    effect: float
    copies: int = 1


class Population:
    def __init__(self, model: Model, random: Random) -> None:
        self.model = model
        self.random = random
        self.sites: list[Site] = []  # every site that has mutated, oldest first
        self.segregating: list[Site] = []

    def next_generation(self) -> None:
        """Reproduction, and then mutation."""
        size = self.model.gene_copies
        for site in self.segregating:
            # The resident's fitness relative to the mutant's can only underflow, never overflow.
            resident_weight = (size - site.copies) * math.exp(-self.model.selection * site.effect)
            site.copies = draw_binomial(self.random, size, site.copies / (site.copies + resident_weight))
        new = [
            Site(draw_effect(self.random, self.model.effects))
            for _ in range(draw_poisson(self.random, self.model.theta))
        ]
        self.sites += new
        self.segregating = [site for site in self.segregating + new if 0 < site.copies < size]

    def frequencies(self) -> list[float]:
        return [site.copies / self.model.gene_copies for site in self.sites]

    def census(self) -> dict[str, float]:
        frequencies = self.frequencies()
        sites = [(site.effect, x) for site, x in zip(self.sites, frequencies, strict=True)]
        return {
            "mean": self.model.ploidy * math.fsum(effect * x for effect, x in sites),
            "variance": self.model.ploidy * math.fsum(effect**2 * x * (1 - x) for effect, x in sites),
            "segregating": len(self.segregating),
            "fixed": frequencies.count(1),
            "mutations": len(frequencies),
            "lost": frequencies.count(0),
        }


def first(frequencies: list[float], count: int) -> list[float]:
    """The first `count` of the frequencies, padded with NaN if there are fewer."""
    return (frequencies + [math.nan] * count)[:count]
