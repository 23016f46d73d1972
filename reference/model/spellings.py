"""Lets every function that takes a value of the trait's mean take it as `until_mean`, as studies and flags do."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from reference.model.errors import InputError

Result = TypeVar("Result")


def takes_until_mean(function: Callable[..., Result]) -> Callable[..., Result]:
    """For a function whose second parameter is `target`, a name that keeps working."""

    @functools.wraps(function)
    def either_spelling(*args: Any, **kwargs: Any) -> Result:
        if "until_mean" in kwargs:
            if "target" in kwargs or len(args) > 1:
                raise InputError("until_mean and target are two names of one value; got both. Leave out target.")
            kwargs["target"] = kwargs.pop("until_mean")
        return function(*args, **kwargs)

    return either_spelling
