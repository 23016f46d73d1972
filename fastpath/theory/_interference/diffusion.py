"""The one-locus diffusion on a coarse grid, for several classes of sites at once.

The nodes are loss, fixation and equal steps of log-odds between them. Arrays are by node and class. Steps are implicit,
so their length is limited only by how fast the sites change.
"""

import math

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit

_SPACING = 0.35  # of the nodes, in log-odds
# The grid reaches well below one copy, where drift rules even the strongest allele.
_FEWEST_COPIES = 0.05
# Where drift is too weak to smooth the sites, central differences ripple. This much more spread damps the ripples.
_DAMPING = 0.4
# This share of a step is the first stage of a two-stage Runge-Kutta rule that damps whatever it cannot follow.
_STAGE = 1 - math.sqrt(0.5)


def grid_for(gene_copies: int, coarseness: float) -> Array:
    """The frequencies x of the nodes. Reversed, they are 1 − x with all its digits."""
    edge = math.log(gene_copies / _FEWEST_COPIES)
    log_odds = np.linspace(-edge, edge, math.ceil(2 * edge / (_SPACING * coarseness)) + 1)
    return np.concatenate([[0], 1 / (1 + np.exp(-log_odds)), [1]])


@jit
def add_sites(x: Array, frequency: float, count: float, sites: Array, column: int) -> None:
    """Share `count` sites between the two nearest nodes, so that their mean frequency is kept."""
    above = 1
    while x[above] < frequency:
        above += 1
    share = (frequency - x[above - 1]) / (x[above] - x[above - 1])
    sites[above, column] += count * share
    sites[above - 1, column] += count * (1 - share)


@jit
def _eliminate(x: Array, advantages: Array, drift: Array, kept: float, time: float, work: Array) -> None:
    """Factorise the tridiagonal matrix `kept`·I − `time`·G, where G holds the rates of flow between nodes.

    `work` receives the flows down, the flows up and the inverse pivots. `kept` is 1 for a step and 0 for equilibrium.
    """
    down, up, inverse = work[0], work[1], work[2]
    last = len(x) - 1
    # Central differences, scaled so that a rare allele grows at exactly its rate. Upwind ones would delay each sweep.
    spacing = math.log(x[2] / x[last - 2] * x[last - 1] / x[1])
    push = time / (2 * math.sinh(spacing))
    for node in range(1, last):
        rest = x[last - node]
        # Near fixation the distances to the neighbours are taken from 1 − x, which keeps their digits.
        if x[node] < 0.5:
            below, above = x[node] - x[node - 1], x[node + 1] - x[node]
        else:
            below, above = x[last - node + 1] - rest, rest - x[last - node - 1]
        # These shares of a flow down and up leave the mean frequency as it is.
        share_down, share_up = above / (below + above), below / (below + above)
        spread = time * x[node] * rest / (below * above)
        for column in range(len(drift)):
            pushed = push * advantages[node, column]
            flow = spread * drift[column] + _DAMPING * abs(pushed)
            falls, rises = flow * share_down - pushed, flow * share_up + pushed
            returns = falls * up[node - 1, column] * inverse[node - 1, column]
            down[node, column], up[node, column] = falls, rises
            inverse[node, column] = 1 / (kept + falls + rises - returns)


@jit
def _solve(x: Array, size: float, mutations: Array, time: float, work: Array, sites: Array) -> None:
    """Add the `mutations` of this `time` to the `sites`, and solve in place with the factors from `_eliminate`.

    Lost sites are of no interest, so their node is not solved for.
    """
    down, up, inverse = work[0], work[1], work[2]
    for column in range(len(mutations)):
        add_sites(x, 1 / size, time * mutations[column], sites, column)
    for node in range(2, len(x)):
        for column in range(len(mutations)):
            sites[node, column] += up[node - 1, column] * inverse[node - 1, column] * sites[node - 1, column]
    for node in range(len(x) - 2, 0, -1):
        for column in range(len(mutations)):
            arrived = sites[node, column] + down[node + 1, column] * sites[node + 1, column]
            sites[node, column] = arrived * inverse[node, column]


@jit
def stepped(
    x: Array, sites: Array, advantages: Array, drift: Array, size: float, mutations: Array, time: float, work: Array
) -> Array:
    """The sites `time` generations later. In each, log-odds gain the `advantages`, and x the variance drift·x(1 − x).

    `work` has three arrays like `sites`, which start as zeros.
    """
    _eliminate(x, advantages, drift, 1.0, _STAGE * time, work)
    after = sites.copy()
    _solve(x, size, mutations, _STAGE * time, work, after)
    for node in range(len(x)):
        for column in range(len(drift)):
            after[node, column] = sites[node, column] + (after[node, column] - sites[node, column]) * (1 / _STAGE - 1)
    _solve(x, size, mutations, _STAGE * time, work, after)
    return after


def equilibrium(x: Array, advantages: Array, size: float, mutations: Array) -> Array:
    """The sites that segregate when the `mutations` have arisen for ever."""
    work = np.zeros((3, *advantages.shape))
    sites = np.zeros(advantages.shape)
    _eliminate(x, advantages, np.full(len(mutations), 1 / size), 0.0, 1.0, work)
    _solve(x, size, mutations, 1.0, work, sites)
    sites[-1] = 0
    return sites
