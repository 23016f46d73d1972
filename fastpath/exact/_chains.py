"""The reduced and the whole chain behind one interface, and the choice between them.

In both, a state begins with the lost sites and then the new mutations. `masses` have the shape (effect, row, state),
and new mutations arrive in the first row of each effect.
"""

import functools
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from fastpath._runtime.arrays import Array, Counts, Mask
from fastpath._runtime.threads import map_on_cores
from fastpath._runtime.vectors import WIDTH, aligned_zeros
from fastpath.exact import _odds
from fastpath.exact._accuracy import WORST_ERROR, most_accurate
from fastpath.exact._distribution import through_epoch, transitions_between
from fastpath.exact._grid import LARGEST_FALLBACK, WHOLE_UP_TO, check_whole
from fastpath.exact._odds import FIRST_NODE, FRAME, LOST, NEW, WINDOW, Drift, OddsGrid
from fastpath.exact._powers import Negligible, Workspace, below, through_powers
from fastpath.exact._propagation import banded, dense, lifetime_visits, new_mutations
from fastpath.exact._selection import Force
from fastpath.exact._stepping import GROUP, advance, in_blocks
from fastpath.exact._timeline import Epoch, Regime
from fastpath.exact._transitions import DEEP, DEEP_UP_TO, SHALLOW, Matrix

Result = TypeVar("Result")
_LEAST_STEPS_OF_POWERS = 450  # Even the cheapest powers take as long as this many steps of one row.
_NEGLIGIBLE_IN_EPOCH = 1e-14  # A power may lose weights that would add up to this over a whole epoch.


class Terms(NamedTuple):
    """What is summed over the sites. From the states' frequencies x and 1 − x, `at` gives `width` terms for each."""

    width: int
    at: Callable[[Array, Array], Array]


# These are the nodes' spacings in log-odds, from coarse to fine.
SPACINGS = (0.18, 0.16, 0.13, 0.1, 0.07, 0.05, 0.033)
# Cheap work starts on a finer grid, for more digits in rare fates. Strong recessives would only fail on the first ones.
FOR_CHEAP_WORK, FOR_MANY_EFFECTS, FOR_RECESSIVES = SPACINGS[1:], SPACINGS[:-1], SPACINGS[2:-1]
_DRIFT_BYTES = 90e6  # A chain keeps the drift of each size until they fill this much.
# The whole chain needs a matrix for each size and effect, so it is quick only if the sizes are few and small.
_FEW_SIZES = 8
# An effect stretches the grid if its log fitness in a generation, times 1 − 2·dominance, exceeds this.
_MOST_STRETCH = 0.15
_NO_TIMES = np.zeros(0, np.int64)
_NO_TERMS = np.zeros((0, WIDTH))


class Batch(ABC):
    """The chain for several effects of one dominance."""

    def __init__(self, effects: Array, dominance: float) -> None:
        self.effects, self.dominance = effects, dominance
        # If only the terms are wanted, the masses after the epoch that ends in this generation may be left uncomputed.
        self.unneeded_after: int | None = None
        # If so, even a chance that is negligible beside all moments is kept.
        self.follows_rare_fates = False

    def force(self, regime: Regime, index: int) -> Force:
        return regime.force(float(self.effects[index]), self.dominance)

    @abstractmethod
    def advance(self, epoch: Epoch, masses: Array, recorded: Counts, terms: Array) -> tuple[Array, Array]:
        """The masses after the epoch, and masses·terms by effect, row and each of the `recorded` numbers of steps.

        The terms fill whole vectors, so their number is a multiple of WIDTH.
        """

    @abstractmethod
    def visits(self, epoch: Epoch, index: int, start: Array) -> Array:
        """The generations spent in each segregating state if the epoch lasts for ever, and the chances of the ends."""


