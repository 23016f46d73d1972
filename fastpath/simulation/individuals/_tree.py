"""The ancestry of asexual clones.

A node has one more copy of one site than its parent, which comes before it. Its individuals have just that genotype.
A new mutation is at first only a *young* node, with no site. Most are lost before the tree is next needed.
"""

import numpy as np

from fastpath._numerics.totals import total
from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath.simulation._process import Process
from fastpath.simulation._sites import COPIES, DOMINANCE, EFFECT, HOMOZYGOTES, LOST, OWNER, RANK, size_in
from fastpath.simulation.individuals._record import Record, retire
from fastpath.simulation.individuals._sampling import choose

# These are the rows of the tree. COPY is 0 for a site's first copy in the genotype, and 1 for a diploid's second. A
# node whose site is fixed has NOTHING as its site, and a root has it as its parent.
PARENT, SITE, COPY, INDIVIDUALS = range(4)
NOTHING = -1.0
# These are the rows of the young nodes, whose numbers follow those of the tree.
YOUNG_PARENT, YOUNG_EFFECT, YOUNG_DOMINANCE, YOUNG_RANK = range(4)
# These are the rows of the living clones. A value leaves out the sites that are known to be fixed.
COUNT, VALUE, NODE = range(3)


@jit
def with_room(table: Array, used: int, more: int, most: int) -> Array:
    if used + more <= table.shape[1]:
        return table
    if used + more > most:
        raise MemoryError("the clones do not fit in memory. Start with less variation, or lower the size or theta.")
    larger = np.empty((len(table), min((used + more) * 3 // 2, most)))
    for row in range(len(table)):
        for column in range(used):
            larger[row, column] = table[row, column]
    return larger


@jit
def spread(
    generator: np.random.Generator, ploidy: float, tree: Array, nodes: int, site: int, copies: float, most: int
) -> tuple[Array, int]:
    """Give a site's copies to random haplotypes: for diploids, some to the first of each pair and then the rest."""
    individuals = total(tree[INDIVIDUALS, :nodes])
    first_carrier = nodes  # The nodes from here on have a copy already.
    for share in choose(generator, np.full(int(ploidy), individuals), copies):
        chosen = choose(generator, tree[INDIVIDUALS, :nodes], share)
        for parent in range(len(chosen)):
            if chosen[parent]:
                if nodes == tree.shape[1]:
                    tree = with_room(tree, nodes, 1, most)
                tree[PARENT, nodes] = parent
                tree[SITE, nodes] = site
                tree[COPY, nodes] = 1.0 if parent >= first_carrier else 0.0
                tree[INDIVIDUALS, nodes] = chosen[parent]
                tree[INDIVIDUALS, parent] -= chosen[parent]
                nodes += 1
    return tree, nodes


@jit
def graft_young(
    record: Record,
    generation: int,
    clones: Array,
    alive: int,
    young: Array,
    born: int,
    tree: Array,
    nodes: int,
    sites: Array,
    live: int,
    tallies: Array,
    most: int,
) -> tuple[Array, int, Array, int]:
    """Count the clones into the tree. Each young node that has descendants joins it, and gets a site."""
    individuals, has_descendants = np.zeros(nodes + born), np.zeros(nodes + born)
    for clone in range(alive):
        own_node = np.uint64(clones[NODE, clone])
        individuals[own_node] = clones[COUNT, clone]
        has_descendants[own_node] = 1
    # The young nodes that have descendants are listed from the last to the first, without an `if`, which the
    # processor would often mispredict.
    survivors, surviving = np.empty(born + 1), 0
    for index in range(born - 1, -1, -1):
        survives = has_descendants[np.uint64(nodes + index)]
        survivors[np.uint64(surviving)] = index
        surviving += int(survives)
        # The others mark themselves, which changes nothing.
        marked = young[YOUNG_PARENT, index] if survives else nodes + index
        has_descendants[np.uint64(marked)] = survives
    if generation > 0:
        tallies[LOST, 0] += born - surviving
        # The census gives those that survive their frequencies again.
        followed = len(record.first_frequencies)
        for index in range(born):
            if young[YOUNG_RANK, index] < followed:
                record.first_frequencies[int(young[YOUNG_RANK, index])] = 0.0

    tree, sites = with_room(tree, nodes, surviving, most), with_room(sites, live, surviving, most)
    new_node = has_descendants  # Its room is used again, for the number that each node has from now on.
    for node in range(nodes):
        tree[INDIVIDUALS, node] = individuals[node]
        new_node[node] = node
    for place in range(surviving):
        index = int(survivors[surviving - 1 - place])
        node, site = nodes + place, live + place
        new_node[nodes + index] = node
        tree[PARENT, node] = new_node[int(young[YOUNG_PARENT, index])]
        tree[SITE, node] = site
        tree[COPY, node] = 0
        tree[INDIVIDUALS, node] = individuals[nodes + index]
        sites[EFFECT, site] = young[YOUNG_EFFECT, index]
        sites[DOMINANCE, site] = young[YOUNG_DOMINANCE, index]
        sites[RANK, site] = young[YOUNG_RANK, index]
        sites[OWNER, site] = 0
    return tree, nodes + surviving, sites, live + surviving


@jit
def _count_genotypes(tree: Array, nodes: int, sites: Array, live: int) -> Array:
    """Fill the sites' copies and homozygotes. Returns each node's individuals, with those of all nodes below it."""
    descendants = np.zeros(nodes)
    for site in range(live):
        sites[COPIES, site] = sites[HOMOZYGOTES, site] = 0
    for node in range(nodes - 1, -1, -1):
        descendants[node] += tree[INDIVIDUALS, node]
        if tree[PARENT, node] != NOTHING:
            descendants[int(tree[PARENT, node])] += descendants[node]
        if tree[SITE, node] != NOTHING:
            sites[COPIES, int(tree[SITE, node])] += descendants[node]
            sites[HOMOZYGOTES, int(tree[SITE, node])] += descendants[node] * tree[COPY, node]
    return descendants


@jit
def prune(
    process: Process, record: Record, generation: int, tree: Array, nodes: int, sites: Array, live: int, tallies: Array
) -> tuple[int, int]:
    """Count the sites' genotypes. Take out the absorbed sites, and the nodes that give no site to any living clone."""
    descendants = _count_genotypes(tree, nodes, sites, live)
    size = size_in(process, generation)
    # Each renumbering has a spare last entry, so that NOTHING, as the index −1, stays NOTHING.
    new_site, new_node = np.full(live + 1, NOTHING), np.full(nodes + 1, NOTHING)
    kept_sites, kept_nodes = 0, 0
    for site in range(live):
        if 0 < sites[COPIES, site] < size:
            for row in (COPIES, HOMOZYGOTES, EFFECT, DOMINANCE, RANK, OWNER):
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
def list_clones(tree: Array, nodes: int, by_site: Array, clones: Array) -> int:
    """Fill `clones` with the nodes that have individuals, and return their number."""
    values = np.zeros(nodes + 1)  # The spare last entry is the value of a root's parent, NOTHING.
    alive = 0
    for node in range(nodes):
        own = by_site[int(tree[COPY, node]), int(tree[SITE, node])] if tree[SITE, node] != NOTHING else 0.0
        values[node] = values[int(tree[PARENT, node])] + own
        if tree[INDIVIDUALS, node]:
            clones[COUNT, alive] = tree[INDIVIDUALS, node]
            clones[VALUE, alive] = values[node]
            clones[NODE, alive] = node
            alive += 1
    return alive
