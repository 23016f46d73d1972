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


def _falls_to(model: Model, duration: Curve, levels: Array, edges: list[float]) -> Array:
    """The effects at which `duration` passes each level: a row for each range of advantages between `edges`,
    on which it must fall. A level that is not passed gives the nearer end."""
    size = model.gene_copies
    low, high = np.array(edges[:-1])[:, None], np.array(edges[1:])[:, None]
    lower = np.log(np.maximum(low * (1 + 1e-14), 1e-18 / size))
    already = duration(np.exp(lower), size) <= levels
    step = np.log(high) - lower
    lower, parts = np.broadcast_to(lower, already.shape), np.arange(1, 8)[:, None, None]
    # Each round cuts the bracket into eighths, not halves, because the cost lies in the number of calls.
    for _ in range(17):
        step = step / 8
        lower = lower + step * (duration(np.exp(lower + step * parts), size) > levels).sum(axis=0)
    passed = np.where(duration(high * (1 - 1e-14), size) > levels, high, np.exp(lower))
    return np.log1p(np.where(already, low, passed)) / model.selection


def _capped_sojourns(model: Model, cohorts: Array) -> Array:
    """∫ Pfix·min(tfix, cap) + (1 − Pfix)·min(tloss, cap) f(α) dα, for each cap in `cohorts`.

    Each term is the cap until its time falls below it, and the time from there on. As (B.7) jumps up at
    Ns = 2, there is such a point on either side of that.
    """
    size, switch = model.gene_copies, switches(model)[1]
    below = np.full((4, len(cohorts), 2, 2), np.inf)  # by edge, cap, fate, and probability or sojourn
    below[1] = switch
    for fate, duration in enumerate((approximate_fixation_time, approximate_loss_time)):
        below[[0, 2], :, fate] = _falls_to(model, duration, cohorts, [0, 2 / size, _INSTANT])[..., None]

    # The pieces add up to about one generation or more, so a tiny piece needs accuracy only relative to that.
    least = np.stack([1 / cohorts, np.ones_like(cohorts)] * 2, axis=1)
    parts = average_fates(model, below=below.reshape(4, -1, 4), scale=lambda magnitude: np.maximum(magnitude, least))
    chance, sojourn = parts[..., ::2], parts[..., 1::2]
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
    size, distribution = model.gene_copies, distribution_of(model.effects)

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


@formula()
def stationary_segregating(model: Model, method: str = "integral") -> float:
    check_diffusion_model("stationary_segregating", method, model, equal=True)
    if method == "integral":
        return model.theta * average_fates(model)[1::2].sum()
    x = model.selection * model.effects.mean
    # The two distributions of effects differ only in E[ln α] and E[α·ln α], which set these two constants.
    shift, slope = (np.euler_gamma, 0.5) if isinstance(model.effects, Equal) else (0.0, 1.5)
    return 2 * model.theta * ((1 - x) * (math.log(2 * x * model.gene_copies**2) + shift) + 1 - slope * x)


@formula()
def early_segregating(model: Model, time: Numbers, method: str = "branching") -> Numbers:
    check_method("early_segregating", method)
    if method == "branching":
        require_selection(model)
        return model.theta * by_sorted_chunks(lambda times: _surviving_cohorts(model, times), time, TIMES_AT_ONCE)
    check_diffusion_model("early_segregating", method, model, equal=True)
    if method == "integral":
        fixing, _, _, doomed = average_fates(model)
        return model.theta * ((time + 1) * fixing + doomed)
    x = model.selection * model.effects.mean
    equal = isinstance(model.effects, Equal)
    fixing, shift, slope = (-math.expm1(-2 * x), np.euler_gamma, 0.5) if equal else (x / (0.5 + x), 0.0, 1.5)
    return model.theta * (time * fixing + 2 * ((x - 1) * (math.log(2 * x) + shift) + 1 + slope * x))


@formula()
def peak_segregating_selection(model: Model, method: str = "lambert") -> float:
    from scipy.special import wrightomega

    check_diffusion_model("peak_segregating_selection", method, replace(model, selection=1), equal=True)
    log_square = 2 * math.log(model.gene_copies)
    b = 1.5 + np.euler_gamma if isinstance(model.effects, Equal) else 2.5
    return 1 / model.effects.mean / (log_square if method == "simple" else wrightomega(log_square + b + math.log(2)))


@formula()
def neutral_segregating(model: Model) -> float:
    from scipy.special import digamma

    require_poisson(model, "neutral_segregating")
    return 2 * model.theta * (digamma(float(model.gene_copies)) + np.euler_gamma)
