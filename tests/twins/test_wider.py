"""The chains and the simulators against each other, over all parameters beyond the paper's at once.

Where signs cancel, an error is relative to the same sum with every effect positive, which `sizes_of` bounds.
"""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from numpy.testing import assert_allclose

import fastpath
import reference
from fastpath.exact.equilibrium_table import copies_at, equilibrium_table
from reference.model import (
    AccuracyError,
    AccuracyWarning,
    Deleterious,
    Equal,
    History,
    LogNormal,
    Model,
    Neutral,
    Normal,
    Stabilizing,
    Variants,
)
from reference.oracle import Choice, LogUniform, Uniform
from tests.ranges import DOMINANCE, WIDER_DENSITIES, examples, strategy, wider_models
from tests.statistics import assert_within_error

TINY = strategy(wider_models())
MIDDLING = wider_models(LogUniform(20, 400, whole=True), span=40)


def as_arrays(result):
    return {name: np.array(values, float) for name, values in vars(result).items() if name != "error"}


def sizes_of(truth, first, model):
    """What each field's error is relative to. Cauchy and Schwarz bound the sums without signs by the even moments."""
    sites = truth["segregating"] + truth["fixed"] + first["segregating"]
    # The cumulants of known variants are differences of their moments.
    known = [np.sum(np.abs(2 * np.array(model.variants.effects)) ** k) if model.variants else 0 for k in range(5)]
    second, fourth = truth["variance_of_mean"] + known[2], np.abs(truth["fourth_cumulant"]) + known[4]
    mean = np.sqrt(sites * (second + first["variance_of_mean"]))
    cumulants = {"variance_of_mean": second, "third_cumulant": np.sqrt(second * fourth), "fourth_cumulant": fourth}
    counts = {"variance": truth["variance"] + known[2], "segregating": truth["segregating"] + known[0], "fixed": sites}
    return dict.fromkeys(("mean", "response", "response_from_standing"), mean) | counts | cumulants


def assert_same_trajectory(found, truth, model, tolerance):
    truth, first = as_arrays(truth), as_arrays(fastpath.exact_trajectory(model, 0))
    sizes = sizes_of(truth, first, model)
    assert set(sizes) == set(truth) - {"error"}
    for name, size in sizes.items():
        assert (np.abs(getattr(found, name) - truth[name]) <= tolerance * size + 1e-300).all(), name


def assert_same_limit(found, truth, model, tolerance):
    truth = as_arrays(truth)
    assert_allclose([found.variance, found.segregating], [truth["variance"], truth["segregating"]], rtol=tolerance)
    # No more than every mutation can be fixed, and none of these has an effect above 2.
    neutral = 4 * model.theta / model.population_size
    assert abs(found.response - truth["response"]) <= tolerance * (abs(truth["response"]) + neutral)


@examples(25)
@given(TINY, strategy(Uniform(0, 14, whole=True)))
def test_the_whole_chain_is_the_reference(model, generation):
    truth = reference.exact_trajectory(model, generation, digits=15)
    assert_same_trajectory(fastpath.exact_trajectory(model, generation, chain="whole"), truth, model, 1e-11)
    assert_same_limit(fastpath.exact_stationary(model, chain="whole"), reference.exact_stationary(model), model, 1e-11)
    for age in (generation, None):
        sites = np.array(reference.site_frequency_spectrum(model, age), float)
        assert_allclose(fastpath.site_frequency_spectrum(model, age, chain="whole"), sites, rtol=1e-10, atol=1e-17)


@pytest.mark.parametrize("effects", [Normal(mean=-0.3, sd=0.4), LogNormal(sd=0.4)], ids=["normal", "lognormal"])
def test_the_twins_average_alike_over_the_new_densities(effects):
    model = Model(population_size=2, selection=0.4, theta=1, effects=effects, standing=Stabilizing(strength=0.5))
    assert_same_trajectory(
        fastpath.exact_trajectory(model, 2), reference.exact_trajectory(model, 2, digits=10), model, 1e-8
    )


@examples(25)
@given(strategy(MIDDLING))
@example(Model(population_size=500, selection=0.6, theta=1, effects=Equal(), standing=Neutral()))
def test_the_reduced_chain_is_the_whole_one(model):
    generations = [0, 1, 2, 7, 30, 90, 200, 20_000]
    reduced, whole = (fastpath.exact_trajectory(model, generations, chain=chain) for chain in ("reduced", "whole"))
    assert_same_trajectory(reduced, whole, model, 1e-8)
    assert_same_limit(*(fastpath.exact_stationary(model, chain=chain) for chain in ("reduced", "whole")), model, 1e-8)


@examples(3)
@given(strategy(wider_models(Uniform(66, 80, whole=True), LogUniform(1e-3, 0.3), WIDER_DENSITIES)))
def test_the_reduced_chain_is_the_whole_one_over_a_density(model):
    reduced, whole = (fastpath.exact_trajectory(model, [0, 3, 25], chain=chain) for chain in ("reduced", "whole"))
    assert_same_trajectory(reduced, whole, model, 1e-8)


