"""The exact covariance of one population's mean between generations."""

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.resources import require_memory
from fastpath.exact._census import site_terms
from fastpath.exact._grid import LARGEST_FALLBACK
from fastpath.exact._summand import Sites, Summand
from fastpath.exact._summing import expected_sums
from reference.model import Model
from reference.model.docstrings import documented_by_reference
from reference.model.domains import Generations
from reference.model.exact import COVARIANCE_TOLERANCE, check_accuracy, check_covariance

_MEAN, _SQUARE, _FREQUENCY = range(3)  # These are the terms.
_BYTES_PER_PAIR = 40_000


class _Covariance(Summand):
    """Its columns are the covariances with each earlier generation, whose sites are weighted by what they add then.

    An error is relative to the geometric mean of the two generations' second moments, which bounds the covariance.
    """

    number_of_terms = 3
    depends_on_effect = False

    def __init__(self, ploidy: int, generations: Counts, most_copies: int) -> None:
        self._ploidy, self._is_large = ploidy, most_copies > LARGEST_FALLBACK
        self.weighted_in = tuple(generations.tolist())
        self.number_of_columns = len(generations)
        self.size_columns = len(generations) + np.arange(len(generations))

    def terms(self, sites: Sites) -> Array:
        terms = site_terms(self._ploidy, sites.dominance, sites.x, sites.rest)
        return np.stack([terms["mean"], terms["mean^2"], sites.x], axis=1)

    def weights(self, sites: Sites, weighting: int) -> Array:
        return self.terms(sites)[:, _MEAN]

    def _by_column(self, of_generations: Array) -> Array:
        """Generation 0 is sometimes followed without being asked for, and known variants leave it out."""
        lacking = self.number_of_columns - of_generations.shape[1]
        return np.pad(of_generations, ((0, 0), (lacking, 0))) if lacking > 0 else of_generations[:, -lacking:]

    def _sizes(self, squares: Array) -> Array:
        roots = np.sqrt(np.abs(squares))
        return roots[:, :, None] * self._by_column(roots)[:, None, :]

    def of_mutations(self, effects: Array, dominance: float, expected: Array) -> Array:
        terms = expected.sum(axis=2)
        squares = terms[:, 0, :, _SQUARE]
        # As for the variance of the mean, a recessive allele's comes mostly from rare sweeps.
        if dominance < 0.5 and self._is_large:
            squares = squares + self._ploidy**2 * terms[:, 0, :, _FREQUENCY]
        products = terms[:, 1:, :, _MEAN].swapaxes(1, 2)
        return effects[:, None, None] ** 2 * np.concatenate([products, self._sizes(squares)], axis=2)

    def of_variants(self, effect: float, expected: Array) -> Array:
        means = expected[0, :, :, _MEAN]
        covariances = np.moveaxis(expected[1:, :, :, _MEAN], 0, 2) - means[:, :, None] * self._by_column(means)[:, None]
        # A generation has no covariance with later ones yet, and none with generation 0, which is certain.
        later = np.array(self.weighted_in[-means.shape[1] :])
        counts = (later[:, None] >= self.weighted_in) & (np.array(self.weighted_in) > 0)
        return effect**2 * np.stack(
            [np.where(counts, covariances, 0.0), self._sizes(expected[0, :, :, _SQUARE])], axis=2
        )

    def of_certain_sites(self, sites: Sites) -> Array:
        squares = np.sum(self.terms(sites)[:, _SQUARE] * np.square(sites.effect))
        return np.outer([0, squares], np.ones(self.number_of_columns))


@documented_by_reference
def exact_covariance(
    model: Model, generations: Generations, *, chain: str = "reduced", tolerance: float = COVARIANCE_TOLERANCE
) -> Array:
    """The error is relative to the product of the two standard deviations. For known variants, the second moments about
    0 take the place of the variances.
    """
    check_accuracy(chain, tolerance)
    distinct, position = np.unique(check_covariance(model, generations), return_inverse=True)
    require_memory(_BYTES_PER_PAIR * len(distinct) ** 2, "Ask for fewer generations.")
    followed = np.union1d(distinct, [0])
    signed = np.full(len(distinct), model.variants is not None)
    sums, _ = expected_sums(
        model, lambda most_copies: _Covariance(model.ploidy, distinct, most_copies), followed, signed, chain, tolerance
    )
    lower = np.tril(sums[-len(distinct) :])
    return (lower + np.tril(lower, -1).T)[np.ix_(position, position)]
