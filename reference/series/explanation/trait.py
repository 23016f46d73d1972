"""The steps to the trait's mean and variance, at stationarity and at first."""

import sympy as sp

from reference.series import trait
from reference.series._printing import rising
from reference.series.catalogue import Expansion
from reference.series.explanation.effects import about_effects, moments, over_effects
from reference.series.explanation.equation import Equation, equal, first_terms, result, shown_order
from reference.series.explanation.frequency import MOMENTS
from reference.series.explanation.notation import function, quantity
from reference.series.symbols import a, alpha, nu, s, scaled_exp1, t, tau, theta

_RESPONSE, _VARIANCE = quantity("ΔḠ*", r"\Delta\bar{G}^{*}"), quantity("V_G*", "V_{G}^{*}")
_SURVIVAL = function("Psur", r"P_{\mathrm{sur}}")(sp.exp(s * alpha))
_PRESENT, _PARAMETER = function("P", "P"), function("a", "a")
_INITIAL = {
    "initial-mean": ("mean", function("Ḡ", r"\bar{G}"), "(4.14)", "γ1 is its mean frequency", "(4.39)"),
    "initial-variance": ("variance", function("V_G", "V_{G}"), "(4.15)", "γ is the variance at its locus", "(4.40)"),
}
_RESPONSES = {"any": "(4.25)", "equal": "(4.26)", "exponential": "(4.27)", "half-normal": "(4.31)"}
_VARIANCES = {"any": "(4.28)", "equal": "(4.29)", "exponential": "(4.30)", "half-normal": "(4.32)"}


def _survival(expansion: Expansion) -> Equation:
    return first_terms(
        "For Poisson offspring and a fitness of exp(sα), the survival probability follows from (3.8), continued.",
        _SURVIVAL,
        rising(trait.survival_of_effect(shown_order(expansion)), s),
    )


def _inserting(expansion: Expansion) -> str:
    return "with α = ᾱ" if expansion.choice == "equal" else "and average term by term"


def _conclusion(expansion: Expansion, printed: dict[str, str]) -> str:
    place = printed.get(str(expansion.choice), printed["any"])
    return f"Insert the series of Psur {_inserting(expansion)}. The leading terms give {place}."


def stationary_response(expansion: Expansion) -> list[Equation]:
    return [
        equal(
            f"In each generation Θ mutations arise, and {about_effects(expansion)}. Those that survive become "
            "fixed, so in the long run the mean of the trait gains this much per generation (4.21).",
            _RESPONSE,
            over_effects(trait.response_per_effect(_SURVIVAL), expansion.choice),
        ),
        _survival(expansion),
        *moments(expansion),
        result(_conclusion(expansion, _RESPONSES), _RESPONSE, expansion),
    ]


def stationary_variance(expansion: Expansion) -> list[Equation]:
    sweep = nu * scaled_exp1(nu)
    return [
        equal(
            f"In each generation Θ mutations arise, and {about_effects(expansion)}. The stationary variance adds "
            "up what the survivors contribute during their sweeps (4.22), where ν = N·Psur.",
            _VARIANCE,
            over_effects(trait.variance_per_effect(_SURVIVAL, sweep), expansion.choice),
            approximate=True,
        ),
        first_terms(
            "In a large population ν is large, so use the series (D.7) of the exponential integral E1.",
            sweep,
            rising(trait.sweep_factor(), 1 / nu),
        ),
        equal(
            "Keep these two terms. Psur cancels from the second, which is the loss of variance by drift.",
            _VARIANCE,
            over_effects(trait.large_variance_per_effect(_SURVIVAL), expansion.choice),
            approximate=True,
        ),
        _survival(expansion),
        *moments(expansion),
        result(_conclusion(expansion, _VARIANCES), _VARIANCE, expansion, approximate=True),
    ]


def initial(expansion: Expansion) -> list[Equation]:
    name, left, definition, meaning, printed = _INITIAL[expansion.name]
    part = trait.contribution(name, _PRESENT(t), MOMENTS[name](_PARAMETER(t)))
    rare = trait.contribution_while_rare(name)
    conclusion = f"Insert this series {_inserting(expansion)}."
    if expansion.choice == "exponential":
        conclusion += f" This is {printed}."
    elif expansion.choice == "equal":
        conclusion += " This is the series of (4.41)."
    return [
        equal(
            f"In each generation since time 0, Θ mutations have arisen, and {about_effects(expansion)}. In "
            f"{definition}, P(t) is the probability that a mutant of age t is not lost, and {meaning} if so.",
            left(tau),
            theta * over_effects(sp.Integral(part, (t, 0, tau)), expansion.choice),
        ),
        equal(
            "The parameter a of the distribution of its frequency starts at N and falls with age (3.17).",
            _PARAMETER(t),
            trait.density_parameter(_PRESENT(t)),
        ),
        equal(
            f"At first a is large, so that {MOMENTS[name](a)} is close to 1/a, and P(t) cancels.",
            part,
            rare,
            approximate=True,
        ),
        first_terms(
            "Expand in powers of s, and integrate over the ages of the mutants.",
            sp.Integral(rare, (t, 0, tau)),
            (term * s**k for k, term in enumerate(trait.over_ages(shown_order(expansion), name))),
        ),
        *moments(expansion),
        result(conclusion, left(tau), expansion, approximate=True),
    ]
