"""The exact Markov chain of a handful of individuals with two known variants, written from the model's definition.

A state is a sorted tuple of genotypes. The two sites' recombination fraction is drawn once, so the law is a mixture.
"""

import collections
import functools
import itertools
import math

import numpy as np
from scipy import stats

from reference.model import Asexual, DiminishingReturns, Optimum, Truncation

HAPLOTYPES = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
NOISE, NOISE_WEIGHTS = np.polynomial.hermite_e.hermegauss(16)
NOISE_WEIGHTS = NOISE_WEIGHTS / NOISE_WEIGHTS.sum()


def genotypes(model):
    return list(itertools.combinations_with_replacement(range(4), model.ploidy))


def states(model, generation):
    return list(itertools.combinations_with_replacement(genotypes(model), model.size_in(generation)))


def fractions(genome):
    """Recombination fractions and their chances. On one chromosome, the distance d has the density 2(1 − d)."""
    if isinstance(genome, Asexual) or genome.morgans == math.inf:
        return [(0.5, 1.0)]
    nodes, weights = np.polynomial.legendre.leggauss(5)
    distances, count = (nodes + 1) / 2, genome.chromosomes
    haldane = (1 - np.exp(-2 * distances * genome.morgans / count)) / 2
    return [*zip(haldane, weights * (1 - distances) / count, strict=True), (0.5, 1 - 1 / count)]


def site_values(model, copies):
    return np.array([0, 1] if model.ploidy == 1 else [0, 2 * model.dominance, 2])[copies] * model.variants.effects


def values_of(model, state):
    return site_values(model, HAPLOTYPES[np.array(state)].sum(axis=1)).sum(axis=1)


def log_fitness(model, generation, phenotypes):
    if isinstance(fitness := model.fitness, Optimum):
        return -((phenotypes - fitness.start - fitness.speed * generation) ** 2) / (2 * fitness.width**2)
    gains = model.selection_in(generation) * phenotypes
    if isinstance(fitness, DiminishingReturns):
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(1 + gains / fitness.exponent, 0) ** fitness.exponent)
    return gains


def chance_to_be_kept(values, kept, noise):
    """That exactly the individuals where `kept` is true have the highest phenotypes."""
    if not noise:
        last = values[kept].min()
        tied = np.isclose(values, last)
        return (values[~kept] < last + 1e-9).all() / math.comb(tied.sum(), (tied & kept).sum())
    chance = 0
    for lowest in np.flatnonzero(kept):
        below = stats.norm.cdf(NOISE[:, None] + (values[lowest] - values) / noise)
        chance += NOISE_WEIGHTS @ np.delete(np.where(kept, 1 - below, below), lowest, axis=1).prod(axis=1)
    return chance


def fitnesses(model, generation, values):
    """The chances of several rows of fitnesses, and those rows, each with the sum 1."""
    count, noise = len(values), math.sqrt(model.environmental_variance)
    if isinstance(model.fitness, Truncation):
        kept = int(model.fitness.share * count + 0.5)
        rows = [row for row in itertools.product([0, 1], repeat=count) if sum(row) == kept]
        rows, chances = np.array(rows), np.array([chance_to_be_kept(values, np.array(row) > 0, noise) for row in rows])
        rows, chances = rows[chances > 0], chances[chances > 0]
    else:
        nodes = np.array(list(itertools.product(range(len(NOISE)), repeat=count))) if noise else np.zeros((1, 1), int)
        chances = NOISE_WEIGHTS[nodes].prod(axis=1) if noise else np.ones(1)
        rows = np.exp(log_fitness(model, generation, values + noise * NOISE[nodes]))
    return chances, rows / rows.sum(axis=1, keepdims=True)


@functools.cache
def recombinants(first, second, fraction):
    law = np.zeros(4)
    for left, right, chance in (
        (first, first, 1 - fraction),
        (second, second, 1 - fraction),
        (first, second, fraction),
        (second, first, fraction),
    ):
        law[2 * HAPLOTYPES[left, 0] + HAPLOTYPES[right, 1]] += chance / 2
    return law


