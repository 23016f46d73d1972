"""The expected sum of any g(α, x) over a model's sites. It is not part of the public interface."""

from collections.abc import Callable, Sequence

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath.exact._summand import Sites, Summand
from fastpath.exact._summing import expected_sums
from reference.model import Model
from reference.model.exact import TOLERANCE, check_accuracy, check_sum

# From effects, a dominance and frequencies to values by site. Effects and frequencies broadcast.
OfSites = Callable[[float | Array, float, Array], Array]


class _Function(Summand):
    """Its columns are those of g, at first plain and then weighted in each of the generations `weighted`.

    Errors are measured by the same sums without signs. So its terms are g and then |g|, and in each of those
    generations it has a weighting by w and then one by |w|.
    """

    def __init__(self, function: OfSites, weight: OfSites | None, weighted: list[int]) -> None:
        self._function = function
        self._weight = weight
        self._weighted = weighted
        self.weighted_in = tuple(sorted(2 * weighted))
        # Only a call tells how many columns the function has.
        any_site = Sites(effect=1.0, dominance=0.5, x=np.full(1, 0.5), rest=np.full(1, 0.5))
        self.width = self._values(any_site).shape[1]
        self.number_of_terms = 2 * self.width
        self.number_of_columns = self.width * (1 + len(weighted))
        self.size_columns = self.number_of_columns + np.arange(self.number_of_columns)

    @staticmethod
    def _where_present(function: OfSites, sites: Sites) -> Array:
        """A site whose mutant is lost counts for nothing, and is not shown to the function."""
        present = sites.x > 0
        effects = np.broadcast_to(sites.effect, present.shape)[present]
        found = np.asarray(function(effects, sites.dominance, sites.x[present]), dtype=float)
        values = np.zeros((len(present), *found.shape[1:]))
        values[present] = found
        return values

    def _values(self, sites: Sites) -> Array:
        values = self._where_present(self._function, sites)
        return values[:, None] if values.ndim == 1 else values

    def terms(self, sites: Sites) -> Array:
        values = self._values(sites)
        return np.hstack([values, np.abs(values)])

    def weights(self, sites: Sites, weighting: int) -> Array:
        assert self._weight is not None
        weights = self._where_present(self._weight, sites)
        return weights if weighting % 2 == 1 else np.abs(weights)

    def _by_column(self, expected: Array) -> Array:
        """From site, weighting, generation and term to site, generation, value or size, and column."""
        sites, weightings, generations, _ = expected.shape
        values = expected[:, [0, *range(1, weightings, 2)], :, : self.width]
        sizes = expected[:, ::2, :, self.width :]
        both = np.stack([values, sizes], axis=3)
        return np.moveaxis(both, 1, 3).reshape(sites, generations, 2, self.number_of_columns)

    def of_mutations(self, effects: Array, dominance: float, expected: Array) -> Array:
        of_all_origins = expected.sum(axis=2)
        return self._by_column(of_all_origins).reshape(len(effects), -1, 2 * self.number_of_columns)

    def of_variants(self, effect: float, expected: Array) -> Array:
        return self._by_column(expected.swapaxes(0, 1))

    def of_certain_sites(self, sites: Sites) -> Array:
        values = self._values(sites)
        weighted = [values * self.weights(sites, 1)[:, None] for _ in self._weighted]
        columns = np.hstack([values, *weighted])
        return np.array([columns.sum(axis=0), np.abs(columns).sum(axis=0)])


def expected_sum(
    model: Model,
    function: OfSites,
    generations: Sequence[int],
    *,
    weight: OfSites | None = None,
    weighted_in: Sequence[int] = (),
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
) -> Array:
    """As `reference.exact.sums.expected_sum`, but the functions take arrays of sites.

    Both must be smooth in the effect, and between loss and fixation in the log-odds. The error is relative to the same
    sum without signs, with a warning if it exceeds the tolerance.
    """
    rows, weighted = check_sum(model, generations, weight is not None, weighted_in)
    check_accuracy(chain, tolerance)
    followed = np.unique([0, *rows, *weighted])
    distinct = sorted(set(weighted))
    summand = _Function(function, weight, distinct)
    signed = np.full(summand.number_of_columns, True)
    sums, _ = expected_sums(model, lambda _: summand, followed, signed, chain, tolerance)
    by_weighting = sums.reshape(len(followed), -1, summand.width).swapaxes(0, 1)
    in_rows = by_weighting[:, np.searchsorted(followed, rows)]
    weightings = [1 + distinct.index(generation) for generation in weighted]
    result = in_rows[[0, *weightings]]
    # Known variants count in every weighting in generation 0, and fixed ones always, even before they are weighted.
    for weighting, generation in enumerate(weighted, start=1):
        result[weighting, np.array(rows) < generation] = 0
    return result
