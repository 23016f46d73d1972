"""Appendices B and C: times to fixation and loss, and mutations at their expected times."""

import math
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Ei, exp, log, oo

import reference
from derivations.claims import Claim, Identity, Inequality, Number, Reading, Twin
from derivations.tools import (
    R,
    model,
)
from reference.series import absorption
from reference.series.symbols import (
    N,
    gamma,
    mean,
    s,
)

X, WHOLE = s * mean, exp(2 * N * s)
WHOLE_LOG = gamma + log(2 * N * s)
BELOW = (
    WHOLE * (-Ei(-2 * s) + WHOLE_LOG - log(N - 1))
    - Ei(2 * N * s)
    + Ei(2 * N * s - 2 * s)
    - Ei(2 * s)
    + WHOLE_LOG
    - log(N - 1)
    + WHOLE * (Ei(2 * s - 2 * N * s) - Ei(-2 * N * s))
) / ((WHOLE - 1) * s)
SIMPLE_LOSS = -2 * log(2 * s) + 2 * (1 - gamma) + 1 / (N * s)
LOSS_OVER_EFFECTS = 2 * (-log(2 * X) + 1 + 2 * X)


def _above(logarithms: sp.Expr) -> sp.Expr:
    """(B.9), with `logarithms` for the term in question."""
    bracket = -(WHOLE**2) * Ei(-2 * s) + WHOLE * Ei(2 * N * s - 2 * s) + WHOLE**2 * Ei(-2 * N * s) + Ei(2 * N * s)
    bracket += logarithms - Ei(2 * s) + WHOLE * Ei(2 * s - 2 * N * s)
    return (exp(2 * s) - 1) / ((WHOLE - 1) * (WHOLE - exp(2 * s)) * s) * bracket


def _loss_constant() -> sp.Expr:
    """c in t̄loss = ... − (c − ln(Nsᾱ))/(Nsᾱ)."""
    return sp.expand(
        sp.expand_log(log(N * X) - sp.expand(absorption.mean_loss_time(0)).coeff(N, -1) * N * X / N, force=True)
    )


def _loss_constant_by_quadrature(twin: Twin) -> Any:
    """The same from (B.15) at Nsᾱ = 10^5, where the next term is below 10^−3."""
    size, scaled = 10**15, 1e5

    def excess(y: Any) -> Any:
        return mp.exp(-y / scaled) * (
            float(twin.loss_time(float(y) / size, size, "continuous")) - 2 * (1 - mp.euler - mp.log(2 * y / size))
        )

    return round(
        math.log(scaled) - mp.quad(excess, [0, 2, *(10**k for k in range(1, 8))], method="tanh-sinh", maxdegree=4), 4
    )


def _reversed_sum(twin: Twin, time: float) -> list[Any]:
    """Both lines of (C.2), for Θ = 1."""
    ages = [time - i for i in range(1, round(time) + 1)]
    first = sum(twin.survival_by_generation(round(age), 0.1) * twin.locus_mean(age, 1, 0.1, 100) for age in ages)
    return [first, twin.summed_mean(model(100), time), first]


def _mean_loss_time(twin: Twin, s: float, size: float = 1e4) -> Any:
    return twin.mean_loss_time(model(size, s, "exponential"))


