"""The values, lists and ranges of a study file."""

import collections
import math
import reprlib
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from polyadapt.inputs.known_keys import check_known
from polyadapt.settings.record_keys import INFINITY
from reference.model import InputError
from reference.model.domains import ANY, POSITIVE, Domain

MAX_CASES = 10**6

_RANGE_KEYS = ("from", "to", "count", "step", "scale")
_COUNT = Domain(2, MAX_CASES, whole=True, remedy="It is the number of values, both ends included.")
_LINEAR_END = Domain(-1e300, 1e300)
_LOG_END = Domain(
    0, 1e300, above_low=True, remedy="The ends of a log range are values, not exponents. For 0, use a list."
)


def _range(name: str, given: Mapping[str, Any], whole: bool) -> list[Any]:
    for key in given:
        check_known(f"key in the range of {name},", key, _RANGE_KEYS)
    scale = given.get("scale", "linear")
    check_known(f"scale of {name},", scale, ("linear", "log"))
    keys = set(given) - {"scale"}
    by_count = keys == {"from", "to", "count"}
    by_step = keys == {"from", "to", "step"} and scale == "linear"
    if not (by_count or by_step):
        raise InputError(
            f"the range of {name} needs from, to and count, or if linear from, to and step; "
            f"got {', '.join(given) or 'none'}."
        )
    domain = _LOG_END if scale == "log" else _LINEAR_END
    first = domain.real(f"{name}.from", given["from"])
    last = domain.real(f"{name}.to", given["to"])
    if first == last:
        raise InputError(f"the range of {name} must have two ends; got {first:g} twice. Give the one value alone.")
    if by_count:
        steps = _COUNT.integer(f"{name}.count", given["count"]) - 1
    else:
        step = math.copysign(POSITIVE.real(f"{name}.step", given["step"]), last - first)
        if (last - first) / step >= MAX_CASES:
            raise InputError(f"the range of {name} may have at most {MAX_CASES:,} values; got more. Raise its step.")
        steps = math.floor((last - first) / step + 1e-9)  # The margin keeps rounding from losing the last step.
        if not steps:
            raise InputError(f"the step of {name} must fit between its ends; got {abs(step):g}. Lower it.")
        last = first + steps * step
    shares = [place / steps for place in range(steps + 1)]
    if scale == "log":
        values = [first ** (1 - share) * last**share for share in shares]
    else:
        values = [first * (1 - share) + last * share for share in shares]
    # The values are rounded, so that 0.01 can be selected as 0.01 and every machine finds the same ones.
    return list(dict.fromkeys(round(value) if whole else float(f"{value:.12g}") for value in values))


def values_of(name: str, given: Any, *, kind: type, takes_infinity: bool = False) -> Any:
    """One value of `kind` (str, bool, float, or int for a whole number), or a list of them for a list or a range."""

    def checked(value: Any) -> Any:
        if kind is bool:
            if not isinstance(given, bool):
                raise InputError(f"{name} must be true or false; got {reprlib.repr(given)}.")
            return value
        if takes_infinity and isinstance(value, str | float) and value in (INFINITY, math.inf):
            return math.inf
        if kind is int:
            return Domain(whole=True).integer(name, value)
        if kind is not str:
            return ANY.real(name, value)
        if not isinstance(value, str | PurePath):
            raise InputError(f"{name} must be text in quotes; got {reprlib.repr(value)}.")
        return str(value)

    if hasattr(given, "__array__"):
        given = given.__array__().tolist()
    if isinstance(given, Mapping) and kind is not str:
        return _range(name, given, whole=kind is int)
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        return checked(given)
    values = []
    for value in given:
        values.append(checked(value))
        if len(values) > MAX_CASES:
            raise InputError(f"{name} may have at most {MAX_CASES:,} values; got more.")
    if not values:
        raise InputError(f"{name} must have a value; got an empty list.")
    commonest, count = collections.Counter(values).most_common(1)[0]
    if count > 1:
        raise InputError(f"the values of {name} must differ; got {commonest!r} more than once.")
    return values
