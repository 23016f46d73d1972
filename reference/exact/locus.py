"""Exact Wright-Fisher results for one locus. `chain` and `tolerance` are as in `reference.exact.trait`."""

from mpmath import mp

from reference._precision import Real, formula, wanted_error
from reference.exact._chain import expected_visits, transition_matrix
from reference.exact.spectrum import copy_number_distribution
from reference.model.domains import GENE_COPIES
from reference.model.exact import (
    TOLERANCE,
    Absorbed,
    Absorption,
    check_accuracy,
    check_copies,
)


@formula(population_size=GENE_COPIES)
def absorption_by_generation(
    generation: Real,
    advantage: Real,
    population_size: Real,
    copies: Real = 1,
    *,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
) -> Absorbed:
    """The probabilities that the mutant is lost, and fixed, by a generation."""
    distribution = copy_number_distribution(
        generation, advantage, population_size, copies, chain=chain, tolerance=tolerance
    )
    return Absorbed(lost=distribution[0], fixed=distribution[-1], error=wanted_error())


@formula(population_size=GENE_COPIES)
def exact_absorption(
    advantage: Real, population_size: Real, copies: Real = 1, *, chain: str = "reduced", tolerance: float = TOLERANCE
) -> Absorption:
    """The probability of fixation and of loss, and the mean and standard deviation of the time to each."""
    check_accuracy(chain, tolerance)
    check_copies(copies, population_size)
    size, start = int(population_size), int(copies) - 1
    with mp.extradps(40):  # a variance may be far below its squared mean
        transitions = transition_matrix(size, 1 + advantage)
        visits = expected_visits(transitions)
        fields = []
        for end in (size, 0):
            # With V = Σ Q^n: V·r, V²·r and (2V³ − V²)·r are Σ t^k·P(absorbed at this end at t) for k = 0, 1, 2.
            probability = visits * mp.matrix([row[end] for row in transitions[1:-1]])
            first = visits * probability
            second = 2 * visits * first - first
            mean = first[start] / probability[start]
            fields += [probability[start], mean, mp.sqrt(abs(second[start] / probability[start] - mean**2))]
    return Absorption(*[*fields, wanted_error()])
