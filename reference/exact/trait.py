"""Exact Wright-Fisher expectations for the trait, from the whole chain, and so only for small populations."""

import functools

from mpmath import mp

from reference._precision import Real, formula, wanted_error
from reference.exact._sites import Term, at_stationarity, is_fixed, is_segregating, known_variants, of_mutations
from reference.model import Model
from reference.model.exact import (
    TOLERANCE,
    Stationary,
    Trajectory,
    check_accuracy,
)


def _genotypes(ploidy: int, effect: Real, dominance: Real, x: Real) -> list[tuple[Real, Real]]:
    """The share of each genotype, and what it adds to the trait."""
    if ploidy == 1:
        return [(1 - x, 0), (x, effect)]
    return [((1 - x) ** 2, 0), (2 * x * (1 - x), 2 * dominance * effect), (x**2, 2 * effect)]


def site_mean(ploidy: int, effect: Real, dominance: Real, x: Real) -> Real:
    return mp.fsum(share * value for share, value in _genotypes(ploidy, effect, dominance, x))


def _site_variance(ploidy: int, effect: Real, dominance: Real, x: Real) -> Real:
    mean = site_mean(ploidy, effect, dominance, x)
    return mp.fsum(share * (value - mean) ** 2 for share, value in _genotypes(ploidy, effect, dominance, x))


def _total(model: Model, generation: int, term: Term, origins: tuple[str, ...] = ("new", "standing")) -> Real:
    of_variants = mp.fsum(expected(term) for expected in known_variants(model, generation))
    return of_mutations(model, generation, term, origins) + of_variants


def expected_mean(model: Model, generation: int, origins: tuple[str, ...] = ("new", "standing")) -> Real:
    return _total(model, generation, functools.partial(site_mean, model.ploidy), origins)


def _cumulant_of_mean(model: Model, generation: int, order: int) -> Real:
    """Mutations are a Poisson process, for which Campbell's theorem holds. Each known variant adds its own cumulant."""
    mean = functools.partial(site_mean, model.ploidy)

    def power_about(centre: Real, power: int) -> Term:
        return lambda *site: (mean(*site) - centre) ** power

    total = of_mutations(model, generation, lambda *site: mean(*site) ** order)
    for expected in known_variants(model, generation):
        centre = expected(mean)
        cumulant = expected(power_about(centre, order))
        if order == 4:  # The second and third cumulants are the central moments themselves.
            cumulant -= 3 * expected(power_about(centre, 2)) ** 2
        total += cumulant
    return total


