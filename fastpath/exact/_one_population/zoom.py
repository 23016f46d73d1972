"""The distribution function of a sum of terms, on ever finer lattices around its atoms.

A lattice blurs the distribution, which hardly changes it where it is smooth. What is not smooth comes from the
populations in which every site is close to loss or fixation. Those form a narrow cluster around each atom. So that part
is computed again on a finer lattice, and takes the place of its blurred self, until a lattice holds it exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath.exact._one_population.lattice import (
    NEGLIGIBLE,
    Lattice,
    Part,
    Sum,
    blurred_below,
    transform_of,
    window_of,
    without_rare_jumps,
)
from fastpath.exact._one_population.terms import Boxes, Terms
from reference.model.one_population import ROUNDING_OF_LEVEL

_BLUR = 3.0  # in spacings
_BLURRED_AWAY = 0.3  # The frequencies beyond this share of the points do not survive that blur.
_MARGIN = 6  # A window has room for this many blurs on either side.
_EXACT_IF_WITHIN = 8  # An exact lattice may have this many times the usual points, in all its rows together.
_MOST_ATOMS = 2048
_MOST_POINTS = 2**19
_ROUGH = 3e-4  # A distribution with a greater roughness has atoms or near-atoms that may count.
_LEAST_WEIGHT = 5e-5  # Clusters with less probability between them stay blurred.
_SLIGHT_BLUR = 1 / 30


class _Level(NamedTuple):
    """The chances that the sum is `below` each node, and `up_to` it. They differ only where there is no `blur`."""

    nodes: Array  # from the atom
    blur: float
    below: Array
    up_to: Array
    as_before: Array  # the distribution function of its own part, as the level before had it
    closeness: float  # how close its sites are to loss or fixation
    roughness: float  # the root of the summed squares of its atoms, as its highest frequencies show them

    def quantile(self, probability: float) -> float | None:
        """None if it lies outside the window."""
        # Rounding must not carry a quantile past an atom that just reaches its probability.
        place = int(np.argmax(self.up_to >= probability - 1e-12))
        if place == 0:
            return None
        if self.below[place] <= probability:
            return float(self.nodes[place])
        share = (probability - self.up_to[place - 1]) / (self.below[place] - self.up_to[place - 1])
        return float(self.nodes[place - 1] + share * (self.nodes[place] - self.nodes[place - 1]))

    def chance_below(self, value: float, rounding: float) -> float:
        if self.blur:
            return float(_cubic(self.nodes, self.below, np.array([value]))[0])
        place = int(np.searchsorted(self.nodes, value - rounding))
        if place in (0, len(self.nodes)):
            return float(self.below[0] if place == 0 else self.up_to[-1])
        return float(np.interp(value, self.nodes[place - 1 : place + 1], [self.up_to[place - 1], self.below[place]]))


def _cubic(nodes: Array, values: Array, places: Array) -> Array:
    """Interpolate between evenly spaced nodes. Beyond them the values stay as they are."""
    steps = np.clip((places - nodes[0]) * ((len(nodes) - 1) / (nodes[-1] - nodes[0])), 1, len(nodes) - 3)
    point = steps.astype(np.int64)
    past = steps - point
    outer = past * (past - 1) * ((past + 1) * values[point + 2] - (past - 2) * values[point - 1]) / 6
    return outer + (past + 1) * (past - 2) * ((past - 1) * values[point] - past * values[point + 1]) / 2


def _blurred_atom(nodes: Array, below: Array, place: float, blur: float) -> float:
    """The mass around a place beyond what a smooth distribution would have, by extrapolation from three widths."""
    widths = 2 * blur * np.arange(1, 4)
    return float((_cubic(nodes, below, place + widths) - _cubic(nodes, below, place - widths)) @ [2.5, -2, 0.5])


def _close_part(boxes: Boxes, unit: float, closeness: float) -> tuple[Part, float]:
    """The boxes near multiples of the unit, and the mass left out. They fade out, so that what is left stays smooth."""
    multiples = np.rint(boxes.centres / unit) if unit else np.zeros(len(boxes.centres))
    offsets = boxes.centres - multiples * unit
    offsets[np.abs(offsets) <= ROUNDING_OF_LEVEL * np.abs(boxes.centres)] = 0
    squares = np.minimum((np.abs(offsets) + boxes.widths) / closeness, 10) ** 2
    shares = np.where(squares < 4, np.exp(-squares * squares), 0.0)
    part = Part(Boxes(offsets, boxes.widths, boxes.masses * shares), multiples.astype(np.int64))
    return part.where(shares > 0), float(boxes.masses @ (1 - shares))


class _Cluster(NamedTuple):
    """The sum, given that all sites are within `closeness` of multiples of the unit."""

    part: Sum
    closeness: float
    window: tuple[float, float]  # of its distance from an atom
    atoms: range  # the multiples that it can be near


def _cluster(terms: Terms, unit: float, closeness: float) -> _Cluster | None:
    """None if the sites are hardly ever so close."""
    mutations, far = _close_part(terms.mutations, unit, closeness)
    weight, variants = math.exp(-max(far, 0)), []
    for boxes, repeats in terms.variants:
        if weight < _LEAST_WEIGHT:
            break
        part, far = _close_part(boxes, unit, closeness)
        weight *= min(max(1 - far, 0), 1) ** repeats
        if weight:
            variants.append((part.normalised(), repeats))
    if weight < _LEAST_WEIGHT:
        return None
    close = without_rare_jumps(Sum(mutations, variants, weight))
    atoms = range(1)
    if unit:
        of_multiples = [(part.of_multiples(), repeats) for part, repeats in close.variants]
        least, greatest = window_of(without_rare_jumps(Sum(close.mutations.of_multiples(), of_multiples, weight)))
        atoms = range(math.floor(least), math.ceil(greatest) + 1)
    return _Cluster(close, closeness, window_of(close), atoms)


class Distribution:
    def __init__(self, terms: Terms, points: int, blur_of_thicket: float) -> None:
        """Atoms that lie on no lattice can stand so close that any two blurs give the same wrong answer. So if the sum
        may have such a *thicket*, and is rough, its blur is made as small as given."""
        self._terms, self._usual_points, self._points = terms, points, points

        def as_it_is(boxes: Boxes) -> Part:
            return Part(boxes, np.zeros(len(boxes.centres), np.int64)).where(boxes.masses != 0)

        variants = [(as_it_is(boxes), repeats) for boxes, repeats in terms.variants]
        whole = without_rare_jumps(Sum(as_it_is(terms.mutations), variants, 1.0))
        low, high = window_of(whole)
        # Without a unit, or with too many multiples of it, only the atom at 0 is looked at.
        self._unit = terms.fixed_unit if high - low < _MOST_ATOMS * terms.fixed_unit else 0.0
        everything = _Cluster(whole, math.inf, (low, high), range(1))
        self._first = self._level(everything, None, 0)
        if 0 < blur_of_thicket < self._first.blur and self._first.roughness > _ROUGH:
            self._points = min(2 ** math.ceil(math.log2(points * self._first.blur / blur_of_thicket)), _MOST_POINTS)
            self._first = self._level(everything, None, 0)
        self._clusters: dict[float, _Cluster | None] = {}  # by the blur that they are to sharpen
        self._finer: dict[tuple[int, float], _Level] = {}  # by atom and that blur

    def _lattice(self, low: float, high: float, earlier_blur: float, rows: int) -> tuple[Lattice, float]:
        """With its blur."""
        width = high - low + 2 * _MARGIN * earlier_blur
        unit, points = self._terms.least_unit, max(self._points >> (rows - 1).bit_length(), self._usual_points)
        if high <= low:
            unit = earlier_blur / 8 or 1.0
        if unit and width < max(_EXACT_IF_WITHIN / rows, 1) * points * unit:
            points = 2 ** math.ceil(math.log2(width / unit + 8))
            return Lattice(math.floor((low - _MARGIN * earlier_blur) / unit) - 2, unit, points, points // 2 + 1), 0.0
        spacing = width / (points - 2 * _MARGIN * _BLUR)
        first = math.floor((low - _MARGIN * earlier_blur) / spacing - _MARGIN * _BLUR)
        return Lattice(first, spacing, points, int(_BLURRED_AWAY * points)), _BLUR * spacing

    def _level(self, cluster: _Cluster, earlier: _Level | None, atom: int) -> _Level:
        lattice, blur = self._lattice(*cluster.window, earlier.blur if earlier else 0.0, len(cluster.atoms))
        transform = transform_of(cluster.part, lattice, len(cluster.atoms), atom)
        closeness, roughness = cluster.closeness, math.sqrt(np.mean(np.abs(transform[len(transform) // 2 :]) ** 2))
        nodes = lattice.nodes
        if blur:
            below = up_to = blurred_below(transform, lattice, blur)
        else:
            up_to = np.cumsum(np.fft.irfft(transform, lattice.points))
            below = np.append(0, up_to[:-1])
        if earlier is None:
            return _Level(nodes, blur, below, up_to, below, closeness, roughness)
        as_before = blurred_below(transform, lattice, earlier.blur)
        origin = atom * self._unit if earlier is self._first else 0.0
        rest = _cubic(earlier.nodes - origin, earlier.below, nodes) - as_before
        return _Level(nodes, blur, rest + below, rest + up_to, as_before, closeness, roughness)

    def _narrower(self, earlier: _Level) -> _Cluster | None:
        # Finer attempts leave a wider gap between the blur and what it acts on, so that this error falls too.
        closeness = min(earlier.blur * len(earlier.nodes) ** (1 / 3), earlier.closeness / 2, self._unit / 4 or math.inf)
        while cluster := _cluster(self._terms, self._unit, closeness):
            low, high = cluster.window
            if high - low < (earlier.nodes[-1] - earlier.nodes[0]) / 2:
                break
            closeness /= 2
        return cluster

    def _next(self, earlier: _Level, atom: int, offset: float) -> _Level | None:
        """The next finer level around the atom. None if there is none, or none that reaches `offset` from it."""
        blur = earlier.blur
        if not blur:
            return None
        if blur not in self._clusters:
            self._clusters[blur] = self._narrower(earlier)
        cluster = self._clusters[blur]
        if cluster is None or atom not in cluster.atoms:
            return None
        low, high = cluster.window
        if not low - (_MARGIN - 1) * blur < offset < high + (_MARGIN - 1) * blur:
            return None
        if (atom, blur) not in self._finer:
            self._finer[atom, blur] = self._level(cluster, earlier, atom)
        return self._finer[atom, blur]

    def _nearest_atom(self, value: float) -> int:
        return round(value / self._unit) if self._unit else 0

    def quantile(self, probability: float, enough: float) -> float:
        """A blur below `enough` is left as it is, and so is one that is slight beside the distance from the atom."""
        # Less probability than this has been left out.
        probability = min(max(probability, 2 * NEGLIGIBLE), 1 - 2 * NEGLIGIBLE)
        value = self._first.quantile(probability)
        if value is None:
            return math.nan
        atom = self._nearest_atom(value)
        level, offset = self._first, value - atom * self._unit
        while level.blur > max(enough, _SLIGHT_BLUR * abs(offset)):
            finer = self._next(level, atom, offset)
            found = finer.quantile(probability) if finer else None
            if finer is None or found is None:
                break
            level, offset = finer, found
        return self._terms.certain + atom * self._unit + offset

    def chance_at_least(self, threshold: float, rounding: float) -> tuple[float, float]:
        """With the mass of any atom at the threshold that stays blurred, and so is cut in two."""
        value, first = threshold - self._terms.certain, self._first
        rounding = max(rounding, ROUNDING_OF_LEVEL * abs(self._terms.certain))
        if not first.nodes[0] < value < first.nodes[-1]:
            return (1.0 if value < first.nodes[-1] else 0.0), 0.0
        atom = self._nearest_atom(value)
        offset = value - atom * self._unit
        if abs(offset) <= rounding:
            offset = 0.0
        level, place, unresolved = first, value, 0.0
        while level.blur:
            mass = _blurred_atom(level.nodes, level.below, place, level.blur)
            finer = self._next(level, atom, offset)
            if finer:
                mass -= _blurred_atom(finer.nodes, finer.as_before, offset, level.blur)
            unresolved += abs(mass)
            if finer is None:
                # The atoms of a lattice that is finer than the blur do not show at all.
                unit = min(self._terms.least_unit, level.blur)
                unresolved += level.chance_below(place + unit / 2, 0.0) - level.chance_below(place - unit / 2, 0.0)
                break
            level, place = finer, offset
        # The atom itself has taken up the rounding.
        return 1 - level.chance_below(place, 0.0 if level is not first and offset == 0 else rounding), unresolved
