"""The specification: slow, obvious and precise. `fastpath` has the same functions, fast.

Formulas take single numbers and return `mpmath.mpf`. Each has the keyword `digits`, the number of correct
digits wanted, which defaults to mpmath's current precision. mpmath's global state is left as it was found.
"""

from reference.absorption import fixation_probability, fixation_time, loss_time
from reference.branching import extinction_by_generation, survival_by_generation, survival_probability
from reference.chain import exact_stationary, exact_trajectory
from reference.frequency import allelic_variance, frequency_mean, frequency_parameter, scaled_exp1
from reference.locus import absorption_by_generation, exact_absorption
from reference.segregating import branching_segregating, explicit_segregating
from reference.simulation import simulate_trait
from reference.spectrum import copy_number_distribution, site_frequency_spectrum
from reference.trait import branching_mean, branching_variance, explicit_mean, explicit_variance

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
