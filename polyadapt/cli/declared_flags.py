"""Making typer's options from the declarations of a model's settings."""

from dataclasses import MISSING
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from polyadapt.cli.options import flag_of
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
from polyadapt.settings.terms import TERMS, other_spellings
from reference.model.parameters import Column, Declared, Members, Parameter, Part, Rows
from reference.model.population import PARAMETERS, PARTS, TABLES

# This maps the key of each flag to the annotation from which typer makes it.
Flags = dict[str, Any]

_MODEL_HEADING = "Model"
_FILES_HEADING = "Reading files"

_MODEL_FILE = Option(
    "--model",
    metavar="FILE",
    help="A file of these settings, with _ for -; or a saved result, such as a fit. Flags override it.",
    rich_help_panel=_MODEL_HEADING,
)


def _comes_from_file(part: str, kind: str) -> bool:
    return any(isinstance(KEYS[key], Column | Members) for key in settings_taken(part, kind))


def option_for(key: str, heading: str = _MODEL_HEADING, remark: str = "", *, hidden: bool = False) -> Any:
    """The option for one setting. The `remark` follows the meaning of a number in the help."""
    declared = KEYS[key]
    flag = flag_of(key)
    placement: dict[str, Any] = {"rich_help_panel": heading, "hidden": hidden}
    if isinstance(declared, Parameter):
        names = [flag, declared.short_flag] if declared.short_flag else [flag]
        meaning = f"{declared.meaning} {remark}".strip()
        # Whole numbers are parsed as floats too, so that 1e4 is accepted.
        return Option(*names, metavar=declared.symbol, parser=float, help=meaning, **placement)
    if isinstance(declared, Part):
        choices = [kind for kind in declared.kinds if not _comes_from_file(key, kind)]
        meaning = f"{declared.meaning}: {', '.join(choices)}. Default {default_kind(key)}."
        return Option(flag, metavar="NAME", help=meaning, **placement)
    if isinstance(declared, Switch):
        return Option(flag, help=declared.meaning, **placement)
    if isinstance(declared, FileOption):
        if declared.negatable:
            flag += "/" + flag_of(f"no_{key}")
        return Option(flag, metavar=declared.symbol or None, help=declared.meaning, **placement)
    return Option(flag, metavar="FILE", help=declared.meaning, **placement)


def _value_type(declared: Declared) -> Any:
    if isinstance(declared, Parameter):
        return float
    if isinstance(declared, Column | Rows):
        return Path
    if isinstance(declared, Switch):
        return bool
    if isinstance(declared, FileOption):
        return list[str] if declared.repeatable else declared.kind
    return str


def _remark_on_default(key: str, commands_default: float | None) -> str:
    declared = KEYS[key]
    if not isinstance(declared, Parameter):
        return ""
    default = declared.default if commands_default is None else commands_default
    if default not in (None, MISSING):
        return f"Default {default:g}."
    if key in REQUIRED:
        return "Required, here or in --model."
    return ""


def _annotation(key: str, heading: str, *, shown: bool, commands_default: float | None = None) -> Any:
    option = option_for(key, heading, _remark_on_default(key, commands_default), hidden=not shown)
    return Annotated[_value_type(KEYS[key]) | None, option]


def _heading_within(part: Part, declared: Declared) -> str:
    """A flag of one kind stands under its part's heading, unless it names a file or declares another heading."""
    if isinstance(declared, Column):
        return _FILES_HEADING
    if isinstance(declared, Parameter) and declared.heading != _MODEL_HEADING:
        return declared.heading
    return part.heading


def part_flags(name: str, honoured: frozenset[str]) -> Flags:
    """The flag that chooses the kind of a part, such as --effects, and the flags of all its kinds."""
    part = PARTS[name]
    honoured_kinds = [kind for kind in part.kinds if f"{kind} {name}" in honoured]
    # Where other flags choose the kind, as --morgans does, the help has no need of the part's own flag.
    offers_choice = bool(honoured_kinds) and not part.chosen_by
    flags = {name: _annotation(name, part.heading, shown=offers_choice)}

    keys_of_kinds: set[str] = set()
    for kind in part.kinds:
        keys_of_kinds.update(settings_taken(name, kind))
    for key, declared in KEYS.items():
        if key in keys_of_kinds and not isinstance(declared, Members):
            flags[key] = _annotation(key, _heading_within(part, declared), shown=declared.setting in honoured)

    for key, kind in part.chosen_by.items():
        if key in SWITCHES:
            flags[key] = _annotation(key, part.heading, shown=kind in honoured_kinds)
    return flags


def table_flags(name: str, *, shown: bool) -> Flags:
    """The flag for the file of a table, such as --history, and those for reading a history."""
    rows = TABLES[name]
    keys = [rows.file_setting]
    if name == "history":
        keys += options_of(name)
    return {key: _annotation(key, rows.heading, shown=shown) for key in keys}


def _reading_flags() -> Flags:
    """The flags for reading the files of effects and variants, which share most of them."""
    keys = [key for key, option in FILE_OPTIONS.items() if "history" not in option.of_files]
    return {key: _annotation(key, _FILES_HEADING, shown=True) for key in keys}


def flags_of_model(honoured: frozenset[str], defaults: dict[str, float]) -> Flags:
    """Every flag of a model, in the order of the help. Those that are not `honoured` are hidden."""
    # A number that shares its heading with a part or a table, as --burn-in does, follows their flags.
    shared_headings = {part.heading for part in PARTS.values()} | {rows.heading for rows in TABLES.values()}
    shared_headings.discard(_MODEL_HEADING)
    leading_numbers: Flags = {}
    trailing_numbers: Flags = {}
    for key, declared in PARAMETERS.items():
        annotation = _annotation(key, declared.heading, shown=key in honoured, commands_default=defaults.get(key))
        if declared.heading in shared_headings:
            trailing_numbers[key] = annotation
        else:
            leading_numbers[key] = annotation

    flags = dict(leading_numbers)
    for name, part in PARTS.items():
        if not part.chosen_by:
            flags.update(part_flags(name, honoured))
    for name in TABLES:
        flags.update(table_flags(name, shown=name in honoured))
    flags.update(_reading_flags())
    # The parts that other flags choose are those of real individuals, which are the furthest from the paper's model.
    for name, part in PARTS.items():
        if part.chosen_by:
            flags.update(part_flags(name, honoured))
    flags.update(trailing_numbers)
    for key, declared in TERMS.items():
        # A term is shown where the parameter that it sets is honoured. That of the loci is the variants.
        is_honoured = bool(other_spellings([key]) & honoured) if key != "loci" else "variants" in honoured
        flags[key] = _annotation(key, declared.heading, shown=is_honoured)
    flags["model_file"] = Annotated[Path | None, _MODEL_FILE]
    return flags
