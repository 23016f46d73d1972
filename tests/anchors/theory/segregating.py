"""The number of segregating sites, as the mutations of one generation times the generations that each segregates."""

import numpy as np

from reference.series import symbols
from tests.anchors.anchor import FASTPATH, anchor, at
from tests.anchors.points import (
    DENSITIES,
    DENSITY_MODELS,
    DISCRETE_MODELS,
    EQUAL,
    EXPONENTIAL_MODELS,
    OTHER_LAW_MODELS,
    TABLE,
    haploid,
    models,
)
from tests.anchors.principles import diffusion
from tests.anchors.principles.branching import survival_curve
from tests.anchors.principles.derived import effects_name, for_model, series
from tests.anchors.principles.effects import gene_copies, over_mutations
from tests.anchors.principles.quadrature import root

SOLVED_MODELS = [*EXPONENTIAL_MODELS, *models(haploid(EQUAL))]


def over_fates(model, if_fixed, if_lost, kinks=()):
    """The sum over mutations of a function of the time to fixation, or of one of the time to loss."""

    def generations(*locus):
        fixing = diffusion.fixing(*locus)
        return fixing * if_fixed(diffusion.fixation_time(*locus)) + (1 - fixing) * if_lost(diffusion.loss_time(*locus))

    kinks = [*kinks, *diffusion.switching_effects(model)]
    return over_mutations(model, lambda effect: diffusion.at_effect(generations, model, effect), kinks)


def cohorts(time):
    """Mutations arise in generation 0 too, so (5.1) has τ + 1."""
    return time + 1


# The times are below every tloss, between two of them, below every tfix, between two of them, and beyond.
@anchor("explicit_segregating", *(at(time=time) for time in (2.3, 4.9, 23.4, 61.7, 713.0)), model=haploid(TABLE))
@anchor("explicit_segregating", DISCRETE_MODELS[1], time=23.4)
@anchor("explicit_segregating", *DENSITY_MODELS, twins=FASTPATH, time=4.9)
@anchor("explicit_segregating", *DENSITY_MODELS, twins=FASTPATH, time=61.7)
def cohorts_not_yet_absorbed(model, time):
    def still_there(duration):
        return min(duration, cohorts(time))

    durations = diffusion.fixation_time, diffusion.loss_time
    kinks = [effect for each in durations for effect in diffusion.crossing_effects(model, each, cohorts(time))]
    return over_fates(model, still_there, still_there, kinks)


@anchor("stationary_segregating", *DISCRETE_MODELS)
@anchor("stationary_segregating", *DENSITY_MODELS, twins=FASTPATH)
def whole_lifetimes(model):
    return over_fates(model, float, float)


@anchor("early_segregating", *DISCRETE_MODELS, time=23.4, method="integral")
@anchor("early_segregating", *DENSITY_MODELS, twins=FASTPATH, time=23.4, method="integral")
def every_sweep_and_whole_lifetimes_of_the_lost(model, time):
    return over_fates(model, lambda _: cohorts(time), float)


def living_cohorts(model, effect, oldest):
    return survival_curve(round(oldest), model.selection * effect, model.offspring).sum()


# Time enters only through [τ], which is about to rise at 8.497 and has just risen at 8.503.
@anchor("early_segregating", *DISCRETE_MODELS, *OTHER_LAW_MODELS, time=8.497)
@anchor("early_segregating", *DENSITY_MODELS, twins=FASTPATH, time=8.503)
def every_living_mutation(model, time):
    return over_mutations(model, lambda effect: living_cohorts(model, effect, time))


@anchor("branching_segregating", *DISCRETE_MODELS, time=61.497)
@anchor("branching_segregating", *DISCRETE_MODELS, time=713.0)
@anchor("branching_segregating", model=haploid(DENSITIES[2], population_size=7), twins=FASTPATH, time=11.503)
def living_mutations_too_young_to_be_fixed(model, time):
    def of_effect(effect):
        return living_cohorts(model, effect, min(time, diffusion.at_effect(diffusion.fixation_time, model, effect)))

    levels = np.arange(0.5, time) if model.effects in DENSITIES else []
    jumps = [effect for level in levels for effect in diffusion.crossing_effects(model, diffusion.fixation_time, level)]
    return over_mutations(model, of_effect, jumps)


@anchor("stationary_segregating", *SOLVED_MODELS, method="series")
def derived_stationary_number(model):
    return for_model(series("stationary-segregating", 1, effects=effects_name(model)), model)


@anchor("early_segregating", *SOLVED_MODELS, time=23.4, method="series")
def derived_early_number(model, time):
    return for_model(series("early-segregating", 1, effects=effects_name(model)), model, tau=time)


@anchor("peak_segregating_selection", *SOLVED_MODELS)
def where_the_derived_number_is_level(model):
    slope = series("stationary-segregating", 1, effects=effects_name(model)).diff(symbols.s)
    return root(lambda selection: for_model(slope, model, s=selection), 0.01, 0.5)


@anchor("peak_segregating_selection", *SOLVED_MODELS, method="simple")
def peak_as_printed_in_5_4(model):
    return 1 / (2 * model.effects.mean * np.log(gene_copies(model)))


@anchor("neutral_segregating", *DISCRETE_MODELS)
def neutral_sojourns_at_each_count(model):
    size = gene_copies(model)
    return model.theta * sum(diffusion.sojourn_density(0, size, count / size) / size for count in range(1, size))
