"""The infinite-sites simulation until the mean first reaches a value (Section 5.2)."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit
from fastpath._runtime.resources import BYTES_PER_NUMBER, require_memory
from fastpath._runtime.threads import thread_count
from fastpath.simulation._blocks import DONE, STOP, run_blocks
from fastpath.simulation._process import Process, block_size_for, process_of, site_bytes, table_for
from fastpath.simulation._sampler import Sampler
from fastpath.simulation._sites import (
    COPIES,
    EFFECT,
    MEAN,
    OWNER,
    RANK,
    census,
    counted_copies,
    mutate,
    offer_as_oldest,
    remove,
    size_in,
    start_of_block,
    step,
)
from fastpath.simulation.individuals.replicates import block_runner, expect_individuals
from reference.model import Model
from reference.model.docstrings import documented_by_reference
from reference.model.runs import (
    COUNTS,
    MAX_GENERATIONS,
    QUANTITIES,
    REACHED,
    check_stopping,
    quantities_of,
    warn_of_unreached,
)
from reference.model.spellings import takes_until_mean

# These rows follow the QUANTITIES in the table of the replicates' ends.
_GENERATION = len(QUANTITIES)
_HAS_REACHED = _GENERATION + 1
_ENDS = _HAS_REACHED + 1


@jit
def _run_block(
    process: Process,
    generator: np.random.Generator,
    sampler: Sampler,
    sites: Array,
    live: int,
    tallies: Array,
    target: float,
    cap: int,
    oldest: Array,
    control: Array,
) -> Array:
    """A column for each replicate: its QUANTITIES at its end, that generation, and whether it reached the target."""
    replicates = len(oldest)
    direction = -1.0 if target < 0 else 1.0
    owners = np.arange(replicates)  # These are the replicates that are still running.
    ends = np.zeros((_ENDS, replicates))
    ranks = np.full(oldest.shape, np.inf)
    sums = np.empty(replicates)
    ended = np.zeros(replicates, np.bool_)
    for generation in range(cap + 1):
        size = size_in(process, generation)
        live_before = live
        if generation > 0:
            live = step(process, sampler, generation, sites, live, tallies)
        for site in range(live, live_before):
            if sites[COPIES, site] == size:
                replicate = int(sites[OWNER, site])
                offer_as_oldest(ranks[replicate], oldest[replicate], sites[RANK, site], 1.0)
        sites, live = mutate(process, generator, generation, sites, live, tallies, owners)
        if generation == 0:
            # Responses are measured from this census.
            census(process, generation, sites, live, tallies)
        for owner in owners:
            sums[owner] = tallies[MEAN, owner] * (size / process.size)
        for site in range(live):
            sums[np.uint64(sites[OWNER, site])] += sites[EFFECT, site] * counted_copies(sites, site, size)
        goal = abs(target) * REACHED * size / process.ploidy
        # Without mutation and variation, the last generation would be like this one.
        is_last = generation == cap or (live == 0 and process.theta == 0)
        ending = False
        for owner in owners:
            ended[owner] = direction * sums[owner] >= goal or is_last
            ending |= ended[owner]
        if ending:
            counted = census(process, generation, sites, live, tallies)
            for owner in owners[ended[owners]]:
                for quantity in range(len(counted)):
                    ends[quantity, owner] = counted[quantity, owner]
                reached = direction * sums[owner] >= goal
                ends[_GENERATION, owner] = generation if reached else cap
                ends[_HAS_REACHED, owner] = 1.0 if reached else 0.0
            for site in range(live - 1, -1, -1):
                replicate = int(sites[OWNER, site])
                if ended[replicate]:
                    offer_as_oldest(ranks[replicate], oldest[replicate], sites[RANK, site], sites[COPIES, site] / size)
                    live = remove(sites, site, live)
            owners = owners[~ended[owners]]
        control[DONE] = max(1 - len(owners) / replicates, generation / (cap + 1))
        if control[STOP] or len(owners) == 0:
            break
    return ends


def stopping_blocks(
    model: Model,
    target: float,
    cap: int,
    replicates: int,
    seed: int,
    threads: int | None,
    *,
    oldest: int = 0,
    first_block: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Iterator[tuple[Array, Array]]:
    """By block: the rows of `_run_block`, and the frequencies of the oldest mutations."""
    process = process_of(model)
    block_size = min(block_size_for(model), replicates)
    expect_individuals(model, thread_count(threads))
    threads = min(thread_count(threads), math.ceil(replicates / block_size))
    require_memory(threads * block_size * site_bytes(model, cap), "Lower theta.")
    table = table_for(model, process)
    latest = np.array([cap])
    of_individuals = block_runner(model, latest, threads, target=float(target), oldest=oldest) if model.genome else None

    def run(generator: np.random.Generator, count: int, control: Array) -> tuple[Array, Array]:
        if of_individuals:
            block = of_individuals(generator, count, control)
            return np.vstack([block.censuses[:, 0].T, block.ends.T]), block.oldest
        frequencies = np.full((count, oldest), np.nan)
        start = start_of_block(process, table, generator, count, control, cap)
        return _run_block(process, generator, *start, float(target), cap, frequencies, control), frequencies

    return run_blocks(
        run,
        replicates=replicates,
        block_size=block_size,
        seed=seed,
        threads=threads,
        progress=progress,
        first_block=first_block,
    )


@takes_until_mean
@documented_by_reference
def simulate_until_mean(
    model: Model,
    target: float,
    *,
    replicates: int,
    seed: int,
    threads: int | None = None,
    oldest: int = 4,
    max_generations: int = MAX_GENERATIONS,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    target, replicates, seed, threads, oldest, cap = check_stopping(
        model, target, replicates, seed, threads, oldest, max_generations
    )
    require_memory(BYTES_PER_NUMBER * (_ENDS + oldest) * replicates, "Lower replicates.")
    blocks = list(stopping_blocks(model, target, cap, replicates, seed, threads, oldest=oldest, progress=progress))
    *quantities, generation, reached = np.concatenate([ends for ends, _ in blocks], axis=1)
    result = {"generation": generation.astype(np.int64)}
    for name, values in zip(quantities_of(model), quantities, strict=True):
        result[name] = values.astype(np.int64) if name in COUNTS else values
    warn_of_unreached(model, target, int(replicates - reached.sum()), replicates, cap)
    return result | {"reached": reached > 0, "frequency": np.concatenate([frequencies for _, frequencies in blocks])}
