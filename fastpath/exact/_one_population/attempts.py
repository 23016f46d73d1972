"""The quantiles and the chance at ever finer resolutions, until two in a row agree."""

import dataclasses
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.threads import map_on_cores
from fastpath.exact._chains import Chain, ReducedChain, WholeChain, is_whole
from fastpath.exact._one_population.course import Course
from fastpath.exact._one_population.mutations import atoms_of, boxes_of_mutations, has_only_atoms
from fastpath.exact._one_population.terms import Boxes, Resolution, Terms, Variant, as_fraction, common_unit
from fastpath.exact._one_population.variants import groups_of, variants_through_time
from fastpath.exact._one_population.zoom import Distribution
from fastpath.exact._sites import sources_of
from fastpath.exact._timeline import earlier_epochs, epochs_until
from fastpath.exact.trait import exact_trajectory
from reference.model import Model
from reference.model.one_population import IN_PROBABILITY, ROUNDING_OF_LEVEL, SHARE_OF_SD, Asked, least_reaching

RESOLUTIONS = (
    Resolution(spacing=0.18, step=0.04, points=2**11, groups=100),
    Resolution(spacing=0.14, step=0.025, points=2**12, groups=200),
    Resolution(spacing=0.1, step=0.016, points=2**14, groups=400),
    Resolution(spacing=0.07, step=0.01, points=2**16, groups=800),
    Resolution(spacing=0.05, step=0.0063, points=2**18, groups=1600),
)
_ENOUGH = SHARE_OF_SD / 10  # A blur of this share of the standard deviation does not count.
# At the second resolution, a thicket of atoms is blurred by at most these shares of the standard deviation.
_THICKET_FOR_QUANTILES, _THICKET_FOR_CHANCE = SHARE_OF_SD / 3, IN_PROBABILITY
_AGREEMENT = 0.5  # Two attempts must agree to this share of the accuracy that is promised.
# The states of all effects are held for this many generations at once, times spacing·step, which bounds the memory.
_GENERATIONS_AT_ONCE = 36_000


class Moments(NamedTuple):
    """The exact mean and variance of one population's mean, by generation."""

    means: Array
    variances: Array

    def at(self, times: Counts) -> "Moments":
        return Moments(self.means[times], self.variances[times])


def _with_moments(variants: list[Variant], mean: float, variance: float) -> tuple[float, list[Variant]]:
    """Variants that stand for groups, stretched and moved so that their sum has the exact mean and variance."""
    terms = Terms(0.0, Boxes(*np.empty((3, 0))), variants)
    if not variants or terms.cumulant(2) <= 0:
        return mean - terms.mean, variants
    stretch = math.sqrt(variance / terms.cumulant(2))
    stretched = [
        Variant(Boxes(stretch * boxes.centres, stretch * boxes.widths, boxes.masses), repeats)
        for boxes, repeats in variants
    ]
    return mean - stretch * terms.mean, stretched


def _centred(terms: Terms, mean: float, sd: float) -> Terms:
    """The sum of very many sites is so narrow that it needs the exact mean. Fewer have atoms, which must not move."""
    parts = [(terms.mutations, 1), *terms.variants]
    gross = sum(repeats * float(boxes.masses @ np.abs(boxes.centres)) for boxes, repeats in parts)
    shift = mean - terms.mean
    if gross > 10 * sd and abs(shift) > 3e-4 * sd:
        return terms._replace(certain=terms.certain + shift)
    return terms


def _parts_of_unit(course: Course, dominances: set[float], size: int) -> int | None:
    """Into how many parts a fixed site's value must be cut, for any count to give a whole number of them."""
    if dominances <= {0.5}:
        return size
    fractions = [as_fraction(2 * dominance) for dominance in dominances]
    if isinstance(course.chain, ReducedChain) or None in fractions:
        return None
    return size**2 * math.lcm(*(fraction.denominator for fraction in fractions if fraction is not None))


def terms_through_time(course: Course, exact: Moments) -> Callable[[int], Terms]:
    """A function from a place among the generations to the terms of the mean then."""
    model = course.model
    sources = list(sources_of(model)) if model.theta else []
    mutations, groups = boxes_of_mutations(course, sources), groups_of(course)
    variants_in = variants_through_time(course, groups)
    of_variants = exact
    if model.theta and not groups.are_alike:
        alone = exact_trajectory(dataclasses.replace(model, theta=0, standing=None), course.generations)
        of_variants = Moments(np.asarray(alone.mean), np.asarray(alone.variance_of_mean))
    atoms = [atoms_of(source.sizes).effects for source in sources]
    fixed_unit = common_unit(model.ploidy * np.concatenate([groups.effects, *atoms])) if groups.are_alike else 0.0
    has_atoms = any(map(len, [groups.effects, *atoms]))
    is_discrete = fixed_unit and all(has_only_atoms(source.sizes) for source in sources)
    dominances = {source.dominance for source in sources} | ({model.dominance} if model.variants else set())

    def in_generation(time: int) -> Terms:
        certain, variants = variants_in(time)
        if not groups.are_alike:
            certain, variants = _with_moments(variants, of_variants.means[time], of_variants.variances[time])
        parts = _parts_of_unit(course, dominances, course.cells_in(time).size) if is_discrete else None
        least_unit = fixed_unit / parts if parts else 0.0
        terms = Terms(certain, mutations[time], variants, fixed_unit, least_unit, has_atoms)
        return _centred(terms, exact.means[time], math.sqrt(max(exact.variances[time], 0)))

    return in_generation


