"""Computing one piece. Bytes go in and bytes come out, so a worker needs no access to the study's files."""

import threading
import warnings
from typing import Any

import numpy as np

from fastpath.simulation.split_runs import on_share_of_cores
from polyadapt import __version__
from polyadapt.methods import METHODS
from polyadapt.methods.interface import Arrays, Question, Sample
from polyadapt.results import libraries
from polyadapt.settings import TABLE_SETTINGS, model_from, settings_of
from polyadapt.studies.archives import ArrayArchive, failure, unpacked
from polyadapt.studies.cost import Piece
from polyadapt.studies.plan import Plan
from reference.model import AccuracyError, InputError, Model

# Catching warnings and limiting BLAS both act on a whole process.
_ONE_AT_A_TIME = threading.Lock()


def request_for(plan: Plan, piece: Piece) -> bytes:
    settings = settings_of(piece.case.model)
    table = {name: np.array(settings.pop(name)) for name in TABLE_SETTINGS if name in settings}
    task = plan.question._asdict() | {"version": __version__, "model": settings, "method": piece.case.method}
    if piece.replicates:
        task |= {"seed": plan.seed_of(piece.case), "replicates": [piece.replicates.start, piece.replicates.stop]}
    return ArrayArchive(task, table).packed()


def _values(model: Model, task: dict[str, Any]) -> Arrays:
    question = Question(*(task[name] for name in Question._fields))
    sample = Sample(task["seed"], range(*task["replicates"])) if "replicates" in task else None
    return METHODS[task["method"]].compute(model, question, sample)


def answer(request: bytes, threads: int) -> bytes:
    """The piece's arrays and warnings, or why it failed."""
    task, table = unpacked(request)
    if task["version"] != __version__:
        return failure(
            f"a worker has polyadapt {__version__}, not {task['version']}. Install the same on all."
        ).packed()
    with _ONE_AT_A_TIME, on_share_of_cores(threads), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            values = _values(model_from(task["model"] | {name: rows.tolist() for name, rows in table.items()}), task)
        except (InputError, AccuracyError) as error:
            return failure(str(error)).packed()
        except Exception as error:  # No error in one case may stop the others.
            return failure(f"{type(error).__name__}: {error}").packed()
    # A Dask worker's other threads raise warnings too, which do not belong to this piece.
    ours = [w for w in caught if w.category.__module__.startswith("reference") or w.category is RuntimeWarning]
    notes = [[warning.category.__name__, str(warning.message)] for warning in ours]
    return ArrayArchive({"version": __version__, "libraries": libraries(), "warnings": notes}, values).packed()
