"""The flags that commands share."""

import contextlib
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from polyadapt.cli.running import tell
from polyadapt.settings import OFFSPRING, describe_table, model_from, part_from, part_settings
from reference.model import InputError, Model


def _flag(kind: Any, panel: str, names: str, metavar: str, meaning: str) -> Any:
    return Annotated[kind | None, Option(*names.split(), metavar=metavar, help=meaning, rich_help_panel=panel)]


_POPULATION_SIZE = Option(
    "--population-size",
    "-N",
    metavar="N",
    parser=float,
    help="Number of individuals, 2 to 1e10. 1e4 is fine.",
    rich_help_panel="Model",
)
_PLOIDY = Option(
    "--ploidy",
    metavar="1|2",
    help="Haploid by default; 2 for 2N gene copies without dominance.",
    rich_help_panel="Model",
)
_MODEL_FLAGS = {
    "population_size": Annotated[int, _POPULATION_SIZE],
    "selection": _flag(
        float,
        "Model",
        "--selection -s",
        "S",
        "Selection per unit of the trait: a mutation of effect α has fitness e^(sα).",
    ),
    "theta": _flag(
        float, "Model", "--theta", "Θ", "New mutations per generation in the whole population (N·U, not 4Nμ)."
    ),
    "ploidy": Annotated[int | None, _PLOIDY],
    "effects": _flag(
        str, "Model", "--effects", "NAME", "Distribution of α: equal, exponential (default), half-normal or gamma."
    ),
    "mean_effect": _flag(
        float, "Model", "--mean-effect", "MEAN", "Mean effect of one copy, in units of the trait (default 1)."
    ),
    "shape": _flag(float, "Model", "--shape", "K", "Shape of gamma effects: 1 is exponential, less is more skewed."),
    "effects_file": _flag(
        Path,
        "Model",
        "--effects-file",
        "FILE",
        "Your own effects: a column 'effect' and optionally 'weight', as text or xlsx.",
    ),
}
_OFFSPRING_FLAGS = {
    "offspring": _flag(
        str, "Offspring law", "--offspring", "NAME", f"For the theory: {', '.join(OFFSPRING)}. Default poisson."
    ),
    "rho": _flag(
        float, "Offspring law", "--rho", "ρ", "fractional-linear: 2·mean/variance = 2·Ne/N. haldane: Psur = ρsα."
    ),
    "offspring_variance": _flag(
        float, "Offspring law", "--offspring-variance", "V", "fractional-linear: a fixed variance."
    ),
    "trials": _flag(float, "Offspring law", "--trials", "K", "binomial: the most offspring of one individual."),
    "dispersion": _flag(float, "Offspring law", "--dispersion", "R", "negative-binomial: variance = mean + mean²/R."),
}

PopulationSize = Annotated[int, _POPULATION_SIZE]
Ploidy = Annotated[int, _PLOIDY]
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

Command = Callable[..., None]


def _refuse_overwriting(source: Path | None, output: Path | None) -> None:
    with contextlib.suppress(OSError, RuntimeError):  # one of them does not exist
        if source and output and source.expanduser().samefile(output.expanduser()):
            raise InputError(f"the result would replace the effects file {str(source)!r}. Give -o another name.")


def _in_place_of(
    name: str, flags: dict[str, Any], initial: dict[str, Any], build: Callable[[dict[str, Any]], Any]
) -> Callable[[Command], Command]:
    """Give a command `flags` in place of its parameter `name`, which `build` makes of those that are set."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**values: Any) -> None:
            given = {flag: value for flag in flags if (value := values.pop(flag)) is not None}
            _refuse_overwriting(given.get("effects_file"), values.get("output"))
            command(**{name: build(given)}, **values)

        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [
            inspect.Parameter(flag, keyword, default=initial.get(flag), annotation=kind) for flag, kind in flags.items()
        ]
        own = inspect.signature(command).parameters.values()
        parameters += [parameter.replace(kind=keyword) for parameter in own if parameter.name != name]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate


def _model(given: dict[str, Any]) -> Model:
    if "effects_file" not in given:
        return model_from(given)
    from polyadapt.inputs.effects import read_effects

    for flag in ("effects", "mean_effect", "shape"):
        if flag in given:
            raise InputError(
                f"--{flag.replace('_', '-')} cannot go with --effects-file, which has all the effects. Leave one out."
            )
    settings = given | part_settings("effects", read_effects(given["effects_file"]))
    model = model_from(settings)
    tell(f"read {describe_table(settings)} from {given['effects_file']}")
    return model


def with_model(*, offspring: bool = False, **defaults: float) -> Callable[[Command], Command]:
    required = dict.fromkeys(("population_size", "selection", "theta"), inspect.Parameter.empty)
    return _in_place_of("model", _MODEL_FLAGS | (_OFFSPRING_FLAGS if offspring else {}), required | defaults, _model)


with_offspring = _in_place_of("law", _OFFSPRING_FLAGS, {}, functools.partial(part_from, "offspring"))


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
