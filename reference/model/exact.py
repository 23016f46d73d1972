"""What the exact Wright-Fisher functions take and return.

Fields are `mpmath.mpf` from `reference`, and numbers or arrays from `fastpath`. `error` is the estimated
numerical error of the least accurate field, on the scale that `tolerance` has.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reference.model.domains import GENERATION, Domain, Generations, check_choice, check_generations
from reference.model.errors import InputError
from reference.model.history import History
from reference.model.population import TABLES, Model
from reference.model.scopes import EXACT

CHAINS = ("reduced", "whole")
TOLERANCE = 1e-8
COVARIANCE_TOLERANCE = 1e-6
_MOST_COVARYING = 1000
_TOLERANCE = Domain(1e-14, 1e-2, remedy="It is the numerical error allowed; the default is 1e-8.")


@dataclass(frozen=True)
class Trajectory:
    """The exact Wright-Fisher expectations in a generation, as `exact_trajectory` returns them.

    Attributes
    ----------
    mean : float or array
        The trait's mean, which includes the fixed mutations.
    variance : float or array
        The genetic variance within a population.
    segregating : float or array
        The number of segregating sites.
    fixed : float or array
        The number of sites at which the mutant is fixed.
    variance_of_mean, third_cumulant, fourth_cumulant : float or array
        The second, third and fourth cumulants of the trait's mean between replicate populations.
    error : float or array
        The estimated numerical error of the least accurate field, on the scale of `tolerance`.
    response : float or array
        The mean, less that of generation 0.
    response_from_standing : float or array
        The part of the response that comes from standing variation and known variants. New mutations give the rest.

    Examples
    --------
    >>> from fastpath import exact_trajectory
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> result = exact_trajectory(model, 200)
    >>> round(float(result.mean), 3), round(float(result.variance_of_mean), 3)
    (13.16, 12.245)
    """

    mean: Any
    variance: Any
    segregating: Any
    fixed: Any
    variance_of_mean: Any
    third_cumulant: Any
    fourth_cumulant: Any
    error: Any
    response: Any = None
    response_from_standing: Any = None


@dataclass(frozen=True)
class Stationary:
    """The exact long-term expectations, as `exact_stationary` returns them.

    Attributes
    ----------
    response : float
        The change of the trait's mean per generation.
    variance : float
        The genetic variance within a population.
    segregating : float
        The number of segregating sites.
    error : float
        The estimated relative error of the least accurate field.

    Examples
    --------
    >>> from fastpath import exact_stationary
    >>> from reference.model import Equal, Model
    >>> result = exact_stationary(Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal()))
    >>> round(float(result.response), 4), round(float(result.variance), 4)
    (0.092, 0.9151)
    """

    response: Any
    variance: Any
    segregating: Any
    error: Any


@dataclass(frozen=True)
class Absorption:
    """The exact fate of a mutant at one locus, as `exact_absorption` returns it.

    Attributes
    ----------
    fixation_probability : float or array
        The probability that the mutant is fixed in the end.
    fixation_time, fixation_time_sd : float or array
        The mean and standard deviation of the time to fixation, in generations, given that the mutant is fixed.
    loss_probability : float or array
        The probability that the mutant is lost in the end.
    loss_time, loss_time_sd : float or array
        The mean and standard deviation of the time to loss, in generations, given that the mutant is lost.
    error : float or array
        The estimated numerical error of the least accurate field, on the scale of `tolerance`.

    Examples
    --------
    >>> from fastpath import exact_absorption
    >>> result = exact_absorption(advantage=0.1, population_size=1000)
    >>> round(float(result.fixation_probability), 4), round(float(result.fixation_time), 2)
    (0.1761, 119.77)
    """

    fixation_probability: Any
    fixation_time: Any
    fixation_time_sd: Any
    loss_probability: Any
    loss_time: Any
    loss_time_sd: Any
    error: Any


@dataclass(frozen=True)
class Absorbed:
    """The exact chances of a mutant's loss and fixation by a generation, as `absorption_by_generation` returns them.

    Attributes
    ----------
    lost : float or array
        The probability that the mutant is lost in that generation or before.
    fixed : float or array
        The probability that the mutant is fixed in that generation or before.
    error : float or array
        The estimated absolute error of the less accurate of the two.

    Examples
    --------
    >>> from fastpath import absorption_by_generation
    >>> result = absorption_by_generation(100, advantage=0.1, population_size=1000)
    >>> round(float(result.lost), 4), round(float(result.fixed), 4)
    (0.8239, 0.0257)
    """

    lost: Any
    fixed: Any
    error: Any


def check_tolerance(tolerance: float) -> float:
    return _TOLERANCE.real("tolerance", tolerance)


def check_accuracy(chain: str, tolerance: float) -> None:
    check_choice("chain", chain, CHAINS)
    check_tolerance(tolerance)


def check_sum(
    model: Model, generations: Generations, has_weight: bool, weighted_in: Sequence[int]
) -> tuple[list[int], list[int]]:
    """For `expected_sum`: the generations to report, and those in which sites are weighted."""
    EXACT.check(model)
    weighted = [GENERATION.integer("each of weighted_in", generation) for generation in weighted_in]
    if has_weight != bool(weighted):
        raise InputError("weight and weighted_in go together; got only one. Give both, or neither.")
    return check_generations(generations), weighted


def check_covarying(generations: Generations) -> list[int]:
    rows = check_generations(generations)
    if len(rows) > _MOST_COVARYING:
        raise InputError(f"a covariance takes at most {_MOST_COVARYING} generations; got {len(rows)}. Ask for fewer.")
    return rows


def check_covariance(model: Model, generations: Generations) -> list[int]:
    EXACT.check(model)
    return check_covarying(generations)


def check_locus_history(history: History | None, gene_copies: Any) -> History | None:
    """One locus takes only the sizes of a history. They count individuals, which have one or two copies each."""
    if history is None:
        return None
    TABLES["history"].checked(history)
    if history.sizes is None or history.selection is not None:
        raise InputError(
            "one locus has a constant advantage, so its history must have sizes and no selection. For selection that "
            "changes, make the locus a known variant of a model with theta 0."
        )
    first = history.sizes[history.row_in(0)]
    if gene_copies not in (first, 2 * first):
        raise InputError(
            f"the history has {first} individuals in generation 0, so there must be {first} or {2 * first} gene "
            f"copies; got {int(gene_copies)}."
        )
    return history


def check_copies(copies: Any, population_size: Any) -> None:
    if copies >= population_size:
        raise InputError(
            f"copies must be below the {int(population_size)} gene copies of the population; got {int(copies)}. "
            "A locus must start with both alleles."
        )
