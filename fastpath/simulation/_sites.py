"""The segregating, or *live*, sites of a block of replicate populations, which advance a generation together."""

import math

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit, jit_borrowing
from fastpath.exact.equilibrium_table import SEARCH_ROOM, EquilibriumTable, copies_at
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
# These are the rows of a block's tallies: the QUANTITIES, and then two more. The tallies leave out the segregating
# sites, which `census` adds. So in them, MEAN and FROM_STANDING are sums of effect times N(0) over the fixed sites, a
# form in which equal effects stay exact. RESPONSE and STANDING_AT_START hold those two means as they were in generation
# 0, and NEW counts the mutations since.
MEAN, VARIANCE, SEGREGATING, FIXED, MUTATIONS, LOST, RESPONSE, FROM_STANDING, STANDING_AT_START, NEW = range(10)
TALLIES = NEW + 1
FIRST_ROOM = 64  # An array of sites starts with this many columns, and grows as needed.
# This cap on a resident's log fitness keeps the fitness from overflowing. No mutant survives near it.
_MOST_LOG_FITNESS = 600.0


@jit_borrowing
def remove(sites: Array, site: int, live: int) -> int:
    for row in range(len(sites)):
        sites[row, site] = sites[row, live - 1]
    return live - 1


@jit_borrowing
def offer_as_oldest(ranks: Array, frequencies: Array, rank: float, frequency: float) -> None:
    """Insert a site among the oldest so far, if it is one of them. Standing variation has no rank."""
    if rank < 0:
        return
    for place in range(len(ranks)):
        if rank < ranks[place]:
            rank, ranks[place] = ranks[place], rank
            frequency, frequencies[place] = frequencies[place], frequency


@jit_borrowing
def size_in(process: Process, generation: int) -> float:
    return process.schedule.sizes[row_in(process.schedule, generation)]


@jit_borrowing
def _set_fitnesses(process: Process, generation: int, sites: Array, start: int, end: int) -> None:
    """Set the fitnesses that act in the step out of `generation`."""
    selection = process.schedule.selection[row_in(process.schedule, generation)] if generation >= 0 else 0.0
    purifying = process.purifying if generation < 0 else 0.0
    for site in range(start, end):
        log_fitness = selection * sites[EFFECT, site] - purifying * abs(sites[EFFECT, site])
        if len(sites) > DOMINANCE:
            fitnesses = genotype_fitnesses(log_fitness, sites[DOMINANCE, site])
            sites[MUTANT_HOMOZYGOTE, site], sites[RESIDENT_HOMOZYGOTE, site] = fitnesses
        else:
            sites[RESIDENT_FITNESS, site] = math.exp(min(-log_fitness, _MOST_LOG_FITNESS))


@jit_borrowing
def _select_by_frequency(process: Process, generation: int, size: float, sites: Array, live: int) -> None:
    copies, fitness = sites[COPIES], sites[RESIDENT_FITNESS]
    if generation < 0 and process.stabilizing:
        for site in range(live):
            log_fitness = process.stabilizing * sites[EFFECT, site] ** 2 * (0.5 - copies[site] / size)
            fitness[site] = math.exp(min(log_fitness, _MOST_LOG_FITNESS))
    elif len(sites) > DOMINANCE:
        mutant, resident = sites[MUTANT_HOMOZYGOTE], sites[RESIDENT_HOMOZYGOTE]
        for site in range(live):
            fitness[site] = fitness_of_resident(copies[site], size, mutant[site], resident[site])


@jit
def step(process: Process, sampler: Sampler, generation: int, sites: Array, live: int, tallies: Array) -> int:
    """Reproduce into `generation`, tally the sites that are lost or fixed, and return the new number of live sites.

    The sites just lost or fixed are moved to directly after the live ones, where the caller can still read them.
    """
    schedule = process.schedule
    copies = sites[COPIES]
    before, now = row_in(schedule, generation - 1), row_in(schedule, generation)
    size = schedule.sizes[now]
    _select_by_frequency(process, generation - 1, schedule.sizes[before], sites, live)
    reproduce(sampler, schedule.sizes[before], size, copies[:live], sites[RESIDENT_FITNESS, :live], 0.0)
    half = size / 2
    absorbed = sampler.left
    for end in range(live, 0, -STRIP):
        start = max(end - STRIP, 0)
        strip = copies[start:end]
        found = 0
        # The absorbed sites are listed without an `if`, as the processor would often mispredict a branch on a random
        # event.
        for i in range(len(strip)):
            is_lost_or_fixed = abs(strip[i] - half) == half
            absorbed[np.uint64(found)] = start + i
            found += int(is_lost_or_fixed)
        for site in absorbed[:found][::-1]:
            owner = int(sites[OWNER, site])
            live -= 1
            if copies[site] == 0:
                tallies[LOST, owner] += 1
            else:
                tally_fixed(process.size, sites, site, tallies)
            # No caller reads an absorbed site's dominance, so those rows are overwritten rather than swapped.
            for row in range(DOMINANCE):
                sites[row, site], sites[row, live] = sites[row, live], sites[row, site]
            for row in range(DOMINANCE, len(sites)):
                sites[row, site] = sites[row, live]
    if generation == 0 or (generation > 0 and schedule.selection[now] != schedule.selection[before]):
        _set_fitnesses(process, generation, sites, 0, live)
    return live


