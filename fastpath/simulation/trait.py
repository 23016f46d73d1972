"""The infinite-sites Wright-Fisher simulation of Section 2.4, to fixed generations."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath._runtime.resources import BYTES_PER_NUMBER, require_memory
from fastpath._runtime.threads import thread_count
from fastpath.simulation._blocks import DONE, STOP, run_blocks
from fastpath.simulation._moments import Moments, merge_pairwise
from fastpath.simulation._process import Process, block_size_for, process_of, site_bytes, table_for
from fastpath.simulation._sampler import Sampler
from fastpath.simulation._sites import (
    COPIES,
    MEAN,
    OWNER,
    RANK,
    VARIANCE,
    census,
    mutate,
    size_in,
    start_of_block,
    step,
)
from fastpath.simulation.individuals.replicates import block_runner
from reference.model import Model
from reference.model.docstrings import documented_by_reference
from reference.model.runs import OF_INDIVIDUALS, QUANTITIES, SITES, check_run, quantities_of


@jit
def _note_frequencies(first: Array, sites: Array, start: int, end: int, size: float) -> None:
    for site in range(start, end if first.size else start):
        if 0 <= sites[RANK, site] < first.shape[1]:
            first[int(sites[OWNER, site]), int(sites[RANK, site])] = sites[COPIES, site] / size


@jit
def _run_block(
    process: Process,
    generator: np.random.Generator,
    sampler: Sampler,
    sites: Array,
    live: int,
    tallies: Array,
    recorded: Counts,
    kept: Array,
    followed: Array,
    control: Array,
) -> tuple[Array, Array]:
    """The means and sums of squared deviations by quantity and row. Fills `kept` and `followed` if they have room."""
    replicates, quantities = len(followed), len(kept)
    owners, first, row = np.arange(replicates), np.full(followed.shape[::2], np.nan), 0
    means, squares = np.zeros((quantities, len(recorded))), np.zeros((quantities, len(recorded)))
    for generation in range(recorded[-1] + 1):
        size = size_in(process, generation)
        if generation:
            before, live = live, step(process, sampler, generation, sites, live, tallies)
            _note_frequencies(first, sites, live, before, size)
        sites, live = mutate(process, generator, generation, sites, live, tallies, owners)
        if generation == 0:
            census(process, generation, sites, live, tallies)
        if generation == recorded[row]:
            counted = census(process, generation, sites, live, tallies)
            _note_frequencies(first, sites, 0, live, size)
            for quantity in range(quantities):
                means[quantity, row] = counted[quantity].sum() / replicates
                for owner in range(replicates):
                    squares[quantity, row] += (counted[quantity, owner] - means[quantity, row]) ** 2
                    if kept.size:
                        kept[quantity, owner, row] = counted[quantity, owner]
            for owner, rank in np.ndindex(first.shape):
                followed[owner, row, rank] = first[owner, rank]
            row += 1
        control[DONE] = (generation - process.first) / (recorded[-1] + 1 - process.first)
        if control[STOP]:
            break
    return means, squares


def trait_blocks(
    model: Model,
    recorded: Counts,
    replicates: int,
    seed: int,
    threads: int | None,
    *,
    kept: bool = False,
    ranks: int = 0,
    first_block: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Iterator[tuple[Moments, Array, Array]]:
    """By block: the moments in the ascending generations `recorded`, the replicates kept, and the sites followed."""
    process, block_size = process_of(model), min(block_size_for(model), replicates)
    threads = min(thread_count(threads), -(-replicates // block_size))
    require_memory(
        threads * (block_size * site_bytes(model, recorded[-1]) + 400 * len(recorded))
        + (100 * math.log2(replicates) + BYTES_PER_NUMBER * (kept * len(quantities_of(model)) + ranks) * replicates)
        * len(recorded),
        "Lower theta, or keep fewer replicates or generations.",
    )

    table = table_for(model, process)
    of_individuals = block_runner(model, recorded, threads, ranks=ranks) if model.genome else None

    def run(generator: np.random.Generator, count: int, control: Array) -> tuple[Moments, Array, Array]:
        if of_individuals:
            block = of_individuals(generator, count, control)
            censuses = block.censuses.transpose(2, 0, 1)
            return Moments.of(censuses.swapaxes(1, 2)), censuses[:, : count if kept else 0], block.followed
        singles = np.empty((len(QUANTITIES), count if kept else 0, len(recorded)))
        followed = np.empty((count, len(recorded), ranks))
        start = start_of_block(process, table, generator, count, control, recorded[-1])
        sums = _run_block(process, generator, *start, recorded, singles, followed, control)
        return Moments(count, *sums), singles, followed

    return run_blocks(
        run,
        replicates=replicates,
        block_size=block_size,
        seed=seed,
        threads=threads,
        progress=progress,
        first_block=first_block,
    )


def trait_averages(total: Moments) -> dict[str, Array]:
    # Only real individuals have the last quantities.
    names = (*QUANTITIES, *OF_INDIVIDUALS)[: len(total.mean)]
    averages = dict(zip(names, total.mean, strict=True))
    spreads = {"variance_of_mean": total.variance[MEAN], "variance_of_variance": total.variance[VARIANCE]}
    errors = {f"{name}_se": error for name, error in zip(names, total.standard_error, strict=True)}
    return averages | spreads | errors


@documented_by_reference
def simulate_trait(
    model: Model,
    generations: Iterable[int],
    *,
    replicates: int,
    seed: int,
    threads: int | None = None,
    keep_replicates: bool = False,
    first_sites: int = 0,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Array]:
    rows, replicates, seed, threads = check_run(model, generations, replicates, seed, threads)
    ranks = SITES.integer("first_sites", first_sites)
    recorded, position = np.unique(rows, return_inverse=True)
    singles: list[list[Array]] = []

    def moments() -> Iterator[Moments]:
        blocks = trait_blocks(
            model, recorded, replicates, seed, threads, kept=keep_replicates, ranks=ranks, progress=progress
        )
        for block, *arrays in blocks:
            singles.extend([arrays] if keep_replicates or ranks else [])
            yield block

    result = {name: values[position] for name, values in trait_averages(merge_pairwise(moments())).items()}
    for index, name in enumerate(quantities_of(model) if keep_replicates else ()):
        result[f"replicate_{name}"] = np.concatenate([kept[index][:, position] for kept, _ in singles])
    if ranks:
        result["site_frequency"] = np.concatenate([followed[:, position] for _, followed in singles])
    return result
