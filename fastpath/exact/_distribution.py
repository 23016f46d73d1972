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
from fastpath.exact._propagation import lifetime_visits, new_mutations, propagate, step_once
from fastpath.exact._selection import Force, log_advantage, log_advantages, settling_time
from fastpath.exact._timeline import Epoch
from fastpath.exact._transitions import Matrix, log_probability, step_from

# These are the nodes' spacings, from coarse to fine, in standard deviations of one generation's drift at fitness 1.
SPACINGS = (0.49, 0.42, 0.33, 0.25)
# The sum over whole counts fades into the rule along a normal distribution function of the copies from either end.
# It has this centre and standard deviation, and is cut off at this distance from its centre.
_BLEND_CENTRE, _BLEND_WIDTH, _BLEND_REACH = 80, 7, 60
# Stronger selection would overflow in placing the nodes, so they are placed as for this much.
_MOST_LOG_FITNESS, _MOST_STABILIZING = 50.0, 100.0
_NEARLY_SUBNORMAL = 1e-305


class Rule(NamedTuple):
    """A quadrature rule, which stands for the sum over all copy numbers."""

    nodes: Array
    weights: Array


class Masses(NamedTuple):
    """Expected numbers of sites at some copy numbers, which need not be whole."""

    counts: Array
    sites: Array


@jit
def _arc(force: Force, widening: float, log_odds: float) -> tuple[float, float]:
    """θ + widening·θ′ and its derivative by the log-odds, for the frequency sin²θ before selection and sin²θ′ after."""
    tangent = math.exp(log_odds / 2)
    x, rest = tangent * tangent / (1 + tangent * tangent), 1 / (1 + tangent * tangent)
    tangent_after = math.exp((log_odds + log_advantage(force, x, rest)) / 2)
    # This is the derivative of the log-odds after selection by those before.
    stretch = 1 + force.stabilizing * x * rest
    if force.dominance != 0.5:
        stretch += x / (x + rest * math.exp(-2 * (1 - force.dominance) * force.log_fitness))
        stretch -= x / (x + rest * math.exp(-2 * force.dominance * force.log_fitness))
    slope = tangent * rest + widening * stretch / (tangent_after + 1 / tangent_after)
    return math.atan(tangent) + widening * math.atan(tangent_after), slope / 2


@jit
def _inner_nodes(size: float, force: Force, widening: float, intervals: int) -> tuple[Array, Array]:
    """The nodes that divide the arc evenly, and their weights, by Newton's method inside a bracket."""
    nodes, weights = np.empty(intervals), np.empty(intervals)
    used = 0
    step = (1 + widening) * math.pi / 2 / intervals
    edge = math.log(size / (_BLEND_CENTRE - _BLEND_REACH) - 1)
    lowest_arc, _ = _arc(force, widening, -edge)
    highest_arc, _ = _arc(force, widening, edge)
    place = -edge
    for index in range(math.ceil(lowest_arc / step), math.ceil(highest_arc / step)):
        low, high = -edge, edge
        slope = 1.0
        for _ in range(100):
            arc, slope = _arc(force, widening, place)
            change = (index * step - arc) / slope
            if abs(change) < 1e-12:
                place += change
                break
            if change > 0:
                low = place
            else:
                high = place
            place = place + change if low < place + change < high else (low + high) / 2
        x, rest = 1 / (1 + math.exp(-place)), 1 / (1 + math.exp(place))
        blend = math.erfc((_BLEND_CENTRE - size * min(x, rest)) / _BLEND_WIDTH / math.sqrt(2)) / 2
        nodes[used] = size * x
        weights[used] = blend * size * x * rest * step / slope
        used += 1
        place = min(place + step / slope, edge)
    return nodes[:used], weights[:used]


def _every_count(size: int) -> Rule:
    return Rule(np.arange(size + 1.0), np.ones(size + 1))


