"""Changing the flags of a command, which typer reads from the signature of its function."""

import inspect
from collections.abc import Callable

Command = Callable[..., None]


def flag_parameter(name: str, annotation: object, default: object = None) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def parameters_of(command: Command) -> list[inspect.Parameter]:
    """They are made keyword-only, so that one without a default may follow one that has a default."""
    parameters = inspect.signature(command).parameters.values()
    return [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]


def set_parameters(command: Command, parameters: list[inspect.Parameter]) -> None:
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
