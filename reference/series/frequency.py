"""g_a and its moments. By (3.13) a frequency is y/(a + y), with y exponential of mean 1."""

import functools

import sympy as sp

from reference.series._formal import Series, taylor
from reference.series.symbols import N, a, scaled_exp1, u, x, y

FREQUENCY = y / (a + y)
WEIGHTS = {"scaled-exp1": (1 - x) / a, "mean": x, "second-moment": x**2, "variance": x * (1 - x)}


def density() -> sp.Expr:
    """(3.14): the density of x = Y/(Y + N), for Y exponential with rate a/N."""
    (copies,) = sp.solve(y / (y + N) - x, y)
    return sp.simplify(a / N * sp.exp(-a / N * copies) * copies.diff(x))


@functools.cache
def _pole_integral(power: int) -> sp.Expr:
    """∫ e^−y/(a + y)^power dy, reduced by parts to the integral that defines E1."""
    if power == 0:
        return sp.S.One
    if power == 1:
        return scaled_exp1(a)
    return (a ** (1 - power) - _pole_integral(power - 1)) / (power - 1)


@functools.cache
def moment(name: str) -> sp.Expr:
    """The mean of one of WEIGHTS, in closed form."""
    in_poles = sp.Poly(sp.expand(WEIGHTS[name].subs(x, 1 - a * u)), u)  # u = 1/(a + y)
    return sp.expand(sum(factor * _pole_integral(power) for (power,), factor in in_poles.terms()))


def integrand(name: str) -> sp.Expr:
    """One of WEIGHTS as a function of y."""
    return sp.factor(WEIGHTS[name].subs(x, FREQUENCY))


def expanded_integrand(order: int, name: str) -> Series:
    """The `integrand` in powers of 1/a."""
    return taylor(sp.cancel(integrand(name).subs(a, 1 / u)), u, order)


@functools.cache
def asymptotic(order: int, name: str) -> sp.Expr:
    """The mean in powers of 1/a, by Watson's lemma: expand under the integral, where y^k gives k!."""
    terms = []
    for k, coefficient in enumerate(expanded_integrand(order, name)):
        for (power,), factor in sp.Poly(coefficient, y).terms():
            terms.append(factor * sp.factorial(power) / a**k)
    return sp.Add(*terms)


def antiderivative(function: sp.Expr) -> sp.Expr:
    """A function whose derivative in ln a is `function`; both are of the form P(a)·e^a·E1(a) + Q(a).

    With a = ν·e^(−sαt), this gives the integrals over time of Appendix D.1.
    """
    # P and Q/a are sought as cubics, with four unknown coefficients each.
    unknowns = sp.symbols("c:8", cls=sp.Dummy)
    first = sum(c * a**k for k, c in enumerate(unknowns[:4]))
    second = sum(c * a**k for k, c in enumerate(unknowns[4:]))
    trial = first * scaled_exp1(a) + second * a
    residual = sp.expand(a * trial.diff(a) - function).subs(sp.expint(1, a), u * sp.exp(-a))
    (solution,) = sp.solve(sp.Poly(sp.expand(residual), u, a).coeffs(), unknowns, dict=True)
    return trial.subs(solution)
