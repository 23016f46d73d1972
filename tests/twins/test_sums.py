"""The expected sum of any function over sites, with and without weights: twin against twin, and against laws."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from numpy.testing import assert_allclose

import fastpath
from fastpath.exact.sums import expected_sum
from reference.exact import sums as slow
from reference.model import AccuracyWarning, Equal, History, InputError, Model, Neutral, Normal, Table, Variants
from reference.oracle import LogUniform
from tests.ranges import examples, strategy, wider_models
from tests.statistics import assert_within_error

GENERATIONS = st.lists(st.integers(0, 12), min_size=1, max_size=3)


def waves(count, sine):
    """Columns that are no product of a function of the effect and one of the frequency."""
    return lambda effect, dominance, x: [sine((1 + k / 8) * effect * x) + dominance * x**2 for k in range(count)]


def stacked(columns):
    return lambda *sites: np.column_stack(columns(*sites))


def contribution(effect, _, x):
    return effect * x


def some_weight(effect, _, x):
    return effect + x


def assert_close(found, truth, tolerance):
    assert np.abs(found - truth).max() <= tolerance * np.abs(truth).max()


@examples(12)
@given(strategy(wider_models()), st.sampled_from([1, 4, 5, 11]), GENERATIONS, GENERATIONS)
def test_twins_agree(model, count, generations, weighted_in):
    weights = {"weight": some_weight, "weighted_in": weighted_in}
    truth = np.array(slow.expected_sum(model, waves(count, mp.sin), generations, **weights), float)
    assert_close(expected_sum(model, stacked(waves(count, np.sin)), generations, **weights), truth, 1e-11)


@examples(5)
@given(strategy(wider_models(LogUniform(130, 400, whole=True), span=40)), GENERATIONS)
def test_the_reduced_chain_agrees_with_the_whole_one(model, weighted_in):
    arguments = model, stacked(waves(11, np.sin)), [0, 3, 12, 60, 3000]
    weights = {"weight": some_weight, "weighted_in": weighted_in}
    assert_close(expected_sum(*arguments, **weights), expected_sum(*arguments, **weights, chain="whole"), 1e-8)


@pytest.mark.parametrize("size", [20, 10**3, 10**9])
def test_plain_sums_are_the_quantities_of_the_trajectory(size):
    variants = Variants(np.linspace(-1, 1, 60), np.linspace(0, 1, 60))
    model = Model(population_size=size, selection=0.1, theta=0.5, effects=Table([-0.5, 1]), variants=variants)
    generations = [300, 0, 40]
    columns = stacked(lambda effect, _, x: [effect * x, effect**2 * x * (1 - x), x < 1])
    ((mean, variance, segregating),) = expected_sum(model, columns, generations, tolerance=1e-6).swapaxes(1, 2)
    truth = fastpath.exact_trajectory(model, generations)
    assert_allclose([mean, variance, segregating], [truth.mean, truth.variance, truth.segregating], rtol=1e-6)


@pytest.mark.parametrize("size", [20, 10**3, 10**9])
def test_without_selection_the_covariance_of_the_mean_is_its_earlier_variance(size):
    """A neutral site's frequency is a martingale."""
    model = Model(population_size=size, selection=0, theta=0.5, effects=Equal(mean=2), standing=Neutral())
    times = [0, 7, 500, 10**6]
    _, *covariance = expected_sum(model, contribution, times, weight=contribution, weighted_in=times)[..., 0]
    variance = fastpath.exact_trajectory(model, times).variance_of_mean
    assert_allclose(covariance, np.triu(np.tile(variance[:, None], 4)), rtol=1e-8)


def test_weighted_sums_are_the_covariance_of_simulated_means():
    history = History([0, 20], sizes=[500, 200], selection=[0.1, -0.05])
    model, times = Model(history=history, theta=0.5, effects=Normal(mean=0.3), standing=Neutral()), [10, 19, 20, 60]
    _, *covariance = expected_sum(model, contribution, times, weight=contribution, weighted_in=times)[..., 0]
    means = fastpath.simulate_trait(model, times, replicates=40_000, seed=1, keep_replicates=True)["replicate_mean"]
    deviations = means - fastpath.exact_trajectory(model, times).mean
    for early, late in zip(*np.triu_indices(len(times)), strict=True):
        products = deviations[:, early] * deviations[:, late]
        assert_within_error(products.mean(), products.std() / np.sqrt(len(products)), covariance[early][late])


def test_a_weighted_sum_may_cancel():
    model = Model(population_size=10**5, selection=0, theta=0, variants=Variants([1], [0.5]))
    weights = {"weight": lambda effect, _, x: x - 0.5, "weighted_in": [5]}
    _, weighted = expected_sum(model, lambda effect, _, x: x * (1 - x), [5, 9], **weights)
    assert_allclose(weighted, 0, atol=1e-11)


def test_a_function_that_the_grid_cannot_follow_gives_a_warning():
    model = Model(population_size=10**5, selection=0.1, theta=1, effects=Equal())
    with pytest.warns(AccuracyWarning, match="estimated error"):
        expected_sum(model, lambda effect, _, x: np.abs(x - 0.3), [100])


@pytest.mark.parametrize("function", [expected_sum, slow.expected_sum])
@pytest.mark.parametrize("half", [{"weight": contribution}, {"weighted_in": [1]}])
def test_a_weight_needs_its_generations(function, half):
    with pytest.raises(InputError, match="go together"):
        function(Model(population_size=10, selection=0.1, theta=1), waves(1, np.sin), [3], **half)
