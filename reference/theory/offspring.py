"""The offspring laws (Section 2.2 and Appendix A.1). The mean is σ = e^`log_fitness`."""

from mpmath import mp

from reference._precision import Real, cancelling, formula
from reference.model import POISSON, Binomial, FractionalLinear, Geometric, NegativeBinomial, Offspring
from reference.model.domains import ITERATIONS, OFFSPRING_LOG_MEAN
from reference.theory._offspring import existing_mean, factorial_moments, fractional_linear, phi


@formula(log_fitness=OFFSPRING_LOG_MEAN)
def offspring_probability(
    count: Real, log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The probability that a mutant copy leaves k offspring; (A.1) for fractional linear laws.

    For Poisson offspring it is e^(−σ)·σ^k/k!. For a fractional linear or geometric law it is r at k = 0, and
    (1 − r)(1 − p)·p^(k − 1) otherwise, with the p and r of `fractional_linear_parameters`.

    Parameters
    ----------
    count : int
        k, from 0 to 1e15.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. From 0 to 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.

    Returns
    -------
    float
        The probability of exactly k offspring.

    Examples
    --------
    >>> from reference import offspring_probability
    >>> [round(float(offspring_probability(k, log_fitness=0.1)), 4) for k in range(3)]
    [0.3312, 0.366, 0.2022]
    """
    with mp.extradps(40), cancelling(mp.exp(2 * log_fitness)):
        mean = existing_mean(offspring, log_fitness)
        if isinstance(offspring, FractionalLinear | Geometric):
            p, r = fractional_linear(offspring, mean)
            return r if count == 0 else (1 - r) * (1 - p) * p ** (count - 1)
        if isinstance(offspring, Binomial):
            success = mean / offspring.trials
            return mp.binomial(offspring.trials, count) * success**count * (1 - success) ** (offspring.trials - count)
        if isinstance(offspring, NegativeBinomial):
            size = mp.mpf(offspring.dispersion)
            success = mean / (mean + size)
            return mp.binomial(count + size - 1, count) * success**count * (1 - success) ** size
        return mp.exp(-mean) * mean**count / mp.factorial(count)


@formula(log_fitness=OFFSPRING_LOG_MEAN, generation=ITERATIONS)
def generating_function(
    probability: Real,
    log_fitness: Real,
    offspring: Offspring = POISSON,
    generation: Real = 1,
    *,
    digits: int | None = None,
) -> Real:
    """The generating function φ_n of a mutant's number of copies Z_n; (A.2) and (A.5) for fractional linear laws.

    φ_n(x) = E[x^Z_n] is the offspring law's generating function φ applied n times to x. For Poisson offspring
    φ(x) = e^(−σ(1 − x)). For a fractional linear law φ(x) = (r + x(1 − p − r))/(1 − px), with the p and r of
    `fractional_linear_parameters`.

    Parameters
    ----------
    probability : float
        x, from 0 to 1.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. From 0 to 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.
    generation : int
        n, from 0 to 1e8, and 1 by default. The mutant is a single copy in generation 0.

    Returns
    -------
    float
        φ_n(x). At x = 0 it is the probability of loss by generation n.

    Examples
    --------
    >>> from reference import generating_function
    >>> round(float(generating_function(0.5, log_fitness=0.1)), 4)
    0.5755
    >>> round(float(generating_function(0, log_fitness=0.1, generation=10)), 4)
    0.7458
    """
    with mp.extradps(40), cancelling(mp.exp(2 * log_fitness)):
        mean = existing_mean(offspring, log_fitness)
        if probability == 1:
            return probability
        # φ is iterated for every law, so the time taken grows in proportion to `generation`.
        for _ in range(int(generation)):
            probability = phi(offspring, mean, probability)
        return probability


@formula(log_fitness=OFFSPRING_LOG_MEAN)
def offspring_variance(log_fitness: Real, offspring: Offspring = POISSON, *, digits: int | None = None) -> Real:
    """The variance v of the number of offspring of a mutant copy (2.1).

    It is σ for `Poisson`, σ(1 + σ) for `Geometric`, σ(1 − σ/trials) for `Binomial`, and σ + σ²/dispersion for
    `NegativeBinomial`. For `FractionalLinear` it is the law's `variance`, or 2σ/rho, but at least σ(σ − 1), as no such
    law has less.

    Parameters
    ----------
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. From 0 to 300.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.

    Returns
    -------
    float
        The variance v.

    Examples
    --------
    >>> from reference import offspring_variance
    >>> from reference.model import Geometric
    >>> round(float(offspring_variance(log_fitness=0.1)), 4)
    1.1052
    >>> round(float(offspring_variance(log_fitness=0.1, offspring=Geometric())), 4)
    2.3266
    """
    with mp.extradps(20), cancelling(mp.exp(2 * log_fitness)):
        mean = existing_mean(offspring, log_fitness)
        # The variance is φ''(1) + σ − σ² for every law.
        return 2 * factorial_moments(offspring, mean, 2)[2] + mean - mean**2


@formula(log_fitness=OFFSPRING_LOG_MEAN)
def effective_population_size(
    log_fitness: Real, population_size: Real, offspring: Offspring = POISSON, *, digits: int | None = None
) -> Real:
    """The variance effective population size Ne that goes with an offspring law (Remark 4.2).

    Ne = N·σ/v, where v is `offspring_variance`. For Poisson offspring Ne = N.

    Parameters
    ----------
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. From 0 to 300.
    population_size : float
        N, in gene copies, so twice the number of diploid individuals. From 2 to 1e15.
    offspring : Offspring
        The law of the number of offspring, Poisson by default. `Haldane` is refused, and so is `Binomial` unless σ is
        below its `trials`.

    Returns
    -------
    float
        Ne, in gene copies, as `fixation_probability` takes it.

    Examples
    --------
    >>> from reference import effective_population_size
    >>> from reference.model import FractionalLinear
    >>> round(float(effective_population_size(0.1, 1000, FractionalLinear(rho=1))), 4)
    500.0
    """
    return population_size * mp.exp(log_fitness) / offspring_variance(log_fitness, offspring)
