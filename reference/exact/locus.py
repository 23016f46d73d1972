"""Exact Wright-Fisher results for one locus."""

import itertools
from typing import Any

from mpmath import mp

from reference._precision import Real, formula, wanted_error
from reference.exact._chain import (
    Selection,
    Vector,
    copies_through,
    expected_visits,
    generations_from,
    last_epoch_start,
    one_site,
    transition_matrix,
)
from reference.exact.spectrum import copy_number_distribution
from reference.model import History
from reference.model.domains import GENE_COPIES
from reference.model.exact import (
    TOLERANCE,
    Absorbed,
    Absorption,
    check_accuracy,
    check_copies,
    check_locus_history,
)

# These are the places of the two absorbing states among the numbers of copies.
_LOST = 0
_FIXED = -1


def _fate(end: int, course: list[Vector], transitions: list[Vector], visits: Any) -> tuple[Real, Real, Real]:
    """The probability of absorption at this `end`, and the mean and standard deviation of the time that it takes.

    `course` has the generations up to the start of the last epoch, whose chain has the `transitions` and `visits`.
    """
    last = len(course) - 1
    # With V = Σ Q^n: V·r, V²·r and (2V³ − V²)·r are Σ n^k·P(absorbed at this end after n more) for k = 0, 1, 2.
    chances = visits * mp.matrix([row[end] for row in transitions[1:-1]])
    times = visits * chances
    squares = 2 * visits * times - times
    segregating = course[last][1:-1]
    chance = mp.fdot(segregating, chances)
    later_time = mp.fdot(segregating, times)
    # Those times count from the start of the last epoch, and the moments below from generation 0.
    first = later_time + last * chance
    second = mp.fdot(segregating, squares) + 2 * last * later_time + last**2 * chance
    for time, (before, after) in enumerate(itertools.pairwise(course), start=1):
        ending = after[end] - before[end]
        chance += ending
        first += time * ending
        second += time**2 * ending
    mean = first / chance
    return chance, mean, mp.sqrt(abs(second / chance - mean**2))


@formula(population_size=GENE_COPIES)
def absorption_by_generation(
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
) -> Absorbed:
    """The probabilities that a mutant has been lost, and fixed, by a given generation of the Wright-Fisher chain.

    From i mutant copies, the number in the next generation is binomial, with N trials and the probability
    i·(1 + s̃)/(N + i·s̃). There is no further mutation. The results are the probabilities of 0 and of N copies.

    Parameters
    ----------
    generation : int
        The number of rounds of reproduction since the start, 0 or more.
    advantage : float
        s̃, the mutant's fitness minus 1, above −1. In the trait's model it is e^(sα) − 1.
    population_size : int
        N, the number of gene copies, from 2 to 2·10^10.
    copies : int
        The number of mutant copies in generation 0, from 1 to N − 1.
    dominance : float
        H, from 0 to 1. The genotypes have the fitnesses 1, (1 + s̃)^(2H) and (1 + s̃)², and are in Hardy-Weinberg
        proportions. The default, 0.5, is also the model of haploids.
    history : History or None
        The numbers of individuals through time, without selection. `population_size` is then the gene copies of
        generation 0, which are once or twice its individuals.
    chain : str
        The states of the chain that `fastpath` keeps. "reduced", the default, keeps a few hundred of the N + 1 and
        interpolates between them. "whole" keeps all, and takes at most 50,000 gene copies. `reference` keeps all in
        either case, and takes at most 300 gene copies.
    tolerance : float
        The absolute error allowed, from 1e-14 to 0.01. `fastpath` refines the reduced chain until it is met, or else
        warns. In `reference`, `digits` sets the accuracy instead.

    Returns
    -------
    Absorbed
        The probabilities `lost` and `fixed`, in that generation or before, and their estimated absolute `error`.

    Examples
    --------
    >>> from reference import absorption_by_generation
    >>> absorbed = absorption_by_generation(generation=30, advantage=0.1, population_size=20)
    >>> round(float(absorbed.lost), 6), round(float(absorbed.fixed), 6)
    (0.80816, 0.102741)
    """
    distribution = copy_number_distribution(
        generation,
        advantage,
        population_size,
        copies,
        dominance=dominance,
        history=history,
        chain=chain,
        tolerance=tolerance,
    )
    return Absorbed(lost=distribution[_LOST], fixed=distribution[_FIXED], error=wanted_error())


@formula(population_size=GENE_COPIES)
def exact_absorption(
    advantage: Real,
    population_size: Real,
    copies: Real = 1,
    *,
    dominance: Real = 0.5,
    history: History | None = None,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
    digits: int | None = None,
) -> Absorption:
    """The probabilities of a mutant's fixation and loss in the Wright-Fisher chain, and the time that each takes.

    From i mutant copies, the number in the next generation is binomial, with N trials and the probability
    i·(1 + s̃)/(N + i·s̃). There is no further mutation. The time of fixation is the first generation with N copies, and
    that of loss the first with none. Each time is conditional on its fate.

    Parameters
    ----------
    advantage : float
        s̃, the mutant's fitness minus 1, above −1. In the trait's model it is e^(sα) − 1.
    population_size : int
        N, the number of gene copies, from 2 to 2·10^10.
    copies : int
        The number of mutant copies in generation 0, from 1 to N − 1.
    dominance : float
        H, from 0 to 1. The genotypes have the fitnesses 1, (1 + s̃)^(2H) and (1 + s̃)², and are in Hardy-Weinberg
        proportions. The default, 0.5, is also the model of haploids.
    history : History or None
        The numbers of individuals through time, without selection. `population_size` is then the gene copies of
        generation 0, which are once or twice its individuals.
    chain : str
        The states of the chain that `fastpath` keeps. "reduced", the default, keeps a few hundred of the N + 1 and
        interpolates between them. "whole" keeps all, and takes at most 50,000 gene copies. `reference` keeps all in
        either case, and takes at most 300 gene copies.
    tolerance : float
        The relative error allowed, from 1e-14 to 0.01. `fastpath` refines the reduced chain until it is met, or else
        warns. In `reference`, `digits` sets the accuracy instead.

    Returns
    -------
    Absorption
        The `fixation_probability`, with the mean `fixation_time` and its standard deviation `fixation_time_sd` in
        generations; likewise `loss_probability`, `loss_time` and `loss_time_sd`; and the estimated relative `error` of
        the least accurate of them.

    Examples
    --------
    >>> from reference import exact_absorption
    >>> fate = exact_absorption(advantage=0.1, population_size=20)
    >>> round(float(fate.fixation_probability), 6), round(float(fate.fixation_time), 4), round(float(fate.loss_time), 4)
    (0.178734, 31.4405, 4.5517)
    """
    check_accuracy(chain, tolerance)
    check_copies(copies, population_size)
    size = int(population_size)
    selection = Selection(1 + advantage, dominance)
    sizes = copies_through(check_locus_history(history, size), size)
    last = last_epoch_start(history)
    # The variance is a difference of moments and may be far below the squared mean, so it needs extra digits.
    with mp.extradps(40):
        generations = generations_from(one_site(size, int(copies)), 0, sizes, lambda _: selection)
        course = list(itertools.islice(generations, last + 1))
        transitions = transition_matrix(sizes(last), sizes(last), selection)
        visits = expected_visits(transitions)
        fixation = _fate(_FIXED, course, transitions, visits)
        loss = _fate(_LOST, course, transitions, visits)
    return Absorption(*fixation, *loss, wanted_error())
