"""One replicate of individuals that are kept as rows of bits."""

import math

import numpy as np

from fastpath._numerics.totals import total
from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath.simulation._process import Process
from fastpath.simulation._sites import (
    COPIES,
    DOMINANCE,
    HOMOZYGOTES,
    PLACE,
    SLOT,
    begin_generation_zero,
    mutate,
    remove,
    size_in,
)
from fastpath.simulation._streams import LANES, State, Words, fill_normal
from fastpath.simulation.individuals import _haplotypes as haplotypes
from fastpath.simulation.individuals._fitness import fill_fitness
from fastpath.simulation.individuals._haplotypes import NONE, ONE
from fastpath.simulation.individuals._meiosis import Meiosis, fill_choices, new_meiosis, turn_into_masks
from fastpath.simulation.individuals._order import ascending_order
from fastpath.simulation.individuals._parents import STRIP, Places, draw_parents, fill_truncated
from fastpath.simulation.individuals._record import (
    Classes,
    Record,
    fixed_value,
    needs_census,
    next_generation,
    retire,
    take_census,
)
from fastpath.simulation.individuals._rules import Rules, copy_values, is_truncated, kept_of, tie_within


@jit
def _reproduce(
    rules: Rules,
    generator: np.random.Generator,
    meiosis: Meiosis,
    ploidy: int,
    size: int,
    sites: Array,
    live: int,
    parents: Places,
    old: Words,
    new: Words,
    in_use: Words,
) -> Words:
    """Fill `new` with `size` haplotypes. Absorbed slots leave `in_use`, and the fixed ones are returned."""
    is_linked = rules.morgans_each < math.inf
    order = ascending_order(sites[PLACE, :live]) if is_linked else np.empty(0, np.int64)
    slots = np.empty(live, np.int64)
    chances = np.full(live, 0.5)
    for index in range(live):
        slots[index] = sites[SLOT, order[index] if is_linked else index]
        if is_linked and index > 0:
            place, before = sites[PLACE, order[index]], sites[PLACE, order[index - 1]]
            on_same_chromosome = int(place) == int(before)
            if on_same_chromosome:
                # This is Haldane's map function.
                chances[index] = -math.expm1(-2 * rules.morgans_each * (place - before)) / 2
    if not rules.is_asexual:
        fill_choices(generator, meiosis, slots, chances, size, new)
    fixed = np.zeros(len(in_use), np.uint64)
    # All that is done to one word of sites is done at once, while it is in the processor's cache.
    for word in range(len(in_use)):
        if not in_use[word]:
            continue
        haplotypes.fetch(old[word, :size])
        if rules.is_asexual:
            haplotypes.copy_parents(old[word], parents, ploidy, new[word, :size])
        else:
            turn_into_masks(new[word], size)
            haplotypes.recombine(old[word], parents, ploidy, new[word, :size])
        present, fixed[word] = haplotypes.present_and_fixed(new[word, :size])
        in_use[word] = present & ~fixed[word]
    return fixed


@jit
def _retire_absorbed(
    process: Process,
    record: Record,
    generation: int,
    sites: Array,
    live: int,
    tallies: Array,
    in_use: Words,
    fixed: Words,
) -> int:
    for site in range(live - 1, -1, -1):
        slot = int(sites[SLOT, site])
        word, bit = slot // 64, ONE << np.uint64(slot % 64)
        if (in_use[word] & bit) == NONE:
            is_fixed = (fixed[word] & bit) != NONE
            retire(process, record, generation, sites, site, is_fixed, tallies)
            live = remove(sites, site, live)
    return live