CLAIMS: list[Claim] = [
    Identity(
        "B.1", "The fixation probability", (1 - exp(-2 * s)) / (1 - exp(-2 * N * s)), absorption.fixation_probability
    ),
    Inequality(
        "B.1/bound",
        "The diffusion overestimates the fixation probability",
        "exact ≤ (B.1)",
        lambda twin, size, s: [twin.fixation_probability(s, size, "exact"), twin.fixation_probability(s, size)],
        {"size": (2, 8, 100, 10**4), "s": (1e-3, 0.01, 0.1, 1)},
    ),
    Identity(
        "B.2",
        "The fixation time for strong selection",
        2 / s * (log(2 * N * s) + gamma - 1 / (2 * N * s)),
        lambda: absorption.fixation_time(1),
    ),
    Identity(
        "B.3",
        "The line from the neutral time to (B.2) at s = 3/(2N)",
        2 * N * (1 - 2 * N * s * (11 - 6 * gamma - 6 * log(3)) / 27),
        lambda: absorption.join(absorption.neutral_times()[0], absorption.fixation_time(1), 3 / (2 * N)),
    ),
    Number(
        "B.3/maximum",
        "The 2Ns at which (B.2) is greatest",
        "3",
        lambda _: mp.findroot(lambda y: mp.diff(lambda y: (mp.log(y) + mp.euler - 1 / y) / y, y), 2.5),
    ),
    Identity(
        "B.5a",
        "The loss time for strong selection",
        -2 * (1 + s) * log(2 * s) + 2 * (1 - gamma) + s * (3 - 2 * gamma) + 1 / (N * s),
        lambda: absorption.simple_loss_time(1),
    ),
    Identity("B.5b", "The same without terms of order s", SIMPLE_LOSS, lambda: absorption.simple_loss_time(0)),
    Identity(
        "B.5/below",
        "The time below 1/N for strong selection",
        2 - s + 1 / N,
        lambda: sp.expand(absorption.loss_part(1, False)).subs(s / N, 0),
    ),
    Identity(
        "B.5/above",
        "The time above 1/N for strong selection",
        -2 * gamma - 2 * (1 + s) * log(2 * s) + 2 * (2 - gamma) * s + (1 - s) / (N * s),
        lambda: sp.expand(absorption.loss_part(1, True)).subs(s / N, 0),
    ),
    Inequality(
        "B.5/Ei",
        "The approximation of Ei, taken as within 10%",
        "Ei(x) ≈ e^x/(x − 1) for |x| > 4",
        lambda _, x: [0.9, mp.exp(x) / (x - 1) / mp.ei(x), 1.1],
        {"x": (-50, -10, -4, 4, 5, 10, 50)},
    ),
    Identity(
        "B.6",
        "The line from the neutral time to (B.5) at s = 2/N",
        2 * log(N) - s * N * (log(4) + gamma - R(5, 4)),
        lambda: absorption.join(absorption.neutral_times()[1], absorption.simple_loss_time(1), 2 / N),
        convention=(
            "it meets (B.5b); with (B.5a), (B.7) has a small jump",
            lambda: absorption.join(absorption.neutral_times()[1], absorption.simple_loss_time(0), 2 / N),
        ),
    ),
    Identity(
        "B.8",
        "The time that a doomed mutant spends below 1/N",
        BELOW,
        lambda: absorption.loss_sojourn(False),
        second=lambda s, N: reference.loss_sojourn_times(s, N)[0],
    ),
    Identity(
        "B.9",
        "The time to loss above 1/N; the logarithms' term should be −2e^(2Ns)·(γ + ln 2Ns + ln(N − 1))",
        _above(2 * WHOLE * (WHOLE_LOG - log(N - 1))),
        lambda: absorption.loss_sojourn(True),
        corrected=_above(-2 * WHOLE * (WHOLE_LOG + log(N - 1))),
        second=lambda s, N: reference.loss_sojourn_times(s, N)[1],
    ),
    Identity(
        "B.11", "The mean fixation probability", 2 * X / (1 + 2 * X), lambda: absorption.weighted_fixation_time()[0]
    ),
    Identity(
        "B.12",
        "The mean of Pfix·tfix",
        log(1 + 2 * X) / X * (2 * log(2 * N * X) - log(1 + 2 * X)),
        lambda: absorption.weighted_fixation_time()[1],
        second=lambda s, N, mean: mp.quad(
            lambda e: (
                mp.exp(-e / mean) / mean * -mp.expm1(-2 * s * e) * 2 / (s * e) * (mp.log(2 * N * s * e) + mp.euler)
            ),
            [0, 1, 10, 100, 400],
        ),
    ),
    Identity(
        "B.13",
        "The mean fixation time",
        (1 + 2 * X) * log(1 + 2 * X) / (2 * X**2) * (2 * log(2 * N * X) - log(1 + 2 * X)),
        absorption.mean_fixation_time,
    ),
    Identity(
        "B.14", "Its series", 2 * log(2 * N * X) * (1 / X + 1 - 2 * X / 3) - 2, lambda: absorption.mean_fixation_time(1)
    ),
    Inequality(
        "B.15/longer",
        "Spread effects are lost later, unless s is very small",
        "tloss ≤ t̄loss",
        lambda twin, s: [twin.loss_time(math.expm1(s), 1e4), _mean_loss_time(twin, s)],
        {"s": (0.001, 0.01, 0.1, 0.3)},
    ),
    Identity(
        "B.16",
        "The mean loss time as N grows, from (B.5b)",
        LOSS_OVER_EFFECTS,
        lambda: sp.limit(absorption.mean_loss_time(1), N, oo),
    ),
    Identity(
        "B.16/constant",
        "The constant in the term of order 1/(Nsᾱ); the derived one is 2.84, twice the printed",
        sp.Float("1.42", 3),
        _loss_constant,
        corrected=R(11, 2) - gamma - 3 * log(2),
        second=lambda: _loss_constant_by_quadrature(reference),
        second_digits=3,
    ),
    Number(
        "B.16/loss-0.1",
        "t̄loss by (B.15) at N = 10^4 and s = 0.1",
        "5.5",
        lambda twin: _mean_loss_time(twin, 0.1),
    ),
    Number(
        "B.16/loss-0.01", "t̄loss by (B.15) at N = 10^4 and s = 0.01", "8.8", lambda twin: _mean_loss_time(twin, 0.01)
    ),
    Number(
        "B.16/loss-0.001",
        "t̄loss by (B.15) at N = 10^4 and s = 0.001",
        "14.5",
        lambda twin: _mean_loss_time(twin, 0.001),
        convention=(
            "by (B.16) as printed",
            lambda twin: twin.mean_loss_time(model(1e4, 0.001, "exponential"), "series"),
        ),
    ),
    Inequality(
        "B.16/larger",
        "Larger populations have almost the same loss times, taken as within 1%",
        "t̄loss(N) ≈ t̄loss(10^4)",
        lambda twin, s: [0.99, _mean_loss_time(twin, s, 1e8) / _mean_loss_time(twin, s), 1.01],
        {"s": (0.1, 0.01, 0.001)},
    ),
    Inequality(
        "C.2",
        "Reversing the order of summation",
        "the two lines are equal",
        _reversed_sum,
        {"time": (5, 5.3, 40.4)},
        convention=Reading("if Θτ is whole", grid={"time": (5, 40)}),
    ),
]
