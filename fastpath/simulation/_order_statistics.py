"""Quantiles of the replicates' means, and the share that reach a level. Only quantiles need the means to be kept."""

import math
from collections.abc import Mapping

import numpy as np

from fastpath._runtime.arrays import Array
from reference.model import Model
from reference.model.one_population import CHANCE, Asked, least_reaching, rank_of

_REACH = 10  # A resampled quantile lies within this many standard deviations of its rank, plus as many squared.


def _quantile(ordered: Array, probability: float) -> tuple[float, float]:
    """With its standard error, which is its standard deviation over all resamples (Maritz and Jarrett 1978)."""
    from scipy.special import betainc

    count = len(ordered)
    rank = rank_of(probability, count)
    reach = math.ceil(_REACH * math.sqrt(count * probability * (1 - probability))) + _REACH**2
    first, last = max(rank - reach, 0), min(rank + reach, count)
    chances = np.diff(betainc(rank, count - rank + 1, np.arange(first, last + 1) / count))
    distances = ordered[first:last] - ordered[rank - 1]
    variance = chances @ (distances - chances @ distances) ** 2
    return ordered[rank - 1], math.sqrt(variance) if count > 1 else math.nan


class Tally:
    """Gathers what is `asked` from one block of replicates after another."""

    def __init__(self, asked: Asked, generations: int) -> None:
        self._asked = asked
        self._means: list[Array] = []
        self._reached = np.zeros(generations)

    def add_block(self, model: Model, means: Array) -> None:
        """The means are by replicate and generation."""
        if self._asked.quantiles:
            self._means.append(means.T.copy())
        if self._asked.at_least is not None:
            self._reached += np.count_nonzero(means >= least_reaching(model, self._asked.at_least), axis=0)

    def stored(self) -> dict[str, Array]:
        """For a piece of a study."""
        arrays = {"means": np.hstack(self._means)} if self._asked.quantiles else {}
        return arrays if self._asked.at_least is None else arrays | {"reached": self._reached}

    def add_stored(self, piece: Mapping[str, Array]) -> None:
        if self._asked.quantiles:
            self._means.append(piece["means"])
        if self._asked.at_least is not None:
            self._reached += piece["reached"]

    def columns(self, replicates: int) -> dict[str, Array]:
        found = np.empty((len(self._asked.quantiles), 2, len(self._reached)))
        if self._asked.quantiles:
            for row in range(len(self._reached)):
                ordered = np.sort(np.concatenate([means[row] for means in self._means]))
                found[:, :, row] = [_quantile(ordered, probability) for probability in self._asked.quantiles]
        columns: dict[str, Array] = {}
        for name, (values, errors) in zip(self._asked.columns, found, strict=False):
            columns |= {name: values, f"{name}_se": errors}
        if self._asked.at_least is not None:
            share = self._reached / replicates
            variance = share * (1 - share) / (replicates - 1) if replicates > 1 else np.full_like(share, np.nan)
            columns |= {CHANCE: share, f"{CHANCE}_se": np.sqrt(variance)}
        return columns
