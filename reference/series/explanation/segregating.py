"""The steps to the number of segregating sites."""

import sympy as sp

from reference.series import absorption, segregating
from reference.series._formal import with_logarithms
from reference.series._printing import rising
from reference.series.catalogue import Expansion
from reference.series.explanation.effects import about_effects, logarithmic_moments, over_effects
from reference.series.explanation.equation import Equation, equal, first_terms, gathered, result, shown_order
from reference.series.explanation.notation import FIXATION_TIME, FIXING, LOSS_TIME, function, quantity
from reference.series.symbols import alpha, s, tau, theta

_STATIONARY, _EARLY = quantity("S̄*", r"\bar{S}^{*}"), function("S̄", r"\bar{S}")


def _per_mutation(time_if_fixed: sp.Expr) -> sp.Expr:
    return FIXING(s) * time_if_fixed + (1 - FIXING(s)) * LOSS_TIME(s)


def _sites(time_if_fixed: sp.Expr, expansion: Expansion) -> sp.Expr:
    return theta * over_effects(_per_mutation(time_if_fixed).subs(s, s * alpha), expansion.choice)


def _loss_time(expansion: Expansion) -> Equation:
    return first_terms(
        "The time to loss is the series (B.5a), continued, without its term in 1/N. Here γ_E is Euler's constant.",
        LOSS_TIME(s),
        rising(sp.collect(segregating.unlimited_loss_time(shown_order(expansion)), s), s),
        approximate=True,
    )


def _expanded(text: str, left: sp.Expr, per_mutation: sp.Expr, expansion: Expansion) -> Equation:
    series = with_logarithms(per_mutation, s, shown_order(expansion))
    return first_terms(text, left, rising(series, s), approximate=True)


def _averaging(expansion: Expansion) -> str:
    return "Put sᾱ for s" if expansion.choice == "equal" else "Put sα for s, average term by term"


def stationary(expansion: Expansion) -> list[Equation]:
    return [
        equal(
            f"In each generation Θ mutations arise, and {about_effects(expansion)}. By (5.1) each segregates until "
            "it is fixed or lost, and its advantage is taken to be sα.",
            _STATIONARY,
            _sites(FIXATION_TIME(s), expansion),
        ),
        equal(
            "For an advantage s with Ns large, take the probability of fixation from (B.1) and its time from (B.2).",
            FIXING(s) * FIXATION_TIME(s),
            segregating.FIXING * gathered(sp.factor(absorption.fixation_time(0))),
            approximate=True,
        ),
        _loss_time(expansion),
        _expanded(
            "Add the two fates and expand in s. This is how long one mutation is expected to segregate.",
            _per_mutation(FIXATION_TIME(s)),
            segregating.stationary_per_mutation(shown_order(expansion)),
            expansion,
        ),
        *logarithmic_moments(expansion),
        result(
            f"{_averaging(expansion)} and multiply by Θ. Order 1 is (5.2).", _STATIONARY, expansion, approximate=True
        ),
    ]


def early(expansion: Expansion) -> list[Equation]:
    fixing = segregating.mean_fixing(str(expansion.choice))
    return [
        equal(
            f"In each generation Θ mutations arise, and {about_effects(expansion)}. While τ is above the time to "
            "loss and below the time to fixation, (5.1) counts all τ + 1 cohorts of those that will be fixed.",
            _EARLY(tau),
            _sites(tau + 1, expansion),
        ),
        equal(
            "The part that grows with τ needs only the probability of fixation, and is not expanded. For an "
            "advantage s with Ns large, (B.1) makes that probability 1 − exp(−2s).",
            over_effects(FIXING(s * alpha), expansion.choice),
            sp.expand(fixing),
            approximate=True,
        ),
        _loss_time(expansion),
        _expanded(
            "Expand in s the part that does not grow with τ.",
            _per_mutation(1),
            segregating.early_per_mutation(shown_order(expansion)),
            expansion,
        ),
        *logarithmic_moments(expansion),
        result(
            f"{_averaging(expansion)}, add the growing part and multiply by Θ. Order 1 is (5.3).",
            _EARLY(tau),
            expansion,
            approximate=True,
        ),
    ]
