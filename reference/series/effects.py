"""Moments of the distributions of effects, from their densities."""

import functools

import sympy as sp

from reference.series.symbols import alpha, gamma, mean, shape, u

DENSITIES = {
    "exponential": sp.exp(-alpha / mean) / mean,
    "half-normal": 2 / (sp.pi * mean) * sp.exp(-(alpha**2) / (sp.pi * mean**2)),
    "gamma": (shape / mean) ** shape * alpha ** (shape - 1) * sp.exp(-shape * alpha / mean) / sp.gamma(shape),
}
NAMES = ("any", "equal", *DENSITIES)


@functools.cache
def moment(order: int, effects: str) -> sp.Expr:
    """α_n(f); a symbol for "any" distribution."""
    if order == 0 or effects == "equal":
        return mean**order
    if effects == "any":
        return mean if order == 1 else sp.Symbol(f"alpha_{order}", positive=True)
    return sp.factor(sp.gammasimp(sp.simplify(sp.integrate(alpha**order * DENSITIES[effects], (alpha, 0, sp.oo)))))


def averaged(expression: sp.Expr, effects: str) -> sp.Expr:
    """The mean of a polynomial in α. For equal or exponential effects it may also be linear in ln α."""
    if effects == "equal":
        return expression.subs(alpha, mean)
    polynomial = sp.Poly(sp.expand(sp.expand_log(expression, force=True)).subs(sp.log(alpha), u), alpha, u)
    total = sp.S.Zero
    for (power, logarithms), factor in polynomial.terms():
        if logarithms and (effects != "exponential" or logarithms > 1):
            raise ArithmeticError(f"no closed form for the mean of {expression} over {effects} effects")
        # The mean of α^k·ln α is the derivative in k of that of α^k, which is k!·ᾱ^k.
        total += factor * moment(power, effects) * (sp.log(mean) + sp.harmonic(power) - gamma) ** logarithms
    return total
