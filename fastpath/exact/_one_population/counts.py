"""From the states of a chain back to numbers of copies.

The reduced chain keeps only what smooth expectations need: each number of copies is spread over the nodes around it,
with weights of both signs. Of all distributions that give the same states, the one with the least squared density is
taken. That is the true one where the counts lie further apart than the nodes, and wherever the true one is smooth.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath.exact._census import site_terms
from fastpath.exact._chains import Batch, Chain, ReducedChain, Terms
from fastpath.exact._odds import FIRST_NODE, LOST, NEW
from fastpath.exact._one_population.terms import Boxes
from fastpath.exact._timeline import Epoch

# A node's weight on counts that are this many nodes away is only rounding, which rare large counts could not bear.
_REACH = 60
_LEAST_EIGENVALUE = 1e-11


class Cells(NamedTuple):
    """Runs of neighbouring numbers of copies among `size`, each with its middle and the number of counts in it."""

    size: int
    middles: Array
    lengths: Array

    def values(self, ploidy: int, dominance: float) -> tuple[Array, Array]:
        """What a site of effect 1 adds to the mean in the middle of each cell, and the range of that in the cell."""

        def at(copies: Array) -> Array:
            return site_terms(ploidy, dominance, copies / self.size, (self.size - copies) / self.size)["mean"]

        ranges = at(self.middles + self.lengths / 2) - at(self.middles - self.lengths / 2)
        return at(self.middles), np.where(self.lengths > 1, ranges, 0.0)


def cells_between(size: int, edges: Array) -> Cells:
    """The edges ascend, and lie half way between counts."""
    return Cells(size, (edges[1:] + edges[:-1]) / 2, np.diff(edges))


def boxes_of(effect: float, values: tuple[Array, Array], masses: Array) -> Boxes:
    centres, ranges = values
    return Boxes(effect * centres, abs(effect) * ranges, masses)


@functools.lru_cache(maxsize=8)
def _cells(size: int, step: float) -> Cells:
    """From loss to fixation. Each spans at most `step` in log-odds, or is one count."""
    lower = [-0.5]
    while True:
        edge = lower[-1] + max(math.floor(step * lower[-1] * (1 - lower[-1] / size)), 1)
        if edge > size / 2:
            break
        lower.append(edge)
    return cells_between(size, np.unique([*lower, *(size - edge for edge in lower)]))


def cells_for(chain: Chain, size: int, step: float) -> Cells:
    return _cells(size, step if isinstance(chain, ReducedChain) else 0.0)


def to_cells(chain: Chain, cells: Cells, states: int) -> Array:
    """The matrix from so many states of the chain to the sites in each cell."""
    if not isinstance(chain, ReducedChain):
        return np.eye(states, len(cells.middles))
    size, middles, lengths = cells.size, cells.middles[1:-1], cells.lengths[1:-1]
    nodes = chain.in_use(size)[FIRST_NODE:-1]
    weights = chain.points(size, middles)[:, nodes]
    spans = lengths * size / (middles * (size - middles))  # in log-odds
    weighted = weights.T * spans
    inverse = np.linalg.pinv(weighted @ weights, _LEAST_EIGENVALUE, hermitian=True) @ weighted
    node_of_cell = FIRST_NODE + chain.grid.half + np.log(middles / (size - middles)) / chain.grid.spacing
    matrix = np.zeros((states, len(cells.middles)))
    matrix[nodes, 1:-1] = np.where(np.abs(nodes[:, None] - node_of_cell) < _REACH, inverse, 0.0)
    matrix[LOST, 0] = matrix[NEW, 1] = matrix[chain.fixed, -1] = 1
    return matrix


def states_through_time(
    chain: Chain, batch: Batch, epochs: Sequence[Epoch], start: Array, generations: Counts
) -> Array:
    """By effect, generation and state, from each effect's state in generation 0."""
    width = start.shape[1]
    if not isinstance(chain, ReducedChain):
        width = max([width, *(epoch.next_size + 1 for epoch in epochs)])
    if epochs:
        batch.unneeded_after = epochs[-1].end
    _, seen = chain.follow(batch, epochs, start[:, None], generations, Terms(width, lambda x, _: np.eye(len(x), width)))
    if generations[0] == 0:
        seen[:, 0, 0, : start.shape[1]] = start
    return seen[:, 0]
