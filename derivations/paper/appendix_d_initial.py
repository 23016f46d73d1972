"""Appendix D.7: the proof for the initial phase."""

import math
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import exp, log, oo

import fastpath
from derivations.claims import Claim, Equality, Identity, Inequality, Reading, Twin
from derivations.tools import (
    A_VALUES,
    LOG_FITNESSES,
    TIMES,
    model,
    scaling,
    survivals,
)
from reference.series import effects, frequency, trait
from reference.series.symbols import (
    N,
    a,
    alpha,
    mean,
    p,
    s,
    t,
    tau,
    theta,
    u,
    y,
)

Z = y  # the cut-off z, in mean effects
REACH = s * mean * tau
K = sp.Symbol("K", positive=True)
DENSITY = effects.DENSITIES["exponential"]
R_1 = exp(-Z) * (exp(Z * REACH) / (1 - REACH) - 1)
R_1V = exp(-Z) * (exp(Z * REACH) * (1 + Z * (1 - REACH)) / (1 - REACH) ** 2 - (1 + Z))
REACHES = {"reach": (0.001, 0.05, 0.15, 0.25), "z": (1, 4, 20)}


def _tail(power: int, growth: sp.Expr, start: sp.Expr = Z * mean) -> sp.Expr:
    """∫ α^power·(e^(growth·α) − 1)·f from `start` on."""
    rate = sp.Dummy(positive=True)
    integral = sp.integrate(alpha**power * exp(-rate * alpha) / mean, (alpha, start, oo))
    return integral.subs(rate, 1 / mean - growth) - integral.subs(rate, 1 / mean)


def _by_quadrature(power: int, growth: Any, mean: Any, start: Any, end: Any) -> Any:
    return mp.quad(lambda e: e**power * mp.expm1(growth * e) * mp.exp(-e / mean) / mean, mp.linspace(start, end, 9))


def _r_2(reach: float, z: float) -> Any:
    return mp.e1(z * (1 - 2 * reach)) - mp.e1(z)


def _least_a(twin: Twin, power: float) -> list[Any]:
    """a at τ = 1/(4sᾱ) and α = zᾱ, over (Ns)^power·ln(Ns), should not fall as N grows; K = 2 and K̃ = 4."""
    values = []
    for size in (1e8, 1e10):
        scaled = size**0.5
        values.append(
            size
            * twin.survival_probability(4 * math.log(scaled) / scaled)
            / scaled
            / (scaled**power * math.log(scaled))
        )
    return values


def _variance_with(twin: Twin, name: str) -> list[Any]:
    case = model(20, 0.5)
    truth = twin.branching_variance(case, 5)
    return [truth, getattr(twin, f"branching_{name}")(case, 5), truth]


def _equal_remainder(twin: Twin, effect: float, power: int) -> list[Any]:
    """|R(τ)| of (D.64) for one effect, with c = 1, sα = 0.01 and τ = 100, in units of 1/N²."""
    remainder = sum(
        2 * effect * math.exp(0.02 * (age + 0.5)) / twin.survival_by_generation(age, 0.01) for age in range(100)
    )
    return [remainder, math.expm1(2) / (0.01 / effect) ** 2 / effect**power]


def _remainder_over_effects(size: int) -> float:
    """(4.14) less its leading term, over τ/(N²s)."""
    case = scaling(size, 3, "exponential")
    time = 1 / (4 * 1.7 * case.selection)
    return (fastpath.initial_mean(case, time) - fastpath.branching_mean(case, time)) * size**2 * case.selection / time


