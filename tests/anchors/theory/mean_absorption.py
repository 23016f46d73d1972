"""Fixation and loss, averaged over the effects."""

import numpy as np

from tests.anchors.anchor import FASTPATH, anchor
from tests.anchors.points import DENSITY_MODELS, DISCRETE_MODELS, EXPONENTIAL_MODELS
from tests.anchors.principles import diffusion
from tests.anchors.principles.effects import gene_copies, over_effects


def averaged(model, function):
    kinks = diffusion.switching_effects(model)
    return over_effects(model.effects, lambda effect: diffusion.at_effect(function, model, effect), kinks)


def given_the_fate(model, duration, chance):
    return averaged(model, lambda *locus: duration(*locus) * chance(*locus)) / averaged(model, chance)


@anchor("mean_fixation_probability", *DISCRETE_MODELS, *DENSITY_MODELS)
def share_that_is_fixed(model):
    return averaged(model, diffusion.fixing)


@anchor("mean_fixation_time", *DISCRETE_MODELS)
@anchor("mean_fixation_time", *DENSITY_MODELS, twins=FASTPATH)
def time_of_those_fixed(model):
    return given_the_fate(model, diffusion.fixation_time, diffusion.fixing)


@anchor("mean_loss_time", *DISCRETE_MODELS)
@anchor("mean_loss_time", *DENSITY_MODELS, twins=FASTPATH)
def time_of_those_lost(model):
    return given_the_fate(model, diffusion.loss_time, lambda *locus: 1 - diffusion.fixing(*locus))


def averaged_for_large_populations(model, function):
    """Appendix B.2 takes sα for the advantage, and 1 − e^(−2sα) for Pfix. This is the mean of Pfix·function(sα)."""
    s = model.selection
    return over_effects(model.effects, lambda effect: -np.expm1(-2 * s * effect) * function(s * effect))


@anchor("mean_fixation_probability", *EXPONENTIAL_MODELS, method="closed")
def share_that_is_fixed_in_a_large_population(model):
    return averaged_for_large_populations(model, lambda _: 1)


@anchor("mean_fixation_time", *EXPONENTIAL_MODELS, method="closed")
def time_of_those_fixed_in_a_large_population(model):
    """The time is (B.2) without its term in 1/N."""
    size = gene_copies(model)
    weighted = averaged_for_large_populations(model, lambda s: 2 / s * (np.log(2 * size * s) + np.euler_gamma))
    return weighted / share_that_is_fixed_in_a_large_population(model)


@anchor("mean_fixation_time", *EXPONENTIAL_MODELS, method="simple")
def fixation_time_as_printed_in_4_9(model):
    size, s, mean = gene_copies(model), model.selection, model.effects.mean
    return 2 / (s * mean) * np.log(2 * size * s * mean)


# These two are transcribed, as neither is quite the expansion that `reference.series` derives (docs/errata.md).
@anchor("mean_fixation_time", *EXPONENTIAL_MODELS, method="series")
def fixation_time_as_printed_in_b_14(model):
    size, s, mean = gene_copies(model), model.selection, model.effects.mean
    return 2 * np.log(2 * size * s * mean) * (1 / (s * mean) + 1 - 2 / 3 * s * mean) - 2


@anchor("mean_loss_time", *EXPONENTIAL_MODELS, method="series")
def loss_time_as_printed_in_b_16(model):
    size, s, mean = gene_copies(model), model.selection, model.effects.mean
    return 2 * (-np.log(2 * s * mean) + 1 + 2 * s * mean) - (1.42 - np.log(size * s * mean)) / (size * s * mean)
