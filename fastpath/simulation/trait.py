"""The infinite-sites Wright-Fisher simulation of Section 2.4, to fixed generations."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.jit import jit
from fastpath._runtime.resources import BYTES_PER_NUMBER, require_memory
from fastpath._runtime.threads import thread_count
from fastpath.simulation._blocks import DONE, STOP, run_blocks
from fastpath.simulation._moments import Moments, merge_pairwise
from fastpath.simulation._order_statistics import Tally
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
from fastpath.simulation.individuals.replicates import block_runner, expect_individuals
from reference.model import Model
from reference.model.docstrings import documented_by_reference
from reference.model.domains import Generations
from reference.model.one_population import Quantiles, check_asked
from reference.model.runs import OF_INDIVIDUALS, QUANTITIES, SITES, check_run, quantities_of, warn_of_unseen_tails


@jit
def _note_frequencies(frequencies: Array, sites: Array, start: int, end: int, size: float) -> None:
    """Update the `frequencies` of the first mutations, which are by replicate and rank."""
    if frequencies.size == 0:
        return
    for site in range(start, end):
        if 0 <= sites[RANK, site] < frequencies.shape[1]:
            frequencies[int(sites[OWNER, site]), int(sites[RANK, site])] = sites[COPIES, site] / size


@jit
def run_block(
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
    replicates, _, ranks = followed.shape
    quantities = len(kept)
    owners = np.arange(replicates)
    frequencies = np.full((replicates, ranks), np.nan)
    row = 0
    means, squares = np.zeros((quantities, len(recorded))), np.zeros((quantities, len(recorded)))
    for generation in range(recorded[-1] + 1):
        size = size_in(process, generation)
        if generation > 0:
            live_before = live
            live = step(process, sampler, generation, sites, live, tallies)
            _note_frequencies(frequencies, sites, live, live_before, size)
        sites, live = mutate(process, generator, generation, sites, live, tallies, owners)
        if generation == 0:
            # Responses are measured from this census, even if it is not recorded.
            census(process, generation, sites, live, tallies)
        if generation == recorded[row]:
            counted = census(process, generation, sites, live, tallies)
            _note_frequencies(frequencies, sites, 0, live, size)
            for quantity in range(quantities):
                means[quantity, row] = counted[quantity].sum() / replicates
                for owner in range(replicates):
                    squares[quantity, row] += (counted[quantity, owner] - means[quantity, row]) ** 2
                    if kept.size:
                        kept[quantity, owner, row] = counted[quantity, owner]
            for owner, rank in np.ndindex(frequencies.shape):
                followed[owner, row, rank] = frequencies[owner, rank]
            row += 1
        control[DONE] = (generation - process.first) / (recorded[-1] + 1 - process.first)
        if control[STOP]:
            break
    return means, squares


def check_room(model: Model, recorded: Counts, replicates: int, threads: int, block_size: int, each_keeps: int) -> None:
    """Each replicate keeps `each_keeps` numbers in every recorded generation."""
    bytes_per_thread = block_size * site_bytes(model, recorded[-1]) + 400 * len(recorded)
    # Merging holds one set of moments for each level of its binary tree.
    bytes_per_row = 100 * math.log2(replicates) + BYTES_PER_NUMBER * each_keeps * replicates
    require_memory(
        threads * bytes_per_thread + bytes_per_row * len(recorded),
        "Lower theta, or keep fewer replicates or generations.",
    )


def trait_blocks(
    model: Model,
    recorded: Counts,
    replicates: int,
    seed: int,
    threads: int | None,
    *,
    each_keeps: int = 0,
    shows_replicates: bool = False,
    ranks: int = 0,
    first_block: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Iterator[tuple[Moments, Array, Array]]:
    """By block: the moments in the ascending generations `recorded`, the replicates, and the sites followed.

    A block has its replicates if it `shows_replicates`, or if the caller will keep some quantities of each.
    """
    process = process_of(model)
    block_size = min(block_size_for(model), replicates)
    expect_individuals(model, thread_count(threads))
    threads = min(thread_count(threads), math.ceil(replicates / block_size))
    check_room(model, recorded, replicates, threads, block_size, each_keeps + ranks)
    table = table_for(model, process)
    of_individuals = block_runner(model, recorded, threads, ranks=ranks) if model.genome else None

    def run(generator: np.random.Generator, count: int, control: Array) -> tuple[Moments, Array, Array]:
        kept_count = count if each_keeps or shows_replicates else 0
        if of_individuals:
            block = of_individuals(generator, count, control)
            by_quantity = np.moveaxis(block.censuses, -1, 0)
            return Moments.of(by_quantity.swapaxes(1, 2)), by_quantity[:, :kept_count], block.followed
        kept_values = np.empty((len(QUANTITIES), kept_count, len(recorded)))
        followed = np.empty((count, len(recorded), ranks))
        start = start_of_block(process, table, generator, count, control, recorded[-1])
        means, squares = run_block(process, generator, *start, recorded, kept_values, followed, control)
        return Moments(count, means, squares), kept_values, followed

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
    generations: Generations,
    *,
    replicates: int,
    seed: int,
    threads: int | None = None,
    keep_replicates: bool = False,
    first_sites: int = 0,
    quantiles: Quantiles = (),
    at_least: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Array]:
    rows, replicates, seed, threads = check_run(model, generations, replicates, seed, threads)
    ranks = SITES.integer("first_sites", first_sites)
    recorded, position = np.unique(rows, return_inverse=True)
    asked = check_asked(quantiles, at_least)
    warn_of_unseen_tails(asked, replicates)
    tally = Tally(asked, len(recorded))
    each_keeps = (len(quantities_of(model)) if keep_replicates else 0) + (1 if asked.quantiles else 0)
    kept_by_block: list[Array] = []
    followed_by_block: list[Array] = []

    def moments() -> Iterator[Moments]:
        blocks = trait_blocks(
            model,
            recorded,
            replicates,
            seed,
            threads,
            each_keeps=each_keeps,
            shows_replicates=bool(asked),
            ranks=ranks,
            progress=progress,
        )
        for block, kept, followed in blocks:
            if keep_replicates:
                kept_by_block.append(kept)
            if asked:
                tally.add_block(model, kept[MEAN])
            if ranks:
                followed_by_block.append(followed)
            yield block

    columns = trait_averages(merge_pairwise(moments())) | tally.columns(replicates)
    result = {name: values[position] for name, values in columns.items()}
    if keep_replicates:
        for index, name in enumerate(quantities_of(model)):
            result[f"replicate_{name}"] = np.concatenate([kept[index][:, position] for kept in kept_by_block])
    if ranks:
        result["site_frequency"] = np.concatenate([followed[:, position] for followed in followed_by_block])
    return result
