"""Computing one piece. Bytes go in and bytes come out, so a worker needs no access to the study's files."""

import threading
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from fastpath.simulation.split_runs import on_share_of_cores
from polyadapt._version import __version__
from polyadapt.analyses.methods import METHODS
from polyadapt.analyses.methods.interface import Question, Sample
from polyadapt.results.archives import ArrayArchive, failure, unpacked
from polyadapt.results.record import libraries
from polyadapt.settings.conversion import model_from, settings_of
from polyadapt.settings.names import TABLE_SETTINGS
from polyadapt.settings.terms import TERMS
from polyadapt.studies.cost import Piece
from polyadapt.studies.plan import Plan
from polyadapt.studies.tasks import Task, task_of
from reference.model import AccuracyError, InputError
from reference.model.one_population import check_asked

# Catching warnings and limiting BLAS both act on a whole process.
_ONE_AT_A_TIME = threading.Lock()


def request_for(plan: Plan, piece: Piece) -> bytes:
    task = task_of(plan, piece)
    settings = {name: value for name, value in settings_of(task.model).items() if name not in TERMS}
    # Columns may be long, so they are sent as arrays and not in the JSON header.
    table = {}
    for name in TABLE_SETTINGS:
        if name in settings:
            table[name] = np.array(settings.pop(name))
    asked = task.question._asdict() | {"version": __version__, "model": settings, "method": task.method}
    if task.sample:
        asked |= {"seed": task.sample.seed, "replicates": [task.sample.replicates.start, task.sample.replicates.stop]}
    return ArrayArchive(asked, table).packed()


def _rebuilt(asked: Mapping[str, Any], table: Mapping[str, Any]) -> Task:
    model = model_from(asked["model"] | {name: rows.tolist() for name, rows in table.items()})
    question = Question(*(asked[name] for name in Question._fields))
    question = question._replace(asked=check_asked(*question.asked))
    sample = Sample(asked["seed"], range(*asked["replicates"])) if "replicates" in asked else None
    return Task(asked["method"], model, question, sample)


def answer(request: bytes, threads: int) -> bytes:
    """The piece's arrays and warnings, with the digest of the task that they answer; or why it failed."""
    asked, table = unpacked(request)
    if asked["version"] != __version__:
        return failure(
            f"a worker has polyadapt {__version__}, not {asked['version']}. Install the same on all."
        ).packed()
    with _ONE_AT_A_TIME, on_share_of_cores(threads), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            task = _rebuilt(asked, table)
            values = METHODS[task.method].compute(task.model, task.question, task.sample)
        except (InputError, AccuracyError) as error:
            return failure(str(error)).packed()
        except Exception as error:  # No error in one case may stop the others.
            return failure(f"{type(error).__name__}: {error}").packed()
    # A Dask worker's other threads raise warnings too, which do not belong to this piece.
    notes = [
        [warning.category.__name__, str(warning.message)]
        for warning in caught
        if warning.category.__module__.startswith("reference") or warning.category is RuntimeWarning
    ]
    header = {"version": __version__, "libraries": libraries(), "warnings": notes, "task_digest": task.digest()}
    return ArrayArchive(header, values).packed()


def fault_of(data: bytes, plan: Plan, piece: Piece) -> str | None:
    """Why a worker's answer must not be stored. None if it has values, and they are those of this very piece."""
    header = unpacked(data).header
    if "failure" in header:
        return str(header["failure"])
    if header.get("task_digest") != task_of(plan, piece).digest():
        return (
            "a worker did not show that it understood the whole model and question, so its answer was refused. Its "
            "polyadapt is not the one that runs the study. Install the same on all."
        )
    return None
