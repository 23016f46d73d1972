"""Sections 4.3 to 4.6: the trait's mean and variance."""

import sympy as sp
from sympy import oo

from derivations.claims import Claim, Constant, Correction, Identity, Number, Order, Reading, Relation
from derivations.notation.symbolic import symbol
from derivations.paper import lemmas, remainders, slips
from derivations.paper.grids import ALLOWED, EXAMPLE, SCALING
from derivations.paper.quadrature import tilted_moment
from derivations.proving.facts import Lemma, Proof
from reference.series import effects, mutation, trait
from reference.series.symbols import N, alpha, mean, s, t

SMALL_CASE = {"τ": (3,), "N": (50,), "s": (0.2,), "α": (1.7,), "Θ": (0.4,)}
EXPONENTIAL = {"effects": ("exponential",), "ᾱ": (1.7,), "Θ": (1,)}
THROUGH_A_SWEEP = {**EXPONENTIAL, "τ": tuple(f"{scaled}/s" for scaled in (0.1, 0.3, 1, 3, 10, 30, 100, 1000))}
AT_FIRST = f"if s*ᾱ*τ ≤ 1/4 and K ≥ 2 and N ≥ 1 where {SCALING}"
AT_THE_LAST_TIME = {**EXPONENTIAL, **EXAMPLE, "τ": ("1/(4*ᾱ*s)",)}
INITIAL_MEAN, INITIAL_VARIANCE = "ᾱ/(1 - ᾱ*s*τ)", "(1 - s*ᾱ*τ/2)/(1 - s*ᾱ*τ)^2"
INITIAL_EQUAL = "Θ/(N*s)*(exp(s*α*τ) - 1)"
WITH_S_ALPHA = Reading("with sα for s̃, as in Appendix B.2", {"t̄fix": "average(tfix(s*α)*Pfix(s*α))/average(Pfix(s*α))"})

OVERESTIMATES = (f"Θ*τ/N*({INITIAL_MEAN})", f"2*Θ*ᾱ^2*τ/N*({INITIAL_VARIANCE})")
WHILE_RARE = Lemma(
    "Ḡ(τ) < {} and V_G(τ) < {} if s*ᾱ*τ < 1".format(*OVERESTIMATES),
    "By the first step, the integrands over time in (4.14) and (4.15) are below e^(sαt)/N. The second averages that "
    "over the effects, with k = 1/ᾱ − st, and the third integrates the result over time from 0.",
    (
        ("γ(a) < γ1(a) < 1/a", lemmas.DIRECT),
        ("integral(α*exp(-k*α), α, 0, ∞) = 1/k^2 and integral(α^2*exp(-k*α), α, 0, ∞) = 2/k^3", lemmas.DIRECT),
        (
            "derivative({}, τ) = Θ/(N*ᾱ)/k^2 and derivative({}, τ) = 2*Θ/(N*ᾱ)/k^3".format(*OVERESTIMATES)
            + " if s*ᾱ*τ < 1 where k = 1/ᾱ - s*τ",
            lemmas.DIRECT,
        ),
    ),
)
SQUEEZE = Lemma(
    "limit(Psur/(ρ*s*α), s, 0) = 1",
    "For Poisson offspring ρ is 2, and Psur lies between two bounds with this limit.",
    (
        ("1 - σ^-2 < Psur < 2*s*α", Proof((lemmas.POISSON,))),
        ("limit((1 - σ^-2)/(2*s*α), s, 0) = 1", lemmas.DIRECT),
    ),
)


def _mean_fixation_times() -> list[Claim]:
    claims: list[Claim] = []
    for selection, equal, exponential, half_normal in (
        ("0.1", "15.6", "15.8", "16.1"),
        ("0.01", "11.7", "10.6", "11.0"),
        ("0.001", "7.0", "5.9", "6.2"),
    ):
        case = f"where N = 10^4, s = {selection}"
        claims.append(
            Number(
                f"Figure 4.2/equal-{selection}", "The scaled fixation time", f"s*tfix__B_2(s̃) ≈ {equal} {case}, α = 1"
            )
        )
        for place, kind, printed in (
            ("Figure 4.2", "exponential", exponential),
            ("Figure S.5", "half-normal", half_normal),
        ):
            corrected = {"15.8": "15.3", "16.1": "15.2"}.get(printed)
            claims.append(
                Number(
                    f"{place}/{kind}-{selection}",
                    f"The scaled mean fixation time (4.8), for {kind} effects",
                    f"s*t̄fix ≈ {printed} {case}, ᾱ = 1",
                    effects=kind,
                    readings=(WITH_S_ALPHA,),
                    correction=Correction(slips.MEAN_FIXATION_TIMES, {printed: corrected}) if corrected else None,
                )
            )
    return claims


