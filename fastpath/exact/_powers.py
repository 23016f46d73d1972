"""Running a chain through many generations by powers of its matrix."""

import functools
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.vectors import WIDTH
from fastpath.exact._bands import (
    TINY,
    Power,
    course_of,
    multiply,
    room_for_power,
    tidy,
)
from fastpath.exact._timeline import Epoch


class Negligible(NamedTuple):
    """A weight from state i to state j is dropped if it is below a limit even after it is multiplied by the most that a
    term can grow on the way, which is rising[j]/rising[i] or falling[j]/falling[i].

    The limit is `least`, plus `per_step` for each step that the power takes. So the error does not grow with the steps.
    """

    least: float
    per_step: float
    rising: Array
    falling: Array


def below(weight: float, states: int) -> Negligible:
    """The same limit for all weights."""
    return Negligible(max(weight, TINY), 0.0, np.ones(states), np.ones(states))


def _rounded_up(number: int, unit: int) -> int:
    return -(-number // unit) * unit


def _padded(rows: Array, number: int, size: int) -> Array:
    padded = np.zeros((number, size))
    padded[: len(rows), : rows.shape[1]] = rows
    return padded


class _Leap(NamedTuple):
    """Some number of steps: their power, and the sites that have arrived in them."""

    steps: int
    power: Power
    arrived: Array

    def course(self, masses: Array, leaps: int) -> Array:
        """The `masses` after 0, 1, ... leaps. They are by case, row and state, and sites arrive in each first row."""
        cases, rows, size = masses.shape
        course = course_of(masses.reshape(cases * rows, size), rows, self.power, self.arrived, leaps)
        return course[:, : cases * rows].reshape(leaps + 1, cases, rows, size)

    def then(self, other: "_Leap", negligible: Negligible, room: Power) -> "_Leap":
        steps = self.steps + other.steps
        least = negligible.least + steps * negligible.per_step
        multiply(self.power, other.power, room, least, negligible.rising, negligible.falling)
        return _Leap(steps, room, other.course(self.arrived[None, None], 1)[1, 0, 0])


def _one_step(matrix: Array, source: Array, negligible: Negligible, room: Power) -> _Leap:
    states, size = len(matrix), len(room.dense)
    room.dense[:states, :states] = matrix
    room.dense[states:] = room.dense[:, states:] = 0
    room.reach[:] = 0, size
    tidy(room, negligible.least + negligible.per_step, negligible.rising, negligible.falling)
    return _Leap(1, room, _padded(source[None], 1, size)[0])


class Workspace:
    """Room for the powers of one matrix after another. Fresh memory takes about as long to map as to fill."""

    def __init__(self, states: int) -> None:
        self.size = _rounded_up(states, WIDTH)
        self._rooms: list[Power] = []

    def room(self, *in_use: _Leap | None) -> Power:
        for room in self._rooms:
            if not any(leap and leap.power is room for leap in in_use):
                return room
        self._rooms.append(room_for_power(self.size))
        return self._rooms[-1]


@functools.lru_cache(maxsize=16)
def _best_stride(steps: tuple[int, ...], rows: int, states: int) -> int:
    """The length of the leap that is repeated. It is a power of 2, or the commonest gap between the `steps`."""
    gaps, repeats = np.unique(np.diff(steps, prepend=0), return_counts=True)
    candidates = {max(int(gaps[repeats.argmax()]), 1), *(2**bit for bit in range(steps[-1].bit_length()))}

    def cost(stride: int) -> float:
        """In rows that are multiplied by a power. A product of two powers skips most of its rows' entries."""
        products = stride.bit_length() + stride.bit_count() - 2
        moved = rows * len(np.unique(np.mod(steps, stride)))
        leaps = steps[-1] // stride
        return products * (40 + states / 2) + moved * stride.bit_length() / 2 + leaps * (moved + 2)

    return min(sorted(candidates), key=cost)


def by_powers(
    matrix: Array, starts: Array, source: Array, steps: Counts, negligible: Negligible, workspace: Workspace
) -> Array:
    """By each of the ascending numbers of `steps`, and by row: the states that follow `starts`.

    Each step adds `source` to the first row. A number of steps is a remainder and then so many strides. The remainders
    are taken by their binary digits, while the matrix is squared on the way to the stride.
    """
    states = len(matrix)
    stride = _best_stride(tuple(steps.tolist()), len(starts), states)
    remainders, case = np.unique(steps % stride, return_inverse=True)
    doubled, whole_stride = _one_step(matrix, source, negligible, workspace.room()), None
    size = workspace.size
    masses = np.tile(_padded(starts, len(starts), size), (len(remainders), 1, 1))
    for bit in range(stride.bit_length()):
        if bit:
            doubled = doubled.then(doubled, negligible, workspace.room(doubled, whole_stride))
        moving = (remainders >> bit) % 2 == 1
        if moving.any():
            masses[moving] = doubled.course(masses[moving], 1)[1]
        if (stride >> bit) % 2 == 1:
            if whole_stride is None:
                whole_stride = doubled
            else:
                whole_stride = whole_stride.then(doubled, negligible, workspace.room(doubled, whole_stride))
    assert whole_stride is not None
    return whole_stride.course(masses, int(steps[-1]) // stride)[steps // stride, case, :, :states]


def through_powers(
    matrix: Array,
    starts: Array,
    source: Array,
    epoch: Epoch,
    recorded: Counts,
    terms: Array,
    negligible: Negligible,
    workspace: Workspace,
    needs_states: bool = True,
) -> tuple[Array, Array]:
    """The states after a long epoch, and states·terms by row and each of the `recorded` numbers of steps.

    The states are right only if the caller `needs_states`.
    """
    if epoch.influx or len(starts) <= terms.shape[1]:
        states = by_powers(matrix, starts, source, np.append(recorded, epoch.steps), negligible, workspace)
        if len(recorded) == 0:
            return states[-1], np.empty((0, terms.shape[1]))
        return states[-1], (states[:-1] @ terms).swapaxes(0, 1)
    # With more states than terms, it is cheaper to take the terms backwards in time.
    doubled = _one_step(matrix, source, negligible, room_for_power(workspace.size))
    squares = [doubled.power.dense]

    def factors(steps: int) -> list[Array]:
        """The repeated squares of the matrix whose product takes so many steps."""
        nonlocal doubled
        while len(squares) < steps.bit_length():
            doubled = doubled.then(doubled, negligible, room_for_power(workspace.size))
            squares.append(doubled.power.dense)
        return [square[: len(matrix), : len(matrix)] for bit, square in enumerate(squares) if (steps >> bit) % 2 == 1]

    expected = []
    for gap in np.diff(recorded, prepend=0).tolist():
        for factor in factors(gap):
            terms = factor @ terms
        expected.append(terms)
    seen = starts @ np.hstack(expected) if expected else np.empty(0)
    states = functools.reduce(np.matmul, factors(epoch.steps), starts) if needs_states else starts
    return states, seen.reshape(len(starts), len(expected), terms.shape[1])
