"""The public functions. Each twin defines every one of them, in the module of the same name."""

import importlib
from typing import Any

FUNCTIONS = {
    "theory.absorption": ("fixation_probability", "fixation_time", "loss_sojourn_times", "loss_time"),
    "theory.branching": (
        "extinction_by_generation",
        "extinction_probability",
        "settling_time",
        "survival_bound",
        "survival_by_generation",
        "survival_probability",
    ),
    "theory.breeder": (
        "breeders_response",
        "exponential_selection_response",
        "matching_heritability",
        "response_from_variance",
    ),
    "theory.fractional_linear": (
        "fractional_linear_cdf",
        "fractional_linear_moments",
        "fractional_linear_parameters",
        "fractional_linear_rate",
    ),
    "theory.frequency": (
        "allelic_variance",
        "copies_cdf",
        "copies_density",
        "frequency_cdf",
        "frequency_density",
        "frequency_mean",
        "frequency_mode",
        "frequency_parameter",
        "frequency_quantile",
        "frequency_second_moment",
        "sample_frequency",
        "scaled_exp1",
    ),
    "theory.initial": ("initial_mean", "initial_variance"),
    "theory.limit": (
        "limit_cdf",
        "limit_laplace_transform",
        "limit_moment",
        "limit_variance",
        "surviving_limit_moment",
        "surviving_limit_skew",
        "surviving_limit_variance",
    ),
    "theory.mean_absorption": ("mean_fixation_probability", "mean_fixation_time", "mean_loss_time"),
    "theory.mutation": (
        "mutation_count_probability",
        "ranked_cdf",
        "ranked_density",
        "ranked_extinction",
        "ranked_moment",
        "waiting_time_cdf",
        "waiting_time_density",
    ),
    "theory.offspring": (
        "effective_population_size",
        "generating_function",
        "offspring_probability",
        "offspring_variance",
    ),
    "theory.pattern": ("response_pattern", "time_to_mean"),
    "theory.segregating": (
        "branching_segregating",
        "early_segregating",
        "explicit_segregating",
        "neutral_segregating",
        "peak_segregating_selection",
        "stationary_segregating",
    ),
    "theory.stationary": (
        "effect_moment",
        "neutral_variance",
        "stationary_mean",
        "stationary_onset",
        "stationary_response",
        "stationary_variance",
    ),
    "theory.sweep": (
        "deterministic_frequency",
        "locus_mean",
        "locus_variance",
        "peak_variance_parameter",
        "peak_variance_time",
        "selective_advantage",
    ),
    "theory.trait": (
        "branching_mean",
        "branching_variance",
        "explicit_mean",
        "explicit_variance",
        "summed_mean",
        "summed_variance",
    ),
    "exact.locus": ("absorption_by_generation", "exact_absorption"),
    "exact.spectrum": ("copy_number_distribution", "site_frequency_spectrum"),
    "exact.trait": ("exact_stationary", "exact_trajectory"),
    "simulation.galton_watson": ("simulate_branching",),
    "simulation.locus": ("simulate_absorption", "simulate_locus"),
    "simulation.stopping": ("simulate_until_mean",),
    "simulation.trait": ("simulate_trait",),
}
NAMES = sorted(name for names in FUNCTIONS.values() for name in names)


def functions_of(twin: str) -> dict[str, Any]:
    """Imports the package `twin` whole, and gives its public functions by name."""
    modules = {place: importlib.import_module(f"{twin}.{place}") for place in FUNCTIONS}
    return {name: getattr(modules[place], name) for place, names in FUNCTIONS.items() for name in names}
