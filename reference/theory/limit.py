"""The limit W of Z_n/σ^n, and its part W⁺ given survival (Section 3.1)."""

from mpmath import mp

from reference._precision import Real, cancelling, formula, wanted_error
from reference.model import POISSON, InputError, Offspring
from reference.model.domains import SUPERCRITICAL
from reference.theory._offspring import existing_mean, factorial_moments, phi
from reference.theory.branching import extinction_probability, survival_probability

_MAX_STEPS = 2_000_000


def _taylor(log_fitness: Real, offspring: Offspring, order: int) -> list[Real]:
    """E[W^k]/k! up to `order`, by matching powers of t in (3.3): M(σt) = φ(M(t)), with M(t) = E[e^(tW)]."""
    with cancelling(log_fitness):
        mean = existing_mean(offspring, log_fitness)
        outer = factorial_moments(offspring, mean, order)
        powers = [[], [mp.zero, mp.one]]  # powers[j][k]: the coefficient of t^k in (M − 1)^j
        for k in range(2, order + 1):
            powers.append([mp.zero] * k)
            for j in range(2, k + 1):
                powers[j].append(mp.fsum(powers[1][i] * powers[j - 1][k - i] for i in range(1, k - j + 2)))
            powers[1].append(mp.fsum(outer[j] * powers[j][k] for j in range(2, k + 1)) / (mean**k - mean))
        return [mp.one, *powers[1][1:]]


@formula(log_fitness=SUPERCRITICAL)
def limit_moment(order: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None) -> Real:
    """A moment E[W^k] of a mutant's long-term number of copies relative to its expectation (Section 3.1).

    W is the limit of Z_n/σ^n, where Z_n is the number of copies of a new mutant in generation n. It is 0 if the mutant
    is lost. E[W] = 1, and E[W²] = 1 + v/(σ(σ − 1)), where v is the variance of the number of offspring.

    Parameters
    ----------
    order : int
        k, from 1 to 20.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.

    Returns
    -------
    float
        The moment about 0.

    Examples
    --------
    >>> from reference import limit_moment
    >>> [round(float(limit_moment(k, log_fitness=0.1)), 4) for k in (1, 2, 3)]
    [1.0, 10.5083, 162.8792]
    """
    return mp.factorial(order) * _taylor(log_fitness, offspring, int(order))[-1]


