"""Appendices B and C: times to fixation and loss, and mutations at their expected times."""

from typing import Any

import sympy as sp
from mpmath import mp
from sympy import oo

import reference
from derivations.claims import Claim, Correction, Identity, Number, Reading, Relation
from derivations.paper import lemmas, slips
from derivations.proving.facts import Lemma, Proof
from reference.series import absorption
from reference.series.symbols import N, s

FIXING = "(1 - exp(-2*s))/(1 - exp(-2*N*s))"
LOSS_A = "-2*(1 + s)*ln(2*s) + 2*(1 - γ) + s*(3 - 2*γ) + 1/(N*s)"
LOSS_B = "-2*ln(2*s) + 2*(1 - γ) + 1/(N*s)"
MEAN_LOSS = "2*(-ln(2*s*ᾱ) + 1 + 2*s*ᾱ)"
MAIN_CASE = {"effects": ("exponential",), "N": (10**4,), "ᾱ": (1,)}
WITH_SIMPLER_LOSS = "average(tloss__B_5b(s̃)*(1 - Pfix(s̃)))/average(1 - Pfix(s̃))"
BY_THE_SERIES = Reading("by (B.16)", {"t̄loss": "t̄loss__B_16"})
AT_MEAN_TIMES = "(1 - Pext([τ - i/Θ]))*α*γ1(a(τ - i/Θ))"
SUMMED = "sum((1 - Pext([j/Θ]))*α*γ1(a(j/Θ)), j, 0, [Θ*τ] - 1)"
SMALL_CASE = {"N": (100,), "s": (0.1,), "α": (1.7,), "Θ": (2,)}

SUBMARTINGALE = Lemma(
    f"Pfix__WF(s) ≤ {FIXING}",
    "The last step, with y = sx and z"
    " = s(1 − x) at the frequency x, says that the mean of e^(−2s·copies) cannot fall in a "
    "generation of the chain. Comparing its first value with its value after fixation or loss gives the bound.",
    (("1 - (1 - exp(-2*s))*(1 + s)*x/(1 + s*x) ≥ exp(-2*s*x) where s = y + z, x = y/(y + z)", lemmas.DIRECT),),
)


def _weighted_fixation_time_by_quadrature(s: Any, N: Any, mean: Any) -> Any:
    """The mean of Pfix·tfix over exponential effects."""

    def integrand(effect: Any) -> Any:
        density = mp.exp(-effect / mean) / mean
        fixation_probability = -mp.expm1(-2 * s * effect)
        return density * fixation_probability * 2 / (s * effect) * (mp.log(2 * N * s * effect) + mp.euler)

    return mp.quad(integrand, [0, 1, 10, 100, 400])


