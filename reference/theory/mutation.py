"""When mutations occur (Section 2.3), and the frequency of the i-th (Section 3.4)."""

from collections.abc import Callable
from itertools import islice

from mpmath import mp

from reference._numerics import integrate
from reference._precision import Real, cancelling, formula
from reference.model import POISSON, Offspring
from reference.model.domains import FIRST_TWO, RANKED_GENERATION
from reference.model.offspring import require_whole_law
from reference.theory.branching import extinction_probabilities
from reference.theory.frequency import frequency_cdf, frequency_density, frequency_mean, frequency_second_moment


@formula()
def waiting_time_density(time: Real, rank: Real, theta: Real, *, digits: int | None = None) -> Real:
    """The density of the time at which the i-th mutation occurs, by (2.2).

    It is the Erlang density m(t) = Θ^i·t^(i − 1)·e^(−Θt)/(i − 1)!, with mean i/Θ. At t = 0 it is defined as 0.

    Parameters
    ----------
    time : float
        t, in generations, 0 or more. It need not be whole.
    rank : int
        i, the mutation's place in the order of occurrence, from 1 to 10^9. Mutations that are later lost count too.
    theta : float
        Θ, the expected number of new mutations per generation in the whole population, above 0.

    Returns
    -------
    float
        The density, per generation.

    Examples
    --------
    >>> from reference import waiting_time_density
    >>> round(float(waiting_time_density(time=4, rank=3, theta=0.5)), 6)
    0.135335
    """
    if time == 0:
        return mp.zero
    return theta**rank * time ** (rank - 1) / mp.factorial(rank - 1) * mp.exp(-theta * time)


@formula()
def waiting_time_cdf(time: Real, rank: Real, theta: Real, *, digits: int | None = None) -> Real:
    """The probability that the i-th mutation has occurred by a given time, by (3.16).

    It is M(t) = 1 − Γ(i, Θt)/Γ(i), the integral of `waiting_time_density` from 0 to t. Γ(i, z) is the upper incomplete
    gamma function.

    Parameters
    ----------
    time : float
        t, in generations, 0 or more. It need not be whole.
    rank : int
        i, the mutation's place in the order of occurrence, from 1 to 10^9. Mutations that are later lost count too.
    theta : float
        Θ, the expected number of new mutations per generation in the whole population, above 0.

    Returns
    -------
    float
        The probability of i or more mutations by time t.

    Examples
    --------
    >>> from reference import waiting_time_cdf
    >>> round(float(waiting_time_cdf(time=4, rank=3, theta=0.5)), 6)
    0.323324
    """
    if theta * time > rank:
        return 1 - mp.gammainc(rank, theta * time, regularized=True)
    return mp.gammainc(rank, 0, theta * time, regularized=True)


@formula()
def mutation_count_probability(count: Real, time: Real, theta: Real, *, digits: int | None = None) -> Real:
    """The probability that exactly k mutations have occurred by a given time, by (2.3).

    It is the Poisson probability (Θt)^k·e^(−Θt)/k!.

    Parameters
    ----------
    count : int
        k, the number of mutations, 0 or more. Mutations that have been lost count too.
    time : float
        t, in generations, 0 or more. It need not be whole.
    theta : float
        Θ, the expected number of new mutations per generation in the whole population, above 0.

    Returns
    -------
    float
        The probability.

    Examples
    --------
    >>> from reference import mutation_count_probability
    >>> round(float(mutation_count_probability(count=2, time=4, theta=0.5)), 6)
    0.270671
    """
    return (theta * time) ** count / mp.factorial(count) * mp.exp(-theta * time)


def _over_waiting_time(
    term: Callable[[Real, Real], Real],
    generation: Real,
    rank: Real,
    log_fitness: Real,
    theta: Real,
    offspring: Offspring,
) -> Real:
    """The mean of term(Pext([age]), σ^−age) over the age of the i-th mutation, given that it has occurred."""
    require_whole_law(offspring)
    extinct = list(islice(extinction_probabilities(log_fitness, offspring), int(generation) + 1))

    def integrand(time: Real) -> Real:
        age = generation - time
        return waiting_time_density(time, rank, theta) * term(extinct[int(mp.nint(age))], mp.exp(-log_fitness * age))

    jumps = [n + mp.mpf(0.5) for n in range(int(generation))]
    # The waiting time's density may be a narrow hump, so there are breaks at these standard deviations from its mean.
    hump = [(rank + k * mp.sqrt(rank)) / theta for k in (-8, -4, 0, 4, 8, 16, 32, 64)]
    breaks = [0, generation, *jumps, *(time for time in hump if 0 < time < generation)]
    return integrate(integrand, breaks) / waiting_time_cdf(generation, rank, theta)


