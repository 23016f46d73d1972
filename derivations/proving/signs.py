"""Proves the sign of an expression on an open box.

Each rule is sound, and together they are incomplete: None means that no proof was found, and nothing more.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from random import Random

import sympy as sp

from derivations.notation.symbolic import limit
from derivations.proving import balls
from derivations.proving.polynomials import SPECIAL, coefficients_between, factors

Interval = tuple[sp.Expr, sp.Expr]
# Derivatives can grow without end, so the search gives up after this many, and at a factor of this size.
_MOST_DERIVATIVES, _MOST_OPERATIONS = 30, 150
_PROBES, _LIMIT_SAMPLES = 24, 4
ALGEBRA, ROOTS, MONOTONE = "exact factoring", "counting real roots", "the signs of derivatives and of limits"
CONCAVE, BALLS = "concavity", "ball arithmetic"


@dataclass(frozen=True)
class Sign:
    """`direction` is 1, −1, or 0 for an expression that vanishes everywhere. If `strict`, it vanishes nowhere."""

    direction: int
    strict: bool
    rules: frozenset[str] = frozenset()

    def times(self, other: "Sign") -> "Sign":
        return Sign(self.direction * other.direction, self.strict and other.strict, self.rules | other.rules)


def _of_sum(signs: Iterable[Sign | None], rule: str) -> Sign | None:
    """The sign of a sum with positive weights."""
    total = Sign(0, False, frozenset([rule]))
    for sign in signs:
        if sign is None or sign.direction * total.direction < 0:
            return None
        total = Sign(total.direction or sign.direction, total.strict or sign.strict, total.rules | sign.rules)
    return total


class Prover:
    """Variables that `box` leaves out range over all positive numbers. Its ends are rational or ∞."""

    def __init__(self, box: Mapping[sp.Symbol, Interval], probes: int = _PROBES) -> None:
        self._box, self._probes = box, probes
        self._known: dict[sp.Expr, Sign | None] = {}
        self._derivatives = 0

    def _ends(self, variable: sp.Symbol) -> Interval:
        return self._box.get(variable, (sp.S.Zero, sp.oo))

    def defined(self, expression: sp.Expr, face: Mapping[sp.Symbol, sp.Expr] | None = None) -> bool:
        """Whether the box, or a `face` of it, is free of poles and branch points, as every rule takes for granted.

        The parts are examined one by one, because sympy would cancel E1(0) − E1(0).
        """
        for part in sp.postorder_traversal(expression):
            fractional = part.is_Pow and not part.exp.is_Integer
            if isinstance(part, SPECIAL) or fractional or (part.is_Pow and part.exp < 0):
                inside = self.sign((part.base if part.is_Pow else part.args[-1]).subs(face or {}))
                positive = fractional or isinstance(part, sp.log | sp.expint)
                if not inside or not inside.strict or (positive and inside.direction < 0):
                    return False
            elif isinstance(part, sp.Function) and not isinstance(part, sp.exp):
                return False
        return not expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I)

    def sign(self, expression: sp.Expr) -> Sign | None:
        if len(self._sampled_signs(expression)) > 1:
            return None
        total = Sign(1, True, frozenset([ALGEBRA]))
        for factor, power in factors(expression):
            sign = self._of_factor(factor)
            if sign is None and power > 0 and power % 2 == 0:
                sign = Sign(1, False)
            if sign is None or (power < 0 and not sign.strict):
                return None
            total = total.times(sign if power % 2 else sign.times(sign))
        return total

    def _samples(self, expression: sp.Expr, count: int) -> Iterator[dict[sp.Symbol, sp.Rational]]:
        variables, random = sorted(expression.free_symbols, key=str), Random(0)

        def inside(low: sp.Expr, high: sp.Expr) -> sp.Rational:
            odds = sp.Rational(random.randint(100, 300), 200) * sp.S(2) ** random.randint(-6, 5)
            return low + odds if high == sp.oo else (low + high * odds) / (1 + odds)

        return ({variable: inside(*self._ends(variable)) for variable in variables} for _ in range(count))

    def _sampled_signs(self, expression: sp.Expr) -> set[int]:
        """These cut a hopeless search short, and guard against a faulty rule. No proof rests on them."""
        count = self._probes if expression.free_symbols else 0
        return {balls.sign_at(expression, point) for point in self._samples(expression, count)} - {0}

    def _of_factor(self, factor: sp.Expr) -> Sign | None:
        if factor.is_Rational:
            return Sign(int(sp.sign(factor)), factor != 0)
        if isinstance(factor, sp.exp):
            return Sign(1, True)
        if not factor.free_symbols:
            direction = balls.sign_at(factor, {})
            return Sign(direction, True, frozenset([BALLS])) if direction else None
        if factor not in self._known:
            # A factor that turns up again inside its own proof must not count as known.
            self._known[factor] = None
            sampled = self._sampled_signs(factor)
            proved = next(filter(None, self._attempts(factor)), None) if len(sampled) < 2 else None
            if proved and not sampled <= {proved.direction}:
                raise ArithmeticError(f"the prover is at fault: it gives {factor} a sign that it does not have")
            self._known[factor] = proved
        return self._known[factor]

    def _attempts(self, factor: sp.Expr) -> Iterator[Sign | None]:
        variables = sorted(factor.free_symbols, key=str, reverse=True)
        if (logarithm := _logarithm_of_ratio(factor)) is not None:
            yield self.sign(logarithm)
        for variable in variables:
            if factor.is_polynomial(variable):
                polynomial = sp.Poly(factor, variable)
                yield _of_sum(map(self.sign, coefficients_between(polynomial, *self._ends(variable))), ALGEBRA)
                yield self._without_roots(polynomial)
        low, high = self._ends(variables[0])
        if len(variables) == 1 and high != sp.oo and (direction := balls.sign_between(factor, variables[0], low, high)):
            yield Sign(direction, True, frozenset([BALLS]))
        for variable in variables:
            yield self._by_calculus(factor, variable)

    def _without_roots(self, polynomial: sp.Poly) -> Sign | None:
        if not (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
            return None
        low, high = self._ends(polynomial.gen)
        if polynomial.count_roots(low, None if high == sp.oo else high):
            return None
        return Sign(int(sp.sign(polynomial.eval(low))), True, frozenset([ROOTS]))

    def _by_calculus(self, factor: sp.Expr, variable: sp.Symbol) -> Sign | None:
        self._derivatives += 1
        if self._derivatives > _MOST_DERIVATIVES or sp.count_ops(factor) > _MOST_OPERATIONS:
            return None
        divisor = _divisor(factor, variable)
        if not (scale := self.sign(divisor)) or not scale.strict:
            return None
        # Dividing term by term keeps the special function alone, so that one derivative removes it.
        function = _divided(factor, divisor, variable)
        slope = function.diff(variable)
        if (rise := self.sign(slope)) and rise.direction == 0:
            # The function does not depend on the variable, so any point will do.
            low, high = self._ends(variable)
            sign = self.sign(function.subs(variable, low + 1 if high == sp.oo else (low + high) / 2))
            return sign and sign.times(scale)
        if rise:
            for side, inward in (("+", rise), ("-", rise.times(Sign(-1, True)))):
                if sign := _of_sum([self._at_end(function, variable, side), inward], MONOTONE):
                    return sign.times(scale)
        elif self._ends(variable)[1] != sp.oo and (bend := self.sign(slope.diff(variable))):
            ends = [self._at_end(function, variable, side) for side in "+-"]
            if sign := _of_sum([*ends, bend.times(Sign(-1, True))], CONCAVE):
                return sign.times(scale)
        return None

    def _at_end(self, function: sp.Expr, variable: sp.Symbol, side: str) -> Sign | None:
        """The sign of the limit at the low end ("+", from above) or at the high end ("-")."""
        end = self._ends(variable)[side == "-"]
        if end != sp.oo and self.defined(function, {variable: end}):
            return self.sign(function.subs(variable, end))
        try:
            value = limit(function, variable, end, side)
        except (NotImplementedError, ValueError, sp.PoleError):
            return None
        infinite = value in (sp.oo, -sp.oo)
        if not infinite and (value.has(sp.Limit, sp.AccumBounds) or not self.defined(value)):
            return None
        # sympy's limits can take a wrong branch, so each is also approached numerically.
        points = self._samples(function, _LIMIT_SAMPLES)
        if not all(balls.approaches(function, value, variable, end, side, point) for point in points):
            return None
        sign = Sign(int(sp.sign(value)), True) if infinite else self.sign(value)
        if sign and function.free_symbols != {variable}:
            # The limit may differ at special values of the other variables. Continuity keeps only a weak sign there.
            return Sign(sign.direction, False, sign.rules)
        return sign


def _logarithm_of_ratio(factor: sp.Expr) -> sp.Expr | None:
    """ln(A/B) for a difference A − B of two products of powers, which has the same sign."""
    terms = sp.Add.make_args(factor)
    powers = [part for term in terms for part in sp.Mul.make_args(term) if not part.is_Rational]
    if len(terms) != 2 or not all(isinstance(part, sp.exp) or part.as_base_exp()[0].is_Symbol for part in powers):
        return None
    plus, minus = sorted(terms, key=lambda term: bool(term.as_coeff_Mul()[0] < 0))
    if factor.is_polynomial() or not plus.as_coeff_Mul()[0] > 0 > minus.as_coeff_Mul()[0]:
        return None

    def logarithm(term: sp.Expr) -> sp.Expr:
        return sum(power * sp.log(base) for base, power in (part.as_base_exp() for part in sp.Mul.make_args(term)))

    return logarithm(plus) - logarithm(-minus)


def _special_term(factor: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """A logarithm or exponential integral of the variable, and its coefficient."""
    for atom in sorted((atom for atom in factor.atoms(*SPECIAL) if atom.has(variable)), key=sp.default_sort_key):
        placeholder = sp.Dummy()
        coefficient = factor.xreplace({atom: placeholder}).diff(placeholder)
        if not coefficient.has(placeholder):
            return atom, coefficient
    return None


def _divisor(factor: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """What to divide by so that the derivative is simpler than the factor. Any choice is sound."""
    if special := _special_term(factor, variable):
        return special[1]
    exponentials = [
        sp.Mul(*(part for part in sp.Mul.make_args(term) if isinstance(part, sp.exp) and part.has(variable)))
        for term in sp.Add.make_args(factor)
    ]
    return min(exponentials, key=lambda product: (sp.count_ops(product), product != 1, sp.default_sort_key(product)))


def _divided(factor: sp.Expr, divisor: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    if special := _special_term(factor, variable):
        return special[0] + factor.xreplace({special[0]: sp.S.Zero}) / divisor
    return sp.Add(*(sp.powsimp(term / divisor) for term in sp.Add.make_args(factor)))
