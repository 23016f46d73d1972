"""The trait's stationary and initial phases, from (4.14), (4.15), (4.21) and (4.22)."""

import functools

import sympy as sp

from reference.series import branching, frequency
from reference.series._formal import Series, taylor
from reference.series.effects import DENSITIES, averaged
from reference.series.symbols import N, a, alpha, mean, nu, p, r, s, t, tau, theta, x


def response_per_effect(survival: sp.Expr) -> sp.Expr:
    """The integrand of (4.21), without the density of effects."""
    return theta * alpha * survival


def variance_per_effect(survival: sp.Expr, sweep: sp.Expr) -> sp.Expr:
    """The integrand of (4.22), without the density of effects. `sweep` is ν·e^ν·E1(ν)."""
    return response_per_effect(survival) / s * sweep


def sweep_factor() -> sp.Expr:
    """ν·e^ν·E1(ν) to first order in 1/ν."""
    return sp.expand(a * frequency.asymptotic(2, "scaled-exp1")).subs(a, nu)


def large_variance_per_effect(survival: sp.Expr) -> sp.Expr:
    """The integrand of (4.22) to first order in 1/N, where ν = N·Psur."""
    return sp.expand(variance_per_effect(p, sweep_factor().subs(nu, N * p))).xreplace({p: survival})


def survival_of_effect(order: int) -> sp.Expr:
    """Psur up to s^order."""
    return branching.survival(order).xreplace({x: s * alpha})


def stationary_response(order: int, effects: str = "any") -> sp.Expr:
    """ΔḠ* up to s^order."""
    return averaged(sp.expand(response_per_effect(survival_of_effect(order))), effects)


def stationary_variance(order: int, effects: str = "any") -> sp.Expr:
    """V_G* up to s^order, with the first term in 1/N."""
    return averaged(sp.expand(large_variance_per_effect(survival_of_effect(order + 1))), effects)


@functools.cache
def exponential_variance(order: int = 2) -> sp.Expr:
    """V_G* for exponential effects, with ν = 2Nsα and Psur up to s^order, as in (D.49).

    e^(rα)·E1(rα) is the integral of e^(−rαt)/(1 + t), so its Laplace transform is elementary, and each power
    of α is a derivative of that.
    """
    antiderivative = sp.integrate(sp.apart(1 / ((1 + t) * (p + r * t)), t), t)
    transform = sp.simplify(sp.limit(antiderivative, t, sp.oo) - antiderivative.subs(t, 0))
    polynomial = sp.Poly(theta * alpha / s * branching.survival(order).subs(x, s * alpha) * r * alpha / mean, alpha)
    total = sp.Add(*(factor * (-1) ** k * transform.diff(p, k) for (k,), factor in polynomial.terms()))
    return sp.expand_log(total.subs({p: 1 / mean, r: 2 * N * s}), force=True)


def contribution(name: str, survival: sp.Expr, moment: sp.Expr) -> sp.Expr:
    """A mutant's expected part in the mean (4.14) or the variance (4.15), from that `moment` of its frequency."""
    power = 2 if name == "variance" else 1
    return alpha**power * survival * moment


def density_parameter(survival: sp.Expr) -> sp.Expr:
    """a at age t: (3.17)."""
    return N * survival * sp.exp(-s * alpha * t)


def contribution_while_rare(name: str) -> sp.Expr:
    """A mutant's expected part in the mean or variance at age t while a is large. Its survival p cancels."""
    return contribution(name, p, frequency.asymptotic(1, name).subs(a, density_parameter(p)))


def over_ages(order: int, name: str) -> Series:
    """The integral of `contribution_while_rare` over the ages up to τ, in powers of s."""
    return [sp.Poly(term, t).integrate().as_expr(tau) for term in taylor(contribution_while_rare(name), s, order)]


def initial(order: int, name: str, effects: str = "any") -> sp.Expr:
    """Ḡ(τ) or V_G(τ), for the `name` "mean" or "variance", up to s^order."""
    return sp.Add(*(theta * averaged(term, effects) * s**k for k, term in enumerate(over_ages(order, name))))


@functools.cache
def initial_closed(name: str, effects: str) -> sp.Expr:
    """`initial` without expansion, for equal or exponential effects."""
    by_age = theta * sp.integrate(contribution_while_rare(name), (t, 0, tau))
    if effects == "equal":
        return by_age.subs(alpha, mean)
    # The integral converges while p = 1/ᾱ − sτ is positive.
    terms = sp.Add.make_args(sp.expand(by_age * DENSITIES[effects]))
    total = sp.S.Zero
    for term in terms:
        if term.has(tau):
            term = sp.powsimp(sp.expand(term.subs(tau, (1 / mean - p) / s)))
        total += sp.integrate(term, (alpha, 0, sp.oo))
    return sp.factor(total.subs(p, 1 / mean - s * tau))
