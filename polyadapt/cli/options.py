"""The flags that commands share, apart from those of a model."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from reference.model import InputError

Advantage = Annotated[
    float,
    Option("--advantage", metavar="A", help="The mutant's fitness minus 1; above -1.", rich_help_panel="Model"),
]
Copies = Annotated[
    int, Option("--copies", metavar="K", parser=float, help="Mutant copies in generation 0.", rich_help_panel="Model")
]
_LAST = Option("--generations", metavar="LAST", help="The last generation, counted from 0.", rich_help_panel="Time")
Last = Annotated[float, _LAST]
OptionalLast = Annotated[float | None, _LAST]
Every = Annotated[
    float | None,
    Option(
        "--every",
        metavar="K",
        help="Report generations 0, K, 2K, ... and LAST. By default a round step that suits LAST.",
        rich_help_panel="Time",
    ),
]
Replicates = Annotated[
    int,
    Option(
        "--replicates",
        metavar="R",
        parser=float,
        help="Number of independent populations.",
        rich_help_panel="Simulation",
    ),
]
Seed = Annotated[
    int | None,
    Option("--seed", metavar="S", help="Drawn and reported if left out.", rich_help_panel="Simulation"),
]
Threads = Annotated[
    int | None,
    Option(
        "--threads",
        metavar="T",
        help="All cores by default. Results do not depend on it.",
        rich_help_panel="Simulation",
    ),
]
MaxGenerations = Annotated[
    int | None,
    Option(
        "--max-generations",
        metavar="CAP",
        parser=float,
        help="Stop and mark a replicate that is unfinished by then (default 1e6).",
        rich_help_panel="Time",
    ),
]
Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Save the result as .csv, .json or .nc.", rich_help_panel="Output"),
]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Save a plot as .png, .pdf or .svg.", rich_help_panel="Output")
]


def refuse_without(missing: str, **flags: object) -> None:
    for name, value in flags.items():
        if value is not None and value is not False:
            raise InputError(f"--{name.replace('_', '-')} applies only with {missing}. Leave it out.")


def require_one(**flags: object) -> None:
    given = [name for name, value in flags.items() if value is not None and value is not False]
    if len(given) != 1:
        names = " and ".join(f"--{name.replace('_', '-')}" for name in flags)
        raise InputError(f"exactly one of {names} must be given; got {'both' if given else 'neither'}.")


def those_set(**flags: Any) -> dict[str, Any]:
    """So that the others keep the defaults of the function that is called."""
    return {name: value for name, value in flags.items() if value is not None}