@formula()
def exact_trajectory(
    model: Model, generation: Real, *, chain: str = "reduced", tolerance: float = TOLERANCE, digits: int | None = None
) -> Trajectory:
    """The trait's expected mean and variance, and the expected numbers of sites, in the Wright-Fisher model.

    Each generation, from 0 on, has reproduction, then a Poisson number of new mutations with mean Θ, then the census.
    Sites are independent, so each result in generation τ is, for some function g,

        Θ·∫ Σ E[g(α, X_n)]·f(α) dα, with the sum over the ages n from 0 to τ.

    Here f is the distribution of effects, and X_n is the frequency of a mutation n generations after it arose as one
    copy, in the Wright-Fisher chain with N gene copies and the mutant's fitness e^(sα). No diffusion or branching
    approximation enters. With a history, each cohort of mutations has its own chain, and standing variation adds the
    cohorts before generation 0. Each known variant adds its own expectation.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring.
    generation : int
        τ, 0 or more. In generation 0, Θ new mutations are expected to segregate.
    chain : str
        The states of the chain that `fastpath` keeps. "reduced", the default, keeps a few hundred of the N + 1 and
        interpolates between them. "whole" keeps all, and takes at most 50,000 gene copies. `reference` keeps all in
        either case, and takes at most 300 gene copies.
    tolerance : float
        The relative error allowed, from 1e-14 to 0.01. `fastpath` refines the reduced chain until it is met, or else
        warns. In `reference`, `digits` sets the accuracy instead.

    Returns
    -------
    Trajectory
        With k the ploidy, and without dominance, the fields are:
        `mean`, the trait's mean, fixed mutations included, from g = kαx.
        `variance`, the genetic variance within a population, from g = kα²·x(1 − x).
        `segregating` and `fixed`, the numbers of sites with 0 < x < 1 and with x = 1.
        `variance_of_mean`, `third_cumulant` and `fourth_cumulant`, the cumulants of the trait's mean between replicate
        populations. By Campbell's theorem, the r-th has g = (kαx)^r.
        `error`, the estimated relative numerical error of the least accurate field.
        `response`, the mean less that of generation 0, and `response_from_standing`, the part of it that comes from
        standing variation and known variants.

    Examples
    --------
    >>> from reference import exact_trajectory
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=20, selection=0.1, theta=0.5, effects=Equal())
    >>> expected = exact_trajectory(model, generation=30)
    >>> round(float(expected.mean), 6), round(float(expected.variance), 6), round(float(expected.segregating), 6)
    (1.81558, 0.568199, 4.07991)
    """
    check_accuracy(chain, tolerance)
    now = int(generation)
    mean = expected_mean(model, now)
    return Trajectory(
        mean=mean,
        variance=_total(model, now, functools.partial(_site_variance, model.ploidy)),
        segregating=_total(model, now, is_segregating),
        fixed=_total(model, now, is_fixed),
        variance_of_mean=_cumulant_of_mean(model, now, 2),
        third_cumulant=_cumulant_of_mean(model, now, 3),
        fourth_cumulant=_cumulant_of_mean(model, now, 4),
        error=wanted_error(),
        response=mean - expected_mean(model, 0),
        response_from_standing=expected_mean(model, now, ("standing",)) - expected_mean(model, 0, ("standing",)),
    )


@formula()
def exact_stationary(
    model: Model, *, chain: str = "reduced", tolerance: float = TOLERANCE, digits: int | None = None
) -> Stationary:
    """The long-term response, genetic variance and number of segregating sites in the Wright-Fisher model.

    These are the limits of `exact_trajectory` at late times. With k the ploidy and f the distribution of effects,

        response    = k·Θ·∫ α·Pfix·f(α) dα,
        variance    = k·Θ·∫ α²·Σ E[X_n·(1 − X_n)]·f(α) dα,
        segregating = Θ·∫ Σ P(0 < X_n < 1)·f(α) dα.

    The sums are over all ages n from 0 on. X_n is the frequency of a mutation n generations after it arose as one copy,
    in the Wright-Fisher chain with N gene copies and the mutant's fitness e^(sα). Pfix is its probability of fixation.
    With a history, these have its last size and selection. The variation at the start has no part in the limit.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring.
    chain : str
        The states of the chain that `fastpath` keeps. "reduced", the default, keeps a few hundred of the N + 1 and
        interpolates between them. "whole" keeps all, and takes at most 50,000 gene copies. `reference` keeps all in
        either case, and takes at most 300 gene copies.
    tolerance : float
        The relative error allowed, from 1e-14 to 0.01. `fastpath` refines the reduced chain until it is met, or else
        warns. In `reference`, `digits` sets the accuracy instead.

    Returns
    -------
    Stationary
        The `response`, which is the change of the trait's mean per generation, the genetic `variance` within a
        population, the number of `segregating` sites, and the estimated relative `error` of the least accurate of them.

    Examples
    --------
    >>> from reference import exact_stationary
    >>> from reference.model import Equal, Model
    >>> limit = exact_stationary(Model(population_size=20, selection=0.1, theta=0.5, effects=Equal()))
    >>> round(float(limit.response), 6), round(float(limit.variance), 6), round(float(limit.segregating), 6)
    (0.093033, 0.675014, 4.706828)
    """
    check_accuracy(chain, tolerance)
    expected = at_stationarity(model)
    return Stationary(
        response=expected(lambda effect, _, x: model.ploidy * effect if x == 1 else 0),
        variance=expected(functools.partial(_site_variance, model.ploidy)),
        segregating=expected(is_segregating),
        error=wanted_error(),
    )
