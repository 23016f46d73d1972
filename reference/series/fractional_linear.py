"""Appendix A, from the law (A.1). `shrink` stands for m^−n."""

import functools

import sympy as sp

from reference.series.symbols import m, p, r, shrink, u, v, x


def _geometric_sum(term: sp.Expr, index: sp.Symbol, first: int) -> sp.Expr:
    """Σ term from `first` on, where it converges."""
    total = sp.piecewise_fold(sp.summation(term, (index, first, sp.oo)))
    return sp.factor(total.args[0].expr if isinstance(total, sp.Piecewise) else total)


@functools.cache
def generating_function(argument: sp.Expr = x) -> sp.Expr:
    k = sp.Dummy(integer=True)
    return (r + (1 - r) * (1 - p) * x * _geometric_sum((p * x) ** k, k, 0)).subs(x, argument)


def moments() -> tuple[sp.Expr, sp.Expr]:
    """The mean and the variance."""
    first, second = (generating_function().diff(x, k).subs(x, 1) for k in (1, 2))
    return sp.factor(first), sp.factor(second + first - first**2)


@functools.cache
def parameters(mean: sp.Expr = m, variance: sp.Expr = v) -> dict[sp.Symbol, sp.Expr]:
    """p and r of the law with this mean and variance."""
    first, second = moments()
    equations = [first - m, second / first - v / m]
    (solution,) = sp.solve([sp.numer(sp.together(equation)) for equation in equations], [p, r], dict=True)
    return {name: sp.factor(value.subs({m: mean, v: variance}, simultaneous=True)) for name, value in solution.items()}


def extinction() -> sp.Expr:
    """The fixed point of φ other than 1."""
    return next(root for root in sp.solve(generating_function() - x, x) if root != 1)


@functools.cache
def iterate() -> sp.Expr:
    """φ_n(x). A Möbius map multiplies the ratio of the distances to its two fixed points by a constant,
    which is 1/m here."""
    ratio = (x - extinction()) / (x - 1)
    mean, _ = moments()
    if sp.cancel(ratio.subs(x, generating_function()) / ratio * mean) != 1:
        raise ArithmeticError("φ does not scale the ratio by 1/m")
    return sp.factor(sp.solve(ratio.subs(x, u) - shrink * ratio, u)[0])


def iterate_parameters() -> tuple[sp.Expr, sp.Expr]:
    """p_n, the reciprocal of φ_n's pole, and r_n = φ_n(0)."""
    pole = sp.solve(sp.denom(iterate()), x)[0]
    return sp.factor(1 / pole), sp.factor(iterate().subs(x, 0))


def laplace_transform() -> sp.Expr:
    """Φ(u), the limit of φ_n(e^(−u/m^n))."""
    return sp.factor(sp.cancel(iterate().subs(x, 1 - u * shrink)).subs(shrink, 0))


def surviving_tail(count: sp.Symbol) -> sp.Expr:
    """P(Z_n > count | Z_n > 0), in the p of generation n."""
    k = sp.Dummy(integer=True)
    return (1 - p) * p**count * _geometric_sum(p**k, k, 0)
