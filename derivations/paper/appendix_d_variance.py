"""Appendix D.4: the proof for the stationary variance. J(t1, t2) is the integral of I_V (D.21) between two ages."""

import sympy as sp
from mpmath import mp
from sympy import exp, log

import reference
from derivations.claims import Claim, Constant, Correction, Identity, Number, Order, Relation
from derivations.notation.symbolic import coefficient_in_epsilon, symbol
from derivations.paper import lemmas, remainders, slips
from derivations.paper.appendix_d_integrals import for_large_a
from derivations.paper.grids import A_VALUES, ALLOWED, EXAMPLE, LOG_FITNESSES, SCALING, TIMES
from derivations.proving.facts import Lemma, Proof
from reference.series import frequency
from reference.series.symbols import N, a, alpha, epsilon, s, t

LAWS = {"offspring": ("Poisson", "geometric", "fractional linear"), "ρ": (0.4,), "α": (1,)}
EARLY_AGES = {**LAWS, "s": (0.001, 0.01, 0.1), "t": TIMES[:7]}
UNDER_THE_BOUND = Proof((*lemmas.ASSUMED_BOUND, lemmas.WHOLE, lemmas.PROBABILITY))
SCALED = {"ρ": (2,), "α": (1,), "s": ("N^(-1/3)",)}
OVER_EFFECTS = f"where {SCALING}, z = ln(N*s), ε = N^(-K1/K)/min(α, z*ᾱ)"
EXPONENTIAL = {**EXAMPLE, "effects": ("exponential",), "ᾱ": (1,)}
FROM_T = "a*exp(-s*α*t)"
CANCELLING = 1e-8  # R1 changes its sign, so quadrature finds fewer digits of its integral.
SURVIVING, ULTIMATE = symbol("U"), symbol("Psur")

_RISING = ("derivative(a*γ(a), a) > 0", lemmas.DIRECT)
LATE_PART = Lemma(
    "J(T_ε, ∞) ≤ Psur/(s*α)*(1/(1 - ε/(1 + ε)*exp(s*α/2)) - 1) if s*α ≤ 1/2 and ε ≤ 1/10",
    "From T_ε on, [t] ≥ T_ε − 1/2, so by (3.10) survival exceeds Psur by at most the share η in the last bracket. "
    "I_V rises "
    "with survival by the first step. Its integral at (1 + η)·Psur is elementary by (D.3b), and at most η·Psur/(sα) by "
    "the second.",
    (_RISING, ("derivative(a^2*exp(a)*E1(a), a) < 1", lemmas.DIRECT)),
)
EARLY_PART = Lemma(
    "J(0, T_ε) ≤ 4*exp(s*α/2)/(N^2*s*α*ε*Psur)",
    "By the last step, the leading term of (D.34) bounds I_V. (3.10) at [t] ≥ t − 1/2 bounds its bracket by "
    "e^(sα/2 − sαt)/Psur, and the integral of e^(sαt) up to T_ε is below 1/(sαε) by (D.25).",
    (("derivative(a*γ(a), a) < 4/a^2", lemmas.DIRECT),),
)


def _integrand(order: int) -> sp.Expr:
    """I_V of (D.21), with γ expanded and U for the survival to [t]."""
    term = SURVIVING * frequency.asymptotic(order, "variance").subs(a, N * SURVIVING * exp(-s * alpha * t))
    return term - term.subs(SURVIVING, ULTIMATE)


def _growth_at_settling() -> sp.Expr:
    """The σ^t at which the bound (3.10) has fallen to 1 + ε."""
    growth, extinct = sp.Dummy(), symbol("Pext")
    return sp.solve(1 + extinct / (growth - extinct) - (1 + epsilon), growth)[0]


def _power_of_n(expression: sp.Expr) -> sp.Expr:
    """Under Assumption 1, with ε = s^K1."""
    scaled = expression.subs(epsilon, s ** symbol("K1")).subs(s, N ** (-1 / symbol("K")))
    return N ** sp.simplify(N * log(scaled).diff(N))


