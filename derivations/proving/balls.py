"""Rigorous enclosures of an expression, in ball arithmetic."""

import functools
import operator
from collections.abc import Mapping

import sympy as sp
from flint import arb, ctx, fmpq

_BITS = 256
_MOST_PIECES = 4000
_ARB_METHODS = {sp.exp: "exp", sp.log: "log", sp.Ei: "ei"}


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
    if expression.is_Add:
        return functools.reduce(operator.add, parts)
    if expression.is_Mul:
        return functools.reduce(operator.mul, parts)
    if expression.is_Pow:
        base, exponent = parts
        return base**exponent
    if isinstance(expression, sp.expint):
        order, argument = parts
        return argument.expint(order)
    if type(expression) in _ARB_METHODS:
        (argument,) = parts
        return getattr(argument, _ARB_METHODS[type(expression)])()
    return arb("nan")


def _sign(enclosure: arb) -> int:
    if enclosure > 0:
        return 1
    if enclosure < 0:
        return -1
    return 0


def sign_at(expression: sp.Expr, point: Mapping[sp.Symbol, sp.Rational]) -> int:
    """1 or −1 where that is certain, and otherwise 0."""
    with ctx.workprec(_BITS):
        return _sign(_enclosure(expression, {variable: ball(value) for variable, value in point.items()}))


def sign_between(expression: sp.Expr, variable: sp.Symbol, low: sp.Rational, high: sp.Rational) -> int:
    """Like `sign_at`, on a closed interval, which is halved until every piece has the sign found at `low`."""
    wanted = sign_at(expression, {variable: low})
    if not wanted or wanted != sign_at(expression, {variable: high}):
        return 0
    pieces = [(low, high)]
    with ctx.workprec(_BITS):
        for _ in range(_MOST_PIECES):
            if not pieces:
                return wanted
            start, end = pieces.pop()
            found = _sign(_enclosure(expression, {variable: ball(start).union(ball(end))}))
            if found == 0:
                middle = (start + end) / 2
                pieces += [(start, middle), (middle, end)]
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
        if end == sp.oo:
            places = [1 / step for step in steps]
        elif side == "+":
            places = [end + step for step in steps]
        else:
            places = [end - step for step in steps]
        near, nearer = (_enclosure(function, values | {variable: ball(place)}) for place in places)
        if value in (sp.oo, -sp.oo):
            # Growth towards an infinite limit may be as slow as a logarithm's, so only its direction is tested.
            return bool((nearer - near) * int(sp.sign(value)) > arb("1e-6"))
        target = _enclosure(value, values)
        return bool(abs(nearer - target) < arb("1e-15") * (1 + abs(target)))
