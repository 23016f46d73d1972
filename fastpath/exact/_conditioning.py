"""The chain conditioned on loss. Fixation is the loss of the resident.

The chance h of loss can fall by a factor e^(−10^9) across the grid, so it is ln h that is interpolated.
Newton's method solves for it, and its Jacobian is the conditioned chain, which then gives the times.
"""

import math

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath.exact._grid import STENCIL_ROOM, Grid, interpolation, point_mass
from fastpath.exact._selection import Force, log_advantages
from fastpath.exact._transitions import (
    Matrix,
    Step,
    accumulator,
    depth_for,
    empty_matrix,
    log_probability,
    positions,
    step_from,
    stride_at,
    with_row,
)

# Up to a fitness of 4, the next generation's count, given eventual loss, has a distribution with one peak. Beyond, a
# leap towards loss can make another. Above this log fitness, which leaves a margin, several peaks are sought.
_ONE_PEAK = 1.0
_MAX_ITERATIONS = 40
_SCANNED_COUNTS = 200
_WIDE_VARIANCE = 200  # A binomial with more variance is so far from both ends that its sum is 1 without them.


@jit
def _gain(grid: Grid, log_chance: Array, origin: int, count: float, weights: Array) -> tuple[float, int, int]:
    """ln h(count) − ln h(origin), and the first node and number of nodes of the interpolation left in `weights`."""
    first, points = interpolation(grid, count, weights)
    gain = 0.0
    for point in range(points):
        gain += weights[point] * (log_chance[first + point] - log_chance[origin])
    return gain, first, points


@jit
def _height(grid: Grid, log_chance: Array, origin: int, step: Step, count: float, weights: Array) -> float:
    gain, _, _ = _gain(grid, log_chance, origin, count, weights)
    return log_probability(step, count) + gain


@jit
def _peaks(grid: Grid, log_chance: Array, origin: int, step: Step, scan: Array, weights: Array) -> tuple[Array, Array]:
    """The counts and heights of the conditioned step's peaks, each sought around a local maximum of `scan`."""
    # A margin of −∞ on each side lets the ends of the scan be maxima too.
    heights = np.full(len(scan) + 2, -np.inf)
    for i in range(len(scan)):
        heights[i + 1] = _height(grid, log_chance, origin, step, scan[i], weights)
    counts, tops = np.empty(len(scan)), np.empty(len(scan))
    found = 0
    for i in range(len(scan)):
        if heights[i] < heights[i + 1] >= heights[i + 2]:
            low, high = scan[max(i - 1, 0)], scan[min(i + 1, len(scan) - 1)]
            while high > low:
                third = np.floor((high - low) / 3)
                left = _height(grid, log_chance, origin, step, low + third, weights)
                right = _height(grid, log_chance, origin, step, high - third, weights)
                if left < right:
                    low += third + 1
                else:
                    high -= third + 1
            counts[found] = low
            tops[found] = _height(grid, log_chance, origin, step, low, weights)
            found += 1
    return counts[:found], tops[:found]