CLAIMS: list[Claim] = [
    Relation("D.22/bound", "The variance of a sweep is bounded", "x*exp(x)*E1(x) < 1", {"x": A_VALUES}, lemmas.DIRECT),
    Identity(
        "D.23",
        "The time at which the bound (3.10) has fallen to 1 + ε",
        "T_ε = ln(Pext*(1 + 1/ε))/ln(σ)",
        lambda: log(_growth_at_settling()) / log(symbol("σ")),
    ),
    Relation(
        "D.24",
        "Survival has settled from T_ε on",
        "1 - Pext < 1 - Pext([t]) ≤ (1 + ε)*(1 - Pext) if t ≥ T_ε",
        {
            **LAWS,
            "s": (0.01, 0.05, 0.1),
            "ε": (0.001, 0.01, 0.1),
            "t": ("T_ε + 0.2", "T_ε + 0.5", "T_ε + 0.75", "T_ε + 3"),
        },
        Proof((*lemmas.ASSUMED_BOUND, lemmas.ROUNDING, lemmas.PROBABILITY)),
        correction=Correction(slips.ROUNDED_TIME, {"t ≥ T_ε": "t ≥ T_ε + 1/2"}),
        also=("D.27",),
    ),
    Identity("D.25", "The growth Z = e^(sα·T_ε) by then", "Z = Pext*((1 + ε)/ε)", _growth_at_settling),
    Identity(
        "D.30",
        "The first coefficient of I_V in ε",
        "γ_D(x) = x*((2 + 4*x + x^2)*exp(x)*E1(x) - 3 - x)",
        second=lambda x: mp.diff(lambda e: (1 + e) * reference.allelic_variance((1 + e) * x), 0),
        also=("D.28", "D.29"),
    ),
    Relation(
        "D.30/positive", "γ_D is positive, so I_V is", "γ_D(x) > 0", {"x": A_VALUES}, lemmas.DIRECT, also=("D.53",)
    ),
    Number("D.30/maximum", "The greatest value of γ_D", "γ_D(a_D) ≈ 0.217"),
    Identity(
        "D.31",
        "The integral of γ_D from T_ε on, with a for ν/Z",
        f"integral(γ_D({FROM_T}), t, 0, ∞) = -a/(s*α)*(1 - exp(a)*(2 + a)*E1(a))",
    ),
    Identity(
        "D.31/series",
        "The expansion of that integral for large a",
        "J_D ≈ 1/(s*α)*(1 - 2*a^-2)",
        lambda: for_large_a(frequency.antiderivative(coefficient_in_epsilon("variance", 1)), 2) / (s * alpha),
    ),
    Relation(
        "D.32",
        "The bound on the integral of R1 from T_ε on, with a for ν/Z",
        f"integral(R1({FROM_T}), t, 0, ∞) ≤ 4/(s*α)*a^-2",
        {"a": (1e-3, 1, 30), "s": (0.5,), "α": (1.7,)},
        lemmas.DIRECT,
        rounding=CANCELLING,
    ),
    Relation(
        "D.33",
        "The late part of the error, for small sα and ε",
        "J(T_ε, ∞) ≤ 2*ε*ρ if Psur ≤ ρ*s*α and s*α ≤ 1/2 and ε ≤ 1/10",
        {**SCALED, "N": (10**4, 10**8), "ε": (1e-3, 0.01, 0.1)},
        Proof((LATE_PART,), ("x = s*α",)),
    ),
    Relation(
        "D.33/remainder",
        "The third line of (D.33) is an upper bound even without its O-terms, since the remainder is negative; a is "
        "ν/Z",
        f"ε*Psur*integral(γ_D({FROM_T}), t, 0, ∞) + ε^2*Psur*integral(R1({FROM_T}), t, 0, ∞) ≤ ε*ρ"
        " if Psur ≤ ρ*s*α and ε ≤ 1/10",
        {"a": (1, 100), "s": (0.5,), "α": (1.7,), "ρ": (1,), "Psur": ("ρ*s*α",), "ε": (0.1,)},
        lemmas.DIRECT,
        rounding=CANCELLING,
        remark="The size of the remainder is (Nsε)^−2, by (D.31).",
    ),
    Relation(
        "D.33/conditions",
        "The three conditions on ε can be met together: each ratio is a power of N that stays below 1, and so tends "
        "to 0",
        "ε/s < 1 and ε*N*s < 1 and 1/(N*ε) < 1 if K ≥ 2 and N > 1 where s = N^(-1/K), ε = N^(1/(2*K) - 1)",
        {"N": (10**4,), "K": (2, 3, 10)},
        lemmas.DIRECT,
        remark="They are what an error of o(1/(Ns)) would need. The proof cannot meet the second, as it also needs "
        "Nsε → ∞. It goes on with a larger ε, and Remark 4.9 says that this order is not secured.",
    ),
    Identity(
        "D.34/series",
        "The asymptotic series of the allelic variance γ",
        "E(x*(1 - x)) ≈ 1/a - 4/a^2 + 18/a^3",
        lambda: frequency.asymptotic(3, "variance"),
    ),
    Identity(
        "D.34",
        "I_V to second order, with U for 1 − Pext([t])",
        "I_V ≈ 4*exp(2*s*α*t)/N^2*(1/Psur - 1/U)",
        lambda: _integrand(2),
    ),
    Relation(
        "D.35",
        "The gap between the reciprocals of the survival probabilities",
        "1/(1 - Pext) - 1/(1 - Pext([t])) ≤ Pext/(1 - Pext)*exp(-s*α*t)",
        EARLY_AGES,
        UNDER_THE_BOUND,
        twin=reference,
        correction=Correction(slips.ROUNDED_TIME, {"exp(-s*α*t)": "exp(-s*α*[t])"}),
    ),
    Identity(
        "D.36",
        "The integral of that bound",
        "4/N^2*(Pext/(1 - Pext))*integral(exp(s*α*t), t, 0, T_ε) = 4/N^2*(Pext/(1 - Pext))*((Pext*(1 + ε) - ε)/(s*α*ε))"
        " where T_ε = ln(Pext*(1 + 1/ε))/(s*α), Pext = 1 - Psur",
    ),
    Relation(
        "D.36/bound",
        "The early part of the error, for small sα; the O-term is not needed",
        "J(0, T_ε) ≤ 8/(ρ*α^2)*(1/((N*s)^2*ε)) if Psur ≥ 3/4*ρ*s*α and s*α ≤ 1/2",
        {**SCALED, "N": (10**4, 10**6), "ε": (0.01, 0.1)},
        Proof((EARLY_PART,), ("x = s*α",)),
        remark="The paper takes Psur ≥ ρsα/2 for small sα. This proof takes 3/4, to make room for rounding t.",
    ),
    Identity(
        "D.37",
        "The third-order term of I_V, with U for 1 − Pext([t])",
        "I_3 = 18*exp(3*s*α*t)/N^3*(1/U^2 - 1/Psur^2)",
        lambda: _integrand(3) - _integrand(2),
    ),
    Relation(
        "D.38",
        "The gap between the squares of those reciprocals",
        "1/Psur^2 - 1/(1 - Pext([t]))^2 ≤ 2*σ^-t*Pext/Psur^2 - σ^(-2*t)*Pext^2/Psur^2 < 2*σ^-t*Pext/Psur^2",
        EARLY_AGES,
        UNDER_THE_BOUND,
        twin=reference,
        correction=Correction(slips.ROUNDED_TIME, {"σ^-t": "σ^-[t]", "σ^(-2*t)": "σ^(-2*[t])"}),
    ),
    Identity(
        "D.39b",
        "The integral of that bound",
        "18/N^3*integral(2*exp(2*s*α*t)*Pext/Psur^2, t, 0, T_ε)"
        " = 18/N^3*(Pext/Psur^2)*((Pext^2*(1 + ε)^2 - ε^2)/(s*α*ε^2))"
        " where T_ε = ln(Pext*(1 + 1/ε))/(s*α), Pext = 1 - Psur",
    ),
    Relation(
        "D.39d",
        "The last two steps of the bound on R, for small ε",
        "18/N^3*(Pext/Psur^2)*((Pext^2*(1 + ε)^2 - ε^2)/(s*α*ε^2)) ≤ 36/N^3*(1/Psur^2)*(1/(s*α*ε^2))"
        " ≤ 144/(ρ^2*α^3)*(1/((N*s)^3*ε^2)) if Psur ≥ 1/2*ρ*s*α and ε ≤ 1/2",
        {"N": (100,), "ρ": (2,), "s": LOG_FITNESSES[:6], "α": (1.3,), "ε": (1e-3, 0.1, 0.5)},
        Proof((lemmas.PROBABILITY,)),
    ),
    Identity(
        "D.40/exponent",
        "The order of 1/((Ns)²ε)",
        "O_1 = N^(-2 + (2 + K1)/K)",
        lambda: _power_of_n(1 / ((N * s) ** 2 * epsilon)),
    ),
    Identity("D.40/growth", "The order of Nsε", "O_2 = N^(1 - (1 + K1)/K)", lambda: _power_of_n(N * s * epsilon)),
    Order(
        "D.40a",
        "The order of the early part of the error",
        f"J(0, T_ε) = O(N^(-2 + (2 + K1)/K)) if {ALLOWED} where {SCALING}, ε = s^K1",
        {**EXAMPLE, "α": (1,)},
        Constant("8/(ρ*α^2*C^(2 + K1))", Proof((remainders.EARLY_PART,))),
        sizes=(10**8, 10**9, 10**10),
    ),
    Order(
        "D.40b",
        "The order of the late part of the error",
        f"J(T_ε, ∞) = O(N^(-K1/K)) if {ALLOWED} where {SCALING}, ε = s^K1",
        {**EXAMPLE, "α": (1,)},
        Constant(f"{remainders.M}/(α*C)", Proof((remainders.LATE_PART,))),
    ),
    Identity(
        "D.42",
        "The value of a at T_ε",
        "N*(1 + ε)*Psur*exp(-s*α*T_ε) = N*(1 + ε)*(Psur/Pext)*(ε/(1 + ε))"
        " where T_ε = ln(Pext*(1 + 1/ε))/(s*α), Pext = 1 - Psur",
    ),
    Order(
        "D.43",
        "The early part, over the effects up to zᾱ",
        f"integral(α^2*f(α)*J(0, T_ε), α, 0, z*ᾱ) = O(N^(-2 + (2 + K1)/K)) if {ALLOWED} and N*s > 1 {OVER_EFFECTS}",
        EXPONENTIAL,
        Constant("8*ᾱ/(ρ*C^2)", Proof((remainders.EARLY_PART_OF_SMALL,))),
        sizes=(10**9, 10**10),
        also=("D.45",),
        remark="With D.44 this gives (D.45). The paper has z = K₂·ln(Ns) for any K₂ ≥ 1, and we take K₂ = 1.",
    ),
    Order(
        "D.44",
        "The early part, over larger effects",
        "integral(α^2*f(α)*J(0, T_ε), α, z*ᾱ, ∞) = O(N^(K1/K)/((N*s)^2*ln(N*s))) if N*s > 1"
        " where z = ln(N*s), ε = N^(-K1/K)/min(α, z*ᾱ)",
        {**EXPONENTIAL, "s": ("N^(-1/K)",)},
        Constant("8*α_2/(ρ*ᾱ)", Proof((remainders.EARLY_PART_OF_LARGE,))),
        sizes=(10**9, 10**10),
    ),
    Order(
        "D.46",
        "The late part, over all effects",
        f"integral(α^2*f(α)*J(T_ε, ∞), α, 0, ∞) = O(N^(-K1/K)) if {ALLOWED} and N*s > 1 {OVER_EFFECTS}",
        EXPONENTIAL,
        Constant(f"{remainders.M}*ᾱ/C", Proof((remainders.LATE_PART_OF_ALL,))),
        sizes=(10**9, 10**10),
    ),
]
