"""The functions of `reference` in double precision, fast. Formulas broadcast over arrays."""

from typing import TYPE_CHECKING, Any

from fastpath.exact.covariance import exact_covariance
from fastpath.exact.locus import absorption_by_generation, exact_absorption
from fastpath.exact.one_population import exact_distribution
from fastpath.exact.spectrum import copy_number_distribution, site_frequency_spectrum
from fastpath.exact.trait import exact_stationary, exact_trajectory
from fastpath.simulation.covariance import simulate_covariance
from fastpath.simulation.galton_watson import simulate_branching
from fastpath.simulation.locus import simulate_absorption, simulate_locus
from fastpath.simulation.stopping import simulate_until_mean
from fastpath.simulation.trait import simulate_trait
from fastpath.theory.absorption import fixation_probability, fixation_time, loss_sojourn_times, loss_time
from fastpath.theory.branching import (
    extinction_by_generation,
    extinction_probability,
    settling_time,
    survival_bound,
    survival_by_generation,
    survival_probability,
)
from fastpath.theory.breeder import (
    breeders_response,
    exponential_selection_response,
    matching_heritability,
    response_from_variance,
)
from fastpath.theory.fractional_linear import (
    fractional_linear_cdf,
    fractional_linear_moments,
    fractional_linear_parameters,
    fractional_linear_rate,
)
from fastpath.theory.frequency import (
    allelic_variance,
    copies_cdf,
    copies_density,
    frequency_cdf,
    frequency_density,
    frequency_mean,
    frequency_mode,
    frequency_parameter,
    frequency_quantile,
    frequency_second_moment,
    sample_frequency,
    scaled_exp1,
)
from fastpath.theory.initial import initial_mean, initial_variance
from fastpath.theory.limit import (
    limit_cdf,
    limit_laplace_transform,
    limit_moment,
    limit_variance,
    surviving_limit_moment,
    surviving_limit_skew,
    surviving_limit_variance,
)
from fastpath.theory.mean_absorption import mean_fixation_probability, mean_fixation_time, mean_loss_time
from fastpath.theory.mutation import (
    mutation_count_probability,
    ranked_cdf,
    ranked_density,
    ranked_extinction,
    ranked_moment,
    waiting_time_cdf,
    waiting_time_density,
)
from fastpath.theory.offspring import (
    effective_population_size,
    generating_function,
    offspring_probability,
    offspring_variance,
)
from fastpath.theory.pattern import response_pattern, time_to_mean
from fastpath.theory.segregating import (
    branching_segregating,
    early_segregating,
    explicit_segregating,
    neutral_segregating,
    peak_segregating_selection,
    stationary_segregating,
)
from fastpath.theory.stationary import (
    effect_moment,
    neutral_variance,
    stationary_mean,
    stationary_onset,
    stationary_response,
    stationary_variance,
)
from fastpath.theory.sweep import (
    deterministic_frequency,
    locus_mean,
    locus_variance,
    peak_variance_parameter,
    peak_variance_time,
    selective_advantage,
)
from fastpath.theory.trait import (
    branching_mean,
    branching_variance,
    explicit_mean,
    explicit_variance,
    summed_mean,
    summed_variance,
)
from reference.model import moved

__all__ = [
    "absorption_by_generation",
    "allelic_variance",
    "branching_mean",
    "branching_segregating",
    "branching_variance",
    "breeders_response",
    "copies_cdf",
    "copies_density",
    "copy_number_distribution",
    "deterministic_frequency",
    "early_segregating",
    "effect_moment",
    "effective_population_size",
    "exact_absorption",
    "exact_covariance",
    "exact_distribution",
    "exact_stationary",
    "exact_trajectory",
    "explicit_mean",
    "explicit_segregating",
    "explicit_variance",
    "exponential_selection_response",
    "extinction_by_generation",
    "extinction_probability",
    "fixation_probability",
    "fixation_time",
    "fractional_linear_cdf",
    "fractional_linear_moments",
    "fractional_linear_parameters",
    "fractional_linear_rate",
    "frequency_cdf",
    "frequency_density",
    "frequency_mean",
    "frequency_mode",
    "frequency_parameter",
    "frequency_quantile",
    "frequency_second_moment",
    "generating_function",
    "initial_mean",
    "initial_variance",
    "limit_cdf",
    "limit_laplace_transform",
    "limit_moment",
    "limit_variance",
    "locus_mean",
    "locus_variance",
    "loss_sojourn_times",
    "loss_time",
    "matching_heritability",
    "mean_fixation_probability",
    "mean_fixation_time",
    "mean_loss_time",
    "mutation_count_probability",
    "neutral_segregating",
    "neutral_variance",
    "offspring_probability",
    "offspring_variance",
    "peak_segregating_selection",
    "peak_variance_parameter",
    "peak_variance_time",
    "ranked_cdf",
    "ranked_density",
    "ranked_extinction",
    "ranked_moment",
    "response_from_variance",
    "response_pattern",
    "sample_frequency",
    "scaled_exp1",
    "selective_advantage",
    "settling_time",
    "simulate_absorption",
    "simulate_branching",
    "simulate_covariance",
    "simulate_locus",
    "simulate_trait",
    "simulate_until_mean",
    "site_frequency_spectrum",
    "stationary_mean",
    "stationary_onset",
    "stationary_response",
    "stationary_segregating",
    "stationary_variance",
    "summed_mean",
    "summed_variance",
    "survival_bound",
    "survival_by_generation",
    "survival_probability",
    "surviving_limit_moment",
    "surviving_limit_skew",
    "surviving_limit_variance",
    "time_to_mean",
    "waiting_time_cdf",
    "waiting_time_density",
]

# Type checkers must not see this function, or they would accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        return moved.attribute(__name__, name)
