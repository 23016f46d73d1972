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
_MOST_CORNERS = 100_000  # Their number grows exponentially with that of the arguments.


@dataclasses.dataclass(frozen=True)
class Uniform:
    """A range of numbers for `check`, spread evenly.

    Parameters
    ----------
    low, high : float
        The least and the greatest number, which are the range's corners.
    whole : bool
        Whether to round each number to an integer within the range; false by default.

    Examples
    --------
    >>> from reference.oracle import Uniform
    >>> Uniform(0, 10).at(0.25), Uniform(0.5, 10, whole=True).corners()
    (2.5, (1, 10))
    """

    low: float
    high: float
    whole: bool = False

    def __post_init__(self) -> None:
        self._check(ANY)

    def _check(self, domain_of_low: Domain) -> None:
        low = domain_of_low.real("low", self.low)
        high = Domain(low).real("high", self.high)
        if self.whole and math.ceil(low) > high:
            raise InputError(f"a range of whole numbers must hold one; got {low:g} to {high:g}. Widen it.")

    def _between(self, share: float) -> float:
        return self.low * (1 - share) + self.high * share

    def at(self, share: float) -> float:
        """The number `share` of the way from `low` to `high`."""
        value = min(max(self._between(share), self.low), self.high)
        if not self.whole:
            return value
        return min(max(round(value), math.ceil(self.low)), math.floor(self.high))

    def corners(self) -> Sequence[Any]:
        return self.at(0), self.at(1)

    def draw(self, random: Random) -> Any:
        return self.at(random.random())


class LogUniform(Uniform):
    """A range of positive numbers for `check`, spread evenly over their orders of magnitude.

    Parameters
    ----------
    low, high : float
        The least and the greatest number, both above 0, which are the range's corners.
    whole : bool
        Whether to round each number to an integer within the range; false by default.

    Examples
    --------
    >>> from reference.oracle import LogUniform
    >>> LogUniform(100, 1e6, whole=True).at(0.5)
    10000
    """

    def __post_init__(self) -> None:
        self._check(POSITIVE)

    def _between(self, share: float) -> float:
        return self.low ** (1 - share) * self.high**share


class Choice:
    """A range for `check` that takes one of several options, each equally likely.

    Parameters
    ----------
    *options : object
        At least one option. Each is a value, such as an offspring law or a method's name, or is itself a range.

    Examples
    --------
    >>> from reference.oracle import Choice, Uniform
    >>> Choice(0, Uniform(1, 5, whole=True)).corners()
    [0, 1, 5]
    """

    def __init__(self, *options: Any) -> None:
        if not options:
            raise InputError("a Choice needs at least one option; got none.")
        self.options = options

    def corners(self) -> Sequence[Any]:
        corners: list[Any] = []
        for option in self.options:
            if isinstance(option, Range):
                corners.extend(option.corners())
            else:
                corners.append(option)
        return corners

    def draw(self, random: Random) -> Any:
        option = random.choice(self.options)
        return option.draw(random) if isinstance(option, Range) else option


class Built:
    """A range of objects for `check`, such as models, each built from keywords that are drawn from their own ranges.

    Its two corners are built from the first corner of every keyword, and from the last.

    Parameters
    ----------
    build : callable
        The class or function that makes an object from the keywords.
    **keywords : object
        A range or a fixed value for each keyword.

    Examples
    --------
    >>> from reference.model import Gamma
    >>> from reference.oracle import Built, LogUniform
    >>> [effects.shape for effects in Built(Gamma, mean=1, shape=LogUniform(0.05, 100)).corners()]
    [0.05, 100.0]
    """

    def __init__(self, build: Callable[..., Any], /, **keywords: Any) -> None:
        self.build = build
        self.keywords = {name: Choice(value) for name, value in keywords.items()}

    def corners(self) -> Sequence[Any]:
        first = {name: span.corners()[0] for name, span in self.keywords.items()}
        last = {name: span.corners()[-1] for name, span in self.keywords.items()}
        return [self.build(**first), self.build(**last)]

    def draw(self, random: Random) -> Any:
        return self.build(**{name: span.draw(random) for name, span in self.keywords.items()})


Range = Uniform | Choice | Built


