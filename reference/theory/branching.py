"""Survival of a single mutant in the Galton-Watson process (Section 3.2)."""

from collections.abc import Iterator
from itertools import islice

from mpmath import mp

from reference._numerics import bisect
from reference._precision import Real, cancelling, formula
from reference.model import POISSON, Haldane, Offspring, Poisson
from reference.model.domains import ANY, SUPERCRITICAL
from reference.model.offspring import require_whole_law
from reference.theory._offspring import phi

# These extra digits make up for those lost in 1 − φ(1 − u): the survival probability u may fall to 10^-6/n in
# generation n, and a binomial or negative binomial φ may raise its base to a power of 10^15.
_ITERATION_DIGITS = 40


@formula(log_fitness=ANY)
def survival_probability(log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None) -> Real:
    """The probability Psur that a new mutant escapes loss in the branching process; (3.7) for Poisson offspring.

    Psur = 1 − Pext, where Pext is the least root of φ(x) = x in [0, 1] and φ is the generating function of the
    offspring law. For Poisson offspring Psur = 1 − e^(−σ·Psur), which is about 2sα under weak selection.

    Parameters
    ----------
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Any finite number.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` gives Psur = ρsα, which is not capped at 1.

    Returns
    -------
    float
        The probability. It is 0 if sα ≤ 0, and 1 where σ is too large for the binomial or fractional linear law to
        exist.

    Examples
    --------
    >>> from reference import survival_probability
    >>> round(float(survival_probability(log_fitness=0.1)), 12)
    0.184087427119
    >>> round(float(survival_probability(log_fitness=1e-8)), 12)
    2e-08
    """
    if log_fitness <= 0:
        return mp.zero
    if isinstance(offspring, Haldane):
        return offspring.rho * log_fitness
    if isinstance(offspring, Poisson) and log_fitness > 1000:
        return mp.one
    with cancelling(log_fitness**3), mp.extradps(_ITERATION_DIGITS):
        mean = mp.exp(log_fitness)
        if isinstance(offspring, Poisson):
            return 1 + mp.lambertw(-mean * mp.exp(-mean)).real / mean
        return bisect(
            lambda survival: phi(offspring, mean, 1 - survival) < 1 - survival,
            min(log_fitness, 1) * mp.mpf("1e-9"),
            1,
        )


def extinction_probabilities(log_fitness: Real, offspring: Offspring) -> Iterator[Real]:
    """Pext(0), Pext(1), ... of (3.9)."""
    extinct = mp.zero
    with mp.extradps(_ITERATION_DIGITS):
        mean = mp.exp(log_fitness)
    while True:
        yield extinct
        with mp.extradps(_ITERATION_DIGITS):
            extinct = phi(offspring, mean, extinct)


