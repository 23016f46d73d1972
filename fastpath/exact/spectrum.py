"""Exact distributions over every copy number."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from fastpath._numerics.table import copies_of_variants
from fastpath._runtime.arrays import Array
from fastpath._runtime.resources import require_memory
from fastpath._runtime.threads import map_on_cores
from fastpath.exact._accuracy import ROUNDING, drop_unresolved, most_accurate, relative
from fastpath.exact._distribution import SPACINGS, Masses, Walk
from fastpath.exact._grid import check_whole
from fastpath.exact._sites import per_unit_theta
from fastpath.exact._timeline import Epoch, earlier_epochs, epochs_until, lasting_epoch, locus_epochs
from fastpath.exact._transitions import DEEP
from reference.model import Equal, History, InputError, Model
from reference.model.docstrings import documented_by_reference
from reference.model.domains import BY_NAME, GENERATION, Domain
from reference.model.exact import TOLERANCE, check_accuracy, check_copies, check_locus_history
from reference.model.scopes import EXACT

_GENE_COPIES = Domain(2, 2e6, whole=True, remedy="The result has an entry for every copy number.")
# Entries below these are held to the tolerance times them, not to their own size.
PROBABILITY_FLOOR = 1e-100
SPECTRUM_FLOOR = 1e-10
_DEPTH = 50.0
# Around these log fitnesses, the spectrum has a peak for each generation of a sweep, which moves with the effect.
_PEAKED = (0.45, 0.65, 0.9, 1.12, 1.4, 2.0)
# One epoch takes about this many seconds for each effect, times the square root of the size.
_SECONDS, _MOST_SECONDS = 1e-5, 3600
_EFFECTS_OF_A_DENSITY = 500  # The integral over a distribution of effects takes about this many.
_BULKY_ABOVE = 30_000  # With more gene copies, each thread cannot have the spectra of a whole panel in memory.
_VARIANT_EFFECTS_AT_ONCE = 8


def _refined(
    sizes: Sequence[int], chain: str, tolerance: float, attempt: Callable[[float, float], tuple[Array, float]]
) -> Array:
    _GENE_COPIES.integer("the number of gene copies", max(sizes))
    if chain == "whole":
        check_whole(max(sizes))
    pairs = [(0.0, 0.0)] if chain == "whole" else itertools.pairwise(SPACINGS)
    return most_accurate((attempt(fine, coarse) for coarse, fine in pairs), tolerance)


def _counts(walk: Walk, size: int, start: Masses, epochs: Sequence[Epoch], tails: bool = False) -> Array:
    if epochs:
        return walk.counts_after(start, epochs, tails)
    return np.bincount(start.counts.astype(np.int64), start.sites, size + 1).astype(float)


@documented_by_reference
def copy_number_distribution(
    generation: int,
    advantage: float,
    population_size: float,
    copies: int = 1,
    *,
    dominance: float = 0.5,
    history: History | None = None,
    chain: str = "reduced",
    tolerance: float = TOLERANCE,
) -> Array:
    """The probability of each copy number has the relative error `tolerance`, down to 1e-100. The population may have
    at most 2·10^6 gene copies, and the arguments cannot be arrays.
    """
    check_accuracy(chain, tolerance)
    size = _GENE_COPIES.integer("population_size", population_size)
    age = GENERATION.integer("generation", generation)
    start = BY_NAME["copies"].integer("copies", copies)
    dominance = BY_NAME["dominance"].real("dominance", dominance)
    log_fitness = math.log1p(BY_NAME["advantage"].real("advantage", advantage))
    check_copies(start, size)
    epochs = locus_epochs(size, check_locus_history(history, size), age)

    def at(spacing: float) -> Array:
        walk = Walk(log_fitness, dominance, spacing, DEEP / 2)
        return _counts(walk, size, Masses(np.array([float(start)]), np.ones(1)), epochs, tails=True)

    def attempt(fine: float, coarse: float) -> tuple[Array, float]:
        values = at(fine)
        coarse_values = at(coarse) if coarse else values
        gaps = np.abs(values - coarse_values)
        error = ROUNDING + (gaps / np.maximum(values, PROBABILITY_FLOOR)).max()
        return np.where(values < ROUNDING * PROBABILITY_FLOOR, 0, values), error

    return _refined([size, *(epoch.next_size for epoch in epochs)], chain, tolerance, attempt)


def _variants_by_effect(model: Model) -> list[tuple[float, Masses]]:
    pairs, repeats = np.unique(np.column_stack(copies_of_variants(model)), axis=0, return_counts=True)
    effects, firsts = np.unique(pairs[:, 0], return_index=True)
    counts = np.split(pairs[:, 1].astype(float), firsts[1:])
    sites = np.split(repeats.astype(float), firsts[1:])
    return list(zip(effects.tolist(), map(Masses, counts, sites), strict=True))


def _check_cost(model: Model, epochs: Sequence[Epoch], later: Sequence[Epoch], size: int, variants: int) -> None:
    effects = 0
    if model.theta:
        # Each of equal effects is followed twice, with a fine rule and a coarse one.
        effects = sum(2 if isinstance(part.effects, Equal) else _EFFECTS_OF_A_DENSITY for part in model.components)
    bytes_per_copy = 200 if effects <= 2 else 2500
    require_memory(size * bytes_per_copy, "Lower the population size, or use equal effects.")
    work = effects * sum(epoch.size**0.5 for epoch in epochs) + 2 * variants * sum(epoch.size**0.5 for epoch in later)
    seconds = _SECONDS * work
    if seconds > _MOST_SECONDS:
        raise InputError(
            f"a spectrum is computed anew for each effect and each row of a history, which here would take over "
            f"{seconds // 3600:,.0f} hours. Use fewer rows, or round the effects to fewer values."
        )


@documented_by_reference
def site_frequency_spectrum(
    model: Model, generation: int | None = None, *, chain: str = "reduced", tolerance: float = TOLERANCE
) -> Array:
    """The expected number of sites at each copy number has the relative error `tolerance`, down to 1e-10 times Θ, plus
    the number of known variants. The population may have at most 2·10^6 gene copies, and `generation` cannot be an
    array.
    """
    EXACT.check(model)
    check_accuracy(chain, tolerance)
    age = None if generation is None else GENERATION.integer("generation", generation)
    later = [] if age is None else epochs_until(model, age)
    # The past begins with a step at equilibrium.
    past = [lasting_epoch(model)] * 2 if age is None else earlier_epochs(model)
    # A spectrum does not tell standing variation from new mutations, so the last step adds those of generation 0.
    if past and past[-1].influx == 0:
        past[-1] = past[-1]._replace(influx=1.0)
    epochs = [*past, *later]
    size = epochs[-1].next_size if epochs else model.gene_copies
    sizes = [size, *(epoch.size for epoch in epochs)]
    _GENE_COPIES.integer("the number of gene copies", max(sizes))
    variants = _variants_by_effect(model) if model.variants and age is not None else []
    unmutated = [epoch._replace(influx=0.0) for epoch in later]
    _check_cost(model, epochs, later, size, len(variants))
    floor = SPECTRUM_FLOOR * (model.theta + sum(masses.sites.sum() for _, masses in variants))

    def of_mutations(walk: Walk) -> Array:
        if not past:
            return _counts(walk, size, Masses(np.ones(1), np.ones(1)), later)[1:-1]
        # The nodes of the equilibrium suit only its own step, so that is taken once more, unless it comes next anyway.
        following = epochs[1:] if past[0].takes_same_step_as(past[1]) else epochs
        return walk.counts_after(walk.equilibrium(past[0]), following)[1:-1]

    def attempt(fine: float, coarse: float) -> tuple[Array, float]:
        def per_site(is_fine: bool, effects: Array, dominance: float) -> Array:
            spacing = fine if is_fine else coarse
            return np.array([of_mutations(Walk(effect, dominance, spacing, _DEPTH)) for effect in effects.tolist()])

        def of_variants(group: tuple[float, Masses]) -> Array:
            effect, start = group

            def at(spacing: float) -> Array:
                return _counts(Walk(effect, model.dominance, spacing, _DEPTH), size, start, unmutated)[1:-1]

            values = at(fine)
            coarse_values = at(coarse) if coarse else values
            return np.array([values, np.abs(values - coarse_values)])

        total = np.zeros((2, size - 1))
        if model.theta:
            total += model.theta * np.array(
                per_unit_theta(
                    model,
                    per_site,
                    checked=coarse > 0,
                    epochs=epochs,
                    generations=np.array([math.inf if age is None else age]),
                    tolerance=tolerance,
                    scale=lambda values: np.maximum(values, SPECTRUM_FLOOR),
                    is_bulky=size > _BULKY_ABOVE,
                    log_fitness_cuts=_PEAKED if age is None else _PEAKED[1:],
                )
            )
        for first in range(0, len(variants), _VARIANT_EFFECTS_AT_ONCE):
            total += sum(map_on_cores(of_variants, variants[first : first + _VARIANT_EFFECTS_AT_ONCE]))
        value, error = total
        # An entry can also lack what the binomials' tails have lost by being cut off.
        unresolved = error + math.exp(-_DEPTH) * size * floor / SPECTRUM_FLOOR
        worst = ROUNDING + relative(error, np.maximum(value, floor)).max()
        return drop_unresolved(value, unresolved, np.array(tolerance * floor)), worst

    return _refined(sizes, chain, tolerance, attempt)
