"""Our own bounds on the remainders of the paper's Propositions, for any offspring law of Assumption 2.

Throughout, x = sα and U = 1 − Pext([t]). With b = 1/a, the integrands of (4.14) and (4.15) are e^(xt)/N times aγ1(a)
and aγ(a), which fall from 1 to 0 as b grows. Putting Psur for U adds at most δ = Pext·e^(x/2)/ν to b, by (3.10).
"""

from derivations.paper.lemmas import DIRECT, POISSON
from derivations.proving.facts import Lemma, Proof

# This constant bounds σ·Pext, and so Pext·e^(sα/2), for all effects.
M = "(1 + 2/ρ)"
_SECOND_MOMENT = (
    "By Cauchy and Schwarz, Psur is at least 1/E[W²], which by Remark 3.1 is (σ − 1)/(σ − 1 + 2/ρ). "
    "A step that defines p means that bound, and in any other step p is Psur. "
)
_AT_LEAST = "where p = (exp(x) - 1)/(exp(x) - 1 + 2/ρ)"
_EXTINCTION = (f"(1 - p)*exp(x) ≤ {M} {_AT_LEAST}", DIRECT)
_SHIFT = ("1/p - 1/u ≤ (1 - p)*w/p if u ≤ p/(1 - (1 - p)*w) and w ≤ 1 and p < 1", DIRECT)
_OF_VARIANCE = ("derivative(a*γ(a), a) > 0 and 0 < a*γ(a) < 1", DIRECT)
_OF_MEAN = ("derivative(a*γ1(a), a) > 0 and 0 < a*γ1(a) < 1", DIRECT)
_TELESCOPE = (
    "By (3.10), with w = σ^−[t] ≤ e^(x/2 − xt), 1/a(t) is less than b = e^(xt)/ν by at most δ = Pext·e^(x/2)/ν. In the "
    "variable b, the remainder is at most Psur/x times the integral of H(b − δ) − H(b), where H(1/a) is {} and H is 1 "
    "below 0. H falls from 1 to 0, so the integrand is positive, and the integral telescopes to at most δ. "
)


def _over_all_ages(conclusion: str, moment: str, ending: str) -> Lemma:
    monotony = _OF_VARIANCE if moment == "aγ(a)" else _OF_MEAN
    steps = (_SHIFT, monotony, _EXTINCTION)
    return Lemma(conclusion, _TELESCOPE.format(moment) + _SECOND_MOMENT + ending, steps)


ONE_EFFECT = Lemma("0 < J(0, ∞) ≤ Pext*exp(s*α/2)/(N*s*α)", _TELESCOPE.format("aγ(a)").rstrip(), (_SHIFT, _OF_VARIANCE))
_FROM_AGE_0 = "No age is below 0, so a negative T_ε counts as 0."
_LATE = f"The part from T_ε on is at most the whole. {_FROM_AGE_0}"
LATE_PART = _over_all_ages(f"0 ≤ J(T_ε, ∞) ≤ {M}/(N*s*α)", "aγ(a)", _LATE)
LATE_PART_OF_ALL = _over_all_ages(
    f"0 ≤ integral(α^2*f(α)*J(T_ε, ∞), α, 0, ∞) ≤ {M}*ᾱ/(N*s) if N*s > 1",
    "aγ(a)",
    f"{_LATE} That is then averaged over the effects.",
)
STATIONARY_VARIANCE = _over_all_ages(
    f"0 ≤ V_G(∞) - V_G__4_22 ≤ Θ*{M}*ᾱ/(N*s)", "aγ(a)", "That is then averaged over the effects, as in (D.20)."
)
VARIANCE = _over_all_ages(
    f"0 ≤ V_G(τ) - V_G__4_34(τ) ≤ Θ*{M}*ᾱ/(N*s)", "aγ(a)", "That holds up to any age, and is averaged as in (D.20)."
)
MEAN = _over_all_ages(
    f"0 ≤ Ḡ(τ) - Ḡ__4_33(τ) ≤ Θ*{M}/(N*s)", "aγ1(a)", "That holds up to any age, and is averaged over the effects."
)

_EARLY_STEPS = (
    _SHIFT,
    ("0 < derivative(a*γ(a), a) < 4/a^2", DIRECT),
    ("(1 - p)*(1 + 1/ε) - 1 ≤ 1/ε", DIRECT),
    (f"(1 - p)/p*exp(x/2) ≤ 2/(ρ*x) {_AT_LEAST}", DIRECT),
)
_EARLY = (
    "By (3.10), 1/a(t) is less than e^(xt)/ν by at most δ = Pext·e^(x/2)/ν, where x = sα. The slope of aγ(a) in 1/a is "
    "below 4, so I_V is below 4δe^(xt)/N, and by (D.25) its integral up to T_ε is below 4δ/(Nxε). "
    + _SECOND_MOMENT
    + f"So J(0, T_ε) is at most 8/(ρ(Nx)²ε). {_FROM_AGE_0}"
)
EARLY_PART = Lemma("0 ≤ J(0, T_ε) ≤ 8/(ρ*(N*s*α)^2*ε)", _EARLY, _EARLY_STEPS)
EARLY_PART_OF_SMALL = Lemma(
    "0 ≤ integral(α^2*f(α)*J(0, T_ε), α, 0, z*ᾱ) ≤ 8*ᾱ/(ρ*(N*s)^2*N^(-K1/K)) if N*s > 1",
    f"{_EARLY} Up to zᾱ, αε is N^(−K1/K), and the mean of α there is below ᾱ.",
    _EARLY_STEPS,
)
EARLY_PART_OF_LARGE = Lemma(
    "0 ≤ integral(α^2*f(α)*J(0, T_ε), α, z*ᾱ, ∞) ≤ 8*α_2/(ρ*ᾱ*z*(N*s)^2*N^(-K1/K)) if N*s > 1",
    f"{_EARLY} Beyond zᾱ, zᾱε is N^(−K1/K), and by Markov's inequality such effects have a chance below α_2/(zᾱ)².",
    _EARLY_STEPS,
)

