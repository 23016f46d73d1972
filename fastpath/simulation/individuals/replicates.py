"""Blocks of replicates of real individuals, for `simulate_trait` and `simulate_until_mean`."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.compiling import expect
from fastpath._runtime.resources import free_memory, require_memory
from fastpath.simulation._blocks import STOP
from fastpath.simulation._process import (
    expected_sites,
    first_clones,
    follows_clones,
    most_copies,
    process_of,
    table_for,
)
from fastpath.simulation._sampler import new_sampler
from fastpath.simulation._sites import COPIES, DOMINANCE, FIRST_ROOM, HOMOZYGOTES, TALLIES, standing_until
from fastpath.simulation.individuals._bit_rows import run_bit_rows
from fastpath.simulation.individuals._clones import run_clones
from fastpath.simulation.individuals._genotypes import expected_genotypes, most_genotypes
from fastpath.simulation.individuals._record import FREQUENCIES, RANKS, Record
from fastpath.simulation.individuals._rules import rules_of
from reference.model import Model
from reference.model.errors import TooLargeError
from reference.model.runs import quantities_of

_BYTES_PER_CLONE = 250
_MOST_COPIES = 2**31 - 64


class Block(NamedTuple):
    """Each field has the replicates along its first axis."""

    censuses: Array  # by recorded generation and quantity
    followed: Array  # by recorded generation and rank
    oldest: Array
    ends: Array  # the generation, and whether the target was reached


def _check_room(model: Model, last: int, threads: int) -> None:
    sites = expected_sites(model, -model.burn_in, last)
    copies = most_copies(model, last)
    if follows_clones(model):
        require_memory(threads * _BYTES_PER_CLONE * (sites + first_clones(model)), "Lower theta, or use fewer threads.")
        return
    remedy = "Lower the population size or theta, or use fewer threads."
    if rules_of(model).is_asexual:
        remedy += " Asexuals need far less without environmental variance, and with little variation at the start."
    bytes_per_copy = 60 + sites / 3
    require_memory(threads * (copies * bytes_per_copy + 300 * sites), remedy)
    if copies > _MOST_COPIES:
        raise TooLargeError(f"individuals may have at most {_MOST_COPIES:,} gene copies; got {copies:,}.")


def _check_first_clones(model: Model, standing_copies: Array, most_nodes: int) -> None:
    """Refuse at once the variation of the start if its clones would surely outgrow the memory."""
    individuals = model.size_in(-model.burn_in)
    frequencies = standing_copies / (model.ploidy * individuals)
    if model.variants and not model.burn_in:
        frequencies = np.append(frequencies, model.variants.frequencies)
    # The tree tells a diploid's two haplotypes apart.
    frequencies = np.tile(frequencies, model.ploidy)
    if most_genotypes(frequencies, individuals) <= most_nodes:
        return
    clones, error = expected_genotypes(frequencies, individuals)
    if clones - 5 * error > most_nodes:
        raise MemoryError(
            f"the variation at the start makes about {clones:.2g} clones, which need "
            f"{clones * _BYTES_PER_CLONE / 1e9:.2g} GB, and each thread has room for {most_nodes:.2g}. Start with less "
            "variation, lower the population size, or use fewer threads."
        )


def expect_individuals(model: Model, threads: int) -> None:
    """If the kernels for this model have to be compiled, and there is a thread to spare, let it help."""
    if model.genome and not follows_clones(model):
        expect(f"{__package__}._warm_up:compile_individuals", threads)


def block_runner(
    model: Model,
    generations: Counts,
    threads: int,
    *,
    target: float = math.nan,
    ranks: int = 0,
    oldest: int = 0,
    free_bytes: float | None = None,
) -> Callable[[np.random.Generator, int, Array], Block]:
    """For `run_blocks`. With a `target`, the one entry of `generations` is the latest end.

    A caller with many short runs gives the `free_bytes`, as looking them up takes a millisecond.
    """
    _check_room(model, int(generations[-1]), threads)
    process = process_of(model)._replace(has_dominance=True)
    rules = rules_of(model)
    copies = most_copies(model, generations[-1])
    table = table_for(model, process)
    quantities = len(quantities_of(model))
    most_nodes = 0
    if follows_clones(model):
        if free_bytes is None:
            free_bytes, _ = free_memory()
        most_nodes = int(free_bytes / threads / _BYTES_PER_CLONE)
    individuals_may_outgrow_memory = model.starts_with_variation and copies > most_nodes

    def run(generator: np.random.Generator, count: int, control: Array) -> Block:
        block = Block(
            censuses=np.zeros((count, len(generations), quantities)),
            followed=np.zeros((count, len(generations), ranks)),
            oldest=np.full((count, 2, oldest), np.nan),
            ends=np.zeros((count, 2)),
        )
        block.oldest[:, RANKS] = np.inf
        sampler = new_sampler(generator)
        for index, (censuses, followed, own_oldest, end) in enumerate(zip(*block, strict=True)):
            if control[STOP]:
                break
            sites, live = np.empty((HOMOZYGOTES + 1, FIRST_ROOM)), 0
            tallies = np.zeros((TALLIES, 1))
            if process.first < 0:
                independent, live = standing_until(process, table, generator, sampler, tallies, control, rules.start, 0)
                sites = np.empty((HOMOZYGOTES + 1, independent.shape[1]))
                sites[: DOMINANCE + 1] = independent[: DOMINANCE + 1]
            first_frequencies = np.full(ranks, np.nan)
            progress = (index / count, 1 / count)
            record = Record(
                generations, target, censuses, followed, first_frequencies, own_oldest, end, control, progress
            )
            if most_nodes:
                if individuals_may_outgrow_memory:
                    _check_first_clones(model, sites[COPIES, :live], most_nodes)
                run_clones(process, rules, record, generator, sampler, most_nodes, sites, live, tallies)
            else:
                run_bit_rows(process, rules, record, generator, sampler.state, copies, sites, live, tallies)
        return block._replace(oldest=block.oldest[:, FREQUENCIES])

    return run
