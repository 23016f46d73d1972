"""The expected mean and variance of the trait through time (Sections 4.3 and 4.5)."""

from collections.abc import Callable

import numpy as np

from fastpath._numerics.effects import average
from fastpath._runtime.arrays import Array, Numbers, by_sorted_chunks, formula
from fastpath.theory._cohorts import cohort_sums
from fastpath.theory._exp1 import MEAN, VARIANCE, moment_integrals, moments_at_log
from fastpath.theory._offspring import certain_survival, encode
from fastpath.theory.branching import survival_by_generation, survival_probability
from reference.model import InputError, Model
from reference.model.offspring import require_whole_law
from reference.model.population import require_selection

EFFECT_POWER = {MEAN: 1, VARIANCE: 2}
TIMES_AT_ONCE = 2048
_MAX_TERMS = 1e7


def sum_over_mutations(model: Model, power: int, per_locus: Callable[[Array], Array], horizon: float) -> Array:
    """ploidy·Θ·∫ α^power·per_locus(sα) f(α) dα.

    per_locus must vary little for sα below 1/`horizon`, as the quadrature takes it to be smooth there.
    """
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
            return cohort_sums(kind, law, model.gene_copies, log_fitness, times)

        return sum_over_mutations(model, EFFECT_POWER[kind], per_locus, times[-1])

    return by_sorted_chunks(at, time, TIMES_AT_ONCE)


def _sweep_integrals(kind: int, model: Model, log_fitness: Array, times: Array) -> Array:
    """Psur·∫ γ1 or γ at ν·e^(−sαt), over t from 0 to each time: (D.5) and (D.3a)."""
    survival = survival_probability(log_fitness, model.offspring)
    return survival[:, None] * moment_integrals(kind, np.log(model.gene_copies * survival), log_fitness, times)


def _explicit(kind: int, model: Model, time: Array) -> Array:
    def at(times: Array) -> Array:
        return sum_over_mutations(
            model,
            EFFECT_POWER[kind],
            lambda log_fitness: _sweep_integrals(kind, model, log_fitness, times),
            times[-1] + model.gene_copies,
        )

    return by_sorted_chunks(at, time, TIMES_AT_ONCE)


@formula()
def branching_mean(model: Model, time: Numbers) -> Numbers:
    return _branching(MEAN, model, time)


@formula()
def branching_variance(model: Model, time: Numbers) -> Numbers:
    return _branching(VARIANCE, model, time)


@formula()
def explicit_mean(model: Model, time: Numbers) -> Numbers:
    return _explicit(MEAN, model, time)


@formula()
def explicit_variance(model: Model, time: Numbers) -> Numbers:
    return _explicit(VARIANCE, model, time)


def _at_mean_waiting_times(kind: int, model: Model, time: Array) -> Array:
    rate = max(model.theta, 1.0)
    if rate * time.max(initial=0) > _MAX_TERMS:
        raise InputError(
            f"(4.16) and (4.17) are summed for at most {_MAX_TERMS:g} mutations; got {rate * time.max():g}. "
            "Use (4.14) and (4.15), which they approximate."
        )
    require_whole_law(model.offspring)

    def at(counts: Array) -> Array:
        ages = np.arange(counts[-1]) / rate

        def per_locus(log_fitness: Array) -> Array:
            sums = []
            for x in log_fitness:
                by_generation = survival_by_generation(np.arange(counts[-1] / rate + 2), x, model.offspring)
                survival = by_generation[np.rint(ages).astype(int)]
                terms = survival * moments_at_log(kind, np.log(model.gene_copies * survival) - x * ages)
                partial_sums = np.append(0, np.cumsum(terms))
                sums.append(partial_sums[counts.astype(int)])
            return np.array(sums)

        return sum_over_mutations(model, EFFECT_POWER[kind], per_locus, counts[-1] / rate) / rate

    return by_sorted_chunks(at, np.rint(rate * time), TIMES_AT_ONCE)


@formula()
def summed_mean(model: Model, time: Numbers) -> Numbers:
    """The sum has max(Θ, 1)·τ terms, and more than 10^7 are refused."""
    return _at_mean_waiting_times(MEAN, model, time)


@formula()
def summed_variance(model: Model, time: Numbers) -> Numbers:
    """The sum has max(Θ, 1)·τ terms, and more than 10^7 are refused."""
    return _at_mean_waiting_times(VARIANCE, model, time)
