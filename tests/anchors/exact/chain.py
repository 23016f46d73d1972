"""The exact results, by iterating a dense Wright-Fisher matrix."""

from reference.model.runs import RESPONSES
from tests.anchors.anchor import FASTPATH, anchor, at
from tests.anchors.points import DENSITIES, EQUAL, TABLE, diploid, haploid, models
from tests.anchors.principles import chain
from tests.anchors.principles.effects import over_mutations

TINY = [at(advantage=0.23, population_size=7), at(advantage=-0.17, population_size=9, copies=3)]
TINY_MODELS = models(
    haploid(TABLE, population_size=7, selection=0.21), diploid(EQUAL, population_size=3, selection=0.16)
)
DENSITY_MODEL = at(model=haploid(DENSITIES[2], population_size=5, selection=0.21))
# At this size `fastpath` has a reduced chain that differs from the whole one.
LARGE = [at(advantage=0.031, population_size=400, copies=3, chain=kind) for kind in ("reduced", "whole")]


@anchor("copy_number_distribution", *TINY, generation=6)
@anchor("copy_number_distribution", *LARGE, twins=FASTPATH, generation=230)
def distribution_after_iterating(generation, advantage, population_size, copies=1, **_):
    return chain.history(chain.transitions(population_size, 1 + advantage), copies, generation)[-1]


@anchor("absorption_by_generation", *TINY, generation=6)
@anchor("absorption_by_generation", *LARGE, twins=FASTPATH, generation=230)
def ends_of_the_distribution(**locus):
    lost, *_, fixed = distribution_after_iterating(**locus)
    return {"lost": lost, "fixed": fixed}


@anchor("exact_absorption", *TINY)
@anchor("exact_absorption", LARGE[0], twins=FASTPATH)
def both_fates(advantage, population_size, copies=1, **_):
    return {
        f"{name}_{part}": value
        for name, end in (("fixation", population_size), ("loss", 0))
        for part, value in zip(
            ("probability", "time", "time_sd"), chain.fate(advantage, population_size, copies, end), strict=True
        )
    }


@anchor("fixation_probability", *TINY, method="exact")
def chance_of_fixation(**locus):
    return both_fates(**locus)["fixation_probability"]


@anchor("fixation_time", *TINY, method="exact")
def time_given_fixation(**locus):
    return both_fates(**locus)["fixation_time"]


@anchor("loss_time", *TINY, method="exact")
def time_given_loss(**locus):
    return both_fates(**locus)["loss_time"]


@anchor("exact_trajectory", *TINY_MODELS, generation=6)
@anchor("exact_trajectory", DENSITY_MODEL, twins=FASTPATH, generation=6)
@anchor("exact_trajectory", model=diploid(TABLE, population_size=200), twins=FASTPATH, generation=130)
def cumulants_of_the_census(model, generation):
    means = {
        name: chain.cumulant(model, generation, name)
        for name in ("mean", "variance", "segregating", "fixed", *RESPONSES)
    }
    orders = {"variance_of_mean": 2, "third_cumulant": 3, "fourth_cumulant": 4}
    return means | {name: chain.cumulant(model, generation, "mean", order) for name, order in orders.items()}


@anchor("exact_stationary", *TINY_MODELS)
@anchor("exact_stationary", DENSITY_MODEL, twins=FASTPATH)
def sums_over_whole_lives(model):
    terms, x = chain.site_quantities(model), chain.frequencies(model)
    return {
        "response": over_mutations(
            model, lambda effect: chain.site_history(model, effect)[-1] @ terms["mean"](effect, x)
        ),
        "variance": chain.cumulant(model, None, "variance"),
        "segregating": chain.cumulant(model, None, "segregating"),
    }


@anchor("site_frequency_spectrum", *TINY_MODELS)
@anchor("site_frequency_spectrum", *TINY_MODELS, generation=6)
def visits_to_each_count(model, generation=None):
    return over_mutations(model, lambda effect: chain.site_history(model, effect, generation).sum(axis=0)[1:-1])