class Chain(ABC):
    @abstractmethod
    def frequencies(self, size: int) -> tuple[Array, Array]:
        """x and 1 − x for each state."""

    @abstractmethod
    def points(self, size: int, copies: Array) -> Array:
        """For each of `copies`, the state of one site with that many."""

    @abstractmethod
    def batch(self, effects: Array, dominance: float) -> Batch: ...

    def for_stretching(self) -> "Chain":
        """The finer chain of `by_stretch`."""
        return self

    def new_mutation(self, size: int) -> Array:
        x, _ = self.frequencies(size)
        state = np.zeros(len(x))
        state[NEW] = 1
        return state

    def equilibria(self, batch: Batch, epoch: Epoch) -> Array:
        """By effect, the segregating sites after the epoch has lasted for ever, and those fixed in a generation."""
        start = epoch.influx * self.new_mutation(epoch.size)
        # Without selection, all effects have the same force.
        forces = [batch.force(epoch.regime, index) for index in range(len(batch.effects))]
        index_of = {force: index for index, force in enumerate(forces)}
        solved = {force: batch.visits(epoch, index, start) for force, index in index_of.items()}
        return np.array([solved[force] for force in forces])

    def after(self, batch: Batch, epochs: Sequence[Epoch], masses: Array) -> Array:
        for epoch in epochs:
            masses, _ = batch.advance(epoch, masses, _NO_TIMES, _NO_TERMS)
        return masses

    def follow(
        self, batch: Batch, epochs: Sequence[Epoch], masses: Array, generations: Counts, terms: Terms
    ) -> tuple[Array, Array]:
        """The masses after the epochs, and the summed terms by effect, row and each of the ascending `generations`.

        The sums are 0 in the generations that no step leads into.
        """
        seen = np.zeros((*masses.shape[:2], len(generations), terms.width))
        firsts = np.searchsorted(generations, [epoch.start for epoch in epochs], "right")
        lasts = np.searchsorted(generations, [epoch.end for epoch in epochs], "right")
        for epoch, first, last in zip(epochs, firsts.tolist(), lasts.tolist(), strict=True):
            if first == last:
                masses, _ = batch.advance(epoch, masses, _NO_TIMES, _NO_TERMS)
                continue
            values = _in_whole_vectors(terms.at(*self.frequencies(epoch.next_size)))
            masses, sums = batch.advance(epoch, masses, generations[first:last] - epoch.start, values)
            seen[:, :, first:last] = sums[..., : terms.width]
        return masses, seen


def _in_whole_vectors(terms: Array) -> Array:
    lacking = -terms.shape[1] % WIDTH
    return np.hstack([terms, np.zeros((len(terms), lacking))]) if lacking else terms


class ReducedChain(Chain):
    def __init__(
        self, spacing: float, sizes: Sequence[int], memory: float = _DRIFT_BYTES, strides: float = 2.0
    ) -> None:
        self.grid = OddsGrid(spacing, _odds.half_for(spacing, float(max(sizes))), strides)
        self.length = _odds.state_length(self.grid)
        self.fixed = _odds.fixed_state(self.grid)
        log_odds = spacing * np.arange(-self.grid.half, self.grid.half + 1)
        self._x, self._rest = np.zeros(self.length), np.ones(self.length)
        self._x[FIRST_NODE : self.fixed + 1] = np.append(1 / (1 + np.exp(-log_odds)), 1)
        self._rest[FIRST_NODE : self.fixed + 1] = np.append(1 / (1 + np.exp(log_odds)), 0)
        self._sizes = sizes
        self._finer: ReducedChain | None = None
        self._lock = threading.Lock()
        self._drifts: dict[int, Drift] = {}
        drifts_that_fit = int(memory / self.drift(max(sizes)).entries.nbytes)
        kept = list(dict.fromkeys(sizes))[:drifts_that_fit]
        self._drifts = dict(zip(kept, map_on_cores(self.drift, kept), strict=True))

    def drift(self, size: int) -> Drift:
        if size in self._drifts:
            return self._drifts[size]
        drift = _odds.drift_to(self.grid, float(size))
        entries = aligned_zeros(*drift.entries.shape)
        entries[:] = drift.entries
        return drift._replace(entries=entries)

    def for_stretching(self) -> Chain:
        with self._lock:
            if self._finer is None:
                self._finer = ReducedChain(self.grid.spacing / 1.75, self._sizes, memory=_DRIFT_BYTES / 4, strides=8.0)
            return self._finer

    def in_use(self, size: int) -> Counts:
        return _states_in_use(self.grid, _odds.half_for(self.grid.spacing, float(size)))

    def segregating(self, size: int) -> Counts:
        return self.in_use(size)[1:-1]

    def frequencies(self, size: int) -> tuple[Array, Array]:
        x, rest = self._x.copy(), self._rest.copy()
        x[NEW], rest[NEW] = 1 / size, (size - 1) / size
        return x, rest

    def points(self, size: int, copies: Array) -> Array:
        states = np.zeros((len(copies), self.length))
        weights = np.empty(WINDOW)
        for state, count in zip(states, copies.tolist(), strict=True):
            _odds.add_count(self.grid, float(size), float(count), 1.0, state, weights)
        return states

    def batch(self, effects: Array, dominance: float) -> "ReducedBatch":
        return ReducedBatch(self, effects, dominance)