@jit
def _conditioned(grid: Grid, log_fitness: Array, log_chance: Array, scan: Array, depth: float) -> tuple[Matrix, Array]:
    """The transition matrix given eventual loss, if ln h is `log_chance`, and the residual for Newton's method.

    `log_fitness` is that of a copy at each node.
    The residual is ln(E[h a generation later]/h) at each state, which is 0 for the true h.
    """
    states = len(grid.nodes)
    matrix = empty_matrix(states)
    row = np.zeros(states)
    weights = np.empty(STENCIL_ROOM)
    residual = np.zeros(states)
    # Under strong selection the conditioned step can be far narrower than its binomial. The stride of the sum then
    # shrinks with the grid's spacing. Otherwise two grids would share its error, and comparing them would not show it.
    finer = max(0.25 * states / math.log(grid.size), 1.0) if log_fitness.max() > _ONE_PEAK else 1.0
    for origin in range(states):
        if origin == 0 or origin == states - 1:
            row[origin] = 1
            matrix = with_row(matrix, origin, row, origin, origin + 1)
            continue
        step = step_from(grid.size, grid.nodes[origin], log_fitness[origin])
        peaks, tops = _peaks(grid, log_chance, origin, step, scan, weights)
        top = tops.max()
        total, change = 0.0, 0.0
        covered = -1.0  # The sums from earlier peaks have reached this count.
        low, high = states, 0
        for peak in peaks[tops >= top - depth]:
            if peak <= covered:
                continue
            stride = max(np.floor(stride_at(grid, peak) / finer), 1.0)
            start = covered
            for move in (stride, -stride):
                count = peak if move > 0 else peak + move
                while start < count < grid.size:
                    gain, first, points = _gain(grid, log_chance, origin, count, weights)
                    log_step = log_probability(step, count)
                    # The test is negated so that NaN ends the sum too.
                    if not log_step + gain >= top - depth:
                        break
                    share = stride * math.exp(log_step + gain - top)
                    total += share
                    change += stride * math.exp(log_step) * math.expm1(gain)
                    for point in range(points):
                        row[first + point] += share * weights[point]
                    low, high = min(low, first), max(high, first + points)
                    covered = max(covered, count)
                    count += move
        # Near neutrality the residual is of order 1/N, and must be summed from differences.
        variance = step.mean * step.mean_residents / grid.size
        is_nearly_neutral = variance > _WIDE_VARIANCE and len(peaks) == 1 and (peaks[0] - step.mean) ** 2 < variance
        residual[origin] = math.log1p(change) if is_nearly_neutral else top + math.log(total)
        matrix = with_row(matrix, origin, row, min(low, high), high)
    return matrix, residual


def _first_guess(grid: Grid, force: Force) -> Array:
    """The diffusion's ln h, with the log fitness for the advantage (Sella and Hirsh 2005).

    h(k) is proportional to the integral of e^(−G) from k on, where G grows by twice the log fitness with each copy.
    Between nodes the log fitness is taken as constant, which it is without dominance.
    """
    widths = np.diff(grid.nodes)
    rises = 2 * widths * log_advantages(force, grid.nodes[:-1] + widths / 2, grid.size)
    steepness = np.maximum(np.abs(rises), 1e-30)
    # These are the logarithms of the integrals between nodes.
    pieces = np.log(widths * -np.expm1(-steepness) / steepness)
    if rises[0] > 0:
        pieces -= np.append(0, np.cumsum(rises)[:-1])
    else:
        # Where G falls, it is measured from the top, as the integral comes from there and huge values lose digits.
        rise_to_top = np.cumsum(rises[::-1])[::-1]
        pieces += np.append(rise_to_top[1:], 0)
    tails = np.logaddexp.accumulate(pieces[::-1])[::-1]
    return np.append(tails - tails[0], 0)


def loss_statistics(grid: Grid, force: Force, copies: float) -> Array:
    """ln of the chance of loss, and the mean and standard deviation of its time; NaN if they are not found."""
    log_chance = _first_guess(grid, force)
    log_fitness = log_advantages(force, grid.nodes, grid.size)
    scan = np.array([0, grid.size - 1])
    if log_fitness.max() > _ONE_PEAK:
        odds = np.geomspace(1 / grid.size, grid.size, _SCANNED_COUNTS)
        scan = np.unique(np.append(scan, np.floor(grid.size / (1 + odds))))
        scan = scan[scan < grid.size]
    for _ in range(_MAX_ITERATIONS):
        matrix, residual = _conditioned(grid, log_fitness, log_chance, scan, depth_for(grid))
        if not (np.isfinite(residual).all() and np.isfinite(matrix.entries[: matrix.bounds[-1]]).all()):
            break
        try:
            solve = accumulator(matrix)
        except RuntimeError:  # The matrix is singular.
            break
        correction = solve(residual)
        log_chance = log_chance + correction
        if (np.abs(correction) <= 1e-11 + 1e-12 * np.abs(log_chance)).all():
            mean = solve(np.ones(len(grid.nodes)))
            rows, columns, values = positions(matrix)
            variance = solve(np.bincount(rows, values * (mean[columns] - (mean[rows] - 1)) ** 2))
            start = point_mass(grid, copies)
            return np.array([min(start @ log_chance, 0), start @ mean, math.sqrt(abs(start @ variance))])
    return np.full(3, np.nan)
