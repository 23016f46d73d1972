"""Wright-Fisher simulation of one locus."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath._runtime.resources import BYTES_PER_NUMBER, require_memory
from fastpath._runtime.threads import thread_count
from fastpath.simulation._blocks import DONE, STOP, run_blocks
from fastpath.simulation._process import Schedule, locus_schedule, row_in
from fastpath.simulation._sampler import fitness_of_resident, genotype_fitnesses, new_sampler, reproduce
from reference.model import History
from reference.model.docstrings import documented_by_reference
from reference.model.domains import GENERATION, Generations, check_generations
from reference.model.exact import check_copies
from reference.model.runs import MAX_GENERATIONS, Locus, check_locus, check_replicates, warn_of_cap

_BLOCK_SIZE = 4096


@jit
def _run_block(
    generator: np.random.Generator,
    locus: tuple[float, float, float, float],
    schedule: Schedule,
    recorded: Counts,
    replicates: int,
    control: Array,
) -> tuple[Counts, Counts]:
    """The copies by replicate and recorded generation, and when each replicate was absorbed, or −1."""
    advantage, start, mutation_rate, dominance = locus
    mutant, resident = genotype_fitnesses(math.log1p(advantage), dominance)
    sampler = new_sampler(generator)
    fitness = np.full(replicates, 1 / (1 + advantage))
    copies = np.full(replicates, start)
    owners = np.arange(replicates)
    live = replicates
    history = np.zeros((replicates, len(recorded)), np.int64)
    absorbed = np.full(replicates, -1)
    row = 0
    sizes = np.array([schedule.sizes[row_in(schedule, generation)] for generation in recorded])
    for generation in range(recorded[-1] + 1):
        size = schedule.sizes[row_in(schedule, generation)]
        if generation > 0:
            before = schedule.sizes[row_in(schedule, generation - 1)]
            if dominance != 0.5:
                for i in range(live):
                    fitness[i] = fitness_of_resident(copies[i], before, mutant, resident) if copies[i] else 1.0
            reproduce(sampler, before, size, copies[:live], fitness[:live], mutation_rate)
        for i in range(live - 1, -1, -1):
            if copies[i] == size or (copies[i] == 0 and mutation_rate == 0):
                absorbed[owners[i]] = generation
                if copies[i] == size:
                    for later in range(row, len(recorded)):
                        history[owners[i], later] = sizes[later]
                live -= 1
                copies[i], owners[i] = copies[live], owners[live]
        if generation == recorded[row]:
            for i in range(live):
                history[owners[i], row] = copies[i]
            row += 1
        control[DONE] = max(generation / (recorded[-1] + 1), 1 - live / replicates)
        if control[STOP] or live == 0:
            break
    return history, absorbed


def _run(
    locus: Locus,
    recorded: Counts,
    replicates: int,
    seed: int,
    threads: int | None,
    progress: Callable[[float], None] | None,
) -> tuple[Counts, Counts]:
    require_memory(BYTES_PER_NUMBER * replicates * (len(recorded) + 1), "Ask for fewer replicates or generations.")
    numbers = locus.advantage, float(locus.copies), locus.mutation_rate, locus.dominance
    schedule = locus_schedule(locus.size, locus.history)
    blocks = run_blocks(
        lambda generator, count, control: _run_block(generator, numbers, schedule, recorded, count, control),
        replicates=replicates,
        block_size=_BLOCK_SIZE,
        seed=seed,
        threads=thread_count(threads),
        progress=progress,
    )
    histories, absorbed = zip(*blocks, strict=True)
    return np.concatenate(histories), np.concatenate(absorbed)


@documented_by_reference
def simulate_locus(
    advantage: float,
    population_size: float,
    generations: Generations,
    *,
    replicates: int,
    seed: int,
    copies: int = 1,
    mutation_rate: float = 0.0,
    dominance: float = 0.5,
    history: History | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Counts:
    locus = check_locus(advantage, population_size, copies, mutation_rate, dominance, history)
    recorded, position = np.unique(check_generations(generations), return_inverse=True)
    replicates, seed, threads = check_replicates(replicates, seed, threads)
    copies_by_generation, _ = _run(locus, recorded, replicates, seed, threads, progress)
    return copies_by_generation[:, position]


@documented_by_reference
def simulate_absorption(
    advantage: float,
    population_size: float,
    *,
    replicates: int,
    seed: int,
    copies: int = 1,
    mutation_rate: float = 0.0,
    dominance: float = 0.5,
    history: History | None = None,
    max_generations: int = MAX_GENERATIONS,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    locus = check_locus(advantage, population_size, copies, mutation_rate, dominance, history)
    cap = GENERATION.integer("max_generations", max_generations)
    check_copies(copies, population_size)
    replicates, seed, threads = check_replicates(replicates, seed, threads)
    # Most of this is for the fates as text, while they are saved.
    require_memory(250 * replicates, "Ask for fewer replicates.")
    last_copies, absorbed_in = _run(locus, np.array([cap]), replicates, seed, threads, progress)
    is_undecided = absorbed_in < 0
    warn_of_cap(int(is_undecided.sum()), len(absorbed_in), cap)
    fate = np.select([is_undecided, last_copies[:, 0] > 0], ["undecided", "fixed"], "lost")
    return {"generation": np.where(is_undecided, cap, absorbed_in), "fate": fate}
