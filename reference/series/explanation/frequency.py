"""The steps to the moments of a mutant's frequency for large a."""

import sympy as sp

from reference.series import frequency, symbols
from reference.series.catalogue import Expansion
from reference.series.explanation.equation import Equation, equal, first_terms, result, shown_order
from reference.series.explanation.notation import function
from reference.series.symbols import a, x, y

MOMENTS = {
    "mean": function("γ1", r"\gamma_{1}"),
    "second-moment": function("γ2", r"\gamma_{2}"),
    "variance": function("γ", r"\gamma"),
}
_MEANINGS = {
    "frequency-mean": ("mean", "γ1 is the mean of x, as in (4.1a)"),
    "frequency-second-moment": ("second-moment", "γ2 is the mean of x², as in (4.1b)"),
    "allelic-variance": ("variance", "γ is the mean of x(1 − x), the variance at the locus, as in (4.1c)"),
}


def _by_watsons_lemma(opening: str, left: sp.Expr, name: str, expansion: Expansion) -> list[Equation]:
    integrand = frequency.integrand(name)
    terms = frequency.expanded_integrand(shown_order(expansion), name)
    return [
        equal(opening, left, sp.Integral(integrand * sp.exp(-y), (y, 0, sp.oo))),
        first_terms(
            "For large a only values of y far below a matter, so expand the factor beside exp(−y) in powers of 1/a.",
            integrand,
            (term / a**k for k, term in enumerate(terms)),
        ),
        result(
            "Integrate term by term, which turns the k-th power of y into k factorial. The series is asymptotic, "
            "like (D.7): at a given a, more terms help only while they shrink.",
            left,
            expansion,
        ),
    ]


def scaled_exp1(expansion: Expansion) -> list[Equation]:
    opening = "The exponential integral E1(a) is the integral of exp(−z)/z from a to infinity. Put z = a + y."
    return _by_watsons_lemma(opening, symbols.scaled_exp1(a), "scaled-exp1", expansion)


def moment(expansion: Expansion) -> list[Equation]:
    name, meaning = _MEANINGS[expansion.name]
    left = MOMENTS[name](a)
    density = function("g_a", "g_{a}")(x)
    return [
        equal(
            "The frequency x of a mutant that is not yet lost has the density (3.15). Its parameter a is large "
            "while the mutant is rare.",
            density,
            frequency.density(),
        ),
        equal(f"{meaning}.", left, sp.Integral(frequency.WEIGHTS[name] * density, (x, 0, 1))),
        *_by_watsons_lemma(
            "Put x = y/(a + y), as in (3.13). Then y is exponentially distributed with mean 1.", left, name, expansion
        ),
    ]
