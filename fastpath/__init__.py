"""The functions of `reference` in double precision, fast. Formulas broadcast over arrays."""

from fastpath.absorption import fixation_probability, fixation_time, loss_time
from fastpath.branching import extinction_by_generation, survival_by_generation, survival_probability
from fastpath.chain import exact_stationary, exact_trajectory
from fastpath.frequency import allelic_variance, frequency_mean, frequency_parameter, scaled_exp1
from fastpath.locus import absorption_by_generation, exact_absorption
from fastpath.segregating import branching_segregating, explicit_segregating
from fastpath.simulation import simulate_trait
from fastpath.spectrum import copy_number_distribution, site_frequency_spectrum
from fastpath.trait import branching_mean, branching_variance, explicit_mean, explicit_variance

__all__ = [
    "absorption_by_generation",
    "allelic_variance",
    "branching_mean",
    "branching_segregating",
    "branching_variance",
    "copy_number_distribution",
    "exact_absorption",
    "exact_stationary",
    "exact_trajectory",
    "explicit_mean",
    "explicit_segregating",
    "explicit_variance",
    "extinction_by_generation",
    "fixation_probability",
    "fixation_time",
    "frequency_mean",
    "frequency_parameter",
    "loss_time",
    "scaled_exp1",
    "simulate_trait",
    "site_frequency_spectrum",
    "survival_by_generation",
    "survival_probability",
]
