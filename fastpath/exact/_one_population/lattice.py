"""The Fourier transform of a sum of independent terms on a lattice, and the window that this needs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath.exact._one_population.terms import Boxes

Transform = NDArray[np.complex128]

NEGLIGIBLE = 1e-5  # The rarest large jumps, with this chance between them, are left out.
_TINY = 1 / 8  # Sites that add less than this share of the spacing count only by their mean and variance.


class Part(NamedTuple):
    """Boxes that are each measured from some multiple of a unit."""

    boxes: Boxes
    multiples: Counts

    def where(self, chosen: NDArray[np.bool_]) -> "Part":
        return Part(Boxes(*(column[chosen] for column in self.boxes)), self.multiples[chosen])

    def normalised(self) -> "Part":
        return self._replace(boxes=self.boxes._replace(masses=self.boxes.masses / self.boxes.masses.sum()))

    def of_multiples(self) -> "Part":
        """What the multiples alone add."""
        return self._replace(
            boxes=Boxes(self.multiples.astype(float), np.zeros(len(self.multiples)), self.boxes.masses)
        )


class Sum(NamedTuple):
    """A Poisson number of `mutations` in each box, and `variants`, each so many times over.

    It is the distribution given an event whose chance is `weight`, such as that no site is far from loss or fixation.
    """

    mutations: Part
    variants: list[tuple[Part, int]]
    weight: float


class Lattice(NamedTuple):
    """The points (first + k)·spacing. The transform keeps the first `frequencies`."""

    first: int
    spacing: float
    points: int
    frequencies: int

    @property
    def nodes(self) -> Array:
        return float(self.first) * self.spacing + np.arange(self.points) * self.spacing

    @property
    def angles(self) -> Array:
        return 2 * math.pi / self.points * np.arange(self.frequencies, dtype=np.float64)


def _jumps(part: Part, origin: float) -> Array:
    return np.abs(part.boxes.centres - origin) + part.boxes.widths / 2


def without_rare_jumps(whole: Sum) -> Sum:
    """They would widen the window far beyond all quantiles."""
    jumps = [_jumps(whole.mutations, 0.0), *(_jumps(part, part.boxes.mean) for part, _ in whole.variants)]
    chances = [whole.mutations.boxes.masses, *(repeats * part.boxes.masses for part, repeats in whole.variants)]
    sizes = np.concatenate(jumps)
    order = np.argsort(-sizes)
    rare = np.searchsorted(np.cumsum(np.abs(np.concatenate(chances))[order]), NEGLIGIBLE)
    largest = sizes[order[rare]] if rare < len(order) else -1.0
    by_variant = zip(whole.variants, jumps[1:], strict=True)
    variants = [(part.where(own <= largest).normalised(), repeats) for (part, repeats), own in by_variant]
    return Sum(whole.mutations.where(jumps[0] <= largest), variants, whole.weight)


def window_of(whole: Sum) -> tuple[float, float]:
    """The least and the greatest value that the sum is at all likely to have."""
    boxes = whole.mutations.boxes
    mean, variance = boxes.mean, boxes.about(0.0, 2)
    down = -np.min(boxes.centres - boxes.widths / 2, initial=0.0)
    up = np.max(boxes.centres + boxes.widths / 2, initial=0.0)
    least, greatest = -math.inf if down else 0.0, math.inf if up else 0.0
    for (boxes, _), repeats in whole.variants:
        low, high = (boxes.centres - boxes.widths / 2).min(), (boxes.centres + boxes.widths / 2).max()
        own_mean = boxes.mean
        mean += repeats * own_mean
        variance += repeats * boxes.about(own_mean, 2)
        down, up = max(down, own_mean - low), max(up, high - own_mean)
        least += repeats * low
        greatest += repeats * high
    spread = 6 * math.sqrt(max(variance, 0))
    return max(mean - spread - 2 * down, least), min(mean + spread + 2 * up, greatest)


@jit
def _on_lattice(boxes: Boxes, row_of_box: Counts, spacing: float, rows: int, points: int) -> Array:
    """By row and point, with the points in a circle. Cubic weights keep each box's first three moments."""
    masses = np.zeros((rows, points + 3))
    for box in range(len(row_of_box)):
        row, width = masses[row_of_box[box]], boxes.widths[box] / spacing
        pieces = max(math.ceil(width - 1e-3), 1)
        start = boxes.centres[box] / spacing + (width / pieces - width) / 2 - 1
        start -= points * math.floor(start / points)
        mass = boxes.masses[box] / pieces / 6
        for piece in range(pieces):
            place = start + piece * (width / pieces)
            point = int(place)
            past = place - point
            if point >= points:
                point %= points
            row[point] -= mass * past * (past - 1) * (past - 2)
            row[point + 1] += 3 * mass * (past + 1) * (past - 1) * (past - 2)
            row[point + 2] -= 3 * mass * (past + 1) * past * (past - 2)
            row[point + 3] += mass * (past + 1) * past * (past - 1)
    for row in masses:
        for point in range(3):
            row[point] += row[points + point]
    return masses


def _transform(part: Part, lattice: Lattice, rows: int) -> Transform:
    """By the frequency in the circle of multiples, and by that on the lattice."""
    if rows == 1:
        masses = _on_lattice(part.boxes, np.zeros_like(part.multiples), lattice.spacing, 1, lattice.points)
        return np.fft.rfft(masses[:, : lattice.points])[:, : lattice.frequencies]
    multiples, row = np.unique(part.multiples, return_inverse=True)
    masses = _on_lattice(part.boxes, row, lattice.spacing, len(multiples), lattice.points)
    turns = np.exp(-2j * math.pi / rows * np.outer(np.arange(rows), multiples))
    return turns @ np.fft.rfft(masses[:, : lattice.points])[:, : lattice.frequencies]


def transform_of(whole: Sum, lattice: Lattice, rows: int, multiple: int) -> Transform:
    """That of the sum from the lattice's first point on, as far as its multiples add up to `multiple`.

    Their sum is taken in a circle of so many `rows`.
    """
    mutations, angles = whole.mutations, lattice.angles
    is_tiny = (_jumps(mutations, 0.0) < _TINY * lattice.spacing) & (mutations.multiples == 0)
    tiny = mutations.where(is_tiny).boxes
    of_others = _transform(mutations.where(~is_tiny), lattice, rows)
    exponent = of_others - of_others[0, 0].real
    exponent += 1j * angles * (lattice.first - tiny.mean / lattice.spacing)
    exponent -= angles**2 * (tiny.about(0.0, 2) / lattice.spacing**2 / 2)
    # No transform exceeds 1. The slightly negative masses that the chain gives must not be raised to a high power.
    exponent.real = np.minimum(exponent.real, 0)
    transform = np.exp(exponent)
    for part, repeats in whole.variants:
        own = _transform(part, lattice, rows)
        transform *= own if repeats == 1 else (own / np.maximum(np.abs(own), 1)) ** repeats
    turns = np.exp(2j * math.pi * (multiple % rows) / rows * np.arange(rows))
    return whole.weight / rows * (turns @ transform)


def blurred_below(transform: Transform, lattice: Lattice, blur: float) -> Array:
    """The distribution function at the lattice's points, after adding a normal error of that standard deviation."""
    angles = lattice.angles[1:]
    integrated = np.append(0, transform[1:] * np.exp(-((angles * blur / lattice.spacing) ** 2) / 2) / (1j * angles))
    periodic = np.fft.irfft(integrated, lattice.points)
    return periodic - periodic[0] + transform[0].real / lattice.points * np.arange(lattice.points)
