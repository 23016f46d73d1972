"""The settings that a fit leaves free, and the range of each, which is its prior."""

import math
import re
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from polyadapt.settings.names import COMPONENT_KEYS, KEYS
from reference.model import Component, InputError
from reference.model.domains import Domain
from reference.model.parameters import Parameter, fields_of

_DEVIATION = Domain(0, 1e30, remedy="It is a standard deviation, in the units of the data.")
# These are in the order of the fields of `Errors`.
ERROR_DOMAINS = {"measurement_sd": _DEVIATION, "shared_sd": _DEVIATION, "offset": Domain(-1e30, 1e30)}
OF_COMPONENT = re.compile(r"mixture\.(?P<number>[1-9][0-9]{0,3})\.(?P<key>\w+)")
_SHORT_NAMES = {"N": "population_size", "s": "selection"}
_MOST_FREE = 10
_DOMAINS = {key: declared.domain for key, declared in KEYS.items() if isinstance(declared, Parameter)}
_COMPONENT_DOMAINS = {key: domain for key, domain in _DOMAINS.items() if key in COMPONENT_KEYS} | {
    declared.setting: declared.domain for declared in fields_of(Component) if isinstance(declared, Parameter)
}
FREE_NAMES = (*_DOMAINS, *ERROR_DOMAINS)


class Range(NamedTuple):
    name: str
    low: float
    high: float
    domain: Domain

    @property
    def is_logarithmic(self) -> bool:
        return self.low > 0

    @property
    def _step(self) -> int:
        """0 for a setting that need not be whole. Loci come in pairs."""
        if not self.domain.whole:
            return 0
        return 2 if self.name == "loci" else 1

    def value_at(self, share: float) -> float:
        """The prior's quantile. A whole number's range reaches half a step further, so that its ends count fully."""
        low, high = self.low - self._step / 2, self.high + self._step / 2
        value = low * (high / low) ** share if self.is_logarithmic else low + share * (high - low)
        if self._step:
            value = self._step * round(value / self._step)
        return min(max(value, self.low), self.high)


def _domain_of(name: str) -> Domain | None:
    if found := OF_COMPONENT.fullmatch(name):
        return _COMPONENT_DOMAINS.get(found["key"])
    return (_DOMAINS | ERROR_DOMAINS).get(name)


def usual_name(name: object) -> str:
    spelled = str(name).strip().lstrip("-").replace("-", "_")
    return _SHORT_NAMES.get(spelled, spelled)


def _range(name: str, ends: Any) -> Range:
    from difflib import get_close_matches

    domain = _domain_of(name)
    if domain is None:
        near = get_close_matches(name[:100].casefold(), FREE_NAMES, n=1)
        suggestion = f"Did you mean {near[0]!r}? " if near else ""
        raise InputError(
            f"only a numerical setting can be free; got {reprlib.repr(name)}. {suggestion}Those are: "
            f"{', '.join(FREE_NAMES)}, and a mixture's own, as in mixture.2.weight."
        )
    pair = list(ends) if isinstance(ends, Iterable) and not isinstance(ends, str | Mapping) else []
    if len(pair) != 2:
        raise InputError(f"the range of {name} must be two numbers, such as (0.05, 5); got {reprlib.repr(ends)}.")
    low, high = (domain.real(f"each end of the range of {name}", end) for end in pair)
    if not low < high < math.inf:
        raise InputError(f"the range of {name} must rise from one finite number to another; got {low:g} to {high:g}.")
    if name == "loci" and (low % 2 or high % 2):
        raise InputError(f"the range of loci must have even ends; got {low:g} to {high:g}.")
    return Range(name, low, high, domain)


def _checked(pairs: Iterable[tuple[object, Any]]) -> list[Range]:
    ranges: dict[str, Range] = {}
    for spelled, ends in pairs:
        name = usual_name(spelled)
        if name in ranges:
            raise InputError(f"{name} may have one range; got two. Leave one out.")
        ranges[name] = _range(name, ends)
    if len(ranges) > _MOST_FREE:
        raise InputError(f"at most {_MOST_FREE} settings can be free; got {len(ranges)}. Fix the others.")
    return list(ranges.values())


def _parsed(text: object) -> tuple[str, list[float]]:
    name, _, ends = str(text).partition("=")
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        raise InputError(
            f"a free setting is written NAME=LOW:HIGH, as in theta=0.05:5; got {reprlib.repr(text)}."
        ) from None
    return name, [low, high]


def ranges_of(free: Mapping[str, Any] | Iterable[str] | None) -> list[Range]:
    """From pairs of numbers by name, or from texts such as "theta=0.05:5"."""
    if isinstance(free, Mapping):
        return _checked(free.items())
    if free is None:
        return []
    texts = free if isinstance(free, Iterable) and not isinstance(free, str) else [free]
    return _checked(map(_parsed, texts))


def with_middles(settings: Mapping[str, Any], ranges: Iterable[Range], spelled: Any = str) -> dict[str, Any]:
    """The settings with a value for each free one of the model, so that a model can be built of them."""
    middles = {free.name: free.value_at(0.5) for free in ranges if free.name in KEYS}
    for name in middles:
        if name in settings:
            raise InputError(f"{spelled(name)} is both given and free. Leave one out.")
    return {**settings, **middles}
