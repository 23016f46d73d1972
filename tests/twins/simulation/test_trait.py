"""Both simulators against the exact chain. False-alarm rates are stated in tests/statistics.py."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import fastpath
import reference
from reference.model import AccuracyWarning, Equal, Exponential, Gamma, HalfNormal, Model, Table
from reference.oracle import Choice, LogUniform, Uniform
from tests.ranges import DISCRETE, examples, models, strategy
from tests.statistics import FALSE_ALARM, assert_fits, assert_within_error

TWINS = pytest.mark.parametrize(
    ("twin", "replicates"), [(fastpath, 400_000), (reference, 6_000)], ids=["fastpath", "reference"]
)


@TWINS
@pytest.mark.parametrize(("size", "selection", "generation"), [(2, 0.5, 1), (12, 0.0, 6), (60, 0.4, 12)])
def test_a_lone_site_has_the_one_locus_distribution(twin, replicates, size, selection, generation):
    """Sites are a Poisson process, so a population's only site is a draw from the chain, mixed over ages."""
    model = Model(population_size=size, selection=selection, theta=0.25, effects=Equal())
    result = twin.simulate_trait(model, [generation], replicates=replicates, seed=1, keep_replicates=True)
    lone = np.add(result["replicate_segregating"], result["replicate_fixed"]) == 1
    copies = np.rint(np.array(result["replicate_mean"])[lone] * size).astype(int)
    ages = range(generation + 1)
    exact = sum(fastpath.copy_number_distribution(age, np.expm1(selection), size, chain="whole") for age in ages)[1:]
    assert_fits(np.bincount(copies, minlength=size + 1)[1:], exact / exact.sum())


@TWINS
@pytest.mark.parametrize(
    ("effects", "ploidy"),
    [
        (Equal(mean=2), 2),
        (Exponential(mean=2), 1),
        (HalfNormal(mean=2), 2),
        (Gamma(mean=2, shape=3), 1),
        (Table([0, 1, 4], [1, 2, 1]), 1),
    ],
)
def test_averages_agree_with_the_exact_chain(twin, replicates, effects, ploidy):
    model = Model(population_size=10, selection=0.15, theta=0.7, effects=effects, ploidy=ploidy)
    result = twin.simulate_trait(model, [20, 12], replicates=replicates // 4, seed=2)
    exact = fastpath.exact_trajectory(model, [20, 12])
    for name in ("mean", "variance", "segregating", "fixed"):
        assert_within_error(result[name], result[f"{name}_se"], getattr(exact, name))
    spread = np.sqrt((exact.fourth_cumulant + 2 * exact.variance_of_mean**2) / (replicates // 4))
    assert_within_error(result["variance_of_mean"], spread, exact.variance_of_mean)


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
def test_summaries_are_those_of_the_kept_replicates(twin):
    model = Model(population_size=20, selection=0.5, theta=1)
    result = twin.simulate_trait(model, [0, 15], replicates=700, seed=3, keep_replicates=True)
    np.testing.assert_allclose(
        result["variance_of_variance"], np.var(result["replicate_variance"], axis=0, ddof=1), rtol=1e-12
    )
    for name in ("mean", "variance", "segregating", "fixed", "mutations", "lost"):
        singles = np.array(result[f"replicate_{name}"])
        assert singles.shape == (700, 2)
        np.testing.assert_allclose(result[name], singles.mean(axis=0), rtol=1e-12)
        np.testing.assert_allclose(result[f"{name}_se"], singles.std(axis=0, ddof=1) / np.sqrt(700), rtol=1e-12)
    np.testing.assert_allclose(result["variance_of_mean"], np.var(result["replicate_mean"], axis=0, ddof=1), rtol=1e-12)


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
def test_one_replicate_warns_that_it_has_no_spread(twin):
    with pytest.warns(AccuracyWarning, match="no spread"):
        result = twin.simulate_trait(Model(population_size=20, selection=0, theta=1), [3], replicates=1, seed=1)
    assert np.isnan(result["mean_se"][0])


RANDOM_MODELS = models(
    DISCRETE,
    size=Choice(2, LogUniform(2, 100, whole=True), LogUniform(2, 1e10, whole=True)),
    log_fitness=Choice(0.0, LogUniform(0.01, 50)),
    theta=Uniform(0.2, 1.5),
)


@TWINS
@examples(8)
@given(strategy(RANDOM_MODELS), strategy(Uniform(1, 14, whole=True)))
def test_random_models_keep_their_books_and_agree_with_the_chain(twin, replicates, model, last):
    replicates //= 10
    result = twin.simulate_trait(model, [0, last], replicates=replicates, seed=5, keep_replicates=True)
    lost, fixed, segregating, mutations = (
        np.array(result[f"replicate_{name}"]) for name in ("lost", "fixed", "segregating", "mutations")
    )
    assert (mutations == lost + fixed + segregating).all()
    # Each count is Poisson, so its total has an exact test however rare it is.
    exact, arrived = fastpath.exact_trajectory(model, last), model.theta * (last + 1)
    expectations = (max(arrived - exact.fixed - exact.segregating, 0), exact.fixed, exact.segregating, arrived)
    for counts, expected in zip((lost, fixed, segregating, mutations), expectations, strict=True):
        low, high = stats.poisson.interval(1 - FALSE_ALARM, replicates * expected + 1e-9)
        assert low <= counts[:, -1].sum() <= high
    assert_within_error(result["mean"][-1], np.sqrt(exact.variance_of_mean / replicates), exact.mean)


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
def test_a_fixation_in_the_last_generation_is_counted(twin):
    model = Model(population_size=2, selection=800, theta=1, effects=Equal())
    result = twin.simulate_trait(model, [0, 1], replicates=200, seed=1, keep_replicates=True)
    mutations, fixed, mean = (np.array(result[f"replicate_{name}"]) for name in ("mutations", "fixed", "mean"))
    assert (fixed[:, 1] == mutations[:, 0]).all()
    assert (mean[:, 1] == (mutations[:, 1] + fixed[:, 1]) / 2).all()


@TWINS
def test_the_second_mutated_site_has_its_exact_distribution(twin, replicates):
    model = Model(population_size=6, selection=0.3, theta=0.4, effects=Equal())
    frequency = np.array(
        twin.simulate_trait(model, [3, 8], replicates=replicates, seed=6, first_sites=2)["site_frequency"]
    )[:, 1, 1]
    occurred = stats.poisson.sf(1, 0.4 * np.arange(10))
    exact = sum(
        chance * fastpath.copy_number_distribution(8 - born, np.expm1(0.3), 6)
        for born, chance in enumerate(np.diff(occurred))
    )
    assert_fits(np.bincount(np.rint(np.nan_to_num(6 * frequency, nan=7)).astype(int)), [*exact, 1 - occurred[-1]])


def test_a_bias_of_one_percent_in_selection_is_caught():
    model = Model(population_size=1e4, selection=0.1, theta=0.5, effects=Equal())
    exact = fastpath.exact_trajectory(model, [70]).mean
    honest, biased = (
        fastpath.simulate_trait(replace(model, selection=s), [70], replicates=100_000, seed=7) for s in (0.1, 0.101)
    )
    assert_within_error(honest["mean"], honest["mean_se"], exact)
    with pytest.raises(AssertionError):
        assert_within_error(biased["mean"], biased["mean_se"], exact)
