"""The causes of the errata, each with what it means for someone who uses the paper."""

from derivations.claims import Slip
from derivations.findings import FORMULA, NUMBER, STEP, TYPO

LOSS_TIME_SIGNS = Slip(
    "Two signs in (B.9)",
    FORMULA,
    "The diffusion's time to loss is wrong unless Ns is large. The approximation (B.5), which the paper goes on to "
    "use, is not affected.",
)
LARGE_A = Slip(
    "The shortcut for large a in Remark 4.1",
    FORMULA,
    "Two terms of (D.7) give e^a·E1(a) and γ1(a) well, but they make the variance γ(a) negative. It needs four.",
)
FIXATION_RANGE = Slip(
    "The range in which Pfix is Psur, in Remark 4.2",
    FORMULA,
    "It is N_e·s that must be large, not Ns. With Ns fixed, the ratio grows without bound as the offspring variance "
    "does.",
)
PEAK_TIME_SCALE = Slip(
    "The values of t_M after (4.1) are s·t_M",
    NUMBER,
    "They are on the scaled axis of Figure 4.1, and not in generations.",
)
MEAN_FIXATION_TIMES = Slip(
    "The mean fixation times for s = 0.1 in the captions of Figures 4.2 and S.5",
    NUMBER,
    "They are 3% to 6% above (4.8), from which they are said to come.",
)
MEAN_LOSS_TIME = Slip(
    "The mean time to loss for s = 0.01, after (B.16)", NUMBER, "It is about one generation below (B.15) and (B.16)."
)
WRONG_SOURCE = Slip(
    "The equation that Section 5.2 cites for 156 generations",
    TYPO,
    "The number is right. It comes from (B.2) at s̃, and (4.9) gives 152.",
)
TRANSPOSED_DIGITS = Slip("The value of π/2 − 1 in Section 6.2.3", NUMBER, "The formula beside it is right.")
SURVIVAL_BOUND = Slip(
    "The bound Psur ≤ ρsα in Remark 3.3",
    STEP,
    "It is true for Poisson offspring and for fractional linear offspring with ρ ≥ 1, but no range of ρ makes it true "
    "for every law. Assumption 2 bounds the third moment, so in the proofs the correction changes only constants.",
)
ROUNDED_TIME = Slip(
    "t in the place of [t], in (D.24), (D.35), (D.38) and (D.56)",
    STEP,
    "(3.10) holds at whole generations, and [t] may be half a generation before t. That changes only constants.",
)
LEAST_A = Slip(
    "The power of Ns in (D.72)",
    STEP,
    "The printed power belongs to K̃ = 1, and the proof has chosen K̃ = 4. What it needs, that a grows without bound, "
    "is still true.",
)
STRAY_MEAN = Slip(
    "A stray ᾱ in (D.78) and (D.79)",
    STEP,
    "It is a constant factor in error terms, whose orders are right. The equality in (D.79) is also only a bound.",
)
FIXATION_EXPONENT = Slip("A minus sign after (4.9)", TYPO, "As printed, the middle term is negative.")
LIMIT_DIRECTION = Slip(
    "The direction of the limit after Assumption 2", TYPO, "Remark 3.3, which it cites, has it right."
)
DIVERGING_INTEGRAL = Slip("A minus sign in (A.16)", TYPO, "As printed, the integral diverges.")
SUMMATION_INDEX = Slip("The index of the first sum in (C.2)", TYPO, "The sum runs over j, and its terms have i.")
MISSING_EXPONENTIAL = Slip("A factor e^x in (D.55)", TYPO, "With it, γ̃_D is γ2 of (4.1b).")
WRONG_MOMENT = Slip(
    "γ1 in the place of γ in (D.81)",
    TYPO,
    "(D.76) and (D.77) have it too. The results are those for γ.",
)
