"""The Galton-Watson process with fractional linear offspring (Appendix A)."""

from mpmath import mp

from reference._precision import Real, cancelling, formula
from reference.model import Offspring
from reference.model.domains import FRACTION, LATER_GENERATION, SUPERCRITICAL
from reference.model.offspring import require_fractional_linear
from reference.theory._offspring import fractional_linear


@formula(p=FRACTION, r=FRACTION)
def fractional_linear_moments(p: Real, r: Real, *, digits: int | None = None) -> tuple[Real, Real]:
    """The mean and variance (A.3) of the number of offspring under the fractional linear law (A.1).

    The law gives no offspring with the probability r, and k ≥ 1 with the probability (1 − r)(1 − p)·p^(k − 1).

    Parameters
    ----------
    p : float
        The ratio of the probabilities of k + 1 and of k offspring, for k ≥ 1. From 0 to below 1.
    r : float
        The probability of no offspring, from 0 to below 1.

    Returns
    -------
    mean : float
        σ = (1 − r)/(1 − p), which Appendix A calls m.
    variance : float
        v = (1 − r)(p + r)/(1 − p)².

    Examples
    --------
    >>> from reference import fractional_linear_moments
    >>> [round(float(moment), 4) for moment in fractional_linear_moments(p=0.5, r=0.4)]
    [1.2, 2.16]
    """
    return (1 - r) / (1 - p), (1 - r) * (p + r) / (1 - p) ** 2


@formula(log_fitness=SUPERCRITICAL)
def fractional_linear_parameters(
    log_fitness: Real, offspring: Offspring, generation: Real = 1, *, digits: int | None = None
) -> tuple[Real, Real]:
    """The parameters p_n and r_n (A.6) of the fractional linear law of a mutant's number of copies in generation n.

    The mutant has no copy with the probability r_n, and k ≥ 1 with the probability (1 − r_n)(1 − p_n)·p_n^(k − 1):

        p_n = p·(1 − σ^(−n))/(p − r·σ^(−n))
        r_n = r·(1 − σ^(−n))/(p − r·σ^(−n))

    For n = 1 they are those of the offspring law (A.4), p = 1 − 2σ/(σ + σ² + v) and r = 1 − 2σ²/(σ + σ² + v). If
    v < σ(σ − 1) no such law exists, and p = 1 − 1/σ and r = 0 are taken.

    Parameters
    ----------
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : FractionalLinear or Geometric
        The law of the number of offspring, which sets its variance v.
    generation : int
        n, from 0 to 1e15, and 1 by default. The mutant is a single copy in generation 0.

    Returns
    -------
    p, r : float
        p_n and r_n. The second is the probability of loss by generation n.

    Examples
    --------
    >>> from reference import fractional_linear_parameters
    >>> from reference.model import FractionalLinear
    >>> law = FractionalLinear(rho=2)
    >>> [round(float(x), 4) for x in fractional_linear_parameters(0.1, law)]
    [0.3559, 0.2882]
    >>> [round(float(x), 4) for x in fractional_linear_parameters(0.1, law, generation=10)]
    [0.9003, 0.7289]
    """
    require_fractional_linear(offspring)
    with mp.extradps(20), cancelling(log_fitness), cancelling(mp.exp(2 * log_fitness)):
        mean = mp.exp(log_fitness)
        p, r = fractional_linear(offspring, mean)
        factor = (1 - mean**-generation) / (p - r * mean**-generation)
        return p * factor, r * factor


@formula(log_fitness=SUPERCRITICAL, generation=LATER_GENERATION)
def fractional_linear_rate(
    generation: Real, log_fitness: Real, offspring: Offspring, *, digits: int | None = None
) -> Real:
    """The rate λ_n (A.15) of the exponential distribution that a surviving mutant's scaled number of copies follows.

    λ_n = −σ^n·ln p_n, with the p_n of `fractional_linear_parameters`. The scaled number W_n⁺ is the number of copies in
    generation n divided by σ^n, given that there are any. It is discrete, and its distribution function equals
    1 − e^(−λ_n·x) at the multiples x of σ^(−n).

    Parameters
    ----------
    generation : int
        n, from 1 to 1e15. The mutant is a single copy in generation 0.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : FractionalLinear or Geometric
        The law of the number of offspring, which sets its variance v.

    Returns
    -------
    float
        λ_n, which tends to the survival probability Psur as n grows.

    Examples
    --------
    >>> from reference import fractional_linear_rate
    >>> from reference.model import FractionalLinear
    >>> law = FractionalLinear(rho=2)
    >>> [round(float(fractional_linear_rate(n, 0.1, law)), 4) for n in (1, 10, 100)]
    [1.1417, 0.2856, 0.1903]
    """
    require_fractional_linear(offspring)
    with mp.extradps(20), cancelling(log_fitness), cancelling(mp.exp(2 * log_fitness)):
        p, r = fractional_linear(offspring, mp.exp(log_fitness))
        growth = mp.exp(log_fitness * generation)
        return -growth * (mp.log1p(-1 / growth) - mp.log1p(-r / (p * growth)))


@formula(log_fitness=SUPERCRITICAL, generation=LATER_GENERATION)
def fractional_linear_cdf(
    value: Real,
    generation: Real,
    log_fitness: Real,
    offspring: Offspring,
    *,
    surviving: bool = False,
    digits: int | None = None,
) -> Real:
    """The distribution function of a mutant's scaled number of copies under a fractional linear law: (A.12) and (A.14).

    W_n = Z_n/σ^n is the number of copies Z_n in generation n divided by its expectation, and W_n⁺ is W_n given Z_n > 0.
    With the p_n and r_n of `fractional_linear_parameters`,

        P(W_n ≤ x) = 1 − (1 − r_n)·p_n^⌊σ^n·x⌋
        P(W_n⁺ ≤ x) = 1 − p_n^⌊σ^n·x⌋

    Parameters
    ----------
    value : float
        x, a number of copies divided by σ^n. 0 or more.
    generation : int
        n, from 1 to 1e15. The mutant is a single copy in generation 0.
    log_fitness : float
        sα = ln σ, where σ is the mutant's fitness, its mean number of offspring. Above 0 and at most 300.
    offspring : FractionalLinear or Geometric
        The law of the number of offspring, which sets its variance v.
    surviving : bool
        If true, the result is (A.14) for W_n⁺. By default it is (A.12) for W_n, which counts a lost mutant as 0.

    Returns
    -------
    float
        The probability of a scaled number of at most x.

    Examples
    --------
    >>> from reference import fractional_linear_cdf
    >>> from reference.model import FractionalLinear
    >>> law = FractionalLinear(rho=2)
    >>> round(float(fractional_linear_cdf(2, generation=10, log_fitness=0.1, offspring=law)), 4)
    0.8397
    >>> round(float(fractional_linear_cdf(2, generation=10, log_fitness=0.1, offspring=law, surviving=True)), 4)
    0.4086
    """
    growth = mp.exp(log_fitness * generation)
    log_p = -fractional_linear_rate(generation, log_fitness, offspring) / growth
    alive = -mp.expm1(log_p * mp.floor(growth * value))
    if surviving:
        return alive
    _, extinct = fractional_linear_parameters(log_fitness, offspring, generation)
    return extinct + (1 - extinct) * alive
