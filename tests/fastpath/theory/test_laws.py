"""What must hold of the formulas themselves, whichever twin computes them."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from numpy.testing import assert_allclose
from scipy.integrate import quad

import fastpath
from reference.model import (
    Equal,
    Exponential,
    FractionalLinear,
    Gamma,
    Geometric,
    Model,
    NegativeBinomial,
    Poisson,
    Table,
)
from reference.oracle import Choice, LogUniform, Uniform
from tests.ranges import LAWS, LINEAR_LAWS, LOG_FITNESS, SIZE, THETA, TIME, UNBOUNDED_LAWS, examples, models, strategy

THROUGH_TIME = [
    f"{method}_{name}" for method in ("branching", "explicit") for name in ("mean", "variance", "segregating")
]
ROUNDING = 1 + 1e-12


def over(*spans):
    return given(*map(strategy, spans))


@over(LogUniform(1e-3, 1e4))
def test_frequency_density_integrates_to_its_cdf_and_peaks_at_its_mode(a):
    shares = [0, 0.1, 0.5, 0.9, 0.999, 1 - 1e-12]
    edges = fastpath.frequency_quantile(shares, a)
    masses = [
        quad(fastpath.frequency_density, *span, args=(a,), epsabs=1e-11, epsrel=1e-11)[0]
        for span in itertools.pairwise(edges)
    ]
    assert_allclose(np.cumsum(masses), shares[1:], atol=1e-9)
    assert_allclose(fastpath.frequency_cdf(edges, a), shares, atol=1e-11)
    peak = fastpath.frequency_density(fastpath.frequency_mode(a), a)
    assert fastpath.frequency_density(np.linspace(0, 1, 999), a).max() <= peak * ROUNDING


@over(LogUniform(1e-6, 0.69), Choice(Poisson(), Geometric(), FractionalLinear(rho=1), NegativeBinomial(dispersion=0.3)))
def test_offspring_laws_have_their_mean_variance_and_generating_function(log_fitness, law):
    counts = np.arange(600)
    chances = fastpath.offspring_probability(counts, log_fitness, law)
    mean = math.exp(log_fitness)
    assert_allclose([chances.sum(), chances @ counts], [1, mean], rtol=1e-12)
    assert_allclose(chances @ (counts - mean) ** 2, fastpath.offspring_variance(log_fitness, law), rtol=1e-12)
    assert_allclose(chances @ 0.7**counts, fastpath.generating_function(0.7, log_fitness, law), rtol=1e-12)


@examples(5)
@over(LogUniform(1, 20, whole=True), LogUniform(0.1, 3))
@example(7, 0.8766280937080475)
def test_the_ranked_mutation_has_a_whole_distribution(rank, theta):
    case = (12, rank, 0.3, 30, theta)
    alive = quad(fastpath.ranked_density, 0, 1, args=case, epsabs=1e-11, epsrel=1e-11)[0]
    assert alive + fastpath.ranked_extinction(12, rank, 0.3, theta) == pytest.approx(1, abs=1e-9)
    assert quad(lambda x: fastpath.ranked_density(x, *case, surviving=True), 0, 1)[0] == pytest.approx(1, abs=1e-7)
    assert fastpath.ranked_cdf(1, *case) == pytest.approx(1, abs=1e-12)
    occurred = quad(fastpath.waiting_time_density, 0, 12, args=(rank, theta), epsabs=0, epsrel=1e-11)[0]
    assert occurred == pytest.approx(fastpath.waiting_time_cdf(12, rank, theta), rel=1e-8)


@examples(100)
@over(LOG_FITNESS, LAWS)
def test_survival_falls_to_its_limit(log_fitness, law):
    survival = fastpath.survival_by_generation([0, 1, 2, 127, 128, 1e3, 1e6, 1e9, 1e15], log_fitness, law)
    assert survival[0] == 1
    assert (survival[1:] <= survival[:-1] * ROUNDING).all()
    assert survival[-1] == pytest.approx(fastpath.survival_probability(log_fitness, law), rel=1e-12)


@over(LOG_FITNESS, LINEAR_LAWS)
def test_the_bound_holds_for_poisson_and_is_exact_for_fractional_linear_offspring(log_fitness, law):
    generations = np.geomspace(1, 1e12, 30).round()
    assert (
        fastpath.survival_by_generation(generations, log_fitness)
        <= fastpath.survival_bound(generations, log_fitness) * ROUNDING
    ).all()
    assert_allclose(
        fastpath.survival_by_generation(generations, log_fitness, law),
        fastpath.survival_bound(generations, log_fitness, law),
        rtol=1e-12,
    )


@over(LOG_FITNESS, UNBOUNDED_LAWS, LogUniform(1e-3, 1e3))
def test_the_laplace_transform_solves_its_equation(log_fitness, law, scaled):
    u = scaled * fastpath.survival_probability(log_fitness, law)
    early, late = fastpath.limit_laplace_transform([u, u * math.exp(log_fitness)], log_fitness, law)
    assert late == pytest.approx(fastpath.generating_function(early, log_fitness, law), rel=1e-9)


@over(LogUniform(1e-9, 1e-5), LogUniform(1e-2, 1e2))
def test_the_surviving_limit_tends_to_an_exponential(log_fitness, scaled):
    survival = fastpath.survival_probability(log_fitness)
    escaped = 1 - fastpath.limit_laplace_transform(scaled * survival, log_fitness)
    assert escaped == pytest.approx(survival * scaled / (1 + scaled), rel=log_fitness, abs=3e-16)


def test_the_moments_are_ordered_bounded_and_finite_everywhere():
    a = np.geomspace(1e-300, 1e300, 20_001)
    mean, square, variance = (
        fastpath.frequency_mean(a),
        fastpath.frequency_second_moment(a),
        fastpath.allelic_variance(a),
    )
    assert (np.diff(mean) <= 0).all()
    assert ((mean > 0) & (mean <= np.minimum(1, ROUNDING / a))).all()
    assert ((variance > 0) & (variance <= fastpath.allelic_variance(fastpath.peak_variance_parameter()))).all()
    assert_allclose(square + variance, mean, rtol=1e-14)


@over(LogUniform(1e-12, 1e3), SIZE)
def test_selection_speeds_either_fate_alike_in_both_directions(advantage, size):
    advantage = advantage / (1 + advantage)
    for time in (fastpath.fixation_time, fastpath.loss_time):
        against, neutral, along = time([-advantage, 0, advantage], size, "diffusion")
        assert 0 < along == against <= neutral * (1 + 1e-10)
    assert 1 / size <= fastpath.fixation_probability(advantage, size) * ROUNDING


def test_the_neutral_time_to_loss_has_its_closed_form_at_every_size():
    """At N = 3^k + 1, the pieces of the integral end a rounding error short of its limit."""
    sizes = np.arange(2.0, 60_000)
    assert_allclose(fastpath.loss_time(0, sizes, "diffusion"), 2 * sizes / (sizes - 1) * np.log(sizes), rtol=1e-11)


@pytest.mark.parametrize("name", THROUGH_TIME)
@examples(8)
@over(models(), TIME, THETA, LogUniform(1e-3, 1e3))
def test_results_are_linear_in_theta_and_follow_the_unit_of_the_trait(name, model, time, theta, unit):
    formula, effects = getattr(fastpath, name), model.effects
    value = formula(model, time)
    assert formula(replace(model, theta=theta), time) == pytest.approx(value * theta / model.theta, rel=1e-13, abs=0)
    if isinstance(effects, Table):
        effects = Table([effect * unit for effect in effects.effects], effects.weights)
    else:
        effects = replace(effects, mean=effects.mean * unit)
    power = {"mean": 1, "variance": 2, "segregating": 0}[name.split("_")[1]]
    rescaled = formula(replace(model, selection=model.selection / unit, effects=effects), time)
    assert rescaled == pytest.approx(value * unit**power, rel=1e-8, abs=0)


@pytest.mark.parametrize("name", THROUGH_TIME)
@examples(8)
@over(models())
def test_expectations_are_finite_and_never_fall(name, model):
    values = getattr(fastpath, name)(model, np.append(0, np.geomspace(1, 1e9, 12)))
    assert np.isfinite(values).all()
    assert (np.diff(values) >= -1e-9 * np.abs(values[1:])).all()


@over(models(log_fitness=LogUniform(1e-3, 0.5)))
def test_the_general_formulas_tend_to_the_stationary_ones(model):
    assert fastpath.explicit_variance(model, 1e15) == pytest.approx(
        fastpath.stationary_variance(model), rel=1e-8, abs=0
    )
    assert fastpath.explicit_segregating(model, 1e15) == pytest.approx(fastpath.stationary_segregating(model), rel=1e-8)
    for mean in (fastpath.explicit_mean, fastpath.branching_mean, fastpath.stationary_mean):
        assert mean(model, 1e15) / 1e15 == pytest.approx(fastpath.stationary_response(model), rel=1e-8, abs=0)


@over(models(Choice(Equal, Exponential), size=10**10, log_fitness=LogUniform(1e-3, 0.01)), Uniform(0.01, 0.25))
def test_the_general_formulas_begin_as_the_initial_ones(model, reach):
    time = reach / (model.selection * model.effects.mean)
    for name in ("mean", "variance"):
        initial = getattr(fastpath, f"initial_{name}")
        for method in ("branching", "explicit"):
            assert getattr(fastpath, f"{method}_{name}")(model, time) == pytest.approx(
                initial(model, time), rel=1e-5, abs=0
            )
        assert initial(model, time, "series") == pytest.approx(initial(model, time), rel=4 * reach**4, abs=0)
    if isinstance(model.effects, Equal):
        assert fastpath.early_segregating(model, time) == pytest.approx(
            fastpath.branching_segregating(model, time), rel=1e-12
        )


@pytest.mark.parametrize("name", THROUGH_TIME)
def test_a_gamma_of_shape_one_is_exponential_and_diploids_are_twice_the_copies(name):
    formula, times = getattr(fastpath, name), [7, 400]
    model = Model(population_size=600, selection=0.02, theta=2, effects=Exponential(mean=3))
    diploid = replace(model, population_size=300, ploidy=2, effects=Gamma(mean=3, shape=1))
    assert_allclose(formula(diploid, times), formula(model, times) * (1 if "segregating" in name else 2), rtol=1e-12)


@pytest.mark.parametrize(("selection", "effects"), [(0.001, Equal()), (0.1, Equal()), (0.1, Exponential())])
def test_patterns_are_read_as_in_figure_5_2(selection, effects):
    cases = (Model(population_size=1e4, selection=selection, theta=theta, effects=effects) for theta in (0.05, 0.5, 5))
    assert [fastpath.response_pattern(model, 1).reading for model in cases] == [
        "sweep-like",
        "intermediate",
        "shift-like",
    ]
