"""Exact distributions over every copy number."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.resources import require_memory
from fastpath.exact._distribution import SPACINGS, counts_after
from fastpath.exact._grid import ROUNDING, report, whole_grid
from fastpath.exact._sites import drop_unresolved, per_unit_theta, relative
from fastpath.exact._transitions import DEEP, SHALLOW
from reference.model import Equal, Model
from reference.model.docstrings import documented_by_reference
from reference.model.domains import BY_NAME, GENERATION, Domain
from reference.model.exact import TOLERANCE, check_accuracy, check_copies
from reference.model.scopes import EXACT

_GENE_COPIES = Domain(2, 2e6, whole=True, remedy="The result has an entry for every copy number.")
# Entries below these are held to the tolerance times them, not to their own size.
PROBABILITY_FLOOR = 1e-100
SPECTRUM_FLOOR = 1e-10


def _refined(size: int, chain: str, tolerance: float, attempt: Callable[[float, float], tuple[Array, float]]) -> Array:
    if chain == "whole":
        whole_grid(size)
    for coarse, fine in [(0.0, 0.0)] if chain == "whole" else itertools.pairwise(SPACINGS):
        values, error = attempt(fine, coarse)
        if error <= tolerance:
            break
    report(error, tolerance)
    return values


@documented_by_reference
def copy_number_distribution(
    generation: int,
    advantage: float,
    population_size: int,
    copies: int = 1,
    *,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
) -> Array:
    """The probability of each copy number has the relative error `tolerance`, down to 1e-100. The population may have
    at most 2·10^6 gene copies, and the arguments cannot be arrays.
    """
    check_accuracy(chain, tolerance)
    size, age = _GENE_COPIES.integer("population_size", population_size), GENERATION.integer("generation", generation)
    start = BY_NAME["copies"].integer("copies", copies)
    log_fitness = math.log1p(BY_NAME["advantage"].real("advantage", advantage))
    check_copies(start, size)

    def at(spacing: float) -> Array:
        return counts_after(size, log_fitness, start, age, summed=False, spacing=spacing, depth=DEEP / 2)

    def attempt(fine: float, coarse: float) -> tuple[Array, float]:
        values = at(fine)
        gaps = np.abs(values - at(coarse)) if coarse else 0 * values
        error = ROUNDING + (gaps / np.maximum(values, PROBABILITY_FLOOR)).max()
        return np.where(values < ROUNDING * PROBABILITY_FLOOR, 0, values), error

    return _refined(size, chain, tolerance, attempt)


@documented_by_reference
def site_frequency_spectrum(
    model: Model, generation: int | None = None, *, chain: str = "reduced", tolerance: float = TOLERANCE
) -> Array:
    """The expected number of sites at each copy number has the relative error `tolerance`, down to Θ·1e-10. The
    population may have at most 2·10^6 gene copies, and `generation` cannot be an array.
    """
    EXACT.check(model)
    check_accuracy(chain, tolerance)
    size = _GENE_COPIES.integer("the number of gene copies", model.gene_copies)
    age = None if generation is None else GENERATION.integer("generation", generation)
    effects_at_once = 1 if isinstance(model.effects, Equal) else 500
    require_memory(48 * size * (effects_at_once + 4), "Lower the population size, or use equal effects.")

    def scale(values: Array) -> Array:
        return np.maximum(values, SPECTRUM_FLOOR)

    def attempt(fine: float, coarse: float) -> tuple[Array, float]:
        def per_site(is_fine: bool, effect: float) -> Array:
            spacing = fine if is_fine else coarse
            return counts_after(size, model.selection * effect, 1, age, summed=True, spacing=spacing, depth=SHALLOW)[
                1:-1
            ]

        ages = np.array([math.inf if age is None else age])
        total = per_unit_theta(model, per_site, checked=coarse > 0, generations=ages, tolerance=tolerance, scale=scale)
        unresolved = total.error + math.exp(-SHALLOW) * size
        values = drop_unresolved(total.value, unresolved, np.array(tolerance * SPECTRUM_FLOOR))
        return model.theta * values, relative(total.error, scale(total.value)).max()

    return _refined(size, chain, tolerance, attempt)
