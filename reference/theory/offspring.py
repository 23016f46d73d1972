"""The offspring laws (Section 2.2 and Appendix A.1). The mean is σ = e^`log_fitness`."""

from mpmath import mp

from reference._precision import Real, cancelling, formula
from reference.model import POISSON, Binomial, FractionalLinear, Geometric, NegativeBinomial, Offspring
from reference.model.domains import ITERATIONS, OFFSPRING_LOG_MEAN
from reference.theory._offspring import existing_mean, factorial_moments, fractional_linear, phi


@formula(log_fitness=OFFSPRING_LOG_MEAN)
def offspring_probability(count: Real, log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """The probability of `count` offspring; (A.1) for fractional linear laws."""
    with mp.extradps(40), cancelling(mp.exp(2 * log_fitness)):
        mean = existing_mean(offspring, log_fitness)
        if isinstance(offspring, FractionalLinear | Geometric):
            p, r = fractional_linear(offspring, mean)
            return r if count == 0 else (1 - r) * (1 - p) * p ** (count - 1)
        if isinstance(offspring, Binomial):
            success = mean / offspring.trials
            return mp.binomial(offspring.trials, count) * success**count * (1 - success) ** (offspring.trials - count)
        if isinstance(offspring, NegativeBinomial):
            size = mp.mpf(offspring.dispersion)
            success = mean / (mean + size)
            return mp.binomial(count + size - 1, count) * success**count * (1 - success) ** size
        return mp.exp(-mean) * mean**count / mp.factorial(count)


@formula(log_fitness=OFFSPRING_LOG_MEAN, generation=ITERATIONS)
def generating_function(
    probability: Real, log_fitness: Real, offspring: Offspring = POISSON, generation: Real = 1
) -> Real:
    """φ_n at `probability`, by iteration: (A.2) and (A.5) for fractional linear laws."""
    with mp.extradps(40), cancelling(mp.exp(2 * log_fitness)):
        mean = existing_mean(offspring, log_fitness)
        for _ in range(int(generation) if probability < 1 else 0):
            probability = phi(offspring, mean, probability)
        return probability


@formula(log_fitness=OFFSPRING_LOG_MEAN)
def offspring_variance(log_fitness: Real, offspring: Offspring = POISSON) -> Real:
    """v of (2.1), as φ''(1) + σ − σ²."""
    with mp.extradps(20), cancelling(mp.exp(2 * log_fitness)):
        mean = existing_mean(offspring, log_fitness)
        return 2 * factorial_moments(offspring, mean, 2)[2] + mean - mean**2


@formula(log_fitness=OFFSPRING_LOG_MEAN)
def effective_population_size(log_fitness: Real, population_size: Real, offspring: Offspring = POISSON) -> Real:
    """Ne = N·σ/v of Remark 4.2."""
    return population_size * mp.exp(log_fitness) / offspring_variance(log_fitness, offspring)
