"""Appendices D.1 to D.3, D.5 and D.6: the integrals, and the proofs that rest on them."""

from collections.abc import Callable
from typing import Any

import sympy as sp
from mpmath import mp

import reference
from derivations.claims import Claim, Correction, Identity, Relation
from derivations.notation.symbolic import coefficient_in_epsilon
from derivations.paper import lemmas, slips
from derivations.paper.grids import RANKED, TIMES
from derivations.proving.facts import Proof
from reference.series import branching, frequency, mutation, trait
from reference.series.symbols import N, a, alpha, nu, s, t, tau, theta, u, x

LATE = "ν*exp(-s*α*t)"
Y = "(N*s*ᾱ)"
SPURIOUS = "The last term comes from putting 2Nsα for ν. (4.22) itself has no such term, and the paper leaves it out."


def _at_age(age: str) -> str:
    return f"exp(ν*exp(-s*α*{age}))*E1(ν*exp(-s*α*{age}))"


def _quadrature(function: Callable[[Any], Any], start: Any, end: Any, nu: Any, rate: Any) -> Any:
    return mp.quad(lambda t: function(nu * mp.exp(-rate * t)), [start, end], method="gauss-legendre")


def _to_first_order_in_drift(expression: sp.Expr) -> sp.Expr:
    """To order 1/N. The logarithm is of lower order still."""
    without_logarithms = sp.expand_log(expression, force=True).replace(sp.log, lambda _: sp.S.Zero)
    in_u = sp.cancel(without_logarithms.subs(N, 1 / u))
    return in_u.subs(u, 0) + in_u.diff(u).subs(u, 0) / N


def _equal_variance() -> sp.Expr:
    sweep = (a * frequency.asymptotic(2, "scaled-exp1")).subs(a, 2 * N * s * alpha)
    return theta * alpha / s * branching.survival(2).subs(x, s * alpha) * sweep


def _exponential_variance_by_quadrature(theta: Any, N: Any, s: Any, mean: Any) -> Any:
    def integrand(e: Any) -> Any:
        return e**3 * (1 - 5 * s * e / 6) * reference.scaled_exp1(2 * N * s * e) * mp.exp(-e / mean) / mean

    with mp.workdps(22):
        return 4 * theta * N * s * mp.quad(integrand, [0, 1, 10, 120])


def for_large_a(expression: sp.Expr, order: int) -> sp.Expr:
    """A polynomial in a and e^a·E1(a), expanded up to a^−order."""
    series = sp.exp(-a) * frequency.asymptotic(order + 4, "scaled-exp1")
    expanded = sp.expand(sp.expand(expression).subs(sp.expint(1, a), series))
    return sum(expanded.coeff(a, -k) / a**k for k in range(order + 1))


