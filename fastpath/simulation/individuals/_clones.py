"""One replicate of asexuals, kept as clones, so that its cost does not depend on the population's size.

A generation needs only each clone's count and value. Their ancestry is brought up to date for a census, or when the
mutations since the last time have piled up.
"""

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit, jit_borrowing, jit_sums
from fastpath.simulation._mutations import DOMINANCE as CLASS_DOMINANCE
from fastpath.simulation._mutations import draw_mutation
from fastpath.simulation._process import Process
from fastpath.simulation._sampler import Sampler
from fastpath.simulation._sites import COPIES, FIRST_ROOM, NEW, begin_generation_zero, size_in
from fastpath.simulation.individuals._fitness import fill_fitness
from fastpath.simulation.individuals._order import ascending_order
from fastpath.simulation.individuals._record import (
    Classes,
    Record,
    fixed_value,
    needs_census,
    next_generation,
    take_census,
)
from fastpath.simulation.individuals._rules import (
    TIED_WITHIN,
    Rules,
    copy_values,
    is_truncated,
    kept_of,
    tie_within,
    values_of_copies,
)
from fastpath.simulation.individuals._sampling import choose, draw_multinomial, sorted_picks
from fastpath.simulation.individuals._tree import (
    COUNT,
    INDIVIDUALS,
    NODE,
    NOTHING,
    VALUE,
    YOUNG_DOMINANCE,
    YOUNG_EFFECT,
    YOUNG_PARENT,
    YOUNG_RANK,
    graft_young,
    list_clones,
    prune,
    spread,
    with_room,
)

# The tree is brought up to date when there are this many young nodes for each of its own, and for a few more. So the
# time that this takes, for each mutation, does not grow with the tree.
_YOUNG_PER_NODE, _FEW_NODES = 6, 200


@jit_borrowing
def _without_empty(clones: Array, alive: int) -> int:
    counts, values, nodes = clones[COUNT], clones[VALUE], clones[NODE]
    # There is no `if`, as the processor would often mispredict which clones have died.
    kept = np.uint64(0)
    for clone in range(alive):
        count = counts[clone]
        counts[kept], values[kept], nodes[kept] = count, values[clone], nodes[clone]
        kept += np.uint64(count > 0)
    return int(np.int64(kept))


@jit_borrowing
def _clone_of(individual: float, counts: Array, alive: int, clone: int, passed: float) -> tuple[int, float]:
    """The individual's clone, which comes after `clone`, and the number of individuals up to its end."""
    # Most clones are tiny, so they are passed four at a time.
    while clone + 4 < alive:
        four = counts[np.uint64(clone + 1) :]
        together = (four[0] + four[1]) + (four[2] + four[3])
        if passed + together > individual:
            break
        clone += 4
        passed += together
    while passed <= individual:
        clone += 1
        passed += counts[np.uint64(clone)]
    return clone, passed


@jit
def _add_mutations(
    process: Process,
    generator: np.random.Generator,
    generation: int,
    picks: Array,
    clones: Array,
    alive: int,
    young: Array,
    born: int,
    nodes: int,
    first_rank: float,
) -> tuple[int, float]:
    """Give a mutation to each of the individuals `picks`. Returns the number of clones, and the new effects' sizes."""
    classes, bounds, effects, cumulative = process.mutations
    counts, clone, last_pick, is_emptied, sizes = clones[COUNT], -1, -1.0, False, 0.0
    passed = 0.0  # This counts the individuals of the clones up to this one.
    for index in range(len(picks)):
        if passed <= picks[index]:
            clone, passed = _clone_of(picks[index], counts, alive, clone, passed)
        new, own = np.uint64(alive + index), np.uint64(born + index)
        # An individual that has just mutated is alone in the newest clone.
        parent = np.uint64(alive + index - 1 if picks[index] == last_pick else clone)
        last_pick = picks[index]
        effect, kind = draw_mutation(generator, classes, bounds, effects, cumulative)
        value, _ = values_of_copies(process, generation, effect, classes[kind, CLASS_DOMINANCE])
        sizes += abs(effect)
        counts[parent] -= 1
        is_emptied |= counts[parent] == 0
        counts[new] = 1
        clones[VALUE, new] = clones[VALUE, parent] + value
        clones[NODE, new] = nodes + born + index
        young[YOUNG_PARENT, own] = clones[NODE, parent]
        young[YOUNG_EFFECT, own] = effect
        young[YOUNG_DOMINANCE, own] = classes[kind, CLASS_DOMINANCE]
        # The picks ascend, so the ranks are shuffled, or the first mutation would fall on the oldest clone.
        other = np.uint64(born + int(generator.random() * (index + 1)))
        young[YOUNG_RANK, own] = young[YOUNG_RANK, other]
        young[YOUNG_RANK, other] = first_rank + index
    alive += len(picks)
    return _without_empty(clones, alive) if is_emptied else alive, sizes


@jit_sums
def _mean_value(clones: Array, alive: int, individuals: float) -> float:
    counts, values, result = clones[COUNT], clones[VALUE], 0.0
    for clone in range(alive):
        result += counts[clone] * values[clone]
    return result / individuals


