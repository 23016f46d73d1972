"""What we can add to the paper. These are no claims of its authors."""

from derivations.claims import Addition, Claim
from derivations.paper import lemmas, remainders
from derivations.proving.facts import Lemma, Proof

_ONE_EFFECT = {"N": (10, 1000, 10**6), "s": (0.001, 0.02, 0.5), "α": (1.7,), "ρ": (2,)}
_OVER_EFFECTS = {"effects": ("equal", "exponential"), "ᾱ": (1.7,), "Θ": (0.4,), "ρ": (2,), "N": (10, 1000)}
_THROUGH_TIME = {**_OVER_EFFECTS, "s": (0.01, 0.2), "τ": ("1/s", "10/s", "1000/s")}
_SPLIT = Lemma(
    "V_G(∞) = Θ*α^2*J(0, ∞) + Θ*α/s*Psur*(1 - γ1(ν))", "This is (D.22) for equal effects, with (4.1a) for νe^ν·E1(ν)."
)

CLAIMS: list[Claim] = [
    Addition(
        "4.22/remainder",
        "The remainder of the stationary variance is at most of the order 1/(Ns), which is below the error of (4.22)",
        "0 < J(0, ∞) ≤ Pext*exp(s*α/2)/(N*s*α)",
        _ONE_EFFECT,
        Proof((remainders.ONE_EFFECT, lemmas.PROBABILITY)),
    ),
    Addition(
        "4.34/remainder",
        "The explicit variance is too low, by at most a multiple of 1/(Ns), for every N, s and time",
        f"0 ≤ V_G(τ) - V_G__4_34(τ) ≤ Θ*{remainders.M}*ᾱ/(N*s)",
        _THROUGH_TIME,
        Proof((remainders.VARIANCE,)),
    ),
    Addition(
        "4.33/remainder",
        "The explicit mean is too low by at most a multiple of 1/(Ns), where the paper has 1/(Ns²) and needs K > 3",
        f"0 ≤ Ḡ(τ) - Ḡ__4_33(τ) ≤ Θ*{remainders.M}/(N*s)",
        _THROUGH_TIME,
        Proof((remainders.MEAN,)),
    ),
    Addition(
        "4.28/cancelled",
        "In (4.15), the remainder cancels the term −Θα/(Ns) of (4.28); here for equal effects and Poisson offspring",
        "-Θ*α/(N*s)*(4*s*α*ln(N) + 6/ν) ≤ V_G(∞) - Θ*α*Psur/s ≤ Θ*α/(N*s)*(2/ν) if s*α ≤ 1/10",
        {"N": (100, 10**4, 10**6), "s": (0.001, 0.01, 0.05), "α": (1.7,), "Θ": (0.4,)},
        Proof((_SPLIT, remainders.TWO_SIDED), ("w = ν",)),
        remark="Under Assumption 1, both brackets tend to 0. Remark 4.9 warns that this term, in its form (4.30), is "
        "not secured, so this is no erratum. The term is right for the Wright-Fisher chain, in which (6.1) holds "
        "as s tends to 0.",
    ),
]
