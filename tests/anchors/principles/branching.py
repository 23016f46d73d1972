"""The Galton-Watson process, from the probabilities of 0, 1, 2, ... offspring."""

import functools

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special, stats

from reference.model import Binomial, FractionalLinear, Geometric, Haldane, NegativeBinomial
from tests.anchors.principles.quadrature import root

COUNTS = np.arange(150)


def fractional_linear_law(p, r):
    """(A.1)."""
    return np.where(COUNTS == 0, r, (1 - r) * stats.geom.pmf(COUNTS, 1 - p))


def mean_and_variance(law):
    mean = law @ COUNTS
    return mean, law @ (COUNTS - mean) ** 2


@functools.cache
def offspring_law(log_fitness, offspring):
    mean = np.exp(log_fitness)
    match offspring:
        case Geometric():
            return stats.geom.pmf(COUNTS + 1, 1 / (1 + mean))
        case Binomial(trials=trials):
            return stats.binom.pmf(COUNTS, trials, mean / trials)
        case NegativeBinomial(dispersion=dispersion):
            return stats.nbinom.pmf(COUNTS, dispersion, dispersion / (dispersion + mean))
        case FractionalLinear(variance=variance, rho=rho):

            def with_the_mean(p):
                return fractional_linear_law(p, 1 - mean * (1 - p))

            wanted = variance or 2 * mean / rho
            return with_the_mean(root(lambda p: mean_and_variance(with_the_mean(p))[1] - wanted, 1e-3, 0.75))
    return np.exp(COUNTS * log_fitness - mean - special.gammaln(COUNTS + 1))


def iterated(law, x, generations):
    """E[x^Z_n]."""
    for _ in range(generations):
        x = polyval(x, law)
    return x


def descendants(law, generation, copies=1):
    """The probabilities of Z_n = 0, 1, 2, ..., as the Fourier coefficients of its generating function."""
    circle = np.exp(-2j * np.pi * np.arange(1024) / 1024)
    return np.fft.ifft(iterated(law, circle, generation) ** copies).real


def any_child(law):
    """The function from u to the chance that some child has a property which each has with probability u."""
    more_than = np.cumsum(law[::-1])[::-1][1:]
    # The first such child is number k + 1. Unlike 1 − φ(1 − u), this sum does not cancel.
    return lambda u: u * (more_than @ (1 - u) ** COUNTS[:-1])


def survival_curve(last, log_fitness, offspring):
    """The probability of descendants in generations 0 to `last`."""
    step, curve = any_child(offspring_law(log_fitness, offspring)), [1.0]
    for _ in range(last):
        curve.append(step(curve[-1]))
    return np.array(curve)


def survival(log_fitness, offspring):
    """A line survives if that of some child does."""
    if isinstance(offspring, Haldane):
        return offspring.rho * log_fitness
    step = any_child(offspring_law(log_fitness, offspring))
    return root(lambda u: step(u) / u - 1, 1e-30, 1)