_RECIPROCAL = (f"1/p ≤ 1 + 2/(ρ*x) {_AT_LEAST}", DIRECT)
_EXPONENTIAL_MOMENTS = (
    "integral(exp(-y/2), y, 0, ∞) = 2 and integral(y*exp(-y/2), y, 0, ∞) = 4 and integral(y^2*exp(-y/2), y, 0, ∞) = 16",
    DIRECT,
)


def _at_first(conclusion: str, moment: str, second: int, ending: str) -> Lemma:
    reason = (
        f"The leading term is the integral of e^(xt)/N, with x = sα. The integrand falls short of that by the share "
        f"1 − a{moment}(a), which is below {second}/a, and so below {second}e^(xτ)/(N·Psur). {_SECOND_MOMENT}{ending}"
    )
    return Lemma(
        conclusion, reason, ((f"0 < 1 - a*{moment}(a) < {second}/a", DIRECT), _RECIPROCAL, _EXPONENTIAL_MOMENTS)
    )


_OVER_EXPONENTIAL = "As e^(2xτ) is at most e^(y/2) for y = α/ᾱ, the last step averages that over the effects."
INITIAL_MEAN = _at_first(
    "0 ≤ Θ*τ/N*(ᾱ/(1 - ᾱ*s*τ)) - Ḡ(τ) ≤ 8*Θ*τ/N^2*(ᾱ + 1/(ρ*s)) if s*ᾱ*τ ≤ 1/4", "γ1", 2, _OVER_EXPONENTIAL
)
INITIAL_VARIANCE = _at_first(
    "0 ≤ 2*Θ*ᾱ^2*τ/N*((1 - s*ᾱ*τ/2)/(1 - s*ᾱ*τ)^2) - V_G(τ) ≤ 32*Θ*τ/N^2*(2*ᾱ^2 + ᾱ/(ρ*s)) if s*ᾱ*τ ≤ 1/4",
    "γ",
    4,
    _OVER_EXPONENTIAL,
)
INITIAL_EQUAL_VARIANCE = _at_first(
    "0 ≤ α*Θ/(N*s)*(exp(s*α*τ) - 1) - V_G(τ) ≤ 4*α*Θ*τ/N^2*exp(2*B)*(α + 2/(ρ*s)) if s*α*τ ≤ B",
    "γ",
    4,
    "For one effect there is nothing to average.",
)
INITIAL_EQUAL = _at_first(
    "0 ≤ Θ/(N*s)*(exp(s*α*τ) - 1) - Ḡ(τ) ≤ 2*Θ*τ/N^2*exp(2*B)*(α + 2/(ρ*s)) if s*α*τ ≤ B",
    "γ1",
    2,
    "For one effect there is nothing to average.",
)

LEAST_A = Lemma(
    f"a(τ, exp(s*z*ᾱ)) ≥ N*s*z*ᾱ*exp(-z/4)/{M} if s*z*ᾱ ≤ 1",
    f"a is at least N·Psur·e^(−xτ), where x = szᾱ and xτ = z/4. {_SECOND_MOMENT}".rstrip(),
    ((f"p ≥ x/{M} if x ≤ 1 {_AT_LEAST}", DIRECT),),
)

# For Poisson offspring the remainder is also bounded from below, which settles the term of order 1/(Ns) in (4.28).
TWO_SIDED = Lemma(
    "(1 - 4*s*α*ln(N) - 6/ν)/(N*s*α) ≤ J(0, ∞) ≤ 1/(N*s*α) if s*α ≤ 1/10",
    "The upper bound is that of 4.22/remainder, as σ·Pext < 1. For the lower one, let x be sα, and let d be "
    "1/Psur − 1/U for the survival U to the generation n. (3.9) takes 1/U to 1/(σU) + g(σU), where "
    "g(y) = 1/(1 − e^(−y)) − 1/y has a slope below 1/12. So each generation multiplies σ^n·d by at least "
    "1 − σ²·Psur·U/12. By (3.10), the sum of U up to n is at most 1 + 2n·Psur − 2·ln Psur. As Psur < 2x, that is "
    "below 1.2 + 8·ln N up to the age 2·ln(ν)/x. Besides, d starts at Pext/Psur, and rounding t costs e^(−x/2). These "
    "three losses add up to less than x(2.8 + 1.7·ln N). For ν below 6 the bound is negative, and otherwise N is above "
    "30, so they are below 4x·ln N. Up to that age, 1/a(t) is therefore less than e^(xt)/ν by at least "
    "(1 − 4x·ln N)/ν. The integral to that age telescopes as before, to at least that times (1 − 6/ν)·Psur/x.",
    (
        ("Psur < 2*ln(σ)", Proof((POISSON,))),
        ("σ*Pext < 1", Proof((POISSON,))),
        ("derivative(1/(1 - exp(-y)) - 1/y, y) < 1/12", DIRECT),
        ("1 - 4/a < a*γ(a) < a", DIRECT),
    ),
)
