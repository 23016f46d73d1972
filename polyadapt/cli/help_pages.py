"""What `--help` and `--help-all` show.

Every flag stands under a heading. `--help` explains the flags under `_MAIN_HEADINGS`, and gives one line to each other
heading. `--help-all` explains them all. The pages do without typer's panels, whose frames would take a fifth of a
screen.

Contexts and parameters are typed as `Any`, because their classes come from click in some versions of typer and from
typer itself in others.
"""

import functools
import inspect
from typing import Annotated, Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from polyadapt.cli.help_layout import Row, one_line_each, paragraph, section
from polyadapt.cli.reporting import EXIT_BAD_INPUT
from polyadapt.cli.signatures import Command, flag_parameter, parameters_of, set_parameters

_DEFAULT_HEADING = "Options"
_MAIN_HEADINGS = ("Model", "Fit", _DEFAULT_HEADING, "Time", "Simulation", "Output")
_HELP_FLAGS = ("--help", "--help-all")


def _long_flag(option: Any) -> str:
    return max(option.opts, key=len)


def _term(option: Any) -> str:
    """Such as "-N, --population-size N"."""
    term = ", ".join([*sorted(option.opts, key=len), *option.secondary_opts])
    if option.is_flag:
        return term
    return f"{term} {option.metavar or 'VALUE'}"


def _meaning(parameter: Any) -> str:
    meaning = parameter.help or ""
    if parameter.required:
        meaning += " Required."
    elif isinstance(parameter.default, int | float) and not parameter.is_flag:
        meaning += f" Default {parameter.default:g}."
    elif isinstance(parameter.default, str):
        meaning += f" Default {parameter.default}."
    return meaning.strip()


def _arguments(context: Any) -> list[Any]:
    return [parameter for parameter in context.command.params if isinstance(parameter, TyperArgument)]


def _options_by_heading(context: Any) -> dict[str, list[Any]]:
    """The options that are not hidden, with the main headings first."""
    groups: dict[str, list[Any]] = {heading: [] for heading in _MAIN_HEADINGS}
    for parameter in context.command.get_params(context):
        if isinstance(parameter, TyperArgument) or parameter.hidden:
            continue
        heading = getattr(parameter, "rich_help_panel", None) or _DEFAULT_HEADING
        groups.setdefault(heading, []).append(parameter)
    return {heading: options for heading, options in groups.items() if options}


def _explained(heading: str, options: list[Any]) -> str:
    return section(heading, [Row(_term(option), _meaning(option)) for option in options])


def _full_sections(groups: dict[str, list[Any]]) -> list[str]:
    return [_explained(heading, options) for heading, options in groups.items()]


def _short_sections(groups: dict[str, list[Any]]) -> list[str]:
    if all(heading in _MAIN_HEADINGS for heading in groups):
        return _full_sections(groups)
    sections = []
    further_flags = {}
    for heading, options in groups.items():
        if heading not in _MAIN_HEADINGS:
            further_flags[heading] = [_long_flag(option) for option in options]
            continue
        # The last section points to --help-all, so the flags for help need no rows.
        explained = [option for option in options if _long_flag(option) not in _HELP_FLAGS]
        if explained:
            sections.append(_explained(heading, explained))
    sections.append(one_line_each("More flags, which --help-all explains", further_flags))
    return sections


def _description(command: Any) -> list[str]:
    return inspect.cleandoc(command.help or "").split("\n\n")


def _usage(context: Any) -> str:
    words = ["Usage:", context.command_path, "[OPTIONS]"]
    words += [argument.metavar for argument in _arguments(context)]
    if isinstance(context.command, TyperGroup):
        words.append("COMMAND [ARGS]...")
    return " ".join(words)


def _page(context: Any, *, in_full: bool) -> str:
    command = context.command
    blocks = [paragraph(_usage(context))]
    blocks += [paragraph(text) for text in _description(command)]
    arguments = _arguments(context)
    if arguments:
        blocks.append(section("Arguments", [Row(argument.metavar, _meaning(argument)) for argument in arguments]))
    if isinstance(command, TyperGroup):
        summaries = [Row(name, _description(subcommand)[0]) for name, subcommand in command.commands.items()]
        blocks.append(section("Commands", summaries))
    groups = _options_by_heading(context)
    blocks += _full_sections(groups) if in_full else _short_sections(groups)
    if command.epilog:
        blocks.append(paragraph(command.epilog))
    return "\n\n".join(blocks)


class CommandWithShortHelp(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        return _page(ctx, in_full=False)


class GroupWithShortHelp(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        return _page(ctx, in_full=False)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # Typer's `no_args_is_help` would print nothing, as it expects `get_help` to have printed the page already.
        if not args:
            typer.echo(self.get_help(ctx))
            raise typer.Exit(EXIT_BAD_INPUT)
        return super().parse_args(ctx, args)


def _print_full_page(context: typer.Context, asked: bool) -> None:
    if asked:
        typer.echo(_page(context, in_full=True))
        raise typer.Exit


# An eager option is handled before typer checks the others, so required flags may be missing.
_HelpAll = Annotated[
    bool, typer.Option("--help-all", callback=_print_full_page, is_eager=True, help="Explain every flag and exit.")
]


def with_help_all(command: Command) -> Command:
    @functools.wraps(command)
    def run(*, help_all: bool, **values: Any) -> None:
        command(**values)

    set_parameters(run, [*parameters_of(command), flag_parameter("help_all", _HelpAll, default=False)])
    return run
