"""The steps that average over the distribution of effects."""

import sympy as sp

from reference.series import effects
from reference.series.catalogue import Expansion
from reference.series.explanation.equation import Equation, equal
from reference.series.explanation.notation import DENSITY, MOMENT
from reference.series.symbols import alpha, m, mean

_MEANINGS = {"exponential": "exponential", "half-normal": "half-normal", "gamma": "gamma distributed with shape β"}


def over_effects(per_effect: sp.Expr, choice: str | None = "exponential") -> sp.Expr:
    """The mean over effects, left as an integral."""
    if choice == "equal":
        return per_effect.xreplace({alpha: mean})
    return sp.Integral(per_effect * DENSITY(alpha), (alpha, 0, sp.oo))


def about_effects(expansion: Expansion) -> str:
    """A clause that says what the symbols for the effects mean."""
    if expansion.choice == "equal":
        return "every effect α equals ᾱ"
    if expansion.choice == "any":
        return "their effects α have the density f"
    return f"their effects α are {_MEANINGS[str(expansion.choice)]}, with mean ᾱ and density f"


def moments(expansion: Expansion) -> list[Equation]:
    """What a power of α becomes. Equal effects need no step."""
    choice = str(expansion.choice)
    if choice == "equal":
        return []
    averaging = "Averaging over effects turns the m-th power of α into the moment αₘ"
    if choice == "any":
        return [equal(f"{averaging}. The first moment is the mean effect ᾱ.", MOMENT(m), over_effects(alpha**m))]
    stride, ratio = effects.moment_recurrence(choice)
    return [
        equal(
            f"{averaging}. For this distribution, integration by parts gives each moment from a lower one, "
            "starting from α₀ = 1 and α₁ = ᾱ.",
            MOMENT(m + stride),
            ratio * MOMENT(m),
        )
    ]


def logarithmic_moments(expansion: Expansion) -> list[Equation]:
    """What a power of α times ln α becomes, by an example."""
    if expansion.choice == "equal":
        return []
    example = alpha * sp.log(alpha)
    return [
        equal(
            "The mean of the m-th power of α is m factorial times that power of ᾱ. Its derivative in m gives the "
            "means of the terms with ln α, such as this one.",
            over_effects(example),
            effects.averaged(example, "exponential"),
        )
    ]
