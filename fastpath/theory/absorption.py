"""Fixation and loss at one locus (Appendix B.1). `population_size` counts gene copies."""

import numpy as np

from fastpath._runtime.arrays import Array, Numbers, checked_array, formula
from fastpath.exact.locus import fate
from fastpath.theory import _diffusion
from fastpath.theory._sojourn import sojourn_times
from reference.model.domains import GENE_COPIES
from reference.model.exact import TOLERANCE, check_copies
from reference.model.methods import check_method, check_time_method, refuse_effective_size

_FIXATION_TIMES = {
    "approximate": _diffusion.approximate_fixation_time,
    "strong": _diffusion.strong_fixation_time,
    "weak": _diffusion.weak_fixation_time,
    "simple": lambda advantage, size: np.log(2 * size * advantage) * (2 / advantage),
    "diffusion": lambda advantage, size: sojourn_times(True, advantage, size).sum(axis=0),
}
_LOSS_TIMES = {
    "approximate": _diffusion.approximate_loss_time,
    "strong": _diffusion.strong_loss_time,
    "weak": _diffusion.weak_loss_time,
    "simple": _diffusion.simple_loss_time,
    "continuous": _diffusion.continuous_loss_time,
    "diffusion": lambda advantage, size: sojourn_times(False, advantage, size).sum(axis=0),
}


def _exact(fixation: bool, advantage: Array, size: Array, copies: Array | int) -> tuple[Array, Array]:
    """The probability and the mean time of fixation, or of loss, from the chain."""
    cases = np.column_stack([advantage, checked_array("population_size", size, GENE_COPIES), copies]).tolist()
    probabilities, times = np.empty(len(cases)), np.empty(len(cases))
    for i, case in enumerate(cases):
        probabilities[i], times[i], *_ = fate(fixation, *case, chain="reduced", tolerance=TOLERANCE)
    return probabilities, times


@formula()
def fixation_probability(
    advantage: Numbers,
    population_size: Numbers,
    method: str = "diffusion",
    *,
    copies: Numbers = 1,
    effective_size: Numbers | None = None,
) -> Numbers:
    check_method("fixation_probability", method)
    for refused in np.flatnonzero(copies >= population_size):
        check_copies(np.asarray(copies)[refused], population_size[refused])
    if effective_size is not None:
        refuse_effective_size(method)
        advantage = advantage * (effective_size / population_size)
    if method == "exact":
        probability, _ = _exact(True, advantage, population_size, copies)
        return probability
    return _diffusion.fixation_probability(advantage, population_size, copies)


@formula()
def loss_sojourn_times(advantage: Numbers, population_size: Numbers) -> tuple[Numbers, Numbers]:
    below, above = sojourn_times(False, advantage, population_size)
    return below, above


@formula()
def fixation_time(
    advantage: Numbers, population_size: Numbers, method: str = "approximate", *, copies: Numbers = 1
) -> Numbers:
    check_time_method("fixation_time", method, advantage.min(initial=1), np.max(copies, initial=1))
    if method == "exact":
        _, time = _exact(True, advantage, population_size, copies)
        return time
    return _FIXATION_TIMES[method](advantage, population_size)


@formula()
def loss_time(
    advantage: Numbers, population_size: Numbers, method: str = "approximate", *, copies: Numbers = 1
) -> Numbers:
    check_time_method("loss_time", method, advantage.min(initial=1), np.max(copies, initial=1))
    if method == "exact":
        _, time = _exact(False, advantage, population_size, copies)
        return time
    return _LOSS_TIMES[method](advantage, population_size)
