"""The steps to the times to fixation and to loss."""

import sympy as sp

from reference.series import absorption
from reference.series._printing import rising
from reference.series.catalogue import Expansion
from reference.series.explanation.effects import over_effects
from reference.series.explanation.equation import Equation, equal, first_terms, gathered, result, shown_order
from reference.series.explanation.notation import DENSITY, FIXATION_TIME, FIXING, LOSS_TIME, function, quantity
from reference.series.symbols import N, alpha, mean, s, x, y

_CHANCE = function("u", "u")
_BELOW, _ABOVE = quantity("t₁", "t_{1}"), quantity("t₂", "t_{2}")
_MEAN_FIXATION = quantity("t̄fix", r"\bar{t}_{\mathrm{fix}}")
_MEAN_LOSS = quantity("t̄loss", r"\bar{t}_{\mathrm{loss}}")
_STRONG, _WEAK = function("tapp", r"t_{\mathrm{app}}"), function("tsmall", r"t_{\mathrm{small}}")


def _fixation_probability() -> Equation:
    return equal(
        "In the diffusion approximation, a mutant of advantage s at frequency x among N gene copies becomes fixed "
        "with probability u(x). At x = 1/N this is (B.1).",
        _CHANCE(x),
        absorption.in_frequency(absorption.FIXING),
    )


