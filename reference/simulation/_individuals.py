"""A Wright-Fisher population of real individuals, written to be read."""

import math
import statistics
from random import Random

from reference.model import Asexual, Deleterious, Model, Optimum, Recombining, Stabilizing, Truncation
from reference.simulation._draws import draw_poisson
from reference.simulation._population import Population, Site

Haplotype = set[Site]  # the sites at which it has the mutant
Individual = list[Haplotype]  # one, or two for a diploid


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
        genome, count = self.model.genome, self.model.size_in(self.generation)
        self.individuals = self.individuals or [[set() for _ in range(self.model.ploidy)] for _ in range(count)]
        haplotypes = [haplotype for individual in self.individuals for haplotype in individual]
        # Each site goes to haplotypes of its own choosing, so the start is in linkage equilibrium.
        for site in (site for site in self.segregating if site not in self.places):
            chromosomes = genome.chromosomes if isinstance(genome, Recombining) else 1
            self.places[site] = self.random.randrange(chromosomes), self.random.random()
            for haplotype in self.random.sample(haplotypes, round(site.frequency * len(haplotypes))):
                haplotype.add(site)
        self._select()

    def _value(self, individual: Individual, additive: bool = False, harmful: bool = False) -> float:
        """The genotypic value from the sites that segregate."""
        terms = []
        for site in set().union(*individual):
            copies, effect = sum(site in haplotype for haplotype in individual), site.effect
            is_heterozygous = copies < len(individual) and not additive
            terms.append((2 * site.dominance if is_heterozygous else copies) * (-abs(effect) if harmful else effect))
        return math.fsum(terms)

    def _mean(self, sites: list[Site]) -> float:
        """Real individuals need not be in Hardy-Weinberg proportions, so their own values are averaged."""
        fixed, chosen = [site for site in sites if site.frequency == 1], set(sites)
        values = [self._value([haplotype & chosen for haplotype in individual]) for individual in self.individuals]
        return super()._mean(fixed) + statistics.fmean(values)

    def _select(self) -> None:
        """Give each individual its phenotype and its fitness."""
        if self.generation < 0:
            log_fitness = self._earlier_log_fitness()
        else:
            fixed = super()._mean([site for site in self.sites if site.frequency == 1])
            spread = math.sqrt(self.model.environmental_variance)
            self.values = [self._value(individual) for individual in self.individuals]
            self.phenotypes = self._with_ties([value + self.random.gauss(0, spread) for value in self.values])
            log_fitness = self._log_fitness(fixed)
        self.log_fitness, greatest = log_fitness, max(log_fitness)
        self.fitness = [math.exp(value - greatest) for value in log_fitness]

    def _with_ties(self, phenotypes: list[float]) -> list[float]:
        """Phenotypes that differ only by rounding, such as 0.1 + 0.2 and 0.3, are made equal."""
        rounding, equal, last = 2.0**-44 * sum(abs(site.effect) for site in self.segregating), {}, -math.inf
        for phenotype in sorted(phenotypes):
            last = equal[phenotype] = last if phenotype - last <= rounding else phenotype
        return [equal[phenotype] for phenotype in phenotypes]

    def _earlier_log_fitness(self) -> list[float]:
        standing = self.model.standing
        if isinstance(standing, Deleterious):
            return [standing.strength * self._value(individual, harmful=True) for individual in self.individuals]
        values = [self._value(individual, additive=True) for individual in self.individuals]
        strength, mean = standing.strength if isinstance(standing, Stabilizing) else 0, statistics.fmean(values)
        return [-strength * (value - mean) ** 2 / 2 for value in values]

    def _log_fitness(self, fixed: float) -> list[float]:
        """`fixed` is what the fixed sites add to every phenotype."""
        fitness, phenotypes = self.model.fitness, self.phenotypes
        if isinstance(fitness, Truncation):
            ranked = sorted(range(len(phenotypes)), key=lambda one: (-phenotypes[one], self.random.random()))
            kept = set(ranked[: fitness.kept(len(phenotypes))])
            return [0.0 if one in kept else -math.inf for one in range(len(phenotypes))]
        if isinstance(fitness, Optimum):
            optimum = fitness.start + fitness.speed * self.generation
            return [-((fixed + phenotype - optimum) ** 2) / (2 * fitness.width**2) for phenotype in phenotypes]
        return [self.model.selection_in(self.generation) * phenotype for phenotype in phenotypes]

    def _recombinant(self, genome: Recombining, pair: list[Haplotype]) -> Haplotype:
        """Along each chromosome it starts on either haplotype, and changes over at each crossover."""
        chromosomes: dict[int, tuple[int, list[float]]] = {}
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
        counted, spread = super().census(), statistics.pvariance(self.phenotypes)
        selected = statistics.fmean(self.phenotypes, self.fitness) - statistics.fmean(self.phenotypes)
        if isinstance(self.model.fitness, Truncation):
            log_variance = math.log1p(statistics.pvariance(self.fitness) / statistics.fmean(self.fitness) ** 2)
        else:
            log_variance = statistics.pvariance(self.log_fitness)
        return counted | {
            "variance": statistics.pvariance(self.values),
            "genic_variance": counted["variance"],
            "gradient": selected / spread if spread else 0.0,
            "log_fitness_variance": log_variance,
        }


def new_population(model: Model, random: Random) -> Population:
    return (Individuals if model.genome else Population)(model, random)
