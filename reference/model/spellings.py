"""Lets every function that takes a value of the trait's mean take it as `until_mean`, as studies and flags do."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

from reference.model.errors import InputError
from reference.model.population import Model

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", covariant=True)
Function = TypeVar("Function", bound=Callable[..., Any])
MYPY = False  # mypy alone takes this name for true.


class _EitherSpelling(Protocol[Arguments, Result]):
    @overload
    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result: ...
    @overload
    def __call__(self, model: Model, *, until_mean: Any, **others: Any) -> Result: ...


def _takes_until_mean(function: Function) -> Function:
    """For a function whose second parameter is `target`, a name that keeps working."""

    @functools.wraps(function)
    def either_spelling(*args: Any, **kwargs: Any) -> Any:
        if "until_mean" in kwargs:
            if "target" in kwargs or len(args) > 1:
                raise InputError("until_mean and target are two names of one value; got both. Leave out target.")
            kwargs["target"] = kwargs.pop("until_mean")
        return function(*args, **kwargs)

    return cast(Function, either_spelling)


# mypy should accept both spellings, but an editor that is told of both no longer shows the function's parameters.
if MYPY:

    def takes_until_mean(function: Callable[Arguments, Result]) -> _EitherSpelling[Arguments, Result]: ...

else:
    takes_until_mean = _takes_until_mean
