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


def flag_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _is_given(value: object) -> bool:
    return value is not None and value is not False


def refuse_without(missing: str, **flags: object) -> None:
    """Refuses any of the `flags` that is given, because it applies only with what is `missing`."""
    for name, value in flags.items():
        if _is_given(value):
            raise InputError(f"{flag_of(name)} applies only with {missing}. Leave it out.")


def require_one(**flags: object) -> None:
    """Refuses both or neither of two flags."""
    given = [name for name, value in flags.items() if _is_given(value)]
    if len(given) != 1:
        names = " and ".join(flag_of(name) for name in flags)
        got = "both" if given else "neither"
        raise InputError(f"exactly one of {names} must be given; got {got}.")


def without_none(**flags: Any) -> dict[str, Any]:
    """The flags that have a value, so that the others keep the defaults of the function that is called."""
    return {name: value for name, value in flags.items() if value is not None}
