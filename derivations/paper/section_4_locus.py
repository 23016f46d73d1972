"""Sections 4 to 4.2: the moments of a frequency, a single locus, and fixation."""

from collections.abc import Callable
from typing import Any

import sympy as sp
from mpmath import mp

import reference
from derivations.claims import Claim, Correction, Identity, Number, Relation
from derivations.notation.symbolic import symbol
from derivations.paper import lemmas, slips
from derivations.paper.grids import A_VALUES, FITNESSES, SIZES
from derivations.proving.facts import Proof, Proved
from reference.series import absorption, frequency
from reference.series.symbols import N, gamma, p, sigma, tau, y

ONE_LOCUS = {"τ": (9,), "α": (1.7,), "s": (0.1,), "N": (20,)}
# (4.10), and (A.8) in terms of the mean and variance of the offspring.
FIXING_AND_SURVIVING = (
    "P_fix = (1 - exp(-2*s*N_e/N))/(1 - exp(-2*N_e*s)), P_sur = 2*σ*s/(σ*s + v), σ = 1 + s, v = σ*N/N_e"
)
WEAK_IN_ONE_GENERATION = Proved("N_e*s/N ≤ 1/5 if v ≥ σ/2 and s ≤ 0.1", lemmas.DIRECT)


def _over_frequencies(weight: Callable[[Any], Any], a: Any) -> Any:
    """∫ weight(x)·g_a(x) dx by mpmath's quadrature."""
    return mp.quad(lambda x: weight(x) * a / (1 - x) ** 2 * mp.exp(-a * x / (1 - x)), [0, 0.5, 0.9, 0.99, 1])


def _deterministic_frequency() -> sp.Expr:
    """The selection equation is linear in the reciprocal of the frequency."""
    following = sp.expand((1 + (sigma - 1) / y) / (sigma / y))
    fixed_point = sp.solve(following - y, y)[0]
    factor = following.diff(y)
    return 1 / (fixed_point + factor**tau * (1 / p - fixed_point))


def _remark_4_2() -> list[Claim]:
    claims: list[Claim] = []
    for name, ratio, fixing, surviving in (
        ("0.5", "1/2", "0.3297", "0.3333"),
        ("1", "1", "0.1813", "0.1818"),
        ("5", "5", "0.0392", "0.0392"),
    ):
        case = f"where N = 1000, s = 0.1, σ = 1.1, v = {ratio}*σ"
        claims += [
            Number(
                f"Remark 4.2/Pfix-{name}", "The fixation probability", f"Pfix__4_10(s) ≈ {fixing} {case}, N_e = N*σ/v"
            ),
            Number(
                f"Remark 4.2/Psur-{name}",
                "The survival probability for fractional linear offspring",
                f"Psur ≈ {surviving} {case}, ρ = 2*σ/v",
                offspring="fractional linear",
            ),
        ]
    return claims


