"""Section 5 and Appendix E: segregating sites, and sweeps against shifts."""

from dataclasses import replace
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import log

import reference
from derivations.claims import Claim, Correction, Identity, Number, Reading, Relation
from derivations.notation.numeric import EFFECTS
from derivations.paper import lemmas, slips
from derivations.proving.facts import Lemma, Proof
from derivations.quantities.locus import peak
from reference.model import Model
from reference.series import segregating
from reference.series.symbols import N

STATIONARY_EQUAL = "2*Θ*((1 - s*ᾱ)*(ln(N) + ln(2*N*s*ᾱ)) + 1 + γ - (γ + 1/2)*s*ᾱ)"
STATIONARY_EXPONENTIAL = "2*Θ*((1 - s*ᾱ)*(ln(N) + ln(2*N*s*ᾱ)) + 1 - 3/2*s*ᾱ)"
# The first line of (5.2), with sα for s̃ as in the text below it.
STATIONARY_INTEGRAL = "Θ*average(Pfix(s*α)*tfix(s*α) + (1 - Pfix(s*α))*tloss(s*α))"
WITH_SIMPLER_LOSS = Reading("with (B.5b) for the time to loss, which gives all three rows", {"tloss": "tloss__B_5b"})
ROWS = {"1": ("0.001", "equal"), "2": ("0.1", "equal"), "3": ("0.1", "exponential")}  # of Figure 5.2
BOTH_EFFECTS = ("equal", "exponential")

SOME_ARE_LOST = Lemma(
    "S__WF(τ) ≤ Θ*(τ + 1 - (1 - σ/(σ + N - 1))^N) if τ ≥ 1",
    "Each of τ + 1 generations brings Θ mutations, and those of the last but one are lost with the chance of a "
    "binomial 0.",
)


def _peak_constant(kind: str) -> sp.Expr:
    (lambert,) = segregating.peak_selection(kind).atoms(sp.LambertW)
    return sp.expand_log(log(lambert.args[0] / (2 * N**2)), force=True)


def _peak_constant_by_search(kind: str) -> Any:
    """b, from the maximum of (5.2) as `reference` evaluates it at N = 10^4."""
    model = Model(population_size=10**4, selection=1, theta=1, effects=EFFECTS[kind]())
    best = peak(lambda s: reference.stationary_segregating(replace(model, selection=s), "series"), 0.01, 0.4)
    return mp.log(mp.exp(1 / best) / best / 2e8)


def _captions() -> list[Claim]:
    claims: list[Claim] = [
        Number(
            f"Figure 5.1/neutral-{size}",
            "The neutral number of sites",
            f"S_neutral ≈ {printed} where N = {size}, Θ = 1, s = 0, α = 1",
        )
        for size, printed in ((10**4, "19.6"), (1000, "15.0"), (100, "10.4"))
    ]
    for (row, (s, kind)), scaled, plain in zip(
        ROWS.items(), ("13.7", "16.5", "16.0"), ("1.37", "1.65", "1.60"), strict=True
    ):
        effect = "α" if kind == "equal" else "ᾱ"
        case = f"where N = 10^4, s = {s}, {effect} = 1"
        readings: tuple[Reading, ...]
        # Row 3 is the series of (5.2) as it stands. The other two are not.
        if row == "3":
            value = "S̄_star__5_2"
            readings = ()
        else:
            value = STATIONARY_INTEGRAL
            readings = (WITH_SIMPLER_LOSS,)
        claims += [
            Number(
                id,
                f"{what} in row {row}, by (5.2)",
                f"{value} ≈ {digits} {case}, Θ = {theta}",
                effects=kind,
                readings=readings,
            )
            for id, what, digits, theta in (
                (f"Figure 5.2/stationary-{row}", "S̄*/(2Θ)", scaled, "1/2"),
                (f"Section 5.2/stationary-{row}", "S̄* in the first column", plain, "0.05"),
            )
        ]
    claims.append(Number("Figure S.3/tfix-0.1", "The fixation time", "tfix(s̃) ≈ 156 where N = 10^4, s = 0.1, α = 1"))
    return claims + [
        Number(
            f"Figure S.3/tfix-{s}",
            "The fixation time, by the caption's own formula",
            f"tfix__4_6(s) ≈ {printed} where N = 10^4, s = {s}",
        )
        for s, printed in (("0.01", "1060"), ("0.001", "5991"), ("0.0001", "13863"))
    ]


