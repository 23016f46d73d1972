"""The flags that describe a model, made from the declarations of its parameters."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Iterator
from dataclasses import MISSING
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from polyadapt.cli.running import tell
from polyadapt.settings import KEYS, REQUIRED, default_kind, model_from, part_from, part_settings, settings_taken
from polyadapt.titles import describe_table
from reference.model import InputError, Model
from reference.model.parameters import Column, Parameter, Part
from reference.model.population import PARAMETERS, PARTS
from reference.model.scopes import THEORY, Scope

Command = Callable[..., None]

_MODEL_FILE = Option(
    "--model",
    metavar="FILE.toml",
    help="A file of these settings, with _ for -, as in a study's \\[model]. Flags override it.",
    rich_help_panel="Model",
)


def flag_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _option(key: str, heading: str = "Model", ending: str = "", *, hidden: bool = False) -> Any:
    declared = KEYS[key]
    common: dict[str, Any] = {"rich_help_panel": heading, "hidden": hidden}
    if isinstance(declared, Parameter):
        names = filter(None, [flag_of(key), declared.short_flag])
        # Whole numbers are parsed as floats too, so that 1e4 is accepted.
        return Option(*names, metavar=declared.symbol, parser=float, help=declared.meaning + ending, **common)
    if isinstance(declared, Part):
        named = [kind for kind in declared.kinds if not _comes_from_file(key, kind)]
        meaning = f"{declared.meaning}: {', '.join(named)}. Default {default_kind(key)}."
        return Option(flag_of(key), metavar="NAME", help=meaning, **common)
    return Option(flag_of(key), metavar="FILE", help=declared.meaning, **common)


def _comes_from_file(part: str, kind: str) -> bool:
    return any(isinstance(KEYS[key], Column) for key in settings_taken(part, kind))


def _flag(key: str, heading: str, default: Any, *, shown: bool) -> tuple[str, Any]:
    declared, ending = KEYS[key], ""
    if isinstance(declared, Parameter):
        default = declared.default if default is None else default
        if default not in (None, MISSING):
            ending = f" Default {default:g}."
        elif key in REQUIRED:
            ending = " Required, here or in --model."
    kind = float if isinstance(declared, Parameter) else Path if isinstance(declared, Column) else str
    return key, Annotated[kind | None, _option(key, heading, ending, hidden=not shown)]


def _part_flags(part: str, honoured: frozenset[str]) -> Iterator[tuple[str, Any]]:
    declared = PARTS[part]
    choices = [kind for kind in declared.kinds if f"{kind} {part}" in honoured]
    yield _flag(part, declared.heading, None, shown=bool(choices))
    for key in KEYS:
        if any(key in settings_taken(part, kind) for kind in declared.kinds):
            yield _flag(key, declared.heading, None, shown=KEYS[key].setting in honoured)


def _refuse_overwriting(what: str, source: Path | None, output: Path | None) -> None:
    with contextlib.suppress(OSError, RuntimeError):  # One of them does not exist.
        if source and output and source.expanduser().samefile(output.expanduser()):
            raise InputError(f"the result would replace the {what} {str(source)!r}. Give -o another name.")


def _in_place_of(
    name: str, flags: dict[str, Any], build: Callable[[dict[str, Any], Path | None], Any]
) -> Callable[[Command], Command]:
    """Gives a command `flags` in place of its parameter `name`, which `build` makes of those that are set."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**values: Any) -> None:
            given = {flag: value for flag in flags if (value := values.pop(flag)) is not None}
            command(**{name: build(given, values.get("output"))}, **values)

        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [inspect.Parameter(flag, keyword, default=None, annotation=kind) for flag, kind in flags.items()]
        own = inspect.signature(command).parameters.values()
        parameters += [parameter.replace(kind=keyword) for parameter in own if parameter.name != name]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate


def _built(settings: dict[str, Any], output: Path | None) -> Model:
    if missing := [flag_of(key) for key in REQUIRED if key not in settings]:
        raise InputError(f"a model needs {' and '.join(missing)}, as a flag or in the file that --model names.")
    if "effects_file" not in settings:
        return model_from(settings)
    from polyadapt.inputs.model_file import model_with_files

    _refuse_overwriting("effects file", settings["effects_file"], output)
    model = model_with_files(settings, flag_of)
    tell(f"read {describe_table(part_settings('effects', model.effects))} from {settings['effects_file']}")
    return model


def _model(defaults: dict[str, float], flags: dict[str, Any], output: Path | None) -> Model:
    if (file := flags.pop("model_file", None)) is None:
        return _built(defaults | flags, output)
    from polyadapt.inputs.model_file import read_settings

    _refuse_overwriting("model file", file, output)
    settings = read_settings(file, flags)
    try:
        return _built(defaults | settings, output)
    except InputError as error:
        raise InputError(f"{str(file)!r}{' with the flags' * bool(flags)}: {error}") from None


def with_model(*scopes: Scope, **defaults: float) -> Callable[[Command], Command]:
    """Gives a command every flag of a model. Its help shows only those that one of its methods' `scopes` honours.

    The others are still accepted, so that the method can refuse them and name one that honours them.
    """
    honoured = frozenset().union(*(scope.honoured for scope in scopes))
    flags = {"model_file": Annotated[Path | None, _MODEL_FILE]}
    flags |= dict(_flag(key, "Model", defaults.get(key), shown=key in honoured) for key in PARAMETERS)
    flags |= dict(flag for part in PARTS for flag in _part_flags(part, honoured))
    return _in_place_of("model", flags, functools.partial(_model, defaults))


with_offspring = _in_place_of(
    "law", dict(_part_flags("offspring", THEORY.honoured)), lambda given, _: part_from("offspring", given)
)
PopulationSize = Annotated[int, _option("population_size")]
Ploidy = Annotated[int, _option("ploidy")]
