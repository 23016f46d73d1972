"""The frequency of a surviving mutant (Section 3.3) and its moments (4.1)."""

from random import Random

from mpmath import mp

from reference._numerics import bisect
from reference._precision import Real, cancelling, formula
from reference.model import POISSON, Offspring
from reference.model.domains import BY_NAME, SEED
from reference.theory.branching import survival_by_generation


@formula()
def frequency_parameter(
    time: Real, log_fitness: Real, population_size: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The parameter a (3.17) that sets the distribution of a surviving mutant's frequency t generations after it arose.

    a = N·(1 − Pext([t]))·σ^(−t), where 1 − Pext(n) is `survival_by_generation`, and [t] is the whole number nearest to
    t, with ties to even. The mean of the odds x/(1 − x) of the frequency x is 1/a.

    Parameters
    ----------
    time : float
        t, the generations since the mutant arose as a single copy. From 0 to 1e15, and it need not be whole.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. 0 or more.
    population_size : float
        N, in gene copies, so twice the number of diploid individuals. From 2 to 1e15.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, as it gives only Psur.

    Returns
    -------
    float
        a, which is N at t = 0 and falls towards 0 as the mutant spreads.

    Examples
    --------
    >>> from reference import frequency_parameter
    >>> [round(float(frequency_parameter(t, log_fitness=0.1, population_size=10_000)), 4) for t in (0, 50, 100)]
    [10000.0, 12.4579, 0.0836]
    """
    survival = survival_by_generation(mp.nint(time), log_fitness, offspring)
    return population_size * survival * mp.exp(-log_fitness * time)


@formula()
def scaled_exp1(a: Real, *, digits: int | None = None) -> Real:
    """The scaled exponential integral e^a·E1(a), from which the moments of a mutant's frequency follow (Section 4.1).

    E1(a) is the integral of e^(−u)/u over u from a to ∞. The product is about 1/a for large a, and is computed even
    where e^a alone would overflow a double.

    Parameters
    ----------
    a : float
        The argument, above 0.

    Returns
    -------
    float
        e^a·E1(a).

    Examples
    --------
    >>> from reference import scaled_exp1
    >>> round(float(scaled_exp1(1)), 12)
    0.596347362323
    >>> round(float(scaled_exp1(1000)), 9)
    0.000999002
    """
    return mp.exp(a) * mp.e1(a)


@formula()
def frequency_mean(a: Real, *, digits: int | None = None) -> Real:
    """The mean frequency γ1(a) of a mutant that has not been lost (4.1a).

    γ1(a) = 1 − a·e^a·E1(a), where E1 is the exponential integral. It is the mean of the density `frequency_density`.

    Parameters
    ----------
    a : float
        The parameter of the frequency's density g_a, above 0, as `frequency_parameter` gives it. It falls from N
        towards 0 as the mutant spreads.

    Returns
    -------
    float
        The mean frequency, which tends to 1 for small a and is about 1/a for large a.

    Examples
    --------
    >>> from reference import frequency_mean
    >>> [round(float(frequency_mean(a)), 4) for a in (100, 1, 0.01)]
    [0.0098, 0.4037, 0.9592]
    """
    with cancelling(1 + a):
        return 1 - a * scaled_exp1(a)


@formula()
def allelic_variance(a: Real, *, digits: int | None = None) -> Real:
    """The mean γ(a) of x(1 − x) over the frequency x of a mutant that has not been lost (4.1c).

    γ(a) = γ1(a) − γ2(a) = a(1 + a)·e^a·E1(a) − a, where E1 is the exponential integral. It is half the expected
    heterozygosity at the locus, and not the variance of x between replicates.

    Parameters
    ----------
    a : float
        The parameter of the frequency's density g_a, above 0, as `frequency_parameter` gives it. It falls from N
        towards 0 as the mutant spreads.

    Returns
    -------
    float
        γ(a). Times α², it is the expected genetic variance from such a mutant of effect α in haploids.

    Examples
    --------
    >>> from reference import allelic_variance
    >>> round(float(allelic_variance(1)), 4)
    0.1927
    >>> f"{float(allelic_variance(1e9)):.9e}"
    '9.999999960e-10'
    """
    with cancelling((1 + a) ** 2):
        return a * (1 + a) * scaled_exp1(a) - a


@formula()
def frequency_second_moment(a: Real, *, digits: int | None = None) -> Real:
    """The mean square γ2(a) of the frequency of a mutant that has not been lost (4.1b).

    γ2(a) = 1 + a − a(2 + a)·e^a·E1(a), where E1 is the exponential integral.

    Parameters
    ----------
    a : float
        The parameter of the frequency's density g_a, above 0, as `frequency_parameter` gives it. It falls from N
        towards 0 as the mutant spreads.

    Returns
    -------
    float
        The second moment about 0. The variance of the frequency between replicates is γ2(a) − γ1(a)².

    Examples
    --------
    >>> from reference import frequency_second_moment
    >>> round(float(frequency_second_moment(1)), 4)
    0.211
    """
    with cancelling((1 + a) ** 3):
        return 1 + a - a * (2 + a) * scaled_exp1(a)


@formula()
def copies_density(
    value: Real, generation: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The approximate density ψ_n of the number of copies of a mutant that is present in generation n (3.12).

    ψ_n(y) = λ_n·e^(−λ_n·y), with λ_n = (1 − Pext(n))/σ^n, where 1 − Pext(n) is `survival_by_generation`. This
    exponential distribution has the same mean as the number of copies in the branching process, given survival to
    generation n.

    Parameters
    ----------
    value : float
        y, a number of copies. 0 or more, and it need not be whole.
    generation : int
        n, from 0 to 1e15. The mutant is a single copy in generation 0.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. 0 or more.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, as it gives only Psur.

    Returns
    -------
    float
        The density at y, per copy.

    Examples
    --------
    >>> from reference import copies_density
    >>> round(float(copies_density(10, generation=20, log_fitness=0.1)), 4)
    0.0209
    """
    rate = frequency_parameter(generation, log_fitness, 1, offspring)
    return rate * mp.exp(-rate * value)


@formula()
def copies_cdf(
    value: Real, generation: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The approximate distribution function Ψ_n of the number of copies of a mutant present in generation n (3.12).

    Ψ_n(y) = 1 − e^(−λ_n·y), with λ_n = (1 − Pext(n))/σ^n, where 1 − Pext(n) is `survival_by_generation`. This
    exponential distribution has the same mean as the number of copies in the branching process, given survival to
    generation n.

    Parameters
    ----------
    value : float
        y, a number of copies. 0 or more, and it need not be whole.
    generation : int
        n, from 0 to 1e15. The mutant is a single copy in generation 0.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. 0 or more.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, as it gives only Psur.

    Returns
    -------
    float
        The probability of at most y copies, given that there are any.

    Examples
    --------
    >>> from reference import copies_cdf
    >>> round(float(copies_cdf(10, generation=20, log_fitness=0.1)), 4)
    0.2412
    """
    return -mp.expm1(-frequency_parameter(generation, log_fitness, 1, offspring) * value)


@formula()
def frequency_density(frequency: Real, a: Real, *, digits: int | None = None) -> Real:
    """The approximate density g_a of the frequency of a mutant that has not been lost (3.15).

    g_a(x) = a/(1 − x)²·e^(−a·x/(1 − x)), and g_a(1) = 0.

    Parameters
    ----------
    frequency : float
        x, the mutant's share of the gene copies, from 0 to 1.
    a : float
        The parameter of the frequency's density g_a, above 0, as `frequency_parameter` gives it. It falls from N
        towards 0 as the mutant spreads.

    Returns
    -------
    float
        The density at x. It integrates to 1 over the frequencies from 0 to 1.

    Examples
    --------
    >>> from reference import frequency_density
    >>> round(float(frequency_density(frequency=0.5, a=1)), 4)
    1.4715
    """
    if frequency == 1:
        return mp.zero
    return a / (1 - frequency) ** 2 * mp.exp(-a * frequency / (1 - frequency))


@formula()
def frequency_cdf(frequency: Real, a: Real, *, digits: int | None = None) -> Real:
    """The probability that a mutant which has not been lost is at or below a frequency (Result 3.4).

    It is 1 − e^(−a·x/(1 − x)), the integral of `frequency_density` from 0 to x: the odds x/(1 − x) are exponentially
    distributed with the rate a.

    Parameters
    ----------
    frequency : float
        x, the mutant's share of the gene copies, from 0 to 1.
    a : float
        The parameter of the frequency's density g_a, above 0, as `frequency_parameter` gives it. It falls from N
        towards 0 as the mutant spreads.

    Returns
    -------
    float
        The probability, which is 1 at x = 1.

    Examples
    --------
    >>> from reference import frequency_cdf
    >>> round(float(frequency_cdf(frequency=0.5, a=1)), 4)
    0.6321
    """
    return mp.one if frequency == 1 else -mp.expm1(-a * frequency / (1 - frequency))


@formula()
def frequency_quantile(probability: Real, a: Real, *, digits: int | None = None) -> Real:
    """A quantile of the frequency of a mutant that has not been lost (Result 3.4).

    It is x = y/(y + a) with y = −ln(1 − q), the frequency at which `frequency_cdf` reaches q.

    Parameters
    ----------
    probability : float
        q, from 0 to 1. The median is at 0.5.
    a : float
        The parameter of the frequency's density g_a, above 0, as `frequency_parameter` gives it. It falls from N
        towards 0 as the mutant spreads.

    Returns
    -------
    float
        The frequency, which is 1 at q = 1.

    Examples
    --------
    >>> from reference import frequency_quantile
    >>> [round(float(frequency_quantile(q, a=1)), 4) for q in (0.025, 0.5, 0.975)]
    [0.0247, 0.4094, 0.7867]
    """
    if probability in (0, 1):
        return probability
    # Bisection of the CDF keeps this independent of the closed form that `fastpath` uses.
    return bisect(lambda x: frequency_cdf(x, a) < probability, min(probability / a, 1) / 4, 1)


@formula()
def frequency_mode(a: Real, *, digits: int | None = None) -> Real:
    """The most likely frequency x̂ of a mutant that has not been lost (after Result 3.4).

    The density `frequency_density` is greatest at x̂ = 1 − a/2 if a < 2, and at 0 otherwise.

    Parameters
    ----------
    a : float
        The parameter of the frequency's density g_a, above 0, as `frequency_parameter` gives it. It falls from N
        towards 0 as the mutant spreads.

    Returns
    -------
    float
        The frequency x̂.

    Examples
    --------
    >>> from reference import frequency_mode
    >>> [round(float(frequency_mode(a)), 4) for a in (3, 1, 0.1)]
    [0.0, 0.5, 0.95]
    """
    return 1 - a / 2 if a < 2 else mp.zero


def sample_frequency(a: float, size: int, *, seed: int) -> list[float]:
    """Random frequencies of a mutant that has not been lost, drawn independently from the density g_a (Result 3.4).

    Each is distributed as y/(y + a), where y is exponential with mean 1.

    Parameters
    ----------
    a : float
        The parameter of the frequency's density g_a, above 0, as `frequency_parameter` gives it. It falls from N
        towards 0 as the mutant spreads.
    size : int
        The number of draws, 0 or more.
    seed : int
        The seed of the random numbers, 0 or more. The same seed gives other draws in `reference` than in `fastpath`.

    Returns
    -------
    sequence of float
        The `size` frequencies, as a list from `reference` and as an array from `fastpath`.

    Examples
    --------
    >>> from reference import sample_frequency
    >>> frequencies = sample_frequency(a=1, size=10_000, seed=1)
    >>> len(frequencies), round(float(sum(frequencies)) / 10_000, 1)
    (10000, 0.4)
    """
    rate = BY_NAME["a"].real("a", a)
    random = Random(SEED.integer("seed", seed))
    # Each draw is Y/(Y + N) of (3.13), with Y and N both divided by the mean of Y.
    copies = [random.expovariate(1) for _ in range(BY_NAME["count"].integer("size", size))]
    return [y / (y + rate) for y in copies]
