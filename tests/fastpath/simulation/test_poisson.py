"""The Poisson sampler is exact. False-alarm rates are stated in tests/statistics.py."""

import math

import numpy as np
import pytest
from scipy import stats

from fastpath.simulation import _poisson as poisson
from fastpath.simulation._sampler import SMALL_MEAN, UNSURE, expansion, new_sampler
from tests.statistics import FALSE_ALARM, assert_fits, assert_within_error

DRAWS = 3 * 10**6


@pytest.mark.parametrize("mean", [1e-3, 1, 5, SMALL_MEAN - 1e-4, SMALL_MEAN, 11.5, 30, 2000, 1e10])
def test_draws_among_other_means_fit_the_poisson(mean):
    random = np.random.default_rng(1)
    means = np.insert(
        np.full(DRAWS, float(mean)), random.integers(DRAWS, size=DRAWS // 4), np.tile([0, 1e12], DRAWS // 8)
    )
    everything = np.full(len(means), np.nan)
    poisson.draw_poissons(new_sampler(random), means, everything)
    assert not everything[means == 0].any()
    assert (abs(everything[means == 1e12] - 1e12) < 1e7).all()
    counts, law = everything[means == mean], stats.poisson(mean)
    edges = np.unique(np.maximum(np.floor(mean + (math.sqrt(mean) + 1) * np.linspace(-7, 7, 600)), 0))
    assert_fits(np.bincount(np.searchsorted(edges, counts), minlength=len(edges) + 1), np.diff([0, *law.cdf(edges), 1]))
    for edge in edges[law.sf(edges) < 1e-3][:1]:
        assert stats.binomtest(int((counts > edge).sum()), DRAWS, law.sf(edge)).pvalue > FALSE_ALARM
    assert_within_error(counts.mean(), math.sqrt(mean / DRAWS), mean)
    assert_within_error(np.corrcoef(counts[1:], counts[:-1])[0, 1], DRAWS**-0.5, 0)


def test_the_expansion_is_within_its_bound_wherever_the_count_steps():
    for mean in np.geomspace(SMALL_MEAN, 1e5, 150):
        law = stats.poisson(mean)
        counts = np.unique(np.maximum(np.rint(mean + math.sqrt(mean) * np.linspace(-9, 9, 200)), 1))
        deviates = np.where(counts < mean, stats.norm.ppf(law.cdf(counts - 1)), stats.norm.isf(law.sf(counts - 1)))
        offsets, bounds = np.array([expansion(z, 0.0, mean) for z in deviates]).T
        used = bounds < 0.5
        assert (np.abs(offsets - (counts - mean))[used] <= 0.8 * bounds[used]).all()


def test_small_means_give_the_exact_quantile_even_next_to_a_step():
    for mean in np.linspace(1e-3, SMALL_MEAN, 30):
        steps = stats.poisson.cdf(np.arange(16), mean)
        steps = steps[np.diff([*steps, 1]) > 1e-10]
        uniforms = np.concatenate([steps - 1e-13, steps + 1e-13])
        counts = np.empty(len(uniforms))
        poisson._draw_small(np.full(len(uniforms), mean), uniforms, counts, len(counts))
        above = [count if count < 16 else UNSURE for count in range(1, len(steps) + 1)]
        assert counts.tolist() == [*range(len(steps)), *above]


@pytest.mark.parametrize("mean", [0.01, 2.0, 8.5, 40.0, 3e4])
@pytest.mark.parametrize("miss", [-3, 0, 16])
def test_summing_gives_the_exact_quantile_far_into_the_tails(mean, miss):
    law = stats.poisson(mean)
    for z in np.linspace(-8.5, 8.5, 68):
        tail = stats.norm.sf(abs(z))
        count = poisson.poisson_quantile(tail, z > 0, mean, mean + z * math.sqrt(mean) + miss)
        if z < 0:
            assert law.cdf(count - 1) < tail <= law.cdf(count)
        else:
            assert law.sf(count) < tail <= law.sf(count - 1)
