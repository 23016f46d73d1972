"""The numbers from which a fit learns the parameters. None depends on the order of the lines.

They are many and overlap, as a regression picks what serves. Sizes are taken as logarithms, and shapes as ratios, so
that most parameters move them in straight lines.
"""

from collections.abc import Iterator

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath.inference.curves import Curves

_MOST_WINDOWS = 12
_LAGS = (1, 2, 4)
_QUARTILES = (0, 0.25, 0.5, 0.75, 1)
# Spreads are held above this share of the response, so that lines which are all equal have a logarithm.
_LEAST_SPREAD = 1e-4
_LEAST_SIZE = 1e-150


def _root_mean_square(values: Array) -> Array:
    """Over all axes but the first."""
    flat = values.reshape(len(values), -1)
    return np.sqrt(np.einsum("ij,ij->i", flat, flat) / flat.shape[1])


def _log_size(values: Array) -> Array:
    return np.log(_root_mean_square(values) + _LEAST_SPREAD)


def _parts(values: Array, most: int) -> list[Array]:
    """Stretches of time with about equally many measurements."""
    return np.array_split(values, min(most, values.shape[-1]), axis=-1)


def _windows(lines: Array) -> Array:
    if lines.shape[-1] <= _MOST_WINDOWS:
        return lines
    return np.stack([part.mean(axis=-1) for part in _parts(lines, _MOST_WINDOWS)], axis=-1)


def _ranked(values: Array, shares: tuple[float, ...]) -> Array:
    """Order statistics over all axes but the first, by share and experiment."""
    ascending = np.sort(values.reshape(len(values), -1), axis=1)
    return ascending[:, np.round(np.multiply(shares, ascending.shape[1] - 1)).astype(np.int64)].T


def _of_steps(lines: Array) -> Iterator[Array]:
    """How large and how uneven the steps are tells few great sweeps from many small ones, and slow from quick."""
    for lag in _LAGS:
        if lag >= lines.shape[-1]:
            return
        steps = lines[..., lag:] - lines[..., :-lag]
        size = _root_mean_square(steps) + _LEAST_SPREAD
        yield np.log(size)
        yield from _ranked(steps, (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1)) / size
        if lines.shape[1] > 1:
            own = steps - steps.mean(axis=1, keepdims=True)
            own_size = _root_mean_square(own) + _LEAST_SPREAD
            yield np.log(own_size)
            yield np.abs(own).mean(axis=(1, 2)) / own_size
            if lag == 1:
                yield from map(_log_size, _parts(own, 3))


def _of_roughness(lines: Array) -> Iterator[Array]:
    """Errors of measurement show in the changes from one step to the next."""
    for order in (2, 3):
        if order < lines.shape[-1]:
            changes = np.diff(lines, order)
            yield _log_size(changes)
            yield _log_size(changes.mean(axis=1))
            yield np.log(np.abs(changes).mean(axis=(1, 2)) + _LEAST_SPREAD)


def summaries(curves: Curves) -> Array:
    """By experiment and summary."""
    coarse = _windows(curves.lines)
    start = coarse[..., 0].mean(axis=1)
    size = _root_mean_square(coarse - start[:, None, None]) + _LEAST_SIZE
    fine = (curves.lines - start[:, None, None]) / size[:, None, None]
    coarse = _windows(fine)
    mean = coarse.mean(axis=1)
    columns = [start, start / size, np.log(size), *mean.T[1:], curves.lines[..., 0].mean(axis=1)]
    columns += [*_of_steps(coarse), *_of_roughness(coarse)]
    if fine.shape != coarse.shape:
        columns += [*_of_steps(fine), *_of_roughness(fine), fine[..., 0].mean(axis=1)]
    if coarse.shape[1] > 1:
        distances = coarse - mean[:, None]
        columns += [_log_size(distances[..., 0]), *map(_log_size, _parts(distances, 4))]
        columns += [*_ranked(coarse[..., -1], _QUARTILES), *_ranked(coarse[..., coarse.shape[-1] // 2], _QUARTILES)]
        steps = np.abs(np.diff(coarse, prepend=0))
        columns += [*_ranked(steps.max(axis=-1), _QUARTILES)]
    if curves.assay_sd is not None:
        columns.append(np.log(curves.assay_sd + _LEAST_SPREAD * size))
    return np.stack(columns, axis=1)
