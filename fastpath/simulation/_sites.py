"""The segregating, or *live*, sites of a block of replicate populations, which advance a generation together."""

import math

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_borrowing
from fastpath.exact.equilibrium_table import EquilibriumTable, copies_at
from fastpath.simulation._blocks import DONE, STOP
from fastpath.simulation._mutations import DOMINANCE as CLASS_DOMINANCE
from fastpath.simulation._mutations import draw_mutation
from fastpath.simulation._process import Process, row_in
from fastpath.simulation._sampler import STRIP, Sampler, fitness_of_resident, genotype_fitnesses, new_sampler, reproduce

# These are the rows of a block's array of sites. OWNER is the replicate that a site belongs to. RANK counts that
# replicate's earlier mutations from generation 0 on, and is STANDING for a site that was there before. Only a model
# with dominance has the last three rows, in which a homozygote's fitness is relative to the heterozygote's.
COPIES, RESIDENT_FITNESS, EFFECT, OWNER, RANK, DOMINANCE, MUTANT_HOMOZYGOTE, RESIDENT_HOMOZYGOTE = range(8)
STANDING = -1.0
# Sites in real individuals also have a place on the map, whose whole part is the chromosome, a slot among the bits, and
# a number of mutant homozygotes, which is counted only where dominance makes it matter.
PLACE, SLOT, HOMOZYGOTES = 8, 9, 10
# These are the rows of a block's tallies: those of QUANTITIES, to which `census` adds the segregating sites, and then
# two of its own. Until then MEAN and FROM_STANDING sum effect times N(0) over the fixed sites, so that equal effects
# stay exact, and RESPONSE and STANDING_AT_START hold what is to be subtracted.
MEAN, VARIANCE, SEGREGATING, FIXED, MUTATIONS, LOST, RESPONSE, FROM_STANDING, STANDING_AT_START, NEW = range(10)
TALLIES = NEW + 1


@jit_borrowing
def remove(sites: Array, site: int, live: int) -> int:
    for row in range(len(sites)):
        sites[row, site] = sites[row, live - 1]
    return live - 1


@jit_borrowing
def offer_as_oldest(ranks: Array, frequencies: Array, rank: float, frequency: float) -> None:
    """Insert a site among the oldest so far, if it is one of them. Standing variation has no rank."""
    for place in range(len(ranks) if rank >= 0 else 0):
        if rank < ranks[place]:
            rank, ranks[place], frequency, frequencies[place] = ranks[place], rank, frequencies[place], frequency


@jit_borrowing
def size_in(process: Process, generation: int) -> float:
    return process.schedule.sizes[row_in(process.schedule, generation)]


@jit_borrowing
def _set_fitnesses(process: Process, generation: int, sites: Array, start: int, end: int) -> None:
    """For the step out of `generation`."""
    selection = process.schedule.selection[row_in(process.schedule, generation)] if generation >= 0 else 0.0
    purifying = process.purifying if generation < 0 else 0.0
    for site in range(start, end):
        log_fitness = selection * sites[EFFECT, site] - purifying * abs(sites[EFFECT, site])
        if len(sites) > DOMINANCE:
            fitnesses = genotype_fitnesses(log_fitness, sites[DOMINANCE, site])
            sites[MUTANT_HOMOZYGOTE, site], sites[RESIDENT_HOMOZYGOTE, site] = fitnesses
        else:
            # The cap keeps the fitness from overflowing. No mutant survives near it.
            sites[RESIDENT_FITNESS, site] = math.exp(min(-log_fitness, 600.0))


@jit_borrowing
def _select_by_frequency(process: Process, generation: int, size: float, sites: Array, live: int) -> None:
    copies, fitness = sites[COPIES], sites[RESIDENT_FITNESS]
    if generation < 0 and process.stabilizing:
        for site in range(live):
            fitness[site] = math.exp(
                min(process.stabilizing * sites[EFFECT, site] ** 2 * (0.5 - copies[site] / size), 600.0)
            )
    elif len(sites) > DOMINANCE:
        mutant, resident = sites[MUTANT_HOMOZYGOTE], sites[RESIDENT_HOMOZYGOTE]
        for site in range(live):
            fitness[site] = fitness_of_resident(copies[site], size, mutant[site], resident[site])


