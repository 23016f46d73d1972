"""Each kind of effects has a class in each twin. The two agree with each other, and with their own draws."""

import math
from dataclasses import dataclass
from random import Random

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fastpath
import reference
from fastpath._numerics import effects as fast
from reference import _effects as slow
from reference.model import Equal, Exponential, Gamma, HalfNormal, LogNormal, Mixture, Model, Normal, Table
from reference.model.effects import EFFECTS
from tests.statistics import assert_within_error

EXAMPLES = [
    Equal(mean=0.7),
    Exponential(mean=2),
    HalfNormal(mean=0.3),
    Gamma(mean=1.5, shape=0.4),
    Normal(mean=-0.2, sd=0.5),
    LogNormal(mean=0.5, sd=0.2),
    Table([-1, 0, 0.5, 9], [1, 2, 4, 0]),
]
each_example = pytest.mark.parametrize("effects", EXAMPLES, ids=lambda effects: type(effects).__name__)


def moments(effects, orders):
    return np.array([float(slow.average(effects, lambda effect, order=order: effect**order)) for order in orders])


def test_every_kind_has_a_class_in_each_twin_and_an_example():
    kinds = set(EFFECTS.values()) - {Mixture}
    assert set(fast.DISTRIBUTIONS) == set(slow.DISTRIBUTIONS) == set(map(type, EXAMPLES)) == kinds


@pytest.mark.parametrize("twin", [fast, slow], ids=["fastpath", "reference"])
def test_a_new_kind_never_takes_the_class_of_another(twin, monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Weibull(Gamma):
        pass

    monkeypatch.setitem(EFFECTS, "weibull", Weibull)
    with pytest.raises(NotImplementedError, match="no class for Weibull"):
        twin.distribution_of(Weibull(shape=2))


@each_example
def test_moments_and_tables_are_those_of_the_density(effects):
    orders, distribution = [1, 2, 3], fast.distribution_of(effects)
    truth, table = moments(effects, orders), distribution.as_table()
    assert_allclose([float(slow.moment(effects, order)) for order in orders], truth, rtol=1e-12)
    assert_allclose([distribution.moment(order) for order in orders], truth, rtol=1e-12)
    assert_allclose([table.weights @ table.effects**order for order in orders], truth, rtol=1e-4)
    assert effects.mean == pytest.approx(truth[0], rel=1e-12)
    assert effects.signs == set(np.sign(table.effects[table.weights > 0]))


@each_example
def test_the_rough_figures_are_roughly_right(effects):
    (square,) = moments(effects, [2])
    sizes, weights = fast.distribution_of(effects).rough_rows()
    assert weights @ sizes**2 == pytest.approx(square, rel=1e-3)
    rows = slow.distribution_of(effects).rough_rows()
    assert math.fsum(weight * effect**2 for effect, weight in rows) == pytest.approx(square, rel=0.02)
    for_costs = sum(share * effect**2 for effect, share in effects.rough_sides()) * (1 + effects.rough_spread())
    assert 0.5 < for_costs / square < 2


@each_example
def test_the_exact_chains_agree(effects):
    model = Model(population_size=3, selection=0.4, theta=1, effects=effects, negative_share=0.2)
    found, truth = fastpath.exact_stationary(model), reference.exact_stationary(model, digits=9)
    assert_allclose([found.response, found.variance], [float(truth.response), float(truth.variance)], rtol=1e-7)


@each_example
def test_the_slow_draws_have_the_moments_and_stay_below_the_largest_size(effects):
    random, distribution = Random(1), slow.distribution_of(effects)
    draws = np.array([distribution.draw(random) for _ in range(20_000)])
    powers = draws ** np.array([[1], [2]])
    # Equal effects have no error but rounding.
    assert_within_error(
        powers.mean(axis=1), powers.std(axis=1) / math.sqrt(len(draws)) + 1e-13, moments(effects, [1, 2])
    )
    assert np.abs(draws).max() <= fast.distribution_of(effects).largest_size()


@each_example
def test_the_fast_draws_have_the_moments(effects):
    """In generation 0, each mutation has one of the two copies."""
    result = fastpath.simulate_trait(
        Model(population_size=2, selection=0, theta=10, effects=effects), [0], replicates=20_000, seed=1
    )
    found, errors = (np.ravel([result[f"mean{ending}"], result[f"variance{ending}"]]) for ending in ("", "_se"))
    assert_within_error(found, errors, 10 * moments(effects, [1, 2]) / [2, 4])
