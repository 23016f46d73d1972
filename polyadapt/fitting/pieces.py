"""A piece of a fit's simulations, which gives the same lines wherever it runs."""

import hashlib
import json
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastpath.simulation.lines import STOP, LineMaker, new_control
from polyadapt._version import __version__
from polyadapt.fitting.family import Family
from polyadapt.results.archives import ArrayArchive, failure, unpacked
from reference.model import AccuracyError, InputError

Array = NDArray[np.float64]


class Piece(NamedTuple):
    family: Family
    values: list[list[float]]  # of the free settings, for each point
    lines_each: int
    generations: list[int]
    observed: str
    seed: int
    place: list[int]  # the batch, and the piece's number in it

    def request(self) -> bytes:
        return json.dumps([__version__, *self]).encode()

    def digest(self) -> str:
        return hashlib.sha256(self.request()).hexdigest()

    def lines(self, control: Array, threads: int) -> Array:
        """By point, line and generation. They are unfinished if the `control` was told to stop."""
        generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=self.place))
        maker = LineMaker(np.array(self.generations, np.int64), self.observed, generator, control, threads)
        lines = np.full((len(self.values), self.lines_each, len(self.generations)), np.nan)
        for own_lines, values in zip(lines, self.values, strict=True):
            if control[STOP]:
                break
            try:
                own_lines[:] = maker.lines(self.family.model(values), self.lines_each)
            except (InputError, AccuracyError, MemoryError) as error:
                if not values:
                    raise
                raise type(error)(f"with {self.family.in_words(values)}: {error}") from None
        return lines

    def packed(self, lines: Array) -> bytes:
        return ArrayArchive({"digest": self.digest()}, {"lines": lines}).packed()

    def unpacked(self, answer: bytes) -> Array:
        header, arrays = unpacked(answer)
        if "failure" in header:
            raise OSError(f"a worker could not simulate: {header['failure']}")
        if header.get("digest") != self.digest():
            raise OSError("a worker answered another question. Install the same polyadapt on all.")
        return arrays["lines"]


def _answer_on_worker(request: bytes) -> bytes:
    from distributed import get_worker

    version, family, *fields = json.loads(request)
    if version != __version__:
        return failure(f"it has polyadapt {__version__}, not {version}. Install the same on all.").packed()
    piece = Piece(Family(*family), *fields)
    try:
        return piece.packed(piece.lines(new_control(), get_worker().state.nthreads))
    except (InputError, AccuracyError, MemoryError) as error:
        return failure(str(error)).packed()
