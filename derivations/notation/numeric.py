"""Evaluates a transcription at a point, with one of the twins for the paper's quantities."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

from mpmath import mp
from scipy.integrate import quad

from derivations.findings import CheckError
from derivations.notation.parsing import ABBREVIATIONS, Node, parse_expression
from derivations.notation.symbolic import OPERATORS
from derivations.notation.typesetting import TEXT
from reference.model import (
    POISSON,
    Effects,
    Equal,
    Exponential,
    FractionalLinear,
    Geometric,
    HalfNormal,
    Model,
    Offspring,
)

DIGITS = 40
EFFECTS: dict[str, Any] = {"equal": Equal, "exponential": Exponential, "half-normal": HalfNormal}
LAWS: dict[str, Callable[["Place"], Offspring]] = {
    "Poisson": lambda _: POISSON,
    "geometric": lambda _: Geometric(),
    "fractional linear": lambda place: FractionalLinear(rho=place["ρ"]),
}
_CONSTANTS = {"oo": mp.inf, "π": mp.pi, "γ": mp.euler}
_ELEMENTARY: dict[str, Callable[..., Any]] = {
    "exp": mp.exp,
    "ln": mp.log,
    "sqrt": mp.sqrt,
    "abs": abs,
    "min": min,
    "max": max,
    "Ei": mp.ei,
    "E1": mp.e1,
    "floor": mp.floor,
    "ceiling": mp.ceil,
    "factorial": mp.factorial,
    "ProductLog": mp.lambertw,
}
_FAR = 1e15  # A limit at ∞ is sampled here, and one at 0 at the reciprocal.
_MOST_TERMS = 10_000
_NEGLIGIBLE_TERM = 1e-17  # relative to the sum so far
_DOUBLE_DIGITS = 15
_SWITCHES = (1.5, 2)  # the values of N times the advantage at which (B.4) and (B.7) change their formulas
_LARGEST_EFFECT = 40  # in units of the mean effect
_AVERAGE_TOLERANCE = 1e-9


def _total(terms: Iterable[Any], end: Any) -> Any:
    """A sum that, if it runs to ∞, stops once its terms no longer matter."""
    total = mp.zero
    for count, term in enumerate(terms):
        total += term
        if end == mp.inf and abs(term) < _NEGLIGIBLE_TERM * abs(total):
            break
        if count > _MOST_TERMS:
            raise CheckError("a sum does not end")
    return total


@dataclass(frozen=True)
class Place:
    """Where a transcription is evaluated.

    `point` has numbers or expressions for symbols, and may name the "effects" and the "offspring".
    `quantities` computes the rest, from the place and the arguments.
    """

    twin: ModuleType
    point: Mapping[str, Any]
    definitions: Mapping[str, Node]
    quantities: Mapping[str, Callable[..., Any]]
    tolerance: float = 1e-13  # of quadrature

    def at(self, name: str, value: Any) -> "Place":
        return replace(self, point={**self.point, name: value})

    def __getitem__(self, expression: str) -> float:
        return float(self.value(parse_expression(expression)))

    def _knows(self, name: str) -> bool:
        return name in self.point or name in self.definitions

    @property
    def offspring(self) -> Offspring:
        return LAWS[self.point.get("offspring", "Poisson")](self)

    @property
    def effects(self) -> Effects:
        kind = self.point.get("effects", "equal")
        return EFFECTS[kind](mean=self["ᾱ" if self._knows("ᾱ") else "α"])

    @property
    def model(self) -> Model:
        return Model(population_size=round(self["N"]), selection=self["s"], theta=self["Θ"], effects=self.effects)

    def value(self, node: Node) -> Any:
        with mp.workdps(DIGITS):
            value = self._value(node)
        if not isinstance(value, mp.mpf) or mp.isnan(value):
            raise CheckError(f"{TEXT.show(node)} is {value}, which is no real number")
        return value

    def _value(self, node: Node) -> Any:
        if node.kind == "number":
            return mp.mpf(node.text)
        if node.kind == "name":
            return self._named(node.text)
        if node.kind == "call" and node.text in ("integral", "sum", "limit", "average"):
            return getattr(self, f"_{node.text}")(*node.parts)
        if node.kind == "operator":
            left, right = node.parts
            left_value = self._value(left)
            # Where a density has underflowed to 0, the factor beside it may be out of the twins' range.
            if node.text == "*" and left_value == 0:
                return left_value
            return OPERATORS[node.text](left_value, self._value(right))
        parts = [self._value(part) for part in node.parts]
        if node.kind == "negative":
            return -parts[0]
        if node.kind != "call":
            return mp.nint(parts[0])
        if node.text in _ELEMENTARY:
            return _ELEMENTARY[node.text](*parts)
        return self._quantity(node.text, *map(float, parts))

    def _named(self, name: str) -> Any:
        if name in self.point:
            given = self.point[name]
            return self._value(parse_expression(given)) if isinstance(given, str) else mp.mpf(given)
        if node := self.definitions.get(name) or ABBREVIATIONS.get(name):
            return self._value(node)
        if name in _CONSTANTS:
            # The unary plus turns mpmath's lazy constant into a number at the current precision.
            return +_CONSTANTS[name]
        return self._quantity(name)

    def _quantity(self, name: str, *arguments: float) -> Any:
        if name not in self.quantities:
            raise NameError(f"{name} has no value here")
        # The reference works to the current precision, and a double's is all that the twins can be compared to.
        with mp.workdps(_DOUBLE_DIGITS):
            value = self.quantities[name](self, *arguments)
        return value if isinstance(value, mp.mpf) else mp.mpf(float(value))

    def _quadrature(self, integrand: Node, variable: str, breaks: list[float], tolerance: float) -> Any:
        def function(value: float) -> float:
            return float(self.at(variable, value)._value(integrand))

        values, errors = [], []
        for start, end in itertools.pairwise(breaks):
            # With its full output, quad does not warn, and the error is judged below instead.
            value, error, *_ = quad(function, start, end, epsabs=0, epsrel=tolerance, limit=200, full_output=True)
            values.append(value)
            errors.append(error)
        if sum(errors) > max(10 * tolerance, 1e-11) * sum(map(abs, values)):
            raise CheckError(f"the integral of {TEXT.show(integrand)} does not converge")
        return mp.fsum(values)

    def _integral(self, integrand: Node, variable: Node, low: Node, high: Node) -> Any:
        start, end = float(self._value(low)), float(self._value(high))
        if not any(part.kind == "nearest" for part in integrand.walk()):
            return self._quadrature(integrand, variable.text, [start, end], self.tolerance)
        # [t] jumps halfway between whole generations, so each generation is integrated by itself.
        cells = ([max(n - 0.5, start), min(n + 0.5, end)] for n in itertools.count(round(start)))
        within = itertools.takewhile(lambda cell: cell[0] < end, cells)
        return _total((self._quadrature(integrand, variable.text, cell, self.tolerance) for cell in within), end)

    def _average(self, inside: Node) -> Any:
        """The mean over the effects α, in pieces between the switches of (B.4) and (B.7), in sα or in s̃."""
        if isinstance(self.effects, Equal):
            return self._value(inside)
        size = self["N"]
        s = self["s"]
        mean = self.effects.mean
        switches = []
        for scaled in _SWITCHES:
            advantage = scaled / size
            switches += [advantage / s, math.log1p(advantage) / s]
        weighted = Node("operator", "*", (inside, parse_expression("f(α)")))
        breaks = sorted([0, *switches, mean, _LARGEST_EFFECT * mean])
        return self._quadrature(weighted, "α", breaks, _AVERAGE_TOLERANCE)

    def _sum(self, term: Node, index: Node, low: Node, high: Node) -> Any:
        last = self._value(high)
        indices = itertools.takewhile(lambda whole: whole <= last, itertools.count(round(self._value(low))))
        return _total((self.at(index.text, whole)._value(term) for whole in indices), last)

    def _limit(self, inside: Node, variable: Node, end: Node) -> Any:
        target = self._value(end)
        near = self.at(variable.text, _FAR if target == mp.inf else target + 1 / mp.mpf(_FAR))
        return mp.chop(near._value(inside), 100 / _FAR)
