"""One replicate of asexuals, kept as a tree of clones, so that its cost does not depend on the population's size.

A node has one more copy of one site than its parent, which comes before it. Its individuals have just that genotype.
"""

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath.simulation._process import Process
from fastpath.simulation._sites import COPIES, FIRST_ROOM, HOMOZYGOTES, begin_generation_zero, mutate, size_in
from fastpath.simulation.individuals._parents import fill_fitness, total
from fastpath.simulation.individuals._record import (
    Classes,
    Record,
    fixed_value,
    needs_census,
    next_generation,
    retire,
    take_census,
)
from fastpath.simulation.individuals._rules import Rules, copy_values, fitness_curve, is_truncated, kept_of, tie_within

# These are the rows of the tree. COPY is 0 for a site's first copy in the genotype, and 1 for a diploid's second. A
# node whose site is fixed has NOTHING as its site, and a root has it as its parent.
PARENT, SITE, COPY, INDIVIDUALS = range(4)
NOTHING = -1.0


@jit
def choose(generator: np.random.Generator, counts: Array, wanted: float) -> Array:
    """By class, how many are among `wanted` individuals that are drawn without replacement.

    Each is drawn by itself with the same chance, and the surplus or the shortfall is made good in the same way. All
    individuals are treated alike throughout, so every set of that size is equally likely.
    """
    chosen = np.zeros(len(counts))
    everyone = total(counts)
    have = 0.0
    while have != wanted:
        adding = have < wanted
        chance = (wanted - have) / (everyone - have) if adding else (have - wanted) / have
        for one in range(len(counts)):
            if counts[one]:
                candidates = counts[one] - chosen[one] if adding else chosen[one]
                moved = generator.binomial(int(candidates), chance)
                change = moved if adding else -moved
                chosen[one] += change
                have += change
    return chosen


@jit
def _with_room(tree: Array, nodes: int, more: int, most: int) -> Array:
    if nodes + more <= tree.shape[1]:
        return tree
    if nodes + more > most:
        raise MemoryError("the clones do not fit in memory. Start with less variation, or lower the size or theta.")
    larger = np.empty((len(tree), min(2 * (nodes + more), most)))
    for row in range(len(tree)):
        for node in range(nodes):
            larger[row, node] = tree[row, node]
    return larger


@jit
def _branch(tree: Array, node: int, parent: int, site: int, copy: float, individuals: float) -> None:
    tree[PARENT, node] = parent
    tree[SITE, node] = site
    tree[COPY, node] = copy
    tree[INDIVIDUALS, node] = individuals
    tree[INDIVIDUALS, parent] -= individuals


@jit
def _spread(
    generator: np.random.Generator, ploidy: float, tree: Array, nodes: int, site: int, copies: float, most: int
) -> tuple[Array, int]:
    """Give a site's copies to random haplotypes: for diploids, some to the first of each pair and then the rest."""
    individuals = total(tree[INDIVIDUALS, :nodes])
    first_carrier = nodes  # The nodes from here on have a copy already.
    for share in choose(generator, np.full(int(ploidy), individuals), copies):
        chosen = choose(generator, tree[INDIVIDUALS, :nodes], share)
        tree = _with_room(tree, nodes, int(np.count_nonzero(chosen)), most)
        for parent in np.flatnonzero(chosen):
            copy = 1.0 if parent >= first_carrier else 0.0
            _branch(tree, nodes, int(parent), site, copy, chosen[parent])
            nodes += 1
    return tree, nodes


@jit
def _add_mutations(
    generator: np.random.Generator, individuals: float, tree: Array, nodes: int, first: int, live: int
) -> int:
    """Give each of the sites from `first` on to one random individual. Several may fall on the same one."""
    targets = np.floor(individuals * generator.random(live - first))
    clone = -1
    reach = 0.0  # This counts the individuals of the clones up to this one.
    last_target = -1.0
    for index in np.argsort(targets):
        while reach <= targets[index]:
            clone += 1
            reach += tree[INDIVIDUALS, clone]
        # An individual that has just mutated is alone in the newest node.
        parent = nodes - 1 if targets[index] == last_target else clone
        _branch(tree, nodes, parent, first + index, 0.0, 1.0)
        nodes += 1
        last_target = targets[index]
    return nodes


@jit
def _reproduce(generator: np.random.Generator, weights: Array, individuals: float, counts: Array) -> None:
    """A multinomial draw, as each clone's binomial share of those that the earlier clones have left."""
    later = np.cumsum(weights[::-1])[::-1]
    for node in range(len(weights)):
        counts[node] = generator.binomial(int(individuals), weights[node] / later[node]) if weights[node] else 0
        individuals -= counts[node]


@jit
def _count_genotypes(tree: Array, nodes: int, sites: Array, live: int) -> Array:
    """Fill the sites' copies and homozygotes. Returns each node's individuals, with those of all nodes below it."""
    descendants = tree[INDIVIDUALS, :nodes].copy()
    sites[COPIES, :live] = sites[HOMOZYGOTES, :live] = 0
    for node in range(nodes - 1, -1, -1):
        if tree[PARENT, node] != NOTHING:
            descendants[int(tree[PARENT, node])] += descendants[node]
        if tree[SITE, node] != NOTHING:
            sites[COPIES, int(tree[SITE, node])] += descendants[node]
            sites[HOMOZYGOTES, int(tree[SITE, node])] += descendants[node] * tree[COPY, node]
    return descendants


