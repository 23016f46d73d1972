"""Appendix A: fractional linear offspring."""

from collections.abc import Callable
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import exp, log

from derivations.claims import Claim, Correction, Identity, Number, Reading, Relation
from derivations.notation.symbolic import symbol
from derivations.paper import lemmas, slips
from derivations.paper.grids import FITNESSES, LOG_FITNESSES
from derivations.proving.facts import Proof
from reference.series import branching, fractional_linear
from reference.series.symbols import alpha, epsilon, m, p, r, rho, s, shrink, x

P_N, R_N = "p*(1 - m^-n)/(p - r*m^-n)", "r*(1 - m^-n)/(p - r*m^-n)"
MEAN, VARIANCE = "(1 - r)/(1 - p)", "(1 - r)*(p + r)/(1 - p)^2"
LAWS = {"p": (0.1, 0.3, 0.6, 0.9), "r": (0.05, 0.25, 0.5, 0.85)}
EPSILONS = (1e-3, 0.1, 10)
COUNT = sp.floor(m ** symbol("n") * x)


def _in_generation(derivation: Callable[[], sp.Expr]) -> Callable[[], sp.Expr]:
    return lambda: derivation().subs(shrink, m ** -symbol("n"))


def _like_poisson(expression: sp.Expr) -> sp.Expr:
    return expression.subs(fractional_linear.parameters(m, m))


def _p_n() -> sp.Expr:
    p_n, _ = fractional_linear.iterate_parameters()
    return p_n


def _r_n() -> sp.Expr:
    _, r_n = fractional_linear.iterate_parameters()
    return r_n


def _survival_ratio() -> sp.Expr:
    return (1 - _r_n()) / (1 - fractional_linear.extinction())


def _settling_time() -> sp.Expr:
    return -log(sp.solve(_survival_ratio() - 1 - epsilon, shrink)[0]) / log(m)


def _settling_series() -> sp.Expr:
    """T_ε for v = 2m/ρ and m = e^x, to the constant term."""
    growth = sp.factor(exp(_settling_time() * log(m))).subs(fractional_linear.parameters(m, 2 * m / rho))
    logarithm = log(sp.cancel(growth)).subs(m, exp(x))
    return sp.simplify(logarithm.subs(x, 0)) / x + sp.simplify(logarithm.diff(x).subs(x, 0))


def _tail(count: sp.Expr) -> sp.Expr:
    """P(Z_n > count | Z_n > 0)."""
    return fractional_linear.surviving_tail(symbol("k")).subs(p, _p_n()).subs(symbol("k"), count)


def _balance(λ_star: Any, m: Any, n: Any) -> Any:
    """The corrected integral of (A.16), by mpmath."""
    steps = mp.nsum(lambda k: (1 - λ_star / m**n) ** k, [0, mp.inf]) / m**n
    return mp.quad(lambda x: mp.exp(-λ_star * x), [0, 10, 100, 400]) - steps