def quadrature(size: int, next_size: int, force: Force, spacing: float) -> Rule:
    """Nodes and weights for a sum over 0, 1, ..., `size` before a step under `force`. A spacing of 0 keeps all."""
    if spacing == 0:
        return _every_count(size)
    log_fitness = min(max(force.log_fitness, -_MOST_LOG_FITNESS), _MOST_LOG_FITNESS)
    force = Force(log_fitness, force.dominance, min(force.stabilizing, _MOST_STABILIZING))
    widening = math.sqrt(next_size / size)
    strongest = abs(force.log_fitness) * (1 + abs(2 * force.dominance - 1))
    evenness = min(widening, 1 / widening) * math.exp(-strongest / 2 - force.stabilizing / 4)
    intervals = (1 + widening) * math.pi * math.sqrt(size) / (spacing * (1 + evenness))
    # A rule is worth having only if it leaves out half of the counts.
    if intervals + 4 * _BLEND_CENTRE > size / 2:
        return _every_count(size)
    inner, inner_weights = _inner_nodes(float(size), force, widening, math.ceil(intervals))
    ends, end_weights = _ends()
    # An inner node can fall on a whole count, so equal nodes are merged.
    nodes, place = np.unique(np.concatenate([ends, inner, size - ends]), return_inverse=True)
    weights = np.bincount(place, np.concatenate([end_weights, inner_weights, end_weights]))
    return Rule(nodes, weights.astype(float))


@functools.cache
def _ends() -> tuple[Array, Array]:
    counts = np.arange(_BLEND_CENTRE + _BLEND_REACH + 1.0)
    return counts, np.array([math.erfc((k - _BLEND_CENTRE) / _BLEND_WIDTH / math.sqrt(2)) / 2 for k in counts])


