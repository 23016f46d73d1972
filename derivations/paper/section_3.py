"""Sections 2 and 3: the branching process and the frequency of a mutant."""

import math
from typing import Any

import sympy as sp
from mpmath import mp
from scipy.integrate import quad
from sympy import exp, oo

import fastpath
from derivations.claims import Claim, Equality, Identity, Inequality, Reading, Twin
from derivations.tools import (
    GENERATIONS,
    LOG_FITNESSES,
    survivals,
)
from reference.model import FractionalLinear
from reference.series import branching, fractional_linear, frequency, mutation
from reference.series.symbols import (
    N,
    a,
    delta,
    p,
    r,
    rho,
    sigma,
    t,
    tau,
    theta,
    u,
    v,
    x,
    y,
)

GEOMETRIC_TRANSFORM = 1 / sigma + (1 - 1 / sigma) ** 2 / (1 - 1 / sigma + u)  # of (3.5)
DENSITY = a / (1 - x) ** 2 * exp(-a * x / (1 - x))
RANKED = (3, 2, 0.3, 20, 0.8)  # τ, i, sα, N, Θ


def _geometric_survival() -> sp.Expr:
    return next(root for root in sp.solve(1 - branching.generating_functions()["geometric"] - u, u) if root != 0)


def _iterated_transform(twin: Twin, argument: float) -> list[Any]:
    """E[exp(−u·Z_n/σ^n)] for a large n, and the solution of (3.3)."""
    with mp.workdps(50):
        limit = twin.generating_function(mp.exp(-argument * mp.exp(-0.25 * 160)), 0.25, generation=160)
    return [limit, twin.limit_laplace_transform(argument, 0.25)]


def _rate(twin: Twin, x: float) -> Any:
    """The factor by which the gap to Psur closes in a generation."""
    generation = round(12 / x)
    gaps = [twin.survival_by_generation(n, x) - twin.survival_probability(x) for n in (generation, generation + 1)]
    return gaps[1] / gaps[0]


def _stronger_bound(twin: Twin, n: int, x: float) -> list[Any]:
    alive, ultimate = survivals(twin, n, x)
    return [alive / ultimate, 1 / (1 - (1 - ultimate) * (math.exp(x) * (1 - ultimate)) ** n)]


def _ranked_mass(twin: Twin, **options: bool) -> float:
    return quad(lambda x: twin.ranked_density(x, *RANKED, **options), 0, 1, epsabs=1e-13)[0]


