"""The steps to the survival probability, and to the shape of W⁺."""

import sympy as sp

from reference.series import branching
from reference.series.catalogue import Expansion
from reference.series.explanation.equation import Equation, equal, first_terms, result, shown_order
from reference.series.explanation.notation import SURVIVAL, function, plain, quantity
from reference.series.symbols import delta, sigma, t, u, x

_LAWS = {
    "poisson": "Poisson",
    "geometric": "geometric",
    "fractional-linear": "fractional linear (A.1), with variance 2σ/ρ",
    "fixed-variance": "fractional linear (A.1), with a fixed variance v",
    "binomial": "binomial with n trials",
    "negative-binomial": "negative binomial with dispersion k",
}
_COMPARISONS = {"poisson": " The first two agree with (3.8).", "fractional-linear": " Compare (A.20)."}
_GENERATING, _TRANSFORM = function("φ", r"\varphi"), function("Φ", r"\Phi")
_FIRST, _SECOND = quantity("c₁", "c_{1}"), quantity("c₂", "c_{2}")
_ABOUT_ZERO = {2: quantity("E[W²]", r"\mathrm{E}[W^{2}]"), 3: quantity("E[W³]", r"\mathrm{E}[W^{3}]")}
_VARIANCE, _THIRD = quantity("μ₂", r"\mu_{2}"), quantity("μ₃", r"\mu_{3}")


def survival(expansion: Expansion) -> list[Equation]:
    law = str(expansion.choice)
    generating = branching.generating_functions()[law]
    surviving = sp.factor(1 - generating) if law in ("fractional-linear", "fixed-variance") else 1 - generating
    equation = branching.fixed_point_equation(law, sp.exp(x), 2)
    by_degree = sorted(equation, key=lambda powers: (sum(powers), powers))
    terms = [sp.factor(equation[j, i]) * SURVIVAL**j * x**i for j, i in by_degree]
    leading = plain(branching.survival(1, law) / x)
    return [
        equal(
            f"A mutant's number of offspring is {_LAWS[law]}, and its mean is σ = exp(x), where x = sα. "
            "This is its generating function φ.",
            _GENERATING(1 - u),
            1 - surviving,
        ),
        equal(
            "A mutant's line dies out only if the lines of all its offspring do, so 1 − Psur = φ(1 − Psur).",
            SURVIVAL,
            surviving.subs(u, SURVIVAL),
        ),
        Equation(
            "Divide by Psur to remove the solution Psur = 0, and subtract 1. Then expand for small x and small Psur.",
            sp.S.Zero,
            tuple(terms),
            continues=True,
        ),
        equal(
            f"Put Psur = c₁x + c₂x² + … into this. The terms in x must cancel, which gives c₁ = {leading}.",
            sp.S.Zero,
            *_coefficients(terms, 1),
        ),
        equal("The terms in x² must cancel too, which gives c₂ from c₁.", sp.S.Zero, *_coefficients(terms, 2)),
        result(
            "Each further power of x gives one more coefficient in the same way." + _COMPARISONS.get(law, ""),
            SURVIVAL,
            expansion,
        ),
    ]


def _coefficients(terms: list[sp.Expr], power: int) -> list[sp.Expr]:
    """What each term adds to that power of x, if anything, once Psur is a series with unknown coefficients."""
    series = _FIRST * x + _SECOND * x**2
    coefficients = [sp.factor(sp.expand(term.subs(SURVIVAL, series)).coeff(x, power)) for term in terms]
    return [coefficient for coefficient in coefficients if coefficient]


def _to_moments(expansion: Expansion, highest: int) -> list[Equation]:
    moments = branching.limit_moments()
    variance, third_central = branching.central_moments(SURVIVAL * _ABOUT_ZERO[2], SURVIVAL**2 * _ABOUT_ZERO[3])
    survival = branching.survival_in_delta("poisson", shown_order(expansion))
    second = [
        equal(
            "W is the limit of the number of mutants over its expectation (3.1), and W⁺ is W given survival. "
            "For Poisson offspring with mean σ, the Laplace transform Φ of W solves (3.3).",
            _TRANSFORM(sigma * t),
            branching.generating_functions()["poisson"].subs(u, 1 - _TRANSFORM(t)),
        ),
        equal("Differentiate twice at t = 0, and use E[W] = 1.", _ABOUT_ZERO[2], moments[2]),
        equal(
            "By (3.2), Psur·W⁺ has the shape of W⁺ and mean 1. Its variance μ₂ follows, as in (3.6).",
            _VARIANCE,
            variance,
        ),
    ]
    third = [
        equal("Differentiating (3.3) three times gives the next moment of W.", _ABOUT_ZERO[3], moments[3]),
        equal("From it comes the third central moment μ₃ of Psur·W⁺.", _THIRD, third_central),
    ]
    in_delta = first_terms(
        "The survival probability solves 1 − Psur = exp(−σ·Psur). Solve this power by power in δ = σ − 1.",
        SURVIVAL,
        (term * delta**k for k, term in enumerate(survival)),
    )
    if highest == 3:
        return [*second, *third, in_delta]
    return [*second, in_delta]


def limit_cv(expansion: Expansion) -> list[Equation]:
    text = (
        "The coefficient of variation is the square root of μ₂, which is now a series in δ (Remark 3.1). "
        "It tends to 1, the value for an exponential distribution."
    )
    return [*_to_moments(expansion, 2), result(text, quantity("CV[W⁺]", r"\mathrm{CV}[W^{+}]"), expansion)]


def limit_skew(expansion: Expansion) -> list[Equation]:
    text = (
        "The skewness is μ₃ over the cube of the square root of μ₂, and both are now series in δ (Remark 3.1). "
        "It tends to 2, the value for an exponential distribution."
    )
    return [*_to_moments(expansion, 3), result(text, quantity("Skew[W⁺]", r"\mathrm{Skew}[W^{+}]"), expansion)]
