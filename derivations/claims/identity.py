"""A formula that sympy derives."""

import functools
import inspect
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from mpmath import mp

from derivations.claims.base import Claim, Evidence
from derivations.findings import PRECISE, SYMBOLIC, CheckError
from derivations.notation.parsing import Statement, links
from derivations.notation.symbolic import is_computed, paper_name, to_sympy, with_limits_taken
from derivations.notation.typesetting import figure, valued

DIGITS = 50
# Where identities are evaluated. The values are generic; in particular ᾱ is not 1.
POINT = {
    "N": 100,
    "s": "0.01",
    "Theta": "3/7",
    "tau": 9,
    "t": 4,
    "alpha": "1.3",
    "alphabar": "1.7",
    "x": "0.3",
    "a": "0.7",
    "nu": "2.5",
    "z": "1.2",
    "u": "0.4",
    "sigma": "1.2",
    "delta": "0.2",
    "rho": "1.5",
    "v": "1.8",
    "m": "1.3",
    "n": 9,
    "p": "0.6",
    "r": "2/9",
    "epsilon": "0.125",
    "Psur": "0.35",
    "λ_star": "0.45",
}
# Two sides might agree at POINT by chance, so they are also compared with all its values scaled.
_SCALES = (sp.S.One, sp.Rational(20, 21))
# A second method names its parameters as POINT does, except for these.
_PARAMETER_SYMBOLS = {"mean": "alphabar", "theta": "Theta"}


def _generic(name: str) -> sp.Rational:
    """Symbols that POINT leaves out get values between 1 and 2 that differ from each other."""
    if name in POINT:
        return sp.Rational(POINT[name])
    return 1 + sp.Rational(zlib.crc32(name.encode()) % 997, 997)


def _at(expression: sp.Expr, scale: sp.Rational = sp.S.One) -> Any:
    values = {symbol: _generic(symbol.name) * scale for symbol in expression.free_symbols}
    value = sp.N(expression.subs(values), DIGITS + 20, maxn=400)
    return mp.mpf(float(value)) if value.is_infinite else mp.mpmathify(value)


def _close(first: Any, second: Any, digits: int) -> bool:
    size = max(abs(first), abs(second), mp.mpf(10) ** -10)
    return bool(mp.isfinite(size) and abs(first - second) <= mp.mpf(10) ** -digits * size)


def _reduces_to_zero(gap: sp.Expr) -> bool:
    gap = sp.expand_log(gap.replace(sp.log, lambda part: sp.log(sp.factor(part))), force=True)
    # The cheaper simplifications come first.
    if sp.expand(gap) == 0:
        return True
    numerator = sp.numer(sp.together(sp.expand(gap)))
    return sp.expand(numerator) == 0 or sp.simplify(gap) == 0


def _settled(side: sp.Expr) -> sp.Expr:
    """With its limits taken, and each sum or integral in the form that it has at POINT."""

    def holds(condition: sp.Expr) -> bool:
        return bool(condition.subs({symbol: _generic(symbol.name) for symbol in condition.free_symbols}))

    def branch(*pieces: tuple[sp.Expr, sp.Expr]) -> sp.Expr:
        return next(form for form, condition in pieces if holds(condition))

    return with_limits_taken(side.replace(sp.Piecewise, branch))


@functools.cache
def _derived(derivation: Callable[[], Any]) -> sp.Expr:
    return sp.S(derivation())


@dataclass(frozen=True)
class Identity(Claim):
    """The two sides of `printed` are equal.

    If the left side names a quantity, `derivation` derives it from its definition. Otherwise sympy computes both
    sides. `second` gives the true value of the left side by another method, from the values of POINT.
    """

    derivation: Callable[[], Any] | None = None
    second: Callable[..., Any] | None = field(default=None, kw_only=True)
    second_digits: int = field(default=DIGITS - 5, kw_only=True)

    def _sides(self, statement: Statement) -> tuple[sp.Expr, sp.Expr]:
        (link,) = links(statement.relations)
        definitions = dict(statement.definitions)
        if link.sign not in "=≈" or statement.conditions:
            raise ValueError("an identity is one equation without conditions")
        if self.derivation and is_computed(link.left):
            raise ValueError("only the name of a quantity can stand for a derivation")
        left = _derived(self.derivation) if self.derivation else to_sympy(link.left, definitions)
        return _settled(left), _settled(to_sympy(link.right, definitions))

    def _second_value(self) -> Any:
        if self.second is None:
            raise CheckError("no second method confirms the fault")
        names = [_PARAMETER_SYMBOLS.get(name, name) for name in inspect.signature(self.second).parameters]
        return self.second(*(_at(sp.Symbol(name)) for name in names))

    def weigh(self, statement: Statement) -> Evidence:
        with mp.workdps(DIGITS + 5):
            left, right = self._sides(statement)
            for scale in _SCALES:
                if not _close(_at(left, scale), _at(right, scale), DIGITS):
                    return Evidence(False, PRECISE, self._counterexample(statement, left, right, scale))
            if self.second:
                value = self._second_value()
                if not _close(value, _at(left), self.second_digits):
                    raise CheckError(f"sympy gives {mp.nstr(_at(left), 15)}, but mpmath {mp.nstr(value, 15)}")
        found = "the derivation gives this" if self.derivation else "the two sides are equal"
        if self.second:
            found += ", and a separate computation with mpmath agrees"
        if _reduces_to_zero(left - right):
            return Evidence(True, SYMBOLIC, found)
        if not _at(left):
            raise CheckError("both sides vanish at the points tried, which shows nothing")
        return Evidence(True, PRECISE, found)

    def _counterexample(self, statement: Statement, left: sp.Expr, right: sp.Expr, scale: sp.Rational) -> str:
        symbols = sorted(left.free_symbols | right.free_symbols, key=str)
        where = ", ".join(f"{paper_name(symbol)} = {float(_generic(symbol.name) * scale):.6g}" for symbol in symbols)
        (link,) = links(statement.relations)
        true = valued(link.left, _at(left, scale), "the left side", digits=9)
        mismatch = f"{true}, but the printed value is {figure(_at(right, scale), digits=9)}"
        return f"at {where}, {mismatch}" if where else mismatch

    def confirm(self, statement: Statement) -> str:
        with mp.workdps(DIGITS + 5):
            value = mp.nstr(mp.chop(self._second_value(), 1e-40), min(self.second_digits, 9))
        return f"a separate computation with mpmath gives the corrected value, {value}"
