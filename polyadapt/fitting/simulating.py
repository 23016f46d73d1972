"""Pricing and simulating the lines that a fit asks for."""

import math
from collections.abc import Callable

import numpy as np

from fastpath.inference.effort import Cost
from polyadapt.analyses.costs.simulation import seconds_before_replicates, seconds_of_replicate
from polyadapt.fitting.keeping import Keeper
from polyadapt.fitting.pieces import Array, Piece
from polyadapt.fitting.question import Question, values_at
from polyadapt.fitting.workers import Workers, run
from reference.model import AccuracyError

# Building a model and starting its simulation run in Python, on one thread at a time.
_PER_POINT = 1.2e-3
_PER_GENERATION_OF_POINT = 550e-9
_SECONDS_OF_PIECE = 0.2


def cost_of(question: Question, points: Array, generations: list[int]) -> Cost:
    models = [question.family.model(values) for values in values_at(question.of_model, points)]
    line = float(np.mean([seconds_of_replicate(model, generations[-1] + 1, len(generations)) for model in models]))
    point = _PER_POINT + _PER_GENERATION_OF_POINT * generations[-1]
    # Models that share their table of standing variation make it only once.
    tables = [seconds_before_replicates(model) for model in models]
    if len(set(tables)) > 1:
        point += float(np.mean(tables))
    return Cost(point, line)


class LineSimulator:
    """It serves `fastpath.inference.rounds`, and tells `advance` of each further share of the work that is done."""

    def __init__(
        self, question: Question, seed: int, workers: Workers, keeper: Keeper, advance: Callable[[float], None]
    ) -> None:
        self._question, self._seed, self._workers, self._keeper = question, seed, workers, keeper
        self._advance = advance
        self._batches = 0
        self.generations = list(question.design.generations)
        self.model_dimensions, self.error_dimensions = len(question.of_model), len(question.of_errors)
        self.simulated = 0
        self.found_kept = 0

    def cost(self, points: Array) -> Cost:
        return cost_of(self._question, points, self.generations)

    def errors(self, points: Array) -> Array:
        return self._question.errors(points)

    def _pieces(self, points: Array, lines_each: int) -> list[Piece]:
        question = self._question
        cost = self.cost(points[:4])
        step = math.ceil(_SECONDS_OF_PIECE / (cost.point + lines_each * cost.line))
        values = values_at(question.of_model, points)
        self._batches += 1
        shared = (lines_each, self.generations, question.observed, self._seed)
        return [
            Piece(question.family, values[first : first + step], *shared, [self._batches, first])
            for first in range(0, len(points), step)
        ]

    def lines(self, points: Array, lines_each: int, share: float) -> Array:
        lines = np.empty((len(points), lines_each, len(self.generations)))

        def enter(piece: Piece, own_lines: Array) -> None:
            for values, of_point in zip(piece.values, own_lines, strict=True):
                if not np.isfinite(of_point).all():
                    where = f" with {piece.family.in_words(values)}. Narrow the ranges" if values else ""
                    raise AccuracyError(f"a simulated line has no finite {piece.observed}{where}.")
            _, first = piece.place
            lines[first : first + len(own_lines)] = own_lines
            self._advance(share * len(own_lines) / len(points))

        def finish(piece: Piece, answer: bytes, own_lines: Array) -> None:
            self._keeper.keep(piece, answer)
            enter(piece, own_lines)

        missing = []
        for piece in self._pieces(points, lines_each):
            kept = self._keeper.kept(piece)
            if kept is None:
                missing.append(piece)
            else:
                self.found_kept += len(kept) * lines_each
                enter(piece, kept)
        run(self._workers, missing, finish)
        self.simulated += len(points) * lines_each
        return lines
