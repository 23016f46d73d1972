"""Whole experiments from lines that were simulated at nearby points, for models too slow to give each its own.

A local regression gives the mean curve at the point that is wanted, and each line keeps its own distance from the mean
at its own point. An experiment also gets a draw of the regression's error, so few simulations widen an interval.
"""

import itertools

import numpy as np

from fastpath._runtime.arrays import Array

_POINTS_PER_TERM = 8
_POOL_PER_LINE = 25
_NUMBERS_AT_ONCE = 300_000


def _terms(offsets: Array, degree: int) -> Array:
    """The terms of a polynomial, along the last axis. The first is 1, and the others vanish where the offsets do."""
    columns = [np.ones(offsets.shape[:-1])]
    for power in range(1, degree + 1):
        for axes in itertools.combinations_with_replacement(range(offsets.shape[-1]), power):
            columns.append(offsets[..., axes].prod(axis=-1))
    return np.stack(columns, axis=-1)


def _solver(terms: Array) -> Array:
    """For each pool, the matrix that takes its values to their least-squares coefficients."""
    transposed = terms.swapaxes(1, 2)
    return np.linalg.pinv(transposed @ terms, hermitian=True) @ transposed


def _log_sizes(curves: Array, terms: Array, solver: Array) -> Array:
    """The trend of the logarithm of the curves' sizes, from the point that is wanted to each curve's own."""
    sizes = np.linalg.norm(curves, axis=-1, keepdims=True)
    # A line in which nothing happened has no logarithm.
    least = sizes.mean(axis=1, keepdims=True) / 100 + np.finfo(float).tiny
    coefficients = solver @ np.log(sizes + least)
    return terms @ coefficients - coefficients[:, :1]


def _regressed(lines: Array, terms: Array, solver: Array) -> tuple[Array, Array]:
    """The mean at the point that is wanted, and each line's distance from the mean at its own."""
    coefficients = solver @ lines
    return coefficients[:, :1], lines - terms @ coefficients


def _mean_and_distances(lines: Array, terms: Array, solver: Array) -> tuple[Array, Array]:
    """Parameters often act as factors, which a polynomial fits badly. So lines get one size, where that helps."""
    log_sizes = _log_sizes(lines, terms, solver)
    plain_mean, plain = _regressed(lines, terms, solver)
    scaled_mean, scaled = _regressed(lines * np.exp(-log_sizes), terms, solver)
    plain_error, scaled_error = (np.linalg.norm(own, axis=(1, 2), keepdims=True) for own in (plain, scaled))
    # The factor makes the two errors comparable, as in the transformations of Box and Cox.
    helps = scaled_error * np.exp(log_sizes.mean(axis=1, keepdims=True)) < plain_error
    return np.where(helps, scaled_mean, plain_mean), np.where(helps, scaled, plain)


class Lender:
    def __init__(self, points: Array, lines: Array, line_count: int) -> None:
        """Each of the `lines` has a row of `points`. An experiment has `line_count` lines."""
        self._lines, self._line_count = lines, line_count
        dimensions = points.shape[1]
        self._whitening = np.eye(dimensions)
        self._degree = 0
        self._pool = len(lines)
        if dimensions:
            variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(points.T)))
            self._whitening = directions / np.sqrt(np.maximum(variances, 1e-12))
            distinct = len(np.unique(points, axis=0))
            quadratic_terms = (dimensions + 1) * (dimensions + 2) // 2
            self._degree = 2 if distinct >= 3 * quadratic_terms else 1
            for_regression = _POINTS_PER_TERM * quadratic_terms * len(lines) // distinct
            self._pool = min(max(for_regression, _POOL_PER_LINE * line_count), len(lines))
        self._points = points @ self._whitening

    def _experiments(self, points: Array, count: int, generator: np.random.Generator) -> Array:
        # Each point's own square is left out of its squared distances, as it does not change their order.
        squares = np.square(self._points).sum(axis=1) - 2 * points @ self._points.T
        pools = np.sort(np.argpartition(squares, self._pool - 1, axis=1)[:, : self._pool], axis=1)
        terms = _terms(self._points[pools] - points[:, None], self._degree)
        solver = _solver(terms)
        mean, distances = _mean_and_distances(self._lines[pools], terms, solver)
        # A regression leans towards each of its own lines, which makes their distances from it too small.
        leverages = np.einsum("pij,pji->pi", terms, solver)
        distances /= np.sqrt(np.maximum(1 - leverages, 0.1))[..., None]
        linear_terms = terms[..., : 1 + points.shape[1]]
        distances *= np.exp(-_log_sizes(distances, linear_terms, _solver(linear_terms)))
        signs = generator.choice([-1.0, 1.0], (len(points), count, self._pool))
        means = mean + (signs * solver[:, :1]) @ distances
        chosen = generator.integers(self._pool, size=(len(points), count, self._line_count))
        experiments = means[:, :, None] + distances[np.arange(len(points))[:, None, None], chosen]
        return experiments.reshape(-1, *experiments.shape[2:])

    def experiments(self, points: Array, count: int, generator: np.random.Generator) -> Array:
        """Lines by experiment, line and time, with `count` experiments for each point in turn."""
        each_takes = max(len(self._lines), self._pool * max(self._lines.shape[1], count))
        step = max(_NUMBERS_AT_ONCE // each_takes, 1)
        parts = np.split(points @ self._whitening, range(step, len(points), step))
        return np.concatenate([self._experiments(part, count, generator) for part in parts])