CLAIMS: list[Claim] = [
    Identity(
        "A.1",
        "The probabilities sum to 1",
        "φ(1) = 1",
        lambda: fractional_linear.generating_function(sp.S.One),
    ),
    Identity(
        "A.2", "The generating function", "φ(x) = (r + x*(1 - p - r))/(1 - x*p)", fractional_linear.generating_function
    ),
    Identity(
        "A.2/geometric",
        "r = 1 − p gives the geometric law",
        "φ(x) = (1 - p)/(1 - p*x)",
        lambda: fractional_linear.generating_function().subs(r, 1 - p),
    ),
    Identity("A.3/mean", "The mean number of offspring", f"m = {MEAN}", lambda: fractional_linear.moments()[0]),
    Identity("A.3/variance", "The variance of that number", f"v = {VARIANCE}", lambda: fractional_linear.moments()[1]),
    Identity(
        "A.4/p", "p from the mean and variance", "p = 1 - 2*m/(m + m^2 + v)", lambda: fractional_linear.parameters()[p]
    ),
    Identity(
        "A.4/r",
        "r from the mean and variance",
        "r = 1 - 2*m^2/(m + m^2 + v)",
        lambda: fractional_linear.parameters()[r],
    ),
    Relation(
        "A.4/supercritical",
        "When the process grows",
        f"(m > 1) ⇔ (r < p) if p < 1 and r < 1 where m = {MEAN}",
        LAWS,
        lemmas.DIRECT,
    ),
    Relation(
        "A.4/underdispersed",
        "When the mean exceeds the variance",
        f"(m > v) ⇔ (2*p < 1 - r) if p < 1 and r < 1 where m = {MEAN}, v = {VARIANCE}",
        LAWS,
        lemmas.DIRECT,
    ),
    Identity(
        "A.5",
        "The iterated generating function",
        "φ_n(x) = (r*(1 - x) - m^-n*(r - p*x))/(p*(1 - x) - m^-n*(r - p*x))",
        _in_generation(fractional_linear.iterate),
    ),
    Identity("A.6", "The parameter p of generation n", f"p_n = {P_N}", _in_generation(_p_n)),
    Identity("A.7", "The extinction probability by generation n", f"r_n = {R_N}", _in_generation(_r_n)),
    Identity("A.8", "The ultimate extinction probability", "Pext = r/p", fractional_linear.extinction),
    Identity(
        "A.9a",
        "Psur over the survival to generation n",
        "q_n = 1 - m^-n*Pext where Pext = r/p",
        _in_generation(lambda: 1 / _survival_ratio()),
    ),
    Identity(
        "A.9b",
        "The survival to generation n over Psur",
        "Q_n = 1 + Pext/(m^n - Pext) where Pext = r/p",
        _in_generation(_survival_ratio),
    ),
    Identity(
        "A.11",
        "The time at which survival has fallen to (1 + ε)·Psur",
        "T_ε = ln(Pext*(1 + 1/ε))/ln(m) where Pext = r/p",
        _settling_time,
        also=("A.10", "A.21a"),
    ),
    Relation(
        "A.11/bound",
        "The bound on T_ε, whose mean m is σ",
        "T_ε < 1/ln(σ)*ln(1 + 1/ε)",
        {"offspring": ("fractional linear",), "ρ": (2,), "s": LOG_FITNESSES[:6], "α": (1,), "ε": EPSILONS},
        Proof((lemmas.PROBABILITY,)),
    ),
    Identity(
        "A.12",
        "The distribution function of W_n",
        f"F_n(x) = 1 - (p - r)*p_n^floor(m^n*x)/(p - r*m^-n) where p_n = {P_N}",
        _in_generation(lambda: 1 - (1 - _r_n()) * _tail(COUNT)),
    ),
    Identity(
        "A.12/floor",
        "⌊z⌋ is the largest integer smaller than z; here at a point where m^n·x is a whole number z",
        f"F_n(z/m^n) = 1 - (p - r)*p_n^(ceiling(z) - 1)/(p - r*m^-n) where z = 3, p_n = {P_N}",
        _in_generation(lambda: 1 - (1 - _r_n()) * _tail(sp.S(3))),
        readings=(Reading("the largest integer not greater than z, as usual", {"(ceiling(z) - 1)": "floor(z)"}),),
    ),
    Identity(
        "A.14",
        "The distribution function of W_n⁺",
        f"F_n_plus(x) = 1 - p_n^floor(m^n*x) where p_n = {P_N}",
        _in_generation(lambda: 1 - _tail(COUNT)),
    ),
    Identity(
        "A.15",
        "The rate of the exponential distribution in which it is embedded",
        f"λ_n = -m^n*ln({P_N})",
        _in_generation(lambda: -log(_tail(sp.S.One)) / shrink),
    ),
    Identity(
        "A.15/limit",
        "The limit of that rate",
        "λ = 1 - r/p",
        lambda: -log(_p_n()).diff(shrink).subs(shrink, 0),
    ),
    Identity(
        "A.15/mean",
        "The mean of W_n⁺",
        f"E(W_n_plus) = (1 - r_n)^-1 where r_n = {R_N}",
        _in_generation(lambda: shrink / (1 - _p_n())),
    ),
    Identity(
        "A.16",
        "The integral of the difference of the two distribution functions vanishes",
        "integral(1 - p_n^floor(m^n*x) - (1 - exp(λ_star*x)), x, 0, ∞) = 0 where p_n = 1 - λ_star*m^-n",
        second=_balance,
        second_digits=30,
        correction=Correction(slips.DIVERGING_INTEGRAL, {"exp(λ_star*x)": "exp(-λ_star*x)"}),
    ),
    Identity("A.17", "The rate of W⁺", "λ = 1 - r/p", lambda: 1 - _r_n().subs(shrink, 0)),
    Identity(
        "A.18", "The Laplace transform of W", "Φ(u) = (p - r + r*u)/(p - r + p*u)", fractional_linear.laplace_transform
    ),
    Identity(
        "A.18/mixture",
        "The Laplace transform of W, as a mixture",
        "Φ(u) = 1 - λ + λ*(1/(1 + u/λ)) where λ = 1 - r/p",
        fractional_linear.laplace_transform,
    ),
    Identity("Appendix A.3/p", "p for v = m", "p = m/(2 + m)", lambda: _like_poisson(p)),
    Identity("Appendix A.3/r", "r for v = m", "r = (2 - m)/(2 + m)", lambda: _like_poisson(r)),
    Identity(
        "A.19",
        "The ultimate extinction probability for v = m",
        "Pext = 2/m - 1",
        lambda: _like_poisson(fractional_linear.extinction()),
    ),
    Identity(
        "A.19/finite",
        "Extinction by generation n for v = m",
        "Pext(n) = (2 - m)*(1 - m^-n)/(m - (2 - m)*m^-n)",
        _in_generation(lambda: _like_poisson(_r_n())),
    ),
    Identity(
        "A.20",
        "The survival probability for v = m",
        "Psur = 2*(1 - exp(-s*α))",
        lambda: 1 - _like_poisson(fractional_linear.extinction()).subs(m, exp(s * alpha)),
    ),
    Identity(
        "A.20/series",
        "The survival probability for v = m, to second order",
        "Psur ≈ 2*s*α - (s*α)^2",
        lambda: branching.survival(2, "fractional-linear").subs({rho: 2, x: s * alpha}),
    ),
    Number(
        "A.20/certain",
        "The sα from which survival is certain for v = m, where r of (A.4) reaches 0",
        "ln(m_certain) ≈ 0.69 where ρ = 2",
    ),
    Relation(
        "A.20/poisson",
        "Poisson offspring survive less often than fractional linear ones with v = m",
        "Psur < min(2*(1 - exp(-s*α)), 1)",
        FITNESSES,
        Proof((lemmas.POISSON,)),
    ),
    Identity(
        "A.21b",
        "T_ε for small sα, to the constant term",
        "T_ε ≈ 1/(s*α)*ln(1 + 1/ε) - ρ",
        lambda: _settling_series().subs(x, s * alpha),
    ),
    Relation(
        "A.21/poisson",
        "For Poisson offspring, survival has fallen to (1 + ε)·Psur in every generation from T_ε on",
        "1 - Pext(n) ≤ (1 + ε)*Psur if n ≥ T_ε",
        {**FITNESSES, "ε": EPSILONS, "n": ("max(ceiling(T_ε), 0)",)},
        Proof((*lemmas.survival_bound(), lemmas.PROBABILITY)),
    ),
    Identity(
        "A.21/certain",
        "The mean from which survival is certain",
        "m = 1 + 2/ρ",
        lambda: sp.solve(fractional_linear.parameters(m, 2 * m / rho)[r], m)[0],
    ),
]
