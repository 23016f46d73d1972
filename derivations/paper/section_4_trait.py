"""Sections 4.3 to 4.6: the trait's mean and variance."""

import functools
import math
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import exp, oo, pi, sqrt

import fastpath
import reference
from derivations.claims import Claim, Equality, Identity, Inequality, Number, Order, Reading, Twin
from derivations.tools import (
    R,
    model,
    scaling,
)
from reference.model import Table
from reference.series import effects, frequency, trait
from reference.series.symbols import (
    N,
    a,
    alpha,
    mean,
    nu,
    p,
    s,
    scaled_exp1,
    tau,
    theta,
    y,
)

SECOND, THIRD = (effects.moment(order, "any") for order in (2, 3))
STEADY = 1e15  # a time at which every transient has gone
SPREAD = model(50, 0.2, Table([0.5, 2], [3, 1]), theta=0.4)


def _by_definition(twin: Twin, name: str) -> list[Any]:
    """(4.12) or (4.13) at τ = 3. The sum over n leaves the i-th mutation with the weight P(n ≥ i)."""
    total = 0.0
    for effect, weight in ((0.5, 0.75), (2, 0.25)):
        for rank in range(1, 25):
            first, second = (twin.ranked_moment(order, 3, rank, 0.2 * effect, 50, 0.4) for order in (1, 2))
            occurred = sum(twin.mutation_count_probability(n, 3, 0.4) for n in range(rank, 40))
            total += weight * occurred * (effect * first if name == "mean" else effect**2 * (first - second))
    return [total, getattr(reference, f"branching_{name}")(SPREAD, 3)]


def _over_time(name: str) -> sp.Expr:
    """Θ·α^k·Psur·∫ γ(ν·e^(−sαt)) dt, with p for Psur."""
    antiderivative = frequency.antiderivative(frequency.moment(name))
    change = antiderivative.subs(a, nu) - antiderivative.subs(a, nu * exp(-s * alpha * tau))
    return theta * alpha ** (1 + (name == "variance")) * p * change / (s * alpha)


def _worst_gap(size: int, name: str, exponent: float) -> float:
    case = scaling(size, exponent, "exponential")
    times = [k / case.selection for k in (0.1, 0.3, 1, 3, 10, 30, 100, 1000)]
    return abs(
        getattr(fastpath, f"branching_{name}")(case, times) - getattr(fastpath, f"explicit_{name}")(case, times)
    ).max()


def _initial_gap(size: int, name: str, kind: str = "exponential") -> float:
    """The error inside the bracket of (4.37) or (4.38), at the last time allowed."""
    case = scaling(size, 3, kind)
    time = 1 / (4 * 1.7 * case.selection)
    return (
        (getattr(fastpath, f"branching_{name}")(case, time) - getattr(fastpath, f"initial_{name}")(case, time))
        * size
        / time
    )


def _scaled_time(twin: Twin, s: float, advantage: float) -> Any:
    return s * twin.fixation_time(advantage, 1e4, "strong")


def _figure_4_2() -> list[Claim]:
    claims: list[Claim] = []
    for s_value, equal, spread, normal in (
        (0.1, "15.6", "15.8", "16.1"),
        (0.01, "11.7", "10.6", "11.0"),
        (0.001, "7.0", "5.9", "6.2"),
    ):
        claims.append(
            Number(
                f"Figure 4.2/equal-{s_value}",
                f"s·tfix by (B.2) at s̃, for s = {s_value}",
                equal,
                functools.partial(_scaled_time, s=s_value, advantage=math.expm1(s_value)),
            )
        )
        for place, kind, printed in (("Figure 4.2", "exponential", spread), ("Figure S.5", "half-normal", normal)):
            value = functools.partial(
                lambda twin, case: case.selection * twin.mean_fixation_time(case), case=model(1e4, s_value, kind)
            )
            claims.append(
                Number(
                    f"{place}/{kind}-{s_value}",
                    f"s·t̄fix by (4.8), for s = {s_value} and {kind} effects",
                    printed,
                    value,
                )
            )
    return claims


def _drift_constant(kind: str) -> sp.Expr:
    """c: the term of order s in V* over the term of order 1/N is c·N·(sᾱ)²."""
    variance = sp.expand(trait.stationary_variance(1, kind))
    return variance.coeff(s, 1) * s / (variance.coeff(s, -1) / s) / (N * (s * mean) ** 2)


def _total_variance(twin: Twin, x: float) -> list[Any]:
    case = model(1000, x)
    return [twin.stationary_variance(case), twin.branching_variance(case, STEADY), twin.stationary_variance(case)]