CLAIMS: list[Claim] = [
    Identity(
        "4.1a",
        "The mean frequency γ1",
        "E(x) = 1 - a*exp(a)*E1(a)",
        lambda: frequency.moment("mean"),
        second=lambda a: _over_frequencies(lambda x: x, a),
    ),
    Identity(
        "4.1b",
        "The second moment γ2",
        "E(x^2) = 1 + a - a*(2 + a)*exp(a)*E1(a)",
        lambda: frequency.moment("second-moment"),
        second=lambda a: _over_frequencies(lambda x: x**2, a),
    ),
    Identity(
        "4.1c",
        "The allelic variance γ",
        "E(x*(1 - x)) = a*(1 + a)*exp(a)*E1(a) - a",
        lambda: frequency.moment("variance"),
        second=lambda a: _over_frequencies(lambda x: x * (1 - x), a),
    ),
    Number("4.1/peak", "Where γ(a) is greatest", "a_M ≈ 0.719"),
    Number("4.1/peak-height", "The greatest γ(a)", "γ(0.719) ≈ 0.196"),
    Relation(
        "4.1/start",
        "In generation 0, where a is N, the mean and the variance are about 1/N",
        "γ1(N) ≈ 1/N and γ(N) ≈ 1/N",
        {"N": SIZES},
        lemmas.DIRECT,
        within="4/N",
    ),
    Relation(
        "4.1/monotone",
        "The mean frequency falls as a rises",
        "γ1(a + h) < γ1(a)",
        {"a": A_VALUES[:40], "h": (0.01, 1)},
        lemmas.DIRECT,
    ),
    Number("4.1/t_M-constant", "The constant in t_M ≈ ln(2.8·Ns/v)/s", "2/a_M ≈ 2.8"),
    *(
        Number(
            f"4.1/t_M-{name}",
            "The time of the greatest variance",
            f"t_M ≈ {printed} where N = 10^4, s = {s}",
            correction=Correction(slips.PEAK_TIME_SCALE, {"t_M": "s*t_M"}),
        )
        for name, s, printed in (("weak", "0.001", "3.33"), ("strong", "0.1", "7.84"))
    ),
    Relation(
        "4.2",
        "e^a·E1(a) as one integral",
        "exp(a)*E1(a) = integral(1/x*exp(a*(1 - x)), x, 1, ∞)",
        {"a": (0.7, 90)},
        rounding=1e-12,
    ),
    Relation(
        "Remark 4.1",
        "To evaluate γ1 or γ for large a, the remark offers Y for e^a·E1(a); here it is put into (4.1c)",
        "a*(1 + a)*Y - a ≈ γ(a) if a > 50 where Y = 1/a*(1 - 1/a)",
        {"a": (51, 100, 1e4)},
        lemmas.DIRECT,
        within="0.05",
        correction=Correction(slips.LARGE_A, {"1/a*(1 - 1/a)": "1/a*(1 - 1/a + 2/a^2 - 6/a^3)"}),
    ),
    Relation(
        "4.3",
        "One locus's part in the mean",
        "Ḡ_i(τ) = α*integral(x*g(a(τ), x), x, 0, 1) = α*γ1(a(τ))",
        ONE_LOCUS,
        twin=reference,
        rounding=1e-12,
    ),
    Relation(
        "4.4",
        "One locus's part in the variance",
        "V_Gi(τ) = α^2*integral(x*(1 - x)*g(a(τ), x), x, 0, 1) = α^2*γ(a(τ))",
        ONE_LOCUS,
        twin=reference,
        rounding=1e-12,
    ),
    Identity(
        "4.5",
        "The solution of the selection equation, from the frequency p",
        "p_τ = σ^τ*p/(1 + (σ^τ - 1)*p)",
        _deterministic_frequency,
    ),
    Identity(
        "4.6",
        "The fixation time to leading order",
        "tfix ≈ 2*ln(2*N*s)/s",
        lambda: absorption.fixation_time(0).subs(gamma, 0),
    ),
    Number("4.6/strong", "The scaled fixation time", "s*tfix__B_2(s) ≈ 16.4 where N = 10^4, s = 0.1"),
    Number("4.6/weak", "The scaled fixation time", "s*tfix__B_2(s) ≈ 7.0 where N = 10^4, s = 0.001"),
    Relation(
        "4.9/bounds",
        "The diffusion's fixation probability exceeds the survival probability",
        "P_fix > 1 - exp(2*s̃) > Psur where P_fix = (1 - exp(-2*s̃))/(1 - exp(-2*N*s̃))",
        {"N": SIZES, "s": FITNESSES["s"][:4], "α": (1,)},
        Proof((lemmas.POISSON,)),
        correction=Correction(slips.FIXATION_EXPONENT, {"1 - exp(2*s̃)": "1 - exp(-2*s̃)"}),
    ),
    Identity(
        "4.10",
        "The fixation probability with an effective size",
        "Pfix = (1 - exp(-2*s*N_e/N))/(1 - exp(-2*N_e*s))",
        lambda: absorption.fixation_probability(p).subs(N, symbol("N_e")).subs(p, 1 / N),
    ),
    Relation(
        "Remark 4.2/range",
        "(4.10) and the survival probability for fractional linear offspring are almost identical",
        f"P_fix ≈ P_sur if N*s > 1 and v ≥ σ/2 and s ≤ 0.1 where {FIXING_AND_SURVIVING}",
        {"N": (1000,), "s": (0.002, 0.01, 0.05, 0.1), "N_e": (200, 1000, 2000)},
        Proof((WEAK_IN_ONE_GENERATION,), ("y = N_e*s/N", "x = y*N")),
        within="0.05",
        correction=Correction(slips.FIXATION_RANGE, {"N*s > 1": "N_e*s ≥ 2"}),
    ),
    *_remark_4_2(),
    Number("Remark 4.2/poisson", "The survival probability for Poisson offspring", "Psur ≈ 0.1761 where σ = 1.1"),
    Number(
        "Remark 4.2/chain",
        "The Wright-Fisher fixation probability",
        "Pfix__WF(0.1) ≈ 0.1761 where N = 1000",
        fast_only=True,
    ),
    Relation(
        "Remark 4.2/smaller",
        "The numbers are essentially identical in a smaller population, for v from σ/2 to 5σ",
        f"P_fix ≈ P_sur if 20 ≤ N_e ≤ 200 where N = 100, s = 0.1, {FIXING_AND_SURVIVING}",
        {"N_e": (20, 100, 200)},
        lemmas.DIRECT,
        within="0.05",
    ),
]