@jit
def _truncated(generator: np.random.Generator, counts: Array, values: Array, kept: float, tie: float) -> Array:
    """By clone, the individuals that are kept."""
    order, passed, threshold = ascending_order(values), 0.0, 0.0
    for place in range(len(order) - 1, -1, -1):
        if passed < kept:
            passed += counts[order[place]]
            threshold = values[order[place]]
    tied, places = np.zeros(len(counts)), kept
    for clone in range(len(counts)):
        if values[clone] > threshold + tie:
            places -= counts[clone]
        elif values[clone] >= threshold - tie:
            tied[clone] = counts[clone]
    chosen = choose(generator, tied, places)
    for clone in range(len(counts)):
        if values[clone] > threshold + tie:
            chosen[clone] = counts[clone]
    return chosen


@jit
def _spread_sites(
    generator: np.random.Generator,
    ploidy: float,
    size: float,
    tree: Array,
    nodes: int,
    sites: Array,
    first: int,
    live: int,
    most_nodes: int,
) -> tuple[Array, int]:
    """Each site takes a pass over the nodes so far. The common ones split the most nodes, so they come last."""
    rarer_copies = np.empty(live - first)
    for site in range(first, live):
        rarer_copies[site - first] = min(sites[COPIES, site], size - sites[COPIES, site])
    for index in ascending_order(rarer_copies):
        site = first + index
        tree, nodes = spread(generator, ploidy, tree, nodes, site, sites[COPIES, site], most_nodes)
    return tree, nodes


@jit
def run_clones(
    process: Process,
    rules: Rules,
    record: Record,
    generator: np.random.Generator,
    sampler: Sampler,
    most_nodes: int,
    sites: Array,
    live: int,
    tallies: Array,
) -> None:
    """The `live` sites are those of the first generation, before its own mutations."""
    tree, nodes = np.full((INDIVIDUALS + 1, FIRST_ROOM), NOTHING), 1
    tree[INDIVIDUALS, 0] = size_in(process, rules.start) / process.ploidy
    clones, alive = np.empty((NODE + 1, FIRST_ROOM)), 0
    young, born = np.empty((YOUNG_RANK + 1, FIRST_ROOM)), 0
    weights, tie, row = np.empty(0), 0.0, 0
    generation = rules.start
    while generation <= record.generations[-1]:
        size = size_in(process, generation)
        individuals = size / process.ploidy
        if generation > rules.start:
            draw_multinomial(generator, sampler, weights, individuals, clones[COUNT, :alive])
            alive = _without_empty(clones, alive)
        # Sites join the tree at the start, and the known variants in generation 0, where the trait's values also begin.
        if generation == rules.start or generation == 0:
            placed = 0
            if generation > rules.start:
                tree, nodes, sites, live = graft_young(
                    record, generation, clones, alive, young, born, tree, nodes, sites, live, tallies, most_nodes
                )
                nodes, live = prune(process, record, generation, tree, nodes, sites, live, tallies)
                born, placed = 0, live
            if generation == 0:
                sites, live = begin_generation_zero(process, sites, live, tallies)
            tree, nodes = _spread_sites(generator, process.ploidy, size, tree, nodes, sites, placed, live, most_nodes)
            by_site = copy_values(process, generation, sites, live)
            clones = with_room(clones, 0, nodes, most_nodes)
            alive, tie = list_clones(tree, nodes, by_site, clones), tie_within(by_site)

        arrivals = generator.poisson(process.theta * (size / process.size))
        if arrivals:
            clones = with_room(clones, alive, arrivals, most_nodes)
            young = with_room(young, born, arrivals, most_nodes)
            picks = sorted_picks(generator, individuals, arrivals)
            alive, sizes = _add_mutations(
                process, generator, generation, picks, clones, alive, young, born, nodes, tallies[NEW, 0]
            )
            born += arrivals
            tallies[NEW, 0] += arrivals
            tie += TIED_WITHIN * 2 * sizes

        mean = _mean_value(clones, alive, individuals)
        is_counted = needs_census(record, generation, row, fixed_value(process, tallies) + mean)
        if is_counted or born > min(_YOUNG_PER_NODE * (nodes + _FEW_NODES), most_nodes // 2):
            tree, nodes, sites, live = graft_young(
                record, generation, clones, alive, young, born, tree, nodes, sites, live, tallies, most_nodes
            )
            nodes, live = prune(process, record, generation, tree, nodes, sites, live, tallies)
            by_site = copy_values(process, generation, sites, live)
            born, alive, tie = 0, list_clones(tree, nodes, by_site, clones), tie_within(by_site)
            mean = _mean_value(clones, alive, individuals)

        counts, values = clones[COUNT, :alive], clones[VALUE, :alive]
        if is_truncated(rules, generation):
            weights = _truncated(generator, counts, values, kept_of(rules, individuals), tie)
        else:
            weights = np.empty(alive)
            fill_fitness(process, rules, generation, fixed_value(process, tallies), mean, values, weights)
            for clone in range(alive):
                weights[clone] *= counts[clone]
        if is_counted:
            classes = Classes(counts, values, values, weights)
            row = take_census(process, rules, record, generation, row, sites, live, tallies, classes)
        generation = next_generation(process, record, rules.start, generation, row, alive > 1)
