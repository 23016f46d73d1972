"""The whole distribution of the copy number, which interpolation in log-odds is too coarse for.

After one generation the distribution is smooth on the scale of a binomial's standard deviation, so the sum over
a generation's counts can be replaced by a trapezoid rule with 7√N to 15√N nodes, evenly spaced in the sum of the
arcsine frequencies before and after selection. Near the ends it blends into the sum itself. All weights are
positive, so rare counts keep their relative accuracy.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fastpath._numerics.binomial import exponential, log_binomial
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_lanes
from fastpath.exact._propagation import lifetime_visits, propagate, step_once
from fastpath.exact._selection import Force, log_advantage, log_advantages, settling_time
from fastpath.exact._timeline import Epoch
from fastpath.exact._transitions import Matrix, log_probability, step_from

# These are the nodes' spacings, from coarse to fine, in standard deviations of one generation's drift at fitness 1.
SPACINGS = (0.49, 0.42, 0.33, 0.25)
_BLEND_CENTRE, _BLEND_WIDTH, _BLEND_REACH = 80, 7, 60


class Masses(NamedTuple):
    """Expected numbers of sites at some copy numbers, which need not be whole."""

    counts: Array
    sites: Array


@jit
def _arc(force: Force, widening: float, log_odds: float) -> tuple[float, float]:
    """θ + widening·θ′ and its derivative by the log-odds, for the frequency sin²θ before selection and sin²θ′ after."""
    root = math.exp(log_odds / 2)
    x, rest = root * root / (1 + root * root), 1 / (1 + root * root)
    after, stretch = math.exp((log_odds + log_advantage(force, x, rest)) / 2), 1 + force.stabilizing * x * rest
    if force.dominance != 0.5:
        for sign, share in ((1, 1 - force.dominance), (-1, force.dominance)):
            stretch += sign * x / (x + rest * math.exp(-2 * share * force.log_fitness))
    slope = root * rest + widening * stretch / (after + 1 / after)
    return math.atan(root) + widening * math.atan(after), slope / 2


@jit
def _inner_nodes(size: float, force: Force, widening: float, intervals: int) -> tuple[Array, Array]:
    """The nodes that divide the arc evenly, and their weights, by Newton's method inside a bracket."""
    nodes, weights, used = np.empty(intervals), np.empty(intervals), 0
    step, edge = (1 + widening) * math.pi / 2 / intervals, math.log(size / (_BLEND_CENTRE - _BLEND_REACH) - 1)
    lowest, place = _arc(force, widening, -edge)[0], -edge
    for index in range(math.ceil(lowest / step), math.ceil(_arc(force, widening, edge)[0] / step)):
        low, high, slope = -edge, edge, 1.0
        for _ in range(100):
            arc, slope = _arc(force, widening, place)
            change = (index * step - arc) / slope
            if abs(change) < 1e-12:
                place += change
                break
            low, high = (place, high) if change > 0 else (low, place)
            place = place + change if low < place + change < high else (low + high) / 2
        x, rest = 1 / (1 + math.exp(-place)), 1 / (1 + math.exp(place))
        blend = math.erfc((_BLEND_CENTRE - size * min(x, rest)) / _BLEND_WIDTH / math.sqrt(2)) / 2
        nodes[used], weights[used], used = size * x, blend * size * x * rest * step / slope, used + 1
        place = min(place + step / slope, edge)
    return nodes[:used], weights[:used]


def quadrature(size: int, next_size: int, force: Force, spacing: float) -> tuple[Array, Array]:
    """Nodes and weights for a sum over 0, 1, ..., `size` before a step under `force`. A spacing of 0 keeps all."""
    force = Force(min(max(force.log_fitness, -50.0), 50.0), force.dominance, min(force.stabilizing, 100.0))
    widening, strongest = math.sqrt(next_size / size), abs(force.log_fitness) * (1 + abs(2 * force.dominance - 1))
    evenness = min(widening, 1 / widening) * math.exp(-strongest / 2 - force.stabilizing / 4)
    intervals = (1 + widening) * math.pi * math.sqrt(size) / (spacing * (1 + evenness)) if spacing else math.inf
    if intervals + 4 * _BLEND_CENTRE > size / 2:
        return np.arange(size + 1.0), np.ones(size + 1)
    inner, inner_weights = _inner_nodes(float(size), force, widening, math.ceil(intervals))
    ends, end_weights = _ends()
    # An inner node can fall on a whole count, so equal nodes are merged.
    nodes, place = np.unique(np.concatenate([ends, inner, size - ends]), return_inverse=True)
    return nodes, np.bincount(place, np.concatenate([end_weights, inner_weights, end_weights])).astype(float)


