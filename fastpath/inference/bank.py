"""The lines that a fit has simulated, and the experiments that it makes of them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from fastpath.inference.borrowing import Lender
from fastpath.inference.region import Region

LEAST_WHOLE = 300  # With fewer points that have a whole experiment's lines, lines are borrowed.
_MOST_USES = 12
_USES_OF_A_BORROWER = 8
_NUMBERS_AT_ONCE = 500_000


class Batch(NamedTuple):
    points: Array
    lines: Array  # by point, line and time


def _half_of(batch: Batch, half: int) -> Batch:
    """Each half of an evenly spread sequence is evenly spread, which every second point would not be."""
    return Batch(*(np.array_split(values, 2)[half] for values in batch))


def _inside(batch: Batch, region: Region) -> Batch:
    inside = region.contains(batch.points)
    return Batch(batch.points[inside], batch.lines[inside])


def _lender_of(batches: list[Batch], line_count: int) -> Lender:
    points = np.concatenate([np.repeat(batch.points, batch.lines.shape[1], axis=0) for batch in batches])
    lines = np.concatenate([batch.lines.reshape(-1, batch.lines.shape[2]) for batch in batches])
    return Lender(points, lines, line_count)


class Bank:
    def __init__(self, line_count: int) -> None:
        self.line_count = line_count
        self.batches: list[Batch] = []

    def lines_in(self, region: Region) -> int:
        return sum(int(region.contains(batch.points).sum()) * batch.lines.shape[1] for batch in self.batches)

    def lender(self, region: Region) -> Lender:
        return _lender_of([_inside(batch, region) for batch in self.batches], self.line_count)

    def _whole(self, region: Region) -> list[Batch]:
        return [_inside(batch, region) for batch in self.batches if batch.lines.shape[1] >= self.line_count]

    def must_borrow(self, region: Region) -> bool:
        return sum(len(batch.points) for batch in self._whole(region)) < LEAST_WHOLE

    def _chosen(self, batch: Batch, uses: int, generator: np.random.Generator) -> Iterator[Batch]:
        """Lines are independent, so any few of those at one point are an experiment."""
        _, available, times = batch.lines.shape
        owners = np.repeat(np.arange(len(batch.points)), uses)
        step = max(_NUMBERS_AT_ONCE // (self.line_count * times), 1)
        for first in range(0, len(owners), step):
            part = owners[first : first + step]
            chosen = np.argsort(generator.random((len(part), available)), axis=1)[:, : self.line_count]
            yield Batch(batch.points[part], batch.lines[part[:, None], chosen])

    def _borrowed(self, region: Region, half: int, count: int, generator: np.random.Generator) -> Iterator[Batch]:
        lender = _lender_of([_inside(_half_of(batch, half), region) for batch in self.batches], self.line_count)
        uses = _USES_OF_A_BORROWER
        step = max(_NUMBERS_AT_ONCE // (uses * self.line_count * self.batches[0].lines.shape[2]), 1)
        borrowers = region.sample(math.ceil(count / uses), generator)
        for first in range(0, len(borrowers), step):
            points = borrowers[first : first + step]
            yield Batch(np.repeat(points, uses, axis=0), lender.experiments(points, uses, generator))

    def experiments(self, region: Region, half: int, count: int, generator: np.random.Generator) -> Iterator[Batch]:
        """About `count` experiments in the region, in parts. Those of the halves 0 and 1 share no line."""
        if self.must_borrow(region):
            yield from self._borrowed(region, half, count, generator)
            return
        batches = [_half_of(batch, half) for batch in self._whole(region)]
        uses = min(math.ceil(count / sum(len(batch.points) for batch in batches)), _MOST_USES)
        for batch in batches:
            yield from self._chosen(batch, uses, generator)
