"""Means and spreads that merge across blocks of replicates without keeping the replicates."""

from dataclasses import dataclass

import numpy as np

from fastpath._arrays import Array


@dataclass(frozen=True)
class Moments:
    count: int
    mean: Array
    squares: Array  # the sum of squared deviations from the mean

    def merge(self, other: "Moments") -> "Moments":
        """Chan, Golub and LeVeque's update."""
        count = self.count + other.count
        gap = other.mean - self.mean
        squares = self.squares + other.squares + gap**2 * (self.count * other.count / count)
        return Moments(count, self.mean + gap * (other.count / count), squares)

    @property
    def variance(self) -> Array:
        return self.squares / (self.count - 1) if self.count > 1 else np.full_like(self.mean, np.nan)

    @property
    def standard_error(self) -> Array:
        return np.sqrt(self.variance / self.count)
