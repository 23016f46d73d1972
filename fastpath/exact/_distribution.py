"""The whole distribution of the copy number, which interpolation in log-odds is too coarse for.

After one generation the distribution is smooth on the scale of a binomial's standard deviation, so the sum over
a generation's counts can be replaced by a trapezoid rule with 7√N to 15√N nodes, evenly spaced in the sum of the
arcsine frequencies before and after selection. Near the ends it blends into the sum itself. All weights are
positive, so rare counts keep their relative accuracy.
"""

import math

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath.exact._propagation import lifetime_visits, propagate
from fastpath.exact._transitions import Matrix, empty_matrix, log_probability, step_from, with_row

# These are the nodes' spacings, from coarse to fine, in standard deviations of one generation's drift at fitness 1.
SPACINGS = (0.49, 0.42, 0.33, 0.25)
_BLEND_CENTRE, _BLEND_WIDTH, _BLEND_REACH = 80, 7, 60


def quadrature(size: int, log_fitness: float, spacing: float) -> tuple[Array, Array]:
    """Nodes and weights for a sum over 0, 1, ..., `size`. A spacing of 0 keeps every count."""
    from scipy.special import ndtr

    root = math.exp(min(max(log_fitness, -50), 50) / 2)
    intervals = 2 * math.pi * math.sqrt(size) / (spacing * (1 + min(root, 1 / root))) if spacing else math.inf
    if intervals + 4 * _BLEND_CENTRE > size / 2:
        return np.arange(size + 1.0), np.ones(size + 1)
    # With frequency sin²θ, selection multiplies tan θ by √σ. Solve θ + arctan(√σ·tan θ) = t for even t.
    t, step = np.linspace(0, np.pi, math.ceil(intervals), retstep=True)
    sine, cosine = np.sin(t[1:-1]), (1 + root) * np.cos(t[1:-1])
    larger = np.abs(cosine) + np.sqrt(cosine**2 + 4 * root * sine**2)
    odds = np.where(cosine > 0, 2 * sine / larger, larger / (2 * root * sine)) ** 2
    inner = size * odds / (1 + odds)
    spread = 2 * size * np.sqrt(odds) / (1 + odds) / (1 + root * (1 + odds) / (1 + root**2 * odds))
    ends = np.arange(_BLEND_CENTRE + _BLEND_REACH + 1.0)
    room = np.minimum(inner, size - inner)
    blended = ndtr((room - _BLEND_CENTRE) / _BLEND_WIDTH) * spread * step
    kept = room > _BLEND_CENTRE - _BLEND_REACH
    nodes = np.concatenate([ends, inner[kept], size - ends])
    end_weights = ndtr((_BLEND_CENTRE - ends) / _BLEND_WIDTH)
    order = np.argsort(nodes)
    return nodes[order], np.concatenate([end_weights, blended[kept], end_weights])[order]


@jit
def _transitions(sources: Array, nodes: Array, weights: Array, log_fitness: float, depth: float) -> Matrix:
    size = nodes[-1]
    matrix, row = empty_matrix(len(sources)), np.zeros(len(nodes))
    for index in range(len(sources)):
        step = step_from(size, sources[index], log_fitness)
        low = high = min(int(np.searchsorted(nodes, np.rint(step.mean))), len(nodes) - 1)
        if sources[index] == 0 or sources[index] == size:
            row[low], high = 1.0, low + 1
        else:
            while high < len(nodes):
                log_chance = log_probability(step, nodes[high])
                if log_chance < -depth:
                    break
                row[high] = weights[high] * math.exp(log_chance)
                high += 1
            while low > 0:
                log_chance = log_probability(step, nodes[low - 1])
                if log_chance < -depth:
                    break
                low -= 1
                row[low] = weights[low] * math.exp(log_chance)
        matrix = with_row(matrix, index, row, low, high)
    return matrix


@jit
def _next_counts(size: float, sources: Array, masses: Array, log_fitness: float, depth: float) -> Array:
    """The distribution over every copy number, one generation after the copy numbers `sources` had the `masses`."""
    counts = np.zeros(int(size) + 1)
    for index in range(len(sources)):
        if sources[index] == 0 or sources[index] == size:
            counts[int(sources[index])] += masses[index]
        elif masses[index] > 0:
            step = step_from(size, sources[index], log_fitness)
            centre, odds = int(np.rint(step.mean)), step.mean / step.mean_residents
            peak = masses[index] * math.exp(log_probability(step, float(centre)))
            least = max(peak * math.exp(-depth), 1e-305)
            counts[centre] += peak
            count, term = centre, peak
            while count < size and term > least:
                term *= odds * (size - count) / (count + 1)
                count += 1
                counts[count] += term
            count, term = centre, peak
            while count > 0 and term > least:
                term *= count / (odds * (size - count + 1))
                count -= 1
                counts[count] += term
    return counts


def counts_after(
    size: int, log_fitness: float, copies: int, generation: int | None, *, summed: bool, spacing: float, depth: float
) -> Array:
    """The distribution over 0, 1, ..., `size` copies in `generation`, or with `summed` its sum from generation 0.

    If `generation` is None the sum is over all time, and only the entries of the segregating counts have a meaning.
    """
    source = np.array([float(copies)])
    initial = np.zeros(size + 1)
    initial[copies] = 1
    if generation == 0:
        return initial
    second = _next_counts(float(size), source, np.ones(1), log_fitness, depth)
    if generation == 1:
        return summed * initial + second
    nodes, weights = quadrature(size, log_fitness, spacing)
    entry = _transitions(source, nodes, weights, log_fitness, depth)
    start = np.zeros(len(nodes))
    start[entry.first[0] : entry.first[0] + entry.bounds[1]] = entry.entries[: entry.bounds[1]]
    matrix = _transitions(nodes, nodes, weights, log_fitness, depth)
    if generation is None:
        masses = lifetime_visits(matrix, start)
    else:
        ages = np.array([generation - 2])
        masses = propagate(matrix, start, ages, summed=summed, size=size, log_fitness=log_fitness, tails=not summed)[0]
    return summed * (initial + second) + _next_counts(float(size), nodes, masses, log_fitness, depth)
