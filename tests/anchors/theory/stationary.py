"""The quasi-stationary phase, as the sum over whole sweeps, and its derived expansions."""

from dataclasses import replace

import sympy as sp
from scipy import stats

from reference.model import POISSON, Haldane
from reference.series import symbols
from tests.anchors.anchor import FASTPATH, anchor, at
from tests.anchors.points import (
    DENSITIES,
    DENSITY_MODELS,
    DISCRETE_MODELS,
    EQUAL,
    HALDANE_MODEL,
    OTHER_LAW_MODELS,
    TABLE,
    diploid,
    haploid,
    models,
)
from tests.anchors.principles.branching import survival
from tests.anchors.principles.chain import frequencies, site_history
from tests.anchors.principles.derived import for_model, series, survival_slope
from tests.anchors.principles.effects import gene_copies, over_effects
from tests.anchors.principles.frequency import site_mean, site_variance
from tests.anchors.principles.trait import explicit_total, over_a_sweep, over_the_genome
from tests.anchors.theory.mean_absorption import time_of_those_fixed


@anchor("effect_moment", *(at(effects=effects) for effects in [EQUAL, TABLE, *DENSITIES]), order=3)
def mean_power_of_the_effect(order, effects):
    return over_effects(effects, lambda effect: effect**order)


@anchor("stationary_onset", *DISCRETE_MODELS)
@anchor("stationary_onset", *DENSITY_MODELS, twins=FASTPATH)
def first_wait_and_one_sweep(model):
    return stats.expon.mean(scale=1 / model.theta) + time_of_those_fixed(model)


@anchor("stationary_response", *DISCRETE_MODELS, *DENSITY_MODELS, *OTHER_LAW_MODELS, HALDANE_MODEL)
def effects_of_the_survivors(model):
    return over_the_genome(model, lambda effect: effect * survival(model.selection * effect, model.offspring))


@anchor("stationary_response", *DISCRETE_MODELS, *DENSITY_MODELS, method="series")
def derived_response(model):
    return model.ploidy * for_model(series("stationary-response", 2), model)


@anchor("stationary_response", *DISCRETE_MODELS, *DENSITY_MODELS, *OTHER_LAW_MODELS, HALDANE_MODEL, method="simple")
def response_to_leading_order(model):
    return effects_of_the_survivors(replace(model, offspring=Haldane(rho=survival_slope(model.offspring))))


@anchor("stationary_variance", *DISCRETE_MODELS, *DENSITY_MODELS, *OTHER_LAW_MODELS, HALDANE_MODEL)
def variance_over_whole_sweeps(model):
    return explicit_total(model, site_variance)


@anchor("stationary_variance", *DISCRETE_MODELS, *DENSITY_MODELS, method="series")
def derived_variance(model):
    return model.ploidy * for_model(series("stationary-variance", 1), model)


@anchor("stationary_variance", *DISCRETE_MODELS, DENSITY_MODELS[0], method="expanded")
@anchor("stationary_variance", *DENSITY_MODELS[1:], twins=FASTPATH, method="expanded")
def variance_over_whole_sweeps_with_expanded_survival(model):
    """(D.49) takes Psur to second order, but to first order within ν = N·Psur."""
    first, second = (sp.lambdify(symbols.x, series("survival", order)) for order in (1, 2))

    def of_effect(effect):
        x = model.selection * effect
        return second(x) * over_a_sweep(site_variance, effect, x, gene_copies(model) * first(x))

    return over_the_genome(model, of_effect)


@anchor("stationary_mean", *DISCRETE_MODELS, *models(diploid(TABLE, Haldane())), time=713.0)
@anchor("stationary_mean", *DENSITY_MODELS, twins=FASTPATH, time=713.0)
def young_sweeps_and_old_ones_fixed(model, time):
    lag = time_of_those_fixed(replace(model, offspring=POISSON))
    return explicit_total(model, site_mean, lag) + (time - lag) * effects_of_the_survivors(model)


@anchor("neutral_variance", *models(haploid(TABLE), diploid(DENSITIES[2], population_size=7)))
def variance_of_the_neutral_chain(model):
    """The classical value is the limit for large N, which lacks the chain's factor 1 − 1/N."""
    visits = site_history(replace(model, selection=0), 1)[:, 1:-1].sum(axis=0)
    exact = over_the_genome(model, lambda effect: visits @ site_variance(effect, frequencies(model)[1:-1]))
    return exact / (1 - 1 / gene_copies(model))
