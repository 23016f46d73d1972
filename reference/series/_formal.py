"""Truncated power series as lists of coefficients, for expansions that `sympy.series` is slow or wrong at.

The sums of products run in sympy's sparse polynomial rings, which need no simplification to stay small.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import sympy as sp

Series = list[sp.Expr]
Element: TypeAlias = Any  # of a polynomial ring, which has no type stubs


def tidy(expression: sp.Expr) -> sp.Expr:
    return sp.cancel(sp.expand(expression))


def in_ring(expressions: list[sp.Expr]) -> list[Element]:
    """As polynomials with rational coefficients in whatever else they hold, such as 1/n or ln N."""
    return sp.sring(expressions, domain=sp.QQ)[1]


def dot(left: list[Element], right: list[Element]) -> Element:
    """Σ left[i]·right[i], as far as both go."""
    return sum((one * other for one, other in zip(left, right, strict=False) if one and other), left[0].ring.zero)


def product(left: Series, right: Series) -> Series:
    length = min(len(left), len(right))
    # The factors are converted together, so that they lie in the same ring.
    both = in_ring([*left[:length], *right[:length]])
    first, second = both[:length], both[length:]
    return [dot(first[: k + 1], second[: k + 1][::-1]).as_expr() for k in range(length)]


def _recurrence(first: sp.Expr, series: Series, weight: Callable[[int, int, Element], Element], c: sp.Expr) -> Series:
    """g from its `first` coefficient and k·g_k = Σ weight(i, k, c)·f_i·g_(k − i), where f is `series`."""
    constant, start, *higher = in_ring([c, first, *series[1:]])
    terms = {i: term for i, term in enumerate(higher, 1) if term}
    result = [start]
    for k in range(1, len(series)):
        parts = (weight(i, k, constant) * term * result[k - i] for i, term in terms.items() if i <= k)
        result.append(sum(parts, constant.ring.zero) / k)
    return [term.as_expr() for term in result]


def power(series: Series, exponent: sp.Expr) -> Series:
    """For a series with a constant term, from g'·f = exponent·f'·g."""
    relative = [term / series[0] for term in series]
    return _recurrence(series[0] ** exponent, relative, lambda i, k, c: c * i - (k - i), exponent)


def _exponential(series: Series) -> Series:
    """From g' = f'·g."""
    return _recurrence(sp.exp(series[0]), series, lambda i, k, c: c * i, sp.S.One)


def _composite(expression: sp.Expr, variable: sp.Symbol, order: int) -> Series | None:
    """From the series of the parts, if `expression` is a sum, a product, an exponential or a power."""
    base, exponent = expression.as_base_exp()
    if expression.is_Add:
        summands = [taylor(summand, variable, order) for summand in expression.args]
        return [sp.Add(*terms) for terms in zip(*summands, strict=True)]
    if expression.is_Mul:
        constant, varying = expression.as_independent(variable)
        parts = (taylor(factor, variable, order) for factor in sp.Mul.make_args(varying))
        return [constant * term for term in functools.reduce(product, parts)]
    if not base.has(variable):
        return _exponential(taylor(exponent * sp.log(base), variable, order))
    if expression.is_Pow and not exponent.has(variable) and base.subs(variable, 0) != 0:
        return power(taylor(base, variable, order), exponent)
    if expression.is_Pow and exponent.is_Integer and exponent > 0:
        return functools.reduce(product, [taylor(base, variable, order)] * int(exponent))
    return None


def taylor(expression: sp.Expr, variable: sp.Symbol, order: int) -> Series:
    """The coefficients at 0, of an expression whose every part is analytic there."""
    constant, degree = expression.as_coeff_exponent(variable)
    if not constant.has(variable) and degree.is_Integer and degree >= 0:
        return [constant if k == degree else sp.S.Zero for k in range(order + 1)]
    if order == 0:
        return [tidy(expression.subs(variable, 0))]
    if series := _composite(expression, variable, order):
        return series
    # Any other function, such as a logarithm, is the integral of its derivative.
    slope = taylor(expression.diff(variable), variable, order - 1)
    return [tidy(expression.subs(variable, 0)), *(term / k for k, term in enumerate(slope, 1))]


def root(equation: dict[tuple[int, int], sp.Expr], order: int) -> Series:
    """The series u(z) with u(0) = 0 that solves Σ equation[j, i]·u^j·z^i = 0.

    Each power of z fixes one more coefficient of u, on division by c = equation[1, 0]. In u/c and z/c² no
    division is left, so the coefficients stay polynomials until the end.
    """
    others = {(j, i): term for (j, i), term in equation.items() if (j, i) != (1, 0) and 0 < j + i <= order}
    slope, *terms = in_ring([equation.get((1, 0), sp.S.One), *others.values()])
    scaled = {(j, i): term * slope ** (j + 2 * i - 2) for (j, i), term in zip(others, terms, strict=True)}
    zero = slope.ring.zero
    # powers[j][k] is the coefficient of z^k in u^j, so powers[1] is the solution.
    powers = [[zero] * (order + 1) for _ in range(order + 2)]
    powers[0][0] = slope.ring.one
    for k in range(1, order + 1):
        for j in range(2, k + 1):
            powers[j][k] = dot(powers[1][1:k], powers[j - 1][j - 1 : k][::-1])
        powers[1][k] = -sum((term * powers[j][k - i] for (j, i), term in scaled.items() if j + i <= k), zero)
    return [term.as_expr() / slope.as_expr() ** (2 * k - 1) for k, term in enumerate(powers[1])]


def written(series: Series, variable: sp.Expr) -> sp.Expr:
    return sp.Add(*(sp.factor(coefficient) * variable**k for k, coefficient in enumerate(series)))


def with_logarithms(expression: sp.Expr, variable: sp.Symbol, order: int) -> sp.Expr:
    """The expansion up to `order` of what is analytic but for powers of `variable` and its logarithm."""
    logarithm = sp.Dummy()
    plain = sp.expand_log(expression, force=True).xreplace({sp.log(variable): logarithm})
    numerator, denominator = sp.together(plain).as_numer_denom()
    _, lowest_power = denominator.leadterm(variable)
    pole = int(lowest_power)
    # Dividing by variable^pole costs that many orders, and the denominator loses as many again to its leading zeros.
    reciprocal = power(taylor(denominator, variable, order + 2 * pole)[pole:], sp.S.NegativeOne)
    series = product(taylor(numerator, variable, order + pole), reciprocal)
    expansion = sp.Add(*(coefficient * variable**k for k, coefficient in enumerate(series, -pole)))
    return expansion.xreplace({logarithm: sp.log(variable)})