@functools.lru_cache(maxsize=256)
def _states_in_use(grid: OddsGrid, half: int) -> Counts:
    middle = FIRST_NODE + grid.half
    return np.r_[LOST, NEW, middle - half : middle + half + 1, _odds.fixed_state(grid)]


def _runs_of_true(mask: Mask) -> list[slice]:
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, end) for start, end in zip(changes[::2], changes[1::2], strict=True)]


class ReducedBatch(Batch):
    def __init__(self, chain: ReducedChain, effects: Array, dominance: float) -> None:
        super().__init__(effects, dominance)
        self._chain = chain
        shape = (len(effects), chain.length)
        self._moves = np.empty(shape)
        self.firsts = np.zeros(shape, np.int64)
        self.frames = aligned_zeros(*shape, FRAME)
        # Selection is prepared for this regime, and for a step between these sizes.
        self._regime: Regime | None = None
        self._sizes: tuple[float, float] | None = None

    def prepare(self, epoch: Epoch) -> None:
        sizes = (float(epoch.size), float(epoch.next_size))
        if epoch.regime == self._regime and sizes == self._sizes:
            return
        if epoch.regime != self._regime:
            forces = epoch.regime.force(self.effects, self.dominance)  # type: ignore[arg-type]
            self._forces = np.column_stack(np.broadcast_arrays(*forces))
            self._moves.fill(np.nan)
        self._regime, self._sizes = epoch.regime, sizes
        self._settled_after = _odds.update_selection(
            self._chain.grid, *sizes, self._forces, self._moves, self.firsts, self.frames
        )

    def _step(self, epoch: Epoch, chosen: slice, masses: Array, recorded: Counts, terms: Array) -> Array:
        seen = np.empty((*masses.shape[:2], len(recorded), terms.shape[1]))
        advance(
            self._chain.grid,
            self._chain.drift(epoch.next_size),
            self._chain.segregating(epoch.size),
            self.firsts[chosen],
            self.frames[chosen],
            masses,
            epoch.influx,
            epoch.steps,
            self._settled_after[chosen],
            recorded,
            in_blocks(terms),
            seen,
        )
        return seen

    def _transitions(self, epoch: Epoch, index: int, rows: Array) -> Array:
        """Those between the states in use, found by stepping each of them once. `rows` is room for them."""
        used = self._chain.in_use(epoch.size)
        rows.fill(0)
        rows[0, np.arange(len(used)), used] = 1
        self._step(epoch._replace(steps=1, influx=0.0), slice(index, index + 1), rows, _NO_TIMES, _NO_TERMS)
        # The nodes in use lie side by side, so the other three states are moved next to them.
        first, last = used[FIRST_NODE] - FIRST_NODE, used[-2] + 1
        rows[0, :, first : first + FIRST_NODE] = rows[0, :, :FIRST_NODE]
        rows[0, :, last] = rows[0, :, used[-1]]
        return rows[0, :, first : last + 1]

    def _negligible(self, epoch: Epoch) -> Negligible:
        size = epoch.size
        used = self._chain.in_use(size)
        if self.follows_rare_fates:
            return below(1e-20 / float(size) ** (4 if self.dominance >= 0.1 else 8), len(used))
        # The fourth moment grows like x⁴, or faster if the mutant speeds up, and a variance like 1 − x.
        x, rest = self._chain.frequencies(size)
        return Negligible(
            0.0, _NEGLIGIBLE_IN_EPOCH / epoch.steps, x[used] ** (4 if self.dominance == 0.5 else 8), rest[used]
        )

    def advance(self, epoch: Epoch, masses: Array, recorded: Counts, terms: Array) -> tuple[Array, Array]:
        self.prepare(epoch)
        masses = masses.copy()
        used = self._chain.in_use(epoch.size)
        effects, rows_each, _ = masses.shape
        # Finding the matrix and its powers costs about as much as this many steps of one row.
        limit = len(used) * (2 + epoch.steps.bit_length() / 4) / rows_each**1.25
        # Rows are stepped in groups, so each costs more if there are too few to fill one.
        if effects * rows_each <= GROUP:
            limit /= 3
        limit += 2 * len(recorded) / rows_each
        limit = max(limit, _LEAST_STEPS_OF_POWERS / rows_each, 1)
        if epoch.steps <= limit:
            return masses, self._step(epoch, slice(None), masses, recorded, terms)
        seen = np.empty((effects, rows_each, len(recorded), terms.shape[1]))
        settles_soon = self._settled_after <= limit
        for run in _runs_of_true(settles_soon):
            seen[run] = self._step(epoch, run, masses[run], recorded, terms)
        source, negligible = new_mutations(epoch, len(used)), self._negligible(epoch)
        workspace, rows_of_matrix = Workspace(len(used)), np.empty((1, len(used), self._chain.length))
        for index in np.flatnonzero(~settles_soon).tolist():
            rows = masses[index]
            rows[:, used], seen[index] = through_powers(
                self._transitions(epoch, index, rows_of_matrix),
                rows[:, used],
                source,
                epoch,
                recorded,
                terms[used] if len(terms) else terms,
                needs_states=epoch.end != self.unneeded_after,
                negligible=negligible,
                workspace=workspace,
            )
        return masses, seen

    def pools(self, epoch: Epoch, states: Array, length: int) -> Array:
        """Each effect's segregating sites after selection and before drift."""
        self.prepare(epoch)
        sources = self._chain.segregating(epoch.size)
        pools = np.zeros((len(states), length + WIDTH))
        for pool, state, firsts, frames in zip(pools, states, self.firsts, self.frames, strict=True):
            places = firsts[sources, None] // WIDTH * WIDTH + np.arange(FRAME)
            pool += np.bincount(places.ravel(), (state[sources, None] * frames[sources]).ravel(), len(pool))
        return pools[:, :length]

    def visits(self, epoch: Epoch, index: int, start: Array) -> Array:
        self.prepare(epoch)
        used = self._chain.in_use(epoch.size)
        transitions = self._transitions(epoch, index, np.empty((1, len(used), self._chain.length)))
        visits = np.zeros(len(start))
        visits[used] = lifetime_visits(banded(np.ascontiguousarray(transitions)), start[used])
        return visits


