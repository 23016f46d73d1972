"""Real individuals against exact two-locus chains, and against laws that show linkage and the burn-in.

Each seeded assertion has a false-alarm rate of 1e-5.
"""

import collections
import math

import numpy as np
from numpy.testing import assert_allclose

from reference.model import (
    Asexual,
    DiminishingReturns,
    Equal,
    History,
    Model,
    Optimum,
    Recombining,
    Stabilizing,
    Truncation,
    Variants,
)
from reference.model.runs import OF_INDIVIDUALS
from tests.anchors.anchor import FASTPATH, REFERENCE, anchor, at
from tests.anchors.principles import two_loci
from tests.anchors.simulation.one_population import assert_covariances_hold
from tests.statistics import assert_fits, assert_within_error

LINKED = Recombining(morgans=0.5, chromosomes=2)
EXPONENTIAL, TRUNCATION = at(selection=0.6), at(fitness=Truncation(share=0.6))
OPTIMUM = at(fitness=Optimum(start=0.4, width=0.9, speed=0.45))
DIMINISHING = at(selection=1.5, fitness=DiminishingReturns(exponent=0.8))
NOISE = at(environmental_variance=0.6)


def two_variants(sizes, ploidy, genome, effects=(1, 0.6137), **more):
    variants = Variants(effects, [0.5, 0.34])
    history = History(range(len(sizes)), sizes)
    return at(model=Model(history=history, ploidy=ploidy, genome=genome, variants=variants, theta=0, **more))


HAPLOID, DIPLOID = ([4, 5, 4], 1), ([3, 2, 3], 2)
MODELS = [
    *(
        two_variants(*HAPLOID, genome, **form)
        for form in (EXPONENTIAL, TRUNCATION, OPTIMUM)
        for genome in (LINKED, Asexual())
    ),
    *(
        two_variants(*DIPLOID, genome, dominance=0.2, **form)
        for form in (EXPONENTIAL, TRUNCATION, OPTIMUM)
        for genome in (LINKED, Asexual())
    ),
    two_variants(*HAPLOID, Recombining(morgans=0), effects=(1, -0.6137), **EXPONENTIAL),
    # With equal effects, different genotypes tie.
    two_variants(*DIPLOID, Recombining(morgans=math.inf), effects=(0.1, 0.1), **TRUNCATION),
    two_variants(*HAPLOID, Asexual(), effects=(0.1, 0.1), **TRUNCATION),
    two_variants([3], 1, Asexual(), **OPTIMUM, **NOISE),
    two_variants([2], 2, LINKED, **EXPONENTIAL, **NOISE),
    two_variants([3], 1, LINKED, **TRUNCATION, **NOISE),
    two_variants(*HAPLOID, LINKED, **DIMINISHING),
    two_variants(*DIPLOID, Asexual(), dominance=0.2, **DIMINISHING),
]
CLASSES = ("generation", "mean", "variance", "genic_variance")


def class_of(census):
    # The odd shift keeps a round value from lying on the edge between two classes.
    return tuple(math.floor(census[name] * 1e6 + 0.31416) for name in CLASSES)


def assert_ends_fit(ends, expected):
    model, outcomes = expected
    chances = collections.Counter()
    for census, chance in outcomes:
        chances[class_of(census)] += chance
    seen = collections.Counter(class_of(dict(zip(ends, row, strict=True))) for row in zip(*ends.values(), strict=True))
    assert seen.keys() <= chances.keys(), "an impossible outcome occurred"
    order = sorted(chances)
    assert_fits([seen[key] for key in order], [chances[key] for key in order])
    for name in () if model.environmental_variance else ("gradient", "log_fitness_variance", "log_fitness"):
        values, weights = np.array([(census[name], chance) for census, chance in outcomes]).T
        error = np.sqrt(weights @ (values - weights @ values) ** 2 / seen.total())
        assert_within_error(np.mean(ends[name]), error + 1e-9, weights @ values)


def assert_last_census_fits(result, expected):
    singles = {name: np.array(result[f"replicate_{name}"])[:, 0] for name in ("mean", "variance", *OF_INDIVIDUALS)}
    for name, values in singles.items():
        summary = values.mean(), values.std(ddof=1) / len(values) ** 0.5
        assert_allclose([result[name][0], result[f"{name}_se"][0]], summary, rtol=1e-9, atol=1e-12)
    assert_ends_fit(singles | {"generation": np.full(len(values), expected[1][0][0]["generation"])}, expected)