CLAIMS: list[Claim] = [
    Relation(
        "D.2",
        "a exceeds a^∞, so γ1 is below γ1^∞",
        f"γ1(N*(1 - Pext([t]))*exp(-s*α*t)) < γ1({LATE})",
        {"N": (100,), "s": (0.001, 0.01, 0.1, 0.5), "α": (1,), "t": TIMES},
        Proof((lemmas.above_ultimate("[t]"),)),
    ),
    Identity(
        "D.3a",
        "The integral of γ^∞",
        f"integral(γ({LATE}), t, 0, τ) = 1/(s*α)*(exp(ν)*ν*E1(ν) - exp(ν*exp(-s*α*τ))*ν*exp(-s*α*τ)*E1(ν*exp(-s*α*τ)))",
        second=lambda tau, nu, s, alpha: _quadrature(reference.allelic_variance, 0, tau, nu, s * alpha),
    ),
    Identity(
        "D.3b",
        "The integral of γ^∞ over all time",
        f"integral(γ({LATE}), t, 0, ∞) = ν/(s*α)*exp(ν)*E1(ν)",
        second=lambda nu, s, alpha: mp.quad(lambda a: reference.allelic_variance(a) / a, [0, nu]) / (s * alpha),
        also=("D.22",),
    ),
    Identity(
        "D.4",
        "The integral of γ1^∞ from T1",
        f"integral(γ1({LATE}), t, T1, τ) = 1/(s*α)*({_at_age('τ')} - {_at_age('T1')})",
        second=lambda T1, tau, nu, s, alpha: _quadrature(reference.frequency_mean, T1, tau, nu, s * alpha),
    ),
    Identity(
        "D.5",
        "The integral of γ1^∞ from 0",
        f"integral(γ1({LATE}), t, 0, T1) = 1/(s*α)*({_at_age('T1')} - exp(ν)*E1(ν))",
    ),
    Identity(
        "D.6",
        "The integral of γ1^∞ over the last generation tends to 1",
        f"limit(integral(γ1({LATE}), t, τ - 1, τ), τ, ∞) = 1",
        also=("D.18",),
    ),
    Identity(
        "D.7",
        "The asymptotic series of Y = e^a·E1(a), to fourth order",
        "Y ≈ 1/a - 1/a^2 + 2/a^3 - 6/a^4",
        lambda: frequency.asymptotic(4, "scaled-exp1"),
    ),
    Identity(
        "D.8",
        "The time average of γ1^∞ tends to 1",
        f"limit(1/(τ - T1)*integral(γ1({LATE}), t, T1, τ), τ, ∞) = 1",
    ),
    Relation(
        "D.9",
        "The sum over the Poisson and Erlang distributions",
        "sum(Poi(n)*sum(m(i, t)/M(i, τ), i, 1, n), n, 1, ∞) = Θ",
        {"τ": (3, 9), "t": (0.4, 2.5), "Θ": (0.3, 1.7)},
        twin=reference,
        rounding=1e-12,
    ),
    Identity(
        "D.10",
        "The Poisson tail is the probability that the i-th mutation has occurred",
        "M(i, τ) = sum(exp(-Θ*τ)*(Θ*τ)^n/factorial(n), n, i, ∞) where i = 4",
        lambda: sp.integrate(mutation.waiting_time_density(4), (t, 0, tau)),
    ),
    Relation(
        "D.11",
        "Changing the order of integration, for the mean and the variance",
        "integral(x*h̃(x), x, 0, 1) = integral(m(i, t)/M(i, τ)*(1 - Pext([τ - t]))*γ1(a(τ - t)), t, 0, τ)"
        " and integral(x*(1 - x)*h̃(x), x, 0, 1) = integral(m(i, t)/M(i, τ)*(1 - Pext([τ - t]))*γ(a(τ - t)), t, 0, τ)",
        RANKED,
        rounding=1e-10,
        also=("D.12", "D.13"),
    ),
    Identity(
        "D.49b",
        "The stationary variance for exponential effects",
        f"V_G_star ≈ 4*Θ*N*s*ᾱ^3/(2*N*s*ᾱ - 1)^4*((2*N*s*ᾱ - 1)*(8*{Y}^2 - 14*N*s*ᾱ + 11) - 6*ln(2*N*s*ᾱ))"
        f" - 20*Θ*N*s^2*ᾱ^4/(3*(2*N*s*ᾱ - 1)^5)*((2*N*s*ᾱ - 1)*(24*{Y}^3 - 52*{Y}^2 + 46*N*s*ᾱ - 25) + 12*ln(2*N*s*ᾱ))",
        trait.exponential_variance,
        second=_exponential_variance_by_quadrature,
        second_digits=20,
    ),
    Identity(
        "D.50",
        "The stationary variance for exponential effects, to order 1/N",
        "V_G_star ≈ 4*Θ*ᾱ^2*(1 - 5/2*s*ᾱ - 1/(4*N*s*ᾱ) + 5/(12*N))",
        lambda: _to_first_order_in_drift(trait.exponential_variance()),
        remark=SPURIOUS,
    ),
    Identity(
        "D.51",
        "The stationary variance for equal effects, to order 1/N",
        "V_G_star ≈ 2*Θ*α^2*(1 - 5/6*s*α - 1/(2*N*s*α) + 5/(12*N))",
        _equal_variance,
        remark=SPURIOUS,
    ),
    Identity(
        "D.55",
        "The counterpart of γ_D for the mean",
        "γ̃_D(x) = 1 + x - (2 + x)*x*E1(x)",
        second=lambda x: mp.diff(lambda e: (1 + e) * reference.frequency_mean((1 + e) * x), 0),
        correction=Correction(slips.MISSING_EXPONENTIAL, {"E1(x)": "exp(x)*E1(x)"}),
    ),
    Relation(
        "D.56",
        "The bound on u(t) of (D.27)",
        "u ≤ Pext*exp(-s*α*t)/(ε*(1 - Pext*exp(-s*α*t))) ≤ Pext*exp(-s*α*t)/(ε*(1 - Pext)) if t ≥ T_ε"
        " where u = ((1 - Pext([t]))/Psur - 1)/ε",
        {
            "offspring": ("Poisson", "geometric"),
            "s": (0.01, 0.1),
            "α": (1,),
            "ε": (0.01,),
            "t": tuple(f"ceiling(T_ε) + {later}" for later in (0, 0.4, 5.6)),
        },
        Proof((*lemmas.ASSUMED_BOUND, lemmas.WHOLE, lemmas.PROBABILITY)),
        twin=reference,
        correction=Correction(slips.ROUNDED_TIME, {"exp(-s*α*t)": "exp(-s*α*[t])"}),
    ),
    Identity(
        "D.57",
        "The integral of e^(−sαt)·γ̃_D from T_ε on, to leading order",
        "J_D ≈ 1/(s*α*ν)",
        lambda: for_large_a(frequency.antiderivative(a * coefficient_in_epsilon("mean", 1)), 0) / (s * alpha * nu),
    ),
]
