"""The exact distribution of one population's mean. docs/one-population.md explains the method."""

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath.exact._one_population.attempts import Moments, refined_distribution
from fastpath.exact.trait import exact_trajectory
from reference.model import AccuracyError, AccuracyWarning, Model
from reference.model.docstrings import documented_by_reference
from reference.model.domains import Generations, check_generations
from reference.model.errors import warn
from reference.model.exact import TOLERANCE, Trajectory, check_accuracy
from reference.model.one_population import (
    CHANCE,
    IN_PROBABILITY,
    SHARE_OF_SD,
    Asked,
    Quantiles,
    check_some_asked,
)
from reference.model.scopes import EXACT

_NARROW = 1e-4
_PEAK_OF_NORMAL = 0.4  # This is its density times its standard deviation.


def _check_errors(name: str, generations: Array, errors: Array) -> None:
    """The errors are shares of what is promised."""
    worst = int(errors.argmax())
    where = f"{name} in generation {generations[worst]}"
    if errors[worst] == np.inf:
        raise AccuracyError(f"the chain cannot resolve {where}.")
    if errors[worst] <= 1:
        return
    others = np.count_nonzero(errors > 1) - 1
    also = f" It misses its accuracy in {others} more of the generations." if others else ""
    if name == CHANCE:
        error = f"{min(errors[worst] * IN_PROBABILITY, 1):.2g}, as when an atom lies at or next to the level"
    else:
        error = f"{errors[worst] * SHARE_OF_SD:.1%} of the standard deviation"
    warn(f"{where} may be off by {error}.{also}", AccuracyWarning)


def distribution_beside(
    model: Model, rows: list[int], trajectory: Trajectory, asked: Asked, chain: str = "reduced"
) -> dict[str, Array]:
    """`exact_distribution`, for a caller that has the trajectory in these generations already."""
    generations, firsts, position = np.unique(rows, return_index=True, return_inverse=True)
    exact = Moments(np.asarray(trajectory.mean), np.asarray(trajectory.variance_of_mean)).at(firsts)
    values, errors = refined_distribution(model, generations, exact, asked, chain)
    sds = np.sqrt(np.maximum(exact.variances, 0))
    # A distribution can be so narrow that the error of its mean counts. That is also so for a chance within it.
    is_narrow = (sds > 0) & (sds < _NARROW * np.abs(exact.means))
    of_means = np.zeros(len(generations))
    of_means[is_narrow] = (np.asarray(trajectory.error)[firsts] * np.abs(exact.means))[is_narrow] / sds[is_narrow]
    columns = {}
    for name, own, own_errors in zip(asked.columns, values.T, errors.T, strict=True):
        if name == CHANCE:
            # Further digits are not known, and an error may carry a chance just beyond 0 or 1.
            own = np.clip(own, 0, 1).round(4)
            from_mean = np.where(own * (1 - own) > 0, _PEAK_OF_NORMAL * of_means / IN_PROBABILITY, 0)
        else:
            from_mean = of_means / SHARE_OF_SD
        _check_errors(name, generations, np.maximum(own_errors, from_mean))
        columns[name] = own[position]
    return columns


@documented_by_reference
def exact_distribution(
    model: Model,
    generations: Generations,
    *,
    quantiles: Quantiles = (),
    at_least: float | None = None,
    chain: str = "reduced",
) -> dict[str, Array]:
    """A chance has four decimals and is right to 0.001, at an atom too. A quantile below 2e-5 is that at 2e-5, and
    likewise near 1. If the estimated error exceeds what is promised, there is an `AccuracyWarning`.
    """
    EXACT.check(model)
    check_accuracy(chain, TOLERANCE)
    rows, asked = check_generations(generations), check_some_asked(quantiles, at_least)
    return distribution_beside(model, rows, exact_trajectory(model, rows, chain=chain), asked, chain)