CLAIMS: list[Claim] = [
    Identity("D.58", "The asymptotic series of γ1", 1 / a - 2 / a**2, lambda: frequency.asymptotic(2, "mean")),
    Inequality(
        "D.58/bounds",
        "The bounds on γ1",
        "max(0, 1/a − 2/a²) < γ1 < min(1/a, 1)",
        lambda twin, a: [max(0, 1 / a - 2 / a**2), twin.frequency_mean(a), min(1 / a, 1)],
        {"a": A_VALUES},
    ),
    Identity(
        "D.59",
        "γ1 while a is large, with u for survival to [t]",
        exp(s * alpha * t) / (N * u),
        lambda: frequency.asymptotic(1, "mean").subs(a, N * u * exp(-s * alpha * t)),
    ),
    Identity(
        "D.60",
        "The mean for one effect while a is large",
        theta / (N * s) * (exp(s * alpha * tau) - 1),
        lambda: trait.initial_closed("mean", "equal").subs(mean, alpha),
    ),
    Identity(
        "D.61",
        "The mean effect beyond zᾱ, with y for z",
        mean * exp(-Z) * (1 + Z),
        lambda: sp.integrate(alpha * DENSITY, (alpha, Z * mean, oo)),
    ),
    Identity(
        "D.62",
        "The integral over effects up to zᾱ, with y for z",
        REACH / (1 - REACH) - R_1,
        lambda: _tail(0, s * tau, sp.S.Zero) - _tail(0, s * tau),
        second=lambda s, tau, mean, y: _by_quadrature(0, s * tau, mean, 0, y * mean),
        also=("D.63",),
    ),
    Inequality(
        "D.65",
        "The bound on R1 for sᾱτ ≤ 1/4",
        "R1 ≤ 4sᾱτ·e^−z·(4e^(z/4)/3 − 1) ≤ (16/3)·sᾱτ·e^(−3z/4)",
        lambda _, reach, z: [
            math.exp(-z) * (math.exp(z * reach) / (1 - reach) - 1),
            4 * reach * math.exp(-z) * (4 / 3 * math.exp(z / 4) - 1),
            16 / 3 * reach * math.exp(-0.75 * z),
        ],
        REACHES,
    ),
    Inequality(
        "D.66",
        "The lower bound on survival, with c = ρ/2 and small sα",
        "c·sα < Psur < 1 − Pext([t])",
        lambda twin, x, time: [x, *reversed(survivals(twin, time, x))],
        {"x": LOG_FITNESSES[:6], "time": TIMES},
        also=("D.67",),
    ),
    Identity(
        "D.68",
        "The integral of the bound, with p for c",
        (exp(2 * s * alpha * tau) - 1) / (N**2 * s**2 * p * alpha**2),
        lambda: sp.integrate(2 * exp(2 * s * alpha * t) / (N**2 * p * s * alpha), (t, 0, tau)),
    ),
    Equality(
        "D.69",
        "The integral over effects of that bound",
        "(−ln(1 − 2sᾱτ) − R2)/ᾱ",
        lambda _, reach, z: [
            _by_quadrature(-1, 2 * reach / 1.7, 1.7, 0, 1.7 * z),
            (-mp.log1p(-2 * reach) - _r_2(reach, z)) / 1.7,
        ],
        {"reach": (0.05, 0.25), "z": (1, 4)},
    ),
    Inequality(
        "D.69/linear",
        "The linear bound for sᾱτ ≤ 1/4",
        "−ln(1 − 2sᾱτ) < 3sᾱτ",
        lambda _, reach: [-math.log1p(-2 * reach), 3 * reach],
        {"reach": REACHES["reach"]},
    ),
    Inequality(
        "D.70",
        "The bound on R2",
        "R2 ≤ 4sᾱτ·(E1(z/2) − E1(z))",
        lambda _, reach, z: [_r_2(reach, z), 4 * reach * _r_2(0.25, z)],
        REACHES,
    ),
    Inequality(
        "D.71",
        "The bound on the remainder, with c = 1",
        "|R| ≤ 3τ/(N²sc)",
        lambda _, size: [_remainder_over_effects(size), 3],
        {"size": (10**5, 10**7, 10**9)},
    ),
    Inequality(
        "D.72",
        "The least a in the proof, for its choice K̃ = 4",
        "a ≥ const·(Ns)^(3/4)·ln(Nsᾱ)",
        lambda twin: _least_a(twin, 0.75),
        {},
        corrected=Reading(
            "a ≥ const·(Ns)^(1 − K̃/4)·ln(Nsᾱ); the printed power needs K̃ = 1, and a still grows without bound",
            lambda twin: _least_a(twin, 0),
        ),
    ),
    Identity(
        "D.74",
        "The power of N in 1/(N²s³)",
        -2 + 3 / K,
        lambda: sp.simplify(N * log(1 / (N**2 * N ** (-3 / K))).diff(N)),
    ),
    Identity(
        "D.75",
        "The variance for one effect while a is large",
        theta / (N * s) * alpha * (exp(s * alpha * tau) - 1),
        lambda: trait.initial_closed("variance", "equal").subs(mean, alpha),
    ),
    Identity(
        "D.76",
        "The second moment beyond zᾱ is of order z²·e^−z, with y for z",
        mean**2,
        lambda: sp.limit(sp.integrate(alpha**2 * DENSITY, (alpha, Z * mean, oo)) * exp(Z) / Z**2, Z, oo),
    ),
    Identity(
        "D.77",
        "The leading term of the variance",
        mean / (N * s) * (1 / (1 - REACH) ** 2 - 1),
        lambda: _tail(1, s * tau, sp.S.Zero) / (N * s),
    ),
    Identity(
        "D.78",
        "R1^V, with y for z; the factor ᾱ is already in (D.77)",
        mean * R_1V,
        lambda: _tail(1, s * tau) / mean,
        corrected=R_1V,
        second=lambda s, tau, mean, y: _by_quadrature(1, s * tau, mean, y * mean, 400) / mean,
    ),
    Identity(
        "D.79",
        "The integral in the bound on R^V, as z grows; there is no factor 1/ᾱ",
        2 * REACH / (1 - 2 * REACH) / mean,
        lambda: _tail(0, 2 * s * tau, sp.S.Zero),
        corrected=2 * REACH / (1 - 2 * REACH),
        second=lambda s, tau, mean: _by_quadrature(0, 2 * s * tau, mean, 0, 400),
    ),
    Identity(
        "D.80",
        "The leading term rewritten",
        2 * REACH * (1 - REACH / 2) / (1 - REACH) ** 2,
        lambda: 1 / (1 - REACH) ** 2 - 1,
    ),
    Inequality(
        "D.81",
        "The integrand of V_G, here and in (D.76) and (D.77)",
        "with γ1(a)",
        lambda twin: _variance_with(twin, "mean"),
        {},
        corrected=Reading("with γ(a), as in (4.15)", lambda twin: _variance_with(twin, "variance")),
    ),
    Inequality(
        "D.82",
        "The bound on R for equal effects",
        "|R| ≤ (e^(2sατ) − 1)/(N²s²c·α²)",
        lambda twin, effect: _equal_remainder(twin, effect, 2),
        {"effect": (0.1, 1, 100)},
        corrected=Reading(
            "|R| ≤ (e^(2sατ) − 1)/(N²s²c·α), as R has the factor α of (D.64)",
            lambda twin, effect: _equal_remainder(twin, effect, 1),
        ),
    ),
]
