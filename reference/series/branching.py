"""The survival probability from its fixed-point equation, and W⁺ from (3.3)."""

import functools

import sympy as sp
from sympy.polys.polyutils import dict_from_expr

from reference.series._formal import Series, power, product, root, taylor, written
from reference.series.fractional_linear import generating_function, parameters
from reference.series.symbols import delta, dispersion, rho, sigma, trials, u, v, x


def _fractional_linear(variance: sp.Expr) -> sp.Expr:
    return sp.cancel(generating_function(1 - u).subs(parameters(sigma, variance)))


@functools.cache
def generating_functions() -> dict[str, sp.Expr]:
    """φ(1 − u) of each law, with mean σ."""
    return {
        "poisson": sp.exp(-sigma * u),
        "geometric": 1 / (1 + sigma * u),
        "fractional-linear": _fractional_linear(2 * sigma / rho),
        "fixed-variance": _fractional_linear(v),
        "binomial": (1 - sigma * u / trials) ** trials,
        "negative-binomial": (1 + sigma * u / dispersion) ** -dispersion,
    }


@functools.cache
def fixed_point_equation(law: str, fitness: sp.Expr, order: int) -> dict[tuple[int, int], sp.Expr]:
    """The coefficients of u^j·z^i in (1 − φ(1 − u))/u − 1, for j + i up to `order`. Psur is its root.

    σ is `fitness`, a function of one small quantity z. Dividing by u removes the root u = 0.
    """
    (small,) = fitness.free_symbols
    # With u scaled by z, each power of z gathers the terms of one total degree.
    surviving = 1 - generating_functions()[law].subs({sigma: fitness, u: small * u})
    series = taylor(surviving, small, order + 1)
    equation = {}
    # Dividing by u lowers each degree by 1. The term of degree 1 is u itself, which the −1 then cancels.
    for degree in range(2, order + 2):
        by_power, _ = dict_from_expr(series[degree], gens=(u,))
        for (j,), coefficient in by_power.items():
            if coefficient:
                equation[j - 1, degree - j] = coefficient
    return equation


@functools.cache
def survival_in_delta(law: str, order: int) -> Series:
    """Psur in powers of δ = σ − 1."""
    return root(fixed_point_equation(law, 1 + delta, order), order)


@functools.cache
def survival(order: int, law: str = "poisson") -> sp.Expr:
    """Psur in powers of x = sα."""
    return written(root(fixed_point_equation(law, sp.exp(x), order), order), x)


@functools.cache
def limit_moments(law: str = "poisson", highest: int = 3) -> list[sp.Expr]:
    """E[W^k] for k from 0, by differentiating (3.3), Φ(σt) = φ(Φ(t)), at t = 0."""
    outer = taylor(generating_functions()[law], u, highest)
    moments = [sp.S.One, sp.S.One]
    for k in range(2, highest + 1):
        unknown = sp.Dummy()
        # With x for t, this is 1 − Φ(x) up to the unknown moment.
        gap = -sum(moment * (-x) ** j / sp.factorial(j) for j, moment in enumerate([*moments[1:], unknown], 1))
        left = unknown * (-sigma) ** k / sp.factorial(k)
        right = sp.expand(sum(outer[j] * gap**j for j in range(k + 1))).coeff(x, k)
        moments.append(sp.factor(sp.solve(left - right, unknown)[0]))
    return moments


def central_moments(second: sp.Expr, third: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """From the moments about 0 of a variable whose mean is 1."""
    return second - 1, third - 3 * second + 2


def _surviving_moments(order: int) -> tuple[Series, Series]:
    """The second and third central moments of Psur·W⁺, whose mean is 1, for Poisson offspring.

    Its k-th moment about 0 is Psur^(k − 1)·E[W^k], in which the powers of δ cancel.
    """
    survival_over_delta = survival_in_delta("poisson", order + 1)[1:]

    def about_zero(k: int) -> sp.Expr:
        scaled_moment = sp.cancel(limit_moments()[k].subs(sigma, 1 + delta) * delta ** (k - 1))
        return written(product(taylor(scaled_moment, delta, order), power(survival_over_delta, k - 1)), delta)

    second, third = central_moments(about_zero(2), about_zero(3))
    return taylor(second, delta, order), taylor(third, delta, order)


def limit_cv(order: int) -> sp.Expr:
    """The coefficient of variation of W⁺, in powers of δ = σ − 1."""
    variance, _ = _surviving_moments(order)
    return written(power(variance, sp.Rational(1, 2)), delta)


def limit_skew(order: int) -> sp.Expr:
    """The skewness of W⁺, in powers of δ = σ − 1."""
    second, third = _surviving_moments(order)
    return written(product(third, power(second, sp.Rational(-3, 2))), delta)
