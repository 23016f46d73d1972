"""A simulation cut into pieces that can run anywhere, in any order, and merge to the same bits.

This serves `polyadapt.studies`. It has no twin, and its names are not part of the public interface.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath._runtime.resources import processes_that_fit, require_memory
from fastpath._runtime.threads import on_share_of_cores, thread_count
from fastpath.simulation._moments import Moments, merge_pairwise
from fastpath.simulation._order_statistics import Tally
from fastpath.simulation._process import block_size_for, follows_clones
from fastpath.simulation._sites import MEAN
from fastpath.simulation.stopping import stopping_blocks
from fastpath.simulation.trait import trait_averages, trait_blocks
from reference.model import AccuracyError, Model
from reference.model.one_population import NOTHING_ASKED, Asked
from reference.model.runs import (
    COUNTS,
    OF_INDIVIDUALS,
    RESPONSES,
    check_run,
    check_stopping,
    quantities_of,
    warn_of_start_at_target,
)
from reference.model.targets import is_out_of_reach

__all__ = [
    "block_size_for",
    "follows_clones",
    "merge_stopping",
    "merge_trajectory",
    "on_share_of_cores",
    "processes_that_fit",
    "require_memory",
    "split_replicates",
    "stopping_piece",
    "thread_count",
    "trajectory_piece",
]

Sums = dict[str, Array]  # the fields of `Moments`
# These are the rows of a stored piece of replicates that stop. Only real individuals have the last ones.
_AT_THE_END = ("mean", "variance", *COUNTS, "time", *RESPONSES, *OF_INDIVIDUALS)
# A piece has this in place of its sums if no replicate can reach the target.
_NEVER = "never"


def split_replicates(model: Model, replicates: int, at_least: float) -> list[range]:
    """Runs of `at_least` replicates or more, but for the last. All have the same number of blocks, a power of two."""
    size = block_size_for(model)
    while size < min(at_least, replicates):
        size *= 2
    return [range(start, min(start + size, replicates)) for start in range(0, replicates, size)]


def _sums(blocks: Iterable[Moments]) -> Sums:
    return {name: np.asarray(value) for name, value in vars(merge_pairwise(blocks)).items()}


def _merged(pieces: Iterable[Sums]) -> Moments:
    return merge_pairwise(Moments(int(piece["count"]), piece["mean"], piece["squares"]) for piece in pieces)


def trajectory_piece(
    model: Model, generations: Sequence[int], seed: int, replicates: range, asked: Asked = NOTHING_ASKED
) -> Sums:
    """One run of `split_replicates`, of `simulate_trait` in the ascending `generations`."""
    rows, *_ = check_run(model, generations, replicates.stop, seed, None)
    first = replicates.start // block_size_for(model)
    tally = Tally(asked, len(rows))

    def moments() -> Iterator[Moments]:
        blocks = trait_blocks(
            model,
            np.array(rows),
            len(replicates),
            seed,
            None,
            first_block=first,
            each_keeps=1 if asked.quantiles else 0,
            shows_replicates=bool(asked),
        )
        for block, by_replicate, _ in blocks:
            tally.add_block(model, by_replicate[MEAN])
            yield block

    return _sums(moments()) | tally.stored()


def merge_trajectory(pieces: Iterable[Sums], asked: Asked = NOTHING_ASKED) -> dict[str, Array]:
    """From all pieces in order, what `simulate_trait` returns."""
    sums = list(pieces)
    total = _merged(sums)
    tally = Tally(asked, total.mean.shape[1])
    for piece in sums:
        tally.add_stored(piece)
    return trait_averages(total) | tally.columns(total.count)


def stopping_piece(model: Model, target: float, max_generations: int, seed: int, replicates: range) -> Sums:
    """One run of `split_replicates`, of `simulate_until_mean`."""
    check_stopping(model, target, replicates.stop, seed, None, 0, max_generations)
    if is_out_of_reach(model, target):
        return {_NEVER: np.ones(1)}
    first = replicates.start // block_size_for(model)

    def moments(ends: Array) -> Moments:
        *_, time, reached = ends
        if not reached.all():
            raise AccuracyError(
                f"a replicate had not reached a mean of {target:g} in generation {max_generations}, so the "
                "averages would be biased. Raise max_generations."
            )
        if (time == 0).any():
            warn_of_start_at_target(model, target)
        names = (*quantities_of(model), "time")
        rows = [names.index(name) for name in _AT_THE_END if name in names]
        return Moments.of(ends[rows])

    blocks = stopping_blocks(model, target, max_generations, len(replicates), seed, None, first_block=first)
    return _sums(moments(ends) for ends, _ in blocks)


def merge_stopping(pieces: Iterable[Sums]) -> dict[str, Array]:
    """From all pieces in order, the averages at the replicates' ends and of their `time`, with standard errors.

    Replicates that cannot reach the target have no end, so there is only their infinite time.
    """
    sums = list(pieces)
    if _NEVER in sums[0]:
        return {"time": np.array(np.inf), "time_se": np.array(0.0)}
    total = _merged(sums)
    names = _AT_THE_END[: len(total.mean)]
    errors = {f"{name}_se": error for name, error in zip(names, total.standard_error, strict=True)}
    return dict(zip(names, total.mean, strict=True)) | errors
