"""The summand whose columns are the quantities of a `Trajectory`."""

from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath.exact._grid import LARGEST_FALLBACK
from fastpath.exact._summand import Sites, Summand


def site_terms(ploidy: int, dominance: float, x: Array, rest: Array) -> dict[str, Array]:
    """For an effect of 1. A diploid's variance is the additive one plus that of the dominance deviations."""
    diversity = x * rest
    if ploidy == 1:
        mean, variance = x, diversity
    else:
        substitution = 2 * (dominance * rest + (1 - dominance) * x)
        mean = 2 * x * (x + 2 * dominance * rest)
        variance = 2 * diversity * substitution**2 + (2 * diversity * (2 * dominance - 1)) ** 2
    square = mean * mean
    return {
        "mean": mean,
        "variance": variance,
        "is segregating": np.where(diversity > 0, 1.0, 0.0),
        "is fixed": np.where(rest == 0, 1.0, 0.0),
        "mean^2": square,
        "mean^3": square * mean,
        "mean^4": square * square,
        "frequency": x,
    }


class Quantity(NamedTuple):
    """The sum over sites of a term, times the effect to a power. Its `name` is that of a field of `Trajectory`."""

    name: str
    term: str
    power: int
    # Its error is relative to the sum of this term times |α|^power. Without one it is relative to the quantity itself,
    # which must then never be negative.
    measured_by: str = ""


QUANTITIES = (
    Quantity("mean", "mean", 1, measured_by="mean"),
    Quantity("variance", "variance", 2),
    Quantity("segregating", "is segregating", 0),
    # Before the first sweeps end, `fixed` is far too small to interpolate. It approaches the summed frequency.
    Quantity("fixed", "is fixed", 0, measured_by="frequency"),
    # By Campbell's theorem, each cumulant of the mean sums a power of what a mutation adds.
    Quantity("variance_of_mean", "mean^2", 2, measured_by="mean^2"),
    Quantity("third_cumulant", "mean^3", 3, measured_by="mean^3"),
    Quantity("fourth_cumulant", "mean^4", 4, measured_by="mean^4"),
    # This counts only the standing variation and the known variants, and gives `response_from_standing`.
    Quantity("mean_of_standing", "mean", 1, measured_by="mean"),
)
COLUMN = {quantity.name: column for column, quantity in enumerate(QUANTITIES)}
TERM = {name: place for place, name in enumerate(site_terms(1, 0.5, np.ones(0), np.ones(0)))}
POWERS = np.array([quantity.power for quantity in QUANTITIES])

_MEAN, _VARIANCE, _FIXED = COLUMN["mean"], COLUMN["variance"], COLUMN["fixed"]
_SECOND, _THIRD, _FOURTH = COLUMN["variance_of_mean"], COLUMN["third_cumulant"], COLUMN["fourth_cumulant"]
_CUMULANTS = [_SECOND, _THIRD, _FOURTH]
_OWN_TERMS = np.array([TERM[quantity.term] for quantity in QUANTITIES])
_MEASURING_TERMS = np.array([TERM[quantity.measured_by or quantity.term] for quantity in QUANTITIES])
# These are the distinct sums that measure errors, as pairs of a term and a power.
_SIZES = list(dict.fromkeys((quantity.measured_by, quantity.power) for quantity in QUANTITIES if quantity.measured_by))
_MEASURED = [COLUMN[quantity.name] for quantity in QUANTITIES if quantity.measured_by]


def _size_column(quantity: Quantity) -> int:
    if not quantity.measured_by:
        return COLUMN[quantity.name]
    return len(QUANTITIES) + _SIZES.index((quantity.measured_by, quantity.power))


@jit
def _of_variants(expected: Array, effect: float, own_terms: Counts, measuring_terms: Counts) -> Array:
    """A known variant is no Poisson process, so it is its own cumulants that add."""
    starts, generations, _ = expected.shape
    result = np.empty((starts, generations, 2, len(POWERS)))
    powers = effect**POWERS
    for start in range(starts):
        for time in range(generations):
            terms = expected[start, time]
            value, size = result[start, time, 0], result[start, time, 1]
            for column in range(len(value)):
                value[column] = terms[own_terms[column]]
                size[column] = terms[measuring_terms[column]]
            # A variant's variance can become far smaller than its second moment about 0, but has as much rounding.
            size[_VARIANCE] += value[_SECOND]
            mean = value[_MEAN]
            second = value[_SECOND] - mean**2
            third = value[_THIRD] - mean * (3 * second + mean**2)
            fourth = value[_FOURTH] - 3 * second**2 - mean * (4 * third + mean * (6 * second + mean**2))
            value[_SECOND], value[_THIRD], value[_FOURTH] = second, third, fourth
            for column in range(len(value)):
                value[column] *= powers[column]
                size[column] *= abs(powers[column])
    return result


class Census(Summand):
    number_of_terms = len(TERM)
    number_of_columns = len(QUANTITIES)
    size_columns = np.array([_size_column(quantity) for quantity in QUANTITIES])
    depends_on_effect = False

    def __init__(self, ploidy: int, most_copies: int) -> None:
        self._ploidy = ploidy
        self._is_large = most_copies > LARGEST_FALLBACK

    def terms(self, sites: Sites) -> Array:
        return np.stack(list(site_terms(self._ploidy, sites.dominance, sites.x, sites.rest).values()), axis=1)

    def of_mutations(self, effects: Array, dominance: float, expected: Array) -> Array:
        by_origin = expected[:, 0]  # A census has only the plain weighting.
        terms = by_origin.sum(axis=1)
        powers = effects[:, None, None] ** POWERS
        count = len(QUANTITIES)
        result = np.empty((len(effects), terms.shape[1], count + len(_SIZES)))
        np.multiply(terms[..., _OWN_TERMS], powers, out=result[..., :count])
        of_standing = by_origin[:, 1:, :, TERM["mean"]].sum(axis=1)
        result[..., COLUMN["mean_of_standing"]] = of_standing * effects[:, None]
        for column in _MEASURED:
            sizes = terms[..., _MEASURING_TERMS[column]]
            # A recessive allele speeds up as it spreads, so its cumulants come mostly from rare sweeps. Like that of
            # `fixed`, their error is then measured by the summed frequency too.
            if column in _CUMULANTS and dominance < 0.5 and self._is_large:
                sizes = sizes + terms[..., TERM["frequency"]] * float(self._ploidy) ** POWERS[column]
            result[..., self.size_columns[column]] = sizes * np.abs(powers[..., column])
        return result

    def of_variants(self, effect: float, expected: Array) -> Array:
        return _of_variants(np.ascontiguousarray(expected[0]), effect, _OWN_TERMS, _MEASURING_TERMS)

    def of_certain_sites(self, sites: Sites) -> Array:
        columns = self.terms(sites).take(_OWN_TERMS, axis=1) * np.reshape(sites.effect, (-1, 1)) ** POWERS
        value, size = columns.sum(axis=0), np.abs(columns).sum(axis=0)
        value[_CUMULANTS] = 0  # Known frequencies do not vary between replicates.
        return np.array([value, size])

    def least_sizes_of_variants(self, frequencies: Array) -> Array:
        sizes = np.zeros(len(QUANTITIES))
        sizes[_FIXED] = np.sum(frequencies)
        return sizes