@jit
def _prune(
    process: Process, record: Record, generation: int, tree: Array, nodes: int, sites: Array, live: int, tallies: Array
) -> tuple[int, int]:
    """Take out the absorbed sites, and the empty nodes that give no segregating site to any living clone."""
    descendants = _count_genotypes(tree, nodes, sites, live)
    size = size_in(process, generation)
    # Each renumbering has a spare last entry, so that NOTHING, as the index −1, stays NOTHING.
    new_site, new_node = np.full(live + 1, NOTHING), np.full(nodes + 1, NOTHING)
    kept_sites, kept_nodes = 0, 0
    for site in range(live):
        if 0 < sites[COPIES, site] < size:
            for row in range(len(sites)):
                sites[row, kept_sites] = sites[row, site]
            new_site[site] = kept_sites
            kept_sites += 1
        else:
            is_fixed = sites[COPIES, site] > 0
            retire(process, record, generation, sites, site, is_fixed, tallies)
    for node in range(nodes):
        parent = new_node[int(tree[PARENT, node])]
        own_site = new_site[int(tree[SITE, node])]
        if tree[INDIVIDUALS, node] or (descendants[node] and own_site != NOTHING):
            tree[PARENT, kept_nodes] = parent
            tree[SITE, kept_nodes] = own_site
            tree[COPY, kept_nodes] = tree[COPY, node]
            tree[INDIVIDUALS, kept_nodes] = tree[INDIVIDUALS, node]
            new_node[node] = kept_nodes
            kept_nodes += 1
        else:
            new_node[node] = parent
    return kept_nodes, kept_sites


@jit
def _truncated(generator: np.random.Generator, counts: Array, values: Array, kept: float, tie: float) -> Array:
    """By clone, the individuals that are kept."""
    passed, threshold = 0.0, 0.0
    for node in np.argsort(-values):
        if passed < kept:
            passed += counts[node]
            threshold = values[node]
    above, tied = np.zeros(len(counts)), np.zeros(len(counts))
    for node in range(len(counts)):
        if values[node] > threshold + tie:
            above[node] = counts[node]
        elif values[node] >= threshold - tie:
            tied[node] = counts[node]
    return above + choose(generator, tied, kept - total(above))


@jit
def run_clones(
    process: Process,
    rules: Rules,
    record: Record,
    generator: np.random.Generator,
    most_nodes: int,
    sites: Array,
    live: int,
    tallies: Array,
) -> None:
    """The `live` sites are those of the first generation, before its own mutations."""
    tree, nodes = np.full((INDIVIDUALS + 1, FIRST_ROOM), NOTHING), 1
    tree[INDIVIDUALS, 0] = size_in(process, rules.start) / process.ploidy
    owners = np.arange(1)
    weights = np.empty(0)
    row = 0
    placed = 0  # The sites before this one are in the tree.
    generation = rules.start
    while generation <= record.generations[-1]:
        individuals = size_in(process, generation) / process.ploidy
        if generation > rules.start:
            _reproduce(generator, weights, individuals, tree[INDIVIDUALS])
            nodes, live = _prune(process, record, generation, tree, nodes, sites, live, tallies)
            placed = live
        if generation == 0:
            sites, live = begin_generation_zero(process, sites, live, tallies)
        for site in range(placed, live):
            tree, nodes = _spread(generator, process.ploidy, tree, nodes, site, sites[COPIES, site], most_nodes)
        placed = live
        sites, live = mutate(process, generator, generation, sites, live, tallies, owners)
        tree = _with_room(tree, nodes, live - placed, most_nodes)
        nodes = _add_mutations(generator, individuals, tree, nodes, placed, live)
        by_site = copy_values(process, generation, sites, live)
        counts = tree[INDIVIDUALS, :nodes]
        values = np.zeros(nodes + 1)  # The spare last entry is the value of a root's parent, NOTHING.
        for node in range(nodes):
            own = by_site[int(tree[COPY, node]), int(tree[SITE, node])] if tree[SITE, node] != NOTHING else 0.0
            values[node] = values[int(tree[PARENT, node])] + own
        values = values[:nodes]
        living_value = values[np.argmax(counts)]
        mean = 0.0
        for node in range(nodes):
            # An extinct ancestor takes the value of a living clone, so that it cannot be the fittest.
            values[node] = values[node] if counts[node] else living_value
            mean += counts[node] * values[node] / individuals
        fixed = fixed_value(process, tallies)
        if is_truncated(rules, generation):
            weights = _truncated(generator, counts, values, kept_of(rules, individuals), tie_within(by_site))
        else:
            slope, curvature, centre = fitness_curve(process, rules, generation, fixed, mean)
            weights = np.empty(nodes)
            fill_fitness(values, slope, curvature, centre, weights)
            weights *= counts
        if needs_census(record, generation, row, fixed + mean):
            _count_genotypes(tree, nodes, sites, live)
            classes = Classes(counts, values, values, weights)
            row = take_census(process, rules, record, generation, row, sites, live, tallies, classes)
        generation = next_generation(process, record, rules.start, generation, row, live)
