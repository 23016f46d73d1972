"""Selection at one site."""

import math

from reference.model import Deleterious, Model, Stabilizing


def earlier_selection(model: Model, effect: float) -> tuple[float, float]:
    """The `log_fitness` and `stabilizing` of a mutation before generation 0."""
    standing = model.standing
    if isinstance(standing, Deleterious):
        return -standing.strength * abs(effect), 0.0
    if isinstance(standing, Stabilizing):
        return 0.0, standing.strength * effect**2
    return 0.0, 0.0


def selected_frequency(x: float, dominance: float, log_fitness: float, stabilizing: float = 0.0) -> float:
    """The mutant's frequency among the gametes of a population in Hardy-Weinberg proportions.

    With a dominance of ½ it is also that of haploids whose mutant has the fitness e^log_fitness.
    """
    if x in (0, 1):
        return x
    heterozygote = 2 * dominance * log_fitness
    stabilizing_term = -stabilizing * (0.5 - x)
    # These are the gametes that each genotype makes: mutant ones first, and then resident ones.
    shares = [x * x, x * (1 - x), x * (1 - x), (1 - x) * (1 - x)]
    log_weights = [2 * log_fitness + stabilizing_term, heterozygote + stabilizing_term, heterozygote, 0.0]
    # A fitness relative to the greatest can only underflow, never overflow.
    gametes = [share * math.exp(weight - max(log_weights)) for share, weight in zip(shares, log_weights, strict=True)]
    mutant_gametes = gametes[:2]
    return sum(mutant_gametes) / sum(gametes)
