"""Distortions that `tests.twin_faults` generates but that are no faults, because they cannot change a result."""

from tests.anchors.catalogue import SUBJECTS

OFFSPRING = ["model.offspring.family", "model.offspring.parameter"]
INITIAL = ["initial_mean", "initial_variance"]
ANY_FUNCTION = ["*"]
AT_THE_START = [
    "model.standing.kind",
    "model.standing.strength",
    "model.variants.effects",
    "model.variants.frequencies",
]
WIDER = [*AT_THE_START, "model.negative_share", "model.dominance"]
WIDER += ["model.history.generations", "model.history.sizes", "model.history.selection"]
INDIVIDUALS = ["model.genome.morgans", "model.genome.chromosomes", "model.environmental_variance", "model.burn_in"]
INDIVIDUALS += [f"model.fitness.{name}" for name in ("share", "start", "width", "speed", "exponent")]
THEORY = [
    f"{function}-{method}" if method else function
    for function, method in SUBJECTS
    if method != "exact" and not function.startswith(("exact_", "simulate_", "site_frequency"))
]

# By reason: the functions, or "function-method" for one method, and the places that are distorted.
EXCLUSIONS = {
    "It governs how the work is done, and leaves the result or its law as it is.": [
        (ANY_FUNCTION, ["seed", "threads", "progress", "tolerance", "chain"]),
    ],
    "The paper's theory refuses the wider model.": [(THEORY, WIDER)],
    "Only the simulation takes real individuals.": [
        ([function for function, _ in SUBJECTS if not function.startswith("simulate_")], INDIVIDUALS)
    ],
    "The long run has forgotten how it started, and when the history changed.": [
        (["exact_stationary"], [*AT_THE_START, "model.history.generations"]),
    ],
    "One locus refuses a history of selection.": [(ANY_FUNCTION, ["history.selection"])],
    "Only Poisson offspring is accepted, and that law has no parameter.": [
        (["exact_trajectory", "exact_stationary", "site_frequency_spectrum"], OFFSPRING),
        (["exact_distribution", "exact_covariance", "simulate_covariance"], OFFSPRING),
        (["simulate_trait", "simulate_until_mean", "time_to_mean-exact", "response_pattern-exact"], OFFSPRING),
        (["mean_fixation_probability", "mean_fixation_time", "mean_loss_time", "stationary_onset"], OFFSPRING),
        (["stationary_response-series", "stationary_variance-series", "stationary_variance-expanded"], OFFSPRING),
        (["explicit_segregating", "branching_segregating", "stationary_segregating"], OFFSPRING),
        (["early_segregating-integral", "early_segregating-series", "peak_segregating_selection"], OFFSPRING),
        (["neutral_segregating", "neutral_variance", "response_pattern-branching"], OFFSPRING),
    ],
    "Besides Poisson offspring only Psur = 2sα is accepted, so any other ρ is refused.": [
        (["stationary_mean", "response_pattern-explicit"], ["model.offspring.parameter"]),
    ],
    "The method is for a single mutant, and refuses more.": [
        ([f"fixation_time-{name}" for name in ("approximate", "diffusion", "strong", "weak", "simple")], ["copies"]),
        ([f"loss_time-{name}" for name in ("approximate", "diffusion", "strong", "weak", "simple")], ["copies"]),
        (["loss_time-continuous"], ["copies"]),
    ],
    "The chain has Ne = N, and refuses an effective size.": [(["fixation_probability-exact"], ["effective_size"])],
    "The method accepts only exponential or equal effects, which have no parameter of shape.": [
        (["mean_fixation_probability-closed", "mean_loss_time-series"], ["model.effects.shape"]),
        ([f"mean_fixation_time-{name}" for name in ("closed", "series", "simple")], ["model.effects.shape"]),
        (["stationary_segregating-series", "early_segregating-series"], ["model.effects.shape"]),
        (["peak_segregating_selection"], ["model.effects.shape"]),
    ],
    "It is about one mutation, or about where a multiple of Θ is greatest, so Θ does not enter.": [
        (["mean_fixation_probability", "mean_fixation_time", "mean_loss_time"], ["model.theta"]),
        (["peak_segregating_selection"], ["model.theta"]),
    ],
    "It is a limit for large populations, in which N does not enter.": [
        (["stationary_response", "matching_heritability", "neutral_variance"], ["model.population_size"]),
        (["mean_fixation_probability-closed"], ["model.population_size", "model.ploidy"]),
        (["early_segregating-branching", "early_segregating-series"], ["model.population_size", "model.ploidy"]),
    ],
    "It follows the mean number of copies, which is the same for every offspring law.": [
        ([*INITIAL, "response_from_variance"], OFFSPRING),
    ],
    "A diploid's new mutation has half the frequency and counts twice, so the ploidy cancels.": [
        ([*INITIAL, "response_from_variance"], ["model.ploidy"]),
    ],
    "The model's s is replaced by 0, is the unknown, or cancels between (6.3) and (6.4).": [
        (["neutral_segregating", "neutral_variance"], ["model.selection"]),
        (["peak_segregating_selection", "matching_heritability"], ["model.selection"]),
    ],
    "Without selection, a site's frequency does not depend on its effect.": [
        (["neutral_segregating"], ["model.effects.scale", "model.effects.shape"]),
    ],
}


def reason_to_exclude(function, method, place):
    names = {*ANY_FUNCTION, function, f"{function}-{method}"}
    for reason, entries in EXCLUSIONS.items():
        if any(place in places and names.intersection(functions) for functions, places in entries):
            return reason
    return None
