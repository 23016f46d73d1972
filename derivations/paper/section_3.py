"""Sections 2 and 3: the branching process and the frequency of a mutant."""

import sympy as sp
from mpmath import mp
from sympy import exp, oo

import reference
from derivations.claims import Claim, Correction, Identity, Reading, Relation
from derivations.notation.symbolic import symbol
from derivations.paper import lemmas, slips
from derivations.paper.grids import FITNESSES, GENERATIONS, RANKED
from derivations.proving.facts import Given, Lemma, Proof
from derivations.quantities.laws import THREE_POINT
from reference.series import branching, fractional_linear, frequency, mutation
from reference.series.symbols import a, alpha, delta, p, r, s, sigma, t, tau, u, x

GEOMETRIC = {r: 1 / (1 + sigma), p: sigma / (1 + sigma)}
POISSON = Proof((lemmas.POISSON,))
BY_GENERATION = {"n": GENERATIONS, **FITNESSES}

ANY_RHO = {"ρ": (0.4, 1, 2, 4), "s": (0.001, 0.01, 0.1), "α": (1,)}

THIRD_MOMENT = Lemma(
    "Psur ≤ (σ - 1)*(2 + m_3/v)/v and Psur ≤ 1",
    "By induction on k from 2, with the steps as its base and its step, (1 − u)^(k − 1) is at least "
    "(2 − ku)/(2 + (k − 2)u). That is, (1 − u)^k − 1 + ku is at least k(k − 1)u²/(2 + (k − 2)u). At u = Psur the left "
    "side has the mean (σ − 1)·Psur. By Jensen's inequality, σ − 1 is then at least Psur·m_2/(2 + m_3/m_2), where the "
    "second factorial moment m_2 exceeds v.",
    (
        ("1 - u = (2 - k*u)/(2 + (k - 2)*u) where k = 2", lemmas.DIRECT),
        ("(1 - u)*(2 - k*u)/(2 + (k - 2)*u) ≥ (2 - (k + 1)*u)/(2 + (k - 1)*u) if k ≥ 2", lemmas.DIRECT),
    ),
)
LINEAR_SURVIVAL = Lemma(
    "Psur ≤ 2*(σ - 1)/(σ - 1 + 2/ρ) and Psur ≤ 1",
    "For fractional linear offspring Psur is the smaller of the two, by (A.4) and (A.8).",
    (
        (
            "1 - r/p = 2*(m - 1)/(m - 1 + 2/ρ) if m > 1"
            " where p = 1 - 2*m/(m + m^2 + v), r = 1 - 2*m^2/(m + m^2 + v), v = 2*m/ρ",
            lemmas.DIRECT,
        ),
    ),
)


def _geometric_survival() -> sp.Expr:
    return next(root for root in sp.solve(1 - branching.generating_functions()["geometric"] - u, u) if root != 0)


def _geometric_cdf() -> sp.Expr:
    """Inverts W's Laplace transform, which is an atom at 0 and one simple pole."""
    transform = sp.cancel(fractional_linear.laplace_transform().subs(GEOMETRIC)) / u
    # sympy takes u to be positive and would miss the poles, so they are sought in a symbol of either sign.
    variable = sp.Dummy()
    poles = sp.solve(sp.denom(sp.together(transform)).subs(u, variable), variable)
    return sum(sp.cancel(transform * (u - pole)).subs(u, pole) * exp(pole * x) for pole in poles)


def _in_sigma(series: sp.Expr) -> sp.Expr:
    return series.subs(delta, sigma - 1)


def _moments_of_the_limit() -> Lemma:
    _, _, second, third = (str(moment).replace("sigma", "σ").replace("**", "^") for moment in branching.limit_moments())
    return Lemma(
        f"μ(2) = ({second})/Psur - 1/Psur^2 and μ(3) = ({third})/Psur - 3*({second})/Psur^2 + 2/Psur^3",
        "The moments of W follow from (3.3) by differentiating, and those of W⁺ from (3.2).",
    )


