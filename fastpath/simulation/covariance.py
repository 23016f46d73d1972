"""The covariance of one population's mean between generations, from replicates."""

from collections.abc import Callable

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.threads import on_share_of_cores
from fastpath.simulation._sites import MEAN
from fastpath.simulation.trait import trait_blocks
from reference.model import Model
from reference.model.docstrings import documented_by_reference
from reference.model.domains import Generations
from reference.model.runs import check_covariance_run


@documented_by_reference
def simulate_covariance(
    model: Model,
    generations: Generations,
    *,
    replicates: int,
    seed: int,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Array]:
    rows, replicates, seed, threads = check_covariance_run(model, generations, replicates, seed, threads)
    recorded, position = np.unique(rows, return_inverse=True)
    blocks = trait_blocks(model, recorded, replicates, seed, threads, each_keeps=1, progress=progress)
    distances = np.concatenate([kept[MEAN].copy() for _, kept, _ in blocks])
    # The first replicate is taken off first, so that equal means have no variance at all.
    distances -= distances[0].copy()
    distances -= distances.mean(axis=0)
    with on_share_of_cores(1):
        products = distances.T @ distances / replicates
        distances **= 2
        spreads = np.maximum(distances.T @ distances / replicates - products**2, 0)
    in_order = np.ix_(position, position)
    return {
        "covariance": (products * replicates / (replicates - 1))[in_order],
        "covariance_se": np.sqrt(spreads / (replicates - 1))[in_order],
    }
