"""The binomial sampler is exact. False-alarm rates are stated in tests/statistics.py."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from fastpath.simulation import _sampler as sampler
from fastpath.simulation import _streams as streams
from tests.statistics import assert_fits, assert_within_error

DRAWS = 10**7
SMALL = sampler.SMALL_MEAN


def drawn(trials, copies, resident_fitness=1.0, draws=DRAWS):
    counts = np.full(draws, float(copies))
    lanes = sampler.new_sampler(np.random.default_rng(1))
    sampler.reproduce(lanes, float(trials), float(trials), counts, np.full(draws, resident_fitness), 0.0)
    return counts.astype(np.int64)


# Both sides of: the small mean, the short series from 500 trials, the 20 terms, and the flip to the rarer allele.
REGIMES = [
    (2, 1),
    (3, 2),
    (15, 7.5),
    (16, 8),
    (17, 8.5),
    (19, 7.9),
    (21, 7.9),
    (40, 19.9),
    (40, 20.1),
    (499, 7.99),
    (500, 7.99),
]
REGIMES += [
    (size, mean)
    for size in (10**4, 10**10)
    for mean in (1e-3, 1, SMALL - 1e-4, SMALL, 30, 2000, size / 2, size - 8.01, size - 1)
]
REGIMES += [(10**10, 10**7), (2 * 10**10, 10**10 + 1)]


@pytest.mark.parametrize(("trials", "mean"), REGIMES)
def test_ten_million_draws_fit_the_binomial(trials, mean):
    counts = drawn(trials, mean)
    if mean > trials / 2:
        counts, mean = trials - counts, trials - mean
    law, spread = stats.binom(trials, mean / trials), math.sqrt(mean * (1 - mean / trials))
    edges = np.unique(np.clip(np.floor(mean + (spread + 1) * np.linspace(-7, 7, 600)), 0, trials))
    assert_fits(np.bincount(np.searchsorted(edges, counts), minlength=len(edges) + 1), np.diff([0, *law.cdf(edges), 1]))
    # The far tails on their own, where a fault would drown in the test above.
    for beyond, chance in (
        (counts <= (low := law.ppf(1e-4)), law.cdf(low)),
        (counts >= (high := law.isf(1e-4)), law.sf(high - 1)),
    ):
        assert stats.binomtest(int(beyond.sum()), DRAWS, chance).pvalue > 1e-5
    assert_within_error(counts.mean(), spread / math.sqrt(DRAWS), mean)


@pytest.mark.parametrize("trials", [16, 17, 20, 25, 33, 50, 100, 1000, 10**4, 10**6, 10**10])
def test_the_expansion_is_within_its_bound_wherever_the_count_steps(trials):
    """If it is, and rises, every count that the shortcut accepts is the exact quantile."""
    for mean in np.geomspace(SMALL, trials / 2, 60):
        law, spread = stats.binom(trials, mean / trials), math.sqrt(mean * (1 - mean / trials))
        counts = np.unique(np.clip(np.rint(mean + spread * np.linspace(-9, 9, 200)), 1, trials))
        deviates = np.where(counts < mean, stats.norm.ppf(law.cdf(counts - 1)), stats.norm.isf(law.sf(counts - 1)))
        offsets, bounds = np.array([sampler.expansion(z, 1 / trials, mean) for z in deviates]).T
        used = bounds < 0.5
        # scipy's own error grows to 1e-6 of a count at 10^10 trials.
        assert (np.abs(offsets - (counts - mean))[used] <= 0.8 * bounds[used] + 2e-16 * trials).all()
        assert (np.diff(offsets[used]) > 0).all()


@pytest.mark.parametrize("trials", [16, 17, 40, 300, 10**4, 10**10])
def test_the_shortcut_never_contradicts_summing_up_to_the_edge_of_its_range(trials):
    for mean in np.linspace(SMALL, min(trials / 2, 60), 400):
        deviates = math.sqrt(mean * (1 - mean / trials)) * np.linspace(-1 + 1e-12, 1 - 1e-12, 101)
        counts = np.empty(101)
        sampler._draw_large(float(trials), np.full(101, mean), deviates, counts, 101)
        sure = counts != sampler.UNSURE
        assert sure.mean() > 0.3
        assert counts[sure].tolist() == [sampler._by_summing(z, float(trials), mean) for z in deviates[sure]]


@pytest.mark.parametrize("trials", [2, 9, 499, 500, 10**10])
def test_small_means_give_the_exact_quantile_even_next_to_a_step(trials):
    for mean in np.linspace(1e-3, min(SMALL, trials / 2), 30):
        steps = stats.binom.cdf(np.arange(min(trials, 19)), trials, mean / trials)
        steps = steps[np.diff([*steps, 1]) > 1e-10]
        uniforms = np.concatenate([steps - 1e-13, steps + 1e-13])
        counts = np.empty(len(uniforms))
        sampler.draw_small(float(trials), np.full(len(uniforms), mean), uniforms, counts, len(counts))
        assert counts.tolist() == [*range(len(steps)), *range(1, len(steps) + 1)]


@pytest.mark.parametrize(("trials", "mean"), [(20, 9.0), (10**4, 8.5), (10**6, 3e5), (10**10, 40.0)])
def test_summing_gives_the_exact_quantile_far_into_the_tails(trials, mean):
    law = stats.binom(trials, mean / trials)
    for z in np.linspace(-8.5, 8.5, 69):
        count = sampler._by_summing(z, float(trials), mean)
        if z < 0:
            assert law.cdf(count - 1) < stats.norm.cdf(z) <= law.cdf(count)
        else:
            assert law.sf(count) < stats.norm.sf(z) <= law.sf(count - 1)


def test_the_generator_is_xoshiro_and_the_normals_are_box_and_mullers():
    def rotated(bits, places):
        return (bits << places | bits >> 64 - places) % 2**64

    state = streams.seeded_state(np.random.default_rng(1))
    words, uniforms, normals = [int(word) for word in state[:: streams.LANES]], np.empty(4096), np.empty(4096)
    streams.fill_normal(state.copy(), normals, 4096)
    streams.fill_uniform(state, uniforms, 4096)
    for uniform in uniforms[:: streams.LANES]:
        assert uniform == (((rotated((words[0] + words[3]) % 2**64, 23) + words[0]) % 2**64 >> 12) + 0.5) / 2**52
        shifted = (words[1] << 17) % 2**64
        for target, source in ((2, 0), (3, 1), (1, 2), (0, 3)):
            words[target] ^= words[source]
        words[2], words[3] = words[2] ^ shifted, rotated(words[3], 45)
    radius, angle = np.sqrt(-2 * np.log(uniforms[:2048])), 2 * np.pi * (uniforms[2048:] - 0.5)
    np.testing.assert_allclose(
        normals, np.concatenate([radius * np.sin(angle), radius * np.cos(angle)]), rtol=0, atol=5e-15
    )


def test_the_series_coefficients_are_the_derived_ones():
    x = sp.Symbol("x")
    for found, function, step in (
        (streams.ARTANH_SERIES, sp.atanh(x) / x, 2),
        (streams.SINE_SERIES, sp.sin(x) / x, 2),
        (streams.COSINE_SERIES, sp.cos(x), 2),
        (sampler.EXP_SERIES, sp.exp(x), 1),
    ):
        series = sp.series(function, x, 0, step * len(found)).removeO()
        np.testing.assert_allclose(found, [float(series.coeff(x, step * k)) for k in range(len(found))], rtol=1e-15)


@pytest.mark.parametrize("log_fitness", [40, 800])
def test_extreme_fitness_stays_a_probability(log_fitness):
    counts = drawn(10**10, 1, math.exp(-log_fitness), draws=10**6)
    residents = 1e20 * math.exp(-log_fitness)
    assert_within_error((10**10 - counts).mean(), math.sqrt(residents / 10**6), residents * (1 - residents / 1e10))