@formula(generation=RANKED_GENERATION)
def ranked_extinction(
    generation: Real,
    rank: Real,
    log_fitness: Real,
    theta: Real,
    offspring: Offspring = POISSON,
    *,
    digits: int | None = None,
) -> Real:
    """The probability that the i-th mutation has been lost, given that it has occurred, by (3.19).

    It averages the branching process's chance of extinction over the time t at which the mutation arose:

        Pext_i(τ) = ∫ Pext([τ − t])·m(t) dt / M(τ), over t from 0 to τ.

    Here m and M are `waiting_time_density` and `waiting_time_cdf`, Pext(n) is `extinction_by_generation`, and [u] is
    the whole number nearest to u.

    Parameters
    ----------
    generation : int
        τ, counted from when mutations began to arise, from 1 to 10^7.
    rank : int
        i, the mutation's place in the order of occurrence, from 1 to 10^9. Mutations that are later lost count too.
    log_fitness : float
        sα, the natural logarithm of the mutant's fitness, 0 or more.
    theta : float
        Θ, the expected number of new mutations per generation in the whole population, above 0.
    offspring : Offspring
        The mutant's offspring law, with mean e^(sα). It is Poisson by default, and cannot be `Haldane`.

    Returns
    -------
    float
        The probability of loss by generation τ.

    Examples
    --------
    >>> from reference import ranked_extinction
    >>> round(float(ranked_extinction(generation=10, rank=1, log_fitness=0.1, theta=0.5)), 6)
    0.712298
    """
    return _over_waiting_time(lambda extinct, _: extinct, generation, rank, log_fitness, theta, offspring)


@formula(generation=RANKED_GENERATION)
def ranked_density(
    frequency: Real,
    generation: Real,
    rank: Real,
    log_fitness: Real,
    population_size: Real,
    theta: Real,
    offspring: Offspring = POISSON,
    *,
    surviving: bool = False,
    digits: int | None = None,
) -> Real:
    """The density of the i-th mutation's frequency, given that it has occurred, by (3.20) or (3.18).

    It averages over the time t at which the mutation arose:

        h̃(x) = ∫ (1 − Pext([τ − t]))·g_a(x)·m(t) dt / M(τ), over t from 0 to τ,
        with a = N·(1 − Pext([τ − t]))·e^(−sα(τ − t)).

    Here g_a is `frequency_density`, m and M are `waiting_time_density` and `waiting_time_cdf`, Pext(n) is
    `extinction_by_generation`, and [u] is the whole number nearest to u.

    Parameters
    ----------
    frequency : float
        x, the mutant's frequency, from 0 to 1.
    generation : int
        τ, counted from when mutations began to arise, from 1 to 10^7.
    rank : int
        i, the mutation's place in the order of occurrence, from 1 to 10^9. Mutations that are later lost count too.
    log_fitness : float
        sα, the natural logarithm of the mutant's fitness, 0 or more.
    population_size : float
        N, the number of gene copies, 2 or more.
    theta : float
        Θ, the expected number of new mutations per generation in the whole population, above 0.
    offspring : Offspring
        The mutant's offspring law, with mean e^(sα). It is Poisson by default, and cannot be `Haldane`.
    surviving : bool
        If false, the default, the result is h̃ of (3.20), whose integral over x is 1 − `ranked_extinction`. If true, it
        is h of (3.18), for a mutation that has not been lost: the factor 1 − Pext before g_a is left out, and the
        integral is 1.

    Returns
    -------
    float
        The density at x.

    Examples
    --------
    >>> from reference import ranked_density
    >>> round(float(ranked_density(0.01, generation=10, rank=1, log_fitness=0.1, population_size=1000, theta=0.5)), 4)
    9.5141
    >>> round(float(ranked_density(0.01, 10, 1, 0.1, 1000, 0.5, surviving=True)), 4)
    34.2417
    """

    def term(extinct: Real, shrink: Real) -> Real:
        density = frequency_density(frequency, population_size * (1 - extinct) * shrink)
        return density if surviving else (1 - extinct) * density

    # The exponent of g_a can reach N/(1 − x), and each of its digits before the point costs the result one.
    with cancelling(population_size / (1 - frequency) if frequency < 1 else 1):
        return _over_waiting_time(term, generation, rank, log_fitness, theta, offspring)


