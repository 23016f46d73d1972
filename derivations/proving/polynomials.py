"""An expression as a product of polynomials in its variables, exponentials, logarithms and exponential integrals."""

import math

import sympy as sp

SPECIAL = (sp.log, sp.expint, sp.Ei)


def _exponent_terms(exponential: sp.Expr) -> list[tuple[sp.Rational, sp.Expr]]:
    exponent = sp.S.One if exponential == sp.E else exponential.args[0]
    exponent = sp.expand_mul(sp.cancel(exponent) if exponent.is_rational_function() else exponent)
    return [term.as_coeff_Mul(rational=True) for term in sp.Add.make_args(exponent)]


def _outermost(expression: sp.Expr) -> set[sp.Expr]:
    if expression == sp.E or isinstance(expression, (sp.exp, *SPECIAL, sp.NumberSymbol)):
        return {expression}
    return set().union(*map(_outermost, expression.args))


def as_rational(expression: sp.Expr) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """A rational function with new symbols for what is transcendental, and what they stand for.

    Exponentials become powers of a few common ones, so that e^x·e^x and e^(2x) cancel.
    """
    expression = expression.replace(
        lambda part: part.is_Pow and not part.exp.is_Integer,
        lambda part: sp.exp(part.exp * sp.log(part.base), evaluate=False),
    )
    atoms = sorted(_outermost(expression), key=sp.default_sort_key)
    terms = {atom: _exponent_terms(atom) for atom in atoms if atom == sp.E or isinstance(atom, sp.exp)}
    denominators: dict[sp.Expr, int] = {}
    for factor, term in (pair for pairs in terms.values() for pair in pairs):
        denominators[term] = math.lcm(denominators.get(term, 1), int(factor.q))
    roots = {term: sp.Dummy() for term in denominators}
    others = {atom: sp.Dummy() for atom in atoms if atom not in terms}
    powers = {
        atom: sp.Mul(*(roots[term] ** (factor * denominators[term]) for factor, term in pairs))
        for atom, pairs in terms.items()
    }
    meanings = {root: sp.exp(term / denominators[term]) for term, root in roots.items()}
    return expression.xreplace(powers | others), meanings | {name: atom for atom, name in others.items()}


def factors(expression: sp.Expr) -> list[tuple[sp.Expr, int]]:
    """Irreducible factors with their powers, which are negative in the denominator."""
    rational, meanings = as_rational(expression)
    numerator, denominator = sp.fraction(sp.together(rational))
    powers: dict[sp.Expr, int] = {}
    for product, direction in ((numerator, 1), (denominator, -1)):
        for base, exponent in (part.as_base_exp() for part in sp.Mul.make_args(product)):
            polynomial = sp.expand(base)
            constant, found = sp.factor_list(polynomial) if polynomial.free_symbols else (polynomial, [])
            if constant == 0:
                return [(sp.S.Zero, direction)]
            for factor, power in [(constant, 1), *found]:
                powers[factor] = powers.get(factor, 0) + direction * power * int(exponent)
    return [(factor.xreplace(meanings), power) for factor, power in powers.items() if power and factor != 1]


def coefficients_between(polynomial: sp.Poly, low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """The coefficients in a basis whose members are all positive between `low` and `high`."""
    odds, degree = sp.Dummy(), polynomial.degree()
    above, below = (low + odds, sp.S.One) if high == sp.oo else (low + high * odds, 1 + odds)
    basis = [sp.Poly(above**power * below ** (degree - power), odds) for power in range(degree + 1)]
    given = polynomial.all_coeffs()[::-1]
    return [
        sp.Add(*(factor * member.nth(power) for factor, member in zip(given, basis, strict=True)))
        for power in range(degree + 1)
    ]
