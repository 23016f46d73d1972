"""A model's history as spells, in each of which every generation takes the same step. Sizes count gene copies."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

from fastpath.exact._selection import Force
from reference.model import Deleterious, History, Model, Stabilizing


class Regime(NamedTuple):
    """Selection on the trait, and the two kinds of selection that standing variation can be under."""

    selection: float = 0.0
    harm: float = 0.0
    stabilizing: float = 0.0

    def force(self, effect: float, dominance: float) -> Force:
        return Force(self.selection * effect - self.harm * abs(effect), dominance, self.stabilizing * effect**2)


class Spell(NamedTuple):
    """The `steps` from the generation `start` on. Each adds `influx` new mutations per unit of Θ.

    A change of size is a spell of one step.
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


def _edges(history: History | None, first: int, last: int) -> list[int]:
    """The step into a row has its size, and the step out of it has its selection."""
    rows = history.generations[1:] if history else ()
    return sorted({first, last, *(edge for row in rows for edge in (row - 1, row) if first < edge < last)})


def _merged(spells: Iterable[Spell]) -> list[Spell]:
    merged: list[Spell] = []
    for spell in spells:
        if merged and merged[-1][2:] == spell[2:]:
            spell = spell._replace(start=merged[-1].start, steps=merged.pop().steps + spell.steps)
        merged.append(spell)
    return merged


def _spell(model: Model, start: int, end: int, regime: Regime) -> Spell:
    size, next_size = model.size_in(start), model.size_in(start + 1)
    influx = next_size / model.population_size
    return Spell(start, end - start, model.ploidy * size, model.ploidy * next_size, regime, influx)


def spells_until(model: Model, last: int) -> list[Spell]:
    """From generation 0 to `last`."""
    edges = _edges(model.history, 0, last)
    return _merged(
        _spell(model, start, end, Regime(model.selection_in(start))) for start, end in itertools.pairwise(edges)
    )


def locus_spells(size: int, history: History | None, last: int) -> list[Spell]:
    """For one locus without mutation, whose effect is its log fitness. The history's sizes are scaled to `size`."""
    model = Model(population_size=None if history else 2, selection=1, theta=0, history=history)  # type: ignore[arg-type]

    def scaled(individuals: int) -> int:
        return individuals * size // model.population_size

    return [
        spell._replace(size=scaled(spell.size), next_size=scaled(spell.next_size), influx=0.0)
        for spell in spells_until(model, last)
    ]


def lasting_spell(model: Model) -> Spell:
    """One step of the kind that is repeated for ever after the history's last change."""
    start = max(model.history.generations[-1], 0) if model.history else 0
    return _spell(model, start, start + 1, Regime(model.selection_in(start)))


def earlier_spells(model: Model) -> list[Spell]:
    """For standing variation: one step at its equilibrium, and then the history up to generation 0.

    The last step adds no mutations, as those of generation 0 count as new.
    """
    if (standing := model.standing) is None or model.theta == 0:
        return []
    regime = Regime(
        harm=standing.strength if isinstance(standing, Deleterious) else 0.0,
        stabilizing=standing.strength if isinstance(standing, Stabilizing) else 0.0,
    )
    rows = model.history.generations if model.history and model.history.sizes else ()
    changes = [row for row in rows[1:] if row <= 0 and model.size_in(row) != model.size_in(row - 1)]
    first = changes[0] - 1 if changes else -1
    edges = _edges(model.history, first, -1)
    between = _merged(_spell(model, start, end, regime) for start, end in itertools.pairwise(edges))
    return [_spell(model, first - 1, first, regime), *between, _spell(model, -1, 0, regime)._replace(influx=0.0)]
