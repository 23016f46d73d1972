"""High orders are right, can be written, and are known to be costly."""

import sys
from dataclasses import replace

import pytest
import sympy as sp

from reference.model import InputError
from reference.series import SERIES, derive, effects, estimated_seconds, remainder_order, steps
from reference.series._formal import root, taylor, with_logarithms
from reference.series._printing import rising
from reference.series.symbols import N, a, alpha, mean, s, shape, x
from tests.reference.series_variants import every_variant


@pytest.mark.slow
@every_variant
def test_the_remainder_of_order_12_shrinks_at_the_next_order(name, options):
    assert round(remainder_order(derive(name, 12, **options), digits=110)) == 13


@pytest.mark.parametrize("name", ["survival", "allelic-variance", "initial-mean", "early-segregating", "loss-time"])
def test_an_error_of_a_thousandth_in_the_last_term_shows(name):
    right = derive(name, 12)
    wrong = replace(right, expression=right.expression + rising(right.expression, right.small)[-1] / 1000)
    assert round(remainder_order(wrong, digits=110)) == 12


def test_too_few_digits_for_the_remainder_are_refused():
    with pytest.raises(InputError, match="110"):
        remainder_order(derive("survival", 12), digits=50)


def test_the_highest_order_is_reached():
    expansion = derive("allelic-variance", 1000)
    assert expansion.expression.coeff(a, -1000) == -1000 * sp.factorial(1000)
    assert expansion.written().endswith("/a**1000 + ...")
    assert effects.moment(1000, "gamma").subs({shape: 1, mean: 1}) == sp.factorial(1000)


def test_integers_beyond_the_limit_of_python_are_written():
    digits, limit = str(sp.factorial(399)), sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(len(digits) - 1)
    try:
        expansion = derive("scaled-exp1", 400)
        texts = expansion.written(), expansion.written(latex=True), steps(expansion)[-1].plain
        assert sys.get_int_max_str_digits() == len(digits) - 1
    finally:
        sys.set_int_max_str_digits(limit)
    assert all(digits in text for text in texts)


@pytest.mark.parametrize("name", effects.DENSITIES)
@pytest.mark.parametrize("order", [1, 6, 7])
def test_the_recurrence_gives_the_integral_of_a_moment(name, order):
    point = {mean: sp.Rational(3, 2), shape: 3}
    integral = sp.integrate(alpha**order * effects.DENSITIES[name].subs(point), (alpha, 0, sp.oo))
    assert sp.simplify(effects.moment(order, name).subs(point) - integral) == 0


@pytest.mark.parametrize(
    "expression",
    [
        (2 + N * x) ** a,
        sp.exp(1 + x * sp.exp(-x)) / (1 + N + x),
        (x + x**2) ** 3 * sp.log(3 + x),
        2**x * sp.sqrt(4 - x),
        (1 + x) ** x + sp.sin(x),
        N,
    ],
    ids=str,
)
def test_the_recurrences_agree_with_differentiation(expression):
    derivatives = [expression.diff(x, k).subs(x, 0) / sp.factorial(k) for k in range(6)]
    for found, derivative in zip(taylor(expression, x, 5), derivatives, strict=True):
        assert sp.simplify(found - derivative) == 0


def test_the_root_of_a_quadratic_counts_trees():
    assert root({(1, 0): -N, (2, 0): sp.S.One, (0, 1): sp.S.One}, 9)[1:] == [
        sp.catalan(k) / N ** (2 * k + 1) for k in range(9)
    ]


def test_poles_and_logarithms_are_kept():
    found = with_logarithms(sp.log(2 * s) / (s**2 + s**3), s, 1)
    assert sp.expand(found - sp.log(2 * s) * (1 / s**2 - 1 / s + 1 - s)) == 0


@every_variant
def test_the_estimate_calls_order_12_quick_and_grows(name, options):
    seconds = [estimated_seconds(name, order, **options) for order in (0, 12, 100, 1000)]
    assert 0 < seconds[0] < seconds[1] < seconds[2] < seconds[3]
    assert seconds[1] < 5


def test_the_estimate_knows_what_is_slow():
    assert estimated_seconds("survival", 1000) > 3600
    assert all(estimated_seconds("survival", 60, offspring=law) > 60 for law in SERIES["survival"].choices[2:])
    assert estimated_seconds("initial-mean", 600, effects="gamma") > 3 * estimated_seconds("initial-mean", 600)
