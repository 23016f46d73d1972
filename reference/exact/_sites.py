"""The expected sites of a whole model, by their origin, effect and number of copies."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from mpmath import mp

from reference._effects import over_mutations
from reference._precision import Real
from reference.exact._chain import (
    Selection,
    Vector,
    expected_visits,
    generations_from,
    last_epoch_start,
    one_site,
    transition_matrix,
)
from reference.model import Deleterious, Model, Stabilizing
from reference.model.standing import rounded_copies

# What a site adds to some quantity, from its effect, its dominance and its frequency.
Term = Callable[[Real, Real, Real], Real]


class Weighting(NamedTuple):
    """Each site is multiplied by the `weight` that it has in this generation."""

    generation: int
    weight: Term


class _Course:
    """Remembers the generations that it has computed, as a search for a time asks for each in turn."""

    def __init__(self, generations: Iterator[Vector]) -> None:
        self._generations = generations
        self._known: list[Vector] = []

    def __getitem__(self, generation: int) -> Vector:
        while len(self._known) <= generation:
            self._known.append(next(self._generations))
        return self._known[generation]


def is_segregating(effect: Real, dominance: Real, x: Real) -> bool:
    """The term that counts segregating sites."""
    return 0 < x < 1


def is_fixed(effect: Real, dominance: Real, x: Real) -> bool:
    """The term that counts fixed sites."""
    return x == 1


def _copies_in(model: Model) -> Callable[[int], int]:
    return lambda generation: model.ploidy * model.size_in(generation)


def _course(model: Model, effect: Real, dominance: Real, start: Vector, new: Real = 0, first: int = 0) -> _Course:
    def selection_in(generation: int) -> Selection:
        return Selection(mp.exp(model.selection_in(generation) * effect), dominance)

    return _Course(generations_from(start, first, _copies_in(model), selection_in, new))


def _equilibrium(size: int, selection: Selection) -> Vector:
    """For one new mutation in each generation: the segregating sites, and those fixed in a generation."""
    transitions = transition_matrix(size, size, selection)
    visits = list(expected_visits(transitions)[0, :])
    fixed = mp.fdot(visits, [row[size] for row in transitions[1:-1]])
    return [mp.zero, *visits, fixed]


def _standing_at_start(model: Model, effect: Real, dominance: Real) -> Vector:
    """The standing sites per unit of Θ, without those fixed by generation 0 and that generation's own mutations."""
    standing = model.standing
    copies_in = _copies_in(model)
    purifying = standing.strength * abs(effect) if isinstance(standing, Deleterious) else 0
    stabilizing = standing.strength * effect**2 if isinstance(standing, Stabilizing) else 0
    selection = Selection(mp.exp(-purifying), dominance, stabilizing)
    new = mp.one / model.gene_copies
    first = min(model.history.generations[0], -1) if model.history else -1
    earliest = [new * copies_in(first) * sites for sites in _equilibrium(copies_in(first), selection)]
    past = _Course(generations_from(earliest, first, copies_in, lambda _: selection, new))
    before = past[-1 - first]  # This is generation −1, as a course counts from its own start.
    last_step = _Course(generations_from(before, -1, copies_in, lambda _: selection))
    sites = last_step[1]
    return [mp.zero, *sites[1:-1], mp.zero]


@functools.lru_cache(maxsize=2048)
def _mutations(model: Model, effect: Real, dominance: Real, origin: str, precision: int) -> _Course:
    """The sites of one origin, per unit of Θ. `precision` only keeps the cache from mixing precisions."""
    if origin == "standing":
        return _course(model, effect, dominance, _standing_at_start(model, effect, dominance))
    return _course(model, effect, dominance, one_site(model.gene_copies, 1), mp.one / model.gene_copies)


def _summed(sites: Vector, term: Term, effect: Real, dominance: Real) -> Real:
    size = len(sites) - 1
    return mp.fsum(count * term(effect, dominance, mp.mpf(j) / size) for j, count in enumerate(sites))


