"""The steps of each derivation are true, end in the expansion, and can be read."""

import re
from dataclasses import replace

import pytest
import sympy as sp
from mpmath import mp
from sympy.core.function import AppliedUndef

import reference
from reference._effects import average, density
from reference._numerics import integrate
from reference._precision import formula
from reference.model import InputError
from reference.series import SERIES, confirmation, derive, steps
from reference.series.explanation import equations
from reference.series.symbols import x
from reference.theory._offspring import phi
from tests.reference.series_variants import every_variant

SMALL = 2**-12
# Small enough here for the terms in 1/N to count.
SIZES = {"stationary-variance": 1e11, "loss-time": 1e11, "fixation-time": 200 / SMALL}
OPERATIONS = {
    sp.Add: lambda *terms: mp.fsum(terms),
    sp.Mul: lambda *factors: mp.fprod(factors),
    sp.Pow: mp.power,
    sp.exp: mp.exp,
    sp.log: mp.log,
    sp.Ei: mp.ei,
    sp.expint: mp.expint,
}


class Point:
    """A value for every symbol, and for every name in the steps its meaning by the numerical reference."""

    def __init__(self, expansion):
        self.name, self.choice = expansion.name, expansion.choice
        self.law = confirmation._LAWS.get(self.choice, confirmation._LAWS["poisson"])
        self.effects = confirmation._EFFECTS.get(self.choice, confirmation._EFFECTS["exponential"])
        self.size, self.s = mp.mpf(SIZES.get(self.name) or confirmation._large_size()), mp.mpf(SMALL)
        generic = {
            "a": 1000,
            "z": -1000,
            "y": 1.3,
            "u": 0.3,
            "t": 2,
            "m": 3,
            "alpha": 1.5 if self.choice == "equal" else 0.7,
        }
        self.values = confirmation._VALUES | generic | {"N": self.size, "s": self.s, "x": self.s}
        self.values |= {"sigma": mp.exp(self.s), "delta": mp.expm1(self.s)}

    def survival(self, log_fitness):
        return reference.survival_probability(log_fitness, self.law)

    def coefficient(self, power):
        with mp.workdps(60):
            step = mp.mpf("1e-15")
            return mp.diff(self.survival, 2 * step, power, h=step) / mp.factorial(power)

    def central(self, order):
        scaled = [reference.surviving_limit_moment(k, self.s) * self.survival(self.s) ** k for k in range(1, order + 1)]
        return sum(mp.binomial(order, k) * (-1) ** (order - k) * moment for k, moment in enumerate([1, *scaled]))

    def stationary_variance(self):
        def per_effect(effect):
            copies = self.size * self.survival(self.s * effect)
            return effect / self.s * copies**2 / self.size * reference.scaled_exp1(copies)

        return self.values["Theta"] * average(self.effects, per_effect)

    def fixation_time(self, advantage):
        if self.name == "fixation-time":
            return confirmation._fixation_sojourn(1 / (self.size * advantage), "") / advantage
        return reference.fixation_time(advantage, self.size)

    def loss_chance(self, frequency):
        strength = 2 * self.size * self.s
        return mp.exp(-strength * frequency) * mp.expm1(-strength * (1 - frequency)) / mp.expm1(-strength)

    def loss_time(self, advantage):
        if self.name == "loss-time":
            return reference.loss_time(advantage, self.size, "diffusion")
        if self.name == "mean-loss-time":
            return reference.loss_time(advantage, self.size, "continuous")
        return confirmation._weighted_loss_time(advantage) * mp.exp(2 * advantage)

    def meaning(self, name, at, argument=None):
        s, size, log_fitness = self.s, self.size, self.s * at["alpha"]
        meanings = {
            "Psur": lambda: self.survival(s if argument is None else mp.log(argument)),
            "nu": lambda: size * self.survival(log_fitness),
            "c₁": lambda: self.coefficient(1),
            "c₂": lambda: self.coefficient(2),
            "φ": lambda: phi(self.law, at["sigma"], argument),
            "Φ": lambda: reference.limit_laplace_transform(argument, s),
            "E[W²]": lambda: reference.limit_moment(2, s),
            "E[W³]": lambda: reference.limit_moment(3, s),
            "μ₂": lambda: self.central(2),
            "μ₃": lambda: self.central(3),
            "CV[W⁺]": lambda: mp.sqrt(self.central(2)),
            "Skew[W⁺]": lambda: reference.surviving_limit_skew(s),
            "g_a": lambda: reference.frequency_density(argument, at["a"]),
            "γ1": lambda: reference.frequency_mean(argument),
            "γ2": lambda: reference.frequency_second_moment(argument),
            "γ": lambda: reference.allelic_variance(argument),
            "f": lambda: at.get("f") or density(self.effects, argument),
            "moment": lambda: reference.effect_moment(argument, self.effects),
            "P": lambda: reference.survival_by_generation(mp.nint(argument), log_fitness),
            "a": lambda: reference.frequency_parameter(argument, log_fitness, size),
            "V_G*": self.stationary_variance,
            "Pfix": lambda: reference.fixation_probability(argument, size),
            "u": lambda: mp.expm1(-2 * size * s * argument) / mp.expm1(-2 * size * s),
            "tfix": lambda: self.fixation_time(argument),
            "tloss": lambda: self.loss_time(argument),
            "tapp": lambda: reference.loss_time(argument, size, "simple"),
            "tsmall": lambda: reference.loss_time(argument, size, "weak"),
            "t₁": lambda: reference.loss_sojourn_times(s, size)[0],
            "t₂": lambda: reference.loss_sojourn_times(s, size)[1],
        }
        if name in ("ΔḠ*", "Ḡ", "V_G", "S̄*", "S̄", "t̄fix", "t̄loss"):
            return confirmation._EXPANDED[self.name](s, self.choice)
        return reference.effect_moment(int(name[6:]), self.effects) if name[:6] == "alpha_" else meanings[name]()

    def integral(self, expression, at):
        *inner, (variable, low, high) = expression.limits
        body = sp.Integral(expression.function, *inner) if inner else expression.function
        low, high = self.value(low, at), self.value(high, at)

        def integrand(value, **more):
            return self.value(body, at | {variable.name: value} | more)

        if variable.name == "alpha" and low == 0:
            return average(self.effects, lambda effect: integrand(effect, f=1))
        if variable.name == "t":
            return mp.quad(integrand, [low, high], method="gauss-legendre", maxdegree=2)
        if variable.name == "alpha":
            return integrate(lambda log: integrand(mp.exp(log)) * mp.exp(log), mp.linspace(mp.log(low), 6, 20))
        if variable.name == "y":
            return mp.quad(integrand, [low, 1, high])
        near = [mp.mpf(8) ** -k * (high - low) for k in range(1, 14)]
        return integrate(integrand, [low, high, *(low + gap for gap in near), *(high - gap for gap in near)])

    def value(self, expression, at):
        if expression.is_Symbol:
            return mp.mpf(at[expression.name]) if expression.name in at else self.meaning(expression.name, at)
        if isinstance(expression, sp.Integral):
            return self.integral(expression, at)
        if expression == 1 - sp.Function("u")(x):  # As a difference it would lose every digit.
            return self.loss_chance(at["x"])
        if expression.is_Atom:
            return mp.inf if expression is sp.oo else mp.mpf(expression.evalf(mp.dps))
        # The extra digits keep those of a tiny sα within its exponential.
        with mp.extradps(40 if getattr(expression, "name", "") == "Psur" else 0):
            parts = [self.value(part, at) for part in expression.args]
        if isinstance(expression, AppliedUndef):
            return self.meaning(expression.name, at, *parts)
        return OPERATIONS[expression.func](*parts)

    def holds(self, equation):
        """A series must be right to a twentieth of its last term, and any other equation to ten digits."""
        terms = [self.value(term, self.values) for term in equation.terms]
        allowed = abs(terms[-1]) / 20 if equation.continues else 1e-10 * mp.fsum(terms, absolute=True)
        return abs(self.value(equation.left, self.values) - mp.fsum(terms)) < allowed


