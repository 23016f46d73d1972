"""The decorator that gives every formula its checked arguments and its working precision."""

import functools
import inspect
import numbers
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar, cast

from mpmath import mp

from reference.model.docstrings import with_notes
from reference.model.domains import BY_NAME, Domain, is_left_out
from reference.model.population import TYPES
from reference.model.scopes import scope_of_formula

Real: TypeAlias = Any  # an mpmath.mpf, which has no type stubs
Function = TypeVar("Function", bound=Callable[..., Any])

GUARD_DIGITS = 10
_DIGITS = Domain(5, 1000, whole=True, remedy="It is the number of correct decimal digits wanted.")
_PRECISION = """Numeric arguments are single numbers, and results are `mpmath.mpf`. The keyword `digits` is the
number of correct digits wanted, by default mpmath's current precision."""
_wanted: ContextVar[int | None] = ContextVar("wanted digits", default=None)


def wanted_error() -> Real:
    """The relative error that the outermost formula has promised."""
    return mp.mpf(10) ** -(_wanted.get() or mp.dps)


def cancelling(ratio: Real) -> Any:
    """A context with the extra precision for a result `ratio` times smaller, or larger, than its terms."""
    return mp.extraprec(abs(mp.mag(ratio)) if ratio else 0)


def _number(name: str, value: Any, domain: Domain) -> Real:
    if isinstance(value, bool) or not isinstance(value, numbers.Real | str | type(mp.pi)):
        raise domain.refusal(name, value)
    try:
        number = +mp.convert(value)  # The plus rounds it to the working precision.
    except (TypeError, ValueError):
        raise domain.refusal(name, value) from None
    if not (mp.isfinite(number) and domain.holds(number)):
        raise domain.refusal(name, value)
    return number


def formula(**domains: Domain) -> Callable[[Function], Function]:
    """Make a public formula: numbers are checked and become mpf, and the body runs at the precision asked for.

    Each formula lists the keyword `digits`, so that editors show it, but only this decorator reads it. It defaults to
    mpmath's current precision. A formula called by another runs bare, at its caller's precision, so that a formula may
    be used at the edge of its domain inside an integral.
    """

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        known = BY_NAME | domains

        @functools.wraps(function)
        def checked(*args: Any, digits: int | None = None, **kwargs: Any) -> Any:
            if _wanted.get() is not None:
                return function(*args, **kwargs)
            wanted = mp.dps if digits is None else _DIGITS.integer("digits", digits)
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            token = _wanted.set(wanted)
            try:
                # Less than a double's precision would round the arguments.
                with mp.workdps(max(wanted + GUARD_DIGITS, 17)):
                    for name, value in bound.arguments.items():
                        if name in TYPES:
                            scope_of_formula(function.__module__, bound.arguments.get("method")).check(value, name)
                        elif name in known and not is_left_out(value, signature.parameters[name].default):
                            bound.arguments[name] = _number(name, value, known[name])
                    return function(*bound.args, **bound.kwargs)
            finally:
                _wanted.reset(token)

        checked.__doc__ = with_notes(function.__doc__, _PRECISION)
        return cast(Function, checked)

    return decorate
