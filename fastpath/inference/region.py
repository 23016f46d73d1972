"""The part of the prior in which a fit goes on simulating, as the data rule out the rest."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.stats import qmc

from fastpath._runtime.arrays import Array

_MARGIN = 1.15
# A round adds this share of the region's own covariance to that of its draws, so that it cannot shrink it to nothing.
_KEPT_COVARIANCE = 1e-3
_PROPOSALS = 4096


class _Ellipsoid(NamedTuple):
    """It is the image of the unit ball under x → centre + x @ axes."""

    centre: Array
    axes: Array

    def radii(self, points: Array) -> Array:
        return np.linalg.norm((points - self.centre) @ np.linalg.inv(self.axes), axis=1)


class Region(NamedTuple):
    """What the unit cube shares with some ellipsoids. Regions only shrink, so earlier points in one are uniform too."""

    dimensions: int
    ellipsoids: tuple[_Ellipsoid, ...] = ()

    def contains(self, points: Array) -> NDArray[np.bool_]:
        inside = np.logical_and.reduce((points >= 0) & (points <= 1), axis=1)
        for ellipsoid in self.ellipsoids:
            inside[inside] = ellipsoid.radii(points[inside]) <= 1
        return inside

    def _hull(self) -> tuple[Array, Array]:
        """The corner and the edges of a box around the region, which is upright or else along the last ellipsoid."""
        if not self.ellipsoids:
            return np.zeros(self.dimensions), np.eye(self.dimensions)
        centre, axes = self.ellipsoids[-1]
        reach = np.linalg.norm(axes, axis=0)
        low, high = np.maximum(centre - reach, 0), np.minimum(centre + reach, 1)
        if math.prod(high - low) < abs(np.linalg.det(2 * axes)):
            return low, np.diag(high - low)
        return centre - axes.sum(axis=0), 2 * axes

    def sample(self, count: int, generator: np.random.Generator) -> Array:
        """Uniform points, which are spread more evenly than random ones."""
        if not self.dimensions:
            return np.empty((count, 0))
        corner, edges = self._hull()
        sequence = qmc.Sobol(self.dimensions, seed=generator)
        found: list[Array] = []
        while sum(map(len, found)) < count:
            proposals = corner + sequence.random(_PROPOSALS) @ edges
            found.append(proposals[self.contains(proposals)])
        return np.concatenate(found)[:count]

    def around(self, draws: Array, generator: np.random.Generator) -> tuple["Region", float]:
        """The part that holds the draws with a margin, and its share of this region."""
        if not self.dimensions:
            return self, 1.0
        own_points = self.sample(_PROPOSALS, generator)
        inside = draws[self.contains(draws)]
        if len(inside) < len(draws) / 10:
            return self, 1.0
        covariance = np.cov(inside.T) + _KEPT_COVARIANCE * np.cov(own_points.T)
        variances, directions = np.linalg.eigh(np.atleast_2d(covariance))
        ellipsoid = _Ellipsoid(inside.mean(axis=0), (directions * np.sqrt(variances)).T)
        radius = _MARGIN * max(ellipsoid.radii(inside).max(), 3)
        narrower = Region(self.dimensions, (*self.ellipsoids, ellipsoid._replace(axes=radius * ellipsoid.axes)))
        return narrower, float(narrower.contains(own_points).mean())
