"""The expected mean and variance of the trait through time (Sections 4.3 and 4.5)."""

from collections.abc import Callable

import numpy as np

from fastpath._arrays import Array, by_sorted_chunks, formula
from fastpath._cohorts import cohort_sums
from fastpath._effects import average
from fastpath._exp1 import MEAN, VARIANCE, moment_integrals
from fastpath._offspring import certain_survival, encode
from fastpath.branching import survival_probability
from reference.model import Model
from reference.model.population import require_selection

EFFECT_POWER = {MEAN: 1, VARIANCE: 2}
TIMES_AT_ONCE = 2048


def sum_over_mutations(model: Model, power: int, per_locus: Callable[[Array], Array], horizon: float) -> Array:
    """ploidy·Θ·∫ α^power·per_locus(sα) f(α) dα. Selection weaker than 1/`horizon` changes per_locus little."""
    require_selection(model)
    total = average(
        model.effects,
        lambda effect: effect[:, None] ** power * per_locus(model.selection * effect),
        smooth_below=1 / (model.selection * (horizon + 1)),
        kinks=[log_fitness / model.selection for log_fitness in certain_survival(model.offspring)],
    )
    return model.ploidy * model.theta * total.value


def _branching(kind: int, model: Model, time: Array) -> Array:
    law = encode(model.offspring)

    def at(times: Array) -> Array:
        def per_locus(log_fitness: Array) -> Array:
            return cohort_sums(kind, law, model.gene_copies, log_fitness, times, np.full_like(log_fitness, np.inf))

        return sum_over_mutations(model, EFFECT_POWER[kind], per_locus, times[-1])

    return by_sorted_chunks(at, time, TIMES_AT_ONCE)


def sweep_integrals(kind: int, model: Model, log_fitness: Array, times: Array) -> Array:
    """Psur·∫ γ1 or γ at ν·e^(−sαt), over t from 0 to each time: (D.5) and (D.3a)."""
    survival = survival_probability(log_fitness, model.offspring)
    return survival[:, None] * moment_integrals(kind, np.log(model.gene_copies * survival), log_fitness, times)


def _explicit(kind: int, model: Model, time: Array) -> Array:
    def at(times: Array) -> Array:
        return sum_over_mutations(
            model,
            EFFECT_POWER[kind],
            lambda log_fitness: sweep_integrals(kind, model, log_fitness, times),
            times[-1] + model.gene_copies,
        )

    return by_sorted_chunks(at, time, TIMES_AT_ONCE)


@formula()
def branching_mean(model: Model, time: Array) -> Array:
    """Ḡ(τ) of (4.14)."""
    return _branching(MEAN, model, time)


@formula()
def branching_variance(model: Model, time: Array) -> Array:
    """V_G(τ) of (4.15)."""
    return _branching(VARIANCE, model, time)


@formula()
def explicit_mean(model: Model, time: Array) -> Array:
    """Ḡ(τ) of (4.33), which is (4.35) for equal effects."""
    return _explicit(MEAN, model, time)


@formula()
def explicit_variance(model: Model, time: Array) -> Array:
    """V_G(τ) of (4.34), which is (4.36) for equal effects."""
    return _explicit(VARIANCE, model, time)
