"""The pieces of a study, with rough running times for a dry run and for the progress bar.

They are seconds of one core of the machine in docs/performance.md. No result depends on them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from polyadapt.analyses.methods import METHODS
from polyadapt.analyses.methods.interface import OVERHEAD
from polyadapt.studies.plan import Case, Plan

# A piece takes at least this long, which keeps the files few. An interruption loses about as much.
PIECE_SECONDS = 2.0
_MOST_PIECES_PER_CASE = 4096


@dataclass(frozen=True)
class Piece:
    """What is computed and stored at once: a case, or some of a simulation's `replicates`."""

    case: Case
    replicates: range | None
    seconds: float

    @property
    def key(self) -> str:
        return self.case.key + (f"-{self.replicates.start}-{self.replicates.stop}" if self.replicates else "")


def pieces_of(plan: Plan, case: Case, begun: Mapping[str, int]) -> list[Piece]:
    """`begun` has the replicates per piece of the cases that a folder has begun, by their keys."""
    method = METHODS[case.method]
    each = method.seconds(case.model, plan.question)
    if not (method.is_random and plan.replicates):
        return [Piece(case, None, each)]
    start = OVERHEAD + method.seconds_to_start(case.model)
    length = begun.get(case.key) or max(PIECE_SECONDS / each, plan.replicates / _MOST_PIECES_PER_CASE)
    runs = method.split(case.model, plan.replicates, length)
    # A worker keeps what it has prepared for a case, so that counts for the first piece only.
    return [Piece(case, run, (OVERHEAD if run.start else start) + each * len(run)) for run in runs]


def all_pieces(plan: Plan, begun: Mapping[str, int]) -> Iterator[Piece]:
    """Each once, though its case may occur several times on the grid."""
    seen = set()
    for case in plan.cases():
        if case.key not in seen:
            seen.add(case.key)
            yield from pieces_of(plan, case, begun)
