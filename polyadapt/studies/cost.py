"""Rough running times: for a dry run, for the progress bar, and for cutting simulations into pieces.

They are seconds of one core of the machine in docs/performance.md. No result depends on them.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fastpath.simulation.split_runs import split_replicates
from polyadapt.studies.plan import SIMULATION, Case, Plan
from reference.model import Equal, Model, Table

PIECE_SECONDS = 2.0  # what an interruption should cost at least, to keep the files few
_MOST_PIECES = 4096  # of a case
_OVERHEAD = 0.004
_PER_SITE_GENERATION = 14e-9
_PER_EFFECT = {"exact": 0.007, "branching": 4e-4, "explicit": 3e-5}
_SEARCH_STEPS = {"exact": 3, "branching": 3, "explicit": 6}  # the cost of finding a mean, in whole curves


@dataclass(frozen=True)
class Piece:
    """What is computed and stored at once: a case, or some of a simulation's `replicates`."""

    case: Case
    replicates: range | None
    seconds: float

    @property
    def key(self) -> str:
        return self.case.key + (f"-{self.replicates.start}-{self.replicates.stop}" if self.replicates else "")


def _horizon(plan: Plan, model: Model) -> float:
    if plan.generations:
        return plan.generations[-1] + 1
    size, strength = model.gene_copies, model.selection * model.effects.mean + 1 / model.gene_copies
    mutations = (plan.until_mean or 0) / model.effects.mean / max(model.theta, 1e-30)
    waiting = mutations / min(2 * strength, 1)
    return (
        min(
            1 + waiting + math.log1p(size * min(strength * mutations, strength, 1)) / strength,
            plan.max_generations or 1e15,
        )
        + 1
    )


def _replicate_seconds(model: Model, horizon: float) -> float:
    strength = model.selection * model.effects.mean + 1 / model.gene_copies
    doomed = 1 + 2 * math.log1p(min(horizon, 1 / strength) / 4)
    sweeping = min(2 * strength, 1) * min(horizon / 2, 2 * math.log1p(2 * model.gene_copies * strength) / strength)
    return _PER_SITE_GENERATION * horizon * (0.1 + model.theta * (2 + doomed + sweeping))


def _theory_seconds(case: Case, horizon: float, rows: int) -> float:
    effects = case.model.effects
    nodes = 1 if isinstance(effects, Equal) else min(len(effects.effects), 300) if isinstance(effects, Table) else 250
    seconds = nodes * _PER_EFFECT[case.method] * (0.5 + rows / 200)
    if case.method == "exact":
        seconds *= (math.log(case.model.gene_copies + 20) / math.log(1e4)) ** 2 * (0.5 + math.log10(horizon) / 6)
    return seconds


def pieces_of(plan: Plan, case: Case, begun: Mapping[str, int]) -> list[Piece]:
    """`begun` has the replicates per piece of the cases that a folder has begun, by their keys."""
    horizon = _horizon(plan, case.model)
    if case.method == SIMULATION and plan.replicates:
        each = _replicate_seconds(case.model, horizon)
        length = begun.get(case.key) or max(PIECE_SECONDS / each, plan.replicates / _MOST_PIECES)
        runs = split_replicates(case.model, plan.replicates, length)
        return [Piece(case, run, _OVERHEAD + each * len(run)) for run in runs]
    curves = 1 if plan.generations else _SEARCH_STEPS[case.method]
    return [
        Piece(case, None, curves * (_OVERHEAD + _theory_seconds(case, horizon, len(plan.generations or range(64)))))
    ]


def all_pieces(plan: Plan, begun: Mapping[str, int]) -> Iterator[Piece]:
    """Each once, though its case may occur several times on the grid."""
    seen = set()
    for case in plan.cases():
        if case.key not in seen:
            seen.add(case.key)
            yield from pieces_of(plan, case, begun)
