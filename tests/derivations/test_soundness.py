"""The prover assumes nothing of a symbol that the statement does not say, and labels every step in words."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from derivations import ledger
from derivations.claims import Constant, Relation
from derivations.findings import CheckError
from derivations.notation.parsing import parse
from derivations.proving.facts import Given, Induction, Lemma, Proof, Proved
from derivations.proving.proofs import prove


def is_proved(text, proof=None):
    try:
        prove(parse(text), proof or Proof())
    except (CheckError, ArithmeticError):
        return False
    return True


@pytest.mark.parametrize(
    ("false", "true"),
    [
        ("t̄fix__4_9 > 0", "2*t̄fix__4_9 > 0 if t̄fix__4_9 > 0"),
        ("derivative(t̄fix, s) = 0", "derivative(t̄fix, t) = 0"),
        ("integral(abs(y), y, x - 1, x) ≤ x - 1/2", "integral(abs(y), y, x, x + 1) ≤ x + 1/2"),
        ("sum(1, j, 1, n) ≥ n", "sum(1, j, 1, 3) ≥ 3"),
        ("sum(1, j, 3, 1) < 0", "sum(x, j, 1, 3) > 0"),
        ("sum(abs(j), j, -2, 2) = 0", "sum(j, j, -2, 2) = 0"),
        ("a > 1 if x ≥ 0 and a ≥ 1 + x^2", "a ≥ 1 if x ≥ 0 and a ≥ 1 + x^2"),
        ("integral(x*exp(-x*y), y, 0, ∞) > 1/2 if x ≥ 0", "integral(x*exp(-x*y), y, 0, ∞) > 1/2"),
        ("limit(ln(1 + (a - 1)^2*x)/ln(x), x, ∞) > 1/2", "limit((1 - exp(-a*x))/x, x, 0) = a"),
        ("limit(exp(-x*y), y, ∞) < 1/2 if x ≥ 0", "limit(exp(-x*y), y, ∞) < 1/2"),
        ("limit(abs(x)/x, x, -1) > 0", "limit((x^2 - 1)/(x - 1), x, 1) = 2"),
    ],
)
def test_a_hidden_assumption_proves_nothing(false, true):
    assert not is_proved(false)
    assert is_proved(true)


def false_statement(seed):
    """Each is true nearly everywhere, and false at the one place that its comment gives, which no grid would hit."""
    draw = random.Random(seed)
    p, q = (Fraction(draw.choice([1, 2, 4, 5, 7]), 3) for _ in range(2))
    p, q, power = f"({p})", f"({q})", draw.choice([1, 2, 3])
    x, a = draw.sample(["x", "a", "z", "K", "N", "τ", "n", "ε"], 2)
    quantity = draw.choice(["t̄fix__4_9", "t̄loss__B_16", "V_G__4_28", "t_M", "ΔḠ__4_25", f"R({x})", "L"])
    rising = draw.choice([f"{x}^{power}", f"(exp({x}) - 1)", f"ln(1 + {x})", f"{x}/(1 + {x})"])
    tiny = f"10^-{draw.randint(3, 30)}"
    return [
        f"{p}*{quantity}^{2 * power - 1} + {tiny}*{x} > 0",  # where the quantity is negative
        f"integral(abs(y) - y, y, {x} - {tiny}, {x} + {q}) ≤ 0",  # where x is below the tiny number
        f"integral(sqrt(y^2), y, {x} - {tiny}, {x}) ≤ {tiny}*({x} - {tiny}/2)",  # likewise
        f"sum({p}, j, 1, {x}) ≥ {p}*{x}",  # where x is not whole
        f"sum({p}, j, {x}, {x} + {a}) ≥ {p}*({a} + 1)",  # where a is not whole
        f"{a} > {p} if {x} ≥ 0 and {a} ≥ {p} + {q}*{rising}",  # at x = 0
        f"{a} > {p} if {a} ≥ {p} + {x} and {x} + {q} ≥ {q}",  # at x = 0
        f"{a} > {p} if {x} ≥ {q} and {a} ≥ {p} + ({x} - {q})^{power}",  # at x = q
        f"integral({x}*exp(-{q}*{x}*y), y, 0, ∞) > 0 if {x} ≥ 0",  # at x = 0
        f"limit(ln(1 + ({a} - {p})^2*{x}^{power})/ln({x}), {x}, ∞) > 1/2",  # at a = p
        f"limit({x}/({x} + ({a} - {p})^2), {x}, 0) < {tiny}",  # at a = p
        f"limit(exp(-({a} - {p})^2*{x}), {x}, ∞) = 0",  # at a = p
        f"1 - exp(-({a} - {p})^2*{x}) > 0",  # at a = p
        f"({a} - {p})^2*{rising} + ({x} - {q})^2 > 0",  # at a = p and x = q
    ][seed % 14]


@pytest.mark.parametrize("seed", range(84))
def test_no_statement_with_a_known_counter_example_is_proved(seed):
    assert not is_proved(false_statement(seed)), false_statement(seed)


def test_a_lemma_in_words_cannot_stand_for_what_the_computer_could_decide():
    with pytest.raises(CheckError, match="has a closed form, so it must be proved"):
        prove(parse("x < 1000"), Proof((Lemma("x < 1000", "Obvious."),)))
    assert not is_proved("x < 1000", Proof((Proved("x < 1000", Proof()),)))
    assert not is_proved("Psur < 1 where Psur = 2*x", Proof((Given("mortal"),)))


def test_a_step_in_words_labels_the_proof_however_deep_it_lies():
    in_words = Proof((Lemma("Psur < 1", "It is a probability."),))
    claim = Relation("x", "", "Psur < 2", {"s": (0.1,), "α": (1,)})
    proofs = Proof((Given("mortal"),)), in_words, Proof((Proved("Psur < 3/2", in_words),))
    methods = [replace(claim, proof=proof).check().method for proof in proofs]
    assert methods == ["proof", "proof with a step in words", "proof with a step in words"]


@pytest.mark.parametrize(("first", "rate"), [("Pext/2", "1/σ"), ("Pext", "1/σ^2"), ("Pext", "σ")])
def test_an_induction_needs_its_base_its_step_and_its_range(first, rate):
    for induction, holds in (
        (Induction("Psur/(1 - w)", "Pext", "1/σ"), True),
        (Induction("Psur/(1 - w)", first, rate), False),
    ):
        assert all(is_proved(*step) for step in induction.steps) == holds


@pytest.mark.parametrize("value", ["N", "1/s", "τ", "V_G(1)", "Psur"])
def test_the_constant_of_an_order_cannot_grow_with_n(value):
    with pytest.raises(CheckError, match="may change with N"):
        Constant(value, Proof()).statement(parse("f(N) = O(1/N)"))


def test_an_order_is_not_proved_beyond_the_exponents_that_the_paper_allows():
    claim = ledger.claims()["4.22"]
    for condition, holds in ("K > K1 + 1", True), ("K > K1", False):
        bound = claim.constant.statement(claim.version({"K > K1 + 1": condition}))
        try:
            prove(bound, claim.constant.proof)
        except CheckError:
            assert not holds
        else:
            assert holds
