"""An expression as a product of polynomials in its variables, exponentials, logarithms and exponential integrals."""

import itertools
import math

import sympy as sp

SPECIAL = (sp.log, sp.expint, sp.Ei)


def _exponent_terms(exponential: sp.Expr) -> list[tuple[sp.Rational, sp.Expr]]:
    """The terms of the exponent, each as a rational coefficient and the rest."""
    exponent = sp.S.One if exponential == sp.E else exponential.args[0]
    if exponent.is_rational_function():
        exponent = sp.cancel(exponent)
    exponent = sp.expand_mul(exponent)
    return [term.as_coeff_Mul(rational=True) for term in sp.Add.make_args(exponent)]


def _outermost_transcendentals(expression: sp.Expr) -> set[sp.Expr]:
    if expression == sp.E or isinstance(expression, (sp.exp, *SPECIAL, sp.NumberSymbol)):
        return {expression}
    return set().union(*map(_outermost_transcendentals, expression.args))


def as_rational(expression: sp.Expr) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """A rational function with new symbols for what is transcendental, and what they stand for.

    Exponentials become powers of a few common ones, so that e^x·e^x and e^(2x) cancel.
    """
    expression = expression.replace(
        lambda part: part.is_Pow and not part.exp.is_Integer,
        lambda part: sp.exp(part.exp * sp.log(part.base), evaluate=False),
    )
    atoms = sorted(_outermost_transcendentals(expression), key=sp.default_sort_key)
    terms = {atom: _exponent_terms(atom) for atom in atoms if atom == sp.E or isinstance(atom, sp.exp)}
    denominators: dict[sp.Expr, int] = {}
    for coefficient, term in itertools.chain.from_iterable(terms.values()):
        denominators[term] = math.lcm(denominators.get(term, 1), int(coefficient.q))
    # Each root stands for e^(term/denominator), so every exponential is a product of whole powers of roots.
    roots = {term: sp.Dummy() for term in denominators}
    meanings = {root: sp.exp(term / denominators[term]) for term, root in roots.items()}
    replacements = {}
    for atom in atoms:
        if atom in terms:
            powers = [roots[term] ** (coefficient * denominators[term]) for coefficient, term in terms[atom]]
            replacements[atom] = sp.Mul(*powers)
        else:
            placeholder = sp.Dummy()
            replacements[atom] = placeholder
            meanings[placeholder] = atom
    return expression.xreplace(replacements), meanings


def factors(expression: sp.Expr) -> list[tuple[sp.Expr, int]]:
    """Irreducible factors with their powers, which are negative in the denominator."""
    rational, meanings = as_rational(expression)
    numerator, denominator = sp.fraction(sp.together(rational))
    powers: dict[sp.Expr, int] = {}
    for product, direction in ((numerator, 1), (denominator, -1)):
        for part in sp.Mul.make_args(product):
            base, exponent = part.as_base_exp()
            polynomial = sp.expand(base)
            if polynomial.free_symbols:
                constant, irreducibles = sp.factor_list(polynomial)
            else:
                constant, irreducibles = polynomial, []
            if constant == 0:
                return [(sp.S.Zero, direction)]
            for factor, power in [(constant, 1), *irreducibles]:
                powers[factor] = powers.get(factor, 0) + direction * power * int(exponent)
    return [(factor.xreplace(meanings), power) for factor, power in powers.items() if power and factor != 1]


def coefficients_between(polynomial: sp.Poly, low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """The coefficients in a basis whose members are all positive between `low` and `high`."""
    degree = polynomial.degree()
    # The variable is numerator/denominator, which runs from `low` to `high` as the odds run from 0 to ∞.
    odds = sp.Dummy()
    if high == sp.oo:
        numerator, denominator = low + odds, sp.S.One
    else:
        numerator, denominator = low + high * odds, 1 + odds
    basis = [sp.Poly(numerator**power * denominator ** (degree - power), odds) for power in range(degree + 1)]
    rising = polynomial.all_coeffs()[::-1]
    return [
        sp.Add(*(coefficient * member.nth(power) for coefficient, member in zip(rising, basis, strict=True)))
        for power in range(degree + 1)
    ]
