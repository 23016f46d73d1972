"""The expected number of segregating sites (Section 5.1 and Appendix E)."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fastpath._numerics.effects import average, distribution_of
from fastpath._numerics.table import ListedSizes, average_until
from fastpath._runtime.arrays import Array, Numbers, by_sorted_chunks, formula
from fastpath.theory._cohorts import SURVIVAL, cohort_sums
from fastpath.theory._diffusion import (
    Fates,
    approximate_fixation_time,
    approximate_loss_time,
)
from fastpath.theory._offspring import certain_survival, encode
from fastpath.theory._summation import partial_sums
from fastpath.theory.branching import survival_by_generation
from fastpath.theory.mean_absorption import average_fates, switches
from fastpath.theory.trait import TIMES_AT_ONCE
from reference.model import Equal, Model
from reference.model.methods import check_diffusion_model, check_method
from reference.model.population import require_poisson, require_selection

Curve = Callable[[Array, float], Array]  # of the advantage and the number of gene copies

# An advantage beyond which (B.4) is below half a generation and (B.7) is negative, whatever N.
_INSTANT = 1000.0
# A search cuts its bracket into eighths, not halves, because the cost lies in the number of calls.
_PARTS = 8
_ROUNDS = 17
# An edge is approached to within this share, so that a time which jumps there is taken from the proper side.
_MARGIN = 1e-14


def _falls_to(model: Model, duration: Curve, levels: Array, edges: list[float]) -> Array:
    """The effects at which `duration` passes each level: a row for each range of advantages between `edges`,
    on which it must fall. A level that is not passed gives the nearer end."""
    size = model.gene_copies
    low, high = np.array(edges[:-1])[:, None], np.array(edges[1:])[:, None]
    log_lower = np.log(np.maximum(low * (1 + _MARGIN), 1e-18 / size))
    already = duration(np.exp(log_lower), size) <= levels
    step = np.log(high) - log_lower
    log_lower = np.broadcast_to(log_lower, already.shape)
    inner_points = np.arange(1, _PARTS)[:, None, None]
    for _ in range(_ROUNDS):
        step = step / _PARTS
        is_above = duration(np.exp(log_lower + step * inner_points), size) > levels
        log_lower = log_lower + step * is_above.sum(axis=0)
    never = duration(high * (1 - _MARGIN), size) > levels
    passed = np.where(never, high, np.exp(log_lower))
    return np.log1p(np.where(already, low, passed)) / model.selection


def _capped_sojourns(model: Model, cohorts: Array) -> Array:
    """∫ Pfix·min(tfix, cap) + (1 − Pfix)·min(tloss, cap) f(α) dα, for each cap in `cohorts`.

    Each term is the cap until its time falls below it, and the time from there on. As (B.7) jumps up at
    Ns = 2, there is such a point on either side of that.
    """
    _, jump = switches(model)
    # Each integral is taken up to four edges: the point before the jump, the jump, the point after it, and infinity.
    below = np.full((4, len(cohorts), 2, 2), np.inf)  # by edge, cap, fate, and probability or sojourn
    below[1] = jump
    for fate, duration in enumerate((approximate_fixation_time, approximate_loss_time)):
        before_jump, after_jump = _falls_to(model, duration, cohorts, [0, 2 / model.gene_copies, _INSTANT])
        below[0, :, fate] = before_jump[:, None]
        below[2, :, fate] = after_jump[:, None]

    # The pieces add up to about one generation or more, so a tiny piece needs accuracy only relative to that.
    ones = np.ones_like(cohorts)
    least = np.stack(Fates(fixing=1 / cohorts, time_fixing=ones, losing=1 / cohorts, time_losing=ones), axis=1)
    by_field = below.reshape(len(below), len(cohorts), len(Fates._fields))
    parts = average_fates(model, below=by_field, scale=lambda magnitude: np.maximum(magnitude, least))
    chance, sojourn = np.moveaxis(parts.reshape(below.shape), -1, 0)  # Each is by edge, cap and fate.
    capped = cohorts[:, None] * (chance[0] + (chance[2] - chance[1]))
    return (capped + (sojourn[1] - sojourn[0]) + (sojourn[3] - sojourn[2])).sum(axis=1)


@formula()
def explicit_segregating(model: Model, time: Numbers) -> Numbers:
    require_selection(model)
    require_poisson(model, "the number of segregating sites by (5.1)")
    return model.theta * by_sorted_chunks(lambda caps: _capped_sojourns(model, caps), time + 1, TIMES_AT_ONCE)


def _cohort_survival(model: Model, effects: Array, times: Array) -> Array:
    """Σ (1 − Pext(j)) over j up to each of the ascending `times`, with a row for each effect."""
    return cohort_sums(SURVIVAL, encode(model.offspring), model.gene_copies, model.selection * effects, times)


def _surviving_cohorts(model: Model, times: Array) -> Array:
    return average(
        model.effects,
        lambda effects: _cohort_survival(model, effects, times),
        smooth_below=1 / (model.selection * (times[-1] + 1)),
        kinks=[log_fitness / model.selection for log_fitness in certain_survival(model.offspring)],
    ).value


def _unfixed_survivors(model: Model, ages: Array) -> Array:
    """∫ (1 − Pext(j)) f(α) dα over the effects with [tfix] ≥ j, for each age j."""
    limit = _falls_to(model, approximate_fixation_time, ages - 0.5, [0, _INSTANT])[0]
    return average(
        model.effects,
        lambda effect: survival_by_generation(ages, model.selection * effect[:, None]),
        smooth_below=1 / (model.selection * (ages.max() + 1)),
        below=np.where(ages > 0, limit, np.inf),
        tolerance=1e-11,
        scale=lambda magnitude: np.maximum(magnitude, 0.1 / (ages + 1)),
    ).value


@formula()
def branching_segregating(model: Model, time: Numbers) -> Numbers:
    require_selection(model)
    require_poisson(model, "the number of segregating sites by (E.4)")
    size = model.gene_copies
    distribution = distribution_of(model.effects)

    def at(times: Array) -> Array:
        if isinstance(distribution, ListedSizes):
            return average_until(
                distribution.rows,
                lambda effects, ages: _cohort_survival(model, effects, ages),
                lambda effects: np.rint(approximate_fixation_time(np.expm1(model.selection * effects), size)),
                times,
                smooth_below=1 / (model.selection * (times[-1] + 1)),
            )
        # The sum over ages jumps in α wherever [tfix] does. Each age's own term is smooth up to a single cut-off,
        # so the terms are integrated first and then summed.
        ages = np.minimum(np.rint(times), 2 * size) + 1
        return partial_sums(lambda age: _unfixed_survivors(model, age), ages, 1e-10)

    return model.theta * by_sorted_chunks(at, time, 100_000)


def _series_constants(model: Model) -> tuple[float, float]:
    """Equal and exponential effects differ only in E[ln α] and E[α·ln α], which set this shift and this slope."""
    if isinstance(model.effects, Equal):
        return np.euler_gamma, 0.5
    return 0.0, 1.5


@formula()
def stationary_segregating(model: Model, method: str = "integral") -> float:
    check_diffusion_model("stationary_segregating", method, model, equal=True)
    if method == "integral":
        averages = Fates(*average_fates(model))
        return model.theta * (averages.time_fixing + averages.time_losing)
    x = model.selection * model.effects.mean
    shift, slope = _series_constants(model)
    return 2 * model.theta * ((1 - x) * (math.log(2 * x * model.gene_copies**2) + shift) + 1 - slope * x)


@formula()
def early_segregating(model: Model, time: Numbers, method: str = "branching") -> Numbers:
    check_method("early_segregating", method)
    if method == "branching":
        require_selection(model)
        return model.theta * by_sorted_chunks(lambda times: _surviving_cohorts(model, times), time, TIMES_AT_ONCE)
    check_diffusion_model("early_segregating", method, model, equal=True)
    if method == "integral":
        averages = Fates(*average_fates(model))
        return model.theta * ((time + 1) * averages.fixing + averages.time_losing)
    x = model.selection * model.effects.mean
    fixing = -math.expm1(-2 * x) if isinstance(model.effects, Equal) else x / (0.5 + x)
    shift, slope = _series_constants(model)
    return model.theta * (time * fixing + 2 * ((x - 1) * (math.log(2 * x) + shift) + 1 + slope * x))


@formula()
def peak_segregating_selection(model: Model, method: str = "lambert") -> float:
    from scipy.special import wrightomega

    check_diffusion_model("peak_segregating_selection", method, replace(model, selection=1), equal=True)
    log_square = 2 * math.log(model.gene_copies)
    if method == "simple":
        return 1 / model.effects.mean / log_square
    b = 1.5 + np.euler_gamma if isinstance(model.effects, Equal) else 2.5
    return 1 / model.effects.mean / wrightomega(log_square + b + math.log(2))


@formula()
def neutral_segregating(model: Model) -> float:
    from scipy.special import digamma

    require_poisson(model, "neutral_segregating")
    return 2 * model.theta * (digamma(float(model.gene_copies)) + np.euler_gamma)
