"""The command that fits a model to observed lines."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from polyadapt.cli.model_building import build_model, refuse_overwriting
from polyadapt.cli.model_flags import with_model_flags
from polyadapt.cli.options import Output, Plot, Seed, Threads, flag_of, refuse_without
from polyadapt.cli.running import deliver, tell
from polyadapt.settings.generations import generation_rows
from polyadapt.settings.ranges import ERROR_DOMAINS, ranges_of, with_middles
from polyadapt.support.safe_writing import RESULT_SUFFIXES, check_target
from reference.model import InputError
from reference.model.runs import Progress
from reference.model.scopes import SIMULATION

if TYPE_CHECKING:
    import xarray as xr

_MOST_FORECAST_STEPS = 20


def _fitting(flag: str, metavar: str, meaning: str) -> Any:
    return Option(flag, metavar=metavar, help=meaning, rich_help_panel="Fit")


def _reading(flag: str, meaning: str, metavar: str = "NAME") -> Any:
    return Option(flag, metavar=metavar, help=meaning, rich_help_panel="Reading the data")


def _running(flag: str, metavar: str, meaning: str) -> Any:
    return Option(flag, metavar=metavar, help=meaning, rich_help_panel="Long fits")


Data = Annotated[Path, Argument(metavar="DATA", help="generation, line, mean and perhaps se; or a column per line.")]
Free = Annotated[
    list[str] | None,
    _fitting("--free", "NAME=LOW:HIGH", "Estimate this flag's number within a range. Repeatable."),
]
Observed = Annotated[str, _fitting("--observed", "NAME", "mean, response or log_fitness.")]
MeasurementSd = Annotated[float | None, _fitting("--measurement-sd", "SD", "The error of each value. May be free.")]
SharedSd = Annotated[float | None, _fitting("--shared-sd", "SD", "An error that a generation shares. May be free.")]
Offset = Annotated[float | None, _fitting("--offset", "G", "The data's baseline. May be free.")]
Level = Annotated[float, _fitting("--level", "P", "Of intervals and bands.")]
Forecast = Annotated[float | None, _fitting("--generations", "LAST", "Forecast a new line to this generation.")]
ForecastEvery = Annotated[float | None, _running("--every", "K", "Forecast generations 0, K, 2K, ... and LAST.")]
Band = Annotated[
    Path | None, Option("--band", metavar="FILE", help="Save the band and forecast alone.", rich_help_panel="Output")
]
Seconds = Annotated[
    float | None,
    _running("--seconds", "S", "Roughly how long to simulate, on two cores. More narrows a slow model's intervals."),
]
Scheduler = Annotated[str | None, _running("--scheduler", "ADDRESS", "Simulate on this Dask scheduler.")]
Folder = Annotated[
    Path | None, _running("--folder", "DIR", "Keep the simulations here for good, and not in the user's cache.")
]
GenerationColumn = Annotated[str | None, _reading("--generation-column", "By its heading, or its number from 1.")]
LineColumn = Annotated[list[str] | None, _reading("--line-column", "Repeat it if several columns name a line.")]
MeanColumn = Annotated[list[str] | None, _reading("--mean-column", "Repeat it if each line has a column.")]
SeColumn = Annotated[list[str] | None, _reading("--se-column", "One for each --mean-column, or none.")]
Where = Annotated[
    list[str] | None, _reading("--where", "Keep only these rows. Also !=, < and >. May be repeated.", "COLUMN=VALUE")
]
SkipMissing = Annotated[
    bool,
    Option(
        "--skip-missing",
        help="Leave out values that lack their generation, line or se.",
        rich_help_panel="Reading the data",
    ),
]


def _check_targets(data: Path, output: Path | None, band: Path | None) -> None:
    for target in (output, band):
        refuse_overwriting("data", data, target)
    if band is not None and check_target(band, RESULT_SUFFIXES) == (output and output.expanduser().resolve()):
        raise InputError("--band and -o name the same file. Give one another name.")


def _tell_estimates(result: "xr.Dataset") -> None:
    """For the log of a batch job, which gets no table."""
    for name, row in result[["estimate", "lower", "upper"]].to_dataframe().iterrows():
        interval = f"{100 * result.attrs['level']:g}% interval {row['lower']:.3g} to {row['upper']:.3g}"
        tell(f"{name} = {row['estimate']:.3g}, {interval}")


def _save_band(result: "xr.Dataset", path: Path) -> None:
    from polyadapt.results.saving import save

    save(result[[name for name in result if result[name].dims == ("generation",)]], path)
    tell(f"saved {path}")


@with_model_flags(SIMULATION, left_out=("where", "skip_missing"))
def fit(
    model: dict[str, Any],
    data: Data,
    free: Free = None,
    observed: Observed = "mean",
    measurement_sd: MeasurementSd = None,
    shared_sd: SharedSd = None,
    offset: Offset = None,
    level: Level = 0.95,
    generations: Forecast = None,
    every: ForecastEvery = None,
    seconds: Seconds = None,
    scheduler: Scheduler = None,
    folder: Folder = None,
    generation_column: GenerationColumn = None,
    line_column: LineColumn = None,
    mean_column: MeanColumn = None,
    se_column: SeColumn = None,
    where: Where = None,
    skip_missing: SkipMissing = False,
    seed: Seed = None,
    threads: Threads = None,
    output: Output = None,
    band: Band = None,
    plot: Plot = None,
) -> None:
    """Estimate a model's settings from observed lines, check it, and forecast.

    Leave out a required flag if it is free, or if another takes its place, as --truncation does that of -s.
    """
    ranges = ranges_of(free)
    if generations is None:
        refuse_without("--generations", every=every)
    rows = None if generations is None else generation_rows(generations, every, most_steps=_MOST_FORECAST_STEPS)
    _check_targets(data, output, band)
    is_fixed = all(setting.name in ERROR_DOMAINS for setting in ranges)
    built = build_model({}, with_middles(model, ranges, flag_of), output, tells_of_terms=is_fixed)

    def work(progress: Progress) -> "xr.Dataset":
        from polyadapt.inputs.lines.reading import read_lines

        columns = {"line_column": line_column, "mean_column": mean_column, "se_column": se_column}
        lines = read_lines(data, generation_column=generation_column, where=where, skip_missing=skip_missing, **columns)

        from polyadapt.fitting.fit import fit

        return fit(
            lines,
            built,
            free,
            observed=observed,
            measurement_sd=measurement_sd,
            shared_sd=shared_sd,
            offset=offset,
            level=level,
            generations=rows,
            seconds=seconds,
            seed=seed,
            threads=threads,
            scheduler=scheduler,
            folder=folder,
            progress=progress,
        )

    try:
        result = deliver("fitting", work, output, plot)
    except KeyboardInterrupt:
        tell("The simulations so far are kept, and the same command resumes.")
        raise
    if output is not None and not sys.stdout.isatty():
        _tell_estimates(result)
    if band is not None:
        _save_band(result, band)
