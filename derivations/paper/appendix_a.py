"""Appendix A: fractional linear offspring."""

import math
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import exp, log

from derivations.claims import Claim, Identity, Inequality, Number, Reading, Twin
from derivations.tools import (
    LOG_FITNESSES,
    survivals,
)
from reference.model import FractionalLinear
from reference.series import branching, fractional_linear
from reference.series.symbols import (
    epsilon,
    m,
    p,
    r,
    rho,
    shrink,
    u,
    v,
    x,
)

ITERATE = (r * (1 - x) - shrink * (r - p * x)) / (p * (1 - x) - shrink * (r - p * x))
P_N, R_N = p * (1 - shrink) / (p - r * shrink), r * (1 - shrink) / (p - r * shrink)
EXTINCTION = r / p
COUNT = sp.Symbol("floor(m^n x)", positive=True)
LAW = FractionalLinear(rho=2)
LAWS_GRID = {"p": (0.1, 0.3, 0.6, 0.9), "r": (0.05, 0.25, 0.5, 0.85)}


def _like_poisson(expression: sp.Expr) -> sp.Expr:
    return expression.subs(fractional_linear.parameters(m, m))


def _survival_ratio() -> sp.Expr:
    return (1 - fractional_linear.iterate_parameters()[1]) / (1 - fractional_linear.extinction())


def _settling_time() -> sp.Expr:
    return -log(sp.solve(_survival_ratio() - 1 - epsilon, shrink)[0]) / log(m)


def _same_sign(first: float, second: float) -> list[float]:
    return [0, first * second]


def _balance(twin: Twin, sign: int) -> list[Any]:
    """The integral (A.16) up to x = 400, where it has converged if it does, between −1e-9 and 1e-9."""
    growth, p_n = math.exp(0.3), twin.fractional_linear_parameters(0.1, LAW, 3)[0]
    rate = sign * twin.survival_by_generation(3, 0.1, LAW)
    return [-1e-9, mp.expm1(400 * rate) / rate - 1 / (growth * (1 - p_n)), 1e-9]


def _floor_reading(twin: Twin, strictly: bool) -> list[Any]:
    """P(Z_1 ≤ 1) and (A.12), at a point where m^n·x = 1."""
    p_1, r_1 = twin.fractional_linear_parameters(0.1, LAW)
    truth = twin.offspring_probability(0, 0.1, LAW) + twin.offspring_probability(1, 0.1, LAW)
    return [truth, 1 - (1 - r_1) * p_1 ** (0 if strictly else 1), truth]


def _poisson_settles(twin: Twin, x: float, epsilon: float) -> list[Any]:
    alive, ultimate = survivals(twin, math.ceil(twin.settling_time(epsilon, x)), x)
    return [alive, (1 + epsilon) * ultimate]


