"""The covariance of one population's mean between generations, from replicates."""

import math
import statistics
from collections.abc import Callable

from reference.model import Model
from reference.model.domains import Generations
from reference.model.runs import check_covariance_run
from reference.simulation.trait import simulate_trait


def _standard_error(first: list[float], second: list[float]) -> float:
    centre, other_centre = statistics.fmean(first), statistics.fmean(second)
    products = [(one - centre) * (other - other_centre) for one, other in zip(first, second, strict=True)]
    return statistics.stdev(products) / math.sqrt(len(products))


def simulate_covariance(
    model: Model,
    generations: Generations,
    *,
    replicates: int,
    seed: int,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, list[list[float]]]:
    """The sample covariance of the trait's mean between generations, over the replicates of `simulate_trait`.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring. It may have real individuals.
    generations : iterable of int
        At most 1000 generations, each 0 or more, in any order.
    replicates : int
        The number of independent populations, 3 or more.
    seed : int
        The seed of the random numbers, 0 or more. It gives the same replicates as in `simulate_trait`.
    threads : int or None
        As in `simulate_trait`.
    progress : callable or None
        A function that is called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    dict
        `covariance` for each two of the generations, in the order given, and `covariance_se`, the standard error of the
        average product of the two deviations. They are lists of lists from `reference`, and arrays from `fastpath`.

    Examples
    --------
    >>> from reference import exact_covariance, simulate_covariance
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=20, selection=0.1, theta=0.5, effects=Equal())
    >>> result = simulate_covariance(model, [10, 30], replicates=400, seed=1)
    >>> exact = exact_covariance(model, [10, 30])
    >>> bool(abs(result["covariance"][0][1] - exact[0][1]) < 4 * result["covariance_se"][0][1])
    True
    """
    rows, replicates, seed, _ = check_covariance_run(model, generations, replicates, seed, threads)
    runs = simulate_trait(model, rows, replicates=replicates, seed=seed, keep_replicates=True, progress=progress)
    means = [list(of_generation) for of_generation in zip(*runs["replicate_mean"], strict=True)]
    return {
        "covariance": [[statistics.covariance(first, second) for second in means] for first in means],
        "covariance_se": [[_standard_error(first, second) for second in means] for first in means],
    }
