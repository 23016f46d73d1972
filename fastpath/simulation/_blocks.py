"""Runs seeded blocks of replicates on threads, so that results do not depend on who runs a block."""

import collections
import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from fastpath._runtime.arrays import Array
from reference.model.runs import check_progress

Result = TypeVar("Result")

# Each block has an array `control`. In every generation its kernel stops if control[STOP] is set, and writes the share
# of its work that is finished to control[DONE].
STOP, DONE = range(2)


def run_blocks(
    run: Callable[[np.random.Generator, int, Array], Result],
    *,
    replicates: int,
    block_size: int,
    seed: int,
    threads: int,
    progress: Callable[[float], None] | None,
    first_block: int = 0,
) -> Iterator[Result]:
    """Yield run(generator, replicates in the block, control) for each block, in order.

    At most two blocks for each thread are under way at once, which bounds the memory.
    """

    def seeded(index: int, count: int, control: Array) -> Result:
        return run(np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,))), count, control)

    check_progress(progress)
    waiting = enumerate(range(0, replicates, block_size), start=first_block)
    running: collections.deque[tuple[Future[Result], int, Array]] = collections.deque()
    finished = 0
    pool = ThreadPoolExecutor(threads)
    try:
        while finished < replicates:
            for index, start in itertools.islice(waiting, 2 * threads - len(running)):
                count = min(block_size, replicates - start)
                control = np.zeros(2)
                running.append((pool.submit(seeded, index, count, control), count, control))
            oldest, count, _ = running[0]
            # The wait is short, so that this thread notices Ctrl-C and can report progress.
            if wait([oldest], timeout=0.1).done:
                running.popleft()
                finished += count
                yield oldest.result()
            if progress:
                under_way = sum(count * control[DONE] for _, count, control in running)
                progress((finished + under_way) / replicates)
    finally:
        for _, _, control in running:
            control[STOP] = 1
        pool.shutdown(wait=False, cancel_futures=True)