@jit
def step(process: Process, sampler: Sampler, generation: int, sites: Array, live: int, tallies: Array) -> int:
    """Reproduce into `generation`, tally the sites that are lost or fixed, and return the new number of live sites.

    The sites just lost or fixed are moved to directly after the live ones, where the caller can still read them.
    """
    schedule, copies = process.schedule, sites[COPIES]
    before, now = row_in(schedule, generation - 1), row_in(schedule, generation)
    size = schedule.sizes[now]
    _select_by_frequency(process, generation - 1, schedule.sizes[before], sites, live)
    reproduce(sampler, schedule.sizes[before], size, copies[:live], sites[RESIDENT_FITNESS, :live], 0.0)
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
            if copies[site] == 0:
                tallies[LOST, owner] += 1
            else:
                tally_fixed(process.size, sites, site, tallies)
            for row in range(DOMINANCE):
                sites[row, site], sites[row, live] = sites[row, live], sites[row, site]
            for row in range(DOMINANCE, len(sites)):
                sites[row, site] = sites[row, live]
    if generation == 0 or (generation > 0 and schedule.selection[now] != schedule.selection[before]):
        _set_fitnesses(process, generation, sites, 0, live)
    return live


@jit_borrowing
def tally_fixed(first_size: float, sites: Array, site: int, tallies: Array) -> None:
    owner, gain = int(sites[OWNER, site]), sites[EFFECT, site] * first_size
    tallies[FIXED, owner] += 1
    tallies[MEAN, owner] += gain
    tallies[FROM_STANDING, owner] += gain if sites[RANK, site] == STANDING else 0.0


@jit
def _with_room(sites: Array, live: int, more: int) -> Array:
    if live + more <= sites.shape[1]:
        return sites
    larger = np.empty((len(sites), 2 * (live + more)))
    for row in range(len(sites)):
        for site in range(live):
            larger[row, site] = sites[row, site]
    return larger


@jit_borrowing
def _place(sites: Array, site: int, copies: float, effect: float, dominance: float, owner: int, rank: float) -> None:
    sites[COPIES, site], sites[EFFECT, site], sites[OWNER, site], sites[RANK, site] = copies, effect, owner, rank
    if len(sites) > DOMINANCE:
        sites[DOMINANCE, site] = dominance


@jit
def mutate(
    process: Process,
    generator: np.random.Generator,
    generation: int,
    sites: Array,
    live: int,
    tallies: Array,
    owners: Counts,
) -> tuple[Array, int]:
    """Add a generation's mutations to the replicates `owners`: a Poisson total, each given to a random replicate."""
    arrivals = generator.poisson(process.theta * (size_in(process, generation) / process.size) * len(owners))
    sites, (classes, bounds, effects, cumulative) = _with_room(sites, live, arrivals), process.mutations
    for site in range(live, live + arrivals):
        effect, kind = draw_mutation(generator, classes, bounds, effects, cumulative)
        owner = owners[int(generator.random() * len(owners))]
        _place(sites, site, 1.0, effect, classes[kind, CLASS_DOMINANCE], owner, tallies[NEW, owner])
        tallies[NEW, owner] += 1
    _set_fitnesses(process, generation, sites, live, live + arrivals)
    return sites, live + arrivals


@jit
def _at_equilibrium(
    process: Process, table: EquilibriumTable, generator: np.random.Generator, sites: Array, replicates: int
) -> tuple[Array, int]:
    """The sites are a Poisson process, in which a mutation counts once for each generation that it segregates. So as
    many are proposed as the longest-lived would give, and each is kept in proportion to its own time."""
    longest, live, weights = 1.001 * table.cumulative.max(), 0, np.empty(96)
    proposals = generator.poisson(process.theta * table.counts.size / process.size * longest * replicates)
    sites, (classes, bounds, effects, cumulative) = _with_room(sites, 0, proposals), process.mutations
    for _ in range(proposals):
        effect, kind = draw_mutation(generator, classes, bounds, effects, cumulative)
        strength = process.purifying * abs(effect) + process.stabilizing * effect**2
        copies = copies_at(table, kind, strength, longest * generator.random(), weights)
        if copies:
            owner = int(generator.random() * replicates)
            _place(sites, live, copies, effect, classes[kind, CLASS_DOMINANCE], owner, STANDING)
            live += 1
    _set_fitnesses(process, process.first, sites, 0, live)
    return sites, live


@jit
def no_sites(process: Process) -> Array:
    return np.empty((RESIDENT_HOMOZYGOTE + 1 if process.has_dominance else DOMINANCE, 64))


