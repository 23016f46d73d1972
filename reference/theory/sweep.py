"""What a single sweeping locus adds to the trait (Section 4.1)."""

from mpmath import mp

from reference._precision import Real, formula
from reference.model import POISSON, Offspring
from reference.model.domains import ANY, PROBABILITY, SUPERCRITICAL
from reference.model.methods import check_method
from reference.theory.branching import survival_probability
from reference.theory.frequency import allelic_variance, frequency_mean, frequency_parameter
from reference.theory.offspring import offspring_variance


@formula()
def locus_mean(
    time: Real, effect: Real, selection: Real, population_size: Real, offspring: Offspring = POISSON
) -> Real:
    """Ḡ_i of (4.3), `time` generations after a mutation that still survives."""
    return effect * frequency_mean(frequency_parameter(time, selection * effect, population_size, offspring))


@formula()
def locus_variance(
    time: Real, effect: Real, selection: Real, population_size: Real, offspring: Offspring = POISSON
) -> Real:
    """V_Gi of (4.4)."""
    return effect**2 * allelic_variance(frequency_parameter(time, selection * effect, population_size, offspring))


@formula(log_fitness=ANY, initial_frequency=PROBABILITY)
def deterministic_frequency(time: Real, log_fitness: Real, initial_frequency: Real) -> Real:
    """p(τ) of (4.5)."""
    mutants = mp.exp(log_fitness * time) * initial_frequency
    return mutants / (mutants + (1 - initial_frequency))


@formula(log_fitness=ANY)
def selective_advantage(log_fitness: Real) -> Real:
    """s̃ = e^(sα) − 1 of (4.7)."""
    return mp.expm1(log_fitness)


@formula()
def peak_variance_parameter() -> Real:
    """The a ≈ 0.719 at which γ(a) is greatest."""
    return mp.findroot(lambda a: mp.diff(allelic_variance, a), (0.7, 0.75), solver="anderson")


@formula(log_fitness=SUPERCRITICAL)
def peak_variance_time(
    log_fitness: Real, population_size: Real, offspring: Offspring = POISSON, method: str = "survival"
) -> Real:
    """t_M, after (4.1): when (D.1) reaches 0.719 ("survival"), or the paper's "simple" ln(2.8·Ns/v)/s.

    It is negative where selection is too weak for a sweep.
    """
    check_method("peak_variance_time", method)
    if method == "simple":
        ratio = mp.mpf("2.8") * population_size * log_fitness / offspring_variance(log_fitness, offspring)
    else:
        ratio = population_size * survival_probability(log_fitness, offspring) / peak_variance_parameter()
    return mp.log(ratio) / log_fitness
