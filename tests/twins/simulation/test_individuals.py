"""The two simulators of real individuals against each other and the exact method, over the whole model.

Each seeded assertion has a false-alarm rate of 1e-5.
"""

import math
import warnings
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

import fastpath
import reference
from reference.model import (
    Asexual,
    DiminishingReturns,
    Equal,
    History,
    Model,
    Neutral,
    Normal,
    Optimum,
    Recombining,
    Truncation,
    Variants,
)
from reference.model.runs import quantities_of
from reference.oracle import Built, Choice, LogUniform, Uniform
from reference.simulation._individuals import Individuals
from reference.simulation._population import Site
from tests.ranges import examples, strategy, wider_models
from tests.statistics import assert_within_error

RECOMBINING = Built(
    Recombining, morgans=Choice(LogUniform(0.01, 30), 0.0, math.inf), chromosomes=Uniform(1, 4, whole=True)
)
FITNESS = Choice(
    None,
    Built(DiminishingReturns, exponent=LogUniform(30, 1e4)),
    Built(Truncation, share=Uniform(0.3, 1)),
    Built(Optimum, start=Uniform(-2, 2), width=LogUniform(0.5, 5), speed=Uniform(-0.3, 0.3)),
)


def without_selection(model):
    sizes = model.history and model.history.sizes
    return replace(model, selection=0, history=History(model.history.generations, sizes) if sizes else None)


def with_individuals(model, genome, fitness, noise, burn_in):
    return replace(
        without_selection(model) if isinstance(fitness, Truncation | Optimum) else model,
        genome=genome,
        fitness=fitness,
        environmental_variance=noise,
        burn_in=burn_in * bool(model.standing and model.theta),
    )


MODELS = Built(
    with_individuals,
    model=wider_models(),
    genome=Choice(RECOMBINING, Asexual()),
    fitness=FITNESS,
    noise=Choice(0.0, 0.0, LogUniform(0.1, 3)),
    burn_in=Uniform(0, 4, whole=True),
)


@examples(16)
@given(strategy(MODELS))
def test_the_twins_agree(model):
    fast = fastpath.simulate_trait(model, [0, 5], replicates=6000, seed=5, keep_replicates=True, first_sites=2)
    slow = reference.simulate_trait(model, [0, 5], replicates=300, seed=5, first_sites=2)
    samples = {name: fast[f"replicate_{name}"] for name in quantities_of(model)}
    samples["site_frequency"] = np.nan_to_num(fast["site_frequency"])
    slow["site_frequency"] = np.nan_to_num(slow["site_frequency"]).mean(axis=0)
    for name, values in samples.items():
        # Where outcomes are rare, one of them in the small sample must not count as many standard errors.
        error = np.maximum(values.std(axis=0) * (1 / 300 + 1 / 6000) ** 0.5, np.ptp(values, axis=0) / 300)
        assert_within_error(slow[name], error + 1e-12, values.mean(axis=0))


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
def test_phenotypes_that_differ_by_rounding_are_alike(twin):
    """Two haploids differ by 0.2 + 0.7 − 0.9, or by 0.4, 1.4 or 1.8. The gradient is 2 over that difference."""
    model = Model(
        population_size=2, theta=0, variants=Variants([0.2, 0.7, 0.9], [0.5] * 3), fitness=Truncation(share=0.5)
    )
    runs = twin.simulate_trait(model, [0], replicates=200, seed=1, keep_replicates=True)
    assert set(np.round(runs["replicate_gradient"], 2).ravel()) == {0, 1.11, 1.43, 5}


def assert_matches_independent_sites(twin, model, generations, replicates):
    result = twin.simulate_trait(model, generations, replicates=replicates, seed=5)
    exact = fastpath.exact_trajectory(model.with_independent_sites(), generations)
    for name in ("mean", "segregating", "fixed", "response_from_standing", "genic_variance"):
        truth = getattr(exact, name.removeprefix("genic_"))
        assert_within_error(result[name], np.array(result[f"{name}_se"]) + 4 / replicates, truth)


@pytest.mark.parametrize(("twin", "replicates"), [(fastpath, 6000), (reference, 200)], ids=["fastpath", "reference"])
@examples(8)
@given(strategy(wider_models()), strategy(RECOMBINING), strategy(Uniform(0, 6, whole=True)))
def test_without_selection_linkage_changes_no_expectation(twin, replicates, model, genome, burn_in):
    """With dominance it would, as real individuals are not quite in Hardy-Weinberg proportions."""
    effects = model.components[0].effects
    neutral = replace(without_selection(model), effects=effects, dominance=0.5, standing=model.standing and Neutral())
    assert_matches_independent_sites(twin, with_individuals(neutral, genome, None, 0.5, burn_in), [0, 7], replicates)


@pytest.mark.parametrize(
    ("size", "genome"), [(150, Recombining(morgans=0.2)), (150, Asexual()), (10**9, Asexual())], ids=str
)
def test_hundreds_of_neutral_sites_match_the_exact_method(size, genome):
    history = History([0, 10, 20], [size, size // 3, 2 * size])
    model = Model(history=history, selection=0, theta=20, effects=Normal(mean=0.5), genome=genome)
    assert_matches_independent_sites(fastpath, replace(model, standing=Neutral() if size < 999 else None), [40], 400)


def test_the_slow_meiosis_has_haldanes_chances_and_free_assortment():
    genome, random = Recombining(morgans=6, chromosomes=2), Random(1)
    population = Individuals(Model(population_size=2, selection=0, theta=0, genome=genome), random)
    sites = [Site(1, 0.5, 0.5) for _ in range(60)]
    population.places = {site: (index // 30, index % 30 / 29) for index, site in enumerate(sites)}
    gametes = (population._recombinant(genome, [set(sites), set()]) for _ in range(40_000))
    taken = np.array([[site in gamete for site in sites] for gamete in gametes])
    switches, chance = taken[:, 1:] != taken[:, :-1], -math.expm1(-2 * 3 / 29) / 2
    linked = np.delete(switches, 29, axis=1)
    assert_within_error(linked.mean(), math.sqrt(chance * (1 - chance) / linked.size), chance)
    assert_within_error([taken[:, 0].mean(), (taken[:, 0] != taken[:, 30]).mean()], 0.5 / 200, 0.5)


@examples(6)
@given(strategy(MODELS))
def test_a_seed_gives_one_result_on_any_number_of_threads_and_for_any_generations(model):
    one, three = (
        fastpath.simulate_trait(model, generations, replicates=200, seed=1, threads=threads)
        for threads, generations in ((1, [6]), (3, [6, 0, 3]))
    )
    # Without mutation and variation, a run skips to its next census, and so draws other numbers.
    for name in one if model.theta else ():
        assert_array_equal(one[name][0], three[name][0])
    with warnings.catch_warnings(action="ignore"):
        model = replace(model, theta=1)
        one, three = (
            fastpath.simulate_until_mean(model, 1, replicates=200, seed=1, threads=threads, max_generations=9)
            for threads in (1, 3)
        )
    for name in one:
        assert_array_equal(one[name], three[name])


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
def test_an_asexual_diploid_stays_heterozygous(twin):
    variants, changes = Variants([1], [0.05]), {"ploidy": 2, "dominance": 0.1, "genome": Asexual()}
    model = Model(population_size=10, selection=200, theta=0, effects=Equal(), variants=variants, **changes)
    result = twin.simulate_trait(model, [5], replicates=3, seed=1)
    found = [result[name][0] for name in ("mean", "response_from_standing", "variance", "segregating")]
    assert_allclose(found, [0.2, 0.18, 0, 1], atol=1e-15)
