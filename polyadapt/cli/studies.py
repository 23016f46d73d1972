"""The command that runs a grid of models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from polyadapt.cli.options import Plot
from polyadapt.cli.running import save_plot, tell, with_progress
from polyadapt.cli.streams import require_standard_output
from polyadapt.display.pace import duration
from polyadapt.display.titles import describe_table
from polyadapt.settings.conversion import part_settings
from polyadapt.support.safe_writing import PLOT_SUFFIXES, check_suffix, check_target, make_folder
from reference.model import InputError
from reference.model.runs import Progress

if TYPE_CHECKING:
    import xarray as xr

    from polyadapt.studies.plan import Plan


def _print_estimate(plan: "Plan", output: Path | None) -> None:
    from polyadapt.studies.running import estimate_plan

    estimate = estimate_plan(plan, output)
    axes = plan.axes | {"methods": plan.methods}
    grid = " × ".join(f"{len(values):,} {name}" for name, values in axes.items())
    print(f"cases: {estimate.cases:,} ({grid})")
    print(f"rows: {estimate.rows:,}")
    print(f"pieces to compute: {estimate.pieces_left:,} of {estimate.pieces:,}")
    print(f"estimated cost: about {duration(estimate.core_seconds)} on one core")


def _check_plot_target(plot: Path, output: Path) -> None:
    """The plot may go into the study's folder, which need not exist yet."""
    if plot.expanduser().resolve().parent == output.expanduser().resolve():
        make_folder(output)
    check_target(plot, PLOT_SUFFIXES)


def study(
    file: Annotated[Path, Argument(metavar="FILE.toml", help="The grid, the methods and the generations.")],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="The folder for study.nc and study.csv.")
    ] = None,
    scheduler: Annotated[
        str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler, as tcp://host:8786.")
    ] = None,
    workers: Annotated[
        int | None, Option("--workers", metavar="K", help="The cores for a local run; all by default.")
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Only count the cases and estimate their cost.")] = False,
    plot: Plot = None,
) -> None:
    """Run a grid of models with any methods, and gather one dataset. The same command resumes an interrupted run.

    The exit status is 1 if a case fails. A study file looks like this:

    \b
    methods = ["exact", "simulation"]
    generations = 300  # or until_mean = 1
    replicates = 1000
    [model]
    population_size = 1e4
    theta = [0.05, 0.5, 5]
    selection = { from = 0.001, to = 0.1, count = 5, scale = "log" }
    """
    from polyadapt.studies.parsing import read_plan

    if output is None and not dry_run:
        raise InputError("study needs a folder to write to; got none. Add -o DIR.")
    plan = read_plan(file)
    for name, table in plan.tables.items():
        tell(f"read {describe_table(part_settings('effects', table))} from {name}")
    if plot is not None:
        from polyadapt.display.study_plots import check_drawable

        check_suffix(plot, PLOT_SUFFIXES)
        axis_lengths = {name: len(values) for name, values in plan.axes.items()}
        check_drawable(axis_lengths, by_generation=bool(plan.generations))

    from polyadapt.results import statuses
    from polyadapt.studies import running

    running.check_workers(scheduler, workers)
    if dry_run or output is None:
        require_standard_output()
        _print_estimate(plan, output)
        return
    if plot is not None:
        _check_plot_target(plot, output)

    def run(progress: Progress) -> "xr.Dataset":
        return running.run_plan(plan, output, scheduler, workers, progress)

    try:
        result = with_progress("running the study", run)
    except KeyboardInterrupt:
        tell("What is finished is kept, and the same command resumes.")
        raise
    if "seed" in result.attrs:
        tell(f"seed: {result.attrs['seed']}")
    saved_files = " and ".join(str(output / name) for name in running.RESULTS)
    tell(f"saved {saved_files}")
    if plot is not None:
        save_plot(result, plot)
    if (result["status"] == statuses.FAILED).any():
        raise Exit(1)
