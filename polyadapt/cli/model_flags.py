"""Giving a command the flags of a model, or of one of its parts."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from polyadapt.cli.declared_flags import Flags, flags_of_model, option_for, part_flags, table_flags
from polyadapt.cli.model_building import build_history, build_model, build_offspring
from polyadapt.cli.signatures import Command, flag_parameter, parameters_of, set_parameters
from reference.model.scopes import THEORY, Scope

# A builder takes the flags that were given, and the path of -o, which must not be a file that it reads.
Builder = Callable[[dict[str, Any], Path | None], Any]

# Versions of typer differ in what they pass for a repeatable flag that is left out.
_LEFT_OUT: tuple[object, ...] = (None, [], ())


def _replace_parameter(name: str, flags: Flags, build: Builder) -> Callable[[Command], Command]:
    """Gives a command `flags` in place of its parameter `name`, whose value `build` then makes from them."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**values: Any) -> None:
            given = {key: values[key] for key in flags if values[key] not in _LEFT_OUT}
            arguments = {key: value for key, value in values.items() if key not in flags}
            arguments[name] = build(given, values.get("output"))
            command(**arguments)

        added = [flag_parameter(key, annotation) for key, annotation in flags.items()]
        kept = [parameter for parameter in parameters_of(command) if parameter.name != name]
        set_parameters(with_flags, added + kept)
        return with_flags

    return decorate


def with_model(*scopes: Scope, **defaults: float) -> Callable[[Command], Command]:
    """Gives a command every flag of a model. Its help shows only those that one of its methods' `scopes` honours.

    The others are still accepted, so that the method can refuse them and name one that honours them.
    """
    honoured: frozenset[str] = frozenset()
    for scope in scopes:
        honoured |= scope.honoured
    return _replace_parameter("model", flags_of_model(honoured, defaults), functools.partial(build_model, defaults))


def with_model_flags(scope: Scope, left_out: tuple[str, ...]) -> Callable[[Command], Command]:
    """For a command that builds its model itself. It gets the flags that were given, and has its own `left_out`."""
    flags = {key: flag for key, flag in flags_of_model(scope.honoured, {}).items() if key not in left_out}
    return _replace_parameter("model", flags, lambda given, _: given)


with_offspring = _replace_parameter("law", part_flags("offspring", THEORY.honoured), build_offspring)
with_history = _replace_parameter("history", table_flags("history", shown=True), build_history)

PopulationSize = Annotated[int | None, option_for("population_size", remark="Required without --history.")]
Dominance = Annotated[float, option_for("dominance")]
Ploidy = Annotated[int, option_for("ploidy")]
