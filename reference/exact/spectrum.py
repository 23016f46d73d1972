"""Exact distributions over every copy number. `chain` and `tolerance` are as in `reference.exact.trait`."""

from mpmath import mp

from reference._precision import Real, formula
from reference.exact._chain import Vector, distributions, site_average
from reference.model import Model
from reference.model.domains import GENE_COPIES
from reference.model.exact import (
    TOLERANCE,
    check_accuracy,
    check_copies,
)


@formula()
def site_frequency_spectrum(
    model: Model, generation: Real | None = None, *, chain: str = "reduced", tolerance: float = TOLERANCE
) -> Vector:
    """The expected number of sites with 1, 2, ..., N − 1 mutant copies; at stationarity if no generation."""
    check_accuracy(chain, tolerance, model)
    expected, size = site_average(model, generation), model.gene_copies
    return [expected(lambda _, x, j=j: x == mp.mpf(j) / size) for j in range(1, size)]  # type: ignore[misc]


@formula(population_size=GENE_COPIES)
def copy_number_distribution(
    generation: Real,
    advantage: Real,
    population_size: Real,
    copies: Real = 1,
    *,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
) -> Vector:
    """The probabilities of 0, 1, ..., N mutant copies in a generation."""
    check_accuracy(chain, tolerance)
    check_copies(copies, population_size)
    return distributions(int(population_size), 1 + advantage, int(copies), int(generation))[-1]