def _sojourn(numerator: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    return sp.Integral(absorption.in_frequency(numerator) / (x * (1 - x)), (x, low, high))


def _mean_given(fate: sp.Expr, time: sp.Expr) -> sp.Expr:
    return over_effects(fate * time) / over_effects(fate)


def fixation_time(expansion: Expansion) -> list[Equation]:
    z = sp.Symbol("z")
    return [
        _fixation_probability(),
        equal(
            "The mean time to fixation adds up the generations spent at each frequency, given fixation. "
            "The starting frequency is taken to be vanishingly small.",
            FIXATION_TIME(s),
            _sojourn(absorption.onward(_CHANCE(x)), 0, 1),
        ),
        equal(
            "Partial fractions in x give exponential integrals Ei, and Euler's constant γ_E.",
            FIXATION_TIME(s),
            *(absorption.in_frequency(sp.factor_terms(term)) for term in absorption.fixation_sojourn().args),
        ),
        first_terms(
            "Far from 0 on either side, Ei has the asymptotic series (D.7).",
            sp.exp(-z) * sp.Ei(z),
            rising(absorption.large_exponential_integral(z, shown_order(expansion)), 1 / z),
        ),
        result(
            "Use this at z = ±2Ns, and drop what is exponentially small in Ns. Order 1 is (B.2).",
            FIXATION_TIME(s),
            expansion,
        ),
    ]


def loss_time(expansion: Expansion) -> list[Equation]:
    start = _CHANCE(1 / N)
    both = absorption.strong_loss_sojourn(above=False) + absorption.strong_loss_sojourn(above=True)
    return [
        _fixation_probability(),
        equal(
            "A mutant starts at frequency 1/N. Given that it is lost, it spends t₁ generations below that "
            "frequency, which is (B.8).",
            _BELOW,
            _sojourn(absorption.onward(_CHANCE(x)), 0, 1 / N),
        ),
        equal(
            "It spends t₂ generations above that frequency, which is (B.9) with its erratum corrected.",
            _ABOVE,
            start / (1 - start) * _sojourn(absorption.excursion(_CHANCE(x)), 1 / N, 1),
        ),
        equal(
            "Both integrate to exponential integrals Ei and Euler's constant γ_E, and their sum is the time "
            "to loss. Drop what is exponentially small in Ns, and keep the first term in 1/N.",
            LOSS_TIME(s),
            *(gathered(sp.factor(term)) for term in rising(sp.expand(both), 1 / N)),
            approximate=True,
        ),
        first_terms(
            "Near 0, Ei is a logarithm plus a power series.",
            sp.Ei(-2 * s),
            rising(absorption.small_exponential_integral(shown_order(expansion)), s),
        ),
        result(
            "Insert this, and expand the exponential too. Order 1 is (B.5a).", LOSS_TIME(s), expansion, approximate=True
        ),
    ]


def mean_fixation_time(expansion: Expansion) -> list[Equation]:
    fixing, weighted = absorption.weighted_fixation_time()
    chance = FIXING(s * alpha)
    time = FIXATION_TIME(s * alpha)
    return [
        equal(
            "Effects α are exponential, with mean ᾱ and density f. In (B.10) the time to fixation is averaged over "
            "the mutants that become fixed, here with sα for the advantage.",
            _MEAN_FIXATION,
            _mean_given(chance, time),
        ),
        equal(
            "For an advantage s with Ns large, the time is the leading part of (B.2). Here γ_E is Euler's constant.",
            FIXATION_TIME(s),
            gathered(sp.factor(absorption.fixation_time(0))),
            approximate=True,
        ),
        equal(
            "By (B.1) the probability of fixation is then 1 − exp(−2s), so the denominator is (B.11).",
            over_effects(chance),
            fixing,
            approximate=True,
        ),
        equal(
            "The numerator is a sum of gamma integrals and their derivatives, which gives (B.12).",
            over_effects(chance * time),
            gathered(weighted),
            approximate=True,
        ),
        equal("Their ratio is (B.13).", _MEAN_FIXATION, gathered(absorption.mean_fixation_time()), approximate=True),
        result("Expand for small sᾱ. Order 1 is (B.14).", _MEAN_FIXATION, expansion, approximate=True),
    ]


def mean_loss_time(expansion: Expansion) -> list[Equation]:
    parts = absorption.mean_loss_parts()
    constant = float(-(parts.before + parts.beyond).subs(N, 1 / (s * mean)))
    return [
        equal(
            "Effects α are exponential, with mean ᾱ and density f. In (B.15) the time to loss is averaged over the "
            "mutants that are lost, here with sα for the advantage.",
            _MEAN_LOSS,
            _mean_given(1 - FIXING(s * alpha), LOSS_TIME(s * alpha)),
        ),
        equal(
            "For an advantage s with Ns ≥ 2, take the time from (B.5b). Here γ_E is Euler's constant.",
            _STRONG(s),
            *map(gathered, rising(absorption.simple_loss_time(0), 1 / N)),
        ),
        equal(
            "For Ns < 2, take the straight line (B.6) that joins this time to the neutral one.",
            _WEAK(s),
            *(sp.factor_terms(term, clear=False) for term in rising(sp.expand(sp.expand_log(parts.weak)), s)),
        ),
        equal(
            "First average (B.5b) over all effects, without its term in 1/N. In a large population a mutant is lost "
            "with probability exp(−2sα), so the effects of lost mutants are again exponential.",
            _mean_given(sp.exp(-2 * s * alpha), gathered(parts.unlimited.subs(s, s * alpha))),
            gathered(parts.leading),
        ),
        equal(
            "Where y = Nsα is below 2, the straight line replaces that time, and y has the nearly constant density "
            "1/(Nsᾱ). The difference between the two times therefore adds this integral, divided by Nsᾱ.",
            sp.Integral(sp.collect(parts.excess, y), (y, 0, 2)),
            parts.before,
        ),
        equal(
            "Where Nsα is above 2, the term 1/(Nsα) of (B.5b) adds this much when Nsᾱ is large.",
            sp.Integral(DENSITY(alpha) / (N * s * alpha), (alpha, 2 / (N * s), sp.oo)),
            gathered(parts.beyond) / (N * s * mean),
            approximate=True,
        ),
        result(
            f"Add the three parts and expand in s. The first term is (ln(Nsᾱ) − {constant:.2f})/(Nsᾱ) with the "
            "asymptotic constant, where (B.16) uses 1.42 to approximate the whole range Nsᾱ > 1.",
            _MEAN_LOSS,
            expansion,
            approximate=True,
        ),
    ]
