"""A few lines from each of many models, as a fit needs them. These names are not part of the public interface."""

import numpy as np

from fastpath._runtime.arrays import Array, Counts
from fastpath._runtime.resources import free_memory
from fastpath.simulation._blocks import STOP
from fastpath.simulation._process import block_size_for, process_of, table_for
from fastpath.simulation._sites import start_of_block
from fastpath.simulation.individuals.replicates import block_runner
from fastpath.simulation.trait import check_room, run_block
from reference.model import Model
from reference.model.runs import QUANTITIES, quantities_of

__all__ = ["STOP", "LineMaker", "new_control"]


def new_control() -> Array:
    """Simulations that are given this array end early once its entry STOP is set."""
    return np.zeros(2)


class LineMaker:
    """It runs on the caller's thread, and shares the memory with as many others as make `threads`."""

    def __init__(
        self, generations: Counts, quantity: str, generator: np.random.Generator, control: Array, threads: int
    ) -> None:
        self._generations, self._quantity, self._generator = generations, quantity, generator
        self._control, self._threads = control, threads
        self._free_bytes, _ = free_memory()

    def _of_independent_sites(self, model: Model, count: int) -> Array:
        generations = self._generations
        process = process_of(model)
        table = table_for(model, process)
        block_size = min(block_size_for(model), count)
        check_room(model, generations, count, self._threads, block_size, each_keeps=len(QUANTITIES))
        blocks = []
        for first in range(0, count, block_size):
            size = min(block_size, count - first)
            kept, followed = np.empty((len(QUANTITIES), size, len(generations))), np.empty((size, len(generations), 0))
            start = start_of_block(process, table, self._generator, size, self._control, generations[-1])
            run_block(process, self._generator, *start, generations, kept, followed, self._control)
            blocks.append(kept[QUANTITIES.index(self._quantity)])
        return np.concatenate(blocks)

    def lines(self, model: Model, count: int) -> Array:
        """The quantity, by line and ascending generation."""
        if not model.genome:
            return self._of_independent_sites(model, count)
        run = block_runner(model, self._generations, self._threads, free_bytes=self._free_bytes)
        censuses = run(self._generator, count, self._control).censuses
        return censuses[:, :, quantities_of(model).index(self._quantity)]