@jit
def place_new(
    rules: Rules,
    generator: np.random.Generator,
    state: State,
    size: int,
    sites: Array,
    placed: int,
    live: int,
    rows: Words,
    in_use: Words,
) -> None:
    """Give the sites from `placed` on the lowest free slots, places on the map, and random carriers."""
    slot = 0
    for site in range(placed, live):
        while (in_use[slot // 64] >> np.uint64(slot % 64)) & ONE:
            slot += 1
        word, bit = slot // 64, ONE << np.uint64(slot % 64)
        if not in_use[word]:
            rows[word, :size] = NONE
        in_use[word] |= bit
        sites[SLOT, site] = slot
        sites[PLACE, site] = rules.chromosomes * generator.random()
        haplotypes.scatter(generator, state, rows[word, :size], bit, int(sites[COPIES, site]))


@jit
def _wider(rows: Words, in_use: Words, live: int) -> tuple[Words, Words]:
    """Copies of the rows and of `in_use` with slots for a quarter more sites than are live."""
    words = (live + live // 4) // 64 + 1
    more_rows, more_in_use = np.empty((words, rows.shape[1]), np.uint64), np.zeros(words, np.uint64)
    for word in range(len(rows)):
        more_in_use[word] = in_use[word]
        for haplotype in range(rows.shape[1]):
            more_rows[word, haplotype] = rows[word, haplotype]
    return more_rows, more_in_use


@jit
def fill_values(
    by_site: Array, sites: Array, size: int, rows: Words, in_use: Words, tables: Array, values: Array
) -> None:
    by_slot = np.zeros((64 * len(in_use), 2))
    for site in range(by_site.shape[1]):
        slot = int(sites[SLOT, site])
        by_slot[slot, 0] = by_site[0, site]
        by_slot[slot, 1] = by_site[1, site]
    values[:] = 0
    for word in range(len(in_use)):
        haplotypes.add_values(rows[word, :size], in_use[word], by_slot[64 * word : 64 * word + 64], tables, values)


@jit
def count_genotypes(sites: Array, live: int, size: int, rows: Words, in_use: Words) -> None:
    copies, homozygotes = np.empty(64 * len(in_use), np.int64), np.zeros(64 * len(in_use), np.int64)
    # Homozygotes matter only with dominance. Without it no individual is looked at, and they are counted as 0.
    has_dominance = (sites[DOMINANCE, :live] != 0.5).any()
    in_both = np.empty(size // 2 if has_dominance else 0, np.uint64)
    for word in range(len(in_use)):
        if in_use[word]:
            haplotypes.count_copies(rows[word, :size], copies[64 * word : 64 * word + 64])
            for one in range(len(in_both)):
                in_both[one] = rows[word, 2 * one] & rows[word, 2 * one + 1]
            haplotypes.count_copies(in_both, homozygotes[64 * word : 64 * word + 64])
    for site in range(live):
        slot = int(sites[SLOT, site])
        sites[COPIES, site], sites[HOMOZYGOTES, site] = copies[slot], homozygotes[slot]


@jit
def run_bit_rows(
    process: Process,
    rules: Rules,
    record: Record,
    generator: np.random.Generator,
    state: State,
    most_copies: int,
    sites: Array,
    live: int,
    tallies: Array,
) -> None:
    """The `live` sites are those of the first generation, before its own mutations."""
    ploidy = int(process.ploidy)
    meiosis = new_meiosis(state)
    owners = np.arange(1)
    most_individuals = most_copies // ploidy
    # Meiosis makes gametes 64 at a time.
    room = (most_copies + 63) // 64 * 64
    rows, spare = np.empty((1, room), np.uint64), np.empty((1, room), np.uint64)
    in_use = np.zeros(1, np.uint64)
    # These arrays are made once, with the spare room that the kernels which fill them ask for.
    value_room = np.empty(most_individuals)
    phenotype_room = np.empty(most_individuals + 2 * LANES)
    fitnesses = np.empty(2 * most_individuals + 1)
    columns = np.empty(2 * most_individuals + 1, np.uint32)
    parents = np.empty(2 * most_individuals + STRIP, np.uint32)
    tables = np.empty((2, 8, 256))  # by copy, byte of a word, and value of that byte
    weights = fitnesses[:0]
    row = 0
    placed = 0  # The sites before this one are in the rows.
    generation = rules.start
    while generation <= record.generations[-1]:
        size = int(size_in(process, generation))
        count = size // ploidy
        if generation > rules.start and live:
            wanted = count if rules.is_asexual else 2 * count
            draw_parents(state, len(weights), fitnesses, columns, wanted, parents)
            fixed_slots = _reproduce(rules, generator, meiosis, ploidy, size, sites, live, parents, rows, spare, in_use)
            rows, spare = spare, rows
            live = _retire_absorbed(process, record, generation, sites, live, tallies, in_use, fixed_slots)
            placed = live
        if generation == 0:
            sites, live = begin_generation_zero(process, sites, live, tallies)
        sites, live = mutate(process, generator, generation, sites, live, tallies, owners)
        if live > 64 * len(in_use):
            spare = rows  # This frees the old spare rows before the new ones are made.
            rows, in_use = _wider(rows, in_use, live)
            spare = np.empty_like(rows)
        place_new(rules, generator, state, size, sites, placed, live, rows, in_use)
        by_site = copy_values(process, generation, sites, live)
        values = value_room[:count]
        weights = fitnesses[:count]
        fill_values(by_site, sites, size, rows, in_use, tables, values)
        mean = total(values) / count
        fixed = fixed_value(process, tallies)
        phenotypes = values
        if rules.noise and generation >= 0:
            fill_normal(state, phenotype_room, count)
            phenotypes = phenotype_room[:count]
            for one in range(count):
                phenotypes[one] = values[one] + rules.noise * phenotypes[one]
        if is_truncated(rules, generation):
            fill_truncated(generator, phenotypes, int(kept_of(rules, float(count))), tie_within(by_site), weights)
        else:
            fill_fitness(process, rules, generation, fixed, mean, phenotypes, weights)
        if needs_census(record, generation, row, fixed + mean):
            count_genotypes(sites, live, size, rows, in_use)
            no_counts = values[:0]
            classes = Classes(no_counts, values, phenotypes, weights)
            row = take_census(process, rules, record, generation, row, sites, live, tallies, classes)
        generation = next_generation(process, record, rules.start, generation, row, live > 0)
