"""Rigorous enclosures of an expression, in ball arithmetic."""

import functools
import operator
from collections.abc import Mapping

import sympy as sp
from flint import arb, ctx, fmpq

_BITS = 256
_MOST_PIECES = 4000


def ball(number: sp.Rational) -> arb:
    return arb(fmpq(int(number.p), int(number.q)))


def _enclosure(expression: sp.Expr, values: Mapping[sp.Symbol, arb]) -> arb:
    if expression.is_Symbol:
        return values[expression]
    if expression.is_Rational:
        return ball(expression)
    constants = {sp.E: arb.const_e, sp.pi: arb.pi, sp.EulerGamma: arb.const_euler}
    if expression in constants:
        return constants[expression]()
    parts = [_enclosure(part, values) for part in expression.args]
    if expression.is_Add or expression.is_Mul:
        return functools.reduce(operator.add if expression.is_Add else operator.mul, parts)
    if expression.is_Pow:
        return parts[0] ** parts[1]
    if isinstance(expression, sp.expint):
        return parts[1].expint(parts[0])
    if method := {sp.exp: "exp", sp.log: "log", sp.Ei: "ei"}.get(type(expression)):
        return getattr(parts[0], method)()
    return arb("nan")


def _sign(enclosure: arb) -> int:
    return 1 if enclosure > 0 else -1 if enclosure < 0 else 0


def sign_at(expression: sp.Expr, point: Mapping[sp.Symbol, sp.Rational]) -> int:
    """1 or −1 where that is certain, and otherwise 0."""
    with ctx.workprec(_BITS):
        return _sign(_enclosure(expression, {variable: ball(value) for variable, value in point.items()}))


def sign_between(expression: sp.Expr, variable: sp.Symbol, low: sp.Rational, high: sp.Rational) -> int:
    """The same on a closed interval, which is halved until every piece has the sign of the first end."""
    wanted, pieces = sign_at(expression, {variable: low}), [(low, high)]
    if not wanted or wanted != sign_at(expression, {variable: high}):
        return 0
    with ctx.workprec(_BITS):
        for _ in range(_MOST_PIECES):
            if not pieces:
                return wanted
            start, end = pieces.pop()
            found = _sign(_enclosure(expression, {variable: ball(start).union(ball(end))}))
            if found == 0:
                pieces += [(start, (start + end) / 2), ((start + end) / 2, end)]
            elif found != wanted:
                break
    return 0


def approaches(
    function: sp.Expr,
    value: sp.Expr,
    variable: sp.Symbol,
    end: sp.Expr,
    side: str,
    point: Mapping[sp.Symbol, sp.Rational],
) -> bool:
    """Whether `function` looks to have the limit `value` at an `end`, with the other variables at `point`."""
    with ctx.workprec(8 * _BITS):
        values = {name: ball(number) for name, number in point.items()}
        steps = [sp.Rational(1, 10**digits) for digits in (20, 40)]
        places = [1 / step if end == sp.oo else end + (step if side == "+" else -step) for step in steps]
        near, nearer = (_enclosure(function, values | {variable: ball(place)}) for place in places)
        if value in (sp.oo, -sp.oo):
            return bool((nearer - near) * int(sp.sign(value)) > arb("1e-6"))
        target = _enclosure(value, values)
        return bool(abs(nearer - target) < arb("1e-15") * (1 + abs(target)))