@formula(generation=RANKED_GENERATION)
def ranked_cdf(
    frequency: Real,
    generation: Real,
    rank: Real,
    log_fitness: Real,
    population_size: Real,
    theta: Real,
    offspring: Offspring = POISSON,
    *,
    digits: int | None = None,
) -> Real:
    """The probability that the i-th mutation's frequency is at most x, loss included, by (3.21).

    It is Pext_i(τ) + ∫ h̃(y) dy over y from 0 to x, where Pext_i is `ranked_extinction` and h̃ is `ranked_density`.
    Like them, it is conditional on the mutation having occurred by generation τ.

    Parameters
    ----------
    frequency : float
        x, the mutant's frequency, from 0 to 1.
    generation : int
        τ, counted from when mutations began to arise, from 1 to 10^7.
    rank : int
        i, the mutation's place in the order of occurrence, from 1 to 10^9. Mutations that are later lost count too.
    log_fitness : float
        sα, the natural logarithm of the mutant's fitness, 0 or more.
    population_size : float
        N, the number of gene copies, 2 or more.
    theta : float
        Θ, the expected number of new mutations per generation in the whole population, above 0.
    offspring : Offspring
        The mutant's offspring law, with mean e^(sα). It is Poisson by default, and cannot be `Haldane`.

    Returns
    -------
    float
        The probability, which at x = 0 is that of loss.

    Examples
    --------
    >>> from reference import ranked_cdf
    >>> round(float(ranked_cdf(0.01, generation=10, rank=1, log_fitness=0.1, population_size=1000, theta=0.5)), 6)
    0.921776
    """

    def term(extinct: Real, shrink: Real) -> Real:
        return extinct + (1 - extinct) * frequency_cdf(frequency, population_size * (1 - extinct) * shrink)

    return _over_waiting_time(term, generation, rank, log_fitness, theta, offspring)


@formula(generation=RANKED_GENERATION, order=FIRST_TWO)
def ranked_moment(
    order: Real,
    generation: Real,
    rank: Real,
    log_fitness: Real,
    population_size: Real,
    theta: Real,
    offspring: Offspring = POISSON,
    *,
    digits: int | None = None,
) -> Real:
    """The mean or mean square of the i-th mutation's frequency, given that it has occurred, by (4.11).

    A mutation that has been lost counts with frequency 0. By (D.11), the k-th moment of `ranked_density` is

        E[X^k] = ∫ (1 − Pext([τ − t]))·γ_k(a)·m(t) dt / M(τ), over t from 0 to τ,
        with a = N·(1 − Pext([τ − t]))·e^(−sα(τ − t)).

    Here γ_1 and γ_2 are `frequency_mean` and `frequency_second_moment`, m and M are `waiting_time_density` and
    `waiting_time_cdf`, Pext(n) is `extinction_by_generation`, and [u] is the whole number nearest to u.

    Parameters
    ----------
    order : int
        k, which is 1 for the mean and 2 for the mean square.
    generation : int
        τ, counted from when mutations began to arise, from 1 to 10^7.
    rank : int
        i, the mutation's place in the order of occurrence, from 1 to 10^9. Mutations that are later lost count too.
    log_fitness : float
        sα, the natural logarithm of the mutant's fitness, 0 or more.
    population_size : float
        N, the number of gene copies, 2 or more.
    theta : float
        Θ, the expected number of new mutations per generation in the whole population, above 0.
    offspring : Offspring
        The mutant's offspring law, with mean e^(sα). It is Poisson by default, and cannot be `Haldane`.

    Returns
    -------
    float
        The moment about 0.

    Examples
    --------
    >>> from reference import ranked_moment
    >>> round(float(ranked_moment(1, generation=10, rank=1, log_fitness=0.1, population_size=1000, theta=0.5)), 6)
    0.002237
    """
    moment = frequency_mean if order == 1 else frequency_second_moment

    def term(extinct: Real, shrink: Real) -> Real:
        return (1 - extinct) * moment(population_size * (1 - extinct) * shrink)

    return _over_waiting_time(term, generation, rank, log_fitness, theta, offspring)
