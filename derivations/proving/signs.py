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
_MOST_DERIVATIVES = 30
_MOST_OPERATIONS = 150
# These are the numbers of random points at which a sign and a limit are sampled.
_PROBES = 24
_LIMIT_SAMPLES = 4

# The rules, in the words with which a proof cites them.
ALGEBRA = "exact factoring"
ROOTS = "counting real roots"
MONOTONE = "the signs of derivatives and of limits"
CONCAVE = "concavity"
BALLS = "ball arithmetic"


@dataclass(frozen=True)
class Sign:
    """`direction` is 1, −1, or 0 for an expression that vanishes everywhere. If `strict`, it vanishes nowhere."""

    direction: int
    strict: bool
    rules: frozenset[str] = frozenset()

    def times(self, other: "Sign") -> "Sign":
        return Sign(self.direction * other.direction, self.strict and other.strict, self.rules | other.rules)

    def negated(self) -> "Sign":
        return Sign(-self.direction, self.strict, self.rules)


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
        self._box = box
        self._probes = probes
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
                argument = part.base if part.is_Pow else part.args[-1]
                sign = self.sign(argument.subs(face or {}))
                if sign is None or not sign.strict:
                    return False
                needs_positive_argument = fractional or isinstance(part, sp.log | sp.expint)
                if needs_positive_argument and sign.direction < 0:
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
            is_square = power % 2 == 0
            if sign is None and power > 0 and is_square:
                sign = Sign(1, strict=False)
            if sign is None or (power < 0 and not sign.strict):
                return None
            if is_square:
                sign = sign.times(sign)
            total = total.times(sign)
        return total

    def _samples(self, expression: sp.Expr, count: int) -> Iterator[dict[sp.Symbol, sp.Rational]]:
        variables = sorted(expression.free_symbols, key=str)
        random = Random(0)

        def inside(low: sp.Expr, high: sp.Expr) -> sp.Rational:
            # The odds span several orders of magnitude, so that some points lie close to each end.
            odds = sp.Rational(random.randint(100, 300), 200) * sp.S(2) ** random.randint(-6, 5)
            return low + odds if high == sp.oo else (low + high * odds) / (1 + odds)

        return ({variable: inside(*self._ends(variable)) for variable in variables} for _ in range(count))

    def _sampled_signs(self, expression: sp.Expr) -> set[int]:
        """These cut a hopeless search short, and guard against a faulty rule. No proof rests on them."""
        count = self._probes if expression.free_symbols else 0
        return {balls.sign_at(expression, point) for point in self._samples(expression, count)} - {0}

    def _of_factor(self, factor: sp.Expr) -> Sign | None:
        if factor.is_Rational:
            return Sign(int(sp.sign(factor)), strict=factor != 0)
        if isinstance(factor, sp.exp):
            return Sign(1, strict=True)
        if not factor.free_symbols:
            direction = balls.sign_at(factor, {})
            return Sign(direction, True, frozenset([BALLS])) if direction else None
        if factor not in self._known:
            # A factor that turns up again inside its own proof must not count as known.
            self._known[factor] = None
            self._known[factor] = self._search(factor)
        return self._known[factor]

    def _search(self, factor: sp.Expr) -> Sign | None:
        """The sign from the first rule that proves one."""
        sampled = self._sampled_signs(factor)
        if len(sampled) > 1:
            return None
        for proved in self._attempts(factor):
            if proved is None:
                continue
            if not sampled <= {proved.direction}:
                raise ArithmeticError(f"the prover is at fault: it gives {factor} a sign that it does not have")
            return proved
        return None

    def _attempts(self, factor: sp.Expr) -> Iterator[Sign | None]:
        variables = sorted(factor.free_symbols, key=str, reverse=True)
        logarithm = _logarithm_of_ratio(factor)
        if logarithm is not None:
            yield self.sign(logarithm)
        for variable in variables:
            if factor.is_polynomial(variable):
                polynomial = sp.Poly(factor, variable)
                coefficients = coefficients_between(polynomial, *self._ends(variable))
                yield _of_sum(map(self.sign, coefficients), ALGEBRA)
                yield self._without_roots(polynomial)
        if len(variables) == 1:
            yield self._by_balls(factor, variables[0])
        for variable in variables:
            yield self._by_calculus(factor, variable)

    def _by_balls(self, factor: sp.Expr, variable: sp.Symbol) -> Sign | None:
        low, high = self._ends(variable)
        if high == sp.oo:
            return None
        direction = balls.sign_between(factor, variable, low, high)
        return Sign(direction, True, frozenset([BALLS])) if direction else None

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
        divisor_sign = self.sign(divisor)
        if divisor_sign is None or not divisor_sign.strict:
            return None
        # Dividing term by term keeps the special function alone, so that one derivative removes it.
        sign = self._by_derivatives(_divided(factor, divisor, variable), variable)
        return None if sign is None else sign.times(divisor_sign)

    def _by_derivatives(self, function: sp.Expr, variable: sp.Symbol) -> Sign | None:
        low, high = self._ends(variable)
        slope = function.diff(variable)
        slope_sign = self.sign(slope)
        if slope_sign is None:
            return self._by_concavity(function, slope, variable)
        if slope_sign.direction == 0:
            # The function does not depend on the variable, so any point will do.
            point = low + 1 if high == sp.oo else (low + high) / 2
            return self.sign(function.subs(variable, point))
        # A monotone function is its limit at either end, plus its change on the way in from there.
        for side, change in (("+", slope_sign), ("-", slope_sign.negated())):
            if sign := _of_sum([self._at_end(function, variable, side), change], MONOTONE):
                return sign
        return None

    def _by_concavity(self, function: sp.Expr, slope: sp.Expr, variable: sp.Symbol) -> Sign | None:
        """A concave function lies above the chord between its ends, and a convex one lies below it."""
        _, high = self._ends(variable)
        if high == sp.oo:
            return None
        curvature = self.sign(slope.diff(variable))
        if curvature is None:
            return None
        ends = [self._at_end(function, variable, side) for side in ("+", "-")]
        return _of_sum([*ends, curvature.negated()], CONCAVE)

    def _at_end(self, function: sp.Expr, variable: sp.Symbol, side: str) -> Sign | None:
        """The sign of the limit at the low end ("+", from above) or at the high end ("-")."""
        low, high = self._ends(variable)
        end = high if side == "-" else low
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
        sign = Sign(int(sp.sign(value)), strict=True) if infinite else self.sign(value)
        if sign and function.free_symbols != {variable}:
            # The limit may differ at special values of the other variables. Continuity keeps only a weak sign there.
            return Sign(sign.direction, False, sign.rules)
        return sign


