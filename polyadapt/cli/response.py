"""The commands for the trait's response through time."""

import dataclasses
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from polyadapt.cli.model_flags import with_model
from polyadapt.cli.options import (
    Every,
    Last,
    MaxGenerations,
    OptionalLast,
    Output,
    Plot,
    Replicates,
    Seed,
    Threads,
    refuse_without,
    require_one,
    without_none,
)
from polyadapt.cli.running import deliver
from polyadapt.settings.generations import generation_rows
from reference.model import Model
from reference.model.one_population import check_asked, quantiles_from
from reference.model.runs import Progress
from reference.model.scopes import EXACT, OTHER_FITNESS, SIMULATION, THEORY

if TYPE_CHECKING:
    import xarray as xr


_COMPARED_REPLICATES = 20_000
_COMPARED_REPLICATES_OF_INDIVIDUALS = 200
_MOST_COMPARED_STEPS = 20

Method = Annotated[
    str,
    Option(
        "--method",
        metavar="NAME",
        help="exact: the Wright-Fisher chain. branching: (4.14), (4.15), (E.4). explicit: (4.33), (4.34), (5.1).",
    ),
]
UntilMean = Annotated[
    float | None,
    Option(
        "--until-mean",
        metavar="G",
        help="Stop each replicate when its mean first reaches G, or if G is negative falls to it.",
        rich_help_panel="Time",
    ),
]
FirstSites = Annotated[
    int | None,
    Option(
        "--first-sites",
        metavar="K",
        help="Add each replicate's frequency at the first K mutated sites.",
        rich_help_panel="Simulation",
    ),
]
Oldest = Annotated[
    int | None,
    Option(
        "--oldest",
        metavar="K",
        help="With --until-mean: the frequencies of the K oldest mutations present (default 4).",
        rich_help_panel="Simulation",
    ),
]
ComparedReplicates = Annotated[
    int | None,
    Option(
        "--replicates",
        metavar="R",
        parser=float,
        help=f"Number of independent populations. Default {_COMPARED_REPLICATES}, "
        f"or {_COMPARED_REPLICATES_OF_INDIVIDUALS} with real individuals.",
        rich_help_panel="Simulation",
    ),
]
AssumptionsReplicates = Annotated[
    int | None,
    Option(
        "--replicates",
        metavar="R",
        parser=float,
        help="In place of --seconds: the populations in each simulated row.",
        rich_help_panel="Simulation",
    ),
]
CovarianceReplicates = Annotated[
    int | None,
    Option(
        "--replicates",
        metavar="R",
        parser=float,
        help="Simulate so many populations. Default 2000 with real individuals, and otherwise exact.",
        rich_help_panel="Simulation",
    ),
]
AssumptionsEvery = Annotated[
    float | None,
    Option(
        "--every",
        metavar="K",
        help="Add generations 0, K, 2K, ... to files and pipes. The table and the plot show LAST.",
        rich_help_panel="Time",
    ),
]
Seconds = Annotated[
    float | None,
    Option(
        "--seconds",
        metavar="S",
        help="Roughly how long to simulate, on two cores. Default 60.",
        rich_help_panel="Simulation",
    ),
]
KeepReplicates = Annotated[
    bool,
    Option(
        "--keep-replicates", help="Add each replicate's own values to files and pipes.", rich_help_panel="Simulation"
    ),
]
Quantiles = Annotated[
    str | None,
    Option(
        "--quantiles",
        metavar="P,P",
        help="Add these quantiles of one population's mean, such as 0.025,0.5,0.975.",
        rich_help_panel="Output",
    ),
]
AtLeast = Annotated[
    float | None,
    Option(
        "--at-least",
        metavar="G",
        help="Add the chance that one population's mean is at least G.",
        rich_help_panel="Output",
    ),
]

# Other forms of fitness have no exact curve, so `compare` does not offer them.
_COMPARED_SIMULATION = dataclasses.replace(SIMULATION, honoured=SIMULATION.honoured - OTHER_FITNESS)


def _asked(quantiles: str | None, at_least: float | None) -> dict[str, Any]:
    return check_asked(None if quantiles is None else quantiles_from(quantiles), at_least)._asdict()