def _sites_in(
    model: Model, effect: Real, dominance: Real, course: _Course, generation: int, weighting: Weighting | None
) -> Vector:
    """With a weighting, the sites of its generation are weighted and carried on, and no new ones arise."""
    if weighting is None:
        return course[generation]
    then = course[weighting.generation]
    size = len(then) - 1
    present = [then[j] * weighting.weight(effect, dominance, mp.mpf(j) / size) for j in range(1, size + 1)]
    carried = _course(model, effect, dominance, [mp.zero, *present], first=weighting.generation)
    return carried[generation - weighting.generation]


def of_mutations(
    model: Model,
    generation: int,
    term: Term,
    origins: tuple[str, ...] = ("new", "standing"),
    weighting: Weighting | None = None,
) -> Real:
    """E[Σ term] over the mutations that arose from generation 0 on, and over those of the standing variation."""
    present = [origin for origin in origins if origin == "new" or model.standing]

    def per_effect(effect: Real, dominance: Real) -> Real:
        sums = []
        for origin in present:
            course = _mutations(model, effect, dominance, origin, mp.prec)
            sites = _sites_in(model, effect, dominance, course, generation, weighting)
            sums.append(_summed(sites, term, effect, dominance))
        return mp.fsum(sums)

    if not model.theta or not present:
        return mp.zero
    return model.theta * over_mutations(model, per_effect)


def copies_of_mutations(model: Model, generation: int, effect: float, dominance: float) -> Vector:
    """The sites with each number of copies, per unit of Θ, if all mutations had this effect."""
    origins = ["new", "standing"] if model.standing else ["new"]
    courses = [_mutations(model, mp.mpf(effect), dominance, origin, mp.prec) for origin in origins]
    return [mp.fsum(sites) for sites in zip(*(course[generation] for course in courses), strict=True)]


def at_stationarity(model: Model) -> Callable[[Term], Real]:
    """A function that gives E[Σ term] over the segregating mutations, and those fixed in one generation, in the end."""
    last = last_epoch_start(model.history)

    @functools.cache
    def sites(effect: Real, dominance: Real) -> Vector:
        selection = Selection(mp.exp(model.selection_in(last) * effect), dominance)
        return _equilibrium(model.ploidy * model.size_in(last), selection)

    theta = mp.mpf(model.theta) * model.size_in(last) / model.population_size

    def expected(term: Term) -> Real:
        def per_effect(effect: Real, dominance: Real) -> Real:
            return _summed(sites(effect, dominance), term, effect, dominance)

        return theta * over_mutations(model, per_effect)

    return expected


@functools.lru_cache(maxsize=8)
def _variants(model: Model, precision: int) -> list[tuple[Real, _Course]]:
    """Each known variant's effect and course. `precision` only keeps the cache from mixing precisions."""
    if not model.variants:
        return []
    variants = []
    for effect, frequency in zip(map(mp.mpf, model.variants.effects), model.variants.frequencies, strict=True):
        start = one_site(model.gene_copies, rounded_copies(frequency, model.gene_copies))
        variants.append((effect, _course(model, effect, model.dominance, start)))
    return variants


def copies_of_variants(model: Model, generation: int) -> list[tuple[Real, Vector]]:
    """Each known variant's effect, and the chance of each number of copies."""
    return [(effect, course[generation]) for effect, course in _variants(model, mp.prec)]


def known_variants(model: Model, generation: int, weighting: Weighting | None = None) -> list[Callable[[Term], Real]]:
    """For each known variant, a function that gives E[term]."""
    expectations: list[Callable[[Term], Real]] = []
    for effect, course in _variants(model, mp.prec):
        sites = _sites_in(model, effect, model.dominance, course, generation, weighting)
        expectations.append(functools.partial(_summed, sites, effect=effect, dominance=model.dominance))
    return expectations
