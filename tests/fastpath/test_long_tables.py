"""A long table, on which integrands are interpolated, gives the weighted sum over its rows."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastpath
from fastpath._numerics import table as table_sums
from fastpath._numerics.distribution import Quadrature
from fastpath._numerics.effects import distribution_of
from reference.model import Binomial, Equal, FractionalLinear, Model, Table
from tests.ranges import examples

SHAPES = {
    "exponential": lambda random, rows: (random.exponential(size=rows), None),
    "skewed, with zeros": lambda random, rows: (random.gamma(0.1, 10, rows).round(9), random.random(rows)),
    "narrow": lambda random, rows: (1 + 1e-13 * random.integers(1000, size=rows), None),
    "clusters": lambda random, rows: (random.choice([1e-3, 0.3, 4], rows) * random.uniform(1, 1.1, rows), None),
    "steep weights": lambda random, rows: (sizes := random.uniform(0, 8, rows), np.exp(-30 * sizes)),
}


def table(shape, rows, seed=1):
    return Table(*SHAPES[shape](np.random.default_rng(seed), rows))


def row_by_row(function, *arguments):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table_sums, "_SHORT", math.inf)
        return function(*arguments)


@pytest.mark.parametrize("method", ["explicit", "branching"])
@pytest.mark.parametrize("quantity", ["mean", "variance", "segregating"])
@examples(25)
@given(st.sampled_from(list(SHAPES)), st.floats(0.4, 10), st.floats(-7, 0.5), st.floats(0, 9), st.integers(0, 99))
def test_theory(method, quantity, shape, log_size, log_selection, log_horizon, seed):
    model = Model(
        population_size=int(10**log_size), selection=10**log_selection, theta=1, effects=table(shape, 1200, seed)
    )
    function, times = getattr(fastpath, f"{method}_{quantity}"), np.geomspace(0.6, 10**log_horizon, 9)
    # (5.1) passes through 0, and is held to 1 site there.
    floor = 1e-10 * (function is fastpath.explicit_segregating)
    np.testing.assert_allclose(function(model, times), row_by_row(function, model, times), rtol=1e-10, atol=floor)


@pytest.mark.parametrize("offspring", [Binomial(trials=2), FractionalLinear(variance=0.5)], ids=repr)
def test_laws_with_a_kink(offspring):
    model = Model(population_size=1000, selection=0.4, theta=1, effects=table("exponential", 2000), offspring=offspring)
    for function in (fastpath.branching_mean, fastpath.explicit_variance):
        np.testing.assert_allclose(function(model, [3, 90]), row_by_row(function, model, [3, 90]), rtol=1e-10)


def test_rows_on_either_side_of_the_jump_in_the_loss_time():
    jump = math.log1p(2 / 1000) / 0.01
    sizes = [*np.linspace(0.8, 1.2, 500) * jump, *(jump + np.arange(-3, 4) * math.ulp(jump))]
    model = Model(population_size=1000, selection=0.01, theta=1, effects=Table(sizes))
    assert fastpath.mean_loss_time(model) == pytest.approx(row_by_row(fastpath.mean_loss_time, model), rel=1e-10)


@pytest.mark.parametrize(
    ("shape", "size", "selection"),
    [("exponential", 300, 0.1), ("skewed, with zeros", 100, 0.02), ("steep weights", 100, 1), ("clusters", 60, 0)],
)
def test_the_exact_method_is_within_its_own_estimate(shape, size, selection):
    model = Model(population_size=size, selection=selection, theta=0.5, effects=table(shape, 700))
    for function, *arguments in ((fastpath.exact_trajectory, [0, 9, 60, 2000]), (fastpath.exact_stationary,)):
        found, truth = vars(function(model, *arguments)), vars(row_by_row(function, model, *arguments))
        estimate = np.max(found.pop("error"))
        assert estimate < 1e-8
        for name, values in found.items():
            floor = estimate * model.theta / model.gene_copies * (name == "fixed")  # at most the summed frequency
            np.testing.assert_allclose(values, truth[name], rtol=estimate, atol=floor, err_msg=name)


def test_sites_of_a_table_are_those_of_its_rows_as_equal_effects():
    model = Model(population_size=10**5, selection=0.003, theta=1, effects=table("exponential", 400))
    times = [0, 1, 130, 2500.4, 2500.6, 10**4, 10**8]
    rows = [fastpath.branching_segregating(replace(model, effects=Equal(mean=e)), times) for e in model.effects.effects]
    np.testing.assert_allclose(fastpath.branching_segregating(model, times), np.mean(rows, axis=0), rtol=1e-10)


def test_the_work_does_not_grow_with_the_rows():
    def evaluations(rows):
        counts = []

        def integrand(effects):
            counts.append(len(effects))
            return np.tanh(20 * (effects[:, None] - 1)) + 2

        effects = table("exponential", rows)
        total = distribution_of(effects).average(integrand, Quadrature(smooth_below=0.01))
        spent = sum(counts)
        assert total.value == pytest.approx(integrand(np.array(effects.effects)).mean(), rel=1e-10)
        return spent

    assert evaluations(10**5) < 1.2 * evaluations(10**4) < 1000