@with_model(EXACT, THEORY)
def predict(
    model: Model,
    generations: Last,
    every: Every = None,
    method: Method = "exact",
    quantiles: Quantiles = None,
    at_least: AtLeast = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """The trait's expected mean and variance, and the segregating sites, through time."""
    rows, asked = generation_rows(generations, every), _asked(quantiles, at_least)

    def work(_: Progress) -> "xr.Dataset":
        from polyadapt.analyses.predict import predict

        return predict(model, rows, method=method, **asked)

    deliver("predicting", work, output, plot)


@with_model(SIMULATION)
def simulate(
    model: Model,
    replicates: Replicates,
    generations: OptionalLast = None,
    every: Every = None,
    until_mean: UntilMean = None,
    max_generations: MaxGenerations = None,
    seed: Seed = None,
    threads: Threads = None,
    keep_replicates: KeepReplicates = False,
    first_sites: FirstSites = None,
    oldest: Oldest = None,
    quantiles: Quantiles = None,
    at_least: AtLeast = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """The response in simulated Wright-Fisher populations, to a generation or a mean."""
    require_one(generations=generations, until_mean=until_mean)
    arguments = without_none(replicates=replicates, seed=seed, threads=threads)
    if generations is not None:
        refuse_without("--until-mean", max_generations=max_generations, oldest=oldest)
        rows = generation_rows(generations, every)
        arguments |= without_none(keep_replicates=keep_replicates, first_sites=first_sites) | _asked(
            quantiles, at_least
        )

        def work(progress: Progress) -> "xr.Dataset":
            from polyadapt.analyses.simulate import simulate

            return simulate(model, rows, progress=progress, **arguments)

    elif until_mean is not None:
        refuse_without("--generations", every=every, keep_replicates=keep_replicates, first_sites=first_sites)
        refuse_without("--generations", quantiles=quantiles, at_least=at_least)
        arguments |= without_none(max_generations=max_generations, oldest=oldest)

        def work(progress: Progress) -> "xr.Dataset":
            from polyadapt.analyses.simulate_until_mean import simulate_until_mean

            return simulate_until_mean(model, until_mean, progress=progress, **arguments)

    deliver("simulating", work, output, plot)


@with_model(EXACT, _COMPARED_SIMULATION, population_size=10_000, selection=0.1, theta=0.5)
def compare(
    model: Model,
    generations: Last = 300,
    every: Every = None,
    replicates: ComparedReplicates = None,
    seed: Seed = None,
    threads: Threads = None,
    quantiles: Quantiles = None,
    at_least: AtLeast = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """The exact expectation, the paper's approximations and simulation, side by side.

    The defaults are the paper's main case. With --morgans or --asexual, the simulation has real individuals, and
    its gap to the exact curve is the effect of linkage.
    """
    if replicates is None:
        replicates = _COMPARED_REPLICATES_OF_INDIVIDUALS if model.genome else _COMPARED_REPLICATES
    rows = generation_rows(generations, every, most_steps=_MOST_COMPARED_STEPS)
    asked = _asked(quantiles, at_least)

    def work(progress: Progress) -> "xr.Dataset":
        from polyadapt.analyses.compare import compare

        return compare(model, rows, replicates=replicates, seed=seed, threads=threads, progress=progress, **asked)

    deliver("comparing", work, output, plot)


@with_model(SIMULATION)
def covariance(
    model: Model,
    generations: Last,
    every: Every = None,
    replicates: CovarianceReplicates = None,
    seed: Seed = None,
    threads: Threads = None,
    output: Output = None,
) -> None:
    """The covariance of one population's mean between generations."""
    rows = generation_rows(generations, every, most_steps=_MOST_COMPARED_STEPS)

    def work(progress: Progress) -> "xr.Dataset":
        from polyadapt.analyses.covariance import covariance

        return covariance(model, rows, replicates=replicates, seed=seed, threads=threads, progress=progress)

    deliver("finding the covariance", work, output)


@with_model(SIMULATION)
def assumptions(
    model: Model,
    generations: Last,
    every: AssumptionsEvery = None,
    seconds: Seconds = None,
    replicates: AssumptionsReplicates = None,
    seed: Seed = None,
    threads: Threads = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """What each of the paper's assumptions costs for your model: lifted alone, and all together."""
    rows = generation_rows(generations, every)
    if every is None:
        rows = rows[-1:]
    arguments = without_none(seconds=seconds, replicates=replicates, seed=seed, threads=threads)

    def work(progress: Progress) -> "xr.Dataset":
        from polyadapt.analyses.assumptions.pricing import assumptions

        return assumptions(model, rows, progress=progress, **arguments)

    deliver("pricing", work, output, plot)
