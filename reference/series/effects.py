"""Moments of the distributions of effects, from their densities."""

import functools

import sympy as sp
from sympy.polys.polyutils import dict_from_expr

from reference.series.symbols import alpha, gamma, m, mean, shape, u

DENSITIES = {
    "exponential": sp.exp(-alpha / mean) / mean,
    "half-normal": 2 / (sp.pi * mean) * sp.exp(-(alpha**2) / (sp.pi * mean**2)),
    "gamma": (shape / mean) ** shape * alpha ** (shape - 1) * sp.exp(-shape * alpha / mean) / sp.gamma(shape),
}
NAMES = ("any", "equal", *DENSITIES)


@functools.cache
def moment_recurrence(effects: str) -> tuple[int, sp.Expr]:
    """d, and the ratio of the moments of orders m + d and m.

    The derivative of α^(m + 1)·f integrates to 0, and α·f'/f is a constant plus a multiple of α^d for each density.
    """
    density = DENSITIES[effects]
    constant, varying = sp.expand(sp.simplify(alpha * density.diff(alpha) / density)).as_independent(alpha, as_Add=True)
    factor, stride = varying.as_coeff_exponent(alpha)
    return int(stride), sp.factor(-(m + 1 + constant) / factor)


@functools.cache
def moment(order: int, effects: str) -> sp.Expr:
    """α_n(f); a symbol for "any" distribution."""
    if order == 0 or effects == "equal":
        return mean**order
    if effects == "any":
        return mean if order == 1 else sp.Symbol(f"alpha_{order}", positive=True)
    stride, ratio = moment_recurrence(effects)
    if order < stride:
        return sp.simplify(sp.integrate(alpha**order * DENSITIES[effects], (alpha, 0, sp.oo)))
    ratios = (ratio.xreplace({m: sp.Integer(k)}) for k in range(order % stride, order, stride))
    return sp.Mul(moment(order % stride, effects), *ratios)


def averaged(expression: sp.Expr, effects: str) -> sp.Expr:
    """The mean of a polynomial in α. For equal or exponential effects it may also be linear in ln α."""
    if effects == "equal":
        return expression.subs(alpha, mean)
    polynomial = sp.expand(sp.expand_log(expression, force=True)).xreplace({sp.log(alpha): u})
    terms = []
    by_powers, _ = dict_from_expr(polynomial, gens=(alpha, u), expand=False)
    for (power, logarithms), factor in by_powers.items():
        if logarithms and (effects != "exponential" or logarithms > 1):
            raise ArithmeticError(f"no closed form for the mean of {expression} over {effects} effects")
        # The mean of α^k·ln α is the derivative in k of that of α^k, which is k!·ᾱ^k.
        logarithmic = sp.log(mean) + sp.harmonic(power) - gamma if logarithms else 1
        terms.append(factor * moment(power, effects) * logarithmic)
    return sp.Add(*terms)