CLAIMS: list[Claim] = [
    Identity("B.1", "The fixation probability", f"Pfix = {FIXING}", absorption.fixation_probability),
    Relation(
        "B.1/bound",
        "The diffusion overestimates the fixation probability of the Wright-Fisher chain",
        f"Pfix__WF(s) ≤ {FIXING}",
        {"N": (2, 8, 100, 10**4), "s": (1e-3, 0.01, 0.1, 1)},
        Proof((SUBMARTINGALE,)),
    ),
    Identity(
        "B.2",
        "The fixation time for strong selection",
        "tfix ≈ 2/s*(ln(2*N*s) + γ - 1/(2*N*s))",
        lambda: absorption.fixation_time(1),
    ),
    Identity(
        "B.3",
        "The line from the neutral fixation time to (B.2) at s = 3/(2N)",
        "tfix ≈ 2*N*(1 - 2*N*s*((11 - 6*γ - 6*ln(3))/27))",
        lambda: absorption.join(absorption.neutral_times()[0], absorption.fixation_time(1), 3 / (2 * N)),
    ),
    Number("B.3/maximum", "The value of 2Ns at which (B.2) is greatest", "y_max ≈ 3"),
    Identity(
        "B.5a", "The time to loss for strong selection", f"tloss ≈ {LOSS_A}", lambda: absorption.simple_loss_time(1)
    ),
    Identity(
        "B.5b", "The time to loss without terms of order s", f"tloss ≈ {LOSS_B}", lambda: absorption.simple_loss_time(0)
    ),
    Identity(
        "B.5/below",
        "The time that a doomed mutant spends below 1/N, for strong selection",
        "t_below ≈ 2 - s + 1/N",
        lambda: sp.expand(absorption.loss_part(1, above=False)).subs(s / N, 0),
    ),
    Identity(
        "B.5/above",
        "The time that a doomed mutant spends above 1/N, for strong selection",
        "t_above ≈ -2*γ - 2*(1 + s)*ln(2*s) + 2*(2 - γ)*s + (1 - s)/(N*s)",
        lambda: sp.expand(absorption.loss_part(1, above=True)).subs(s / N, 0),
    ),
    Relation(
        "B.5/Ei",
        "The approximation of Ei for large arguments of either sign",
        "exp(x)/(x - 1) ≈ Ei(x) and exp(-x)/(-x - 1) ≈ Ei(-x) if x > 4",
        {"x": (4.001, 5, 10, 50)},
        Proof(cuts=("x", "5")),
        within="0.1",
    ),
    Identity(
        "B.6",
        "The line from the neutral time to loss meets (B.5) at s = 2/N",
        f"2*ln(N) - s*N*(ln(4) + γ - 5/4) = {LOSS_A} where s = 2/N",
        readings=(Reading("with (B.5b); with (B.5a), (B.7) has a small jump", {LOSS_A: LOSS_B}),),
    ),
    Identity(
        "B.8",
        "The time that a doomed mutant spends below 1/N",
        "t_below = 1/((exp(2*N*s) - 1)*s)*(exp(2*N*s)*(-Ei(-2*s) + γ + ln(2*N*s) - ln(N - 1)) - Ei(2*N*s)"
        " + Ei(2*(N - 1)*s) - Ei(2*s) + γ + ln(2*N*s) - ln(N - 1) + exp(2*N*s)*(Ei(-2*(N - 1)*s) - Ei(-2*N*s)))",
        lambda: absorption.loss_sojourn(above=False),
        second=lambda s, N: reference.loss_sojourn_times(s, N)[0],
    ),
    Identity(
        "B.9",
        "The time that a doomed mutant spends above 1/N",
        "t_above = (exp(2*s) - 1)/((exp(2*N*s) - 1)*(exp(2*N*s) - exp(2*s))*s)*(-exp(4*N*s)*Ei(-2*s)"
        " + exp(2*N*s)*Ei(2*(N - 1)*s) + exp(4*N*s)*Ei(-2*N*s) + Ei(2*N*s)"
        " + 2*exp(2*N*s)*(γ + ln(2*N*s) - ln(N - 1)) - Ei(2*s) + exp(2*N*s)*Ei(-2*(N - 1)*s))",
        lambda: absorption.loss_sojourn(above=True),
        second=lambda s, N: reference.loss_sojourn_times(s, N)[1],
        correction=Correction(
            slips.LOSS_TIME_SIGNS,
            {"+ 2*exp(2*N*s)*(γ + ln(2*N*s) - ln(N - 1))": "- 2*exp(2*N*s)*(γ + ln(2*N*s) + ln(N - 1))"},
        ),
    ),
    Identity(
        "B.11",
        "The fixation probability, averaged over exponential effects",
        "P̄fix ≈ 2*s*ᾱ/(1 + 2*s*ᾱ)",
        lambda: absorption.weighted_fixation_time()[0],
    ),
    Identity(
        "B.12",
        "The product of the time and the probability of fixation, averaged over exponential effects",
        "E(tfix*Pfix) ≈ ln(1 + 2*s*ᾱ)/(s*ᾱ)*(2*ln(2*N*s*ᾱ) - ln(1 + 2*s*ᾱ))",
        lambda: absorption.weighted_fixation_time()[1],
        second=_weighted_fixation_time_by_quadrature,
    ),
    Identity(
        "B.13",
        "The mean fixation time for exponential effects",
        "t̄fix ≈ (1 + 2*s*ᾱ)*ln(1 + 2*s*ᾱ)/(2*(s*ᾱ)^2)*(2*ln(2*N*s*ᾱ) - ln(1 + 2*s*ᾱ))",
        absorption.mean_fixation_time,
    ),
    Identity(
        "B.14",
        "The series of the mean fixation time",
        "t̄fix ≈ 2*ln(2*N*s*ᾱ)*(1/(s*ᾱ) + 1 - 2/3*s*ᾱ) - 2",
        lambda: absorption.mean_fixation_time(1),
    ),
    Relation(
        "B.15/longer",
        "Exponential effects are lost later than equal ones, unless s is very small",
        "t̄loss > tloss(exp(s) - 1)",
        {**MAIN_CASE, "s": (0.001, 0.01, 0.1, 0.3)},
    ),
    Identity(
        "B.16",
        "The mean time to loss as N grows, from (B.5b)",
        f"t̄loss ≈ {MEAN_LOSS}",
        lambda: sp.limit(absorption.mean_loss_time(1), N, oo),
    ),
    Relation(
        "B.16/constant",
        "(B.16) approximates (B.15) where its last term matters",
        f"{MEAN_LOSS} - (1.42 - ln(N*s*ᾱ))/(N*s*ᾱ) ≈ t̄loss if N*s*ᾱ ≥ 1",
        {**MAIN_CASE, "s": ("1/N", "2/N", "5/N", "10/N", "100/N")},
        within="0.05",
        remark="(B.16) is an approximation, and no expansion. As Nsᾱ grows, the constant in the place of 1.42 tends "
        "to 11/2 − γ − ln 8 ≈ 2.84 (see the series mean-loss-time), which at Nsᾱ = 1 does far worse.",
    ),
    Number(
        "B.16/loss-0.1",
        "The mean time to loss (B.15)",
        "t̄loss ≈ 5.5 where N = 10^4, s = 0.1, ᾱ = 1",
        effects="exponential",
        readings=(
            BY_THE_SERIES,
            Reading("with (B.5b), which gives 5.550, rounded down", {"t̄loss": f"floor(10*{WITH_SIMPLER_LOSS})/10"}),
        ),
    ),
    Number(
        "B.16/loss-0.01",
        "The mean time to loss (B.15)",
        "t̄loss ≈ 8.8 where N = 10^4, s = 0.01, ᾱ = 1",
        effects="exponential",
        readings=(BY_THE_SERIES, Reading("with (B.5b)", {"t̄loss": WITH_SIMPLER_LOSS})),
        correction=Correction(slips.MEAN_LOSS_TIME, {"8.8": "10.0"}),
    ),
    Number(
        "B.16/loss-0.001",
        "The mean time to loss (B.15)",
        "t̄loss ≈ 14.5 where N = 10^4, s = 0.001, ᾱ = 1",
        effects="exponential",
        readings=(BY_THE_SERIES,),
    ),
    Relation(
        "B.16/larger",
        "Larger populations have almost the same mean times to loss as one of 10^4",
        "t̄loss ≈ t̄_N(10^4) if N > 10^4",
        {**MAIN_CASE, "N": (10**5, 10**8), "s": (0.1, 0.01, 0.001)},
        within="0.01",
    ),
    Relation(
        "C.2",
        "Reversing the order of summation, with i for the first index",
        f"sum({AT_MEAN_TIMES}, i, 1, [Θ*τ]) = {SUMMED} if τ > 0",
        {**SMALL_CASE, "τ": (5, 5.2, 40, 40.1)},
        readings=(Reading("if Θτ is a whole number", {"τ > 0": "Θ*τ = [Θ*τ]"}),),
    ),
    Relation(
        "C.2/index",
        "The first line of (C.2) is the second in reverse, here with Θτ whole",
        f"sum({AT_MEAN_TIMES}, j, 1, [Θ*τ]) = {SUMMED}",
        {**SMALL_CASE, "τ": (5,), "i": (1, 5, 10)},
        remark="As printed, nothing gives i a value, so the counter-example has to choose one.",
        correction=Correction(slips.SUMMATION_INDEX, {"j, 1,": "i, 1,"}, "in the first sum, for j = 1 read i = 1"),
    ),
]
