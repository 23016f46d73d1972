"""The samplers of one lineage, against their exact laws. Each seeded assertion has a false-alarm rate of 1e-5."""

import numpy as np

from reference.model import POISSON
from tests.anchors.anchor import FASTPATH, REFERENCE, anchor, at
from tests.anchors.points import EACH_LAW
from tests.anchors.principles.branching import descendants, offspring_law
from tests.anchors.principles.chain import history, transitions
from tests.anchors.principles.frequency import frequency_at_most
from tests.statistics import assert_fits, assert_within_error

MANY, FEW = at(twins=FASTPATH, replicates=100_000, seed=11), at(twins=REFERENCE, replicates=2000, seed=11)
LOCUS = at(advantage=0.43, population_size=7)
WITH_MUTATION = at(copies=2, mutation_rate=0.13)
CLASSES = np.linspace(0, 0.999, 21)


def assert_drawn_from(sample, size, law):
    """The sample's size, its mean, and then the whole `law` on 0, 1, 2, ..."""
    assert len(sample) == size, f"there are {len(sample)} draws, and not {size}"
    values, law = np.arange(len(law)), np.clip(law, 0, None)
    mean = law @ values
    assert_within_error(np.mean(sample), np.sqrt(law @ (values - mean) ** 2 / size), mean)
    assert_fits(np.bincount(np.rint(sample).astype(int), minlength=len(law)), law)


def assert_columns_drawn(result, expected):
    replicates, laws = expected
    for column, law in zip(np.transpose(result), laws, strict=True):
        assert_drawn_from(column, replicates, law)


def assert_frequencies_drawn(result, expected):
    assert_drawn_from(np.digitize(result, CLASSES) - 1, *expected)


def assert_fates_drawn(result, expected):
    replicates, by_fate = expected
    fates = np.asarray(result["fate"])
    assert set(fates) <= set(by_fate), f"the fates are {set(fates)}"
    assert_drawn_from(result["generation"], replicates, sum(by_fate.values()))
    generations = np.asarray(result["generation"])
    counts = [np.bincount(generations[fates == fate], minlength=len(law)) for fate, law in by_fate.items()]
    assert_fits(np.concatenate(counts), np.concatenate(list(by_fate.values())))


@anchor("sample_frequency", at(a=0.7), at(a=3.2), size=100_000, seed=11, compare=assert_frequencies_drawn)
def classes_of_the_frequency(a, size, seed):
    return size, np.diff(frequency_at_most(CLASSES, a), append=1)


@anchor(
    "simulate_branching",
    *EACH_LAW,
    at(copies=3),
    **MANY,
    log_fitness=0.33,
    generations=[4, 2],
    compare=assert_columns_drawn,
)
@anchor(
    "simulate_branching",
    *EACH_LAW,
    at(copies=3),
    **FEW,
    log_fitness=0.33,
    generations=[4, 2],
    compare=assert_columns_drawn,
)
def laws_of_the_descendants(log_fitness, generations, replicates, seed, offspring=POISSON, copies=1):
    law = offspring_law(log_fitness, offspring)
    return replicates, [descendants(law, generation, copies) for generation in generations]


@anchor("simulate_locus", at(), WITH_MUTATION, **MANY, **LOCUS, generations=[5, 2], compare=assert_columns_drawn)
@anchor("simulate_locus", at(), WITH_MUTATION, **FEW, **LOCUS, generations=[5, 2], compare=assert_columns_drawn)
def laws_of_the_copies(advantage, population_size, generations, replicates, seed, copies=1, mutation_rate=0.0):
    matrix = transitions(population_size, 1 + advantage, mutation_rate)
    return replicates, history(matrix, copies, max(generations))[generations]


@anchor("simulate_absorption", at(), WITH_MUTATION, **MANY, **LOCUS, max_generations=9, compare=assert_fates_drawn)
@anchor("simulate_absorption", at(), WITH_MUTATION, **FEW, **LOCUS, max_generations=9, compare=assert_fates_drawn)
def law_of_fate_and_time(advantage, population_size, max_generations, replicates, seed, copies=1, mutation_rate=0.0):
    rows = history(transitions(population_size, 1 + advantage, mutation_rate), copies, max_generations)
    # With mutation no loss is final.
    by_fate = {"fixed": np.diff(rows[:, -1], prepend=0), "lost": np.diff(rows[:, 0], prepend=0) * (not mutation_rate)}
    undecided = 1 - sum(law.sum() for law in by_fate.values())
    return replicates, by_fate | {"undecided": undecided * (np.arange(len(rows)) == max_generations)}
