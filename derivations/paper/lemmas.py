"""Facts that several proofs share. The computer proves their steps."""

from derivations.proving.proofs import Lemma, Proof

DIRECT = Proof()

_FIXED_POINT = "Psur = 1 - exp(-L), σ = L/(1 - exp(-L))"
POISSON = Lemma(
    "Psur = 1 - exp(-L) and ln(σ) = ln(L/(1 - exp(-L)))",
    "For Poisson offspring this solves (3.7), and L = −ln Pext ranges over all positive numbers.",
    ((f"exp(-σ*Psur) = Pext where {_FIXED_POINT}", DIRECT),),
)
POISSON_BOUNDS = Lemma(
    "1 - σ^-2 < Psur < 2*ln(σ)",
    "For Poisson offspring, this is the last step with L left out.",
    (("1 - σ^-2 < Psur < 2*ln(σ)", Proof((POISSON,))),),
)
PROBABILITY = Lemma("Psur < 1", "Section 3.1 takes Pext to lie strictly between 0 and 1.")
ROUNDING = Lemma("[t] ≥ t - 1/2", "Rounding moves t by at most a half.")
WHOLE = Lemma("[t] ≥ 0", "An age is not negative.")


def survival_bound(generation: str, rate: str = "1/σ") -> Lemma:
    """Survival to a generation exceeds Psur by no more than a term that shrinks by `rate` in each generation."""
    step = f"1 - exp(-σ*Psur/(1 - w)) ≤ Psur/(1 - {rate}*w) where w = z/(L + z), {_FIXED_POINT}"
    return Lemma(
        f"Psur < 1 - Pext({generation}) ≤ Psur/(1 - Pext*({rate})^{generation})",
        "By induction on (3.9), whose map is increasing and has the fixed point Psur. In generation 0 the bound is 1. "
        "The last step carries it from one generation to the next, for any w between 0 and 1.",
        ((step, DIRECT),),
    )


def assumed_bound(generation: str) -> Lemma:
    """(3.10) as a hypothesis, for any law of offspring."""
    return Lemma(
        f"Psur < 1 - Pext({generation}) ≤ Psur/(1 - Pext*σ^-{generation})",
        "Survival falls towards a Psur below 1, and Assumption 2 takes (3.10) as given.",
    )


def above_ultimate(generation: str) -> Lemma:
    return Lemma(
        f"Psur < 1 - Pext({generation})", "Survival falls towards Psur, which Section 3.1 takes to be below 1."
    )