@formula(log_fitness=SUPERCRITICAL)
def surviving_limit_moment(
    order: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """A moment E[(W⁺)^k] of a surviving mutant's long-term number of copies relative to σ^n, by (3.2).

    W is the limit of Z_n/σ^n, where Z_n is the number of copies of a new mutant in generation n, and W⁺ is W given that
    the mutant is never lost. So E[(W⁺)^k] = E[W^k]/Psur, with `limit_moment` and `survival_probability`. The mean is
    1/Psur.

    Parameters
    ----------
    order : int
        k, from 1 to 20.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.

    Returns
    -------
    float
        The moment about 0.

    Examples
    --------
    >>> from reference import surviving_limit_moment
    >>> [round(float(surviving_limit_moment(k, log_fitness=0.1)), 4) for k in (1, 2)]
    [5.4322, 57.0834]
    """
    return limit_moment(order, log_fitness, offspring) / survival_probability(log_fitness, offspring)


@formula(log_fitness=SUPERCRITICAL)
def limit_variance(log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None) -> Real:
    """The variance Var[W] of a mutant's long-term number of copies relative to its expectation (Remark 3.1).

    W is the limit of Z_n/σ^n, where Z_n is the number of copies of a new mutant in generation n. Var[W] = v/(σ(σ − 1)),
    where v is the variance of the number of offspring.

    Parameters
    ----------
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.

    Returns
    -------
    float
        The variance over all mutants, with W = 0 for those that are lost.

    Examples
    --------
    >>> from reference import limit_variance
    >>> round(float(limit_variance(log_fitness=0.1)), 4)
    9.5083
    """
    with mp.extradps(20), cancelling(mp.exp(log_fitness)):
        return limit_moment(2, log_fitness, offspring) - 1


@formula(log_fitness=SUPERCRITICAL)
def surviving_limit_variance(log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None) -> Real:
    """The variance Var[W⁺] of a surviving mutant's long-term number of copies relative to σ^n (3.6).

    W is the limit of Z_n/σ^n, where Z_n is the number of copies of a new mutant in generation n, and W⁺ is W given that
    the mutant is never lost. Var[W⁺] = (Var[W] + 1 − 1/Psur)/Psur, with `limit_variance` and `survival_probability`.

    Parameters
    ----------
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.

    Returns
    -------
    float
        The variance. It is 1/Psur² for fractional linear offspring, where W⁺ is exponential.

    Examples
    --------
    >>> from reference import surviving_limit_variance
    >>> round(float(surviving_limit_variance(log_fitness=0.1)), 4)
    27.5746
    """
    with mp.extradps(20), cancelling(mp.exp(log_fitness)):
        first, second = (surviving_limit_moment(order, log_fitness, offspring) for order in (1, 2))
        return second - first**2


@formula(log_fitness=SUPERCRITICAL)
def surviving_limit_skew(log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None) -> Real:
    """The skewness of W⁺, a surviving mutant's long-term number of copies relative to σ^n (Remark 3.1).

    W is the limit of Z_n/σ^n, where Z_n is the number of copies of a new mutant in generation n, and W⁺ is W given that
    the mutant is never lost. The skewness is E[(W⁺ − E[W⁺])³]/Var[W⁺]^(3/2).

    Parameters
    ----------
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.

    Returns
    -------
    float
        The skewness. It is 2 for fractional linear offspring, where W⁺ is exponential, and about 2 − (σ − 1) for
        Poisson offspring with σ near 1.

    Examples
    --------
    >>> from reference import surviving_limit_skew
    >>> round(float(surviving_limit_skew(log_fitness=0.1)), 4)
    1.9
    """
    with mp.extradps(20), cancelling(mp.exp(2 * log_fitness)):
        first, second, third = (surviving_limit_moment(order, log_fitness, offspring) for order in (1, 2, 3))
        return (third - 3 * first * second + 2 * first**3) / (second - first**2) ** 1.5


@formula(log_fitness=SUPERCRITICAL)
def limit_laplace_transform(
    value: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The Laplace transform Φ of a mutant's long-term number of copies relative to its expectation (3.3).

    W is the limit of Z_n/σ^n, where Z_n is the number of copies of a new mutant in generation n. Φ(u) = E[e^(−uW)]
    solves Φ(u) = φ(Φ(u/σ)) with Φ(0) = 1 and Φ′(0) = −1, where φ is the generating function of the offspring law.

    Parameters
    ----------
    value : float
        u, 0 or more.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.

    Returns
    -------
    float
        Φ(u), which falls from 1 to the extinction probability Pext as u grows.

    Examples
    --------
    >>> from reference import limit_laplace_transform
    >>> round(float(limit_laplace_transform(1, log_fitness=0.1)), 4)
    0.843
    """
    # The Taylor series of Φ serves near 0, and each step of (3.3) carries it outwards by a factor of σ.
    # Weak selection needs many steps, so their number is limited.
    order = 12
    with mp.extradps(40), cancelling(mp.exp(2 * log_fitness)):
        series = _taylor(log_fitness, offspring, order)
        mean = mp.exp(log_fitness)
        reach = (wanted_error() / 1e6 / series[-1]) ** (mp.one / (order - 1))
        steps = int(mp.ceil(mp.log(value / reach) / log_fitness)) if value > reach else 0
        if steps > _MAX_STEPS:
            raise InputError(
                f"the reference takes at most {_MAX_STEPS} steps of (3.3); this needs {steps}. Use fastpath."
            )
        with cancelling(value / mean**steps):
            transform = mp.polyval(series[::-1], -value / mean**steps)
            for _ in range(steps):
                transform = phi(offspring, mean, transform)
            return transform


@formula(log_fitness=SUPERCRITICAL)
def limit_cdf(value: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None) -> Real:
    """The distribution function of a mutant's long-term number of copies relative to its expectation (3.5).

    W is the limit of Z_n/σ^n, where Z_n is the number of copies of a new mutant in generation n.
    P(W ≤ x) = Pext + Psur·(1 − e^(−Psur·x)), where Psur = 1 − Pext is `survival_probability`. This takes W to be
    exponential given survival, which is exact for fractional linear offspring and approximate for other laws.

    Parameters
    ----------
    value : float
        x, a number of copies divided by σ^n. 0 or more.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, as it gives only Psur.

    Returns
    -------
    float
        The probability that W ≤ x, which is Pext at x = 0.

    Examples
    --------
    >>> from reference import limit_cdf
    >>> [round(float(limit_cdf(x, log_fitness=0.1)), 4) for x in (0, 1, 10)]
    [0.8159, 0.8469, 0.9708]
    """
    survival = survival_probability(log_fitness, offspring)
    return extinction_probability(log_fitness, offspring) - survival * mp.expm1(-survival * value)
