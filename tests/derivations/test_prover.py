"""The prover proves what it should, and nothing false."""

import itertools
import math
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

from derivations.findings import CheckError
from derivations.notation.parsing import parse
from derivations.proving.proofs import Lemma, Proof, prove
from derivations.proving.signs import Prover

x, y = sp.symbols("x y", positive=True)


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("exp(x) > 1 + x + x^2/2", "exp(x) > 1 + x + x^2*0.500000000001"),
        ("ln(1 + x) < x", "ln(1 + x) < x*0.999999999999"),
        ("(x - 3)^2 ≥ 0", "(x - 3)^2 > 0"),
        ("(x - 3)^2 + 10^-20 > 0", "(x - 3)^2 - 10^-20 ≥ 0"),
        ("γ1(a) < 1/a", "γ1(a) < 0.999999999999/a"),
        ("x < 1 if x < 1", "x < 1 if x ≤ 1"),
        ("x*y > 2 if x*y > 2", "x*y > 2 if x*y ≥ 2"),
        ("1/(x - 2)^2 > 0 if x > 2", "1/(x - 2)^2 > 0"),
        ("x*exp(-x) < 0.368 if 1/2 < x < 2", "x*exp(-x) < 0.36787 if 1/2 < x < 2"),
        ("(x > 1) ⇔ (x^2 > 1)", "(x > 1) ⇔ (x^2 > 1.000001)"),
        ("abs(1 - exp(x)) > x", "abs(1 - x) > 0"),
        ("(x + y)^2 = x^2 + 2*x*y + y^2", "(x + y)^2 = x^2 + 2*x*y + y^2 + 10^-30"),
        ("E1(x/2) > E1(x)", "E1(x/2) - E1(x) < 0.693"),
        ("n ≥ 0 if n ≥ 0", "n > 0 if n ≥ 0"),
        ("1/(1 - x) ≥ 0 if x < 1", "1/(1 - x) ≥ 0 if x ≤ 1"),
        ("integral(exp(-r*y), y, 0, ∞) > 0", "integral(exp(r*y - y), y, 0, ∞) < 0 if r > 1"),
        ("integral(2^-floor(y), y, 0, ∞) = 2", "integral(x^floor(y), y, 0, ∞) < 0 if x > 1"),
        ("derivative(Psur, t) = 0", "derivative(Psur, s) = 0"),
        ("limit(Psur, t, 0) > 0", "limit(Psur, s, 0) > 0"),
        ("integral(f(x), t, 0, 1) = f(x)", "integral(f(t), t, 0, 1) = f(t)"),
        ("1/f(x) < 1 if f(x) > 1", "1/f(x) ≤ 0 if f(x) > 1"),
        ("x < 10^100 + x", "x < 10^100"),
    ],
)
def test_a_statement_is_proved_and_its_false_neighbour_is_not(true, false):
    assert prove(parse(true), Proof())[-1].startswith("Proved: ")
    with pytest.raises(CheckError, match="no proof"):
        prove(parse(false), Proof())


def test_two_exponential_integrals_do_not_cancel_at_their_pole():
    gap = 4 * y * (sp.expint(1, x / 2) - sp.expint(1, x)) - sp.expint(1, x * (1 - 2 * y)) + sp.expint(1, x)
    assert Prover({y: (sp.S.Zero, sp.Rational(1, 4))}, probes=0).sign(gap).direction == 1


def test_a_lemma_needs_its_steps_and_its_conditions():
    with pytest.raises(CheckError, match="no proof of x < 1"):
        prove(parse("f(x) > 0"), Proof((Lemma("f(x) > 1", "By the step.", (("x < 1", Proof()),)),)))
    with pytest.raises(CheckError, match="lacks a condition"):
        prove(parse("f(x) > 0"), Proof((Lemma("f(x) > 1 if x > 2", "By its definition."),)))
    with pytest.raises(CheckError, match="no proof"):
        prove(parse("f(x) > 0"), Proof())