@dataclasses.dataclass(frozen=True)
class Report:
    """The outcome of a check, with the point that has the largest error. It is true if the check `passed`.

    Attributes
    ----------
    worst_error : float
        The largest error, as `check_points` defines it.
    worst_point : tuple or dict
        The arguments, or keywords, at which it occurred.
    fast_value : object
        What the fast function returned there, or the exception if it raised one.
    reference_value : object
        What the precise function returned there.
    points : int
        The number of points that were compared.
    tolerance : float
        The largest error that passes.

    Examples
    --------
    >>> import reference
    >>> from reference.oracle import check_points
    >>> report = check_points(lambda x: 2 * x, reference.survival_probability, [(0.001,), (0.1,)], tolerance=0.01)
    >>> report.passed, report.worst_point, report.fast_value
    (False, (0.1,), 0.2)
    """

    worst_error: float
    worst_point: Any  # a Point, of the kind that the domain was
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
    if hasattr(value, "tolist"):
        value = value.tolist()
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
        overflows = abs(precise) > sys.float_info.max
        return 0.0 if overflows and fast == mp.sign(precise) * mp.inf else math.inf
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
    """Compare a fast function with a precise one at given points, and report the worst.

    The error is |fast − reference|/max(|reference|, `floor`). It is infinite for a NaN, an exception from `fast`, or
    a result of another length.

    Parameters
    ----------
    fast : callable
        The function under test.
    reference : callable
        The precise function, which takes the same arguments.
    points : iterable of tuple or dict
        At least one point: a tuple of arguments, or a dict of keywords.
    tolerance : float
        The largest error that passes.
    floor : float
        Below this size of the reference value, errors are relative to `floor` instead; 0 by default.
    digits : int
        The decimal precision of mpmath while `reference` runs; 20 by default.

    Returns
    -------
    Report
        The point with the largest error, and whether that error is within `tolerance`.

    Examples
    --------
    >>> import fastpath, reference
    >>> from reference.oracle import check_points
    >>> points = [(1e-6,), {"log_fitness": 0.1}]
    >>> check_points(fastpath.survival_probability, reference.survival_probability, points, tolerance=1e-12).passed
    True
    """
    NOT_NEGATIVE.real("tolerance", tolerance)
    NOT_NEGATIVE.real("floor", floor)
    worst: Report | None = None
    count = 0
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
        if worst is None or error > worst.worst_error:
            worst = Report(error, point, value, precise, count, tolerance)
    if worst is None:
        raise InputError("a check needs at least one point; got none.")
    return dataclasses.replace(worst, points=count)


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
    """Compare a fast function with a precise one at random points of a domain, and report the worst.

    The error is as in `check_points`. Up to a third of the points are corners of the domain, as errors gather there.

    Parameters
    ----------
    fast : callable
        The function under test.
    reference : callable
        The precise function, which takes the same arguments.
    domain : sequence or mapping of ranges
        A list with a range for each argument, or a dict with one for each keyword. A range is a `Uniform`,
        `LogUniform`, `Choice` or `Built`.
    tolerance : float
        The largest error that passes.
    points : int
        The number of points to compare; 200 by default.
    seed : int
        The seed from which the points are drawn; 0 by default.
    floor : float
        Below this size of the reference value, errors are relative to `floor` instead; 0 by default.
    digits : int
        The decimal precision of mpmath while `reference` runs; 20 by default.

    Returns
    -------
    Report
        The point with the largest error, and whether that error is within `tolerance`.

    Examples
    --------
    >>> import fastpath, reference
    >>> from reference.oracle import LogUniform, check
    >>> domain = {"log_fitness": LogUniform(1e-6, 1)}
    >>> check(fastpath.survival_probability, reference.survival_probability, domain, tolerance=1e-12, points=20).passed
    True
    """
    ranges = list(domain.values() if isinstance(domain, Mapping) else domain)
    if not all(isinstance(span, Range) for span in ranges):
        raise InputError(f"a domain is made of Uniform, LogUniform, Choice and Built; got {domain!r}.")
    count = _POINTS.integer("points", points)
    random = Random(seed)
    all_corners = itertools.product(*(span.corners() for span in ranges))
    corners = list(itertools.islice(all_corners, _MOST_CORNERS))
    chosen = random.sample(corners, min(len(corners), count // 3))
    chosen += [tuple(span.draw(random) for span in ranges) for _ in range(count - len(chosen))]
    arguments: Sequence[Point] = chosen
    if isinstance(domain, Mapping):
        arguments = [dict(zip(domain, values, strict=True)) for values in chosen]
    return check_points(fast, reference, arguments, tolerance=tolerance, floor=floor, digits=digits)