CLAIMS: list[Claim] = [
    Identity(
        "5.2/equal",
        "The stationary number of sites for equal effects",
        f"S̄_star ≈ {STATIONARY_EQUAL}",
        lambda: segregating.stationary(1, "equal"),
    ),
    Identity(
        "5.2/exponential",
        "The stationary number of sites for exponential effects",
        f"S̄_star ≈ {STATIONARY_EXPONENTIAL}",
        lambda: segregating.stationary(1, "exponential"),
    ),
    Relation(
        "5.2/order",
        "By (5.2), equal effects keep more sites segregating than exponential ones",
        f"{STATIONARY_EQUAL} > {STATIONARY_EXPONENTIAL}",
        {"N": (1000, 10**4), "s": (0.002, 0.01, 0.1), "ᾱ": (1.7,), "Θ": (0.4,)},
        lemmas.DIRECT,
    ),
    Identity(
        "5.3/equal",
        "The early number of sites for equal effects",
        "S̄(τ) ≈ Θ*τ*(1 - exp(-2*s*ᾱ)) + 2*Θ*(-(1 - s*ᾱ)*(ln(2*s*ᾱ) + γ) + 1 + 1/2*s*ᾱ)",
        lambda: segregating.early(1, "equal"),
    ),
    Identity(
        "5.3/exponential",
        "The early number of sites for exponential effects",
        "S̄(τ) ≈ Θ*τ*(2*s*ᾱ/(1 + 2*s*ᾱ)) + 2*Θ*(-(1 - s*ᾱ)*ln(2*s*ᾱ) + 1 + 3/2*s*ᾱ)",
        lambda: segregating.early(1, "exponential"),
    ),
    Relation(
        "5.3/earliest",
        "Θ(τ + 1) overestimates the number of sites after generation 0",
        "S__WF(τ) < Θ*(τ + 1) if τ ≥ 1 and N ≥ 2",
        {"τ": (1, 5), "N": (10**4,), "s": (0.001, 0.1), "α": (1,), "Θ": (0.4,)},
        Proof((SOME_ARE_LOST,)),
    ),
    Relation(
        "5.4/equal",
        "For equal effects, (5.4) is where (5.2) is greatest",
        "1/(α*ProductLog(2*exp(b)*N^2)) = s_max where b = 3/2 + 2*γ",
        {"N": (1000, 10**4, 10**8), "α": (1,)},
        within="0.05",
        readings=(
            Reading("as close to the maximum, which is what the text says; it is within 5%", {" = s_max": " ≈ s_max"}),
        ),
        remark="The exact maximum has b = 3/2 + γ, and polyadapt's own formula uses that.",
    ),
    Identity(
        "5.4/exponential",
        "The constant b for which (5.4) is the maximum of (5.2), for exponential effects",
        "b = 5/2",
        lambda: _peak_constant("exponential"),
        second=lambda: _peak_constant_by_search("exponential"),
        second_digits=7,
    ),
    Number(
        "5.4/b",
        "The value of b for equal effects, from the s at which (5.2) is greatest",
        "1/s_max - ln(2*N^2*s_max) ≈ 2.65 where N = 10^4, α = 1",
        readings=(
            Reading(
                "as the value of the printed b; the exact maximum has 2.08", {"1/s_max - ln(2*N^2*s_max)": "3/2 + 2*γ"}
            ),
        ),
    ),
    Relation(
        "5.4/height",
        "The greatest value of (5.2) is very close to this",
        "2*Θ*(2*ln(N) - ln(ln(N))) ≈ S̄_star__5_2 if N ≥ 100 where s = s_max",
        {"effects": BOTH_EFFECTS, "N": (100, 1000, 10**4, 10**6, 10**8), "ᾱ": (1,), "Θ": (1,)},
        within="0.05",
        readings=(Reading("in populations of 10^4 or more", {"N ≥ 100": "N ≥ 10^4"}),),
    ),
    Relation(
        "5.5",
        "The branching number of sites (E.4), for equal effects",
        "S̃(τ) = Θ*sum(1 - Pext(j), j, 0, [min(tfix(s̃), τ)])",
        {"τ": (3, 99), "N": (100,), "s": (0.25,), "α": (2,), "Θ": (0.4,)},
        twin=reference,
        rounding=1e-12,
    ),
    Number(
        "5.6/constant",
        "The scaled mean fixation time at Nsᾱ = 2",
        "s*ᾱ*t̄fix__4_9 ≈ 2.77 where N = 1000, s = 0.002, ᾱ = 1",
        effects="exponential",
    ),
    Relation(
        "5.6",
        "Long before fixation, (E.4) does not depend on N",
        "S̃(τ) = Θ*sum(1 - average(Pext(j)), j, 0, τ)",
        {"effects": ("exponential",), "τ": (8,), "N": (10**4,), "s": (0.01,), "ᾱ": (1.7,), "Θ": (0.4,)},
        rounding=1e-12,
    ),
    *_captions(),
    Relation(
        "Section 5.2/observed",
        "The simulated sites at the stopping time in rows 1 to 3, to their last digit and four standard errors",
        " and ".join(
            f"abs(S̄_T({row}, Θ) - {printed}) ≤ 0.05 + 4*SE({row}, Θ)" for row, printed in ((1, 2.2), (2, 2.1), (3, 1.9))
        )
        + " where Θ = 0.05",
    ),
    Relation(
        "Section 5.2/patterns",
        "The simulated sites at the stopping time in each row k, for sweeps and for shifts",
        "S̄_T(k, 0.05) < 2.5 and S̄_T(k, 5) > 35",
        {"k": (1, 2, 3)},
    ),
    Relation(
        "Figure 5.2/reached",
        "In the first column, the number of sites has reached its stationary value in rows 1 and 2",
        "S̄(T̄) = S̄_star where N = 10^4, Θ = 0.05, α = 1",
        {"s": (0.001, 0.1)},
    ),
    Number(
        "Figure 5.2/share",
        "The share of the stationary number that row 3 has reached, at the simulated mean stopping time",
        "S̄(T̄)/S̄_star ≈ 0.6 where N = 10^4, s = 0.1, Θ = 0.05, ᾱ = 1",
        effects="exponential",
        fast_only=True,
        readings=(Reading("at the time that solves Ḡ(t) = 1, as later in Section 5.2", {"T̄": "T__4_33"}),),
        remark="The caption names no time. For so small a Θ the simulated one is later, and the share is larger.",
    ),
    Number(
        "Figure 5.2/tfix-1",
        "The diffusion's fixation time in row 1",
        "tfix__diffusion(s) ≈ 7039 where N = 10^4, s = 0.001",
    ),
    Number("Figure 5.2/tfix-2", "The fixation time in row 2", "tfix(s̃) ≈ 156 where N = 10^4, s = 0.1, α = 1"),
    Number(
        "Figure 5.2/tfix-3",
        "The mean fixation time in row 3",
        "t̄fix ≈ 153 where N = 10^4, s = 0.1, ᾱ = 1",
        effects="exponential",
    ),
    *(
        Relation(
            id,
            "The wait between mutations that are fixed in the Wright-Fisher chain",
            f"{printed} ≈ {scale}/(Θ*Pfix__WF(s̃)) where N = 10^4, Θ = {theta}, α = 1",
            {"s": selections},
            within="0.1",
        )
        for id, printed, scale, theta, selections in (
            ("Section 5.2/wait-weak", "10000", "1", "0.05", (0.001,)),
            ("Section 5.2/wait-strong", "100", "1", "0.05", (0.1,)),
            ("Figure S.2/wait", "100", "s", "0.005", (0.001, 0.1)),
        )
    ),
    Number("Section 5.2/tfix-weak", "The rough fixation time", "tfix(s) ≈ 7e3 where N = 10^4, s = 0.001"),
    Number(
        "Section 5.2/tfix-strong",
        "The fixation time, by the equation that is cited for it",
        "t̄fix__4_9 ≈ 156 where N = 10^4, s = 0.1, α = 1",
        effects="exponential",
        readings=(Reading("by (4.9) at s̃", {"t̄fix__4_9": "tfix__4_6(s̃)"}),),
        correction=Correction(slips.WRONG_SOURCE, {"t̄fix__4_9": "tfix__B_2(s̃)"}, "for (4.9) read (B.2)"),
    ),
    Relation(
        "E.4",
        "The integral over ages becomes a sum",
        "sum(1 - Pext(j), j, 0, τ) ≈ integral(1 - Pext([τ - t]), t, 0, τ)",
        {"τ": (1, 10, 100), "s": (0.1,), "α": (1,)},
        within="0.05",
        readings=(Reading("with half a generation more at either end of the sum", {" ≈ ": " = 1 - Pext(τ)/2 + "}),),
    ),
]
