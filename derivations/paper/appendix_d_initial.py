"""Appendix D.7: the proof for the initial phase."""

import sympy as sp
from sympy import exp, oo

from derivations.claims import Claim, Constant, Correction, Identity, Order, Reading, Relation
from derivations.notation.symbolic import symbol
from derivations.paper import lemmas, remainders, slips
from derivations.paper.grids import A_VALUES, LOG_FITNESSES, TIMES
from derivations.paper.quadrature import tilted_moment
from derivations.proving.facts import Lemma, Proof
from reference.series import frequency, trait
from reference.series.symbols import N, a, alpha, mean, s, t, tau

Z = symbol("z")
DENSITY = "exp(-α/ᾱ)/ᾱ"
R1 = "exp(-z)*(exp(z*ᾱ*s*τ)/(1 - ᾱ*s*τ) - 1)"
R2 = "E1(z*(1 - 2*s*ᾱ*τ)) - E1(z)"
REACHES = {"s": (0.01,), "ᾱ": (1.7,), "τ": tuple(f"{reach}/(s*ᾱ)" for reach in (0.001, 0.05, 0.15, 0.24, 0.25))}
CUT_OFFS = {**REACHES, "z": (1, 4, 20)}
IN_THE_REACH = ("r = s*ᾱ*τ",)

_BOUNDED_INTEGRAND = (
    "2*(1 - Pext([t]))/(N*(1 - Pext([t]))*exp(-s*α*t))^2 < 2*exp(2*s*α*t)/(N^2*c*s*α) if Psur > c*s*α",
    Proof((lemmas.above_ultimate("[t]"),)),
)
REMAINDER_OF_ONE = Lemma(
    "0 < -R_α(τ) < integral(2*exp(2*s*α*t)/(N^2*c*s*α), t, 0, τ) if Psur > c*s*α",
    "This integrates the last step, which is (D.67), over time.",
    (_BOUNDED_INTEGRAND,),
)
REMAINDER = Lemma(
    "0 < -R(τ) < -ln(1 - 2*s*ᾱ*τ)/(N^2*s^2*ᾱ) if s*ᾱ*τ ≤ 1/4 and s*z*ᾱ ≤ 1/2",
    "With c = 1, (D.66) holds for every α up to zᾱ. (D.67) is then integrated over time and over all exponential "
    "effects. "
    "That integral and the logarithm vanish at τ = 0, and have the same derivative in r = sᾱτ, with k = 1 − 2r.",
    (
        ("Psur > s*α if s*α ≤ 1/2", Proof((lemmas.POISSON_BOUNDS,), ("x = s*α",))),
        _BOUNDED_INTEGRAND,
        (
            "integral(2*exp(-k*y), y, 0, ∞) = 2/k and derivative(-ln(1 - 2*r), r) = 2/(1 - 2*r) if r < 1/2",
            lemmas.DIRECT,
        ),
    ),
)


ALL_EFFECTS = Lemma(
    f"integral({DENSITY}*(exp(2*s*α*τ) - 1), α, 0, z*ᾱ) ≤ 2*s*ᾱ*τ/(1 - 2*s*ᾱ*τ) if s*ᾱ*τ ≤ 1/4",
    "The integrand is positive, so the integral is below that over all effects, which is the step with y = α/ᾱ. The "
    "bound is at most 4sᾱτ, which gives the order τ/(N²s).",
    (("integral(exp(-k*y) - exp(-y), y, 0, ∞) = (1 - k)/k", lemmas.DIRECT),),
)


def _tail(power: int, growth: sp.Expr, start: sp.Expr = Z * mean) -> sp.Expr:
    """∫ α^power·(e^(growth·α) − 1)·f from `start` on."""
    rate = sp.Dummy(positive=True)
    integral = sp.integrate(alpha**power * exp(-rate * alpha) / mean, (alpha, start, oo))
    return integral.subs(rate, 1 / mean - growth) - integral.subs(rate, 1 / mean)


