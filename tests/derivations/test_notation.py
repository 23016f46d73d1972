"""What is displayed, what is sampled and what is proved are the same statement."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastpath
from derivations import ledger
from derivations.findings import CheckError
from derivations.notation.parsing import parse, parse_expression
from derivations.notation.symbolic import symbol, to_sympy
from derivations.notation.typesetting import LATEX, TEXT
from derivations.quantities import place

POINT = {"x": 0.75, "y": 1.25, "N": 3.0}
EXPRESSIONS = st.recursive(
    st.sampled_from([*POINT, "2", "0.5"]),
    lambda inner: st.one_of(
        st.builds("({}) {} ({})".format, inner, st.sampled_from("+-*"), inner),
        st.builds("({})/(1 + ({})^2)".format, inner, inner),
        st.builds("({})/(N*x)".format, inner),
        st.builds("-({})".format, inner),
        st.builds("({})^2".format, inner),
        st.builds("exp(-({})^2)".format, inner),
    ),
    max_leaves=8,
)


def value(text, **point):
    return place(fastpath, POINT | point, parse("0 = 0"))[text]


def read_back(shown):
    """Reads displayed text by the rules of arithmetic, with no help from the notation."""
    text = shown.replace("−", "-").replace("·", "*").replace("²", "^2").replace("^", "**")
    for before in "xyN25":
        for after in "xyN(":
            text = text.replace(before + after, f"{before}*{after}").replace(before + after, f"{before}*{after}")
    return eval(text.replace("ex*p", "exp"), {"e": math.e, "exp": math.exp, **POINT})


@given(EXPRESSIONS)
def test_the_display_the_number_and_the_symbolic_form_agree(text):
    node, expected = parse_expression(text), eval(text.replace("^", "**"), {"exp": math.exp, **POINT})
    exact = to_sympy(node, {}).subs({symbol(name): number for name, number in POINT.items()})
    assert [value(text), float(exact), read_back(TEXT.show(node))] == pytest.approx([expected] * 3, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "plain", "latex"),
    [
        ("x - (y - 1)", "x − (y − 1)", r"x - \left(y - 1\right)"),
        ("1/(2*N)*x", "(1/(2N))·x", r"\frac{1}{2 N} x"),
        ("x*2", "x·2", r"x \cdot 2"),
        ("(-x)^2", "(−x)²", r"\left(-x\right)^{2}"),
        ("exp(-x/2)", "e^(−x/2)", "e^{-x/2}"),
        ("t̄fix__4_9", "t̄fix[4.9]", r"\bar{t}_{\text{fix}}^{\text{(4.9)}}"),
        ("ΔḠ_star", "ΔḠ*", r"Δ\bar{G}^{*}"),
        ("1.60", "1.60", "1.60"),
    ],
)
def test_typesetting(text, plain, latex):
    assert (TEXT.show(parse_expression(text)), LATEX.show(parse_expression(text))) == (plain, latex)


def test_integrals_sums_and_limits():
    assert value("integral([t], t, 0, 2.7)") == pytest.approx(1 + 2 + 3 * 0.2)
    assert value("integral(exp(-[t]), t, 0, ∞)") == pytest.approx(0.5 + 1 / math.expm1(1))
    assert value("sum(x^j, j, 0, ∞)") == pytest.approx(4)
    assert value("limit((exp(t) - 1)/t, t, 0)") == pytest.approx(1)
    assert value("average(α^2)", effects="exponential", s=0.1, **{"ᾱ": 1.7, "N": 1000}) == pytest.approx(2 * 1.7**2)


@pytest.mark.parametrize("text", ["ln(-x)", "integral(1/t, t, 0, 1)", "sum(1/j, j, 1, ∞)"])
def test_what_has_no_value_fails_the_check(text):
    with pytest.raises(CheckError):
        value(text)


@pytest.mark.parametrize("text", ["x + 1", "x < 1 if y", "x < 1 where 2 = y", "x < y.z", "x < 'one'"])
def test_what_is_no_statement_is_refused(text):
    with pytest.raises(SyntaxError):
        parse(text)


@pytest.mark.parametrize(("written", "shown"), [("1e-3", "0.001"), ("2.5e4", "25000"), ("0.50", "0.50")])
def test_a_number_is_shown_with_its_value(written, shown):
    assert TEXT.statement(parse(f"x < {written}")) == f"x < {shown}"


def test_every_reading_and_correction_applies_to_its_claim():
    for claim in ledger.claims().values():
        for edit in filter(None, (*claim.readings, claim.correction)):
            assert claim.version(edit.changes) != claim.version({})
