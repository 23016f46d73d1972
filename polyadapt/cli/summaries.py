"""The commands for the stationary phase, one locus, the spectrum and the pattern of adaptation."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from polyadapt.cli.model_flags import Dominance, Ploidy, PopulationSize, with_history, with_model
from polyadapt.cli.options import (
    Advantage,
    Copies,
    Every,
    OptionalLast,
    Output,
    Plot,
    refuse_without,
    without_none,
)
from polyadapt.cli.running import deliver
from polyadapt.settings.generations import generation_rows
from reference.model import History, Model
from reference.model.runs import Progress
from reference.model.scopes import EXACT, THEORY

if TYPE_CHECKING:
    import xarray as xr


@with_model(EXACT, THEORY)
def stationary(model: Model, output: Output = None) -> None:
    """The long-term response, variance and segregating sites: exact, and by the paper's approximations."""

    def work(_: Progress) -> "xr.Dataset":
        from polyadapt.analyses.stationary import stationary

        return stationary(model)

    deliver("solving", work, output)


@with_history
def absorption(
    history: History | None,
    advantage: Advantage,
    population_size: PopulationSize = None,
    copies: Copies = 1,
    ploidy: Ploidy = 1,
    dominance: Dominance = 0.5,
    generations: OptionalLast = None,
    every: Every = None,
    output: Output = None,
) -> None:
    """One locus's probabilities and times of fixation and loss: exact, and by the paper's approximations.

    With --generations, the exact probabilities of loss and of fixation by each generation.
    """
    arguments = without_none(
        population_size=population_size, copies=copies, ploidy=ploidy, dominance=dominance, history=history
    )
    if generations is None:
        refuse_without("--generations", every=every)

        def work(_: Progress) -> "xr.Dataset":
            from polyadapt.analyses.absorption import absorption

            return absorption(advantage, **arguments)

    else:
        rows = generation_rows(generations, every)

        def work(_: Progress) -> "xr.Dataset":
            from polyadapt.analyses.absorption import absorbed

            return absorbed(advantage, rows, **arguments)

    deliver("solving", work, output)


@with_model(EXACT)
def spectrum(
    model: Model,
    generation: Annotated[
        int | None, Option("--generation", metavar="T", parser=float, help="By default, the stationary phase.")
    ] = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """The exact expected site-frequency spectrum: how many sites have each number of mutant copies."""

    def work(_: Progress) -> "xr.Dataset":
        from polyadapt.analyses.spectrum import spectrum

        return spectrum(model, generation)

    deliver("solving", work, output, plot)


@with_model(EXACT, THEORY)
def pattern(
    model: Model,
    until_mean: Annotated[
        float | None,
        Option(
            "--until-mean",
            metavar="G",
            help="The value of the trait's mean to rise to, or if negative to fall to. Default 1.",
        ),
    ] = None,
    target: Annotated[float | None, Option("--target", metavar="G", help="Another name for --until-mean.")] = None,
    method: Annotated[
        str,
        Option("--method", metavar="NAME", help="exact: the Wright-Fisher chain. branching: (4.14). explicit: (4.33)."),
    ] = "exact",
    output: Output = None,
) -> None:
    """When the expected mean reaches a value, and whether by sweeps or by shifts (Section 5.2)."""
    arguments = without_none(until_mean=until_mean, target=target)

    def work(_: Progress) -> "xr.Dataset":
        from polyadapt.analyses.pattern import pattern

        return pattern(model, method=method, **arguments)

    deliver("solving", work, output)
