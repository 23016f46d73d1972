"""A whole fit: rounds of simulation that close in on the data, and then the check of the model."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath.inference.bank import Bank, Batch
from fastpath.inference.check import features
from fastpath.inference.curves import Completion
from fastpath.inference.effort import Cost, effort_for
from fastpath.inference.measuring import measure
from fastpath.inference.posterior import Experiments, posterior_draws
from fastpath.inference.region import Region
from fastpath.inference.regression import Training
from fastpath.inference.summaries import summaries
from reference.model.experiment import Design


class _Round(NamedTuple):
    share: float  # of the time
    least_points: int
    least_experiments: int  # Borrowing needs the lines of at least so many.
    experiments: int  # in each half
    passes: int


_FIRST = _Round(share=0.2, least_points=160, least_experiments=4, experiments=3000, passes=10)
_FURTHER = _FIRST._replace(share=0.1, least_points=100)
_LAST = _Round(share=0.3, least_points=300, least_experiments=25, experiments=10_000, passes=14)
_CHECK_SHARE = 0.12
_MOST_FURTHER_ROUNDS = 5
_WORTH_A_ROUND = 0.15  # Another round follows one that kept less than this share of its region.
_CHECKED_EXPERIMENTS = 599
_LEAST_CHECKED_EXPERIMENTS = 199
_PRICED_POINTS = 16
_NUMBERS_AT_ONCE = 500_000
# A round makes fewer experiments of a very large design.
_MOST_NUMBERS = 2 * 10**7
_LEAST_EXPERIMENTS = 1500
_BAND_LINES_OF_A_DRAW = 4


def expected_seconds(seconds: float, cost: Cost, design: Design) -> float:
    """A fit takes longer than it is given if its rounds would be too small, and less if they would be too large."""

    def taken(this: _Round, given: float) -> float:
        sizes = (design.line_count, len(design.generations))
        effort = effort_for(given, cost, *sizes, this.least_points, this.least_experiments)
        return effort.points * (cost.point + effort.lines_each * cost.line)

    least = sum(taken(this, 0) for this in (_FIRST, _FURTHER, _FURTHER, _LAST))
    return max(least, min(seconds, 2 * taken(_LAST, seconds)))


class Simulator(Protocol):
    """A point of the model has `model_dimensions` coordinates, and one of the errors `error_dimensions`."""

    model_dimensions: int
    error_dimensions: int

    def cost(self, points: Array) -> Cost:
        """On average over these points of the model."""

    def lines(self, points: Array, lines_each: int, share: float) -> Array:
        """New lines by point, line and time. They are about this `share` of all the work."""

    def errors(self, points: Array) -> Array:
        """The fields of `Errors`, for each of these points of the errors."""


class Inference(NamedTuple):
    draws: Array  # by draw, and by the coordinates of the model and then those of the errors
    observed_features: dict[str, Array]
    simulated_features: dict[str, Array]
    new_lines: Array  # by draw, line and time, for the first draws
    borrowed: bool


class _Fit:
    def __init__(
        self, design: Design, values: Array, simulator: Simulator, seconds: float, generator: np.random.Generator
    ) -> None:
        self._design, self._simulator, self._seconds, self._generator = design, simulator, seconds, generator
        self._complete = Completion(design)
        self._observed = self._complete(values[None])
        self._bank = Bank(design.line_count)
        self._of_model = Region(simulator.model_dimensions)
        self._of_errors = Region(simulator.error_dimensions)
        self._share_left = 1.0
        self._borrowed = False

    def _simulate(self, this: _Round) -> None:
        cost = self._simulator.cost(self._of_model.sample(_PRICED_POINTS, self._generator))
        sizes = (self._design.line_count, len(self._design.generations))
        effort = effort_for(this.share * self._seconds, cost, *sizes, this.least_points, this.least_experiments)
        points = self._of_model.sample(effort.points, self._generator)
        self._bank.batches.append(Batch(points, self._simulator.lines(points, effort.lines_each, this.share)))
        self._share_left -= this.share

    def _experiments(self, count: int) -> Experiments:
        points, found, halves = [], [], []
        for half in (0, 1):
            for batch in self._bank.experiments(self._of_model, half, count, self._generator):
                # Errors cost no simulation, so each experiment gets its own.
                of_errors = self._generator.permutation(self._of_errors.sample(len(batch.points), self._generator))
                values = measure(self._design, batch.lines, self._simulator.errors(of_errors), self._generator)
                points.append(np.hstack([batch.points, of_errors]))
                found.append(summaries(self._complete(values)))
                halves.append(np.full(len(values), half))
        return Experiments(np.concatenate(points), np.concatenate(found), np.concatenate(halves))

    def _draws_after(self, this: _Round) -> Array:
        self._simulate(this)
        self._borrowed = self._bank.must_borrow(self._of_model)
        numbers = max(len(self._design.lines), self._observed.lines.size)
        experiments = self._experiments(min(this.experiments, max(_MOST_NUMBERS // numbers, _LEAST_EXPERIMENTS)))
        training = Training(this.passes, self._bank.lines_in(self._of_model) / self._design.line_count / 2)
        return posterior_draws(experiments, summaries(self._observed)[0], training, self._generator)

    def _narrow(self, draws: Array) -> float:
        """Returns the share of the region that is kept."""
        of_model, of_errors = np.hsplit(draws, [self._simulator.model_dimensions])
        self._of_model, kept_of_model = self._of_model.around(of_model, self._generator)
        self._of_errors, kept_of_errors = self._of_errors.around(of_errors, self._generator)
        return kept_of_model * kept_of_errors

    def draws(self) -> Array:
        if not (self._simulator.model_dimensions or self._simulator.error_dimensions):
            return np.empty((_CHECKED_EXPERIMENTS, 0))
        kept = self._narrow(self._draws_after(_FIRST))
        for _ in range(_MOST_FURTHER_ROUNDS):
            if kept >= _WORTH_A_ROUND:
                break
            kept = self._narrow(self._draws_after(_FURTHER))
        return self._draws_after(_LAST._replace(share=max(self._share_left - _CHECK_SHARE, _LAST.share)))

    def _new_experiments(self, points: Array) -> Iterator[Array]:
        """One for each of the first points, in parts."""
        line_count = self._design.line_count
        share = max(self._share_left, _CHECK_SHARE)
        cost = self._simulator.cost(points[:_PRICED_POINTS])
        affordable = int(share * self._seconds / (cost.point + line_count * cost.line))
        step = max(_NUMBERS_AT_ONCE // (line_count * len(self._design.generations)), 1)
        if affordable >= _LEAST_CHECKED_EXPERIMENTS:
            points = points[:affordable]
            for part in np.split(points, range(step, len(points), step)):
                yield self._simulator.lines(part, line_count, share * len(part) / len(points))
            return
        self._borrowed = True
        if not self._bank.batches:
            self._simulate(_LAST._replace(share=share))
        lender = self._bank.lender(self._of_model)
        for part in np.split(points, range(step, len(points), step)):
            yield lender.experiments(part, 1, self._generator)

    def checked(self, draws: Array) -> Inference:
        of_model, of_errors = np.hsplit(draws[:_CHECKED_EXPERIMENTS], [self._simulator.model_dimensions])
        errors = self._simulator.errors(of_errors)
        generations = np.array(self._design.generations, float)
        found, new_lines = [], []
        for lines in self._new_experiments(of_model):
            own_errors, errors = np.split(errors, [len(lines)])
            values = measure(self._design, lines, own_errors, self._generator)
            found.append(features(self._complete(values), generations))
            new_lines.append(lines[:, :_BAND_LINES_OF_A_DRAW].copy())
        simulated = {name: np.concatenate([part[name] for part in found]) for name in found[0]}
        observed = features(self._observed, generations)
        return Inference(draws, observed, simulated, np.concatenate(new_lines), self._borrowed)


def infer(
    design: Design, values: Array, simulator: Simulator, seconds: float, generator: np.random.Generator
) -> Inference:
    """It simulates for about so many `seconds` of one core, by the simulator's own estimate."""
    fit = _Fit(design, values, simulator, seconds, generator)
    return fit.checked(fit.draws())