CLAIMS: list[Claim] = [
    Equality(
        "4.14",
        "The mean as one integral over ages",
        "(4.12) = (4.14)",
        lambda twin: _by_definition(twin, "mean"),
        twin=fastpath,
        digits=11,
        also=("4.11", "4.12", "D.14"),
    ),
    Equality(
        "4.15",
        "The variance as one integral over ages",
        "(4.13) = (4.15)",
        lambda twin: _by_definition(twin, "variance"),
        twin=fastpath,
        digits=11,
        also=("4.13", "D.15"),
    ),
    *_figure_4_2(),
    Identity(
        "Section 4.3/twice",
        "Exponential effects give about twice the stationary variance",
        2,
        lambda: sp.limit(trait.stationary_variance(0, "exponential") / trait.stationary_variance(0, "equal"), N, oo),
    ),
    Identity(
        "4.18",
        "The mutations with time to be fixed, with y for t̄fix",
        theta * (tau - y),
        lambda: theta * (tau - (1 / theta + y)) + 1,
    ),
    Inequality(
        "Assumption 2/limit",
        "Psur/(ρsα) tends to 1",
        "as sα → ∞",
        lambda twin, x: [0.999, twin.survival_probability(x) / (2 * x), 1],
        {"x": (10, 100)},
        corrected=Reading("as sα → 0", grid={"x": (1e-4, 1e-8)}),
    ),
    Equality(
        "4.21",
        "The stationary response is the limit of (4.14)'s change per generation",
        "ΔḠ* = Θ·∫ α·Psur·f",
        lambda twin, kind: [
            twin.branching_mean(model(effects=kind), STEADY) / STEADY,
            reference.stationary_response(model(effects=kind)),
        ],
        {"kind": ("equal", "exponential")},
        twin=fastpath,
        digits=10,
        also=("4.23", "D.16", "D.17", "D.19"),
    ),
    Order(
        "4.22",
        "The error of the stationary variance, for K = 3, K1 = 3/2 and exponential effects",
        R(-1, 2),
        lambda size: (
            fastpath.branching_variance(scaling(size, 3, "exponential"), STEADY)
            - fastpath.stationary_variance(scaling(size, 3, "exponential"))
        ),
    ),
    Identity(
        "4.24",
        "The stationary variance for equal effects, with p for Psur",
        theta * alpha / s * p * nu * scaled_exp1(nu),
        lambda: theta * alpha / s * p * frequency.antiderivative(frequency.moment("variance")).subs(a, nu),
    ),
    Inequality(
        "Remark 4.7",
        "The variance that a sweep accumulates",
        "precisely (α/s)·ν·e^ν·E1(ν)",
        _total_variance,
        {"x": (0.01, 0.1)},
        convention=Reading(
            "with a^∞ of (D.1) for a; (4.4) itself gives more, by about Θᾱ/(Ns)",
            lambda twin, x: [
                twin.stationary_variance(model(1000, x)),
                twin.explicit_variance(model(1000, x), STEADY),
                twin.stationary_variance(model(1000, x)),
            ],
        ),
    ),
    Identity(
        "4.25",
        "The stationary response",
        2 * theta * s * (SECOND - 5 * s / 6 * THIRD),
        lambda: trait.stationary_response(2),
    ),
    Identity(
        "4.26",
        "The stationary response for equal effects",
        2 * theta * s * mean**2 * (1 - R(5, 6) * s * mean),
        lambda: trait.stationary_response(2, "equal"),
    ),
    Identity(
        "4.27",
        "The stationary response for exponential effects",
        4 * theta * s * mean**2 * (1 - R(5, 2) * s * mean),
        lambda: trait.stationary_response(2, "exponential"),
    ),
    Identity(
        "4.28",
        "The stationary variance less ΔḠ*/s",
        -theta * mean / (N * s),
        lambda: trait.stationary_variance(3) - trait.stationary_response(4) / s,
        also=("D.48",),
    ),
    Identity(
        "4.29",
        "The stationary variance for equal effects",
        2 * theta * mean**2 * (1 - R(5, 6) * s * mean - 1 / (2 * N * s * mean)),
        lambda: trait.stationary_variance(1, "equal"),
    ),
    Identity(
        "4.30",
        "The stationary variance for exponential effects",
        4 * theta * mean**2 * (1 - R(5, 2) * s * mean - 1 / (4 * N * s * mean)),
        lambda: trait.stationary_variance(1, "exponential"),
    ),
    Inequality(
        "Remark 4.9",
        "The error term lies between s and 1/(Ns)",
        "−1 + 1/K < −K1/K < −1/K for K1 > 1 and K > K1 + 1",
        lambda _, k1, gap: [-1 + 1 / (k1 + gap), -k1 / (k1 + gap), -1 / (k1 + gap)],
        {"k1": (1.01, 1.5, 9), "gap": (1.01, 1.5, 9)},
    ),
    Equality(
        "Section 4.4/neutral",
        "Without selection V*/Θ is the second moment of the effects",
        "α² for equal and 2ᾱ² for exponential effects",
        lambda twin, kind: [
            twin.exact_stationary(model(1e10, 0, kind, mean=1.7)).variance,
            1.7**2 * (1 + (kind == "exponential")),
        ],
        {"kind": ("equal", "exponential")},
        twin=fastpath,
        digits=9,
    ),
    Identity("Section 4.4/c-equal", "The constant c for equal effects", R(5, 3), lambda: _drift_constant("equal")),
    Identity(
        "Section 4.4/c-exponential",
        "The constant c for exponential effects",
        10,
        lambda: _drift_constant("exponential"),
    ),
    Number("Section 4.4/threshold", "√(10/c) for equal effects", "2.4", lambda _: sqrt(10 / _drift_constant("equal"))),
    Identity(
        "Remark 4.10/mean",
        "The mean of the truncated normal, with y for v_N",
        sqrt(2 * y**2 / pi),
        lambda: sp.integrate(alpha * 2 / sqrt(2 * pi * y**2) * exp(-(alpha**2) / (2 * y**2)), (alpha, 0, oo)),
    ),
    Identity("Remark 4.10/second", "Its second moment", pi * mean**2 / 2, lambda: effects.moment(2, "half-normal")),
    Identity("Remark 4.10/third", "Its third moment", pi * mean**3, lambda: effects.moment(3, "half-normal")),
    Identity(
        "4.31",
        "The stationary response for the truncated normal",
        pi * theta * s * mean**2 * (1 - R(5, 3) * s * mean),
        lambda: trait.stationary_response(2, "half-normal"),
    ),
    Identity(
        "4.32",
        "The stationary variance for the truncated normal",
        pi * theta * mean**2 * (1 - R(5, 3) * s * mean - 1 / (pi * N * s * mean)),
        lambda: trait.stationary_variance(1, "half-normal"),
    ),
    Order(
        "4.33",
        "The largest error of the explicit mean, for K = 4 and exponential effects",
        R(-1, 2),
        lambda size: _worst_gap(size, "mean", 4),
    ),
    Order(
        "4.34",
        "The largest error of the explicit variance, for K = 3, K1 = 3/2 and exponential effects",
        R(-1, 2),
        lambda size: _worst_gap(size, "variance", 3),
        also=("D.54",),
    ),
    Identity(
        "4.35",
        "The explicit mean for equal effects, with p for Psur",
        theta / s * p * (scaled_exp1(nu * exp(-s * alpha * tau)) - scaled_exp1(nu)),
        lambda: _over_time("mean"),
    ),
    Identity(
        "4.36",
        "The explicit variance for equal effects, with p for Psur",
        theta
        * alpha
        / s
        * p
        * (nu * scaled_exp1(nu) - nu * exp(-s * alpha * tau) * scaled_exp1(nu * exp(-s * alpha * tau))),
        lambda: _over_time("variance"),
        also=("D.52",),
    ),
    Identity(
        "4.37",
        "The initial mean",
        theta * tau / N * mean / (1 - mean * s * tau),
        lambda: trait.initial_closed("mean", "exponential"),
        second=lambda theta, N, s, tau, mean: (
            theta / (N * s) * mp.quad(lambda e: mp.exp(-e / mean) / mean * mp.expm1(s * e * tau), [0, 10, 100, 400])
        ),
    ),
    Order(
        "4.37/error",
        "The error in the bracket, for K = 3",
        R(-2, 3),
        lambda size: _initial_gap(size, "mean"),
        also=("D.73",),
    ),
    Identity(
        "4.38",
        "The initial variance",
        2 * theta * mean**2 * tau / N * (1 - s * mean * tau / 2) / (1 - s * mean * tau) ** 2,
        lambda: trait.initial_closed("variance", "exponential"),
        second=lambda theta, N, s, tau, mean: (
            theta / (N * s) * mp.quad(lambda e: e * mp.exp(-e / mean) / mean * mp.expm1(s * e * tau), [0, 10, 100, 400])
        ),
    ),
    Order("4.38/error", "The error in the bracket, for K = 3", R(-2, 3), lambda size: _initial_gap(size, "variance")),
    Inequality(
        "4.38/overestimate",
        "The initial formulas always overestimate",
        "(4.14) ≤ (4.37) and (4.15) ≤ (4.38)",
        lambda twin, name, size, reach: [
            getattr(twin, f"{method}_{name}")(model(size, 0.01, "exponential"), 100 * reach)
            for method in ("branching", "initial")
        ],
        {"name": ("mean", "variance"), "size": (100, 1e4), "reach": (0.01, 0.25, 0.9)},
    ),
    Identity(
        "4.39",
        "The series of the initial mean",
        theta * mean * tau / N * sum((s * mean * tau) ** k for k in range(4)),
        lambda: trait.initial(3, "mean", "exponential"),
    ),
    Identity(
        "4.40",
        "The series of the initial variance",
        2
        * theta
        * mean**2
        * tau
        / N
        * (1 + R(3, 2) * s * mean * tau + 2 * (s * mean * tau) ** 2 + R(5, 2) * (s * mean * tau) ** 3),
        lambda: trait.initial(3, "variance", "exponential"),
    ),
    Identity(
        "4.41",
        "The initial mean for equal effects",
        theta / (N * s) * (exp(s * mean * tau) - 1),
        lambda: trait.initial_closed("mean", "equal"),
    ),
    Identity(
        "4.41/variance",
        "The initial variance for equal effects",
        mean * theta / (N * s) * (exp(s * mean * tau) - 1),
        lambda: trait.initial_closed("variance", "equal"),
    ),
    Order(
        "4.41/error", "The error over τ, for K = 3", R(-2, 3), lambda size: _initial_gap(size, "mean", "equal") / size
    ),
]
