"""Exact distributions over every copy number."""

import itertools

from mpmath import mp

from reference._precision import Real, formula
from reference.exact._chain import Selection, Vector, copies_through, generations_from, last_epoch_start, one_site
from reference.exact._sites import Term, at_stationarity, known_variants, of_mutations
from reference.model import History, Model
from reference.model.domains import GENE_COPIES
from reference.model.exact import (
    TOLERANCE,
    check_accuracy,
    check_copies,
    check_locus_history,
)


@formula()
def site_frequency_spectrum(
    model: Model,
    generation: Real | None = None,
    *,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
    digits: int | None = None,
) -> Vector:
    """The expected number of sites with 1, 2, ..., N − 1 mutant copies in the Wright-Fisher model.

    This is the unfolded spectrum of the whole population, and not that of a sample. In generation τ, the entry for j
    copies is

        Θ·∫ Σ P(X_n = j/N)·f(α) dα, with the sum over the ages n from 0 to τ.

    Here f is the distribution of effects, and X_n is the frequency of a mutation n generations after it arose as one
    copy, in the Wright-Fisher chain with N gene copies and the mutant's fitness e^(sα). The entries add up to the
    expected number of segregating sites. Standing variation and known variants are included, and N is that of τ.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring.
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
    census = last_epoch_start(model.history) if generation is None else int(generation)
    size = model.ploidy * model.size_in(census)
    in_the_end = at_stationarity(model)

    def expected(term: Term) -> Real:
        if generation is None:
            return in_the_end(term)
        of_variants = mp.fsum(variant(term) for variant in known_variants(model, census))
        return of_mutations(model, census, term) + of_variants

    def has_copies(copies: int) -> Term:
        return lambda effect, dominance, x: x == mp.mpf(copies) / size

    return [expected(has_copies(copies)) for copies in range(1, size)]


@formula(population_size=GENE_COPIES)
def copy_number_distribution(
    generation: Real,
    advantage: Real,
    population_size: Real,
    copies: Real = 1,
    *,
    dominance: Real = 0.5,
    history: History | None = None,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
    digits: int | None = None,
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
    dominance : float
        H, from 0 to 1. The genotypes have the fitnesses 1, (1 + s̃)^(2H) and (1 + s̃)², and are in Hardy-Weinberg
        proportions. The default, 0.5, is also the model of haploids.
    history : History or None
        The numbers of individuals through time, without selection. `population_size` is then the gene copies of
        generation 0, which are once or twice its individuals.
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
    size = int(population_size)
    selection = Selection(1 + advantage, dominance)
    sizes = copies_through(check_locus_history(history, size), size)
    course = generations_from(one_site(size, int(copies)), 0, sizes, lambda _: selection)
    return next(itertools.islice(course, int(generation), None))