def _coefficient(term: sp.Expr) -> sp.Expr:
    number, _ = term.as_coeff_Mul()
    return number


def _logarithm_of_ratio(factor: sp.Expr) -> sp.Expr | None:
    """ln(A/B) for a difference A − B of two products of powers, which has the same sign."""
    terms = sp.Add.make_args(factor)
    powers = [part for term in terms for part in sp.Mul.make_args(term) if not part.is_Rational]
    if len(terms) != 2 or not all(isinstance(part, sp.exp) or part.as_base_exp()[0].is_Symbol for part in powers):
        return None
    plus, minus = sorted(terms, key=lambda term: bool(_coefficient(term) < 0))
    if factor.is_polynomial() or not _coefficient(plus) > 0 > _coefficient(minus):
        return None

    def logarithm(term: sp.Expr) -> sp.Expr:
        bases_and_powers = [part.as_base_exp() for part in sp.Mul.make_args(term)]
        return sum(power * sp.log(base) for base, power in bases_and_powers)

    return logarithm(plus) - logarithm(-minus)


def _special_term(factor: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """A logarithm or exponential integral of the variable, and its coefficient."""
    atoms = [atom for atom in factor.atoms(*SPECIAL) if atom.has(variable)]
    for atom in sorted(atoms, key=sp.default_sort_key):
        placeholder = sp.Dummy()
        coefficient = factor.xreplace({atom: placeholder}).diff(placeholder)
        if not coefficient.has(placeholder):
            return atom, coefficient
    return None


def _divisor(factor: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """What to divide by so that the derivative is simpler than the factor. Any choice is sound."""
    if special := _special_term(factor, variable):
        _, coefficient = special
        return coefficient

    def exponential_part(term: sp.Expr) -> sp.Expr:
        return sp.Mul(*(part for part in sp.Mul.make_args(term) if isinstance(part, sp.exp) and part.has(variable)))

    exponentials = [exponential_part(term) for term in sp.Add.make_args(factor)]
    return min(exponentials, key=lambda product: (sp.count_ops(product), product != 1, sp.default_sort_key(product)))


def _divided(factor: sp.Expr, divisor: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    if special := _special_term(factor, variable):
        atom, _ = special
        return atom + factor.xreplace({atom: sp.S.Zero}) / divisor
    return sp.Add(*(sp.powsimp(term / divisor) for term in sp.Add.make_args(factor)))
