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
from polyadapt.display.titles import describe_history, describe_table, describe_variants
from polyadapt.inputs.model_parts import check_options_apply, read_table
from polyadapt.settings.conversion import part_from, part_settings, table_settings
from polyadapt.settings.names import (
    FILE_OPTIONS,
    KEYS,
    REQUIRED,
    SWITCHES,
    FileOption,
    Switch,
    default_kind,
    options_of,
    settings_taken,
)
from reference.model import History, InputError, Model
from reference.model.parameters import Column, Members, Parameter, Part, Rows
from reference.model.population import PARAMETERS, PARTS, TABLES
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
    if isinstance(declared, Switch):
        return Option(flag_of(key), help=declared.meaning, **common)
    if isinstance(declared, FileOption):
        name = flag_of(key) + f"/{flag_of(f'no_{key}')}" * (key == "log_effects")
        return Option(name, metavar=declared.symbol or None, help=declared.meaning, **common)
    return Option(flag_of(key), metavar="FILE", help=declared.meaning, **common)


def _comes_from_file(part: str, kind: str) -> bool:
    return any(isinstance(KEYS[key], Column | Members) for key in settings_taken(part, kind))


def _flag(key: str, heading: str, default: Any, *, shown: bool) -> tuple[str, Any]:
    declared, ending = KEYS[key], ""
    if isinstance(declared, Parameter):
        default = declared.default if default is None else default
        if default not in (None, MISSING):
            ending = f" Default {default:g}."
        elif key in REQUIRED:
            ending = " Required, here or in --model."
    kind: Any = float if isinstance(declared, Parameter) else Path if isinstance(declared, Column | Rows) else str
    kind = declared.kind if isinstance(declared, FileOption) else bool if isinstance(declared, Switch) else kind
    kind = list[str] if key == "where" else kind
    return key, Annotated[kind | None, _option(key, heading, ending, hidden=not shown)]


def _part_flags(part: str, honoured: frozenset[str]) -> Iterator[tuple[str, Any]]:
    declared = PARTS[part]
    choices = [kind for kind in declared.kinds if f"{kind} {part}" in honoured]
    yield _flag(part, declared.heading, None, shown=bool(choices) and not declared.chosen_by)
    for key in KEYS:
        if any(key in settings_taken(part, kind) for kind in declared.kinds) and not isinstance(KEYS[key], Members):
            yield _flag(key, declared.heading, None, shown=KEYS[key].setting in honoured)
    for key, kind in declared.chosen_by.items():
        if key in SWITCHES:
            yield _flag(key, declared.heading, None, shown=kind in choices)


def _table_flags(name: str, *, shown: bool) -> Iterator[tuple[str, Any]]:
    rows = TABLES[name]
    for key in (rows.file_setting, *(options_of(name) if name == "history" else ())):
        yield _flag(key, rows.heading, None, shown=shown)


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
            given = {flag: value for flag in flags if (value := values.pop(flag)) not in (None, [], ())}
            command(**{name: build(given, values.get("output"))}, **values)

        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [inspect.Parameter(flag, keyword, default=None, annotation=kind) for flag, kind in flags.items()]
        own = inspect.signature(command).parameters.values()
        parameters += [parameter.replace(kind=keyword) for parameter in own if parameter.name != name]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate


def _tell_what_was_read(model: Model, settings: dict[str, Any]) -> None:
    if "effects_file" in settings:
        tell(f"read {describe_table(part_settings('effects', model.effects))} from {settings['effects_file']}")
    if history := model.history:
        unused = model.standing is None and history.generations[history.row_in(0)] > history.generations[0]
        remark = "; the time before generation 0 counts only with --standing" * unused
        tell(f"read {describe_history(table_settings(history))} from {settings['history']}{remark}")
    if variants := model.variants:
        absent = sum(0 < frequency * model.gene_copies < 0.5 for frequency in variants.frequencies)
        remark = f"; too rare for one copy, and so absent: {absent:,}" * bool(absent)
        linkage = "at random places" if model.genome else "as unlinked"
        remark += ". Hits of a GWAS that are in linkage disequilibrium must be pruned first"
        tell(f"read {describe_variants(table_settings(variants))} from {settings['variants_file']}, {linkage}{remark}")


def _built(settings: dict[str, Any], defaults: dict[str, Any], output: Path | None) -> Model:
    from polyadapt.inputs.model_file import model_with_files

    for key in (key for key in settings if isinstance(KEYS[key], Column | Rows)):
        _refuse_overwriting(f"{key.removesuffix('_file')} file", settings[key], output)
    model = model_with_files(settings, defaults, flag_of)
    _tell_what_was_read(model, settings)
    return model


def _model(defaults: dict[str, float], flags: dict[str, Any], output: Path | None) -> Model:
    if (file := flags.pop("model_file", None)) is None:
        return _built(flags, defaults, output)
    from polyadapt.inputs.model_file import read_settings

    _refuse_overwriting("model file", file, output)
    settings, yielding = read_settings(file, flags)
    try:
        return _built(settings, defaults | yielding, output)
    except InputError as error:
        raise InputError(f"{str(file)!r}{' with the flags' * bool(flags)}: {error}") from None


def _history(flags: dict[str, Any], output: Path | None) -> History | None:
    check_options_apply(flags)
    _refuse_overwriting("history file", flags.get("history"), output)
    return read_table("history", flags["history"], flags) if flags else None


def with_model(*scopes: Scope, **defaults: float) -> Callable[[Command], Command]:
    """Gives a command every flag of a model. Its help shows only those that one of its methods' `scopes` honours.

    The others are still accepted, so that the method can refuse them and name one that honours them.
    """
    honoured = frozenset().union(*(scope.honoured for scope in scopes))
    flags = {"model_file": Annotated[Path | None, _MODEL_FILE]}
    own = dict(_flag(key, one.heading, defaults.get(key), shown=key in honoured) for key, one in PARAMETERS.items())
    flags |= {key: flag for key, flag in own.items() if PARAMETERS[key].heading == "Model"}
    # The help's panels come in this order, so the parts of real individuals go last.
    flags |= dict(flag for part in PARTS if not PARTS[part].chosen_by for flag in _part_flags(part, honoured))
    flags |= dict(flag for name in TABLES for flag in _table_flags(name, shown=name in honoured))
    of_tables = [key for key, option in FILE_OPTIONS.items() if "history" not in option.of_files]
    flags |= dict(_flag(key, "Reading effects and variants", None, shown=True) for key in of_tables)
    flags |= dict(flag for part in PARTS if PARTS[part].chosen_by for flag in _part_flags(part, honoured)) | own
    return _in_place_of("model", flags, functools.partial(_model, defaults))


with_offspring = _in_place_of(
    "law", dict(_part_flags("offspring", THEORY.honoured)), lambda given, _: part_from("offspring", given)
)
with_history = _in_place_of("history", dict(_table_flags("history", shown=True)), _history)
PopulationSize = Annotated[int | None, _option("population_size", ending=" Required without --history.")]
Dominance = Annotated[float, _option("dominance")]
Ploidy = Annotated[int, _option("ploidy")]
