"""The frequency of a surviving mutant (Section 3.3) and its moments (4.1)."""

from mpmath import mp

from reference._precision import Real, cancelling, formula
from reference.branching import survival_by_generation
from reference.model import POISSON, Offspring


@formula()
def frequency_parameter(time: Real, log_fitness: Real, population_size: Real, offspring: Offspring = POISSON) -> Real:
    """a = N·(1 − Pext([t]))·σ^(−t) of (3.17). [t] rounds ties to even."""
    survival = survival_by_generation(mp.nint(time), log_fitness, offspring)
    return population_size * survival * mp.exp(-log_fitness * time)


@formula()
def scaled_exp1(a: Real) -> Real:
    """e^a·E1(a).

    >>> print(mp.nstr(scaled_exp1(1, digits=30), 30))
    0.596347362323194074341078499369
    """
    return mp.exp(a) * mp.e1(a)


@formula()
def frequency_mean(a: Real) -> Real:
    """γ1(a) of (4.1a): the mean frequency of a surviving mutant."""
    with cancelling(1 + a):
        return 1 - a * scaled_exp1(a)


@formula()
def allelic_variance(a: Real) -> Real:
    """γ(a) of (4.1c): the mean of x(1 − x) over the frequency x of a surviving mutant."""
    with cancelling((1 + a) ** 2):
        return a * (1 + a) * scaled_exp1(a) - a
