"""Combinations of parameters that the data know better than each alone."""

import numpy as np

from fastpath._runtime.arrays import Array

# Two parameters with a correlation of 0.75 have a combination with this variance, in units of their own.
_TIGHT_VARIANCE = 0.25
_LEAST_LOADING = 0.3


def tight_combinations(draws: Array) -> list[Array]:
    """The weights of each such sum of the columns of `draws`. Its first is 1, and a column without a part has 0."""
    spreads = draws.std(axis=0)
    varying = np.flatnonzero(spreads > 1e-12 * np.abs(draws).max(axis=0))
    if len(varying) < 2:
        return []
    variances, directions = np.linalg.eigh(np.corrcoef(draws[:, varying].T))
    combinations = []
    for direction in directions.T[variances < _TIGHT_VARIANCE]:
        weights = np.zeros(draws.shape[1])
        weights[varying] = np.where(np.abs(direction) > _LEAST_LOADING, direction / spreads[varying], 0)
        if np.count_nonzero(weights) > 1:
            combinations.append(weights / weights[np.flatnonzero(weights)[0]])
    return combinations
