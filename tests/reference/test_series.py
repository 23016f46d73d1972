from dataclasses import replace

import pytest
import sympy as sp

import fastpath
from fastpath._numerics import binomial
from fastpath.theory import _diffusion, _exp1, _offspring, stationary
from reference.model import Equal, Exponential, InputError, Model
from reference.series import absorption, derive, estimated_seconds, remainder_order, segregating, trait
from reference.series.symbols import N, mean, s, tau, theta, x
from tests.reference.series_variants import every_variant


@every_variant
def test_the_remainder_shrinks_at_the_next_order(name, options):
    assert remainder_order(derive(name, 3, **options), digits=50) == pytest.approx(3.9, abs=0.13)


def test_a_wrong_coefficient_shows_in_the_remainder():
    right = derive("survival", 3)
    assert remainder_order(replace(right, expression=right.expression + x**3 / 10), digits=50) < 3.1


def coefficients(expression, variable, count):
    return sp.Poly(sp.series(expression, variable, 0, count).removeO(), variable).all_coeffs()[::-1]


def test_the_series_coefficients_of_fastpath_are_the_derived_ones():
    def same(found, derived):
        assert list(found) == pytest.approx([float(value) for value in derived], rel=4e-15, abs=0)

    same(stationary.SURVIVAL_SERIES, coefficients(derive("survival", 2).expression / x, x, 2))
    # E1(a) + γ + ln a is the integral of (1 − e^−t)/t.
    same(
        _exp1.EXP1_SERIES,
        [c / (k + 1) for k, c in enumerate(coefficients((1 - sp.exp(-x)) / x, x, len(_exp1.EXP1_SERIES)))],
    )
    same(
        _offspring.EXCESS_SERIES, coefficients(1 / (1 - sp.exp(-x)) - 1 / x, x, 2 * len(_offspring.EXCESS_SERIES))[1::2]
    )
    # The Euler-Maclaurin formula for Σ ln k.
    same(
        binomial.STIRLING_SERIES,
        [sp.bernoulli(2 * k) / sp.factorial(2 * k) * sp.log(x).diff(x, 2 * k - 1).subs(x, 1) for k in range(1, 7)],
    )
    fixation, loss = absorption.neutral_times()
    slopes = (
        absorption.join(fixation, absorption.fixation_time(1), 3 / (2 * N)).diff(s) / (4 * N**2),
        absorption.join(loss, absorption.simple_loss_time(0), 2 / N).diff(s) / N,
    )
    same([_diffusion.FIXATION_SLOPE, _diffusion.LOSS_SLOPE], [-slope.subs(N, 7) for slope in slopes])


EQUAL, SPREAD = (
    Model(population_size=700, selection=0.03, theta=0.4, effects=kind(mean=1.7)) for kind in (Equal, Exponential)
)


@pytest.mark.parametrize(
    ("formula", "derivation"),
    [
        (lambda: fastpath.fixation_time(0.03, 700, "strong"), lambda: absorption.fixation_time(1)),
        (lambda: fastpath.loss_time(0.03, 700, "strong"), lambda: absorption.simple_loss_time(1)),
        (lambda: fastpath.loss_time(0.03, 700, "simple"), lambda: absorption.simple_loss_time(0)),
        (lambda: fastpath.mean_fixation_time(SPREAD, "closed"), absorption.mean_fixation_time),
        (lambda: fastpath.mean_fixation_time(SPREAD, "series"), lambda: absorption.mean_fixation_time(1)),
        # The derived constant, 2.84, is the asymptotic one. (B.16) approximates with 1.42 for Nsᾱ > 1.
        (
            lambda: fastpath.mean_loss_time(SPREAD, "series"),
            lambda: absorption.mean_loss_time(1) + (5.5 - sp.EulerGamma - sp.log(8) - 1.42) / 35.7,
        ),
        (lambda: fastpath.stationary_variance(SPREAD, "series"), lambda: trait.stationary_variance(1, "exponential")),
        (lambda: fastpath.initial_mean(SPREAD, 9, "series"), lambda: trait.initial(3, "mean", "exponential")),
        (lambda: fastpath.initial_variance(SPREAD, 9, "series"), lambda: trait.initial(3, "variance", "exponential")),
        (lambda: fastpath.stationary_segregating(EQUAL, "series"), lambda: segregating.stationary(1, "equal")),
        (lambda: fastpath.stationary_segregating(SPREAD, "series"), lambda: segregating.stationary(1, "exponential")),
        (lambda: fastpath.early_segregating(EQUAL, 9, "series"), lambda: segregating.early(1, "equal")),
        (lambda: fastpath.early_segregating(SPREAD, 9, "series"), lambda: segregating.early(1, "exponential")),
        (lambda: fastpath.peak_segregating_selection(EQUAL), lambda: segregating.peak_selection("equal")),
        (lambda: fastpath.peak_segregating_selection(SPREAD), lambda: segregating.peak_selection("exponential")),
    ],
)
def test_the_coefficients_written_into_formulas_are_the_derived_ones(formula, derivation):
    assert formula() == pytest.approx(
        float(derivation().subs({N: 700, s: 0.03, theta: 0.4, mean: 1.7, tau: 9})), rel=1e-13
    )


def test_terms_are_written_in_rising_powers():
    assert derive("allelic-variance", 3).written() == "1/a - 4/a**2 + 18/a**3 + ..."
    assert derive("limit-skew", 1).written(latex=True) == r"2 - \delta + \dots"


@pytest.mark.parametrize(
    ("name", "order", "options"),
    [
        ("guess", 2, {}),
        ("survival", -1, {}),
        ("survival", 1001, {}),
        ("survival", 2, {"effects": "equal"}),
        ("survival", 2, {"offspring": "guess"}),
    ],
)
@pytest.mark.parametrize("function", [derive, estimated_seconds])
def test_bad_requests_are_refused(function, name, order, options):
    with pytest.raises(InputError):
        function(name, order, **options)
