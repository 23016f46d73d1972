"""Running a study, and looking at one."""

import contextlib
import dataclasses
import itertools
import logging
import tempfile
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any

import xarray as xr

from fastpath.simulation.split_runs import processes_that_fit, require_memory, thread_count
from polyadapt.analyses.methods import METHODS
from polyadapt.display.notebooks import shown_in_notebooks
from polyadapt.inputs.tables.text import naming
from polyadapt.results import migration
from polyadapt.results.reading import load_file
from polyadapt.results.saving import save
from polyadapt.results.statuses import FAILED, INDEPENDENT_SITES, PENDING, RANGE, WARNING, report
from polyadapt.studies.cluster import DaskWorkers
from polyadapt.studies.cost import Piece, all_pieces
from polyadapt.studies.folder import NETCDF_RESULT, PIECES, RECORD, RESULTS, Folder
from polyadapt.studies.gathering import gather
from polyadapt.studies.local import LocalWorkers
from polyadapt.studies.parsing import plan_of_result, read_plan
from polyadapt.studies.plan import Plan
from polyadapt.studies.work import fault_of, request_for
from reference.model import InputError
from reference.model.domains import THREADS
from reference.model.runs import Progress, check_progress

_LOG = logging.getLogger("polyadapt")

Source = str | Path | Mapping[str, Any]
# The gathered result has about 20 numbers in a row, and saving makes two copies.
_BYTES_PER_ROW, _BYTES_PER_CASE = 600, 600


@dataclasses.dataclass(frozen=True)
class Estimate:
    """A study's size, and the work that is left of it, as `estimate_study` returns them.

    Attributes
    ----------
    cases : int
        The number of points in the grid of models, times the number of methods.
    rows : int
        The rows of the result: the cases times the generations reported, or one for each case with `until_mean`.
    pieces : int
        The units in which the work is run and stored. Each is a case, or a share of a simulation's replicates.
    pieces_left : int
        The pieces that are still to be computed.
    core_seconds : float
        Roughly the time that the pieces left take on one core, in seconds.

    Examples
    --------
    >>> from polyadapt import estimate_study
    >>> grid = {"population_size": 1000, "selection": [0.01, 0.1], "theta": 0.5}
    >>> estimate = estimate_study({"model": grid, "generations": [50, 100, 200]})
    >>> estimate.pieces, estimate.pieces_left
    (2, 2)
    """

    cases: int
    rows: int
    pieces: int
    pieces_left: int
    core_seconds: float


def _tell_of_genomes(without_individuals: set[str], without_curve: set[str]) -> None:
    """Each set has the names of the methods that it concerns."""
    for method in sorted(without_individuals):
        _LOG.info("note: the values of the %s method are %s", method, INDEPENDENT_SITES)
    for method in sorted(without_curve):
        _LOG.info("note: the %s method has no curve for other forms of fitness, so those cases fail.", method)


def estimate_plan(plan: Plan, output: str | Path | None) -> Estimate:
    folder = None if output is None else Folder(output)
    if folder:
        folder.adopt(plan)
    pieces = pieces_left = 0
    seconds = 0.0
    without_individuals: set[str] = set()
    without_curve: set[str] = set()
    begun = folder.begun(plan) if folder else {}
    for piece in all_pieces(plan, begun):
        pieces += 1
        if folder is None or folder.read(piece) is None:
            pieces_left += 1
            seconds += piece.seconds
        if piece.case.without_individuals:
            without_individuals.add(piece.case.method)
        elif piece.case.model.fitness and not METHODS[piece.case.method].is_random:
            without_curve.add(piece.case.method)
    _tell_of_genomes(without_individuals, without_curve)
    return Estimate(plan.size, plan.rows, pieces, pieces_left, seconds)


def estimate_study(source: Source, output: str | Path | None = None) -> Estimate:
    """Check a study and estimate its cost, without running or writing anything.

    Parameters
    ----------
    source : str, Path or mapping
        A TOML file, or a dictionary with the same keys, as for `study`.
    output : str or Path, optional
        The study's folder. What it already holds is left out of the cost. By default the whole study is counted.

    Returns
    -------
    Estimate
        The numbers of `cases`, `rows`, `pieces` of work and `pieces_left`, and the `core_seconds` that those left take.

    Examples
    --------
    >>> from polyadapt import estimate_study
    >>> grid = {"population_size": 1000, "selection": [0.01, 0.1], "theta": 0.5}
    >>> estimate = estimate_study({"model": grid, "methods": ["exact", "explicit"], "generations": [50, 100, 200]})
    >>> estimate.cases, estimate.rows
    (4, 12)
    """
    return estimate_plan(read_plan(source), output)


def _compute(
    plan: Plan, folder: Folder, workers: LocalWorkers | DaskWorkers, finished: Callable[[Piece], None]
) -> dict[str, str]:
    """Store each piece that is missing. Returns the reasons of the cases that failed, by their keys."""
    failures: dict[str, str] = {}
    waiting: Iterable[Piece] = (
        piece
        for piece in all_pieces(plan, folder.begun(plan))
        if piece.case.key not in failures and folder.read(piece) is None
    )
    running: dict[Future[bytes], Piece] = {}
    while True:
        room = max(workers.capacity() - len(running), 0)
        for piece in itertools.islice(waiting, room):
            running[workers.submit(request_for(plan, piece))] = piece
        if not running:
            return failures
        for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
            piece = running.pop(future)
            data = future.result()
            reason = fault_of(data, plan, piece)
            if reason is not None:
                failures[piece.case.key] = reason
            else:
                folder.write(piece, data)
            finished(piece)


