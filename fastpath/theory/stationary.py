"""The quasi-stationary phase (Section 4.4)."""

import numpy as np

from fastpath._numerics.effects import moment
from fastpath._runtime.arrays import Array, Numbers, formula
from fastpath.theory._exp1 import SCALED_EXP1, moments
from fastpath.theory._offspring import neutral_offspring_variance
from fastpath.theory.branching import survival_probability
from fastpath.theory.mean_absorption import mean_fixation_time
from fastpath.theory.trait import explicit_mean, sum_over_mutations
from reference.model import Effects, Haldane, Model
from reference.model.methods import check_method, require_mutation, require_stationary_phase
from reference.model.population import poisson_stand_in, require_poisson, require_selection

# Psur = Σ SURVIVAL_SERIES[k]·(sα)^(k + 1) for Poisson offspring, (3.8).
SURVIVAL_SERIES = (2.0, -5 / 3)


@formula()
def effect_moment(order: Numbers, effects: Effects) -> Numbers:
    return np.array([moment(effects, int(n)) for n in order])


@formula()
def stationary_onset(model: Model) -> float:
    require_mutation(model)
    return mean_fixation_time(model) + 1 / model.theta


def _response_over_selection(model: Model, series: tuple[float, ...]) -> float:
    """ploidy·Θ·E[α·Psur]/s, where Psur is Σ series[k]·(sα)^(k + 1)."""
    terms = (coefficient * model.selection**k * moment(model.effects, k + 2) for k, coefficient in enumerate(series))
    return model.ploidy * model.theta * sum(terms)


@formula()
def stationary_response(model: Model, method: str = "integral") -> float:
    check_method("stationary_response", method)
    require_selection(model)
    law = model.offspring
    if method == "integral":
        return sum_over_mutations(model, 1, lambda x: survival_probability(x, law)[:, None], horizon=1e6)[0]
    if method == "simple":
        rho = law.rho if isinstance(law, Haldane) else 2 / neutral_offspring_variance(law)
        return model.selection * _response_over_selection(model, (rho,))
    require_poisson(model, "the series (4.25)")
    return model.selection * _response_over_selection(model, SURVIVAL_SERIES)


@formula()
def stationary_variance(model: Model, method: str = "integral") -> float:
    check_method("stationary_variance", method)
    require_selection(model)
    size = model.gene_copies
    if method != "integral":
        require_poisson(model, f"method {method!r} of stationary_variance")
    if method == "series":
        drift = model.theta * model.effects.mean / (model.population_size * model.selection)
        return _response_over_selection(model, SURVIVAL_SERIES) - drift

    def per_locus(x: Array) -> Array:
        if method == "integral":
            survival = survival_probability(x, model.offspring)
            nu = size * survival
        else:
            linear, quadratic = SURVIVAL_SERIES
            survival = x * (linear + quadratic * x)
            nu = size * linear * x
        return np.where(nu > 0, survival * nu * moments(SCALED_EXP1, nu), 0)[:, None]

    return sum_over_mutations(model, 1, per_locus, size)[0] / model.selection


@formula()
def stationary_mean(model: Model, time: Numbers) -> Numbers:
    lag = mean_fixation_time(poisson_stand_in(model))
    require_stationary_phase(time.min(initial=lag), lag)
    return explicit_mean(model, lag) + stationary_response(model) * (time - lag)


@formula()
def neutral_variance(model: Model) -> float:
    require_poisson(model, "neutral_variance")
    return _response_over_selection(model, (1.0,))
