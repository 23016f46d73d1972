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
        if self.replicates:
            return f"{self.case.key}-{self.replicates.start}-{self.replicates.stop}"
        return self.case.key


def pieces_of(plan: Plan, case: Case, begun: Mapping[str, int]) -> list[Piece]:
    """`begun` has the replicates per piece of the cases that a folder has begun, by their keys."""
    method = METHODS[case.method]
    seconds_each = method.seconds(case.model, plan.question)
    if not (method.is_random and plan.replicates):
        return [Piece(case, None, seconds_each)]
    # A worker keeps what it has prepared for a case, so that counts for the first piece only.
    first_overhead = OVERHEAD + method.seconds_to_start(case.model)
    length = begun.get(case.key) or max(PIECE_SECONDS / seconds_each, plan.replicates / _MOST_PIECES_PER_CASE)
    pieces = []
    for replicates in method.split(case.model, plan.replicates, length):
        overhead = first_overhead if replicates.start == 0 else OVERHEAD
        pieces.append(Piece(case, replicates, overhead + seconds_each * len(replicates)))
    return pieces


def all_pieces(plan: Plan, begun: Mapping[str, int]) -> Iterator[Piece]:
    """Each piece once, though its case may occur several times on the grid."""
    seen = set()
    for case in plan.cases():
        if case.key not in seen:
            seen.add(case.key)
            yield from pieces_of(plan, case, begun)
