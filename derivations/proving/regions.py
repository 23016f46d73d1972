"""Covers the region that a statement's conditions describe by boxes.

A condition that cannot be used is left out. That only makes the region larger, so a proof on it still stands.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from derivations.proving.signs import Interval


@dataclass(frozen=True)
class Gap:
    """The statement that `expression` is > 0, ≥ 0 or = 0, as `sign` says."""

    expression: sp.Expr
    sign: str

    def where(self, variable: sp.Symbol, value: sp.Expr) -> "Gap":
        return Gap(self.expression.subs(variable, value), self.sign)


@dataclass(frozen=True)
class Bound:
    """One end of a variable's range. It is `reached` if the variable may equal it."""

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
    if is_quantity:
        return -1, variable.name
    return len(_PRECEDENCE), variable.name


class _Root(NamedTuple):
    """A gap vanishes where `variable` has this `value`. It is `rising` if it grows with the variable."""

    variable: sp.Symbol
    value: sp.Expr
    rising: bool


def _linear_root(condition: Gap, excluded: Sequence[sp.Symbol] = ()) -> _Root | None:
    """Solves for the first variable in which the gap is linear, with a slope of known sign."""
    for variable in sorted(condition.expression.free_symbols - set(excluded), key=_rank):
        slope = condition.expression.diff(variable)
        if not slope.has(variable) and (slope.is_positive or slope.is_negative):
            return _Root(variable, -condition.expression.subs(variable, 0) / slope, bool(slope.is_positive))
    return None


def substituted(gap: Gap, conditions: Sequence[Gap], new: Sequence[sp.Symbol]) -> tuple[Gap, list[Gap]]:
    """Uses each equation among the conditions to remove one variable other than the `new` ones."""
    pending = list(conditions)
    while equations := [condition for condition in pending if condition.sign == "="]:
        equation = equations[0]
        pending.remove(equation)
        if root := _linear_root(equation, new):
            gap = gap.where(root.variable, root.value)
            pending = [condition.where(root.variable, root.value) for condition in pending]
    return gap, pending


def admitting_zero(conditions: Sequence[Gap]) -> list[sp.Symbol]:
    """The variables that a condition such as n ≥ 0 allows to be 0."""
    roots = [_linear_root(condition) for condition in conditions if condition.sign != ">"]
    variables = [root.variable for root in roots if root and root.value == 0 and root.variable.is_positive]
    return list(dict.fromkeys(variables))


def _implicit_low(variable: sp.Symbol, lows: Sequence[Bound]) -> Bound | None:
    """The lower bound that needs no condition: a positive variable is above 0. The value 0 is proved separately."""
    if not variable.is_positive:
        return None
    if any(low.value.is_negative for low in lows):
        raise ArithmeticError(f"{variable} is a symbol, so it cannot be negative")
    return Bound(sp.S.Zero, reached=False)


def regions(gap: Gap, conditions: Sequence[Gap]) -> Iterator[Region]:
    """Each region covers the whole of the conditions, so a proof on any one of them is enough."""
    bounds: dict[sp.Symbol, tuple[list[Bound], list[Bound]]] = {}
    for condition in conditions:
        if root := _linear_root(condition):
            lows, highs = bounds.setdefault(root.variable, ([], []))
            bound = Bound(root.value, reached=condition.sign == "≥")
            if root.rising:
                lows.append(bound)
            else:
                highs.append(bound)
    # A box has room for one bound at each end of a variable, so every choice is tried, including that of none.
    choices = []
    for variable in sorted(bounds, key=_rank):
        lows, highs = bounds[variable]
        choices.append(itertools.product([variable], [*lows, _implicit_low(variable, lows)], [*highs, None]))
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
    """Puts the variable in the box. If its ends do not fit a box, a new variable measures its place between them."""
    if not region.gap.expression.has(variable) or not (low or high):
        return region
    start = low.value if low else -sp.oo
    end = high.value if high else sp.oo
    ends = [low, high]
    if variable.is_positive and start.is_Rational and start >= 0 and (end.is_Rational or end == sp.oo):
        if start >= end:
            raise ArithmeticError(f"the conditions leave no room for {variable}")
        place = value = variable
        interval = (start, end)
    else:
        place = sp.Symbol(f"place of {variable}", positive=True)
        if low and high:
            value = start + (end - start) * place
            interval = (sp.S.Zero, sp.S.One)
        elif low:
            value = start + place
            interval = (sp.S.Zero, sp.oo)
        else:
            # The place is measured down from the upper bound, so that bound lies at 0.
            value = end - place
            interval = (sp.S.Zero, sp.oo)
            ends = [high, None]
    faces = [position for position, bound in zip(interval, ends, strict=True) if bound and bound.reached]
    return Region(region.gap.where(variable, value), region.box | {place: interval}, region.faces | {place: faces})
