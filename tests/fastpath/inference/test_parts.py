"""The steps of a fit, each against a law."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fastpath._runtime.threads import on_share_of_cores
from fastpath.inference.bands import bands
from fastpath.inference.bank import Bank, Batch
from fastpath.inference.borrowing import Lender
from fastpath.inference.combinations import tight_combinations
from fastpath.inference.effort import Cost, effort_for
from fastpath.inference.measuring import measure
from fastpath.inference.posterior import Experiments, posterior_draws
from fastpath.inference.region import Region
from fastpath.inference.regression import Training
from reference.model.experiment import Design
from tests.statistics import assert_fits, assert_within_error


def test_measurements_have_their_own_and_their_generations_errors():
    design = Design((0, 5), lines=(0, 0, 1, 1), times=(0, 0, 0, 1), standard_errors=(0, 4, 0, 0))
    count = 40_000
    lines = np.tile([[10.0, 20], [30, 40]], (count, 1, 1))
    values = measure(design, lines, np.tile([3.0, 2, 100], (count, 1)), np.random.default_rng(1))
    expected = np.array([[13, 4, 4, 0], [4, 29, 4, 0], [4, 4, 13, 0], [0, 0, 0, 13]])
    variances = np.diag(expected)
    assert_within_error(values.mean(axis=0), np.sqrt(variances / count), [110, 110, 130, 140])
    assert_within_error(np.cov(values.T), np.sqrt((np.outer(variances, variances) + expected**2) / count), expected)


@given(st.integers(1, 8), st.integers(0, 2**32), st.floats(-4, 0))
def test_a_narrowed_region_holds_the_draws_and_lies_in_the_earlier_one(dimensions, seed, log_width):
    generator = np.random.default_rng(seed)
    region = Region(dimensions)
    centre, axes = generator.choice([0, 0.3, 1], dimensions), generator.normal(size=(dimensions, dimensions))
    draws = np.clip(centre + 10**log_width * generator.normal(size=(300, dimensions)) @ axes, 0, 1)
    for _ in range(3):
        earlier, (region, kept) = region, region.around(draws, generator)
        assert region.contains(draws).all()
        assert earlier.contains(region.sample(50, generator)).all()
        assert 0 <= kept <= 1


def test_a_region_is_sampled_uniformly():
    generator = np.random.default_rng(1)
    ridge = generator.uniform(0, 1, (500, 1)) * [1, 0.6] + generator.normal(0, 0.02, (500, 2))
    region, kept = Region(2).around(ridge, generator)
    everywhere = generator.random((2_000_000, 2))
    inside = everywhere[region.contains(everywhere)]
    assert kept == pytest.approx(len(inside) / len(everywhere), abs=0.01)
    counts, expected = (
        np.histogram(points[:, 1], 10, (0, 0.8))[0] for points in (region.sample(4000, generator), inside)
    )
    assert_fits(counts, expected / expected.sum())


@pytest.mark.parametrize("lines_each", [1, 3])
def test_the_halves_of_a_bank_share_no_line(lines_each):
    generator = np.random.default_rng(1)
    bank = Bank(line_count=3)
    lines = np.repeat([1.0, 2.0], 200 * lines_each).reshape(400, lines_each, 1)
    bank.batches.append(Batch(Region(2).sample(400, generator), lines))
    assert bank.must_borrow(Region(2)) == (lines_each == 1)
    for half in (0, 1):
        made = np.concatenate([batch.lines for batch in bank.experiments(Region(2), half, 500, generator)])
        assert made == pytest.approx(np.full((len(made), 3, 1), 1.0 + half))


def test_a_whole_experiment_has_no_line_twice():
    generator = np.random.default_rng(1)
    bank = Bank(line_count=4)
    bank.batches.append(Batch(generator.random((400, 1)), generator.random((400, 5, 1))))
    (batch,) = bank.experiments(Region(1), 0, 1000, generator)
    assert np.diff(np.sort(batch.lines[..., 0])).all()


def test_borrowed_lines_have_the_mean_and_the_spread_of_their_new_point():
    """Over the cube the mean changes by a factor of 1000, and the spread is a tenth of it."""
    generator = np.random.default_rng(1)
    points = generator.random((3000, 2))
    lines = np.exp(points @ [4, 3])[:, None] * generator.normal([1, 2], [0.1, 0.2], (3000, 2))
    for point in ([0.1, 0.2], [0.5, 0.5], [0.9, 0.3]):
        borrowed = Lender(points, lines, 10).experiments(np.array([point]), 2000, generator)
        relative = borrowed.reshape(-1, 2) / np.exp(np.dot(point, [4, 3])) / [1, 2]
        assert relative.mean(axis=0) == pytest.approx(1, abs=0.05)
        assert relative.std(axis=0) == pytest.approx(0.1, rel=0.2)


def test_borrowed_experiments_vary_by_the_error_of_the_few_lines_too():
    generator = np.random.default_rng(1)
    lines = generator.normal(size=(50, 1))
    means = Lender(np.empty((50, 0)), lines, 200).experiments(np.empty((1, 0)), 20_000, generator).mean(axis=(1, 2))
    expected = lines.var(ddof=1) * (1 / 200 + 1 / 50)
    assert_within_error(means.var(), expected * (2 / len(means)) ** 0.5, expected)


def test_draws_are_as_tight_as_the_data_though_the_nearest_experiments_lie_far_apart():
    """Those span 0.12 of the range, and the true posterior has a standard deviation of 0.01."""
    generator = np.random.default_rng(1)
    points = generator.random((6000, 1))
    experiments = Experiments(points, points + generator.normal(0, 0.01, points.shape), np.arange(6000) % 2)
    with on_share_of_cores(1):
        draws = posterior_draws(experiments, np.array([0.3]), Training(passes=5, independent=3000), generator)
    assert_within_error([draws.mean(), draws.std()], 0.01 / np.sqrt([len(draws), 2 * len(draws)]), [0.3, 0.01])


def test_bands_of_normal_lines_are_normal():
    generator = np.random.default_rng(1)
    errors = np.tile([2.0, 2, 10], (20_000, 1))
    found = bands(generator.normal(0, [1, 4], (20_000, 2, 2)), errors, 1.0, 0.9, generator)
    deviate = stats.norm.ppf(0.95)
    for name, deviations in (("line", np.array([1, 4])), ("assay", np.hypot([1, 4], 3))):
        standard_error = deviations * (0.05 * 0.95 / 40_000) ** 0.5 / stats.norm.pdf(deviate)
        assert_within_error(found[f"{name}_upper"], standard_error, 10 + deviate * deviations)
        assert_within_error(found[f"{name}_lower"], standard_error, 10 - deviate * deviations)


def test_only_a_tight_sum_is_a_combination():
    first, second, third, noise = np.random.default_rng(1).normal(size=(4, 2000))
    assert tight_combinations(np.stack([first, second, np.ones(2000)], axis=1)) == []
    (weights,) = tight_combinations(np.stack([third, first, (noise / 20 - first) / 2], axis=1))
    assert weights == pytest.approx([0, 1, 2], abs=0.02)


@given(st.floats(-2, 6), st.floats(-4, 0), st.floats(-7, 2), st.integers(1, 300), st.integers(1, 2000))
def test_a_round_keeps_to_its_time_and_memory_unless_it_would_be_too_small(log_seconds, point, line, lines, times):
    cost = Cost(10**point, 10**line)
    effort = effort_for(10**log_seconds, cost, lines, times, least_points=100, least_experiments=5)
    assert effort.points >= 100
    assert effort.points * effort.lines_each >= 5 * lines
    if effort.points > 100 and (effort.points - 1) * effort.lines_each >= 5 * lines:
        assert effort.points * (cost.point + effort.lines_each * cost.line) <= 1.000001 * 10**log_seconds
    assert effort.points * effort.lines_each * times <= 10**7
