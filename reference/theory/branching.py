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

# Digits lost in 1 − φ(1 − u), whose u may fall to 10^-6/n and whose power may be 10^15.
_ITERATION_DIGITS = 40


@formula(log_fitness=ANY)
def survival_probability(log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """Psur = 1 − Pext, from the least fixed point of φ; (3.7) for Poisson offspring.

    >>> print(mp.nstr(survival_probability("0.1", digits=30), 16))
    0.1840874271193152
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
def extinction_by_generation(generation: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """Pext(n) of (3.9): the probability that the mutant has no descendant in generation n."""
    require_whole_law(offspring)
    return next(islice(extinction_probabilities(log_fitness, offspring), int(generation), None))


@formula()
def survival_by_generation(generation: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """1 − Pext(n): the probability that the mutant has descendants in generation n."""
    return 1 - extinction_by_generation(generation, log_fitness, offspring)


@formula(log_fitness=ANY)
def extinction_probability(log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """Pext: (3.7) for Poisson offspring, and (A.8) for fractional linear offspring."""
    require_whole_law(offspring)
    with mp.extradps(_ITERATION_DIGITS):
        extinct = 1 - survival_probability(log_fitness, offspring)
        # Where Pext is tiny, φ is flat, and iterating it restores the digits that the subtraction lost.
        while extinct < 1e-10:
            extinct, before = phi(offspring, mp.exp(log_fitness), extinct), extinct
            if abs(extinct - before) <= 1e6 * mp.eps * extinct:
                break
        return extinct


@formula(log_fitness=SUPERCRITICAL)
def survival_bound(generation: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """The upper bound (3.10) on 1 − Pext(n), which is exact for fractional linear offspring (A.9)."""
    with cancelling(log_fitness), mp.extradps(10):
        extinct = extinction_probability(log_fitness, offspring)
        return (1 - extinct) * (1 + extinct / (mp.exp(log_fitness * generation) - extinct))


@formula(log_fitness=SUPERCRITICAL)
def settling_time(epsilon: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """T_ε of (A.11) and (D.23): when (3.10) has fallen to (1 + ε)·Psur. It is 0 if it starts there."""
    with cancelling(log_fitness), cancelling(epsilon):
        return max(mp.log(extinction_probability(log_fitness, offspring) * (1 + 1 / epsilon)) / log_fitness, 0)
