"""Both simulators against the exact chain. False-alarm rates are stated in tests/statistics.py."""

import numpy as np
import pytest

import fastpath
import reference
from reference.model import AccuracyWarning, Equal, Exponential, Gamma, HalfNormal, Model, Table
from tests.statistics import assert_fits, assert_within_error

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
    for name in ("mean", "variance", "segregating", "fixed"):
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
