"""The reduced chain against the whole one, and both against what is known of the Wright-Fisher model."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from numpy.testing import assert_allclose

import fastpath
from fastpath.exact import _chains, _summing
from fastpath.exact._timeline import Epoch, Regime
from reference.model import AccuracyWarning, Equal, Exponential, Gamma, HalfNormal, InputError, Model, Table
from reference.oracle import Choice, LogUniform, Uniform
from tests.ranges import examples, strategy

SIZES = strategy(LogUniform(130, 1e4, whole=True))
LOG_FITNESS = strategy(Choice(LogUniform(1e-5, 3), Uniform(0, 3), 0.0))
SHARES = strategy(Choice(0.0, Uniform(0, 1), LogUniform(1e-4, 1)))


def equal(size, selection):
    return Model(population_size=size, selection=selection, theta=1, effects=Equal())


def copies_at(share, size):
    return 1 + round(share * (size - 2))


@examples(15)
@given(SIZES, LOG_FITNESS)
@example(10_000, 0.0)
@example(10_000, 0.1)
@example(10_000, 3.0)
@example(1904, 1.5e-323)
def test_reduced_and_whole_chain_agree_on_the_trait(size, selection):
    model, generations = equal(size, selection), [0, 1, 2, 5, 20, 70, 150, 300]
    reduced, whole = (fastpath.exact_trajectory(model, generations, chain=chain) for chain in ("reduced", "whole"))
    for name in ("mean", "variance", "segregating", "variance_of_mean", "third_cumulant", "fourth_cumulant"):
        assert_allclose(getattr(reduced, name), getattr(whole, name), rtol=1e-8)
    assert (np.abs(reduced.fixed - whole.fixed) <= 1e-8 * whole.mean).all()
    assert ((reduced.fixed == 0) | np.isclose(reduced.fixed, whole.fixed, rtol=1e-3, atol=0)).all()
    reduced, whole = (fastpath.exact_stationary(model, chain=chain) for chain in ("reduced", "whole"))
    assert_allclose(list(vars(reduced).values())[:3], list(vars(whole).values())[:3], rtol=1e-8)


@examples(15)
@given(strategy(LogUniform(130, 2500, whole=True)), LOG_FITNESS, strategy(Choice(1, -1)), SHARES)
@example(295, 2.90625, -1, 0.0)  # here and next, a stride shared by two grids would hide its error
@example(291, 4.048, -1, 0.0)
def test_reduced_and_whole_chain_agree_on_one_locus(size, log_fitness, sign, share):
    locus = (math.expm1(sign * log_fitness), size, copies_at(share, size))
    reduced, whole = (fastpath.exact_absorption(*locus, chain=chain) for chain in ("reduced", "whole"))
    for fate in ("fixation", "loss"):
        time = getattr(whole, f"{fate}_time")
        assert getattr(reduced, f"{fate}_probability") == pytest.approx(
            getattr(whole, f"{fate}_probability"), rel=1e-8, abs=1e-300
        )
        assert getattr(reduced, f"{fate}_time") == pytest.approx(time, rel=1e-8)
        assert getattr(reduced, f"{fate}_time_sd") == pytest.approx(getattr(whole, f"{fate}_time_sd"), abs=1e-8 * time)
    reduced, whole = (
        fastpath.absorption_by_generation([0, 1, 9, 200], *locus, chain=chain) for chain in ("reduced", "whole")
    )
    assert_allclose([reduced.lost, reduced.fixed], [whole.lost, whole.fixed], atol=1e-8, rtol=0)


@examples(8)
@given(
    strategy(Uniform(2500, 5000, whole=True)),
    LOG_FITNESS,
    strategy(Choice(1, -1)),
    SHARES,
    strategy(LogUniform(2, 60, whole=True)),
)
def test_the_distribution_of_copies_is_that_of_the_whole_chain(size, log_fitness, sign, share, generation):
    case = (generation, math.expm1(sign * log_fitness), size, copies_at(share, size))
    assert_allclose(
        fastpath.copy_number_distribution(*case),
        fastpath.copy_number_distribution(*case, chain="whole"),
        rtol=1e-8,
        atol=1e-108,
    )


@pytest.mark.parametrize("size", [200, 10**4, 10**10])
@pytest.mark.parametrize("dominance", [0, 0.5, 1])
def test_the_reduced_chain_is_stable_at_every_strength_of_selection(size, dominance):
    """However long it runs, the weights that one site is spread over stay too small for their rounding to count."""
    chain, effects = _chains.ReducedChain(_chains.SPACINGS[0], [size]), np.outer([1, -1], np.geomspace(1e-3, 30, 20))
    starts = np.tile(chain.points(size, np.array([1, size // 3, size - 1])), (effects.size, 1, 1))
    batch = chain.batch(effects.ravel(), dominance)
    for steps in (1, 30, 1000):
        starts = chain.after(batch, [Epoch(0, steps, size, size, Regime(1.0), 0.0)], starts)
        assert np.abs(starts).sum(axis=-1).max() * 2**-53 < 1e-9
        assert_allclose(starts.sum(axis=-1), 1, rtol=1e-8)


@pytest.mark.parametrize(
    "effects", [Equal(mean=3), Exponential(mean=3), HalfNormal(mean=3), Gamma(shape=0.05), Table([1, 5], [3, 1])]
)
@pytest.mark.parametrize("size", [2, 1000, 10**9])
def test_neutral_laws(effects, size):
    model = Model(population_size=size, selection=0, theta=0.7, effects=effects)
    stationary = fastpath.exact_stationary(model)
    assert stationary.variance == pytest.approx(0.7 * fastpath.effect_moment(2, effects) * (1 - 1 / size), rel=1e-8)
    assert stationary.response == pytest.approx(0.7 * effects.mean / size, rel=1e-8, abs=0)
    generations = np.array([0, 10, 10**6, 10**11])
    trajectory = fastpath.exact_trajectory(model, generations)
    assert_allclose(trajectory.mean, (generations + 1) * stationary.response, rtol=1e-8)
    assert_allclose(
        trajectory.variance, -stationary.variance * np.expm1((generations + 1) * np.log1p(-1 / size)), rtol=1e-8
    )


@pytest.mark.parametrize("size", [10**9, 10**10])
def test_fixation_in_a_huge_population(size):
    assert_allclose(
        fastpath.fixation_probability(0, size, "exact", copies=[1, 12345]), np.array([1, 12345]) / size, rtol=1e-8
    )
    log_fitness = np.array([0.01, 0.1, 1])
    assert_allclose(
        fastpath.fixation_probability(np.expm1(log_fitness), size, "exact"),
        fastpath.survival_probability(log_fitness),
        rtol=1e-6,
    )
    # Where selection is of order 1/N, the diffusion is the limit.
    weak = np.array([-3, 0.5, 20]) / size
    for formula in (fastpath.fixation_probability, fastpath.fixation_time):
        assert_allclose(formula(weak, size, "exact"), formula(weak, size, "diffusion"), rtol=1e-6)


def test_a_fate_too_rare_for_a_double_still_has_its_time():
    against, along = (fastpath.exact_absorption(math.expm1(log_fitness), 10**9) for log_fitness in (-0.01, 0.01))
    assert against.fixation_probability == 0
    assert against.fixation_time == pytest.approx(along.fixation_time, rel=1e-3)  # Maruyama and Kimura's symmetry


def test_the_long_run_reaches_the_stationary_phase():
    model = Model(population_size=500, selection=0.03, theta=2, effects=HalfNormal(mean=2), ploidy=2)
    late, stationary = fastpath.exact_trajectory(model, [10**6, 2 * 10**6]), fastpath.exact_stationary(model)
    assert np.diff(late.mean)[0] / 10**6 == pytest.approx(stationary.response, rel=1e-8)
    assert_allclose([late.variance[1], late.segregating[1]], [stationary.variance, stationary.segregating], rtol=1e-8)


@pytest.mark.parametrize("generation", [80, None])
def test_the_spectrum_of_a_large_population_sums_to_the_other_results(generation):
    model = replace(equal(10**5, 0.05), effects=Table([1, 3]))
    spectrum = fastpath.site_frequency_spectrum(model, generation)
    exact = fastpath.exact_stationary(model) if generation is None else fastpath.exact_trajectory(model, generation)
    assert spectrum.shape == (10**5 - 1,)
    assert spectrum.min() >= 0
    assert spectrum.sum() == pytest.approx(exact.segregating, rel=1e-8)


def test_the_spectrum_averages_over_a_density():
    model = Model(population_size=150, selection=0.05, theta=2, effects=Gamma(shape=0.5))
    assert fastpath.site_frequency_spectrum(model, 30).sum() == pytest.approx(
        fastpath.exact_trajectory(model, 30).segregating, rel=1e-8
    )


def test_extreme_selection_fixes_at_once():
    result = fastpath.exact_trajectory(equal(10**6, 800), 9)
    assert_allclose([result.fixed, result.segregating, result.mean], [9, 1, 9 + 1e-6], rtol=1e-12)


def test_a_coarse_grid_notices_its_error_and_refines_or_warns(monkeypatch):
    model = equal(20_000, 0.1)
    truth = fastpath.exact_trajectory(model, 150).variance
    monkeypatch.setattr(_summing, "FOR_CHEAP_WORK", (0.4, 0.35, 0.18, 0.16, 0.13))
    rough = fastpath.exact_trajectory(model, 150, tolerance=1e-2)
    assert 1e-8 < abs(rough.variance / truth - 1) < rough.error
    assert fastpath.exact_trajectory(model, 150).variance == pytest.approx(truth, rel=1e-8)
    with pytest.warns(AccuracyWarning, match="estimated error"):
        fastpath.exact_trajectory(model, 150, tolerance=1e-14)


def test_a_whole_chain_too_large_is_refused():
    with pytest.raises(InputError, match="reduced chain"):
        fastpath.exact_trajectory(equal(10**6, 0.1), 5, chain="whole")
