"""When mutations occur (Section 2.3), and the frequency of the i-th (Section 3.4). `rank` is i."""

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
def waiting_time_density(time: Real, rank: Real, theta: Real) -> Real:
    """The Erlang density m of (2.2), of the time of the i-th mutation."""
    return theta**rank * time ** (rank - 1) / mp.factorial(rank - 1) * mp.exp(-theta * time) if time else mp.zero


@formula()
def waiting_time_cdf(time: Real, rank: Real, theta: Real) -> Real:
    """M of (3.16): the probability that the i-th mutation has occurred."""
    if theta * time > rank:
        return 1 - mp.gammainc(rank, theta * time, regularized=True)
    return mp.gammainc(rank, 0, theta * time, regularized=True)


@formula()
def mutation_count_probability(count: Real, time: Real, theta: Real) -> Real:
    """The Poisson probability (2.3) of `count` mutations by `time`."""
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
    hump = [(rank + k * mp.sqrt(rank)) / theta for k in (-8, -4, 0, 4, 8, 16, 32, 64)]
    breaks = [0, generation, *jumps, *(time for time in hump if 0 < time < generation)]
    return integrate(integrand, breaks) / waiting_time_cdf(generation, rank, theta)


@formula(generation=RANKED_GENERATION)
def ranked_extinction(
    generation: Real, rank: Real, log_fitness: Real, theta: Real, offspring: Offspring = POISSON
) -> Real:
    """(3.19): the probability that the i-th mutation has been lost."""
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
) -> Real:
    """h̃ of (3.20), the density of the i-th mutation's frequency; with `surviving`, h of (3.18)."""

    def term(extinct: Real, shrink: Real) -> Real:
        density = frequency_density(frequency, population_size * (1 - extinct) * shrink)
        return density if surviving else (1 - extinct) * density

    # g_a is an exponential, whose exponent can be so large that it needs digits of its own.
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
) -> Real:
    """(3.21): the probability that the i-th mutation's frequency is at most `frequency`, loss included."""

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
) -> Real:
    """(4.11): the first or second moment of the i-th mutation's frequency, by (D.11)."""
    moment = frequency_mean if order == 1 else frequency_second_moment

    def term(extinct: Real, shrink: Real) -> Real:
        return (1 - extinct) * moment(population_size * (1 - extinct) * shrink)

    return _over_waiting_time(term, generation, rank, log_fitness, theta, offspring)