class WholeChain(Chain):
    """Up to `deep_until` gene copies, its binomials keep every term that a double can hold."""

    def __init__(self, deep_until: int = DEEP_UP_TO) -> None:
        self.deep_until = deep_until

    def frequencies(self, size: int) -> tuple[Array, Array]:
        counts = np.arange(size + 1.0)
        return counts / size, counts[::-1] / size

    def points(self, size: int, copies: Array) -> Array:
        return (copies[:, None] == np.arange(size + 1)).astype(float)

    def batch(self, effects: Array, dominance: float) -> Batch:
        return _WholeBatch(effects, dominance, self.deep_until)


class _WholeBatch(Batch):
    def __init__(self, effects: Array, dominance: float, deep_until: int) -> None:
        super().__init__(effects, dominance)
        self._deep_until = deep_until

    def _matrix(self, epoch: Epoch, index: int) -> Matrix:
        sources, targets = np.arange(epoch.size + 1.0), np.arange(epoch.next_size + 1.0)
        force = self.force(epoch.regime, index)
        depth = DEEP if epoch.next_size <= self._deep_until else SHALLOW
        return transitions_between(sources, float(epoch.size), targets, np.ones(len(targets)), force, depth)

    def advance(self, epoch: Epoch, masses: Array, recorded: Counts, terms: Array) -> tuple[Array, Array]:
        after = np.empty((*masses.shape[:2], epoch.next_size + 1))
        seen = np.empty((*masses.shape[:2], len(recorded), terms.shape[1]))
        steps = np.append(recorded, epoch.steps)
        for index, rows in enumerate(masses):
            matrix = self._matrix(epoch, index)
            # Several rows can share the powers of a small matrix.
            if len(rows) > 2 and epoch.steps > 1 and epoch.size <= 1500:
                source, negligible = new_mutations(epoch, epoch.size + 1), below(0.0, epoch.size + 1)
                after[index], seen[index] = through_powers(
                    dense(matrix), rows, source, epoch, recorded, terms, negligible, Workspace(epoch.size + 1)
                )
                continue
            force = self.force(epoch.regime, index)
            for row, start in enumerate(rows):
                own_epoch = epoch if row == 0 else epoch._replace(influx=0.0)
                states = through_epoch(matrix, start, own_epoch, force, steps, epoch.next_size + 1)
                after[index, row] = states[-1]
                if len(recorded):
                    seen[index, row] = states[:-1] @ terms
        return after, seen

    def visits(self, epoch: Epoch, index: int, start: Array) -> Array:
        return lifetime_visits(self._matrix(epoch, index), start)


