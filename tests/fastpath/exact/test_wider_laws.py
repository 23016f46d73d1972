"""The exact method on the wider model, against values computed elsewhere, laws, and published approximations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

import fastpath
from reference.model import (
    Component,
    Deleterious,
    Equal,
    Exponential,
    History,
    Mixture,
    Model,
    Neutral,
    Normal,
    Stabilizing,
    Table,
    Variants,
)

HUGE = 10**8
BASE = {"population_size": 150, "ploidy": 2, "selection": 0.05, "theta": 0.8, "effects": Equal()}
CHANGING = History([-11, -10, 0, 20, 35, 80], [80, 150, 150, 30, 300, 300], [0, 0, 0.05, 0.05, 0.05, -0.02])
# From a whole chain that was written apart from this project: the mean, variance, segregating sites, fixed sites and
# variance of the mean in generation 120.
ELSEWHERE = [
    ({"dominance": 0}, [0.6981365904, 0.513165949, 7.16973948, 0.04999486434, 0.8831072318]),
    ({"dominance": 0.8, "negative_share": 0.6}, [6.095996585, 2.077905149, 8.99110804, 0.08771405847, 9.330221781]),
    ({"standing": Neutral()}, [19.14423437, 2.937481287, 15.44575291, 3.855028375, 32.41350616]),
    (
        {"dominance": 0.2, "standing": Deleterious(strength=0.03)},
        [4.995591527, 1.422525165, 10.20384283, 0.780182317, 7.611477763],
    ),
    (
        {"negative_share": 0.6, "standing": Stabilizing(strength=0.04)},
        [4.498957951, 1.173647069, 8.262972976, 0.4177795858, 6.952276736],
    ),
    ({"history": CHANGING, "standing": Neutral()}, [6.283912658, 1.590658998, 16.63865642, 1.030996523, 9.386507319]),
    (
        {"theta": 0, "dominance": 0.3, "variants": Variants([1, -0.5, 2], [0.1, 0.5, 0.01])},
        [2.737778119, 0.1628793787, 1.131040846, 0.71653345, 3.911639151],
    ),
]


@pytest.mark.parametrize(("changes", "values"), ELSEWHERE, ids=[" ".join(changes) for changes, _ in ELSEWHERE])
def test_values_computed_elsewhere(changes, values):
    found = fastpath.exact_trajectory(Model(**BASE | changes), 120)
    assert_allclose(
        [found.mean, found.variance, found.segregating, found.fixed, found.variance_of_mean], values, rtol=1e-8
    )


@pytest.mark.parametrize("effects", [Equal(), Exponential()], ids=["equal", "exponential"])
@pytest.mark.parametrize("strength", [0, 2e-8, 0.01])
def test_an_equilibrium_stays_put(effects, strength):
    model = Model(
        population_size=HUGE,
        ploidy=2,
        dominance=0.2,
        selection=strength,
        theta=2,
        effects=effects,
        negative_share=1,
        standing=Deleterious(strength=strength),
    )
    generations = np.array([0, 1, 300, 10**9 if effects == Equal() else 1000])
    course, limit = fastpath.exact_trajectory(model, generations), fastpath.exact_stationary(model)
    assert_allclose(course.variance, limit.variance, rtol=1e-8)
    assert_allclose(course.segregating, limit.segregating, rtol=1e-8)
    assert_allclose(course.mean, course.mean[0] + generations * limit.response, rtol=1e-8)


def test_the_stabilizing_equilibrium_stays_put_through_a_history_that_changes_nothing_for_long():
    model = Model(population_size=HUGE, selection=0, theta=2, effects=Equal(), standing=Stabilizing(strength=1e-7))
    history = History([-(10**11), -(10**10)], [HUGE // 3, HUGE])
    direct, relaxed = (fastpath.exact_trajectory(one, 0) for one in (model, replace(model, history=history)))
    assert_allclose([relaxed.mean, relaxed.variance], [direct.mean, direct.variance], rtol=1e-8)


def test_mirrored_effects_under_mirrored_selection_mirror_the_mean():
    def course(sign):
        parts = [Component(Normal(mean=0.3 * sign), 2, dominance=0.7), Component(Table([-sign, 2 * sign]), 1)]
        model = Model(
            history=History([-50, -20, 0, 60], [HUGE, HUGE // 50, HUGE, HUGE], [0, 0, 0.05 * sign, -0.02 * sign]),
            ploidy=2,
            dominance=0.3,
            theta=2,
            effects=Mixture(parts),
            negative_share=0.2,
            standing=Stabilizing(strength=1e-4),
            variants=Variants([sign, -0.5 * sign], [1e-3, 0.4]),
        )
        return vars(fastpath.exact_trajectory(model, [0, 50, 150]))

    up, down = course(1), course(-1)
    for name in up.keys() - {"error"}:
        is_odd = name in ("mean", "third_cumulant", "response", "response_from_standing")
        assert_allclose(down[name], -up[name] if is_odd else up[name], rtol=1e-7, err_msg=name)


def test_hill_1982_the_long_term_response_over_both_signs():
    """It is Θ·∫ α·Pfix·f(α) dα. Kimura's Pfix errs by a share of order s, and here selection rivals drift."""
    model = Model(population_size=HUGE, selection=1e-8, theta=3, effects=Normal(mean=-0.5, sd=1))

    def fixed_effect(effect):
        return (
            effect / HUGE / special.exprel(-2 * effect) * math.exp(-((effect + 0.5) ** 2) / 2) / math.sqrt(2 * math.pi)
        )

    assert fastpath.exact_stationary(model).response == pytest.approx(
        3 * integrate.quad(fixed_effect, -12, 12)[0], rel=1e-6, abs=0
    )


