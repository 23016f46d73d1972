"""The segregating, or *live*, sites of a block of replicate populations, which advance a generation together."""

import math
from typing import NamedTuple

import numpy as np

from fastpath._numerics.table import table_rows
from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath.simulation._sampler import STRIP, Sampler, reproduce
from reference.model import Equal, Gamma, HalfNormal, Model, Table

_TABLE, _GAMMA, _HALF_NORMAL = range(3)
# These are the rows of a block's array of sites. OWNER is the replicate that a site belongs to, and RANK counts that
# replicate's earlier mutations.
COPIES, RESIDENT_FITNESS, EFFECT, OWNER, RANK = range(5)
# These are the rows of a block's tallies, in the order of QUANTITIES. `census` adds the segregating sites to them.
# Until then MEAN sums effect times copies over the fixed sites, not yet divided by N, so that equal effects stay exact.
MEAN, VARIANCE, SEGREGATING, FIXED, MUTATIONS, LOST = range(6)


class Process(NamedTuple):
    size: float
    selection: float
    theta: float
    ploidy: float
    kind: int
    scale: float
    shape: float
    effects: Array  # of a table
    cumulative: Array


def process_of(model: Model) -> Process:
    common, effects = (float(model.gene_copies), model.selection, model.theta, float(model.ploidy)), model.effects
    if isinstance(effects, Equal | Table):
        sizes, weights = table_rows(effects)
        return Process(*common, _TABLE, 0.0, 0.0, sizes, np.cumsum(weights)[:-1])
    if isinstance(effects, HalfNormal):
        return Process(*common, _HALF_NORMAL, effects.mean * math.sqrt(math.pi / 2), 0.0, np.empty(0), np.empty(0))
    shape = effects.shape if isinstance(effects, Gamma) else 1.0
    return Process(*common, _GAMMA, effects.mean / shape, shape, np.empty(0), np.empty(0))


def block_size_for(model: Model) -> int:
    """The number of replicates in a block, chosen so that together they have a few thousand segregating sites."""
    return int(np.clip(128 / max(model.theta, 1e-9), 1, 1024))


def site_bytes(model: Model, generations: float) -> float:
    """A generous estimate of the memory, in bytes, that the sites of one replicate need."""
    return 160 * model.theta * min(generations + 1, 4 * math.log(model.gene_copies) + 4)


@jit
def remove(sites: Array, site: int, live: int) -> int:
    for row in range(5):
        sites[row, site] = sites[row, live - 1]
    return live - 1


@jit
def step(process: Process, sampler: Sampler, sites: Array, live: int, tallies: Array) -> int:
    """Reproduce for one generation, tally the sites that are lost or fixed, and return the new number of live sites.

    The sites just lost or fixed are moved to directly after the live ones, where the caller can still read them.
    """
    size, copies = process.size, sites[COPIES]
    reproduce(sampler, size, copies[:live], sites[RESIDENT_FITNESS, :live], 0.0)
    half, absorbed = size / 2, sampler.left
    for end in range(live, 0, -STRIP):
        # The absorbed sites are listed without an `if`, as the processor would often mispredict a branch on a random
        # event.
        start, found = max(end - STRIP, 0), 0
        strip = copies[start:end]
        for i in range(len(strip)):
            absorbed[np.uint64(found)] = start + i
            found += abs(strip[i] - half) == half
        for site in absorbed[:found][::-1]:
            owner, live = int(sites[OWNER, site]), live - 1
            tallies[MEAN, owner] += sites[EFFECT, site] * copies[site]
            tallies[LOST if copies[site] == 0 else FIXED, owner] += 1
            for row in range(5):
                sites[row, site], sites[row, live] = sites[row, live], sites[row, site]
    return live


@jit
def mutate(
    process: Process, generator: np.random.Generator, sites: Array, live: int, tallies: Array, owners: Counts
) -> tuple[Array, int]:
    """Add a generation's mutations to the replicates `owners`: a Poisson total, each given to a random replicate."""
    _, selection, theta, _, kind, scale, shape, effects, cumulative = process
    arrivals = generator.poisson(theta * len(owners))
    if live + arrivals > sites.shape[1]:
        larger = np.empty((5, 2 * (live + arrivals)))
        for row in range(5):
            for site in range(live):
                larger[row, site] = sites[row, site]
        sites = larger
    for site in range(live, live + arrivals):
        if kind == _HALF_NORMAL:
            effect = scale * abs(generator.standard_normal())
        elif kind == _GAMMA:
            effect = scale * (generator.standard_exponential() if shape == 1 else generator.standard_gamma(shape))
        else:
            effect = effects[np.searchsorted(cumulative, generator.random(), side="right") if len(cumulative) else 0]
        owner = owners[int(generator.random() * len(owners))]
        sites[COPIES, site], sites[RESIDENT_FITNESS, site] = 1, math.exp(-selection * effect)
        sites[EFFECT, site], sites[OWNER, site], sites[RANK, site] = effect, owner, tallies[MUTATIONS, owner]
        tallies[MUTATIONS, owner] += 1
    return sites, live + arrivals


@jit
def census(process: Process, sites: Array, live: int, tallies: Array) -> Array:
    """The trait's mean and variance and the numbers of sites, with a row for each and a column for each replicate."""
    size, counted = process.size, tallies.copy()
    for site in range(live):
        owner, effect, copies = np.uint64(sites[OWNER, site]), sites[EFFECT, site], sites[COPIES, site]
        counted[MEAN, owner] += effect * copies
        counted[VARIANCE, owner] += effect * effect * copies * (size - copies)
        counted[SEGREGATING, owner] += 1
    for i in range(counted.shape[1]):
        counted[MEAN, i] = process.ploidy * counted[MEAN, i] / size
        counted[VARIANCE, i] = process.ploidy * counted[VARIANCE, i] / (size * size)
    return counted