def is_stretching(effects: Array, dominance: float, epochs: Sequence[Epoch]) -> Mask:
    """Whether each effect speeds up so much that it pulls the grid's nodes apart."""
    selection = [0.0, *(epoch.regime.selection for epoch in epochs)]
    highest_log_fitness = np.maximum(effects * max(selection), effects * min(selection))
    return highest_log_fitness * (1 - 2 * dominance) > _MOST_STRETCH


def by_stretch(
    chain: Chain, effects: Array, dominance: float, epochs: Sequence[Epoch], compute: Callable[[Chain, Array], Array]
) -> Array:
    """compute(chain, effects), on a finer grid for the effects that stretch it."""
    stretching = is_stretching(effects, dominance, epochs)
    if not stretching.any():
        return compute(chain, effects)
    on_finer_grid = compute(chain.for_stretching(), effects[stretching])
    result = np.empty((len(effects), *on_finer_grid.shape[1:]))
    result[stretching] = on_finer_grid
    if not stretching.all():
        result[~stretching] = compute(chain, effects[~stretching])
    return result


def is_whole(sizes: Sequence[int], chain: str) -> bool:
    """Whether the whole chain is taken from the start."""
    if chain == "whole" or (len(set(sizes)) <= _FEW_SIZES and max(sizes) <= WHOLE_UP_TO):
        check_whole(max(sizes))
        return True
    return False


def _attempts(
    sizes: list[int],
    chain: str,
    spacings: Sequence[float],
    attempt: Callable[[Chain, Chain | None], tuple[Result, float]],
) -> Iterator[tuple[Result, float]]:
    has_few_sizes = len(set(sizes)) <= _FEW_SIZES
    if not is_whole(sizes, chain):
        coarser = ReducedChain(spacings[0], sizes)
        errors: list[float] = []
        for spacing in spacings[1:]:
            finer = ReducedChain(spacing, sizes)
            result, error = attempt(finer, coarser)
            yield result, error
            coarser = finer
            errors.append(error)
            # Where two refinements have gained little, more would only take long.
            if len(errors) > 2:
                two_refinements_ago = errors[-3]
                if two_refinements_ago / 3 < error < WORST_ERROR:
                    break
        if not (has_few_sizes and max(sizes) <= LARGEST_FALLBACK):
            return
    yield attempt(WholeChain(), None)


def refined(
    size: int,
    epochs: Sequence[Epoch],
    chain: str,
    tolerance: float,
    attempt: Callable[[Chain, Chain | None], tuple[Result, float]],
    spacings: Sequence[float] = FOR_CHEAP_WORK,
) -> Result:
    """Run `attempt` on ever finer chains for a population of `size` copies and its epochs, until it meets `tolerance`.

    `attempt(chain, coarser)` returns a result and its error, which it estimates by comparison with the coarser chain.
    For the whole chain, `coarser` is None.
    """
    sizes = [size, *(copies for epoch in epochs for copies in (epoch.size, epoch.next_size))]
    return most_accurate(_attempts(sizes, chain, spacings, attempt), tolerance)