CLAIMS: list[Claim] = [
    Identity(
        "2.2",
        "The density of the time of the third mutation",
        "m(i, t) = Θ^i*t^(i - 1)/factorial(i - 1)*exp(-Θ*t) where i = 3",
        lambda: mutation.waiting_time_density(3),
    ),
    Identity(
        "2.2/mean",
        "The mean time of the third mutation",
        "E(τ_i) = i/Θ where i = 3",
        lambda: sp.integrate(t * mutation.waiting_time_density(3), (t, 0, oo)),
    ),
    Identity(
        "2.3",
        "The number of mutations by τ is Poisson",
        "Poi(k) = (Θ*τ)^k/factorial(k)*exp(-Θ*τ) where k = 2",
        lambda: sp.integrate(mutation.waiting_time_density(2) - mutation.waiting_time_density(3), (t, 0, tau)),
    ),
    Identity(
        "3.2",
        "The mean of W⁺, for geometric offspring",
        "E(W_plus) = (1 - Pext)^-1 where Pext = 1/σ",
        lambda: -fractional_linear.laplace_transform().subs(GEOMETRIC).diff(u).subs(u, 0) / _geometric_survival(),
    ),
    Relation(
        "3.3",
        "W's Laplace transform solves Poincaré's equation",
        "Φ(u) = φ(Φ(u/σ))",
        {"u": (0.1, 3), "s": (0.25,), "α": (1,)},
        twin=reference,
        rounding=1e-12,
    ),
    Identity(
        "3.4",
        "Poincaré's equation for geometric offspring, with y for Φ(u/σ)",
        "Φ(u) = 1/(1 + σ*(1 - y))",
        lambda: fractional_linear.generating_function(symbol("y")).subs(GEOMETRIC),
    ),
    Identity(
        "3.5",
        "The distribution function of W for geometric offspring",
        "F_W(x) = Pext + (1 - Pext)*(1 - exp(-(1 - Pext)*x)) where Pext = 1/σ",
        _geometric_cdf,
    ),
    Relation(
        "Section 3.1/pgf",
        "The geometric generating function is nearer to the Poisson than the tangent is, with z for σ(1 − x)",
        "abs(1/(1 + z) - exp(-z)) < abs(1 - z - exp(-z))",
        {"z": (1e-3, 0.01, 0.1, 0.5, 1, 2)},
        lemmas.DIRECT,
    ),
    Relation(
        "3.6",
        "The variance of W⁺, which is μ(2)",
        "μ(2) = 1/(1 - Pext)*(V_W + 1 - 1/(1 - Pext))",
        {"s": (0.01, 0.5), "α": (1,)},
        twin=reference,
        rounding=1e-12,
    ),
    Identity(
        "Remark 3.1/variance",
        "The variance of W",
        "Var(W) = v/(σ*(σ - 1))",
        lambda: branching.limit_moments("fixed-variance")[2] - 1,
    ),
    Identity(
        "Remark 3.1/geometric",
        "The variance of W⁺ for geometric offspring",
        "Var(W_plus) = σ^2/(σ - 1)^2",
        lambda: branching.limit_moments("geometric")[2] / _geometric_survival() - 1 / _geometric_survival() ** 2,
    ),
    Identity(
        "Remark 3.1/cv",
        "The coefficient of variation of W⁺, to first order",
        "CV(W_plus) ≈ 1 - 1/3*(σ - 1)",
        lambda: _in_sigma(branching.limit_cv(1)),
    ),
    Identity(
        "Remark 3.1/skew",
        "The skewness of W⁺, to first order",
        "Skew(W_plus) ≈ 2 - (σ - 1)",
        lambda: _in_sigma(branching.limit_skew(1)),
    ),
    Relation(
        "Remark 3.1/not-gamma",
        "W⁺ is less skewed than a gamma distribution with its mean and variance, whose third moment is on the right",
        "μ(3) < 2*μ(2)^2*Psur",
        FITNESSES,
        Proof((_moments_of_the_limit(), lemmas.POISSON)),
    ),
    Identity(
        "3.7",
        "The extinction probability is the fixed point of φ",
        "Pext = -ProductLog(-σ*exp(-σ))/σ",
        lambda: sp.solve(exp(-sigma * (1 - x)) - x, x)[0],
        second=lambda sigma: mp.findroot(lambda q: mp.exp(-sigma * (1 - q)) - q, 0.5),
    ),
    Identity(
        "3.8",
        "The series of the extinction probability, to second order",
        "Pext ≈ 1 - 2*s + 5*s^2/3",
        lambda: 1 - branching.survival(2).subs(x, s),
    ),
    Relation("3.8/haldane", "Haldane's approximation is an upper bound", "Psur < 2*s*α", FITNESSES, POISSON),
    Relation(
        "3.9",
        "The recursion for extinction by generation n, beside a sum over the number k of first offspring",
        "Pext(n) = exp(-σ*(1 - Pext(n - 1))) = sum(p_offspring(k)*Pext(n - 1)^k, k, 0, 25)",
        {"n": (1, 7), "s": (0.1,), "α": (1,)},
        twin=reference,
        rounding=1e-12,
    ),
    Relation(
        "3.10",
        "The bound on survival to generation n, for Poisson offspring",
        "(1 - Pext(n))/(1 - Pext) ≤ 1 + Pext/(σ^n - Pext) if n ≥ 0",
        BY_GENERATION,
        Proof((*lemmas.survival_bound(), lemmas.PROBABILITY)),
    ),
    Relation(
        "3.10/footnote",
        "The bound holds with 1/φ′(Pext) for σ; for Poisson offspring φ′(Pext) is σ·Pext",
        "(1 - Pext(n))/(1 - Pext) ≤ 1 + Pext/((σ*Pext)^-n - Pext) if n ≥ 0",
        BY_GENERATION,
        Proof((*lemmas.survival_bound("σ*Pext"), lemmas.POISSON_BOUNDS, lemmas.PROBABILITY)),
    ),
    Relation(
        "3.10/rate",
        "Survival converges at the geometric rate 1/σ; for Poisson offspring the rate is φ′(Pext) = σ·Pext",
        "σ*Pext = 1/σ",
        FITNESSES,
        POISSON,
        readings=(Reading("1/σ bounds the rate, as in the footnote to (3.10)", {" = ": " ≤ "}),),
    ),
    Identity(
        "Remark 3.3/leading",
        "The survival probability to first order, for v = 2σ/ρ",
        "Psur ≈ ρ*s*α",
        lambda: branching.survival(1, "fractional-linear").subs(x, s * alpha),
    ),
    Identity(
        "Remark 3.3/geometric",
        "The survival probability to first order, for geometric offspring",
        "Psur ≈ ρ*s*α where ρ = 1",
        lambda: branching.survival(1, "geometric").subs(x, s * alpha),
    ),
    Relation(
        "Remark 3.3/bound",
        "Psur is bounded by its leading term, for every law of offspring with v = 2σ/ρ",
        "Psur ≤ min(ρ*s*α, 1) where v = 2*σ/ρ",
        {**ANY_RHO, "offspring": ("fractional linear", THREE_POINT), "k": ("1 + ceiling(8/ρ)",)},
        Proof((THIRD_MOMENT,), ("x = s*α",)),
        correction=Correction(slips.SURVIVAL_BOUND, {"ρ*s*α": "ρ*s*α*(1 + m_3/(2*v))"}),
    ),
    Relation(
        "Remark 3.3/fractional-linear",
        "That bound is true as printed for fractional linear offspring with ρ ≥ 1",
        "Psur ≤ min(ρ*s*α, 1) if ρ ≥ 1",
        {**ANY_RHO, "offspring": ("fractional linear",)},
        Proof((LINEAR_SURVIVAL,), ("x = s*α",)),
    ),
    Relation(
        "3.12",
        "Ψ_n has the mean of Z_n given survival",
        "integral(1 - Ψ_n(y), y, 0, ∞) = σ^n/(1 - Pext(n))",
        {"n": (0, 5), "s": (0.1,), "α": (1,)},
        twin=reference,
        rounding=1e-12,
    ),
    Identity(
        "3.13",
        "Without chance, (3.13) is the deterministic frequency (4.5)",
        "Y_n/(Y_n + N - 1) = σ^n*p/(1 + (σ^n - 1)*p) where Y_n = σ^n, p = 1/N",
    ),
    Identity(
        "3.15",
        "The density of the frequency",
        "g(a, x) = a/(1 - x)^2*exp(-a*x/(1 - x))",
        frequency.density,
        also=("3.14",),
    ),
    Relation(
        "3.15/monotone",
        "a falls with the generation, from N",
        "N*(1 - Pext(n + 1))*σ^-(n + 1) < N*(1 - Pext(n))*σ^-n ≤ N if n ≥ 0",
        {"n": GENERATIONS[:6], "N": (100,), **FITNESSES},
        Proof((Given("recursion"),), ("x = s*α",)),
    ),
    Relation(
        "3.15/monotone-fitness",
        "a falls with fitness",
        "a(n, k*σ) < a(n, σ) if k > 1",
        {"n": GENERATIONS[1:6], "k": (1.001, 1.1), "N": (100,), **FITNESSES},
    ),
    Identity("3.15/origin", "The density at frequency 0", "g(a, 0) = a", lambda: frequency.density().subs(x, 0)),
    Identity(
        "3.15/mode",
        "Where g is greatest, for a < 2",
        "x_mode = 1 - a/2",
        lambda: sp.solve(sp.simplify(frequency.density().diff(x) / frequency.density()), x)[0],
    ),
    Identity(
        "3.15/maximum",
        "The greatest value of g",
        "g(a, x_mode) = 4/a*exp(a - 2)",
        lambda: frequency.density().subs(x, 1 - a / 2),
    ),
    Identity(
        "3.16",
        "The probability that the third mutation has occurred",
        "M(i, τ) = 1 - Γ(i, Θ*τ)/Γ(i) where i = 3",
        lambda: sp.integrate(mutation.waiting_time_density(3), (t, 0, tau)),
    ),
    Relation(
        "3.18",
        "The density of the i-th mutation's frequency, given survival, has the mass 1",
        "h(x) = 1/M(i, τ)*integral(g(N*(1 - Pext([τ - t]))*σ^(t - τ), x)*m(i, t), t, 0, τ)"
        " and integral(h(x), x, 0, 1) = 1",
        {**RANKED, "x": (0.15,)},
        rounding=1e-10,
    ),
    Relation(
        "3.20",
        "The mass of h̃ is the chance to survive",
        "1 - integral(h̃(x), x, 0, 1) = Pext_i = 1/M(i, τ)*integral(Pext(τ - [t])*m(i, t), t, 0, τ)",
        RANKED,
        rounding=1e-10,
        also=("3.19",),
    ),
    Relation(
        "3.21",
        "The distribution function of the i-th mutation's frequency",
        "F_i(p) = Pext_i + integral(h̃(x), x, 0, p)",
        {**RANKED, "p": (0.05, 0.3, 1)},
        rounding=1e-12,
    ),
]
