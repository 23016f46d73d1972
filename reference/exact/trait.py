"""Exact Wright-Fisher expectations for the trait, from the whole chain, and so only for small populations."""

from reference._precision import Real, formula, wanted_error
from reference.exact._chain import site_average
from reference.model import Model
from reference.model.exact import (
    TOLERANCE,
    Stationary,
    Trajectory,
    check_accuracy,
)


@formula()
def exact_trajectory(
    model: Model, generation: Real, *, chain: str = "reduced", tolerance: float = TOLERANCE
) -> Trajectory:
    """The trait's expected mean and variance, and the expected numbers of sites, in the Wright-Fisher model.

    Each generation, from 0 on, has reproduction, then a Poisson number of new mutations with mean Θ, then the census.
    Sites are independent, so each result in generation τ is, for some function g,

        Θ·∫ Σ E[g(α, X_n)]·f(α) dα, with the sum over the ages n from 0 to τ.

    Here f is the distribution of effects, and X_n is the frequency of a mutation n generations after it arose as one
    copy, in the Wright-Fisher chain with N gene copies and the mutant's fitness e^(sα). No diffusion or branching
    approximation enters.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring and any selection from 0 up.
    generation : int
        τ, 0 or more. In generation 0, Θ sites are expected to segregate.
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
        With k the ploidy, the fields are:
        `mean`, the trait's mean, fixed mutations included, from g = kαx.
        `variance`, the genetic variance within a population, from g = kα²·x(1 − x).
        `segregating` and `fixed`, the numbers of sites with 0 < x < 1 and with x = 1.
        `variance_of_mean`, `third_cumulant` and `fourth_cumulant`, the cumulants of the trait's mean between replicate
        populations. By Campbell's theorem, the r-th has g = (kαx)^r.
        `error`, the estimated relative numerical error of the least accurate field.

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
    expected, ploidy = site_average(model, generation), model.ploidy
    return Trajectory(
        mean=expected(lambda effect, x: ploidy * effect * x),
        variance=expected(lambda effect, x: ploidy * effect**2 * x * (1 - x)),
        segregating=expected(lambda _, x: 0 < x < 1),
        fixed=expected(lambda _, x: x == 1),
        variance_of_mean=expected(lambda effect, x: (ploidy * effect * x) ** 2),
        third_cumulant=expected(lambda effect, x: (ploidy * effect * x) ** 3),
        fourth_cumulant=expected(lambda effect, x: (ploidy * effect * x) ** 4),
        error=wanted_error(),
    )


@formula()
def exact_stationary(model: Model, *, chain: str = "reduced", tolerance: float = TOLERANCE) -> Stationary:
    """The long-term response, genetic variance and number of segregating sites in the Wright-Fisher model.

    These are the limits of `exact_trajectory` at late times. With k the ploidy and f the distribution of effects,

        response    = k·Θ·∫ α·Pfix·f(α) dα,
        variance    = k·Θ·∫ α²·Σ E[X_n·(1 − X_n)]·f(α) dα,
        segregating = Θ·∫ Σ P(0 < X_n < 1)·f(α) dα.

    The sums are over all ages n from 0 on. X_n is the frequency of a mutation n generations after it arose as one copy,
    in the Wright-Fisher chain with N gene copies and the mutant's fitness e^(sα). Pfix is its probability of fixation.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring and any selection from 0 up.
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
    expected, ploidy = site_average(model, None), model.ploidy
    return Stationary(
        response=expected(lambda effect, x: ploidy * effect * (x == 1)),
        variance=expected(lambda effect, x: ploidy * effect**2 * x * (1 - x)),
        segregating=expected(lambda _, x: 0 < x < 1),
        error=wanted_error(),
    )