RUN = at(seed=11, generations=[3], keep_replicates=True, compare=assert_last_census_fits)


@anchor("simulate_trait", *MODELS, twins=FASTPATH, replicates=30_000, **RUN)
@anchor("simulate_trait", *MODELS, twins=REFERENCE, replicates=1500, **RUN)
def law_of_a_census(model, generations, **_):
    return model, two_loci.outcomes(model, generations[0])


@anchor(
    "simulate_covariance",
    *(MODELS[index] for index in (0, 2, 4, 15, 18)),
    twins=FASTPATH,
    replicates=30_000,
    seed=11,
    generations=[3],
    compare=assert_covariances_hold,
)
def moments_of_a_census(model, generations, replicates, seed):
    outcomes = two_loci.outcomes(model, generations[0])
    means, chances = np.array([(census["mean"], chance) for census, chance in outcomes]).T
    distances = means - chances @ means
    return np.array([[chances @ distances**2]]), np.array([chances @ distances**4]), replicates


STOPPED = [MODELS[index] | at(target=target) for index, target in ((3, 1.21), (4, 1.21), (7, 1.81), (17, 1.21))]


@anchor(
    "simulate_until_mean",
    *STOPPED,
    twins=FASTPATH,
    replicates=30_000,
    seed=11,
    max_generations=3,
    compare=assert_ends_fit,
)
@anchor(
    "simulate_until_mean",
    *STOPPED,
    twins=REFERENCE,
    replicates=1500,
    seed=11,
    max_generations=3,
    compare=assert_ends_fit,
)
def law_at_the_target(model, target, max_generations, **_):
    return model, two_loci.outcomes(model, max_generations, target)


def assert_variance_follows(result, expected):
    """`expected` has a law that gives the variance from the genic one, and by what share that law may be off."""
    law, slack = expected
    names = "variance", "genic_variance"
    variance, genic = (np.ravel(result.get(f"replicate_{name}", result[name])) for name in names)
    gaps = variance - law(genic)
    assert_within_error(max(abs(gaps.mean()) - slack * genic.mean(), 0), gaps.std() / len(gaps) ** 0.5, 0)


def at_a_narrow_optimum(genome):
    variants, fitness = Variants([1] * 40, [0.5] * 40), Optimum(start=20, width=0.01)
    return at(model=Model(population_size=500, theta=0, variants=variants, fitness=fitness, genome=genome))


MAPS = [at_a_narrow_optimum(Recombining(morgans=0.3)), at_a_narrow_optimum(Recombining(morgans=0.4, chromosomes=3))]
SHARE = at(twins=FASTPATH, seed=11, compare=assert_variance_follows)


@anchor("simulate_trait", *MAPS, replicates=8000, generations=[1], keep_replicates=True, **SHARE)
@anchor("simulate_until_mean", *MAPS, replicates=500, target=39, max_generations=1, **SHARE)
def mean_recombination_fraction(model, **_):
    """Haploid parents that all sit at the optimum have a disequilibrium that cancels their genic variance. Their
    offspring keep 1 − r of it, so the variance is the mean r times the genic one."""
    mean = sum(fraction * chance for fraction, chance in two_loci.fractions(model.genome))
    return lambda genic: mean * genic, 0


BURNT_IN = at(
    model=Model(
        population_size=150,
        ploidy=2,
        theta=20,
        selection=0,
        effects=Equal(mean=0.1),
        negative_share=0.5,
        standing=Stabilizing(strength=1.0),
        genome=Recombining(morgans=math.inf),
        burn_in=12,
    )
)


@anchor("simulate_trait", BURNT_IN, replicates=400, generations=[0], keep_replicates=True, **SHARE)
@anchor("simulate_until_mean", BURNT_IN, replicates=400, target=100, max_generations=0, **SHARE)
def bulmers_equilibrium(model, **_):
    """Selection takes V²/(V + V_S) from the variance V, and free recombination halves all disequilibrium. At balance V
    is the genic variance less that term (Bulmer 1971). It is for infinitely many sites, so 2% is allowed."""
    width = 1 / model.standing.strength
    return lambda genic: (genic - width + np.sqrt((genic - width) ** 2 + 8 * genic * width)) / 4, 0.02