def course_of(model: Model, generations: Counts, chain: str, resolution: Resolution) -> Course:
    past, epochs = earlier_epochs(model), epochs_until(model, int(generations[-1]))
    sizes = [model.gene_copies, *(size for epoch in (*past, *epochs) for size in (epoch.size, epoch.next_size))]
    states: Chain = WholeChain() if is_whole(sizes, chain) else ReducedChain(resolution.spacing, sizes)
    return Course(model, past, epochs, generations, states, resolution)


def _attempt(course: Course, exact: Moments, asked: Asked) -> Array:
    """By generation and column: its value, and the range that the slightest change of its probability allows."""
    terms_in = terms_through_time(course, exact)
    leeway = _AGREEMENT * IN_PROBABILITY

    def in_generation(time: int) -> Array:
        terms = terms_in(time)
        # A grid that is too coarse for strong selection can make the chain unstable.
        if not 0 <= terms.cumulant(2) + (ROUNDING_OF_LEVEL * terms.mean) ** 2 < math.inf:
            return np.full((len(asked.columns), 3), np.nan)
        sd, points = math.sqrt(max(exact.variances[time], 0)), course.resolution.points
        blur_of_thicket = 0.0
        if terms.has_atoms and not terms.least_unit:
            share = _THICKET_FOR_QUANTILES if asked.at_least is None else _THICKET_FOR_CHANCE
            blur_of_thicket = share * sd * RESOLUTIONS[1].points / points
        distribution, enough = Distribution(terms, points, blur_of_thicket), _ENOUGH * sd
        # The first attempt is only there to be compared with. A later one gives even a tiny quantile its own digits.
        for_value = enough if course.resolution == RESOLUTIONS[0] else 0.0
        rows = []
        for probability in asked.quantiles:
            within_leeway = [distribution.quantile(probability + change, enough) for change in (-leeway, leeway)]
            rows.append([distribution.quantile(probability, for_value), *within_leeway])
        if asked.at_least is not None:
            rounding = asked.at_least - least_reaching(course.model, asked.at_least)
            chance, unresolved = distribution.chance_at_least(asked.at_least, rounding)
            rows.append([chance, unresolved / 2, 0.0])
        return np.array(rows)

    return np.array(map_on_cores(in_generation, range(len(course.generations))))


def _errors(finer: Array, coarser: Array, exact: Moments, asked: Asked) -> Array:
    """By generation and column, as a share of the accuracy that is promised."""
    count = len(asked.quantiles)
    values, gaps = finer[:, :, 0], np.abs(finer[:, :, 0] - coarser[:, :, 0])
    allowed = SHARE_OF_SD * np.sqrt(np.maximum(exact.variances, 0)) + ROUNDING_OF_LEVEL * np.abs(exact.means) + 1e-300
    is_within_leeway = (coarser[:, :, 1] <= values) & (values <= coarser[:, :, 2])
    errors = np.where(is_within_leeway, 0.0, gaps / allowed[:, None])
    errors[:, count:] = (gaps[:, count:] + finer[:, count:, 1]) / IN_PROBABILITY
    return np.where(np.isnan(errors), np.inf, errors)


def refined_distribution(
    model: Model, generations: Counts, exact: Moments, asked: Asked, chain: str
) -> tuple[Array, Array]:
    """By ascending generation and column: the values, and their estimated errors as shares of what is promised."""
    found = np.full((len(generations), len(asked.columns), 3), np.nan)
    errors = np.full(found.shape[:2], np.inf)
    for resolution in RESOLUTIONS:
        unsettled = np.flatnonzero(errors.max(axis=1) > _AGREEMENT)
        at_once = math.ceil(_GENERATIONS_AT_ONCE * resolution.spacing * resolution.step)
        for start in range(0, len(unsettled), at_once):
            times = unsettled[start : start + at_once]
            finer = _attempt(course_of(model, generations[times], chain, resolution), exact.at(times), asked)
            errors[times] = _errors(finer, found[times], exact.at(times), asked)
            found[times] = finer
    return found[:, :, 0], errors