@examples(6)
@given(strategy(wider_models(Uniform(1300, 2500, whole=True), span=20)), strategy(Uniform(0, 50, whole=True)))
def test_the_spectrum_is_that_of_the_whole_chain(model, generation):
    reduced, whole = (
        fastpath.site_frequency_spectrum(model, generation, chain=chain) for chain in ("reduced", "whole")
    )
    assert_allclose(reduced, whole, rtol=1e-8, atol=1e-17)
    assert whole.sum() == pytest.approx(
        fastpath.exact_trajectory(model, generation).segregating, rel=1e-8, abs=1e-7 * bool(model.variants)
    )


@pytest.mark.parametrize("history", [None, History([0, 20, 30], [300, 40, 500])], ids=["constant", "bottleneck"])
def test_a_long_table_of_variants_is_the_sum_of_its_short_parts(history):
    random = np.random.default_rng(1)
    effects, frequencies = random.normal(0, 0.6, 1500), random.beta(0.5, 0.5, 1500)
    model = Model(population_size=300, history=history, ploidy=2, dominance=0.3, selection=0.05, theta=0)

    def course(rows):
        return fastpath.exact_trajectory(
            replace(model, variants=Variants(effects[rows], frequencies[rows])), [0, 25, 90]
        )

    parts = [as_arrays(course(rows)) for rows in np.split(np.arange(1500), 75)]
    for name, values in as_arrays(course(slice(None))).items():
        assert_allclose(values, sum(part[name] for part in parts), rtol=0, atol=1e-8 * 1500, err_msg=name)


@examples(12)
@given(
    strategy(LogUniform(70, 700, whole=True)),
    strategy(Choice(Uniform(-0.5, 0.5), LogUniform(1e-4, 0.1))),
    strategy(DOMINANCE),
    strategy(Choice(None, Uniform(0.1, 3))),
)
@example(500, -0.497, 0.5, 1.9)
def test_reduced_and_whole_chain_agree_on_one_locus(individuals, advantage, dominance, change):
    history = change and History([0, 5, 30], [individuals, round(individuals * change), individuals + 9])
    locus, wider = (advantage, 2 * individuals, 3), {"dominance": dominance, "history": history}
    for function, first, floor in (
        (fastpath.exact_absorption, (), 1e-300),
        (fastpath.absorption_by_generation, ([0, 6, 200],), 1e-8),
    ):
        try:
            reduced, whole = (
                as_arrays(function(*first, *locus, **wider, chain=chain)) for chain in ("reduced", "whole")
            )
        except (AccuracyError, AccuracyWarning):
            # Only a fate whose chance underflows may be refused, and it is rarest at the largest size.
            if not (history and function is fastpath.exact_absorption):
                raise
            assert function(advantage, 2 * max(history.sizes), 3, dominance=dominance).fixation_probability < 1e-295
            continue
        for name, values in whole.items():
            size = whole[name.removesuffix("_sd")]
            assert (np.abs(reduced[name] - values) <= 1e-8 * size + floor).all(), name
    reduced, whole = (
        fastpath.copy_number_distribution(33, *locus, **wider, chain=chain) for chain in ("reduced", "whole")
    )
    assert_allclose(reduced, whole, rtol=1e-8, atol=1e-108)


def test_a_very_rare_fate_under_a_history_is_right_or_says_that_it_is_not():
    """The size changes only after every fate is sealed, so the answer is that of a constant size."""
    late = History([0, 400], [2100, 2101])
    found, truth = (as_arrays(fastpath.exact_absorption(-0.14, 2100, history=history)) for history in (late, None))
    for name, value in truth.items():
        assert_allclose(found[name], value, rtol=1e-8, err_msg=name)
    small = History([0, 5, 30], [300, 560, 318])
    with pytest.warns(AccuracyWarning, match="estimated error"):
        fastpath.exact_absorption(-0.65, 300, 3, history=small)
    with pytest.raises(AccuracyError, match="too rare"):
        fastpath.exact_absorption(-0.7, 300, 3, history=small)


def assert_simulation_agrees(twin, model, generations, replicates):
    """The spread of the mean is known exactly, so rare outcomes cannot make its standard error too small."""
    result, exact = (
        twin.simulate_trait(model, generations, replicates=replicates, seed=5),
        fastpath.exact_trajectory(model, generations),
    )
    assert_within_error(result["mean"], np.sqrt(exact.variance_of_mean / replicates) + 1e-7, exact.mean)
    for name in ("segregating", "fixed"):
        # A count varies no more than a Poisson one.
        assert_within_error(
            result[name], np.sqrt((getattr(exact, name) + 10 / replicates) / replicates), getattr(exact, name)
        )
    for name in ("variance", "response", "response_from_standing"):
        # An outcome that no replicate shows may still have a chance of a few in `replicates`.
        assert_within_error(result[name], np.array(result[f"{name}_se"]) + 4 / replicates, getattr(exact, name))