def _drift_constant(kind: str) -> sp.Expr:
    """c: the term of order s in V* over the term of order 1/N is c·N·(sᾱ)²."""
    variance = sp.expand(trait.stationary_variance(1, kind))
    return variance.coeff(s, 1) * s / (variance.coeff(s, -1) / s) / (N * (s * mean) ** 2)


def _for_one_effect(formula: sp.Expr) -> sp.Expr:
    return formula.subs(mean, alpha)


CLAIMS: list[Claim] = [
    Relation(
        "4.14",
        "The mean (4.12) is one integral over ages; here for equal effects",
        "sum(Poi(n)*sum(α*X(1, i), i, 1, n), n, 1, ∞) = Θ*α*integral((1 - Pext([t]))*γ1(a(t)), t, 0, τ) = Ḡ(τ)",
        SMALL_CASE,
        also=("4.11", "4.12", "D.14"),
    ),
    Relation(
        "4.15",
        "The variance (4.13) is one integral over ages; here for equal effects",
        "sum(Poi(n)*sum(α^2*(X(1, i) - X(2, i)), i, 1, n), n, 1, ∞)"
        " = Θ*α^2*integral((1 - Pext([t]))*γ(a(t)), t, 0, τ) = V_G(τ)",
        SMALL_CASE,
        also=("4.13", "D.15"),
    ),
    *_mean_fixation_times(),
    Identity(
        "Section 4.3/twice",
        "The stationary variance for exponential effects over that for equal ones, to leading order",
        "V_ratio ≈ 2",
        lambda: sp.limit(trait.stationary_variance(0, "exponential") / trait.stationary_variance(0, "equal"), N, oo),
    ),
    Identity(
        "4.18",
        "The expected time by which the first mutation is fixed",
        "τ_c = 1/Θ + t̄fix",
        lambda: sp.integrate(t * mutation.waiting_time_density(1), (t, 0, oo)) + symbol("t̄fix"),
    ),
    Relation(
        "Assumption 2/limit",
        "Psur approaches ρsα; here for Poisson offspring",
        "limit(Psur/(ρ*s*α), s, ∞) = 1 where ρ = 2",
        {"α": (1.7,)},
        Proof((SQUEEZE,)),
        correction=Correction(slips.LIMIT_DIRECTION, {"∞": "0"}, "for sα → ∞ read sα → 0"),
    ),
    Relation(
        "4.21",
        "The stationary response is the long-run change of (4.14) per generation",
        "limit(Ḡ(τ)/τ, τ, ∞) = Θ*average(α*Psur)",
        {"effects": ("equal", "exponential"), "N": (10**4,), "s": (0.1,), "ᾱ": (1.7,), "α": (1.7,), "Θ": (0.4,)},
        rounding=1e-10,
        also=("4.23", "D.16", "D.17", "D.19"),
    ),
    Order(
        "4.22",
        "The error of the stationary variance",
        f"V_G(∞) = V_G__4_22 + O(N^(-K1/K)) if {ALLOWED} where {SCALING}",
        {**EXPONENTIAL, **EXAMPLE},
        Constant(f"Θ*{remainders.M}*ᾱ/C", Proof((remainders.STATIONARY_VARIANCE,))),
    ),
    Identity(
        "4.24",
        "The stationary variance for equal effects",
        "Θ*α^2*Psur*integral(γ(ν*exp(-s*α*t)), t, 0, ∞) = Θ*α/s*Psur*ν*exp(ν)*E1(ν)",
    ),
    Relation(
        "Remark 4.7",
        "The variance that a sweep accumulates, by (4.4)",
        "α^2*integral(γ(N*(1 - Pext([t]))*exp(-s*α*t)), t, 0, ∞) = α/s*ν*exp(ν)*E1(ν)",
        {"N": (100,), "s": (0.2,), "α": (1.5,)},
        lemmas.DIRECT,
        readings=(Reading("with a^∞ for a, as in (D.3b), which the remark cites", {"N*(1 - Pext([t]))": "ν"}),),
    ),
    Identity(
        "4.25",
        "The stationary response, to second order",
        "ΔḠ_star ≈ 2*Θ*s*(α_2 - 5*s/6*α_3)",
        lambda: trait.stationary_response(2),
    ),
    Identity(
        "4.26",
        "The stationary response for equal effects",
        "ΔḠ_star ≈ 2*Θ*s*α^2*(1 - 5/6*s*α)",
        lambda: _for_one_effect(trait.stationary_response(2, "equal")),
    ),
    Identity(
        "4.27",
        "The stationary response for exponential effects",
        "ΔḠ_star ≈ 4*Θ*s*ᾱ^2*(1 - 5/2*s*ᾱ)",
        lambda: trait.stationary_response(2, "exponential"),
    ),
    Identity(
        "4.28",
        "The stationary variance, to first order in 1/N",
        "V_G_star ≈ 1/s*ΔḠ_star - Θ*ᾱ/(N*s)",
        lambda: trait.stationary_variance(3) + (symbol("ΔḠ_star") - trait.stationary_response(4)) / s,
        also=("D.48",),
    ),
    Identity(
        "4.29",
        "The stationary variance for equal effects",
        "V_G_star ≈ 2*Θ*α^2*(1 - 5/6*s*α - 1/(2*N*s*α))",
        lambda: _for_one_effect(trait.stationary_variance(1, "equal")),
    ),
    Identity(
        "4.30",
        "The stationary variance for exponential effects",
        "V_G_star ≈ 4*Θ*ᾱ^2*(1 - 5/2*s*ᾱ - 1/(4*N*s*ᾱ))",
        lambda: trait.stationary_variance(1, "exponential"),
    ),
    Relation(
        "Remark 4.9",
        "The error term of (4.22) lies between 1/(Ns) and s",
        "N^(-1 + 1/K) < N^(-K1/K) < N^(-1/K) if K1 > 1 and K > K1 + 1 and N > 1",
        {"N": (10**4,), "K1": (1.01, 1.5, 9), "K": ("K1 + 1.01", "K1 + 1.5", "K1 + 9")},
        lemmas.DIRECT,
    ),
    Relation(
        "Section 4.4/neutral",
        "Without selection the stationary variance is Θ times the second moment of the effects",
        "V_G_star__WF = Θ*α_2 where s = 0, N = 10^10",
        {"effects": ("equal", "exponential"), "ᾱ": (1.7,), "Θ": (0.4,)},
        rounding=1e-9,
    ),
    Identity("Section 4.4/c-equal", "The constant c for equal effects", "c = 5/3", lambda: _drift_constant("equal")),
    Identity(
        "Section 4.4/c-exponential",
        "The constant c for exponential effects",
        "c = 10",
        lambda: _drift_constant("exponential"),
    ),
    Number("Section 4.4/threshold", "The threshold for equal effects, times √N", "sqrt(10/c) ≈ 2.4 where c = 5/3"),
    Identity(
        "Remark 4.10/mean",
        "The mean of the truncated normal",
        "integral(α*2/sqrt(2*π*v_N^2)*exp(-α^2/(2*v_N^2)), α, 0, ∞) = sqrt(2*v_N^2/π)",
    ),
    Identity(
        "Remark 4.10/second",
        "The second moment of the truncated normal",
        "α_2 = 1/2*ᾱ^2*π",
        lambda: effects.moment(2, "half-normal"),
    ),
    Identity(
        "Remark 4.10/third",
        "The third moment of the truncated normal",
        "α_3 = ᾱ^3*π",
        lambda: effects.moment(3, "half-normal"),
    ),
    Identity(
        "4.31",
        "The stationary response for the truncated normal",
        "ΔḠ_star ≈ π*Θ*s*ᾱ^2*(1 - 5/3*s*ᾱ)",
        lambda: trait.stationary_response(2, "half-normal"),
    ),
    Identity(
        "4.32",
        "The stationary variance for the truncated normal",
        "V_G_star ≈ π*Θ*ᾱ^2*(1 - 5/3*s*ᾱ - 1/(π*N*s*ᾱ))",
        lambda: trait.stationary_variance(1, "half-normal"),
    ),
    Order(
        "4.33",
        "The error of the explicit mean, at all times",
        f"Ḡ(τ) = Ḡ__4_33(τ) + O(N^(-1 + 2/K)) if K > 3 and N ≥ 1 where {SCALING}",
        {**THROUGH_A_SWEEP, **EXAMPLE, "K": (4,)},
        Constant(f"Θ*{remainders.M}/C", Proof((remainders.MEAN,))),
    ),
    Order(
        "4.34",
        "The error of the explicit variance, at all times",
        f"V_G(τ) = V_G__4_34(τ) + O(N^(-K1/K)) if {ALLOWED} where {SCALING}",
        {**THROUGH_A_SWEEP, **EXAMPLE},
        Constant(f"Θ*{remainders.M}*ᾱ/C", Proof((remainders.VARIANCE,))),
        also=("D.54",),
    ),
    Identity(
        "4.35",
        "The explicit mean for equal effects",
        "Θ*α*Psur*integral(γ1(ν*exp(-s*α*t)), t, 0, τ)"
        " = Θ/s*Psur*(exp(ν*exp(-s*α*τ))*E1(ν*exp(-s*α*τ)) - exp(ν)*E1(ν))",
    ),
    Identity(
        "4.36",
        "The explicit variance for equal effects",
        "Θ*α^2*Psur*integral(γ(ν*exp(-s*α*t)), t, 0, τ)"
        " = Θ*α/s*Psur*(ν*exp(ν)*E1(ν) - ν*exp(-s*α*τ)*exp(ν*exp(-s*α*τ))*E1(ν*exp(-s*α*τ)))",
        also=("D.52",),
    ),
    Identity(
        "4.37",
        "The initial mean for exponential effects",
        f"Ḡ(τ) ≈ Θ*τ/N*({INITIAL_MEAN})",
        lambda: trait.initial_closed("mean", "exponential"),
        second=lambda theta, N, s, tau, mean: theta / (N * s) * tilted_moment(0, s * tau, mean),
    ),
    Order(
        "4.37/error",
        "The error of the initial mean, for exponential effects",
        f"Ḡ(τ) = Θ*τ/N*({INITIAL_MEAN} + O(N^(-1 + 1/K))) {AT_FIRST}",
        AT_THE_LAST_TIME,
        Constant("8*(ᾱ + 1/(ρ*C))", Proof((remainders.INITIAL_MEAN,))),
        also=("D.73",),
    ),
    Identity(
        "4.38",
        "The initial variance for exponential effects",
        f"V_G(τ) ≈ 2*Θ*ᾱ^2*τ/N*({INITIAL_VARIANCE})",
        lambda: trait.initial_closed("variance", "exponential"),
        second=lambda theta, N, s, tau, mean: theta / (N * s) * tilted_moment(1, s * tau, mean),
    ),
    Order(
        "4.38/error",
        "The error of the initial variance, for exponential effects",
        f"V_G(τ) = 2*Θ*ᾱ^2*τ/N*({INITIAL_VARIANCE} + O(N^(-1 + 1/K))) {AT_FIRST}",
        AT_THE_LAST_TIME,
        Constant("16*(2 + 1/(ρ*ᾱ*C))", Proof((remainders.INITIAL_VARIANCE,))),
    ),
    Relation(
        "4.38/overestimate",
        "The initial formulas always overestimate",
        "Ḡ(τ) < {} and V_G(τ) < {} if s*ᾱ*τ < 1".format(*OVERESTIMATES),
        {**EXPONENTIAL, "N": (100, 10**4), "s": (0.01,), "τ": ("0.01/(s*ᾱ)", "0.25/(s*ᾱ)", "0.9/(s*ᾱ)")},
        Proof((WHILE_RARE,)),
    ),
    Identity(
        "4.39",
        "The series of the initial mean",
        "Ḡ(τ) ≈ Θ*ᾱ*τ/N*(1 + s*ᾱ*τ + (s*ᾱ*τ)^2 + (s*ᾱ*τ)^3)",
        lambda: trait.initial(3, "mean", "exponential"),
    ),
    Identity(
        "4.40",
        "The series of the initial variance",
        "V_G(τ) ≈ 2*Θ*ᾱ^2*τ/N*(1 + 3/2*s*ᾱ*τ + 2*(s*ᾱ*τ)^2 + 5/2*(s*ᾱ*τ)^3)",
        lambda: trait.initial(3, "variance", "exponential"),
    ),
    Identity(
        "4.41",
        "The initial mean for equal effects",
        f"Ḡ(τ) ≈ {INITIAL_EQUAL}",
        lambda: _for_one_effect(trait.initial_closed("mean", "equal")),
    ),
    Identity(
        "4.41/variance",
        "The initial variance for equal effects",
        f"V_G(τ) ≈ α*{INITIAL_EQUAL}",
        lambda: _for_one_effect(trait.initial_closed("variance", "equal")),
    ),
    Order(
        "4.41/error",
        "The error of the initial mean for equal effects",
        f"Ḡ(τ) = {INITIAL_EQUAL} + Θ/N*τ*O(N^(-1 + 1/K)) if s*α*τ ≤ B and K ≥ 2 and N ≥ 1 where {SCALING}",
        {**EXAMPLE, "α": (1.7,), "Θ": (1,), "B": (1,), "τ": ("B/(s*α)",)},
        Constant("2*exp(2*B)*(α + 2/(ρ*C))", Proof((remainders.INITIAL_EQUAL,))),
        remark="The error carries the factor Θ/N, as in (4.37) and after (D.82). Without it the bound is weaker, "
        "and is larger than (4.41) itself.",
    ),
    Order(
        "4.41/variance-error",
        "The error of the initial variance for equal effects",
        f"V_G(τ) = α*{INITIAL_EQUAL} + Θ/N*τ*O(N^(-1 + 1/K)) if s*α*τ ≤ B and K ≥ 2 and N ≥ 1 where {SCALING}",
        {**EXAMPLE, "α": (1.7,), "Θ": (1,), "B": (1,), "τ": ("B/(s*α)",)},
        Constant("4*α*exp(2*B)*(α + 2/(ρ*C))", Proof((remainders.INITIAL_EQUAL_VARIANCE,))),
    ),
]
