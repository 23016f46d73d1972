"""The trait's mean and variance through time, by quadrature over effects, ages and frequencies."""

import numpy as np

from tests.anchors.anchor import FASTPATH, anchor
from tests.anchors.points import DENSITY_MODELS, DISCRETE_MODELS, HALDANE_MODEL, OTHER_LAW_MODELS
from tests.anchors.principles.frequency import site_mean, site_variance
from tests.anchors.principles.trait import at_age, branching_total, explicit_total, over_the_genome


@anchor("branching_mean", *DISCRETE_MODELS, *OTHER_LAW_MODELS, time=3.7)
@anchor("branching_mean", *DISCRETE_MODELS, *DENSITY_MODELS, twins=FASTPATH, time=41.3)
def mean_over_all_ages(model, time):
    return branching_total(model, site_mean, time)


@anchor("branching_variance", *DISCRETE_MODELS, *OTHER_LAW_MODELS, time=3.7)
@anchor("branching_variance", *DISCRETE_MODELS, *DENSITY_MODELS, twins=FASTPATH, time=41.3)
def variance_over_all_ages(model, time):
    return branching_total(model, site_variance, time)


@anchor("explicit_mean", *DISCRETE_MODELS, *OTHER_LAW_MODELS, HALDANE_MODEL, time=41.3)
@anchor("explicit_mean", *DENSITY_MODELS, twins=FASTPATH, time=141.3)
def mean_over_all_sweeps(model, time):
    return explicit_total(model, site_mean, time)


@anchor("explicit_variance", *DISCRETE_MODELS, *OTHER_LAW_MODELS, HALDANE_MODEL, time=41.3)
@anchor("explicit_variance", *DENSITY_MODELS, twins=FASTPATH, time=141.3)
def variance_over_all_sweeps(model, time):
    return explicit_total(model, site_variance, time)


def evenly_spaced_total(model, term, time):
    """Appendix C has [Θτ] mutations, 1/Θ generations apart. Below Θ = 1 it scales down those of Θ = 1."""
    spacing = min(1 / model.theta, 1)
    ages = spacing * np.arange(round(time / spacing))
    return over_the_genome(model, lambda effect: spacing * at_age(model, term, effect, ages).sum())


# Time enters only through [Θτ]. At 8.525 and 8.535 the number of mutations is about to rise, and has just risen.
@anchor("summed_mean", *DISCRETE_MODELS, *OTHER_LAW_MODELS, time=8.525)
@anchor("summed_mean", *DENSITY_MODELS, twins=FASTPATH, time=8.535)
def mean_of_evenly_spaced_mutations(model, time):
    return evenly_spaced_total(model, site_mean, time)


@anchor("summed_variance", *DISCRETE_MODELS, *OTHER_LAW_MODELS, time=8.525)
@anchor("summed_variance", *DENSITY_MODELS, twins=FASTPATH, time=8.535)
def variance_of_evenly_spaced_mutations(model, time):
    return evenly_spaced_total(model, site_variance, time)
