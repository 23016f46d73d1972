"""When the mean reaches a target, by inverting the anchors of the mean."""

import itertools
from dataclasses import replace

from reference.model import POISSON, Haldane
from tests.anchors.anchor import FASTPATH, anchor, at
from tests.anchors.exact.chain import TINY_MODELS
from tests.anchors.points import EQUAL, HALDANE_MODEL, OTHER_LAW_MODELS, TABLE, diploid, haploid, models
from tests.anchors.principles.chain import cumulant
from tests.anchors.principles.quadrature import root
from tests.anchors.theory.segregating import living_mutations_too_young_to_be_fixed
from tests.anchors.theory.trait import mean_over_all_ages, mean_over_all_sweeps

# One case for each reading.
CASES = [
    at(model=haploid(TABLE, theta=0.13), target=0.9),
    at(model=diploid(EQUAL), target=0.3),
    at(model=haploid(TABLE, theta=9.0), target=7.0),
]
# The reference integrates over every generation at each step of its search, so these targets are reached soon.
SOON = at(model=haploid(TABLE), target=0.21)
SOON_BY_ANOTHER_LAW = OTHER_LAW_MODELS[-1] | at(target=0.021)
# A whole generation shows a small error only if the target is just below or just above that generation's mean.
CLOSE_CALLS = [
    point | at(target=cumulant(point["model"], 6, "mean") * factor)
    for point in TINY_MODELS
    for factor in (1 - 1e-6, 1 + 1e-6)
]


def with_sites(sites, model):
    """The mean and the sites are both proportional to Θ, which can thus give any number in generation 6."""
    scaled = replace(model, theta=model.theta * sites / cumulant(model, 6, "segregating"))
    return at(model=scaled, target=0.99 * cumulant(scaled, 6, "mean"))


NEAR_THRESHOLDS = [with_sites(sites, **TINY_MODELS[0]) for sites in (2.499, 2.501, 29.99, 30.01)]


def pattern(time, sites):
    """The paper sees sweeps below 2.5 sites and shifts above 35. The project moves the latter to 30."""
    reading = ["sweep-like", "intermediate", "shift-like"][int(sites >= 2.5) + int(sites > 30)]
    return {"time": time, "segregating": sites, "reading": reading}


@anchor("time_to_mean", *CASES, HALDANE_MODEL, OTHER_LAW_MODELS[-1], target=0.9)
def inverse_of_the_explicit_mean(model, target):
    return root(lambda time: mean_over_all_sweeps(model, time) - target, 0.1, 1000)


@anchor("time_to_mean", SOON, SOON_BY_ANOTHER_LAW, method="branching")
@anchor("time_to_mean", *CASES, OTHER_LAW_MODELS[-1], twins=FASTPATH, target=0.9, method="branching")
def inverse_of_the_branching_mean(model, target):
    return root(lambda time: mean_over_all_ages(model, time) - target, 0.1, 200)


@anchor("time_to_mean", *CLOSE_CALLS, method="exact")
def first_generation_at_the_target(model, target):
    return next(generation for generation in itertools.count() if cumulant(model, generation, "mean") >= target)


@anchor("response_pattern", *CASES, *models(diploid(TABLE, Haldane())), target=0.9)
def explicit_pattern(model, target):
    time = inverse_of_the_explicit_mean(model, target)
    return pattern(time, living_mutations_too_young_to_be_fixed(replace(model, offspring=POISSON), time))


@anchor("response_pattern", SOON, method="branching")
@anchor("response_pattern", *CASES, twins=FASTPATH, method="branching")
def branching_pattern(model, target):
    time = inverse_of_the_branching_mean(model, target)
    return pattern(time, living_mutations_too_young_to_be_fixed(model, time))


@anchor("response_pattern", *CLOSE_CALLS, *NEAR_THRESHOLDS, method="exact")
def exact_pattern(model, target):
    generation = first_generation_at_the_target(model, target)
    return pattern(generation, cumulant(model, generation, "segregating"))
