"""Section 6: the discussion."""

import sympy as sp
from sympy import exp, log, oo

from derivations.claims import Claim, Correction, Identity, Number, Reading, Relation
from derivations.notation.symbolic import symbol
from derivations.paper import lemmas, slips
from derivations.proving.facts import Proof
from reference.series import branching, effects, trait
from reference.series.symbols import alpha, mean, s, theta, x


def _squared_cv(kind: str) -> sp.Expr:
    return effects.moment(2, kind) / mean**2 - 1


def _selection_differential() -> sp.Expr:
    """Of a normal trait with the standard deviation σ_P, under the fitness e^(sz)."""
    z = sp.Dummy(real=True)
    mean_fitness = sp.integrate(exp(s * z - z**2 / (2 * symbol("σ_P") ** 2)), (z, -oo, oo))
    return sp.simplify(log(sp.simplify(mean_fitness)).diff(s))


def _weighted_by_survival(weight: sp.Expr, kind: str, law: str = "poisson") -> sp.Expr:
    return effects.averaged(weight * branching.survival(1, law).subs(x, s * alpha), kind)


def _heritability() -> sp.Expr:
    """The environmental variance is the second moment of the effects."""
    genetic = trait.stationary_response(1, "exponential") / s
    return genetic / (genetic + effects.moment(2, "exponential"))


CLAIMS: list[Claim] = [
    Identity(
        "6.1",
        "The stationary response in terms of the variance",
        "ΔḠ_star ≈ s*V_G_star + U*ᾱ where U = Θ/N",
        lambda: trait.stationary_response(3) + s * (symbol("V_G_star") - trait.stationary_variance(2)),
    ),
    Relation(
        "Section 6.2.1",
        "Neutral fixation is likelier than fixation by Haldane's formula",
        "1/N > 2*s if N*s < 2",
        {"N": (10**4,), "s": (1e-6, 4.9e-5, 1e-4)},
        lemmas.DIRECT,
        readings=(
            Reading(
                'if "in this case" means the very slightly beneficial mutations of the same sentence, with Ns < 1/2',
                {"N*s < 2": "N*s < 1/2"},
            ),
        ),
    ),
    Relation(
        "Section 6.2.2/faster",
        "At first, exponential effects outrun equal ones under twice the selection: (4.37) exceeds (4.41) at 2s",
        "Θ*τ/N*(ᾱ/(1 - ᾱ*s*τ)) > Θ/(2*N*s)*(exp(2*s*ᾱ*τ) - 1) if s*ᾱ*τ < 1",
        {"N": (10**4,), "s": (0.01,), "ᾱ": (1.7,), "Θ": (0.4,), "τ": (1, 15, 50)},
        Proof(changes=("r = s*ᾱ*τ",)),
    ),
    Relation(
        "Section 6.2.2/longer",
        "For weak selection, the series (4.39) and (4.40) are still accurate at τ = 1/(sᾱ); here as in Figure 4.4",
        "Ḡ__4_39(τ) ≈ Ḡ__WF(τ) and V_G__4_40(τ) ≈ V_G__WF(τ) where N = 10^4, s = 0.001, τ = 1/(s*ᾱ), ᾱ = 1, Θ = 1",
        {"effects": ("exponential",)},
        within="0.1",
        readings=(
            Reading(
                "on the logarithmic axis of Figure 4.4, where the variance is within a factor of 1.5",
                {"V_G__4_40(τ) ≈ V_G__WF(τ)": "abs(ln(V_G__4_40(τ)/V_G__WF(τ))) < ln(1.5)"},
            ),
        ),
    ),
    Identity(
        "Section 6.2.2/fixed-effect",
        "The mean effect of exponential mutations that are fixed",
        "ᾱ_fixed ≈ 2*ᾱ",
        lambda: _weighted_by_survival(alpha, "exponential") / _weighted_by_survival(sp.S.One, "exponential"),
    ),
    Identity(
        "6.3",
        "The breeder's equation under exponential selection",
        "ΔP̄ = h^2*s*σ_P^2",
        lambda: symbol("h") ** 2 * _selection_differential(),
    ),
    Identity(
        "6.4",
        "The response to leading order, for gamma effects, whose squared coefficient of variation is 1/β",
        "ΔḠ_star ≈ ρ*Θ*s*ᾱ^2*(1 + 1/β)",
        lambda: theta * _weighted_by_survival(alpha, "gamma", "fractional-linear"),
    ),
    Identity(
        "6.4/exponential",
        "The squared coefficient of variation of exponential effects",
        "c_α = 1",
        lambda: _squared_cv("exponential"),
    ),
    Identity(
        "6.4/half-normal",
        "The squared coefficient of variation of the truncated normal",
        "c_α = 1/2*π - 1",
        lambda: _squared_cv("half-normal"),
    ),
    Number(
        "Section 6.2.3/cv",
        "The squared coefficient of variation of the truncated normal, π/2 − 1, as a number",
        "α_2/ᾱ^2 - 1 ≈ 0.507 where ᾱ = 1",
        effects="half-normal",
        correction=Correction(slips.TRANSPOSED_DIGITS, {"0.507": "0.571"}),
    ),
    Identity(
        "6.5",
        "The genetic variance h²σ_P² at which the two responses are equal",
        "V_G = 4*Θ*ᾱ^2",
        lambda: trait.stationary_response(1, "exponential") / s,
    ),
    Identity("6.5/heritability", "The matching heritability H = h²", "H = 2*Θ/(2*Θ + 1)", _heritability),
    Identity(
        "6.5/half",
        "The Θ at which h² is 1/2",
        "Θ = 1/2",
        lambda: sp.solve(_heritability() - sp.Rational(1, 2), theta)[0],
    ),
    Identity(
        "6.5/two-thirds",
        "The Θ at which h² is 2/3",
        "Θ = 1",
        lambda: sp.solve(_heritability() - sp.Rational(2, 3), theta)[0],
    ),
    Relation(
        "Section 6.3/factor",
        "Selection raises the stationary number of sites, at most twofold; here in the Wright-Fisher chain",
        "2*Θ*ln(N) < S_star__WF ≤ 2*(2*Θ*ln(N)) if s ≤ 0.5",
        {"N": (100, 10**4, 10**8), "s": (0, 0.001, 0.01, 0.05, 0.2, 0.5), "α": (1,), "Θ": (1,)},
    ),
]
