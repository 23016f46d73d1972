"""One generation on a grid that is uniform in log-odds, split into selection and drift.

A *state* has the mass of lost sites, of this generation's new mutations, of each node, and of fixed sites. Selection
takes it to a *pool*, which has the nodes again, and at each end WINDOW whole counts. It moves a node's log-odds, and
spreads its mass over the WINDOW nodes around the new place. Where less than one copy of an allele is then expected, it
draws the binomial at once instead, so no effect is too strong for the grid. Drift takes the pool back to a state. It
depends on the next size alone, so all effects share it.
"""

import math
from typing import NamedTuple

import numpy as np

from fastpath._numerics.binomial import log_binomial
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_lanes
from fastpath._runtime.vectors import WIDTH
from fastpath.exact._selection import Force, log_advantage, settling_time

LOST, NEW, FIRST_NODE = range(3)
# Selection interpolates through an even number of nodes. They lie a little ahead of the move, which damps the shortest
# waves. Drift takes an odd number, so that one polynomial covers a narrow binomial on both sides of its mean.
WINDOW, POINTS = 3 * WIDTH, 3 * WIDTH - 1
# A window's weights are kept in a frame that starts at a multiple of WIDTH in the pool, with zeros around them.
FRAME = WINDOW + WIDTH
_REACH = WINDOW // 2
# Where selection moves a site down, an expectation is interpolated after dividing it by x to this power. Otherwise the
# shortest waves, which run against the move, would carry rounding up to where x⁴ is far larger than at any real site.
_TILT = 3
_DEPTH = 50.0  # A binomial is cut off at e^−_DEPTH of its peak.
# Smaller masses and weights are dropped before they become subnormal numbers, whose arithmetic is slow.
NEGLIGIBLE = 1e-140
_NARROW_VARIANCE = 30  # A binomial with no more variance than this is summed over every count.


def _lagrange_scales(points: int) -> Array:
    """For each of so many nodes that lie 1 apart, the reciprocal of the product of its distances from the others."""
    last = points - 1
    return np.array([(-1) ** (last - k) / (math.factorial(k) * math.factorial(last - k)) for k in range(points)])


_WINDOW_SCALES = _lagrange_scales(WINDOW)
_POINT_SCALES = _lagrange_scales(POINTS)


class OddsGrid(NamedTuple):
    """The nodes lie at the log-odds k·spacing, for k from −half to half.

    A wide binomial is summed at `strides` counts per standard deviation. Two suffice for any smooth expectation.
    """

    spacing: float
    half: int
    strides: float = 2.0


class Drift(NamedTuple):
    """A matrix from pools to states, in blocks of WIDTH columns. Each block lists the rows that it has weight in."""

    bounds: Counts
    rows: Counts
    entries: Array


@jit
def half_for(spacing: float, size: float) -> int:
    """The nodes on either side of the middle that a population of this size uses."""
    return math.ceil(math.log(size - 1) / spacing) + _REACH


@jit
def fixed_state(grid: OddsGrid) -> int:
    return FIRST_NODE + 2 * grid.half + 1


