"""The commands that simulate a single mutant's descendants."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from polyadapt.cli.model_flags import Dominance, Ploidy, PopulationSize, with_history, with_offspring
from polyadapt.cli.options import (
    Advantage,
    Copies,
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
from reference.model import History, Offspring
from reference.model.runs import Progress

if TYPE_CHECKING:
    import xarray as xr


Surviving = Annotated[
    bool,
    Option(
        "--surviving",
        help="Give the distribution of copies in LAST among replicates that survive to it.",
        rich_help_panel="Output",
    ),
]
UntilAbsorbed = Annotated[
    bool, Option("--until-absorbed", help="Give each replicate's fate and its time.", rich_help_panel="Time")
]
MutationRate = Annotated[
    float,
    Option(
        "--mutation-rate",
        metavar="μ",
        help="The chance that a resident copy mutates in a generation.",
        rich_help_panel="Model",
    ),
]
LogFitness = Annotated[
    float, Option("--log-fitness", metavar="X", help="sα: the mean offspring number is e^X.", rich_help_panel="Model")
]


def _reported_generations(generations: float, every: float | None, surviving: bool) -> list[int]:
    if surviving:
        refuse_without("whole trajectories", every=every)
        return generation_rows(generations, None)[-1:]
    return generation_rows(generations, every)


def _deliver_trajectories(
    work: Callable[[Progress], "xr.Dataset"], surviving: bool, output: Path | None, plot: Path | None
) -> None:
    """With `surviving`, the distribution of the survivors' copies takes the place of the trajectories."""
    if not surviving:
        deliver("simulating", work, output, plot)
        return
    refuse_without("whole trajectories", plot=plot)

    def distribution(progress: Progress) -> "xr.Dataset":
        from polyadapt.analyses.lineages import surviving_distribution

        return surviving_distribution(work(progress))

    deliver("simulating", distribution, output)


@with_history
def simulate_locus(
    history: History | None,
    advantage: Advantage,
    replicates: Replicates,
    population_size: PopulationSize = None,
    copies: Copies = 1,
    ploidy: Ploidy = 1,
    dominance: Dominance = 0.5,
    mutation_rate: MutationRate = 0.0,
    generations: OptionalLast = None,
    every: Every = None,
    until_absorbed: UntilAbsorbed = False,
    max_generations: MaxGenerations = None,
    seed: Seed = None,
    threads: Threads = None,
    surviving: Surviving = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Wright-Fisher simulation of one locus: trajectories, their distribution, or times to fixation and loss."""
    require_one(generations=generations, until_absorbed=until_absorbed)
    arguments = without_none(
        population_size=population_size,
        copies=copies,
        ploidy=ploidy,
        mutation_rate=mutation_rate,
        dominance=dominance,
        history=history,
        replicates=replicates,
        seed=seed,
        threads=threads,
        max_generations=max_generations,
    )
    if generations is None:
        refuse_without("--generations", every=every, surviving=surviving, plot=plot)

        def work(progress: Progress) -> "xr.Dataset":
            from polyadapt.analyses.lineages import simulate_absorption

            return simulate_absorption(advantage, progress=progress, **arguments)

        deliver("simulating", work, output)
    else:
        refuse_without("--until-absorbed", max_generations=max_generations)
        rows = _reported_generations(generations, every, surviving)

        def work(progress: Progress) -> "xr.Dataset":
            from polyadapt.analyses.lineages import simulate_locus

            return simulate_locus(advantage, rows, progress=progress, **arguments)

        _deliver_trajectories(work, surviving, output, plot)


@with_offspring
def simulate_branching(
    law: Offspring,
    log_fitness: LogFitness,
    generations: Last,
    replicates: Replicates,
    copies: Copies = 1,
    every: Every = None,
    seed: Seed = None,
    threads: Threads = None,
    surviving: Surviving = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Simulation of the Galton-Watson process: trajectories, or their distribution."""
    rows = _reported_generations(generations, every, surviving)
    arguments = without_none(offspring=law, copies=copies, replicates=replicates, seed=seed, threads=threads)

    def work(progress: Progress) -> "xr.Dataset":
        from polyadapt.analyses.lineages import simulate_branching

        return simulate_branching(log_fitness, rows, progress=progress, **arguments)

    _deliver_trajectories(work, surviving, output, plot)
