"""The commands for the trait's response through time."""

from typing import Annotated

from typer import Option

import polyadapt
from polyadapt.cli.options import Every, Last, Output, Plot, Replicates, Seed, Threads, generation_rows, with_model
from polyadapt.cli.running import deliver
from reference.model import Model

Method = Annotated[
    str,
    Option(
        "--method",
        metavar="NAME",
        help="exact: the Wright-Fisher chain. branching: (4.14), (4.15), (E.4). explicit: (4.33), (4.34), (5.1).",
    ),
]
KeepReplicates = Annotated[
    bool,
    Option(
        "--keep-replicates", help="Add each replicate's own values to files and pipes.", rich_help_panel="Simulation"
    ),
]


@with_model(offspring=True)
def predict(
    model: Model,
    generations: Last,
    every: Every = None,
    method: Method = "exact",
    output: Output = None,
    plot: Plot = None,
) -> None:
    """The trait's expected mean and variance, and the segregating sites, through time."""
    rows = generation_rows(generations, every)
    deliver("predicting", lambda _: polyadapt.predict(model, rows, method=method), output, plot)


@with_model()
def simulate(
    model: Model,
    generations: Last,
    replicates: Replicates,
    every: Every = None,
    seed: Seed = None,
    threads: Threads = None,
    keep_replicates: KeepReplicates = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """The same from Wright-Fisher simulation, averaged over replicate populations."""
    rows = generation_rows(generations, every)
    deliver(
        "simulating",
        lambda progress: polyadapt.simulate(
            model,
            rows,
            replicates=replicates,
            seed=seed,
            threads=threads,
            keep_replicates=keep_replicates,
            progress=progress,
        ),
        output,
        plot,
    )


@with_model(population_size=10_000, selection=0.1, theta=0.5)
def compare(
    model: Model,
    generations: Last = 300,
    every: Every = None,
    replicates: Replicates = 20_000,
    seed: Seed = None,
    threads: Threads = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """The exact expectation, the paper's approximations and simulation, side by side.

    The defaults are the paper's main case.
    """
    rows = generation_rows(generations, every, most_steps=20)
    deliver(
        "comparing",
        lambda progress: polyadapt.compare(
            model, rows, replicates=replicates, seed=seed, threads=threads, progress=progress
        ),
        output,
        plot,
    )
