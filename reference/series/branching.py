"""The survival probability from its fixed-point equation, and W⁺ from (3.3)."""

import functools

import sympy as sp

from reference.series._formal import Series, power, product, taylor, tidy, written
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


def _in_delta(law: str, order: int) -> Series:
    """Psur in powers of δ = σ − 1. Dividing u = 1 − φ(1 − u) by u removes the root u = 0, and what is left
    fixes one more coefficient at each order."""
    terms = [
        taylor(term.subs(sigma, 1 + delta), delta, order) for term in taylor(generating_functions()[law], u, order + 1)
    ]
    survival = [sp.S.Zero] * (order + 1)
    for k in range(1, order + 1):
        excess = [sp.S.Zero] * (k + 1)
        for term in reversed(terms[1 : k + 2]):
            excess = [tidy(known - new) for known, new in zip(product(excess, survival), term, strict=False)]
        survival[k] = tidy(excess[k] / terms[2][0])
    return survival


@functools.cache
def survival(order: int, law: str = "poisson") -> sp.Expr:
    """Psur in powers of x = sα."""
    advantage = taylor(sp.exp(x) - 1, x, order)
    total = [sp.S.Zero] * (order + 1)
    for coefficient in reversed(_in_delta(law, order)):
        total = product(total, advantage)
        total[0] += coefficient
    return written(total, x)


@functools.cache
def limit_moments(law: str = "poisson", highest: int = 3) -> list[sp.Expr]:
    """E[W^k] for k from 0, by differentiating (3.3), Φ(σt) = φ(Φ(t)), at t = 0."""
    outer = taylor(generating_functions()[law], u, highest)
    moments = [sp.S.One, sp.S.One]
    for k in range(2, highest + 1):
        unknown = sp.Dummy()
        gap = -sum(moment * (-x) ** j / sp.factorial(j) for j, moment in enumerate([*moments, unknown]) if j)
        right = sp.expand(sum(outer[j] * gap**j for j in range(k + 1))).coeff(x, k)
        moments.append(sp.factor(sp.solve(unknown * (-sigma) ** k / sp.factorial(k) - right, unknown)[0]))
    return moments


def _surviving_moments(order: int) -> tuple[Series, Series]:
    """The second and third central moments of Psur·W⁺, whose mean is 1, for Poisson offspring."""
    per_delta = _in_delta("poisson", order + 1)[1:]
    second, third = (
        product(
            taylor(sp.cancel(limit_moments()[k].subs(sigma, 1 + delta) * delta ** (k - 1)), delta, order),
            power(per_delta, k - 1),
        )
        for k in (2, 3)
    )
    return [c - int(k == 0) for k, c in enumerate(second)], [
        c - 3 * second[k] + 2 * int(k == 0) for k, c in enumerate(third)
    ]


def limit_cv(order: int) -> sp.Expr:
    """The coefficient of variation of W⁺, in powers of δ = σ − 1."""
    return written(power(_surviving_moments(order)[0], sp.Rational(1, 2)), delta)


def limit_skew(order: int) -> sp.Expr:
    """The skewness of W⁺, in powers of δ = σ − 1."""
    second, third = _surviving_moments(order)
    return written(product(third, power(second, sp.Rational(-3, 2))), delta)
