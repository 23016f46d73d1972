"""A Wright-Fisher population of real individuals, written to be read."""

import math
import statistics
from random import Random

from reference.model import (
    Asexual,
    Deleterious,
    DiminishingReturns,
    InputError,
    Model,
    Optimum,
    Recombining,
    Stabilizing,
    Truncation,
)
from reference.model.individuals import ALL_STERILE
from reference.simulation._draws import draw_poisson
from reference.simulation._population import Population, Site

Haplotype = set[Site]  # the sites at which it has the mutant
Individual = list[Haplotype]  # one, or two for a diploid

# Phenotypes count as tied if they differ by at most this share of the sum of the segregating effects' sizes.
_ROUNDING = 2.0**-44


class Individuals(Population):
    """Sites are independent until the burn-in begins, or without one until generation 0."""

    def __init__(self, model: Model, random: Random) -> None:
        self.individuals: list[Individual] = []
        self.places: dict[Site, tuple[int, float]] = {}  # a chromosome, and the share of its length up to the site
        super().__init__(model, random)

    def _mutate(self) -> None:
        super()._mutate()
        if self.generation < -self.model.burn_in:
            return
        genome = self.model.genome
        if not self.individuals:
            for _ in range(self.model.size_in(self.generation)):
                self.individuals.append([set() for _ in range(self.model.ploidy)])
        haplotypes = [haplotype for individual in self.individuals for haplotype in individual]
        chromosomes = genome.chromosomes if isinstance(genome, Recombining) else 1
        # The carriers of each site are drawn independently, so the start is in linkage equilibrium.
        for site in self.segregating:
            if site in self.places:
                continue
            self.places[site] = self.random.randrange(chromosomes), self.random.random()
            for haplotype in self.random.sample(haplotypes, round(site.frequency * len(haplotypes))):
                haplotype.add(site)
        self._select()

    def _value(self, individual: Individual, additive: bool = False, deleterious: bool = False) -> float:
        """The genotypic value from the sites that segregate.

        `additive` ignores dominance, and `deleterious` counts every effect as negative.
        """
        terms = []
        for site in set().union(*individual):
            copies = sum(site in haplotype for haplotype in individual)
            is_heterozygous = copies < len(individual)
            dosage = 2 * site.dominance if is_heterozygous and not additive else copies
            effect = -abs(site.effect) if deleterious else site.effect
            terms.append(dosage * effect)
        return math.fsum(terms)

    def _mean(self, sites: list[Site]) -> float:
        """Real individuals need not be in Hardy-Weinberg proportions, so their own values are averaged."""
        fixed = [site for site in sites if site.frequency == 1]
        chosen = set(sites)
        values = [self._value([haplotype & chosen for haplotype in individual]) for individual in self.individuals]
        return super()._mean(fixed) + statistics.fmean(values)

    def _select(self) -> None:
        """Give each individual its phenotype and its fitness."""
        if self.generation < 0:
            log_fitness = self._earlier_log_fitness()
        else:
            fixed = super()._mean([site for site in self.sites if site.frequency == 1])
            environmental_sd = math.sqrt(self.model.environmental_variance)
            self.values = [self._value(individual) for individual in self.individuals]
            self.phenotypes = self._with_ties([value + self.random.gauss(0, environmental_sd) for value in self.values])
            log_fitness = self._log_fitness(fixed)
        self.log_fitness = log_fitness
        greatest = max(log_fitness)
        self.fitness = [math.exp(value - greatest) for value in log_fitness]

    def _with_ties(self, phenotypes: list[float]) -> list[float]:
        """Phenotypes that differ only by rounding, such as 0.1 + 0.2 and 0.3, are made equal."""
        rounding = _ROUNDING * sum(abs(site.effect) for site in self.segregating)
        tied_to = {}
        lowest_of_tie = -math.inf
        for phenotype in sorted(phenotypes):
            if phenotype - lowest_of_tie > rounding:
                lowest_of_tie = phenotype
            tied_to[phenotype] = lowest_of_tie
        return [tied_to[phenotype] for phenotype in phenotypes]

    def _earlier_log_fitness(self) -> list[float]:
        standing = self.model.standing
        if isinstance(standing, Deleterious):
            return [standing.strength * self._value(individual, deleterious=True) for individual in self.individuals]
        values = [self._value(individual, additive=True) for individual in self.individuals]
        strength = standing.strength if isinstance(standing, Stabilizing) else 0
        mean = statistics.fmean(values)
        return [-strength * (value - mean) ** 2 / 2 for value in values]

    def _log_fitness(self, fixed: float) -> list[float]:
        """`fixed` is what the fixed sites add to every phenotype."""
        fitness, phenotypes = self.model.fitness, self.phenotypes
        if isinstance(fitness, Truncation):
            # Ties are broken at random.
            ranked = sorted(range(len(phenotypes)), key=lambda index: (-phenotypes[index], self.random.random()))
            kept = set(ranked[: fitness.kept(len(phenotypes))])
            return [0.0 if index in kept else -math.inf for index in range(len(phenotypes))]
        if isinstance(fitness, Optimum):
            optimum = fitness.start + fitness.speed * self.generation
            return [-((fixed + phenotype - optimum) ** 2) / (2 * fitness.width**2) for phenotype in phenotypes]
        gains = [self.model.selection_in(self.generation) * (fixed + phenotype) for phenotype in phenotypes]
        if not isinstance(fitness, DiminishingReturns):
            return gains
        exponent = fitness.exponent
        if max(gains) <= -exponent:
            raise InputError(ALL_STERILE)
        return [exponent * math.log1p(gain / exponent) if gain > -exponent else -math.inf for gain in gains]

    def _recombinant(self, genome: Recombining, pair: list[Haplotype]) -> Haplotype:
        """Along each chromosome it starts on either haplotype, and changes over at each crossover."""
        chromosomes: dict[int, tuple[int, list[float]]] = {}  # the haplotype that each starts on, and its crossovers
        gamete = set()
        # Sets have no fixed order, so the sites are sorted for a seed to decide the result.
        for site in sorted(pair[0] | pair[1], key=self.places.__getitem__):
            chromosome, place = self.places[site]
            if genome.morgans == math.inf:
                source = self.random.randrange(2)
            else:
                if chromosome not in chromosomes:
                    count = draw_poisson(self.random, genome.morgans / genome.chromosomes)
                    chromosomes[chromosome] = self.random.randrange(2), [self.random.random() for _ in range(count)]
                first, crossovers = chromosomes[chromosome]
                source = (first + sum(crossover < place for crossover in crossovers)) % 2
            if site in pair[source]:
                gamete.add(site)
        return gamete

    def _offspring(self) -> Individual:
        genome = self.model.genome
        mother, father = self.random.choices(self.individuals, self.fitness, k=2)
        if isinstance(genome, Asexual):
            return [set(haplotype) for haplotype in mother]
        assert genome is not None
        if self.model.ploidy == 1:
            return [self._recombinant(genome, mother + father)]
        return [self._recombinant(genome, mother), self._recombinant(genome, father)]

    def _reproduce(self) -> None:
        if not self.individuals:
            super()._reproduce()
            return
        self.generation += 1
        self.individuals = [self._offspring() for _ in range(self.model.size_in(self.generation))]
        haplotypes = [haplotype for individual in self.individuals for haplotype in individual]
        for site in self.segregating:
            site.frequency = sum(site in haplotype for haplotype in haplotypes) / len(haplotypes)
        self.segregating = [site for site in self.segregating if 0 < site.frequency < 1]
        for haplotype in haplotypes:
            haplotype.intersection_update(self.segregating)

    def census(self) -> dict[str, float]:
        counted = super().census()
        phenotypic_variance = statistics.pvariance(self.phenotypes)
        selection_differential = statistics.fmean(self.phenotypes, self.fitness) - statistics.fmean(self.phenotypes)
        if -math.inf in self.log_fitness:
            log_variance = math.log1p(statistics.pvariance(self.fitness) / statistics.fmean(self.fitness) ** 2)
        else:
            log_variance = statistics.pvariance(self.log_fitness)
        return counted | {
            "variance": statistics.pvariance(self.values),
            "genic_variance": counted["variance"],
            "gradient": selection_differential / phenotypic_variance if phenotypic_variance else 0.0,
            "log_fitness_variance": log_variance,
            "log_fitness": max(self.log_fitness) + math.log(statistics.fmean(self.fitness)),
        }


def new_population(model: Model, random: Random) -> Population:
    return Individuals(model, random) if model.genome else Population(model, random)
