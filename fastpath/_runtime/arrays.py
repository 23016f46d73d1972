"""The decorator that checks a formula's arguments and lets it broadcast."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from fastpath._runtime.resources import require_memory
from reference.model.docstrings import documented_by_reference
from reference.model.domains import BY_NAME, Domain, is_left_out
from reference.model.errors import AccuracyError, InputError
from reference.model.population import TYPES
from reference.model.scopes import scope_of_formula

Array: TypeAlias = NDArray[np.float64]
Counts: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
# A formula's caller gives numbers, lists or arrays, and gets numbers or arrays back. Its body sees flat arrays.
Numbers: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])

_BYTES_PER_TIME = 300
_BROADCASTING = "Numeric arguments may be arrays, which broadcast. Results are in double precision."


def checked_array(name: str, value: Any, domain: Domain) -> Array:
    array = np.asarray(value)
    if array.dtype.kind not in "iufO" or value is None:
        raise domain.refusal(name, value)
    try:
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise domain.refusal(name, value) from None
    with np.errstate(invalid="ignore"):
        # The extremes decide for a range, but each number must be looked at to know that it is whole.
        suspects = array if domain.whole or array.size < 3 else np.array([array.min(), array.max()])
        inside = domain.holds(suspects)
    if not inside.all():
        raise domain.refusal(name, float(suspects[~inside].flat[0]))
    return array


def formula(**domains: Domain) -> Callable[[Function], Function]:
    """Make a public formula from a function of flat arrays of one length.

    Numeric arguments are checked, broadcast and flattened. The result, or each field of a tuple or dataclass,
    gets their shape back. Overflow is left to give infinity, which a formula's unused branch may do, but a
    NaN never gets out.
    """

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        known = BY_NAME | domains

        def restore(values: Any, shape: tuple[int, ...]) -> Any:
            values = np.asarray(values)
            if values.dtype.kind == "f" and np.isnan(values).any():
                raise AccuracyError(f"{function.__name__} cannot be computed for these arguments.")
            # Indexing with () turns an array without axes into a number, and leaves any other as it is.
            return values.reshape(shape + values.shape[1:])[()]

        @functools.wraps(function)
        def checked(*args: Any, **kwargs: Any) -> Any:
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            numeric = {}
            for name, value in bound.arguments.items():
                if name in TYPES:
                    scope_of_formula(function.__module__, bound.arguments.get("method")).check(value, name)
                elif name in known and not is_left_out(value, signature.parameters[name].default):
                    numeric[name] = checked_array(name, value, known[name])
            try:
                shape = np.broadcast_shapes(*(array.shape for array in numeric.values()))
            except ValueError:
                shapes = {name: array.shape for name, array in numeric.items()}
                raise InputError(f"the arguments' shapes must broadcast; got {shapes}.") from None
            for name, array in numeric.items():
                flat = array if array.shape == shape else np.broadcast_to(array, shape)
                # Every call gets the same type of array, so that each kernel compiles once.
                bound.arguments[name] = np.require(flat.reshape(-1), requirements=["C", "W"])
            with np.errstate(all="ignore"):
                result = function(*bound.args, **bound.kwargs)
            if dataclasses.is_dataclass(result) and not isinstance(result, type):
                return type(result)(*(restore(field, shape) for field in vars(result).values()))
            if isinstance(result, tuple):
                return tuple(restore(field, shape) for field in result)
            return restore(result, shape)

        note = _BROADCASTING if known.keys() & signature.parameters else None
        return cast(Function, documented_by_reference(checked, note))

    return decorate


def by_sorted_chunks(function: Callable[[Array], Array], times: Array, size: int) -> Array:
    """Apply `function` to the distinct `times`, ascending, at most `size` at once to bound its memory."""
    require_memory(_BYTES_PER_TIME * len(times), "Ask for fewer generations.")
    distinct, position = np.unique(times, return_inverse=True)
    parts = [function(distinct[start : start + size]) for start in range(0, len(distinct), size)]
    return np.concatenate(parts)[position] if parts else np.empty(0)