@formula()
def verdicts(expansion, claimed):
    point = Point(expansion)
    return {equation.plain(): point.holds(equation) for equation in claimed}


@pytest.mark.slow
@every_variant
def test_every_step_is_true(name, options):
    expansion = derive(name, 3, **options)
    claimed = equations(expansion)
    if expansion.choice in ("half-normal", "gamma"):
        # Only the step for the moments is their own, and the remainder confirms the last.
        claimed = claimed[-2:-1]
    assert [step for step, holds in verdicts(expansion, claimed, digits=18).items() if not holds] == []


@pytest.mark.parametrize("name", ["survival", "loss-time", "stationary-variance"])
def test_a_wrong_last_term_is_found_out(name):
    expansion = derive(name, 3)
    wrong = [replace(right, terms=(*right.terms[:-1], right.terms[-1] * 9 / 8)) for right in equations(expansion)]
    assert [step for step, holds in verdicts(expansion, wrong, digits=18).items() if holds] == []


@every_variant
@pytest.mark.parametrize("order", [0, 5])
def test_the_last_step_is_the_expansion(name, options, order):
    expansion = derive(name, order, **options)
    last = equations(expansion)[-1]
    assert sp.expand(sp.expand_log(sp.Add(*last.terms) - expansion.expression, force=True)) == 0
    assert steps(expansion)[-1].plain.endswith(" + …")


@every_variant
def test_the_steps_can_be_read(name, options):
    *on_the_way, last = found = steps(derive(name, 3, **options))
    assert 3 <= len(found) <= 7
    assert max(len(step.latex) for step in on_the_way) < 300
    assert len(last.latex) < 450
    for step in found:
        assert 1 <= len(re.findall(r"\.(?: |$)", step.text)) <= 2
        assert step.text.endswith(".")
        assert not re.search(r"[\\{}$^]|\*\*", step.text)
        assert len(re.findall(r" = | \\approx ", step.latex)) == len(re.findall(" [=≈] ", step.plain)) == 1
        assert step.latex.isascii()
        assert not re.search(r"alphabar|Dummy|expint|Euler|moment|\\begin|\\log|\\gamma(?![_(]|\\left)", step.latex)
        assert not re.search(r"alpha|Theta|Dummy|expint|Euler|moment|Integral|log|\\|\*\*|-", step.plain)


def test_both_forms_use_the_notation_of_the_paper():
    last = steps(derive("stationary-segregating", 0, effects="equal"))[-1]
    assert last.latex == r"\bar{S}^{*} \approx 2 \Theta (\ln(2 N^{2} \bar{\alpha} s) + \gamma_{\mathrm{E}} + 1) + \dots"
    assert last.plain == "S̄* ≈ 2·Θ·(ln(2·N²·ᾱ·s) + γ_E + 1) + …"
    assert steps(derive("frequency-mean", 2))[2].plain == "γ1(a) = ∫[0, ∞] y·e^(−y)/(a + y) dy"


@pytest.mark.parametrize("name", SERIES)
def test_the_steps_on_the_way_do_not_grow_with_the_order(name):
    assert steps(derive(name, 12))[:-1] == steps(derive(name, 4))[:-1]


def test_only_an_expansion_has_steps():
    with pytest.raises(InputError, match="derive"):
        steps("survival")
    with pytest.raises(InputError, match="survival"):
        steps(replace(derive("survival", 1), name="guess"))
