"""The Erlang waiting times, and the identity (D.9)."""

import sympy as sp

from reference.series.symbols import t, tau, theta


def waiting_time_density(mutations: int) -> sp.Expr:
    """Of the time of a given mutation: that many exponential gaps, convolved."""
    density = theta * sp.exp(-theta * t)
    for _ in range(mutations - 1):
        integrand = density.subs(t, tau) * theta * sp.exp(-theta * (t - tau))
        density = sp.integrate(sp.powsimp(sp.expand(integrand)), (tau, 0, t))
    return density


def mutation_rate() -> sp.Expr:
    """The double sum (D.9). Summed over n first, each i gets the weight P(n ≥ i), which is M_i(τ) and cancels."""
    earlier = sp.Dummy(integer=True, nonnegative=True)
    return sp.simplify(
        theta * sp.exp(-theta * t) * sp.summation((theta * t) ** earlier / sp.factorial(earlier), (earlier, 0, sp.oo))
    )


def at_least(mutations: int) -> sp.Expr:
    """P(n ≥ mutations) under the Poisson law (2.3)."""
    return 1 - sum((theta * tau) ** k / sp.factorial(k) * sp.exp(-theta * tau) for k in range(mutations))