def offspring_law(model, state, rows, fraction):
    """By row of fitnesses, the chance of each genotype."""
    if isinstance(model.genome, Asexual):
        return rows @ np.array([[own == kind for kind in genotypes(model)] for own in state])
    if model.ploidy == 1:
        crosses = np.array([[recombinants(*mother, *father, fraction) for father in state] for mother in state])
        return np.einsum("rm,rf,mfh->rh", rows, rows, crosses)
    gametes = rows @ np.array([recombinants(*parent, fraction) for parent in state])
    return np.column_stack([gametes[:, a] * gametes[:, b] * (1 + (a != b)) for a, b in genotypes(model)])


def first_law(model):
    copies, counted = model.gene_copies, collections.Counter()
    carriers = [itertools.combinations(range(copies), int(x * copies + 0.5)) for x in model.variants.frequencies]
    for left, right in itertools.product(*carriers):
        pairs = np.reshape([2 * (one in left) + (one in right) for one in range(copies)], (-1, model.ploidy))
        counted[tuple(sorted(tuple(sorted(pair)) for pair in pairs.tolist()))] += 1
    return np.array([counted[state] for state in states(model, 0)]) / counted.total()


def next_laws(model, generation, laws):
    """`laws` has a row for each recombination fraction."""
    counts = np.array([[state.count(kind) for kind in genotypes(model)] for state in states(model, generation + 1)])
    ways = np.array([math.factorial(row.sum()) / math.prod(map(math.factorial, row)) for row in counts])
    after = np.zeros((len(laws), len(counts)))
    for state, masses in zip(states(model, generation), laws.T, strict=True):
        chances, rows = fitnesses(model, generation, values_of(model, state))
        for law, mass, (fraction, _) in zip(after, masses, fractions(model.genome), strict=True):
            if mass:
                logarithms = np.log(np.maximum(offspring_law(model, state, rows, fraction), 1e-300))
                law += mass * ways * (chances @ np.exp(logarithms @ counts.T))
    return after


def census(model, generation, state):
    """The gradient and the measures of fitness hold only without environmental variance."""
    values, shares = values_of(model, state), HAPLOTYPES[np.array(state)].mean(axis=(0, 1))
    copies = np.arange(model.ploidy + 1)[:, None]
    in_equilibrium, by_copies = stats.binom.pmf(copies, model.ploidy, shares), site_values(model, copies)
    genic = (in_equilibrium * (by_copies - (in_equilibrium * by_copies).sum(axis=0)) ** 2).sum()
    _, rows = fitnesses(model, generation, values)
    is_truncated = isinstance(model.fitness, Truncation)
    fitness = rows[0] > 0 if is_truncated else np.exp(log_fitness(model, generation, values))
    return {
        "generation": generation,
        "mean": values.mean(),
        "variance": values.var(),
        "genic_variance": genic,
        "gradient": (rows[0] @ values - values.mean()) / values.var() if values.var() > 1e-20 else 0.0,
        "log_fitness_variance": np.log(fitness * 1.0).var()
        if fitness.all()
        else np.log1p(fitness.var() / fitness.mean() ** 2),
        "log_fitness": np.log(fitness.mean()),
    }


def outcomes(model, last, target=math.inf):
    """The possible censuses at the end, each with its chance. A run ends early if its mean reaches the `target`."""
    laws, ends = np.outer([chance for _, chance in fractions(model.genome)], first_law(model)), []
    for generation in range(last + 1):
        for state, masses in zip(states(model, generation), laws.T, strict=True):
            if masses.sum() > 1e-200 and (generation == last or values_of(model, state).mean() >= target):
                counted = census(model, generation, state)
                ends.append((counted, masses.sum()))
                masses[:] = 0
        laws = next_laws(model, generation, laws) if generation < last else laws
    return ends
