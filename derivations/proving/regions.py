"""Covers the region that a statement's conditions describe by boxes.

A condition that cannot be used is left out. That only makes the region larger, so a proof on it still stands.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import sympy as sp

from derivations.proving.signs import Interval


@dataclass(frozen=True)
class Gap:
    """`expression` `sign` 0, where the sign is ">", "≥" or "="."""

    expression: sp.Expr
    sign: str

    def where(self, variable: sp.Symbol, value: sp.Expr) -> "Gap":
        return Gap(self.expression.subs(variable, value), self.sign)


@dataclass(frozen=True)
class Bound:
    value: sp.Expr
    reached: bool


@dataclass(frozen=True)
class Region:
    """A `gap` in variables that range over `box`. `faces` has the ends that belong to the region."""

    gap: Gap
    box: dict[sp.Symbol, Interval] = field(default_factory=dict)
    faces: dict[sp.Symbol, list[sp.Expr]] = field(default_factory=dict)

    def with_faces(self) -> Iterator[dict[sp.Symbol, sp.Expr]]:
        """The inside of the box, then each face."""
        choices = [[(variable, end) for end in (variable, *ends)] for variable, ends in self.faces.items()]
        return map(dict, itertools.product(*choices))


# A condition bounds the first of these that it is linear in. A quantity such as Pext(n) comes before them all.
_PRECEDENCE = ("[t]", "t", "n", "Psur", "c", "N_e", "e", "K", "K1", "tau", "epsilon", "r", "s", "x", "a")


def _rank(variable: sp.Symbol) -> tuple[int, str]:
    if variable.name in _PRECEDENCE:
        return _PRECEDENCE.index(variable.name), ""
    is_quantity = "(" in variable.name or not variable.is_positive
    return (-1 if is_quantity else len(_PRECEDENCE)), variable.name


def _solved(condition: Gap, excluded: Sequence[sp.Symbol] = ()) -> tuple[sp.Symbol, sp.Expr, bool] | None:
    """A variable, the value at which the gap vanishes, and whether the gap rises with the variable."""
    for variable in sorted(condition.expression.free_symbols - set(excluded), key=_rank):
        slope = condition.expression.diff(variable)
        if not slope.has(variable) and (slope.is_positive or slope.is_negative):
            return variable, -condition.expression.subs(variable, 0) / slope, bool(slope.is_positive)
    return None


def substituted(gap: Gap, conditions: Sequence[Gap], new: Sequence[sp.Symbol]) -> tuple[Gap, list[Gap]]:
    """Uses each equation among the conditions to remove one variable other than the `new` ones."""
    pending = list(conditions)
    while equation := next((condition for condition in pending if condition.sign == "="), None):
        pending.remove(equation)
        if solution := _solved(equation, new):
            gap, *pending = (other.where(*solution[:2]) for other in (gap, *pending))
    return gap, pending


def admitting_zero(conditions: Sequence[Gap]) -> list[sp.Symbol]:
    """The variables that a condition such as n ≥ 0 allows to be 0."""
    solutions = [_solved(condition) for condition in conditions if condition.sign != ">"]
    found = [variable for variable, value, _ in filter(None, solutions) if value == 0 and variable.is_positive]
    return list(dict.fromkeys(found))


def _floor(variable: sp.Symbol, lows: Sequence[Bound]) -> Bound | None:
    """What is left of the lower bounds if they go unused: a variable is positive. Where it is 0 is a case apart."""
    if not variable.is_positive:
        return None
    if any(low.value.is_negative for low in lows):
        raise ArithmeticError(f"{variable} is a symbol, so it cannot be negative")
    return Bound(sp.S.Zero, False)


def regions(gap: Gap, conditions: Sequence[Gap]) -> Iterator[Region]:
    """Each region covers the whole of the conditions, so a proof on any one of them is enough."""
    bounds: dict[sp.Symbol, tuple[list[Bound], list[Bound]]] = {}
    for condition in conditions:
        if solution := _solved(condition):
            variable, value, rising = solution
            bounds.setdefault(variable, ([], []))[not rising].append(Bound(value, condition.sign == "≥"))
    choices = [
        itertools.product([variable], [*lows, _floor(variable, lows)], [*highs, None])
        for variable, (lows, highs) in sorted(bounds.items(), key=lambda item: _rank(item[0]))
    ]
    seen = []
    for choice in itertools.product(*choices):
        region = Region(gap)
        for variable, low, high in choice:
            region = _bounded(region, variable, low, high)
        # A quantity of unknown sign that nothing bounds cannot be placed in a box.
        if all(variable.is_positive for variable in region.gap.expression.free_symbols) and region not in seen:
            seen.append(region)
            yield region


def _bounded(region: Region, variable: sp.Symbol, low: Bound | None, high: Bound | None) -> Region:
    if not region.gap.expression.has(variable) or not (low or high):
        return region
    start, end = low.value if low else -sp.oo, high.value if high else sp.oo
    ends = [low, high]
    if variable.is_positive and start.is_Rational and start >= 0 and (end.is_Rational or end == sp.oo):
        if start >= end:
            raise ArithmeticError(f"the conditions leave no room for {variable}")
        place, interval, value = variable, (start, end), variable
    else:
        place = sp.Symbol(f"place of {variable}", positive=True)
        interval = (sp.S.Zero, sp.S.One if low and high else sp.oo)
        value = start + (end - start) * place if low and high else start + place if low else end - place
        ends = ends if low else [high, None]
    faces = [position for position, bound in zip(interval, ends, strict=True) if bound and bound.reached]
    return Region(region.gap.where(variable, value), region.box | {place: interval}, region.faces | {place: faces})
