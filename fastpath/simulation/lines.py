"""A few lines from each of many models, as a fit needs them. These names are not part of the public interface."""

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath.simulation._blocks import STOP
from fastpath.simulation._process import block_size_for, process_of, table_for
from fastpath.simulation._sites import start_of_block
from fastpath.simulation.individuals.replicates import block_runner
from fastpath.simulation.trait import check_room, run_block
from reference.model import Model
from reference.model.runs import quantities_of

__all__ = ["STOP", "new_control", "simulate_lines"]


def new_control() -> Array:
    """Simulations that are given this array end early once its entry STOP is set."""
    return np.zeros(2)


def simulate_lines(
    model: Model,
    generations: Counts,
    count: int,
    quantity: str,
    generator: np.random.Generator,
    control: Array,
    threads: int,
) -> Array:
    """One quantity, by line and ascending generation. It runs on this thread, beside as many others as `threads`."""
    place = quantities_of(model).index(quantity)
    if model.genome:
        return block_runner(model, generations, threads)(generator, count, control).censuses[:, :, place]
    process = process_of(model)
    table = table_for(model, process)
    block_size = min(block_size_for(model), count)
    check_room(model, generations, count, threads, block_size, each_keeps=1)
    lines = np.empty((count, len(generations)))
    for first in range(0, count, block_size):
        size = min(block_size, count - first)
        kept = np.empty((len(quantities_of(model)), size, len(generations)))
        start = start_of_block(process, table, generator, size, control, generations[-1])
        run_block(process, generator, *start, generations, kept, np.empty((size, len(generations), 0)), control)
        lines[first : first + size] = kept[place]
    return lines
