"""A model's history as epochs, in each of which every generation takes the same step. Sizes count gene copies."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fastpath.exact._selection import Force
from reference.model import Deleterious, History, Model, Stabilizing


class Regime(NamedTuple):
    """The strengths of directional selection, and of the two kinds that standing variation can be under."""

    selection: float = 0.0
    purifying: float = 0.0
    stabilizing: float = 0.0

    def force(self, effect: float, dominance: float) -> Force:
        return Force(self.selection * effect - self.purifying * abs(effect), dominance, self.stabilizing * effect**2)


class Epoch(NamedTuple):
    """The `steps` from the generation `start` on. Each adds `influx` new mutations per unit of Θ.

    A change of size is an epoch of one step.
    """

    start: int
    steps: int
    size: int
    next_size: int
    regime: Regime
    influx: float

    @property
    def end(self) -> int:
        return self.start + self.steps

    def takes_same_step_as(self, other: "Epoch") -> bool:
        has_same_sizes = self.size == other.size and self.next_size == other.next_size
        return has_same_sizes and self.regime == other.regime and self.influx == other.influx


def _edges(history: History | None, first: int, last: int) -> list[int]:
    """The generations at which epochs meet.

    A row's size acts from the step into its generation on, and its selection from the step out, so it makes two edges.
    """
    rows = history.generations[1:] if history else ()
    edges = {first, last}
    for row in rows:
        edges.update(edge for edge in (row - 1, row) if first < edge < last)
    return sorted(edges)


def _merged(epochs: Iterable[Epoch]) -> list[Epoch]:
    merged: list[Epoch] = []
    for epoch in epochs:
        if merged and epoch.takes_same_step_as(merged[-1]):
            merged[-1] = merged[-1]._replace(steps=merged[-1].steps + epoch.steps)
        else:
            merged.append(epoch)
    return merged


def _epoch(model: Model, start: int, end: int, regime: Regime) -> Epoch:
    size, next_size = model.size_in(start), model.size_in(start + 1)
    influx = next_size / model.population_size
    return Epoch(start, end - start, model.ploidy * size, model.ploidy * next_size, regime, influx)


def epochs_until(model: Model, last: int) -> list[Epoch]:
    """From generation 0 to `last`."""
    edges = _edges(model.history, 0, last)
    return _merged(
        _epoch(model, start, end, Regime(model.selection_in(start))) for start, end in itertools.pairwise(edges)
    )


def epochs_between(epochs: Sequence[Epoch], first: int, last: int) -> list[Epoch]:
    """The steps from the generation `first` to `last`."""
    parts = []
    for epoch in epochs:
        start, end = max(epoch.start, first), min(epoch.end, last)
        if end - start == epoch.steps:
            parts.append(epoch)
        elif start < end:
            parts.append(epoch._replace(start=start, steps=end - start))
    return parts


def locus_epochs(size: int, history: History | None, last: int) -> list[Epoch]:
    """For one locus without mutation, whose effect is its log fitness. The history's sizes are scaled to `size`."""
    model = Model(population_size=None if history else 2, selection=1, theta=0, history=history)

    def scaled(individuals: int) -> int:
        return individuals * size // model.population_size

    return [
        epoch._replace(size=scaled(epoch.size), next_size=scaled(epoch.next_size), influx=0.0)
        for epoch in epochs_until(model, last)
    ]


def lasting_epoch(model: Model) -> Epoch:
    """One step of the kind that is repeated for ever after the history's last change."""
    start = max(model.history.generations[-1], 0) if model.history else 0
    return _epoch(model, start, start + 1, Regime(model.selection_in(start)))


def earlier_epochs(model: Model) -> list[Epoch]:
    """For standing variation: one step at its equilibrium, and then the history up to generation 0.

    The last step adds no mutations, as those of generation 0 count as new.
    """
    standing = model.standing
    if standing is None or model.theta == 0:
        return []
    regime = Regime(
        purifying=standing.strength if isinstance(standing, Deleterious) else 0.0,
        stabilizing=standing.strength if isinstance(standing, Stabilizing) else 0.0,
    )
    rows = model.history.generations if model.history and model.history.sizes else ()
    changes = [row for row in rows[1:] if row <= 0 and model.size_in(row) != model.size_in(row - 1)]
    first = changes[0] - 1 if changes else -1
    edges = _edges(model.history, first, -1)
    between = _merged(_epoch(model, start, end, regime) for start, end in itertools.pairwise(edges))
    at_equilibrium = _epoch(model, first - 1, first, regime)
    last_step = _epoch(model, -1, 0, regime)._replace(influx=0.0)
    return [at_equilibrium, *between, last_step]
