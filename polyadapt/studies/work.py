"""Computing one piece. Bytes go in and bytes come out, so a worker needs no access to the study's files."""

import threading
import warnings
from typing import Any

import numpy as np

from fastpath.simulation import split_runs as pieces
from polyadapt import __version__
from polyadapt.prediction import predict
from polyadapt.settings import TABLE_SETTINGS, model_from, settings_of
from polyadapt.studies.archives import Parcel, failure, unpacked
from polyadapt.studies.cost import Piece
from polyadapt.studies.plan import Plan
from polyadapt.summaries import pattern
from reference.model import AccuracyError, InputError, Model

# Catching warnings and limiting BLAS both act on a whole process.
_ONE_AT_A_TIME = threading.Lock()


def request_for(plan: Plan, piece: Piece) -> bytes:
    settings = settings_of(piece.case.model)
    table = {name: np.array(settings.pop(name)) for name in TABLE_SETTINGS if name in settings}
    task = {name: getattr(plan, name) for name in ("generations", "until_mean", "max_generations")}
    task |= {"version": __version__, "model": settings, "method": piece.case.method}
    if piece.replicates:
        task |= {"seed": plan.seed_of(piece.case), "replicates": [piece.replicates.start, piece.replicates.stop]}
    return Parcel(task, table).packed()


def _values(model: Model, task: dict[str, Any]) -> dict[str, Any]:
    rows, target = task["generations"], task["until_mean"]
    if "replicates" in task:
        run = task["seed"], range(*task["replicates"])
        if rows:
            return pieces.trajectory_piece(model, rows, *run)
        return pieces.stopping_piece(model, target, task["max_generations"], *run)
    if not rows:
        found = pattern(model, target, task["method"])
        return {name: found[name].values[0] for name in ("time", "segregating") if name in found}
    result = predict(model, rows, task["method"])
    error = {"estimated_error": result.attrs["estimated_error"]} if task["method"] == "exact" else {}
    return {str(name): values.values for name, values in result.items()} | error


def answer(request: bytes, threads: int) -> bytes:
    """The piece's arrays and warnings, or why it failed."""
    task, table = unpacked(request)
    if task["version"] != __version__:
        return failure(
            f"a worker has polyadapt {__version__}, not {task['version']}. Install the same on all."
        ).packed()
    with _ONE_AT_A_TIME, pieces.on_share_of_cores(threads), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            values = _values(model_from(task["model"] | {name: rows.tolist() for name, rows in table.items()}), task)
        except (InputError, AccuracyError) as error:
            return failure(str(error)).packed()
        except Exception as error:  # whatever it is, it must spare the other cases
            return failure(f"{type(error).__name__}: {error}").packed()
    # Other threads of a Dask worker warn of their own matters.
    ours = [w for w in caught if w.category.__module__.startswith("reference") or w.category is RuntimeWarning]
    notes = [[warning.category.__name__, str(warning.message)] for warning in ours]
    return Parcel({"version": __version__, "warnings": notes}, values).packed()
