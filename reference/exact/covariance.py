"""The exact covariance of one population's mean between generations, for small populations."""

import functools

from mpmath import mp

from reference._precision import Real, formula
from reference.exact._sites import Weighting, known_variants, of_mutations
from reference.exact.trait import site_mean
from reference.model import Model
from reference.model.domains import Generations
from reference.model.exact import COVARIANCE_TOLERANCE, check_accuracy, check_covariance


@formula()
def exact_covariance(
    model: Model,
    generations: Generations,
    *,
    chain: str = "reduced",
    tolerance: float = COVARIANCE_TOLERANCE,
    digits: int | None = None,
) -> list[list[Real]]:
    """The covariance of one population's mean between generations, in the Wright-Fisher model.

    Let Y(τ) be what a site adds to the mean in generation τ. Mutations are a Poisson process, so by Campbell's theorem

        Cov(τ, τ′) = E[Σ Y(τ)·Y(τ′)], with the sum over all of them.

    Each known variant adds its own covariance.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring.
    generations : iterable of int
        At most 1000 generations, each 0 or more, in any order.
    chain : str
        As in `exact_trajectory`.
    tolerance : float
        The relative error allowed to `fastpath`, from 1e-14 to 0.01; 1e-6 by default.

    Returns
    -------
    matrix
        The covariance of each two of the generations, in the order given. Its diagonal is `variance_of_mean`. It is a
        list of lists from `reference`, and an array from `fastpath`.

    Examples
    --------
    >>> from reference import exact_covariance
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=20, selection=0.1, theta=0.5, effects=Equal())
    >>> [round(float(value), 4) for value in exact_covariance(model, [10, 30])[0]]
    [0.1416, 0.236]
    """
    check_accuracy(chain, tolerance)
    rows = check_covariance(model, generations)
    mean = functools.partial(site_mean, model.ploidy)

    @functools.cache
    def between(earlier: int, later: int) -> Real:
        weighting = Weighting(earlier, mean)
        variants = zip(
            known_variants(model, later, weighting),
            known_variants(model, earlier),
            known_variants(model, later),
            strict=True,
        )
        of_variants = mp.fsum(both(mean) - first(mean) * second(mean) for both, first, second in variants)
        return of_mutations(model, later, mean, weighting=weighting) + of_variants

    return [[between(min(row, column), max(row, column)) for column in rows] for row in rows]
