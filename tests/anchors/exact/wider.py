"""The exact results for the wider model, from its definition."""

import itertools

import numpy as np

from reference.model import Equal, History, LogNormal, Model, Normal
from tests.anchors.anchor import FASTPATH, anchor, at
from tests.anchors.points import LOCUS_WITH_HISTORY, WIDER_MODELS, diploid
from tests.anchors.principles import wider

DENSITIES = [
    at(model=diploid(effects, population_size=2, selection=0.21, dominance=0.3, negative_share=0.2))
    for effects in (Normal(mean=0.4, sd=0.7), LogNormal(mean=0.8, sd=0.3))
]
# At these sizes `fastpath` has a reduced chain that differs from the whole one.
LARGE = at(model=diploid(Equal(), population_size=None, dominance=0.2, history=History([0, 9, 14], [90, 20, 110])))
LONG_AFTER = 500


@anchor("exact_trajectory", *WIDER_MODELS, generation=6)
@anchor("exact_trajectory", *DENSITIES, twins=FASTPATH, generation=3)
@anchor("exact_trajectory", LARGE, twins=FASTPATH, generation=30)
def cumulants_of_the_wider_census(model, generation):
    means = {name: wider.cumulant(model, generation, name) for name in ("mean", "variance", "segregating", "fixed")}
    orders = {"variance_of_mean": 2, "third_cumulant": 3, "fourth_cumulant": 4}
    higher = {name: wider.cumulant(model, generation, "mean", order) for name, order in orders.items()}
    return means | higher | wider.responses(model, generation)


@anchor("exact_stationary", *WIDER_MODELS)
def census_long_after(model):
    late = {name: wider.cumulant(model, LONG_AFTER, name) for name in ("mean", "variance", "segregating")}
    return {"response": wider.cumulant(model, LONG_AFTER + 1, "mean") - late.pop("mean")} | late


@anchor("site_frequency_spectrum", *WIDER_MODELS)
@anchor("site_frequency_spectrum", *WIDER_MODELS, generation=6)
def sites_by_count(model, generation=LONG_AFTER):
    return wider.spectrum(model, generation)


def first_crossing(model, target):
    direction = np.sign(target)
    return next(age for age in itertools.count() if direction * (wider.cumulant(model, age, "mean") - target) >= 0)


def just_around_the_mean(model, generation):
    """Targets so close to a generation's mean on either side that any change of that mean moves one of the times."""
    return [at(model=model, target=wider.cumulant(model, generation, "mean") * (1 + gap)) for gap in (-1e-7, 1e-7)]


TARGETS = [point for case in WIDER_MODELS for point in just_around_the_mean(case["model"], 6)]


@anchor("time_to_mean", *TARGETS, method="exact")
def time_of_the_first_crossing(model, target):
    return first_crossing(model, target)


@anchor("response_pattern", *TARGETS, method="exact")
def sites_at_the_first_crossing(model, target):
    sites = wider.cumulant(model, time := first_crossing(model, target), "segregating")
    return {"time": time, "segregating": sites, "reading": "sweep-like" if sites < 2.5 else "intermediate"}


def locus_laws(last, advantage, population_size, copies, dominance, history):
    """The distribution of the copies in each generation up to `last`."""
    model = Model(history=history, ploidy=2, selection=1, theta=0)
    assert model.gene_copies == population_size
    laws = [np.eye(population_size + 1)[copies]]
    for generation in range(last):
        laws.append(laws[-1] @ wider.step(model, generation, np.log1p(advantage), dominance))
    return laws


@anchor("copy_number_distribution", LOCUS_WITH_HISTORY, generation=6)
def distribution_through_a_history(generation, **locus):
    return locus_laws(generation, **locus)[-1]


@anchor("absorption_by_generation", LOCUS_WITH_HISTORY, generation=6)
def ends_through_a_history(**locus):
    lost, *_, fixed = distribution_through_a_history(**locus)
    return {"lost": lost, "fixed": fixed}


@anchor("exact_absorption", LOCUS_WITH_HISTORY)
def fates_through_a_history(**locus):
    laws, fields = locus_laws(LONG_AFTER, **locus), {}
    for name, end in (("fixation", -1), ("loss", 0)):
        arriving, times = np.diff([law[end] for law in laws]), 1 + np.arange(LONG_AFTER)
        # Late differences are mere rounding, which would weigh on the variance.
        arriving[arriving < 1e-15] = 0
        mean = np.average(times, weights=arriving)
        spread = np.average((times - mean) ** 2, weights=arriving) ** 0.5
        fields |= {f"{name}_probability": arriving.sum(), f"{name}_time": mean, f"{name}_time_sd": spread}
    return fields