@jit
def state_length(grid: OddsGrid) -> int:
    return (fixed_state(grid) // WIDTH + 1) * WIDTH


@jit
def pool_length(grid: OddsGrid) -> int:
    return 2 * grid.half + 1 + 2 * WINDOW


@jit
def _lagrange(distance: float, first: int, scales: Array, weights: Array) -> None:
    """Fill the weights that interpolate at `distance`, from the nodes at first, first + 1, and so on.

    The distance is not added to a node's number, so it keeps its digits however small it is.
    """
    below, above = 1.0, 1.0
    for point in range(len(scales)):
        weights[point] = scales[point] * below
        below *= distance - (first + point)
    for point in range(len(scales) - 1, -1, -1):
        weights[point] *= above
        above *= distance - (first + point)


@jit
def weights_near(grid: OddsGrid, node: int, log_odds: float, weights: Array) -> int:
    """Fill POINTS weights for the place `log_odds` beyond a node's own. Returns the state that they start at."""
    distance = log_odds / grid.spacing
    first = int(np.rint(distance)) - POINTS // 2
    _lagrange(distance, first, _POINT_SCALES, weights)
    return FIRST_NODE + grid.half + node + first


@jit
def add_count(grid: OddsGrid, size: float, count: float, mass: float, state: Array, weights: Array) -> None:
    if count == 0 or count == size:
        state[LOST if count == 0 else fixed_state(grid)] += mass
        return
    first = weights_near(grid, 0, math.log(count / (size - count)), weights)
    for point in range(POINTS):
        state[first + point] += mass * weights[point]


@jit
def _stride(variance: float, strides: float) -> float:
    """A sum over every stride-th count of a binomial differs from the whole sum by less than rounding."""
    return max(np.floor(math.sqrt(variance) / strides), 1.0) if variance > _NARROW_VARIANCE else 1.0


@jit
def _binomial_row(grid: OddsGrid, size: float, node: int, row: Array, weights: Array) -> None:
    """The state after drift from a node in the lower half."""
    odds = math.exp(node * grid.spacing)
    mean, residents = size * odds / (1 + odds), size / (1 + odds)
    centre = np.rint(mean)
    stride = _stride(mean * residents / size, grid.strides)
    total = 0.0
    floor = log_binomial(centre, size, mean, residents, centre - mean) - _DEPTH
    for move in (stride, -stride):
        count = centre if move > 0 else centre + move
        while 0 <= count <= size:
            log_chance = log_binomial(count, size, mean, residents, count - mean)
            if log_chance < floor:
                break
            chance = math.exp(log_chance)
            total += chance
            if count == 0 or count == size:
                add_count(grid, size, count, chance, row, weights)
            else:
                # In a huge population the move is tiny, so it is found from the count's distance to the mean.
                first = weights_near(grid, node, math.log1p((count - mean) * size / (mean * (size - count))), weights)
                for point in range(POINTS):
                    row[np.uint64(first + point)] += chance * weights[point]
            count += move
    for column in range(len(row)):
        row[column] /= total


@jit
def drift_to(grid: OddsGrid, size: float) -> Drift:
    pool = pool_length(grid)
    length = state_length(grid)
    fixed = fixed_state(grid)
    middle = WINDOW + grid.half
    weights = np.empty(POINTS)
    dense = np.zeros((pool, length))
    for count in range(min(WINDOW, int(size) + 1)):
        add_count(grid, size, float(count), 1.0, dense[count], weights)
    for node in range(-half_for(grid.spacing, size), 1):
        _binomial_row(grid, size, node, dense[middle + node], weights)
    # The upper half is the same for the other allele.
    for row in range(middle):
        mirror = pool - 1 - row
        dense[mirror, LOST] = dense[row, fixed]
        dense[mirror, fixed] = dense[row, LOST]
        for column in range(FIRST_NODE, fixed):
            dense[mirror, FIRST_NODE + fixed - 1 - column] = dense[row, column]
    bounds = np.zeros(length // WIDTH + 1, np.int64)
    rows = np.empty(pool * length // WIDTH, np.int64)
    entries = np.empty((len(rows), WIDTH))
    used = 0
    for block in range(length // WIDTH):
        for row in range(pool):
            weight = 0.0
            for column in range(WIDTH):
                entries[used, column] = dense[row, block * WIDTH + column]
                weight += abs(entries[used, column])
            # Every row is written, and the next overwrites it if it has no weight, so that the loop has no branch.
            rows[used] = row
            used += 1 if weight > 0 else 0
        bounds[block + 1] = used
    return Drift(bounds, rows[:used].copy(), entries[:used])


@jit
def _rare_counts(size: float, log_odds: float, window: Array) -> None:
    """The binomial of the rarer allele, whose mean is below 1, in the order of the mutant's count."""
    odds = math.exp(-abs(log_odds))
    chance = math.exp(-size * math.log1p(odds))
    for count in range(WINDOW):
        window[count if log_odds < 0 else WINDOW - 1 - count] = chance
        chance = chance * (odds * (size - count) / (count + 1)) if chance > NEGLIGIBLE else 0.0


@jit_lanes
def _window_in_frame(frames: Array, force: int, state: int, first: int) -> Array:
    """Clear the margins of a state's frame, and return the frame from where its window starts."""
    for point in range(WIDTH):
        frames[force, state, point] = frames[force, state, WINDOW + point] = 0
    return frames[force, state, first % WIDTH :]


@jit
def update_selection(
    grid: OddsGrid, size: float, next_size: float, forces: Array, moves: Array, firsts: Counts, frames: Array
) -> Array:
    """For each force and state, fill where in the pool its window starts, and the window's weights.

    `moves` keeps each node's change of log-odds, and is NaN where that is not known yet. Windows that do not depend on
    the size are kept too, so a change of size costs little. Returns each force's settling time.
    """
    half = half_for(grid.spacing, size)
    # Beyond these log-odds, less than one copy of an allele is expected.
    edge = math.log(next_size - 1)
    top = pool_length(grid) - WINDOW
    log_odds_of_new = -math.log(size - 1)
    settled_after = np.empty(len(forces))
    tilts = (1 + np.exp(-grid.spacing * np.arange(-grid.half, grid.half + 1))) ** _TILT
    # Without dominance all nodes move alike, so the weights of the last move are kept.
    last_move = np.nan
    untilted = np.empty(WINDOW)
    for index in range(len(forces)):
        force = Force(forces[index, 0], forces[index, 1], forces[index, 2])
        first = firsts[index]
        settled_after[index] = settling_time(force, size)
        for node in range(-half - 1, half + 1):
            # The first turn of the loop is for the new mutations, which lie between nodes.
            is_new = node < -half
            state = NEW if is_new else FIRST_NODE + grid.half + node
            origin = 0 if is_new else node
            known = not is_new and not math.isnan(moves[index, state])
            if is_new:
                moves[index, state] = log_odds_of_new + log_advantage(force, 1 / size, (size - 1) / size)
            elif not known:
                odds = math.exp(node * grid.spacing)
                moves[index, state] = log_advantage(force, odds / (1 + odds), 1 / (1 + odds))
            move = moves[index, state]
            target = origin * grid.spacing + move
            if abs(target) >= edge:
                first[state] = 0 if target < 0 else top
                _rare_counts(next_size, target, _window_in_frame(frames, index, state, first[state]))
            elif not known or first[state] == 0 or first[state] == top:
                start = math.floor(move / grid.spacing) + 1 - _REACH
                first[state] = WINDOW + grid.half + origin + start
                if move != last_move:
                    _lagrange(move / grid.spacing, start, _WINDOW_SCALES, untilted)
                    last_move = move
                window = _window_in_frame(frames, index, state, first[state])
                for point in range(WINDOW):
                    window[point] = untilted[point]
                if move < 0 and not is_new:
                    tilt = (1 + math.exp(-target)) ** -_TILT
                    for point in range(WINDOW):
                        window[point] *= tilt * tilts[first[state] - WINDOW + point]
    return settled_after