def check_workers(scheduler: Any, workers: int | None) -> int:
    """The cores to use here."""
    if workers is not None and scheduler is not None:
        raise InputError("workers applies only to a local run, as a scheduler has its own. Leave one out.")
    return thread_count(None if workers is None else THREADS.integer("workers", workers))


def run_plan(
    plan: Plan, output: str | Path, scheduler: Any = None, workers: int | None = None, progress: Progress | None = None
) -> xr.Dataset:
    cores = check_workers(scheduler, workers)
    folder = Folder(output)
    check_progress(progress)
    folder.adopt(plan)
    require_memory(
        plan.size * _BYTES_PER_CASE + plan.rows * _BYTES_PER_ROW, "Thin the grid, or report fewer generations."
    )
    with contextlib.ExitStack() as stack:
        cluster = None if scheduler is None else stack.enter_context(contextlib.closing(DaskWorkers(scheduler)))
        plan = stack.enter_context(folder.claimed(plan))
        left = estimate_plan(plan, output)
        if left.pieces_left:
            left_out = folder.settings_left_out(plan)
            if left_out:
                migration.warn_of_wrong_pieces(left_out)
        most_processes = cores if workers else processes_that_fit(cores)
        processes = max(min(most_processes, left.pieces_left), 1)
        spent = 0.0

        def finished(piece: Piece) -> None:
            nonlocal spent
            spent += piece.seconds
            if progress:
                progress(spent / max(left.core_seconds, spent))

        try:
            with contextlib.closing(LocalWorkers(processes, cores // processes)) as local:
                failures = _compute(plan, folder, cluster or local, finished) if left.pieces_left else {}
            result = gather(plan, folder, failures)
            for name in RESULTS:
                save(result, folder.path / name)
        except (OSError, InputError) as error:
            raise OSError(
                f"the study stopped: {error}. What is finished is kept, and the same command resumes."
            ) from error
    report(result, (RANGE, WARNING, FAILED, PENDING))
    return result


@shown_in_notebooks("running the study")
def study(
    source: Source,
    output: str | Path,
    *,
    scheduler: Any = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Run a grid of models with any of the methods, and gather one dataset.

    The same call resumes after any interruption. A case that fails has the `status` "failed", and there is a warning.

    Parameters
    ----------
    source : str, Path or mapping
        A TOML file, or a dictionary with the same keys. docs/studies.md lists them, and `polyadapt study --help` has
        an example.
    output : str or Path
        The folder for study.nc and study.csv, and for the finished pieces from which a run resumes.
    scheduler : str or distributed.Client, optional
        The address of a Dask scheduler, or a client of one. By default the study runs on this machine.
    workers : int, optional
        The cores for a local run; all by default. Results do not depend on how the work is shared.
    progress : callable, optional
        Called with the share of the remaining work that is done, from 0 to 1.

    Returns
    -------
    xarray.Dataset
        The dimensions are the varied settings, `method_name`, and `generation` if the study has `generations`. The
        variables are then those of `predict` and `simulate`. With `until_mean` they are those of `pattern`, to which a
        simulation adds its other averages and standard errors. A value is NaN where its method does not give it or its
        case failed. `status` and `note` say how each case ended, and `case_seed` is the seed of each simulation.
        A genome goes to the simulation alone, and the other methods take the same model with independent sites.

    Examples
    --------
    >>> import tempfile
    >>> from polyadapt import study
    >>> grid = {"population_size": 1000, "selection": 0.1, "theta": [0.05, 0.5, 5], "effects": "equal"}
    >>> folder = tempfile.TemporaryDirectory()
    >>> result = study({"model": grid, "until_mean": 1}, folder.name, workers=1)
    >>> result["reading"].sel(method_name="exact").values.tolist()
    ['sweep-like', 'intermediate', 'shift-like']
    >>> folder.cleanup()
    """
    return run_plan(read_plan(source), output, scheduler, workers, progress)


def load_folder(path: str | Path) -> xr.Dataset:
    folder = Folder(path)
    plan = folder.stored_plan()
    saved = None
    if (folder.path / NETCDF_RESULT).is_file():
        with naming(NETCDF_RESULT):
            saved = load_file(folder.path / NETCDF_RESULT)
    if plan is None:
        if saved is None:
            raise InputError(f"a study's folder holds {RECORD}; this one has none. Give a result's file.")
        migration.warn_if_suspect(saved)
        return saved
    # The saved result is out of date while a run with a higher max_generations is unfinished.
    if saved is None or plan.max_generations != saved.attrs.get("max_generations"):
        return gather(plan, folder, {})
    if migration.may_have_left_out_settings(saved):
        left_out = folder.settings_left_out(plan)
        if left_out:
            migration.warn_of_wrong_pieces(left_out)
            return gather(plan, folder, {})
    if not (folder.path / PIECES).exists():
        migration.warn_if_suspect(saved)
    return saved


def repeat_study(result: xr.Dataset) -> xr.Dataset:
    with tempfile.TemporaryDirectory() as folder:
        return run_plan(plan_of_result(result), folder)
