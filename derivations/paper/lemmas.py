"""Facts that several proofs share."""

from derivations.proving.facts import Fact, Given, Induction, Proof, Proved

DIRECT = Proof()

POISSON = Given("Poisson")
POISSON_BOUNDS = Proved("1 - σ^-2 < Psur < 2*ln(σ)", Proof((POISSON,)))
PROBABILITY = Given("mortal")
ROUNDING = Given("rounding")
WHOLE = Given("age")


def above_ultimate(generation: str) -> Given:
    return Given("falling", generation)


def survival_bound(rate: str = "1/σ") -> tuple[Fact, ...]:
    """For Poisson offspring, survival exceeds Psur by no more than a term that shrinks by `rate` in each generation."""
    return above_ultimate("n"), Induction("Psur/(1 - w)", "Pext", rate)


# This is (3.10) as a hypothesis, for any law of offspring.
ASSUMED_BOUND = above_ultimate("[t]"), Given("assumption 2", "[t]")
