"""Stepping many states through generations on the grid of `_odds`. Most of the exact method's time is spent here."""

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_lanes
from fastpath._runtime.vectors import WIDTH, add_multiple, load, store, zeros
from fastpath.exact._odds import FRAME, LOST, NEGLIGIBLE, NEW, Drift, OddsGrid, fixed_state, pool_length

# This many states are stepped together, so that each entry of the drift is loaded once for all of them.
GROUP = 4


@jit_lanes
def _multiply(matrix: Drift, inputs: Array, outputs: Array) -> None:
    """outputs = inputs·matrix, for GROUP rows."""
    bounds, rows, entries = matrix
    length = outputs.shape[1]
    for block in range(len(bounds) - 1):
        a, b, c, d = zeros(), zeros(), zeros(), zeros()
        for entry in range(bounds[block], bounds[block + 1]):
            row = np.uint64(rows[np.uint64(entry)])
            weights = load(entries, WIDTH * entry)
            a = add_multiple(a, inputs[0, row], weights)
            b = add_multiple(b, inputs[1, row], weights)
            c = add_multiple(c, inputs[2, row], weights)
            d = add_multiple(d, inputs[3, row], weights)
        store(outputs, WIDTH * block, a)
        store(outputs, WIDTH * block + length, b)
        store(outputs, WIDTH * block + 2 * length, c)
        store(outputs, WIDTH * block + 3 * length, d)


@jit_lanes
def _select(sources: Counts, firsts: Counts, frames: Array, force: int, states: Array, pools: Array, row: int) -> None:
    """Add one row's segregating states to its pool. Neighbours' frames mostly start together, and are summed first."""
    starts = firsts[force]
    masses = states[row]
    turn = 0
    while turn < len(sources):
        start = starts[np.uint64(sources[turn])] // WIDTH
        place = row * pools.shape[1] + WIDTH * start
        a, b = load(pools, place), load(pools, place + WIDTH)
        c, d = load(pools, place + 2 * WIDTH), load(pools, place + 3 * WIDTH)
        while turn < len(sources) and starts[np.uint64(sources[np.uint64(turn)])] // WIDTH == start:
            source = sources[np.uint64(turn)]
            mass = masses[np.uint64(source)]
            frame = (force * len(masses) + source) * FRAME
            if abs(mass) > NEGLIGIBLE:
                a = add_multiple(a, mass, load(frames, frame))
                b = add_multiple(b, mass, load(frames, frame + WIDTH))
                c = add_multiple(c, mass, load(frames, frame + 2 * WIDTH))
                d = add_multiple(d, mass, load(frames, frame + 3 * WIDTH))
            turn += 1
        store(pools, place, a)
        store(pools, place + WIDTH, b)
        store(pools, place + 2 * WIDTH, c)
        store(pools, place + 3 * WIDTH, d)


def in_blocks(terms: Array) -> Array:
    """The first WIDTH terms of every state, then the next WIDTH of every state, and so on."""
    if terms.shape[1] == WIDTH:
        return terms
    return np.vstack(np.hsplit(terms, terms.shape[1] // WIDTH))


@jit
def _as_matrix(terms: Array, length: int) -> Drift:
    """Summing the terms is a product with a matrix, as drift is. Each block lists the states that have a term in it."""
    blocks = len(terms) // length
    bounds, states = np.zeros(blocks + 1, np.int64), np.empty(len(terms), np.int64)
    entries, used = np.empty((len(terms), WIDTH)), 0
    for block in range(blocks):
        for state in range(length):
            has_term = False
            for term in range(WIDTH):
                entries[used, term] = terms[block * length + state, term]
                has_term |= entries[used, term] != 0
            if has_term:
                states[used] = state
                used += 1
        bounds[block + 1] = used
    return Drift(bounds, states, entries)


@jit
def advance(
    grid: OddsGrid,
    drift: Drift,
    sources: Counts,
    firsts: Counts,
    frames: Array,
    masses: Array,
    influx: float,
    steps: int,
    settled_after: Array,
    recorded: Counts,
    terms: Array,
    seen: Array,
) -> None:
    """Take `steps` generations in place. `masses` has several states for each force, and the first gets the `influx`.

    After each of the ascending numbers of steps `recorded`, states·terms goes to `seen`. `terms` is `in_blocks`.
    A force's states are `settled_after` so many steps. From then on only the two ends grow, by the same in each step.
    """
    forces, rows_each, length = masses.shape
    fixed = fixed_state(grid)
    width = seen.shape[3]
    states = np.zeros((GROUP, length))
    pools = np.zeros((GROUP, (pool_length(grid) // WIDTH + 1) * WIDTH))
    sums = np.empty((GROUP, width))
    # By member, these are the lost and the fixed sites before a step, and what the last step added to them.
    before, growth = np.zeros((GROUP, 2)), np.zeros((GROUP, 2))
    observing = _as_matrix(terms, length)
    rows = masses.reshape(forces * rows_each, length)
    for start in range(0, len(rows), GROUP):
        members = min(GROUP, len(rows) - start)
        settled = 0.0
        for member in range(members):
            settled = max(settled, settled_after[(start + member) // rows_each])
            for state in range(length):
                states[member, state] = rows[start + member, state]
        step = 0
        time = 0  # This counts the recorded steps that are done.
        while step < steps:
            if step > settled:
                next_stop = recorded[time] if time < len(recorded) else steps
                leap = next_stop - step
                for member in range(members):
                    states[member, LOST] += leap * growth[member, 0]
                    states[member, fixed] += leap * growth[member, 1]
                step += leap
            else:
                pools[:] = 0
                for member in range(members):
                    _select(sources, firsts, frames, (start + member) // rows_each, states, pools, member)
                    before[member, 0], before[member, 1] = states[member, LOST], states[member, fixed]
                _multiply(drift, pools, states)
                for member in range(members):
                    # The pools leave out the two ends, so the product gives their growth without a subtraction.
                    growth[member, 0], growth[member, 1] = states[member, LOST], states[member, fixed]
                    states[member, LOST] += before[member, 0]
                    states[member, fixed] += before[member, 1]
                    is_first_row = (start + member) % rows_each == 0
                    states[member, NEW] = influx if is_first_row else 0.0
                step += 1
            if time < len(recorded) and step == recorded[time]:
                _multiply(observing, states, sums)
                for member in range(members):
                    place = ((start + member) * len(recorded) + time) * width
                    for term in range(0, width, WIDTH):
                        store(seen, place + term, load(sums, member * width + term))
                time += 1
        for member in range(members):
            for state in range(length):
                rows[start + member, state] = states[member, state]