@functools.cache
def _ends() -> tuple[Array, Array]:
    counts = np.arange(_BLEND_CENTRE + _BLEND_REACH + 1.0)
    return counts, np.array([math.erfc((k - _BLEND_CENTRE) / _BLEND_WIDTH / math.sqrt(2)) / 2 for k in counts])


@jit
def _ties(nodes: Array) -> Array:
    """For each node but the last, the log-odds at which it is as likely as the next one."""
    size, ties = nodes[-1], np.empty(len(nodes) - 1)
    for index in range(len(ties)):
        low, high = nodes[index], nodes[index + 1]
        if high - low == 1:
            ties[index] = math.log(high / (size - low))
        else:
            gain = log_binomial(high, size, low, size - low, high - low) - log_binomial(low, size, low, size - low, 0.0)
            ties[index] = math.log(low / (size - low)) - gain / (high - low)
    return ties


@jit_lanes
def _normalised_exponentials(heights: Array, weights: Array, row: Array) -> None:
    for column in range(len(row)):
        row[column] = weights[column] * exponential(heights[column])
    scale = 1 / row.sum()
    for column in range(len(row)):
        row[column] *= scale


@jit
def transitions_between(
    sources: Array, size: float, nodes: Array, weights: Array, force: Force, depth: float
) -> Matrix:
    """From counts among `size` copies to the next generation's nodes.

    A binomial's logarithm is linear in the log-odds, so each entry follows from its neighbour's.
    """
    ties, moves, peak = _ties(nodes), log_advantages(force, sources, size), 0
    first, bounds = np.zeros(len(sources), np.int64), np.zeros(len(sources) + 1, np.int64)
    entries, heights, gaps = np.empty(64 * len(sources)), np.empty(len(nodes)), nodes[1:] - nodes[:-1]
    for index in range(len(sources)):
        if sources[index] == 0 or sources[index] == size:
            log_odds = math.inf if sources[index] else -math.inf
        else:
            log_odds = math.log(sources[index] / (size - sources[index])) + moves[index]
        while peak < len(ties) and ties[peak] < log_odds:
            peak += 1
        while peak > 0 and ties[peak - 1] > log_odds:
            peak -= 1
        low, high, height, heights[peak], one = np.uint64(peak), np.uint64(peak), 0.0, 0.0, np.uint64(1)
        while high < len(ties):
            height += gaps[high] * (log_odds - ties[high])
            if height < -depth:
                break
            high += one
            heights[high] = height
        height = 0.0
        while low > 0:
            height -= gaps[low - one] * (log_odds - ties[low - one])
            if height < -depth:
                break
            low -= one
            heights[low] = height
        start, length = bounds[index], np.int64(high - low) + 1
        if start + length > len(entries):
            entries = np.concatenate((entries, np.empty(len(entries) // 2 + length)))
        first[index], bounds[index + 1] = low, start + length
        _normalised_exponentials(heights[low:], weights[low:], entries[start : start + length])
    return Matrix(first, bounds, entries)


@functools.lru_cache(maxsize=2)
def _neighbours(size: int) -> Array:
    """C(size, k + 1)/C(size, k) for each k, which by symmetry also serves downwards."""
    return np.arange(size, -1.0, -1) / np.arange(1.0, size + 2)


@jit
def _next_counts(size: float, masses: Masses, neighbours: Array, force: Force, depth: float) -> Array:
    """The distribution over every copy number, one generation after the `masses`."""
    last = len(neighbours) - 1
    counts, moves = np.zeros(last + 1), log_advantages(force, masses.counts, size)
    for source, mass, move in zip(masses.counts, masses.sites, moves):  # noqa: B905
        if source == 0 or source == size:
            counts[0 if source == 0 else last] += mass
        elif mass > 0:
            step = step_from(float(last), source * (last / size), move)
            centre, odds = int(np.rint(step.mean)), step.mean / step.mean_residents
            peak = mass * math.exp(log_probability(step, float(centre)))
            least, up, down, inverse = max(peak * math.exp(-depth), 1e-305), peak, peak, 1 / odds
            counts[centre] += peak
            # The two sides are summed in one loop, as the processor can work on both at once.
            above = below = np.uint64(centre)
            one, top = np.uint64(1), np.uint64(last)
            while up > least or down > least:
                if above < top and up > least:
                    up, above = up * (odds * neighbours[above]), above + one
                    counts[above] += up
                else:
                    up = 0.0
                if below > 0 and down > least:
                    down, below = down * (inverse * neighbours[top - below]), below - one
                    counts[below] += down
                else:
                    down = 0.0
    return counts


def through_epoch(
    matrix: Matrix, start: Array, epoch: Epoch, force: Force, steps: Counts, columns: int, tails: bool = False
) -> Array:
    """The state after each of the ascending numbers of `steps`, with the epoch's new mutations."""
    if steps[-1] == 1:
        states = np.tile(step_once(matrix, np.ascontiguousarray(start), columns), (len(steps), 1))
        states[:, 1] += epoch.influx
        return states
    ends = log_advantages(force, np.array([1, epoch.size / 2, epoch.size - 1]), float(epoch.size))
    run = functools.partial(propagate, matrix, size=epoch.size, log_fitness=np.abs(ends).min())
    new = epoch.influx * (np.arange(len(start)) == 1)
    if epoch.influx and (start == new).all():
        return run(new, steps, summed=True)
    states = run(start, steps, summed=False, tails=tails)
    return states + run(new, steps - 1, summed=True) if epoch.influx else states


class Walk(NamedTuple):
    """Follows the sites of one effect, with nodes of this `spacing`, and binomials cut off at e^−depth."""

    effect: float
    dominance: float
    spacing: float
    depth: float

    def _force(self, epoch: Epoch) -> Force:
        return epoch.regime.force(self.effect, self.dominance)

    def _rule(self, epoch: Epoch) -> tuple[Array, Array]:
        return quadrature(epoch.size, epoch.next_size, self._force(epoch), self.spacing)

    def _matrix(self, sources: Array, epoch: Epoch, rule: tuple[Array, Array]) -> Matrix:
        return transitions_between(sources, float(epoch.size), *rule, self._force(epoch), self.depth)

    def _onto(self, masses: Masses, epoch: Epoch, rule: tuple[Array, Array]) -> Masses:
        sites = step_once(self._matrix(masses.counts, epoch, rule), masses.sites, len(rule[0]))
        sites[1] += epoch.influx
        return Masses(rule[0], sites)

    def equilibrium(self, epoch: Epoch) -> Masses:
        """The segregating sites after the epoch has lasted for ever. Only the same step may follow."""
        nodes, _ = rule = self._rule(epoch)
        sites = lifetime_visits(self._matrix(nodes, epoch, rule), epoch.influx * (nodes == 1))
        return Masses(nodes[1:-1], sites[1:-1])

    def counts_after(self, masses: Masses, epochs: Sequence[Epoch], tails: bool = False) -> Array:
        """The expected sites with 0, 1, 2, ... copies after the epochs. `tails` follows even the rarest.

        With new mutations, only the entries of the segregating counts have a meaning.
        The nodes must suit the step that starts from them, so each epoch's last step lands on those of the next.
        """
        rule = None
        for epoch, following in zip(epochs, [*epochs[1:], None], strict=True):
            inside = epoch.steps - 1
            if inside and rule is None:
                rule = self._rule(epoch)
                if masses.counts.tolist() == [1]:
                    masses = Masses(rule[0], masses.sites * (rule[0] == 1))
                else:
                    masses, inside = self._onto(masses, epoch, rule), inside - 1
            if inside and rule and epoch.influx and inside > settling_time(self._force(epoch), float(epoch.size)):
                masses = self.equilibrium(epoch)
            elif inside and rule:
                matrix, steps = self._matrix(rule[0], epoch, rule), np.array([inside])
                sites = through_epoch(matrix, masses.sites, epoch, self._force(epoch), steps, len(rule[0]), tails)
                masses = Masses(rule[0], sites[0])
            if following:
                masses = self._onto(masses, epoch, rule := self._rule(following))
        counts = _next_counts(float(epoch.size), masses, _neighbours(epoch.next_size), self._force(epoch), self.depth)
        counts[1] += epoch.influx
        return counts