@jit
def standing_until(
    process: Process,
    table: EquilibriumTable,
    generator: np.random.Generator,
    sampler: Sampler,
    tallies: Array,
    control: Array,
    until: int,
    last: int,
) -> tuple[Array, int]:
    """The standing variation in the generation `until`, before that one's own mutations.

    It lives through the history until then. Progress is that of a run until `last`, and is not told if that is 0.
    """
    sites, live, owners = no_sites(process), 0, np.arange(tallies.shape[1])
    if process.first < 0:
        sites, live = _at_equilibrium(process, table, generator, sites, len(owners))
    for generation in range(process.first + 1, until + 1):
        live = step(process, sampler, generation, sites, live, tallies)
        if last:
            control[DONE] = (generation - process.first) / (last + 1 - process.first)
        if control[STOP]:
            break
        if generation < until:
            sites, live = mutate(process, generator, generation, sites, live, tallies, owners)
    return sites, live


@jit
def open_books(process: Process, sites: Array, live: int, tallies: Array) -> tuple[Array, int]:
    """Begin generation 0: what is lost or fixed by now counts for nothing, and the known variants are added."""
    tallies[:], owners = 0, np.arange(tallies.shape[1])
    for site in range(live):
        sites[RANK, site] = STANDING
        tallies[MUTATIONS, int(sites[OWNER, site])] += 1
    sites, standing = _with_room(sites, live, len(owners) * len(process.variant_effects)), live
    for owner in range(len(owners)):
        for variant in range(len(process.variant_effects)):
            copies, effect = process.variant_copies[variant], process.variant_effects[variant]
            _place(sites, live, copies, effect, process.variant_dominance, owner, STANDING)
            tallies[MUTATIONS, owner] += 1
            if copies == process.size:
                tally_fixed(process.size, sites, live, tallies)
            else:
                live += 1
    _set_fitnesses(process, 0, sites, standing, live)
    return sites, live


def start_of_block(
    process: Process,
    table: EquilibriumTable,
    generator: np.random.Generator,
    replicates: int,
    control: Array,
    last: int,
) -> tuple[Sampler, Array, int, Array]:
    """The sampler, the sites, their number and the tallies, for a run until the generation `last` at most."""
    sampler, tallies = new_sampler(generator), np.zeros((TALLIES, replicates))
    # The paper's model does not wait for the rest to be compiled.
    if process.first == 0 and not len(process.variant_effects):
        return sampler, no_sites(process), 0, tallies
    sites, live = standing_until(process, table, generator, sampler, tallies, control, 0, int(last))
    return sampler, *open_books(process, sites, live, tallies), tallies


@jit_borrowing
def counted_copies(sites: Array, site: int, size: float) -> float:
    """The number of additive copies that would add as much to the mean."""
    copies = sites[COPIES, site]
    if len(sites) > HOMOZYGOTES and sites[DOMINANCE, site] != 0.5:
        return 2 * sites[HOMOZYGOTES, site] + 2 * sites[DOMINANCE, site] * (copies - 2 * sites[HOMOZYGOTES, site])
    return copies * (copies + 2 * sites[DOMINANCE, site] * (size - copies)) / size if len(sites) > DOMINANCE else copies


@jit
def census(process: Process, generation: int, sites: Array, live: int, tallies: Array) -> Array:
    """The QUANTITIES, with a column for each replicate. The census of generation 0 is needed by all later ones."""
    size, counted = size_in(process, generation), tallies[:STANDING_AT_START].copy()
    for i in range(counted.shape[1]):
        counted[MEAN, i] *= size / process.size
        counted[FROM_STANDING, i] *= size / process.size
    for site in range(live):
        owner, effect, copies = np.uint64(sites[OWNER, site]), sites[EFFECT, site], sites[COPIES, site]
        gain, variance = effect * counted_copies(sites, site, size), effect * effect * copies * (size - copies)
        if len(sites) > DOMINANCE:
            # This is half the expected squared difference between two individuals, over that of additive ones.
            x, rest, low = copies / size, (size - copies) / size, 2 * sites[DOMINANCE, site]
            variance *= (rest * low) ** 2 + 2 * x * rest + (x * (2 - low)) ** 2
        counted[MEAN, owner] += gain
        counted[VARIANCE, owner] += variance
        counted[SEGREGATING, owner] += 1
        if sites[RANK, site] == STANDING:
            counted[FROM_STANDING, owner] += gain
    for i in range(counted.shape[1]):
        counted[MEAN, i] = process.ploidy * counted[MEAN, i] / size
        counted[VARIANCE, i] = process.ploidy * counted[VARIANCE, i] / (size * size)
        standing = process.ploidy * counted[FROM_STANDING, i] / size
        if generation == 0:
            tallies[RESPONSE, i], tallies[STANDING_AT_START, i] = counted[MEAN, i], standing
        counted[RESPONSE, i] = counted[MEAN, i] - tallies[RESPONSE, i]
        counted[FROM_STANDING, i] = standing - tallies[STANDING_AT_START, i]
        counted[MUTATIONS, i] += tallies[NEW, i]
    return counted