@jit
def _ties(nodes: Array) -> Array:
    """For each node but the last, the log-odds at which it is as likely as the next one."""
    size = nodes[-1]
    ties = np.empty(len(nodes) - 1)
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
    ties = _ties(nodes)
    moves = log_advantages(force, sources, size)
    gaps = nodes[1:] - nodes[:-1]
    first, bounds = np.zeros(len(sources), np.int64), np.zeros(len(sources) + 1, np.int64)
    entries = np.empty(64 * len(sources))
    heights = np.empty(len(nodes))  # These are the logarithms of a row's entries, relative to its peak.
    peak = 0
    one = np.uint64(1)
    for index in range(len(sources)):
        if sources[index] == 0:
            log_odds = -math.inf
        elif sources[index] == size:
            log_odds = math.inf
        else:
            log_odds = math.log(sources[index] / (size - sources[index])) + moves[index]
        while peak < len(ties) and ties[peak] < log_odds:
            peak += 1
        while peak > 0 and ties[peak - 1] > log_odds:
            peak -= 1
        low, high = np.uint64(peak), np.uint64(peak)
        heights[peak] = 0.0
        height = 0.0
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
        start = bounds[index]
        length = np.int64(high - low) + 1
        if start + length > len(entries):
            entries = np.concatenate((entries, np.empty(len(entries) // 2 + length)))
        first[index] = low
        bounds[index + 1] = start + length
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
    counts = np.zeros(last + 1)
    moves = log_advantages(force, masses.counts, size)
    for source, mass, move in zip(masses.counts, masses.sites, moves):  # noqa: B905
        if source == 0:
            counts[0] += mass
        elif source == size:
            counts[last] += mass
        elif mass > 0:
            step = step_from(float(last), source * (last / size), move)
            centre = int(np.rint(step.mean))
            odds = step.mean / step.mean_residents
            inverse_odds = 1 / odds
            peak = mass * math.exp(log_probability(step, float(centre)))
            least = max(peak * math.exp(-depth), _NEARLY_SUBNORMAL)
            counts[centre] += peak
            # The two sides are summed in one loop, as the processor can work on both at once.
            above = below = np.uint64(centre)
            up = down = peak
            one, top = np.uint64(1), np.uint64(last)
            while up > least or down > least:
                if above < top and up > least:
                    up *= odds * neighbours[above]
                    above += one
                    counts[above] += up
                else:
                    up = 0.0
                if below > 0 and down > least:
                    down *= inverse_odds * neighbours[top - below]
                    below -= one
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
    advantages = log_advantages(force, np.array([1, epoch.size / 2, epoch.size - 1]), float(epoch.size))
    run = functools.partial(propagate, matrix, size=epoch.size, log_fitness=np.abs(advantages).min())
    if not epoch.influx:
        return run(start, steps, summed=False, tails=tails)
    new = new_mutations(epoch, len(start))
    # A start that is one generation's new mutations is just one more cohort of the sum.
    if (start == new).all():
        return run(new, steps, summed=True)
    return run(start, steps, summed=False, tails=tails) + run(new, steps - 1, summed=True)


class Walk(NamedTuple):
    """Follows the sites of one effect, with nodes of this `spacing`, and binomials cut off at e^−depth."""

    effect: float
    dominance: float
    spacing: float
    depth: float

    def _force(self, epoch: Epoch) -> Force:
        return epoch.regime.force(self.effect, self.dominance)

    def _rule(self, epoch: Epoch) -> Rule:
        return quadrature(epoch.size, epoch.next_size, self._force(epoch), self.spacing)

    def _matrix(self, sources: Array, epoch: Epoch, rule: Rule) -> Matrix:
        return transitions_between(sources, float(epoch.size), *rule, self._force(epoch), self.depth)

    def _step_onto(self, masses: Masses, epoch: Epoch, rule: Rule) -> Masses:
        sites = step_once(self._matrix(masses.counts, epoch, rule), masses.sites, len(rule.nodes))
        sites[1] += epoch.influx
        return Masses(rule.nodes, sites)

    def _steps_on(self, masses: Masses, epoch: Epoch, rule: Rule, steps: int, tails: bool) -> Masses:
        """Take some of the epoch's steps, from masses that are on the rule's nodes already."""
        if steps == 0:
            return masses
        force = self._force(epoch)
        if epoch.influx and steps > settling_time(force, float(epoch.size)):
            return self.equilibrium(epoch)
        matrix = self._matrix(rule.nodes, epoch, rule)
        (sites,) = through_epoch(matrix, masses.sites, epoch, force, np.array([steps]), len(rule.nodes), tails)
        return Masses(rule.nodes, sites)

    def equilibrium(self, epoch: Epoch) -> Masses:
        """The segregating sites after the epoch has lasted for ever. Only the same step may follow."""
        rule = self._rule(epoch)
        sites = lifetime_visits(self._matrix(rule.nodes, epoch, rule), new_mutations(epoch, len(rule.nodes)))
        return Masses(rule.nodes[1:-1], sites[1:-1])

    def counts_after(self, masses: Masses, epochs: Sequence[Epoch], tails: bool = False) -> Array:
        """The expected sites with 0, 1, 2, ... copies after the epochs. `tails` follows even the rarest.

        With new mutations, only the entries of the segregating counts have a meaning.
        The nodes must suit the step that starts from them, so each epoch's last step lands on those of the next.
        """
        rule = None
        for epoch, following in zip(epochs, [*epochs[1:], None], strict=True):
            inner_steps = epoch.steps - 1
            if inner_steps and rule is None:
                rule = self._rule(epoch)
                # One copy is a node of every rule. Any other start takes a step to reach the nodes.
                if masses.counts.tolist() == [1]:
                    masses = Masses(rule.nodes, np.where(rule.nodes == 1, masses.sites, 0.0))
                else:
                    masses = self._step_onto(masses, epoch, rule)
                    inner_steps -= 1
            if rule is not None:
                masses = self._steps_on(masses, epoch, rule, inner_steps, tails)
            if following is not None:
                rule = self._rule(following)
                masses = self._step_onto(masses, epoch, rule)
        counts = _next_counts(float(epoch.size), masses, _neighbours(epoch.next_size), self._force(epoch), self.depth)
        counts[1] += epoch.influx
        return counts