CLAIMS: list[Claim] = [
    Identity("A.1", "The probabilities sum to 1", 1, lambda: fractional_linear.generating_function(sp.S.One)),
    Identity(
        "A.2", "The generating function", (r + x * (1 - p - r)) / (1 - x * p), fractional_linear.generating_function
    ),
    Identity(
        "A.2/geometric",
        "r = 1 − p gives the geometric law",
        (1 - p) / (1 - p * x),
        lambda: fractional_linear.generating_function().subs(r, 1 - p),
    ),
    Identity("A.3/mean", "The mean", (1 - r) / (1 - p), lambda: fractional_linear.moments()[0]),
    Identity("A.3/variance", "The variance", (1 - r) * (p + r) / (1 - p) ** 2, lambda: fractional_linear.moments()[1]),
    Identity(
        "A.4/p", "p from the mean and variance", 1 - 2 * m / (m + m**2 + v), lambda: fractional_linear.parameters()[p]
    ),
    Identity(
        "A.4/r",
        "r from the mean and variance",
        1 - 2 * m**2 / (m + m**2 + v),
        lambda: fractional_linear.parameters()[r],
    ),
    Inequality(
        "A.4/supercritical",
        "When the process grows",
        "m > 1 if and only if r < p",
        lambda twin, p, r: _same_sign(twin.fractional_linear_moments(p, r)[0] - 1, p - r),
        LAWS_GRID,
    ),
    Inequality(
        "A.4/underdispersed",
        "When the mean exceeds the variance",
        "m > v if and only if 2p < 1 − r",
        lambda twin, p, r: _same_sign(
            twin.fractional_linear_moments(p, r)[0] - twin.fractional_linear_moments(p, r)[1], 1 - r - 2 * p
        ),
        LAWS_GRID,
    ),
    Identity("A.5", "The iterated generating function", ITERATE, fractional_linear.iterate),
    Identity("A.6", "p_n", P_N, lambda: fractional_linear.iterate_parameters()[0]),
    Identity(
        "A.7", "r_n, the extinction probability by generation n", R_N, lambda: fractional_linear.iterate_parameters()[1]
    ),
    Identity("A.8", "The ultimate extinction probability", EXTINCTION, fractional_linear.extinction),
    Identity("A.9a", "Psur over survival to generation n", 1 - shrink * EXTINCTION, lambda: 1 / _survival_ratio()),
    Identity("A.9b", "Survival to generation n over Psur", 1 + EXTINCTION / (1 / shrink - EXTINCTION), _survival_ratio),
    Identity(
        "A.11", "The time T_ε", log(EXTINCTION * (1 + 1 / epsilon)) / log(m), _settling_time, also=("A.10", "A.21a")
    ),
    Inequality(
        "A.11/bound",
        "The bound on T_ε",
        "T_ε ≤ ln(1 + 1/ε)/ln m",
        lambda twin, x, epsilon: [twin.settling_time(epsilon, x, LAW), math.log1p(1 / epsilon) / x],
        {"x": LOG_FITNESSES, "epsilon": (1e-3, 0.1, 10)},
    ),
    Identity(
        "A.12",
        "The distribution of W_n",
        1 - (p - r) * P_N**COUNT / (p - r * shrink),
        lambda: (
            1 - (1 - fractional_linear.iterate_parameters()[1]) * fractional_linear.surviving_tail(COUNT).subs(p, P_N)
        ),
    ),
    Inequality(
        "A.12/floor",
        "The meaning of ⌊z⌋",
        "the largest integer smaller than z",
        lambda twin: _floor_reading(twin, True),
        {},
        convention=Reading(
            "the largest integer not greater than z, as usual", lambda twin: _floor_reading(twin, False)
        ),
    ),
    Identity(
        "A.14",
        "The distribution of W_n⁺, with p for p_n",
        1 - p**COUNT,
        lambda: 1 - fractional_linear.surviving_tail(COUNT),
    ),
    Identity(
        "A.15",
        "The rate λ_n",
        -log(P_N) / shrink,
        lambda: -log(fractional_linear.surviving_tail(COUNT).subs(p, P_N).subs(COUNT, 1)) / shrink,
    ),
    Identity(
        "A.15/limit",
        "λ_n tends to Psur",
        1 - r / p,
        lambda: -log(fractional_linear.iterate_parameters()[0]).diff(shrink).subs(shrink, 0),
    ),
    Identity(
        "A.15/mean", "The mean of W_n⁺", 1 / (1 - R_N), lambda: shrink / (1 - fractional_linear.iterate_parameters()[0])
    ),
    Inequality(
        "A.16",
        "The integral of the difference of the two distribution functions vanishes",
        "with 1 − e^(λ*·x)",
        lambda twin: _balance(twin, 1),
        {},
        corrected=Reading("with 1 − e^(−λ*·x)", lambda twin: _balance(twin, -1)),
    ),
    Identity(
        "A.17", "The rate of W⁺", 1 - r / p, lambda: 1 - fractional_linear.iterate_parameters()[1].subs(shrink, 0)
    ),
    Identity(
        "A.18", "The Laplace transform of W", (p - r + r * u) / (p - r + p * u), fractional_linear.laplace_transform
    ),
    Identity(
        "A.18/mixture",
        "The same as a mixture",
        r / p + (1 - r / p) / (1 + u / (1 - r / p)),
        fractional_linear.laplace_transform,
    ),
    Identity("Appendix A.3/p", "p for v = m", m / (2 + m), lambda: _like_poisson(p)),
    Identity("Appendix A.3/r", "r for v = m", (2 - m) / (2 + m), lambda: _like_poisson(r)),
    Identity(
        "A.19",
        "The ultimate extinction probability for v = m",
        2 / m - 1,
        lambda: _like_poisson(fractional_linear.extinction()),
    ),
    Identity(
        "A.19/finite",
        "Extinction by generation n for v = m",
        (2 - m) * (1 - shrink) / (m - (2 - m) * shrink),
        lambda: _like_poisson(fractional_linear.iterate_parameters()[1]),
    ),
    Identity(
        "A.20",
        "The survival probability for v = m",
        2 * (1 - exp(-x)),
        lambda: 1 - _like_poisson(fractional_linear.extinction()).subs(m, exp(x)),
    ),
    Identity(
        "A.20/series", "Its series", 2 * x - x**2, lambda: branching.survival(2, "fractional-linear").subs(rho, 2)
    ),
    Number(
        "A.20/certain",
        "The sα from which survival is certain",
        "0.69",
        lambda _: log(sp.solve(_like_poisson(fractional_linear.extinction()), m)[0]),
    ),
    Inequality(
        "A.20/poisson",
        "Poisson offspring survive less often",
        "Psur(Poisson) < Psur(fractional linear)",
        lambda twin, x: [twin.survival_probability(x), twin.survival_probability(x, LAW)],
        {"x": LOG_FITNESSES},
    ),
    Identity(
        "A.21b",
        "T_ε for small sα",
        log(1 + 1 / epsilon) / x - rho,
        lambda: log(1 + 1 / epsilon) / x + sp.limit(log(1 - branching.survival(1, "fractional-linear")) / x, x, 0),
    ),
    Inequality(
        "A.21/poisson",
        "T_ε bounds the time for Poisson offspring",
        "1 − Pext(⌈T_ε⌉) ≤ (1 + ε)·Psur",
        _poisson_settles,
        {"x": LOG_FITNESSES, "epsilon": (1e-3, 0.1, 10)},
    ),
    Identity(
        "A.21/certain",
        "The mean from which survival is certain",
        1 + 2 / rho,
        lambda: sp.solve(fractional_linear.parameters(m, 2 * m / rho)[r], m)[0],
    ),
]