@pytest.mark.parametrize(("twin", "replicates"), [(fastpath, 40_000), (reference, 500)], ids=["fastpath", "reference"])
@examples(10)
@given(TINY)
def test_the_simulators_agree_with_the_chain(twin, replicates, model):
    assert_simulation_agrees(twin, model, [0, 3, 10], replicates)


@examples(6)
@given(strategy(wider_models(LogUniform(200, 1e9, whole=True), LogUniform(1e-10, 0.2), span=20)))
def test_the_fast_simulator_agrees_with_the_chain_in_large_populations(model):
    sizes = model.history.sizes if model.history and model.history.sizes else [model.population_size]
    # Mutations arise in proportion to the size, so Θ is set for the largest.
    model = replace(
        model, theta=model.theta * model.population_size / max(sizes), standing=model.standing and Neutral()
    )
    result, exact = (
        fastpath.simulate_trait(model, [0, 45], replicates=20_000, seed=5),
        fastpath.exact_trajectory(model, [0, 45]),
    )
    for name in ("mean", "variance", "segregating", "response_from_standing"):
        assert_within_error(result[name], result[f"{name}_se"] + 4 / 20_000, getattr(exact, name))


@pytest.mark.parametrize(
    "standing", [Deleterious(strength=3e-8), Stabilizing(strength=1e-7)], ids=lambda kind: type(kind).__name__
)
def test_the_fast_simulator_starts_at_equilibrium_in_a_huge_population(standing):
    model = Model(
        population_size=1e8, ploidy=2, dominance=0.1, selection=0.1, theta=1, negative_share=0.3, standing=standing
    )
    assert_simulation_agrees(fastpath, model, [0, 10], 40_000)


@pytest.mark.parametrize("size", [60, 6000])
@pytest.mark.parametrize(
    "standing",
    [Neutral(), Deleterious(strength=0.003), Stabilizing(strength=0.003)],
    ids=lambda kind: type(kind).__name__,
)
def test_the_start_is_drawn_from_the_exact_spectrum(standing, size):
    """A draw is the quantile of a time, so its distribution function can be compared without sampling."""
    model = Model(
        population_size=size // 2, ploidy=2, dominance=0.2, selection=0, theta=1, effects=Equal(), standing=standing
    )
    cumulative, strength = (
        np.cumsum([0, *fastpath.site_frequency_spectrum(model, 0)]),
        getattr(standing, "strength", 0.0),
    )
    kind = "stabilizing" if isinstance(standing, Stabilizing) else "deleterious"
    table, slack = (
        equilibrium_table(size, kind, (0.5 if kind == "stabilizing" else 0.2,), 3 * strength),
        1e-5 * cumulative[-1],
    )
    for time in np.linspace(0, cumulative[-1] - slack, 3001):
        copies = int(copies_at(table, 0, strength, time, np.empty(96)))
        assert cumulative[copies - 1] - slack <= time <= cumulative[copies] + slack
    assert copies_at(table, 0, strength, cumulative[-1] + slack, np.empty(96)) == 0


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
def test_a_mean_that_falls_turns_or_never_arrives_has_an_answer(twin):
    falling = Model(population_size=4, selection=-0.3, theta=0.5, effects=Equal(), negative_share=0.5)
    means = fastpath.exact_trajectory(falling, range(2000)).mean
    assert [twin.time_to_mean(falling, target, "exact") for target in (-1, -50)] == [
        np.argmax(means <= t) for t in (-1, -50)
    ]
    never = twin.response_pattern(falling, 1, "exact")
    assert (never.time, never.reading) == (np.inf, "never reached")
    assert float(never.segregating) == pytest.approx(fastpath.exact_stationary(falling).segregating)
    spent = Model(population_size=4, selection=0.3, theta=0, variants=Variants([1], [0.5]))
    assert twin.time_to_mean(spent, 0.99, "exact") == np.inf
    with pytest.warns(Warning, match="stopped unfinished"):
        ends = twin.simulate_until_mean(spent, 2, replicates=20, seed=1, max_generations=10**15)
    assert (set(ends["generation"]), any(ends["reached"]), set(ends["mean"])) == ({10**15}, False, {0, 1})


def test_a_brief_peak_above_the_target_is_found():
    model = Model(
        population_size=1000,
        history=History([0, 5003], selection=[1e-3, -0.5]),
        theta=0,
        variants=Variants([1], [0.01]),
    )
    means = fastpath.exact_trajectory(model, [5001, 5002, 5003, 5004]).mean
    assert means[0] < means[1] < means[2] > means[3]
    assert fastpath.time_to_mean(model, means[:2].mean(), "exact") == 5002
    assert fastpath.time_to_mean(model, means[2] * 1.0001, "exact") == np.inf