CLAIMS: list[Claim] = [
    Identity(
        "D.58",
        "The asymptotic series of the mean frequency γ1",
        "E(x) ≈ 1/a - 2/a^2",
        lambda: frequency.asymptotic(2, "mean"),
    ),
    Relation(
        "D.58/bounds",
        "The bounds on γ1",
        "max(0, 1/a - 2/a^2) < γ1(a) < min(1/a, 1)",
        {"a": A_VALUES},
        lemmas.DIRECT,
    ),
    Identity(
        "D.59",
        "The mean frequency while a is large, with U for 1 − Pext([t])",
        "E(x) ≈ exp(s*α*t)/(N*U)",
        lambda: frequency.asymptotic(1, "mean").subs(a, N * symbol("U") * exp(-s * alpha * t)),
    ),
    Identity(
        "D.60",
        "The mean for one effect while a is large",
        "Ḡ(τ) ≈ Θ/(N*s)*(exp(s*α*τ) - 1)",
        lambda: trait.initial_closed("mean", "equal").subs(mean, alpha),
    ),
    Identity(
        "D.61",
        "The bound on the effects beyond zᾱ",
        f"integral(α*{DENSITY}*τ, α, z*ᾱ, ∞) = τ*ᾱ*exp(-z)*(1 + z)",
    ),
    Identity(
        "D.62",
        "The integral of f·(e^(sατ) − 1) over the effects up to zᾱ",
        f"J_0 = ᾱ*s*τ/(1 - ᾱ*s*τ) - R_1 where R_1 = {R1}",
        lambda: _tail(0, s * tau, sp.S.Zero) - _tail(0, s * tau),
        second=lambda s, tau, mean, z: tilted_moment(0, s * tau, mean, 0, z * mean),
        also=("D.63",),
    ),
    Relation(
        "D.65",
        "The bound on R1",
        f"R_1 ≤ 4*ᾱ*s*τ*exp(-z)*(4/3*exp(z/4) - 1) ≤ 16/3*ᾱ*s*τ*exp(-3*z/4) if s*ᾱ*τ ≤ 1/4 where R_1 = {R1}",
        CUT_OFFS,
        Proof(changes=IN_THE_REACH),
    ),
    Relation(
        "D.66",
        "The lower bound on survival for small sα; here for Poisson offspring",
        "1 - Pext([t]) > 1 - Pext > c*s*α if s*α ≤ 1/2 where c = ρ/2, ρ = 2",
        {"s": LOG_FITNESSES[:6], "α": (1,), "t": TIMES},
        Proof((lemmas.above_ultimate("[t]"), lemmas.POISSON_BOUNDS), ("x = s*α",)),
        also=("D.67",),
    ),
    Identity(
        "D.68",
        "The integral of the bound over time",
        "integral(2*exp(2*s*α*t)/(N^2*c*s*α), t, 0, τ) = 1/(N^2*s^2*c)*((exp(2*s*α*τ) - 1)/α^2)",
    ),
    Relation(
        "D.69",
        "The integral of that bound over effects",
        f"integral({DENSITY}*((exp(2*s*α*τ) - 1)/α), α, 0, z*ᾱ) = 1/ᾱ*(-ln(1 - 2*s*ᾱ*τ) - R_2) where R_2 = {R2}",
        CUT_OFFS,
        rounding=1e-12,
    ),
    Relation(
        "D.69/linear",
        "The linear bound on the logarithm",
        "-ln(1 - 2*s*ᾱ*τ) < 3*s*ᾱ*τ if s*ᾱ*τ < 1/4",
        REACHES,
        Proof(changes=IN_THE_REACH),
    ),
    Relation(
        "D.70",
        "The bound on R2",
        f"R_2 ≤ 4*s*ᾱ*τ*(E1(z/2) - E1(z)) if s*ᾱ*τ ≤ 1/4 where R_2 = {R2}",
        CUT_OFFS,
        Proof(changes=IN_THE_REACH),
    ),
    Relation(
        "D.71",
        "The bound on the remainder (D.64), for Poisson offspring; the O-term is not needed",
        "abs(R(τ)) ≤ 3*τ/(N^2*s*c) if s*ᾱ*τ ≤ 1/4 and s*z*ᾱ ≤ 1/2 where c = 1",
        {"effects": ("exponential",), "N": (10**5,), **REACHES, "s": (1e-3, 0.01), "z": (4, 25)},
        Proof((REMAINDER,), IN_THE_REACH),
    ),
    Order(
        "D.72",
        "a is at least a constant times the left side, for the largest effect at the last time, and the proof's K̃",
        "(N*s)^(3/4)*ln(N*s*ᾱ) = O(a(τ, exp(s*z*ᾱ))) if N*s*ᾱ > 1 where z = K̃*ln(N*s*ᾱ), K̃ = 4, τ = 1/(4*s*ᾱ)",
        {"s": ("N^(-1/3)",), "ᾱ": (1,), "ρ": (2,)},
        Constant(remainders.M, Proof((remainders.LEAST_A,)), once="s*z*ᾱ ≤ 1"),
        sizes=(10**8, 10**9, 10**10),
        correction=Correction(slips.LEAST_A, {"(N*s)^(3/4)": "(N*s)^(1 - K̃/4)"}),
    ),
    Identity(
        "D.74",
        "The order of 1/(N²s³)",
        "1/(N^2*s^3) = N^(-2 + 3/K) where s = N^(-1/K)",
    ),
    Identity(
        "D.75",
        "The variance for one effect while a is large",
        "V_G(τ) ≈ Θ/(N*s)*α*(exp(s*α*τ) - 1)",
        lambda: trait.initial_closed("variance", "equal").subs(mean, alpha),
    ),
    Order(
        "D.76",
        "The bound on the effects beyond zᾱ, for the variance",
        f"integral(α^2*{DENSITY}, α, z*ᾱ, ∞) = O(ln(N*s)^2/(N*s)^K̃) where z = K̃*ln(N*s*ᾱ), K̃ = 4, s"
        " = N^(-1/3), ᾱ = 1.7",
    ),
    Identity(
        "D.77",
        "The leading term of the variance",
        "V_0 = ᾱ/(N*s)*(1/(1 - s*ᾱ*τ)^2 - 1)",
        lambda: _tail(1, s * tau, sp.S.Zero) / (N * s),
    ),
    Identity(
        "D.78",
        "R1^V, the part of the bracket in (D.77) that lies beyond zᾱ",
        "R_V = ᾱ*exp(-z)*(exp(s*z*ᾱ*τ)*(1 + z*(1 - s*ᾱ*τ))/(1 - s*ᾱ*τ)^2 - (1 + z))",
        lambda: _tail(1, s * tau) / mean,
        second=lambda s, tau, mean, z: tilted_moment(1, s * tau, mean, z * mean) / mean,
        correction=Correction(slips.STRAY_MEAN, {"ᾱ*exp(-z)": "exp(-z)"}),
        remark="The paper leaves a bracket open in the numerator, and we have closed it.",
    ),
    Relation(
        "D.79",
        "The integral in the bound on R^V",
        f"integral({DENSITY}*(exp(2*s*α*τ) - 1), α, 0, z*ᾱ) = 1/ᾱ*(2*s*ᾱ*τ/(1 - 2*s*ᾱ*τ) + R_2) if s*ᾱ*τ ≤ 1/4"
        f" where R_2 = {R2}",
        CUT_OFFS,
        Proof((ALL_EFFECTS,), IN_THE_REACH),
        readings=(Reading("as a bound", {" = 1/ᾱ": " ≤ 1/ᾱ"}),),
        correction=Correction(slips.STRAY_MEAN, {" = 1/ᾱ*(": " ≤ ("}, "for = read ≤, and leave out the factor 1/ᾱ"),
    ),
    Identity(
        "D.80",
        "The leading term, rewritten",
        "1/(1 - s*ᾱ*τ)^2 - 1 = 2*s*ᾱ*τ*((1 - s*ᾱ*τ/2)/(1 - s*ᾱ*τ)^2)",
    ),
    Relation(
        "D.81",
        "The variance (4.15); here for equal effects",
        "V_G(τ) = Θ*α^2*integral((1 - Pext([t]))*γ1(a(t)), t, 0, τ)",
        {"N": (100,), "s": (0.1,), "α": (1.7,), "Θ": (0.4,), "τ": (15,)},
        correction=Correction(slips.WRONG_MOMENT, {"γ1": "γ"}),
    ),
    Relation(
        "D.82",
        "The bound on the remainder for equal effects, which is an integral over time alone, as in (D.68)",
        "abs(R_α(τ)) ≤ 1/(N^2*s^2*c)*((exp(2*s*α*τ) - 1)/α^2) if Psur > c*s*α",
        {"N": (1000,), "α": (0.1, 1, 100), "s": ("0.01/α",), "τ": (100,), "c": (1,)},
        Proof((REMAINDER_OF_ONE,)),
        remark="The error of Ḡ itself is Θα times this.",
    ),
]
