"""Estimating parameters from summaries, by a small network that has learnt from simulated experiments."""

import math
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import Ridge
from sklearn.neural_network import MLPRegressor

from fastpath._runtime.arrays import Array

_LAYERS = (64, 64)
_BATCH = 256
_LEARNING_RATE = 3e-3
# Lines serve in many experiments, so the network would learn them by heart. The fewer there are, the more its weights
# are held back.
_PENALTY_FOR_ONE_EXPERIMENT = 4000.0
_MOST_PENALTY = 4.0
_RIDGE_PER_EXPERIMENT = 3e-3


class Training(NamedTuple):
    passes: int
    independent: float  # how many experiments the lines would make if each served once


class Regression:
    def __init__(self, summaries: Array, points: Array, training: Training, generator: np.random.Generator) -> None:
        low, self._centre, high = np.percentile(summaries, [16, 50, 84], axis=0)
        # A summary that is mostly constant is scaled by its rare other values.
        scale = np.maximum((high - low) / 2, np.abs(summaries - self._centre).mean(axis=0) / 10)
        self._scale = np.where(scale > 1e-9 * np.abs(self._centre), scale, math.inf)
        self._least, self._most = summaries.min(axis=0), summaries.max(axis=0)
        inputs = self._inputs(summaries)
        targets = ((points - points.mean(axis=0)) / points.std(axis=0)).astype(np.float32)
        self._network = MLPRegressor(
            hidden_layer_sizes=_LAYERS,
            batch_size=min(_BATCH, len(inputs)),
            learning_rate_init=_LEARNING_RATE,
            alpha=min(_PENALTY_FOR_ONE_EXPERIMENT / training.independent, _MOST_PENALTY),
            random_state=np.random.RandomState(generator.integers(2**32)),
        )
        for _ in range(training.passes):
            self._network.partial_fit(inputs, targets if targets.shape[1] > 1 else targets[:, 0])
        # The last layer is solved for exactly, which removes the noise of the descent and keeps what is linear.
        self._last_layer = Ridge(alpha=_RIDGE_PER_EXPERIMENT * len(inputs)).fit(self._terms(inputs), points)

    def _inputs(self, summaries: Array) -> Array:
        """Data unlike any simulation are taken to the edge of those, as a network says nothing sound beyond it."""
        standardised = (np.clip(summaries, self._least, self._most) - self._centre) / self._scale
        return (2 * np.arcsinh(standardised / 2)).astype(np.float32)

    def _terms(self, inputs: Array) -> Array:
        hidden = inputs
        for weights, bias in zip(self._network.coefs_[:-1], self._network.intercepts_[:-1], strict=True):
            hidden = np.maximum(hidden @ weights + bias, 0)
        return np.hstack([hidden, inputs], dtype=np.float64)

    def __call__(self, summaries: Array) -> Array:
        """The estimates, by experiment and parameter."""
        return self._last_layer.predict(self._terms(self._inputs(summaries))).reshape(len(summaries), -1)