@formula()
def extinction_by_generation(
    generation: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The probability Pext(n) that a new mutant has no descendant in generation n (3.9).

    Pext(0) = 0 and Pext(n) = φ(Pext(n − 1)), where φ is the generating function of the offspring law. For Poisson
    offspring φ(x) = e^(−σ(1 − x)).

    Parameters
    ----------
    generation : int
        n, from 0 to 1e15. The mutant is a single copy in generation 0.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. 0 or more.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, as it gives only Psur.

    Returns
    -------
    float
        The probability of loss in generation n or before. It rises to `extinction_probability` with n.

    Examples
    --------
    >>> from reference import extinction_by_generation
    >>> [round(float(extinction_by_generation(n, log_fitness=0.1)), 4) for n in (0, 1, 10, 100)]
    [0.0, 0.3312, 0.7458, 0.8159]
    """
    require_whole_law(offspring)
    return next(islice(extinction_probabilities(log_fitness, offspring), int(generation), None))


@formula()
def survival_by_generation(
    generation: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The probability that a new mutant still has descendants in generation n (Section 3.2).

    It is 1 − Pext(n), with the Pext(n) of `extinction_by_generation`.

    Parameters
    ----------
    generation : int
        n, from 0 to 1e15. The mutant is a single copy in generation 0.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. 0 or more.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, as it gives only Psur.

    Returns
    -------
    float
        The probability. It falls from 1 to `survival_probability` with n.

    Examples
    --------
    >>> from reference import survival_by_generation
    >>> [round(float(survival_by_generation(n, log_fitness=0.1)), 4) for n in (0, 1, 10, 100)]
    [1.0, 0.6688, 0.2542, 0.1841]
    """
    return 1 - extinction_by_generation(generation, log_fitness, offspring)


@formula(log_fitness=ANY)
def extinction_probability(log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None) -> Real:
    """The probability Pext that a new mutant is ever lost in the branching process: (3.7) and (A.8).

    Pext is the least root of φ(x) = x in [0, 1], where φ is the generating function of the offspring law. For Poisson
    offspring (3.7) gives Pext = −W(−σ·e^(−σ))/σ, with the principal branch of Lambert's W. For fractional linear
    offspring (A.8) gives Pext = r/p, with the p and r of `fractional_linear_parameters`.

    Parameters
    ----------
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Any finite number.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, as it gives only Psur.

    Returns
    -------
    float
        The probability. It is 1 if sα ≤ 0, and 0 where σ is too large for the binomial or fractional linear law to
        exist.

    Examples
    --------
    >>> from reference import extinction_probability
    >>> round(float(extinction_probability(log_fitness=0.1)), 4)
    0.8159
    """
    require_whole_law(offspring)
    with mp.extradps(_ITERATION_DIGITS):
        extinct = 1 - survival_probability(log_fitness, offspring)
        # Where Pext is tiny, φ is flat, and iterating it restores the digits that the subtraction lost.
        while extinct < 1e-10:
            before = extinct
            extinct = phi(offspring, mp.exp(log_fitness), extinct)
            if abs(extinct - before) <= 1e6 * mp.eps * extinct:
                break
        return extinct


@formula(log_fitness=SUPERCRITICAL)
def survival_bound(
    generation: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The upper bound (3.10) on the probability that a new mutant has descendants in generation n.

    It reads 1 − Pext(n) ≤ Psur·(1 + Pext/(σ^n − Pext)), where Psur = 1 − Pext is the probability of surviving for ever.
    It holds for Poisson offspring, and with equality for fractional linear offspring (A.9). For other laws it can fail,
    as it does for `NegativeBinomial(dispersion=0.5)`.

    Parameters
    ----------
    generation : int
        n, from 0 to 1e15. The mutant is a single copy in generation 0.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, as it gives only Psur.

    Returns
    -------
    float
        The right-hand side, which falls from 1 to Psur with n.

    Examples
    --------
    >>> from reference import survival_bound, survival_by_generation
    >>> round(float(survival_bound(generation=10, log_fitness=0.1)), 4)
    0.263
    >>> round(float(survival_by_generation(generation=10, log_fitness=0.1)), 4)
    0.2542
    """
    with cancelling(log_fitness), mp.extradps(10):
        extinct = extinction_probability(log_fitness, offspring)
        return (1 - extinct) * (1 + extinct / (mp.exp(log_fitness * generation) - extinct))


@formula(log_fitness=SUPERCRITICAL)
def settling_time(
    epsilon: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The time T_ε by which a mutant's chance to be present has nearly fallen to its limit Psur: (A.11) and (D.23).

    At T_ε = ln(Pext·(1 + 1/ε))/(sα), the bound (3.10) of `survival_bound` equals (1 + ε)·Psur. Here Pext = 1 − Psur is
    the probability of ever being lost.

    Parameters
    ----------
    epsilon : float
        ε, the excess over Psur as a fraction of Psur. Above 0.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, as it gives only Psur.

    Returns
    -------
    float
        The time in generations, which need not be whole. It is 0 if the bound starts at or below (1 + ε)·Psur.

    Examples
    --------
    >>> from reference import settling_time
    >>> round(float(settling_time(epsilon=0.01, log_fitness=0.1)), 4)
    44.1167
    """
    with cancelling(log_fitness), cancelling(epsilon):
        return max(mp.log(extinction_probability(log_fitness, offspring) * (1 + 1 / epsilon)) / log_fitness, 0)
