"""Exact Wright-Fisher expectations for the trait, for small populations.

`chain` and `tolerance` are accepted as in `fastpath`. Here the chain is always whole, and `digits` sets the
accuracy.
"""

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
    """The Wright-Fisher expectations in a generation; the cumulants follow from Campbell's theorem."""
    check_accuracy(chain, tolerance, model)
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
    """The long-term response per generation, variance and number of segregating sites."""
    check_accuracy(chain, tolerance, model)
    expected, ploidy = site_average(model, None), model.ploidy
    return Stationary(
        response=expected(lambda effect, x: ploidy * effect * (x == 1)),
        variance=expected(lambda effect, x: ploidy * effect**2 * x * (1 - x)),
        segregating=expected(lambda _, x: 0 < x < 1),
        error=wanted_error(),
    )
