"""All that decides a piece's numbers, and the digest by which a worker shows that it understood all of it."""

import dataclasses
import hashlib
import json
from typing import Any, NamedTuple

import numpy as np

from polyadapt.analyses.methods.interface import Question, Sample
from polyadapt.studies.cost import Piece
from polyadapt.studies.plan import Plan
from reference.model import Model


def _spelled_out(value: Any) -> Any:
    """A model or a part of one, with every field.

    It does not go through the settings in which a model is sent, so that it also shows what those would lose.
    """
    if dataclasses.is_dataclass(value):
        fields = {field.name: _spelled_out(getattr(value, field.name)) for field in dataclasses.fields(value)}
        return [type(value).__name__, fields]
    if isinstance(value, tuple) and value and dataclasses.is_dataclass(value[0]):
        return [_spelled_out(member) for member in value]
    if value is None or isinstance(value, str):
        return value
    # A column may have millions of rows, which are quicker to hash as bytes. Adding 0 turns −0 into 0.
    numbers = np.asarray(value, dtype=float) + 0.0
    return hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()


class Task(NamedTuple):
    method: str
    model: Model
    question: Question
    sample: Sample | None

    def digest(self) -> str:
        """It is the same on any machine, and changes if a field is missing, is added or has another value."""
        sample = None
        if self.sample:
            replicates = self.sample.replicates
            sample = self.sample._asdict() | {"replicates": [replicates.start, replicates.stop]}
        whole = [self.method, _spelled_out(self.model), self.question._asdict(), sample]
        return hashlib.sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()


def task_of(plan: Plan, piece: Piece) -> Task:
    sample = Sample(plan.seed_of(piece.case), piece.replicates) if piece.replicates else None
    return Task(piece.case.method, piece.case.model, plan.question, sample)
