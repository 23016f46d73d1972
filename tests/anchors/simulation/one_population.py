"""Simulated quantiles, chances and covariances. Each seeded assertion has a false-alarm rate of 1e-5."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from tests.anchors.anchor import FASTPATH, REFERENCE, anchor, at
from tests.anchors.points import WIDER_MODELS
from tests.anchors.principles import one_population, wider
from tests.statistics import FALSE_ALARM, assert_within_error


def assert_covariances_hold(result, expected):
    """The standard errors are held to the fourth cumulants on the diagonal, where those are known."""
    covariances, fourth_moments, replicates = expected
    found, errors = np.array(result["covariance"]), np.array(result["covariance_se"])
    assert_within_error(found, errors, covariances)
    true_errors = np.sqrt((fourth_moments - np.diag(covariances) ** 2) / replicates)
    assert_allclose(np.diag(errors), true_errors, rtol=15 / replicates**0.5)


COVARYING = at(seed=11, generations=[6, 3], compare=assert_covariances_hold)


@anchor("simulate_covariance", *WIDER_MODELS, twins=FASTPATH, replicates=400_000, **COVARYING)
@anchor("simulate_covariance", WIDER_MODELS[0], twins=REFERENCE, replicates=2000, **COVARYING)
def sampling_law_of_covariances(model, generations, replicates, seed):
    matrix = np.array([[one_population.covariance(model, *sorted([a, b])) for b in generations] for a in generations])
    fourth_cumulants = np.array([wider.cumulant(model, generation, "mean", 4) for generation in generations])
    return matrix, fourth_cumulants + 3 * np.diag(matrix) ** 2, replicates


def assert_order_statistics_hold(result, expected):
    values, chances, probability, level, replicates = expected
    below = np.maximum.accumulate(np.cumsum(chances))
    spread = (probability * (1 - probability) / replicates) ** 0.5

    def quantile(deviate):
        return values[np.searchsorted(below, probability + deviate * spread)]

    reach, rounding = stats.norm.isf(FALSE_ALARM / 2), 20 * (values[1] - values[0])
    assert quantile(-reach) - rounding <= result[f"mean_q{probability}"][0] <= quantile(reach) + rounding
    # A quantile's standard error is itself known only to the fourth root of the replicates.
    assert_allclose(result[f"mean_q{probability}_se"], (quantile(2) - quantile(-2)) / 4, rtol=5 / replicates**0.25)
    chance = chances[values >= level].sum()
    error = (chance * (1 - chance) / replicates) ** 0.5
    assert_within_error(result["chance_at_least"], error, chance)
    assert_allclose(result["chance_at_least_se"], error, rtol=10 / replicates**0.5)


ORDERED = at(seed=11, generations=[6], quantiles=[0.7], at_least=0.7123, compare=assert_order_statistics_hold)


@anchor("simulate_trait", WIDER_MODELS[0], twins=FASTPATH, replicates=200_000, **ORDERED)
@anchor("simulate_trait", WIDER_MODELS[0], twins=REFERENCE, replicates=1000, **ORDERED)
def sampling_law_of_quantiles(model, generations, replicates, seed, quantiles, at_least):
    return *one_population.law(model, generations[0]), quantiles[0], at_least, replicates
