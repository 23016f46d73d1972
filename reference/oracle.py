"""Check a fast function against a precise one, and report the worst point.

>>> import math, reference
>>> from reference.oracle import LogUniform, check
>>> def haldane(log_fitness): return 2 * log_fitness
>>> report = check(haldane, reference.survival_probability, [LogUniform(1e-9, 0.01)], tolerance=1e-6)
>>> report.passed, report.worst_point, round(report.worst_error, 4)
(False, (0.01,), 0.0084)
"""

import dataclasses
import itertools
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from random import Random
from typing import Any

from mpmath import mp

from reference.model import InputError
from reference.model.domains import ANY, NOT_NEGATIVE, POSITIVE, Domain

__all__ = ["Built", "Choice", "LogUniform", "Report", "Uniform", "check", "check_points"]

Point = tuple[Any, ...] | dict[str, Any]
_POINTS = Domain(1, 1e9, whole=True)


@dataclasses.dataclass(frozen=True)
class Uniform:
    """Numbers from `low` to `high`; integers if `whole`."""

    low: float
    high: float
    whole: bool = False

    def __post_init__(self) -> None:
        Domain(ANY.real("low", self.low)).real("high", self.high)

    def _between(self, share: float) -> float:
        return self.low * (1 - share) + self.high * share

    def at(self, share: float) -> float:
        """The number `share` of the way from `low` to `high`."""
        value = min(max(self._between(share), self.low), self.high)
        return min(max(round(value), math.ceil(self.low)), math.floor(self.high)) if self.whole else value

    def corners(self) -> Sequence[Any]:
        return self.at(0), self.at(1)

    def draw(self, random: Random) -> Any:
        return self.at(random.random())


class LogUniform(Uniform):
    """Positive numbers, spread evenly over their orders of magnitude."""

    def __post_init__(self) -> None:
        Domain(POSITIVE.real("low", self.low)).real("high", self.high)

    def _between(self, share: float) -> float:
        return self.low ** (1 - share) * self.high**share


class Choice:
    """One of `options`, each a value (a law or a method, say) or itself a range."""

    def __init__(self, *options: Any) -> None:
        if not options:
            raise InputError("a Choice needs at least one option; got none.")
        self.options = options

    def corners(self) -> Sequence[Any]:
        return [
            corner
            for option in self.options
            for corner in (option.corners() if isinstance(option, Range) else [option])
        ]

    def draw(self, random: Random) -> Any:
        option = random.choice(self.options)
        return option.draw(random) if isinstance(option, Range) else option


class Built:
    """What `build` makes of keywords drawn from their ranges, as in Built(Gamma, shape=LogUniform(0.05, 100))."""

    def __init__(self, build: Callable[..., Any], /, **keywords: Any) -> None:
        self.build = build
        self.keywords = {name: Choice(value) for name, value in keywords.items()}

    def corners(self) -> Sequence[Any]:
        return [self.build(**{name: span.corners()[end] for name, span in self.keywords.items()}) for end in (0, -1)]

    def draw(self, random: Random) -> Any:
        return self.build(**{name: span.draw(random) for name, span in self.keywords.items()})


Range = Uniform | Choice | Built


@dataclasses.dataclass(frozen=True)
class Report:
    """The point with the largest error. `fast_value` is the exception if the fast function raised one."""

    worst_error: float
    worst_point: Point
    fast_value: Any
    reference_value: Any
    points: int
    tolerance: float

    @property
    def passed(self) -> bool:
        return self.worst_error <= self.tolerance

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return (
            f"{'passed' if self.passed else 'FAILED'}: the worst of {self.points} points has the relative error "
            f"{self.worst_error:.3g} (tolerance {self.tolerance:g})\n  at        {self.worst_point}\n"
            f"  fast      {self.fast_value!r}\n  reference {self.reference_value}"
        )


def _leaves(value: Any) -> Iterator[Any]:
    """The numbers and words in a result, without a result's estimate of its own error."""
    if dataclasses.is_dataclass(value):
        value = [field for name, field in vars(value).items() if name != "error"]
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        for entry in value:
            yield from _leaves(entry)
    else:
        yield value


def _error(fast: Any, precise: Any, floor: float) -> float:
    if isinstance(fast, str | Exception | None) or isinstance(precise, str | None):
        return 0.0 if isinstance(fast, str) and fast == precise else math.inf
    if mp.isnan(fast) or mp.isnan(precise):
        return math.inf
    if mp.isinf(fast) or mp.isinf(precise):
        # Infinity is right only where the value is beyond a double.
        return 0.0 if abs(precise) > sys.float_info.max and fast == mp.sign(precise) * mp.inf else math.inf
    return float(abs(mp.convert(fast) - precise) / max(abs(precise), floor, sys.float_info.min))


def _call(function: Callable[..., Any], point: Point) -> Any:
    return function(**point) if isinstance(point, dict) else function(*point)


def check_points(
    fast: Callable[..., Any],
    reference: Callable[..., Any],
    points: Iterable[Point],
    *,
    tolerance: float,
    floor: float = 0.0,
    digits: int = 20,
) -> Report:
    """Compare two functions at `points`: tuples of arguments, or dicts of keywords.

    The error is |fast − reference|/max(|reference|, `floor`). It is infinite for a NaN, an exception, or a
    result of another length. `reference` runs with mpmath at `digits`.
    """
    NOT_NEGATIVE.real("tolerance", tolerance)
    NOT_NEGATIVE.real("floor", floor)
    worst, count = None, 0
    for point in points:
        count += 1
        try:
            value = _call(fast, point)
        except Exception as failure:
            value = failure
        with mp.workdps(digits):
            precise = _call(reference, point)
            pairs = itertools.zip_longest(_leaves(value), _leaves(precise))
            error = max((_error(*pair, floor) for pair in pairs), default=math.inf)
        if worst is None or error > worst[0]:
            worst = (error, point, value, precise)
    if worst is None:
        raise InputError("a check needs at least one point; got none.")
    return Report(*worst, count, tolerance)


def check(
    fast: Callable[..., Any],
    reference: Callable[..., Any],
    domain: Sequence[Range] | Mapping[str, Range],
    *,
    tolerance: float,
    points: int = 200,
    seed: int = 0,
    floor: float = 0.0,
    digits: int = 20,
) -> Report:
    """`check_points` over a `domain`: a list with a range for each argument, or a dict with one for each keyword.

    Up to a third of the `points` are corners of the domain, as errors gather there.
    """
    ranges = list(domain.values() if isinstance(domain, Mapping) else domain)
    if not all(isinstance(span, Range) for span in ranges):
        raise InputError(f"a domain is made of Uniform, LogUniform, Choice and Built; got {domain!r}.")
    count, random = _POINTS.integer("points", points), Random(seed)
    corners = list(itertools.islice(itertools.product(*(span.corners() for span in ranges)), 100_000))
    chosen = random.sample(corners, min(len(corners), count // 3))
    chosen += [tuple(span.draw(random) for span in ranges) for _ in range(count - len(chosen))]
    named: list[Point] = [
        dict(zip(domain, values, strict=True)) if isinstance(domain, Mapping) else values for values in chosen
    ]
    return check_points(fast, reference, named, tolerance=tolerance, floor=floor, digits=digits)
