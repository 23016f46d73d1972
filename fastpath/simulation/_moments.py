"""Means and spreads that merge across blocks of replicates without keeping the replicates."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fastpath._runtime.arrays import Array


@dataclass(frozen=True)
class Moments:
    count: int
    mean: Array
    squares: Array  # the sum of squared deviations from the mean

    @classmethod
    def of(cls, sample: Array) -> "Moments":
        """The moments of a sample whose replicates lie along the last axis."""
        mean = sample.mean(axis=-1)
        return cls(sample.shape[-1], mean, ((sample - mean[..., None]) ** 2).sum(axis=-1))

    def merge(self, other: "Moments") -> "Moments":
        """The moments of both samples together, by Chan, Golub and LeVeque's update."""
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


def merge_pairwise(parts: Iterable[Moments]) -> Moments:
    """Merge the parts along a binary tree.

    A worker can therefore merge a run of 2^k parts that starts at a multiple of 2^k beforehand, and the total is the
    same to the last bit.
    """
    stack: list[Moments] = []
    for number, part in enumerate(parts, start=1):
        # Each factor of two in a part's number completes one more level of the tree.
        while number % 2 == 0:
            number //= 2
            part = stack.pop().merge(part)
        stack.append(part)
    total = stack.pop()
    while stack:
        total = stack.pop().merge(total)
    return total