CLAIMS: list[Claim] = [
    Identity(
        "2.2",
        "The density of the time of the third mutation",
        theta**3 * t**2 / 2 * exp(-theta * t),
        lambda: mutation.waiting_time_density(3),
    ),
    Identity(
        "2.2/mean",
        "The i-th mutation is expected at i/Θ; here i = 3",
        3 / theta,
        lambda: sp.integrate(t * mutation.waiting_time_density(3), (t, 0, oo)),
    ),
    Identity(
        "2.3",
        "The number of mutations by τ is Poisson; here the chance of 2",
        (theta * tau) ** 2 / 2 * exp(-theta * tau),
        lambda: sp.integrate(mutation.waiting_time_density(2) - mutation.waiting_time_density(3), (t, 0, tau)),
    ),
    Identity(
        "3.2",
        "E[W⁺] = 1/Psur, for the law (3.5)",
        1 / (1 - 1 / sigma),
        lambda: -GEOMETRIC_TRANSFORM.diff(u).subs(u, 0) / _geometric_survival(),
    ),
    Equality(
        "3.3",
        "W's Laplace transform solves Poincaré's equation",
        "Φ(u) = φ(Φ(u/σ))",
        _iterated_transform,
        {"argument": (0.1, 3)},
    ),
    Identity(
        "3.4",
        "Poincaré's equation for geometric offspring, with y for Φ(u/σ)",
        1 / (1 + sigma * (1 - y)),
        lambda: fractional_linear.generating_function(y).subs({r: 1 / (1 + sigma), p: sigma / (1 + sigma)}),
    ),
    Identity(
        "3.5",
        "The exponential law solves (3.4)",
        GEOMETRIC_TRANSFORM,
        lambda: 1 / (1 + sigma * (1 - GEOMETRIC_TRANSFORM.subs(u, u / sigma))),
    ),
    Inequality(
        "Section 3.1/pgf",
        "The geometric generating function is nearer to the Poisson than the tangent is",
        "|1/(1 + σu) − e^(−σu)| ≤ |1 − σu − e^(−σu)|",
        lambda _, z: [1 / (1 + z) - math.exp(-z), math.exp(-z) - 1 + z],
        {"z": (1e-3, 0.01, 0.1, 0.5, 1, 2)},
    ),
    Equality(
        "3.6",
        "The variance of W⁺",
        "(Var[W] + 1 − 1/Psur)/Psur",
        lambda twin, x: [
            (twin.limit_variance(x) + 1 - 1 / twin.survival_probability(x)) / twin.survival_probability(x),
            twin.surviving_limit_variance(x),
        ],
        {"x": (0.01, 0.5)},
    ),
    Identity(
        "Remark 3.1/variance",
        "The variance of W",
        v / (sigma * (sigma - 1)),
        lambda: branching.limit_moments("fixed-variance")[2] - 1,
    ),
    Identity(
        "Remark 3.1/geometric",
        "The variance of W⁺ for geometric offspring",
        sigma**2 / (sigma - 1) ** 2,
        lambda: branching.limit_moments("geometric")[2] / _geometric_survival() - 1 / _geometric_survival() ** 2,
    ),
    Identity(
        "Remark 3.1/cv",
        "The coefficient of variation of W⁺, with δ = σ − 1",
        1 - delta / 3,
        lambda: branching.limit_cv(1),
    ),
    Identity("Remark 3.1/skew", "The skewness of W⁺", 2 - delta, lambda: branching.limit_skew(1)),
    Inequality(
        "Remark 3.1/not-gamma",
        "W⁺ is less skewed than a gamma distribution",
        "skewness < 2·CV",
        lambda twin, x: [
            twin.surviving_limit_skew(x),
            2 * twin.surviving_limit_variance(x) ** 0.5 * twin.survival_probability(x),
        ],
        {"x": LOG_FITNESSES},
    ),
    Identity(
        "3.7",
        "The extinction probability is the fixed point of φ",
        -sp.LambertW(-sigma * exp(-sigma)) / sigma,
        lambda: sp.solve(exp(-sigma * (1 - x)) - x, x)[0],
        second=lambda sigma: mp.findroot(lambda q: mp.exp(-sigma * (1 - q)) - q, 0.5),
    ),
    Identity(
        "3.8",
        "The series of the extinction probability, with x for s",
        1 - 2 * x + 5 * x**2 / 3,
        lambda: 1 - branching.survival(2),
    ),
    Inequality(
        "3.8/haldane",
        "Haldane's approximation is an upper bound",
        "Psur ≤ 2s",
        lambda twin, x: [twin.survival_probability(x), 2 * x],
        {"x": LOG_FITNESSES},
    ),
    Equality(
        "3.9",
        "The recursion for extinction by generation n, against summing over the first generation",
        "Pext(n) = exp(−σ(1 − Pext(n − 1)))",
        lambda twin, n: [
            twin.extinction_by_generation(n, 0.1),
            mp.fsum(
                twin.offspring_probability(k, 0.1) * twin.extinction_by_generation(n - 1, 0.1) ** k for k in range(25)
            ),
        ],
        {"n": (1, 7)},
    ),
    Inequality(
        "3.10",
        "The bound on survival to generation n",
        "(1 − Pext(n))/Psur ≤ 1 + Pext/(σ^n − Pext)",
        lambda twin, n, x: [twin.survival_by_generation(n, x), twin.survival_bound(n, x)],
        {"n": GENERATIONS, "x": LOG_FITNESSES},
    ),
    Inequality(
        "3.10/footnote",
        "The bound holds with 1/φ'(Pext) for σ",
        "(1 − Pext(n))/Psur ≤ 1/(1 − Pext·φ'(Pext)^n)",
        _stronger_bound,
        {"n": GENERATIONS, "x": LOG_FITNESSES},
    ),
    Inequality(
        "3.10/rate",
        "Survival converges at a geometric rate",
        "the rate is 1/σ",
        lambda twin, x: [_rate(twin, x), math.exp(-x), _rate(twin, x)],
        {"x": (0.1, 0.3, 0.5)},
        rounding=1e-5,
        convention=Reading(
            "1/σ bounds the rate, which is φ'(Pext); they are equal for fractional linear laws",
            lambda twin, x: [_rate(twin, x), math.exp(-x)],
        ),
    ),
    Identity(
        "Remark 3.3/leading", "Psur ≈ ρsα for v = 2σ/ρ", rho * x, lambda: branching.survival(1, "fractional-linear")
    ),
    Identity("Remark 3.3/geometric", "ρ = 1 for geometric offspring", x, lambda: branching.survival(1, "geometric")),
    Inequality(
        "Remark 3.3/bound",
        "Psur is bounded by its leading term",
        "Psur ≤ min(ρsα, 1) for every sα",
        lambda twin, rho, x: [twin.survival_probability(x, FractionalLinear(rho=rho)), min(rho * x, 1)],
        {"rho": (0.4, 1, 2, 4), "x": (0.001, 0.01, 0.1)},
        corrected=Reading(
            "for fractional linear laws the bound needs ρ ≥ 1", grid={"rho": (1, 2, 4), "x": LOG_FITNESSES}
        ),
    ),
    Equality(
        "3.12",
        "Ψ_n has the mean of Z_n given survival",
        "1/λ_n = σ^n/(1 − Pext(n))",
        lambda twin, n: [
            mp.quad(lambda y: 1 - twin.copies_cdf(y, n, 0.1), [0, 100, 5000]),
            mp.exp(n * mp.mpf(0.1)) / twin.survival_by_generation(n, 0.1),
        ],
        {"n": (0, 5)},
    ),
    Identity(
        "3.13",
        "Without chance, Y/(Y + N − 1) is the deterministic frequency (4.5)",
        sigma**t / (sigma**t + N - 1),
        lambda: (sigma**t * p / (1 + (sigma**t - 1) * p)).subs(p, 1 / N),
    ),
    Identity("3.15", "The density of the frequency", DENSITY, frequency.density, also=("3.14",)),
    Inequality(
        "3.15/monotone",
        "a falls with the generation and with fitness",
        "a(n + 1, σ), a(n, σ') ≤ a(n, σ) ≤ N for σ' > σ",
        lambda twin, n, x: [
            max(twin.frequency_parameter(n + 1, x, 100), twin.frequency_parameter(n, 1.1 * x, 100)),
            twin.frequency_parameter(n, x, 100),
            100,
        ],
        {"n": GENERATIONS[:6], "x": LOG_FITNESSES},
    ),
    Identity("3.15/origin", "g_a(0)", a, lambda: frequency.density().subs(x, 0)),
    Identity(
        "3.15/mode",
        "Where g_a is greatest, for a < 2",
        1 - a / 2,
        lambda: sp.solve(sp.simplify(frequency.density().diff(x) / frequency.density()), x)[0],
    ),
    Identity(
        "3.15/maximum", "The greatest value of g_a", 4 / a * exp(a - 2), lambda: frequency.density().subs(x, 1 - a / 2)
    ),
    Identity(
        "3.16",
        "The probability that the third mutation has occurred",
        1 - sp.uppergamma(3, theta * tau) / 2,
        lambda: sp.integrate(mutation.waiting_time_density(3), (t, 0, tau)),
    ),
    Equality(
        "3.18",
        "h is a density",
        "∫ h = 1",
        lambda twin: [_ranked_mass(twin, surviving=True), 1],
        twin=fastpath,
        digits=10,
    ),
    Equality(
        "3.20",
        "The mass of h̃ is the chance to survive",
        "∫ h̃ = 1 − Pext^(i)",
        lambda twin: [_ranked_mass(twin), 1 - twin.ranked_extinction(3, 2, 0.3, 0.8)],
        twin=fastpath,
        digits=10,
        also=("3.19",),
    ),
    Equality(
        "3.21",
        "The distribution of the i-th frequency is whole",
        "Prob[X ≤ 1] = 1",
        lambda twin: [twin.ranked_cdf(1, *RANKED), 1],
    ),
]
