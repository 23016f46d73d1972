"""The frequency X = Y/(Y + N) of (3.13), for a number Y of copies that is exponential with mean N/a."""

import numpy as np

from tests.anchors.principles.branching import survival_curve

# The trapezoidal rule in the logarithm of a standard exponential converges geometrically.
_STEP = 0.3
_COPIES = np.exp(np.arange(-45, 4, _STEP))
_WEIGHTS = _STEP * _COPIES * np.exp(-_COPIES)


def over_frequencies(function, a):
    """The mean of function(X), for each `a`."""
    return function(_COPIES / (_COPIES + np.asarray(a)[..., None])) @ _WEIGHTS


def frequency_at_most(frequency, a):
    copies_over_size = frequency / (1 - frequency)
    return 1 - np.exp(-a * copies_over_size)


def frequency_density(frequency, a):
    """The derivative of the distribution function, by a complex step."""
    return frequency_at_most(frequency + 1e-30j, a).imag / 1e-30


def alive_and_parameter(age, log_fitness, size, offspring):
    """The chance to be alive at a real age, and the a at which the mean copies are σ^age, lost lines included."""
    whole = np.rint(age).astype(int)
    alive = survival_curve(whole.max(), log_fitness, offspring)[whole]
    copies_if_alive = np.exp(log_fitness * age) / alive
    return alive, size / copies_if_alive


def site_mean(effect, x):
    """What one of an individual's gene copies adds to the trait's mean, at a site with the mutant frequency x."""
    return effect * x


def site_variance(effect, x):
    return x * (effect - effect * x) ** 2 + (1 - x) * (effect * x) ** 2