@jit_borrowing
def tally_fixed(first_size: float, sites: Array, site: int, tallies: Array) -> None:
    owner = int(sites[OWNER, site])
    gain = sites[EFFECT, site] * first_size
    tallies[FIXED, owner] += 1
    tallies[MEAN, owner] += gain
    if sites[RANK, site] == STANDING:
        tallies[FROM_STANDING, owner] += gain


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
    sites[COPIES, site] = copies
    sites[EFFECT, site] = effect
    sites[OWNER, site] = owner
    sites[RANK, site] = rank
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
    sites = _with_room(sites, live, arrivals)
    classes, bounds, effects, cumulative = process.mutations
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
    """Draw the standing variation at its equilibrium.

    The sites are a Poisson process, in which a mutation counts once for each generation that it segregates. So as many
    are proposed as the longest-lived would give, and each is kept in proportion to its own time.
    """
    # The margin covers what interpolation can add to the table's greatest entry.
    longest = 1.001 * table.cumulative.max()
    proposals = generator.poisson(process.theta * table.counts.size / process.size * longest * replicates)
    sites = _with_room(sites, 0, proposals)
    classes, bounds, effects, cumulative = process.mutations
    weights = np.empty(SEARCH_ROOM)
    live = 0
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
    rows = RESIDENT_HOMOZYGOTE + 1 if process.has_dominance else RANK + 1
    return np.empty((rows, FIRST_ROOM))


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

    It lives through the history until then. Progress is reported as a share of a run until `last`, unless that is 0.
    """
    sites, live = no_sites(process), 0
    owners = np.arange(tallies.shape[1])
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
def begin_generation_zero(process: Process, sites: Array, live: int, tallies: Array) -> tuple[Array, int]:
    """Clear the tallies, as what is lost or fixed by now counts for nothing, and add the known variants."""
    tallies[:] = 0
    replicates = tallies.shape[1]
    for site in range(live):
        sites[RANK, site] = STANDING
        tallies[MUTATIONS, int(sites[OWNER, site])] += 1
    first_variant = live
    sites = _with_room(sites, live, replicates * len(process.variant_effects))
    for owner in range(replicates):
        for variant in range(len(process.variant_effects)):
            copies, effect = process.variant_copies[variant], process.variant_effects[variant]
            _place(sites, live, copies, effect, process.variant_dominance, owner, STANDING)
            tallies[MUTATIONS, owner] += 1
            if copies == process.size:
                tally_fixed(process.size, sites, live, tallies)
            else:
                live += 1
    _set_fitnesses(process, 0, sites, first_variant, live)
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
    sampler = new_sampler(generator)
    tallies = np.zeros((TALLIES, replicates))
    # Returning early spares a model without variation at the start the compiling of the kernels below.
    if process.first == 0 and not len(process.variant_effects):
        return sampler, no_sites(process), 0, tallies
    sites, live = standing_until(process, table, generator, sampler, tallies, control, 0, int(last))
    sites, live = begin_generation_zero(process, sites, live, tallies)
    return sampler, sites, live, tallies


@jit_borrowing
def counted_copies(sites: Array, site: int, size: float) -> float:
    """The number of additive copies that would add as much to the mean."""
    copies = sites[COPIES, site]
    if len(sites) > HOMOZYGOTES and sites[DOMINANCE, site] != 0.5:
        homozygotes = sites[HOMOZYGOTES, site]
        heterozygotes = copies - 2 * homozygotes
        return 2 * homozygotes + 2 * sites[DOMINANCE, site] * heterozygotes
    if len(sites) > DOMINANCE:
        # Independent sites are in Hardy-Weinberg proportions.
        return copies * (copies + 2 * sites[DOMINANCE, site] * (size - copies)) / size
    return copies


@jit
def census(process: Process, generation: int, sites: Array, live: int, tallies: Array) -> Array:
    """The QUANTITIES, with a column for each replicate. The census of generation 0 is needed by all later ones."""
    size = size_in(process, generation)
    counted = tallies[:STANDING_AT_START].copy()
    for i in range(counted.shape[1]):
        counted[MEAN, i] *= size / process.size
        counted[FROM_STANDING, i] *= size / process.size
    for site in range(live):
        owner = np.uint64(sites[OWNER, site])
        effect, copies = sites[EFFECT, site], sites[COPIES, site]
        gain = effect * counted_copies(sites, site, size)
        variance = effect * effect * copies * (size - copies)
        if len(sites) > DOMINANCE:
            x, rest = copies / size, (size - copies) / size
            heterozygote = 2 * sites[DOMINANCE, site]
            # Dominance multiplies the variance of the genotypic values 0, 1 and 2 by this factor.
            variance *= (rest * heterozygote) ** 2 + 2 * x * rest + (x * (2 - heterozygote)) ** 2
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
            tallies[RESPONSE, i] = counted[MEAN, i]
            tallies[STANDING_AT_START, i] = standing
        counted[RESPONSE, i] = counted[MEAN, i] - tallies[RESPONSE, i]
        counted[FROM_STANDING, i] = standing - tallies[STANDING_AT_START, i]
        counted[MUTATIONS, i] += tallies[NEW, i]
    return counted
