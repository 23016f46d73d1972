"""The frequency of a surviving mutant (Section 3.3) and its moments (4.1)."""

from random import Random

from mpmath import mp

from reference._numerics import bisect
from reference._precision import Real, cancelling, formula
from reference.model import POISSON, Offspring
from reference.model.domains import BY_NAME, SEED
from reference.theory.branching import survival_by_generation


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


@formula()
def frequency_second_moment(a: Real) -> Real:
    """γ2(a) of (4.1b): the mean square of the frequency of a surviving mutant."""
    with cancelling((1 + a) ** 3):
        return 1 + a - a * (2 + a) * scaled_exp1(a)


@formula()
def copies_density(value: Real, generation: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """ψ_n of (3.12): the approximate density of a surviving mutant's number of copies, at `value`."""
    rate = frequency_parameter(generation, log_fitness, 1, offspring)
    return rate * mp.exp(-rate * value)


@formula()
def copies_cdf(value: Real, generation: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """Ψ_n of (3.12)."""
    return -mp.expm1(-frequency_parameter(generation, log_fitness, 1, offspring) * value)


@formula()
def frequency_density(frequency: Real, a: Real) -> Real:
    """g_a(x) of (3.15)."""
    if frequency == 1:
        return mp.zero
    return a / (1 - frequency) ** 2 * mp.exp(-a * frequency / (1 - frequency))


@formula()
def frequency_cdf(frequency: Real, a: Real) -> Real:
    """The integral of g_a from 0 to `frequency`: by (3.13) the odds are exponential with rate a."""
    return mp.one if frequency == 1 else -mp.expm1(-a * frequency / (1 - frequency))


@formula()
def frequency_quantile(probability: Real, a: Real) -> Real:
    """The frequency at which the CDF of g_a reaches `probability`, by bisection."""
    if probability in (0, 1):
        return probability
    return bisect(lambda x: frequency_cdf(x, a) < probability, min(probability / a, 1) / 4, 1)


@formula()
def frequency_mode(a: Real) -> Real:
    """The frequency x̂ at which g_a is greatest (after Result 3.4)."""
    return 1 - a / 2 if a < 2 else mp.zero


def sample_frequency(a: float, size: int, *, seed: int) -> list[float]:
    """`size` draws from g_a, as Y/(Y + N) of (3.13)."""
    rate, random = BY_NAME["a"].real("a", a), Random(SEED.integer("seed", seed))
    copies = [random.expovariate(1) for _ in range(BY_NAME["count"].integer("size", size))]
    return [y / (y + rate) for y in copies]
