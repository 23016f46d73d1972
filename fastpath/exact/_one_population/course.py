"""Following many effects through the generations that are asked for."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.threads import map_on_cores
from fastpath.exact._chains import Batch, Chain, is_stretching
from fastpath.exact._one_population.counts import Cells, cells_for, states_through_time, to_cells
from fastpath.exact._one_population.terms import Resolution
from fastpath.exact._timeline import Epoch
from reference.model import Model

_EFFECTS_AT_ONCE = 16


class Followed(NamedTuple):
    """Some of the effects, which share a chain."""

    places: Counts  # among all effects
    chain: Chain
    states: Array  # by effect, generation and state
    to_cells: Callable[[int], Array]  # from a number of gene copies


class Course(NamedTuple):
    model: Model
    past: list[Epoch]
    epochs: list[Epoch]
    generations: Counts  # ascending
    chain: Chain
    resolution: Resolution

    def cells_in(self, time: int) -> Cells:
        """`time` is a place among the generations."""
        size = self.model.ploidy * self.model.size_in(int(self.generations[time]))
        return cells_for(self.chain, size, self.resolution.step)

    def follow(
        self, effects: Array, dominance: float, epochs: list[Epoch], start: Callable[[Chain, Batch, Counts], Array]
    ) -> list[Followed]:
        """`start` gives the states in generation 0 of the effects at some places."""

        def on_chain(chain: Chain, places: Counts) -> Followed:
            def states_of(few: Counts) -> Array:
                batch = chain.batch(effects[few], dominance)
                return states_through_time(chain, batch, epochs, start(chain, batch, few), self.generations)

            batches = np.array_split(places, -(-len(places) // _EFFECTS_AT_ONCE))
            states = np.concatenate(map_on_cores(states_of, batches))

            @functools.lru_cache(maxsize=2)
            def matrix(size: int) -> Array:
                return to_cells(chain, cells_for(chain, size, self.resolution.step), states.shape[2])

            return Followed(places, chain, states, matrix)

        stretching = is_stretching(effects, dominance, epochs)
        parts = [] if stretching.all() else [on_chain(self.chain, np.flatnonzero(~stretching))]
        if stretching.any():
            parts.append(on_chain(self.chain.for_stretching(), np.flatnonzero(stretching)))
        return parts
