"""The paper's claims of accuracy, each against the yardstick that the paper names.

Where the paper gives no range, it is the one on which Section 3.3 says that it focuses.
"""

from derivations.claims import ACCURATE, HIGHLY, Accuracy, Claim, Reading
from derivations.claims.accuracy import SIZES

FEWER_SIZES = (100, 10**4)  # With exponential effects each point integrates the chain over them, which is slow.
FOCUS = "N*s*ᾱ ≥ 10 and s*ᾱ ≤ 0.1"
MID_SWEEP = "where τ = [ln(2*N*s)/s]"
LATE = "where τ = [10*ln(2*N*s)/s]"


def _from(least: int) -> tuple[Reading]:
    return (Reading(f"if Nsᾱ is at least {least}", {"≥ 10": f"≥ {least}"}),)


def _up_to(most: str, reason: str = "") -> tuple[Reading]:
    return (Reading(f"if sᾱ is at most {most}{reason}", {"≤ 0.1": f"≤ {most}"}),)


CLAIMS: list[Claim] = [
    Accuracy(
        "3.15/accuracy",
        "The median of g_a, halfway through a sweep",
        f"x_median(a(τ)) ≈ x_median__WF(τ) if {FOCUS} {MID_SWEEP}",
        "accurate",
        sizes=(100, 1000),
    ),
    Accuracy(
        "4.9/accuracy",
        "The simple mean fixation time, for exponential effects",
        "t̄fix__4_9 ≈ t̄fix if 2/N ≤ s*ᾱ ≤ 0.2",
        "accurate",
        effects="exponential",
    ),
    Accuracy(
        "4.4/accuracy",
        "One locus's variance near its peak",
        f"V_Gi(τ) ≈ V_Gi__WF(τ) if {FOCUS} {MID_SWEEP}",
        "excellent agreement",
        HIGHLY,
        readings=_from(50),
    ),
    *(
        Accuracy(
            f"{number}/accuracy",
            f"The {name} for equal effects, halfway through a sweep",
            f"{formula}(τ) ≈ {exact}__WF(τ) if {FOCUS} {MID_SWEEP}",
            "accurate",
            readings=_from(20),
        )
        for number, name, formula, exact in (
            ("4.14", "branching mean", "Ḡ", "Ḡ"),
            ("4.15", "branching variance", "V_G", "V_G"),
            ("4.33", "explicit mean", "Ḡ__4_33", "Ḡ"),
            ("4.34", "explicit variance", "V_G__4_34", "V_G"),
        )
    ),
    Accuracy(
        "4.16/accuracy",
        "The summed mean for equal effects and Θ = 1, halfway through a sweep",
        f"Ḡ__4_16(τ) ≈ Ḡ(τ) if {FOCUS} {MID_SWEEP}",
        "highly accurate",
        HIGHLY,
        sizes=FEWER_SIZES,
    ),
    Accuracy(
        "4.17/accuracy",
        "The summed variance for equal effects and Θ = 1, halfway through a sweep",
        f"V_G__4_17(τ) ≈ V_G(τ) if {FOCUS} {MID_SWEEP}",
        "highly accurate",
        HIGHLY,
        sizes=FEWER_SIZES,
    ),
    *(
        Accuracy(
            f"{number}/accuracy",
            f"The {name} for {kind} effects",
            printed,
            words,
            HIGHLY if words == "highly accurate" else ACCURATE,
            effects=kind,
            sizes=FEWER_SIZES if kind == "exponential" else SIZES,
        )
        for numbers, name, printed, words in (
            (
                ("4.24", "4.22"),
                "stationary variance",
                "V_G__4_22 ≈ V_G_star__WF if 5 ≤ N*s*ᾱ ≤ 0.5*N",
                "highly accurate",
            ),
            (("4.26", "4.27"), "series of the response", "ΔḠ__4_25 ≈ ΔḠ_star__WF if 2/N ≤ s*ᾱ ≤ 0.1", "accurate"),
            (("4.29", "4.30"), "series of the variance", "V_G__4_28 ≈ V_G_star__WF if 5 ≤ N*s*ᾱ ≤ 0.1*N", "accurate"),
        )
        for number, kind in zip(numbers, ("equal", "exponential"), strict=True)
    ),
    Accuracy(
        "4.39/accuracy",
        "The series of the initial mean for exponential effects, at the end of its range",
        f"Ḡ__4_39(τ) ≈ Ḡ__WF(τ) if {FOCUS} where τ = [1/(2*s*ᾱ)]",
        "accurate",
        effects="exponential",
        sizes=FEWER_SIZES,
        readings=_up_to("0.01", ", so that the half generation that it leaves out is small"),
    ),
    Accuracy(
        "4.40/accuracy",
        "The series of the initial variance for exponential effects, at the end of its range",
        f"V_G__4_40(τ) ≈ V_G__WF(τ) if {FOCUS} where τ = [1/(2*s*ᾱ)]",
        "accurate",
        effects="exponential",
        sizes=FEWER_SIZES,
        readings=_up_to("0.002"),
    ),
    Accuracy(
        "4.41/accuracy",
        "The initial mean for equal effects, at the end of its range",
        f"Ḡ__4_41(τ) ≈ Ḡ__WF(τ) if {FOCUS} where τ = [1/(s*ᾱ)]",
        "accurate",
    ),
    Accuracy(
        "5.1/accuracy",
        "The stationary number of sites by (5.1), for equal effects",
        "S̄_star ≈ S_star__WF if N*s*ᾱ > 2 and s*ᾱ ≤ 0.1",
        "quite accurate",
    ),
    Accuracy(
        "5.1/accuracy-early",
        "The number of sites by (5.1) as time goes on, for equal effects",
        f"S̄(τ) ≈ S__WF(τ) if {FOCUS} where τ = [0.5/s]",
        "quite accurate",
        readings=(Reading("from sτ = 2 on; before that the paper itself prefers (5.5)", {"0.5/s": "2/s"}),),
    ),
    *(
        Accuracy(
            f"5.2/accuracy-{kind}",
            f"The series of the stationary number of sites, for {kind} effects",
            "S̄_star__5_2 ≈ S_star__WF if N*s*ᾱ > 2 and s*ᾱ < 0.1",
            "accurate",
            effects=kind,
            sizes=sizes,
        )
        for kind, sizes in (("equal", SIZES), ("exponential", FEWER_SIZES))
    ),
    Accuracy(
        "5.5/accuracy",
        "The branching number of sites for equal effects, at the end of its range",
        "S̃(τ) ≈ S__WF(τ) if N*s*ᾱ > 2 where τ = [2/s]",
        "highly accurate",
        HIGHLY,
    ),
    Accuracy(
        "5.6/accuracy",
        "The early number of sites for exponential effects, at the end of its range",
        f"S̃__5_6(τ) ≈ S__WF(τ) if {FOCUS} where τ = [2/s]",
        "highly accurate",
        HIGHLY,
        effects="exponential",
        sizes=FEWER_SIZES,
    ),
    Accuracy(
        "B.1/accuracy",
        "The diffusion's fixation probability",
        "Pfix(s) ≈ Pfix__WF(s) if N ≥ 8 and s ≤ 0.1",
        "highly accurate",
        HIGHLY,
        sizes=(10, *SIZES),
    ),
    Accuracy(
        "B.2/accuracy",
        "The fixation time for strong selection",
        "tfix__B_2(s) ≈ tfix__diffusion(s) if 2*N*s ≥ 3 and s ≤ 0.1",
        "very accurate",
        HIGHLY,
        beside="tfix__WF(s)",
    ),
    Accuracy(
        "B.4/accuracy",
        "The joined fixation time",
        "tfix(s) ≈ tfix__diffusion(s) if s ≤ 0.1",
        "highly accurate",
        HIGHLY,
        beside="tfix__WF(s)",
    ),
    Accuracy(
        "B.7/accuracy",
        "The joined time to loss, with (B.5a)",
        "tloss(s) ≈ tloss__diffusion(s) if s ≤ 0.1",
        "highly accurate",
        HIGHLY,
        beside="tloss__WF(s)",
    ),
    Accuracy(
        "B.5b/accuracy",
        "The simpler time to loss",
        "tloss__B_5b(s) ≈ tloss__diffusion(s) if N*s ≥ 2 and s ≤ 0.1",
        "very accurate",
        HIGHLY,
        readings=_up_to("0.02"),
    ),
    Accuracy(
        "B.13/accuracy",
        "The closed mean fixation time, for exponential effects",
        "t̄fix__B_13 ≈ t̄fix if N*s*ᾱ > 2 and s*ᾱ ≤ 0.1",
        "quite accurate",
        effects="exponential",
    ),
    Accuracy(
        "B.16/accuracy",
        "The simple mean time to loss, for exponential effects",
        "t̄loss__B_16 ≈ t̄loss if N*s*ᾱ > 1 and s*ᾱ < 0.2",
        "accurate",
        effects="exponential",
    ),
    Accuracy(
        "D.47c/accuracy",
        "The late mean for equal effects",
        f"Ḡ__D_47c(τ) ≈ Ḡ__WF(τ) if N*s*ᾱ > 2 {LATE}",
        "accurate",
    ),
]