def test_robertson_1960_the_limit_to_selection_on_standing_variation():
    """R(t) = 2N·(1 − e^(−t/2N))·R(1), for nearly neutral loci. The error is of order N·s·α."""
    model = Model(
        population_size=HUGE, ploidy=2, selection=1e-11, theta=0, variants=Variants([1, 0.5, -1], [0.5, 0.3, 0.5])
    )
    first = model.selection * fastpath.exact_trajectory(model, 0).variance
    times = np.array([0.1, 1, 4, 40]) * HUGE
    expected = -2 * HUGE * np.expm1(-times / (2 * HUGE)) * first
    assert_allclose(fastpath.exact_trajectory(model, times).response, expected, rtol=1e-3)


@pytest.mark.parametrize("h", [0, 0.2, 1])
def test_haldanes_sieve(h):
    """With fitnesses 1, 1 + hs′ and 1 + s′, Pfix is about 2hs′, and √(2s′/(πN)) for a recessive."""
    gain = 0.002
    dominance = math.log1p(h * gain) / math.log1p(gain)
    expected = 2 * h * gain if h else math.sqrt(2 * gain / (math.pi * HUGE))
    found = fastpath.exact_absorption(math.sqrt(1 + gain) - 1, 2 * HUGE, dominance=dominance).fixation_probability
    assert found == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("harm", [0, 1e-4, 1e-2])
def test_hermisson_and_pennings_2005_the_standing_sites_that_fix(harm):
    """Θ_u·ln(1 + R) of them fix, with Θ_u = 2Θ. With equal effects each adds 2 to the mean.

    The formula takes the standing frequencies as exponential in 1/R. Neutral ones are cut off sharply at 1 instead, and
    ∫ (1 − e^(−Rx))/x dx from 0 to 1 is greater by Euler's constant.
    """
    gain, h = 2e-3, 0.3
    standing = Deleterious(strength=harm / 2)
    model = Model(
        population_size=HUGE, ploidy=2, dominance=h, selection=gain / 2, theta=0.5, effects=Equal(), standing=standing
    )
    course = fastpath.exact_trajectory(model, [0, 10**6])
    fixed = (course.response_from_standing[1] + course.mean[0]) / 2
    assert fixed == pytest.approx(
        math.log1p(2 * h * gain / (2 * h * harm + 1 / (2 * HUGE))) + np.euler_gamma * (harm == 0), rel=0.01
    )


@pytest.mark.parametrize("rate", [0.002, -0.002])
def test_otto_and_whitlock_1997_fixation_in_a_growing_population(rate):
    """Pfix is about 2(s + r)."""
    history = History(range(1001), np.rint(HUGE * np.exp(rate * np.arange(1001))))
    assert fastpath.exact_absorption(0.01, HUGE, history=history).fixation_probability == pytest.approx(
        2 * (0.01 + rate), rel=0.02
    )


@pytest.mark.parametrize("square", [1, 4, 16])
def test_hayward_and_sella_2022_the_variance_at_balance(square):
    """V_A = Θ·4a·Dawson(a/2), in units of V_S/2N, which is 1 here."""
    effect, standing = math.sqrt(square), Stabilizing(strength=1 / (2 * HUGE))
    model = Model(population_size=HUGE, ploidy=2, selection=0, theta=0.5, effects=Equal(mean=effect), standing=standing)
    assert fastpath.exact_trajectory(model, 0).variance == pytest.approx(
        0.5 * 4 * effect * special.dawsn(effect / 2), rel=1e-6
    )
