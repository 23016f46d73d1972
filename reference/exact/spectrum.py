"""Exact distributions over every copy number."""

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
    """The expected number of sites with 1, 2, ..., N − 1 mutant copies in the Wright-Fisher model.

    This is the unfolded spectrum of the whole population, and not that of a sample. In generation τ, the entry for j
    copies is

        Θ·∫ Σ P(X_n = j/N)·f(α) dα, with the sum over the ages n from 0 to τ.

    Here f is the distribution of effects, and X_n is the frequency of a mutation n generations after it arose as one
    copy, in the Wright-Fisher chain with N gene copies and the mutant's fitness e^(sα). The entries add up to the
    expected number of segregating sites.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring and any selection from 0 up.
    generation : int or None
        τ, 0 or more. The census follows mutation, so generation 0 has Θ singletons. None, the default, gives the
        stationary spectrum, for which the sum is over all ages.
    chain : str
        The states of the chain that `fastpath` keeps. "reduced", the default, keeps some of the N + 1 and interpolates
        between them. "whole" keeps all, and takes at most 50,000 gene copies. `reference` keeps all in either case, and
        takes at most 300 gene copies.
    tolerance : float
        The relative error allowed, from 1e-14 to 0.01. `fastpath` refines the reduced chain until it is met, or else
        warns. In `reference`, `digits` sets the accuracy instead.

    Returns
    -------
    sequence of float
        N − 1 expected numbers of sites, with that for j copies at index j − 1. It is a list from `reference` and an
        array from `fastpath`.

    Examples
    --------
    >>> from reference import site_frequency_spectrum
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=6, selection=0.1, theta=0.5, effects=Equal())
    >>> [round(float(sites), 4) for sites in site_frequency_spectrum(model)]
    [1.09, 0.5105, 0.3835, 0.3043, 0.2399]
    """
    check_accuracy(chain, tolerance)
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
    """The probabilities of 0, 1, ..., N mutant copies in a given generation of the Wright-Fisher chain.

    From i mutant copies, the number in the next generation is binomial, with N trials and the probability
    i·(1 + s̃)/(N + i·s̃). There is no further mutation.

    Parameters
    ----------
    generation : int
        The number of rounds of reproduction since the start, 0 or more.
    advantage : float
        s̃, the mutant's fitness minus 1, above −1. In the trait's model it is e^(sα) − 1.
    population_size : int
        N, the number of gene copies, 2 or more.
    copies : int
        The number of mutant copies in generation 0, from 1 to N − 1.
    chain : str
        The states of the chain that `fastpath` keeps. "reduced", the default, keeps some of the N + 1 and interpolates
        between them. "whole" keeps all, and takes at most 50,000 gene copies. `reference` keeps all in either case, and
        takes at most 300 gene copies.
    tolerance : float
        The relative error allowed, from 1e-14 to 0.01. `fastpath` refines the reduced chain until it is met, or else
        warns. In `reference`, `digits` sets the accuracy instead.

    Returns
    -------
    sequence of float
        N + 1 probabilities, with that of j copies at index j, so that the first is loss and the last is fixation. It is
        a list from `reference` and an array from `fastpath`.

    Examples
    --------
    >>> from reference import copy_number_distribution
    >>> [round(float(p), 6) for p in copy_number_distribution(generation=1, advantage=0.5, population_size=2)]
    [0.16, 0.48, 0.36]
    """
    check_accuracy(chain, tolerance)
    check_copies(copies, population_size)
    return distributions(int(population_size), 1 + advantage, int(copies), int(generation))[-1]
