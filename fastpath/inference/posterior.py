"""The parameters' distribution given the data, from the simulated experiments that gave like estimates.

The estimates of a regression serve as summaries (Fearnhead and Prangle 2012), and the true parameters of the nearest
experiments are moved by what is left of their distance (Beaumont, Zhang and Balding 2002). A poor regression therefore
widens an interval, but does not make it miss.
"""

import math
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath.inference.regression import Regression, Training

_NEAREST_SHARE = 0.12
_LEAST_NEAREST = 150


class Experiments(NamedTuple):
    """Simulated ones. Those in different `halves`, 0 and 1, share no line."""

    points: Array
    summaries: Array
    halves: Counts


def _whitening(deviations: Array) -> Array:
    """The matrix that gives rows like these a variance of 1 in each direction in which they vary."""
    variances, directions = np.linalg.eigh(deviations.T @ deviations / len(deviations))
    varying = variances > 1e-12 * variances.max()
    return directions[:, varying] / np.sqrt(variances[varying])


def _within(cloud: Array, target: Array) -> Array:
    """The target, or if it lies outside the centred cloud, the point on the way to it where the cloud ends."""
    whitening = _whitening(cloud)
    distance = np.linalg.norm(target @ whitening)
    if not distance:
        return target
    direction = target @ whitening / distance
    reach = (cloud @ whitening @ direction).max()
    return target * min(reach / distance, 1)


class _Half:
    """A regression learns from the other half of the experiments, so that its errors in this one are honest."""

    def __init__(self, experiments: Experiments, half: int, training: Training, generator: np.random.Generator) -> None:
        own = experiments.halves == half
        self.regression = Regression(experiments.summaries[~own], experiments.points[~own], training, generator)
        self._points = experiments.points[own]
        estimates = self.regression(experiments.summaries[own])
        self._whitening = _whitening(self._points - estimates)
        self._estimates = estimates @ self._whitening

    def draws(self, estimate: Array) -> Array:
        target = estimate @ self._whitening
        count = max(math.ceil(_NEAREST_SHARE * len(self._points)), _LEAST_NEAREST)
        nearest = np.argsort(np.square(self._estimates - target).sum(axis=1), kind="stable")[:count]
        points, estimates = self._points[nearest], self._estimates[nearest]
        centre = estimates.mean(axis=0)
        cloud = estimates - centre
        slopes, *_ = np.linalg.lstsq(cloud, points - points.mean(axis=0), rcond=1e-6)
        return points + (_within(cloud, target - centre) - cloud) @ slopes


def posterior_draws(
    experiments: Experiments, summaries: Array, training: Training, generator: np.random.Generator
) -> Array:
    """Points by draw and parameter, for the experiment with these `summaries`."""
    halves = [_Half(experiments, half, training, generator) for half in (0, 1)]
    estimate = np.mean([half.regression(summaries[None])[0] for half in halves], axis=0)
    draws = np.concatenate([half.draws(estimate) for half in halves])
    # The prior has no weight beyond its range, so what was moved past an end is reflected back.
    reflected = 1 - np.abs(1 - np.abs(draws))
    return generator.permutation(np.clip(reflected, 0, 1))