@pytest.mark.parametrize(
    ("false", "proof"),
    [
        ("x > 1", Proof(changes=("y = x - 1",))),
        ("x > 1", Proof(changes=("x > 1",))),
        ("x = y", Proof(changes=("r = x", "r = y"))),
        ("x = y", Proof(changes=("x = y",))),
        ("x < 1 where c = 1", Proof((Lemma("x < c where c = 5", "It is given."),))),
        ("(1 < x < 2) ⇔ (1 < x)", Proof()),
        ("x > 0 if x > -1", Proof()),
        ("integral(1/(y - x)^2, y, 0, 2*x) < 0", Proof()),
        ("integral(y^-r, y, 1, ∞) < 0 if r < 1", Proof()),
        ("integral(y*exp(-floor(y)), y, 0, ∞) = y/(1 - exp(-1))", Proof()),
    ],
)
def test_what_would_smuggle_in_an_assumption_is_refused(false, proof):
    with pytest.raises((CheckError, SyntaxError, ArithmeticError)):
        prove(parse(false), proof)


TERMS = [sp.S.One, x, x**2, sp.exp(x), x * sp.exp(-x), sp.exp(-2 * x), sp.log(1 + x), 1 / (1 + x), sp.expint(1, x)]


@given(
    st.lists(st.tuples(st.integers(-3, 3), st.sampled_from(TERMS)), min_size=2, max_size=3),
    st.sampled_from([(0, sp.oo), (0, 1), (1, 4), (2, sp.oo)]),
)
def test_a_proved_sign_is_the_sign_that_mpmath_finds(terms, ends):
    """Without its probes, nothing but the rules themselves stands between the prover and a false proof."""
    expression, (low, high) = sum(factor * term for factor, term in terms), map(sp.S, ends)
    sign = Prover({x: (low, high)}, probes=0).sign(expression)
    function = sp.lambdify(x, expression, "mpmath")
    with mp.workdps(60):
        odds = [mp.mpf(2) ** (power / 2) for power in range(-40, 17)]
        places = [int(low) + step if high == sp.oo else (int(low) + int(high) * step) / (1 + step) for step in odds]
        found = {int(mp.sign(function(place))) for place in places}
    assert sign is None or found <= {sign.direction, *([] if sign.strict else [0])}


SIDES = st.sampled_from(["0", "1", "2", "x", "y", "f(x)", "x*y", "x + y", "1/f(x)", "1/(1 + x)", "exp(-x*y)", "x - y"])
SIGNS = st.sampled_from("<≤>≥")
BOUNDS = st.builds(
    "{} {} {}".format, st.sampled_from(["x", "y", "f(x)", "x*y"]), SIGNS, st.sampled_from(["1", "2", "y"])
)
QUARTERS = [Fraction(quarters, 4) for quarters in (1, 2, 4, 5, 8, 9, 40)]


def is_true(text, **values):
    python = text.replace("≤", "<=").replace("≥", ">=").replace("f(x)", "f")
    try:
        return eval(python, {"exp": math.exp, **values})
    except ZeroDivisionError:
        return None


@given(SIDES, SIGNS, SIDES, st.lists(BOUNDS, min_size=1, max_size=3))
def test_what_is_proved_is_true_wherever_its_conditions_are(left, sign, right, bounds):
    claim, conditions = f"{left} {sign} {right}", " and ".join(bounds)
    try:
        prove(parse(f"{claim} if {conditions}"), Proof())
    except (CheckError, ArithmeticError):
        return
    # A quantity such as f(x) may have either sign, and the grid has points on the edges of the conditions.
    for x, y, f in itertools.product(QUARTERS, QUARTERS, [-1, 0, *QUARTERS]):
        if is_true(conditions, x=x, y=y, f=f):
            # The prover works on the difference of the sides, so it cannot see a pole that cancels there.
            assert is_true(claim, x=x, y=y, f=f) in ([True, None] if left == right else [True]), (x, y, f)
