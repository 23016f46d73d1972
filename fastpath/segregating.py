"""The expected number of segregating sites (Section 5.1 and Appendix E)."""

from collections.abc import Callable

import numpy as np

from fastpath._arrays import Array, by_sorted_chunks, formula
from fastpath._cohorts import SURVIVAL, cohort_sums
from fastpath._diffusion import (
    approximate_fixation_time,
    approximate_loss_time,
    fixation_probability,
    loss_probability,
)
from fastpath._effects import average
from fastpath._offspring import encode
from fastpath._summation import partial_sums
from fastpath.branching import survival_by_generation
from fastpath.trait import TIMES_AT_ONCE
from reference.model import Equal, Model, Table
from reference.model.population import require_poisson, require_selection

Curve = Callable[[Array, float], Array]  # of the advantage and the number of gene copies

# An advantage beyond which (B.4) is below half a generation and (B.7) is negative, whatever N.
_INSTANT = 1000.0


def switches(model: Model) -> Array:
    """The effects at which (B.4) and (B.7) change their formula."""
    return np.log1p(np.array([1.5, 2.0]) / model.gene_copies) / model.selection


def _falls_to(model: Model, duration: Curve, levels: Array, edges: list[float]) -> Array:
    """The effects at which `duration` passes each level: a row for each range of advantages between `edges`,
    on which it must fall. A level that is not passed gives the nearer end."""
    size = model.gene_copies
    low, high = np.array(edges[:-1])[:, None], np.array(edges[1:])[:, None]
    lower = np.log(np.maximum(low * (1 + 1e-14), 1e-18 / size))
    already = duration(np.exp(lower), size) <= levels
    step = np.log(high) - lower
    for _ in range(52):
        step = step / 2
        lower = lower + step * (duration(np.exp(lower + step), size) > levels)
    passed = np.where(duration(high * (1 - 1e-14), size) > levels, high, np.exp(lower))
    return np.log1p(np.where(already, low, passed)) / model.selection


def _capped_sojourns(model: Model, cohorts: Array) -> Array:
    """∫ Pfix·min(tfix, cap) + (1 − Pfix)·min(tloss, cap) f(α) dα, for each cap in `cohorts`.

    Each term is the cap until its time falls below it, and the time from there on. As (B.7) jumps up at
    Ns = 2, there is such a point on either side of that.
    """
    size, switch = model.gene_copies, switches(model)[1]
    fates = ((fixation_probability, approximate_fixation_time), (loss_probability, approximate_loss_time))
    below = np.full((4, len(cohorts), 2, 2), np.inf)  # by edge, cap, fate, and probability or sojourn
    below[1] = switch
    for fate, (_, duration) in enumerate(fates):
        below[[0, 2], :, fate] = _falls_to(model, duration, cohorts, [0, 2 / size, _INSTANT])[..., None]

    def integrand(effect: Array) -> Array:
        advantage = np.expm1(model.selection * effect)
        columns = []
        for probability, duration in fates:
            chance = probability(advantage, size)
            columns += [chance, np.where(chance > 0, chance * duration(advantage, size), 0)]
        return np.stack(columns, axis=1)

    # A piece matters only beside the whole, which is about one generation or more.
    least = np.stack([1 / cohorts, np.ones_like(cohorts)] * 2, axis=1)
    parts = average(
        model.effects,
        integrand,
        smooth_below=1 / (size * model.selection),
        kinks=switches(model),
        below=below.reshape(4, -1, 4),
        tolerance=1e-11,
        scale=lambda magnitude: np.maximum(magnitude, least),
    ).value
    chance, sojourn = parts[..., ::2], parts[..., 1::2]
    capped = cohorts[:, None] * (chance[0] + (chance[2] - chance[1]))
    return (capped + (sojourn[1] - sojourn[0]) + (sojourn[3] - sojourn[2])).sum(axis=1)


def sojourn_sum(model: Model, cohorts: Array) -> Array:
    """(5.1) with `cohorts` for τ + 1."""
    require_selection(model)
    require_poisson(model, "the number of segregating sites by (5.1)")
    return model.theta * by_sorted_chunks(lambda caps: _capped_sojourns(model, caps), cohorts, TIMES_AT_ONCE)


@formula()
def explicit_segregating(model: Model, time: Array) -> Array:
    """S̄(τ) of (5.1), from (B.1), (B.4) and (B.7) at s̃ = e^(sα) − 1."""
    return sojourn_sum(model, time + 1)


def surviving_cohorts(model: Model, times: Array, oldest: Callable[[Array], Array]) -> Array:
    """∫ Σ (1 − Pext(j)) f(α) dα over j up to each of the ascending `times`, and up to oldest(sα)."""
    law = encode(model.offspring)

    def integrand(effect: Array) -> Array:
        log_fitness = model.selection * effect
        return cohort_sums(SURVIVAL, law, model.gene_copies, log_fitness, times, oldest(log_fitness))

    return average(model.effects, integrand, smooth_below=1 / (model.selection * (times[-1] + 1))).value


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
def branching_segregating(model: Model, time: Array) -> Array:
    """S̃(τ) of (E.4), which is (5.5) for equal effects."""
    require_selection(model)
    require_poisson(model, "the number of segregating sites by (E.4)")
    size = model.gene_copies

    def at(times: Array) -> Array:
        if isinstance(model.effects, Equal | Table):
            return surviving_cohorts(model, times, lambda x: approximate_fixation_time(np.expm1(x), size))
        # In α the integrand jumps wherever [tfix] does. Taken age by age, it is smooth up to one limit.
        ages = np.minimum(np.rint(times), 2 * size) + 1
        return partial_sums(lambda age: _unfixed_survivors(model, age), ages, 1e-10)

    return model.theta * by_sorted_chunks(at, time, 100_000)
