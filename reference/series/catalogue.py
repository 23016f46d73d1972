"""The expansions by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import sympy as sp

from reference.model import InputError
from reference.model.domains import Domain, check_choice
from reference.series import absorption, branching, effects, frequency, segregating, trait
from reference.series._printing import joined, long_integers, rising
from reference.series.symbols import N, a, delta, s, x

_ORDER = Domain(0, 1000, whole=True, remedy="It is the highest power to keep.")
_LAWS = ("poisson", "geometric", "fractional-linear", "fixed-variance", "binomial", "negative-binomial")
_SOLVED_EFFECTS = ("exponential", "equal")


@dataclass(frozen=True)
class Entry:
    meaning: str
    small: sp.Expr  # what the powers are of
    derivation: Callable[..., sp.Expr]
    option: str = ""  # the name of the choice that it offers
    choices: tuple[str, ...] = ()  # the default first


SERIES = {
    "survival": Entry("Psur, with x = sα: (3.8), (A.20)", x, branching.survival, "offspring", _LAWS),
    "limit-cv": Entry("the coefficient of variation of W⁺, with δ = σ − 1: Remark 3.1", delta, branching.limit_cv),
    "limit-skew": Entry("the skewness of W⁺, with δ = σ − 1: Remark 3.1", delta, branching.limit_skew),
    "scaled-exp1": Entry("e^a·E1(a) for large a: (D.7)", 1 / a, partial(frequency.asymptotic, name="scaled-exp1")),
    "frequency-mean": Entry("γ1(a) for large a: (D.58)", 1 / a, partial(frequency.asymptotic, name="mean")),
    "frequency-second-moment": Entry("γ2(a) for large a", 1 / a, partial(frequency.asymptotic, name="second-moment")),
    "allelic-variance": Entry("γ(a) for large a: before (D.34)", 1 / a, partial(frequency.asymptotic, name="variance")),
    "stationary-response": Entry(
        "ΔḠ*: (4.25) to (4.27), (4.31)", s, trait.stationary_response, "effects", effects.NAMES
    ),
    "stationary-variance": Entry(
        "V_G*, to first order in 1/N: (4.28) to (4.30), (4.32)", s, trait.stationary_variance, "effects", effects.NAMES
    ),
    "initial-mean": Entry(
        "Ḡ(τ) at first: (4.39)", s, lambda order, kind: trait.initial(order, "mean", kind), "effects", effects.NAMES
    ),
    "initial-variance": Entry(
        "V_G(τ) at first: (4.40)",
        s,
        lambda order, kind: trait.initial(order, "variance", kind),
        "effects",
        effects.NAMES,
    ),
    "stationary-segregating": Entry("S̄* for large Nsᾱ: (5.2)", s, segregating.stationary, "effects", _SOLVED_EFFECTS),
    "early-segregating": Entry(
        "S̄(τ) for large Nsᾱ, before sweeps end: (5.3)", s, segregating.early, "effects", _SOLVED_EFFECTS
    ),
    "fixation-time": Entry("tfix from a vanishing frequency: (B.2)", 1 / N, absorption.fixation_time),
    "loss-time": Entry("tloss for large Ns, to first order in 1/N: (B.5)", s, absorption.loss_time),
    "mean-fixation-time": Entry("t̄fix for exponential effects and large Nsᾱ: (B.14)", s, absorption.mean_fixation_time),
    "mean-loss-time": Entry(
        "t̄loss for exponential effects and large Nsᾱ, from (B.5b): (B.16)", s, absorption.mean_loss_time
    ),
}


@dataclass(frozen=True)
class Expansion:
    """One of the paper's series up to some order, as `derive` returns it.

    Attributes
    ----------
    name : str
        The series' key in `SERIES`.
    order : int
        The highest power of `small` that is kept. The remainder is of the next power, up to a logarithm.
    choice : str or None
        The offspring law or the distribution of effects, by name, if the series offers that choice.
    expression : sympy.Expr
        The sum of every term up to `small`^`order`.
    small : sympy.Expr
        The small quantity in whose powers the series runs, such as s or 1/N.

    Examples
    --------
    >>> from reference.series import derive
    >>> expansion = derive("survival", 2)
    >>> expansion.choice, expansion.small, expansion.written()
    ('poisson', x, '2*x - 5*x**2/3 + ...')
    """

    name: str
    order: int
    choice: str | None
    expression: sp.Expr
    small: sp.Expr

    def _terms(self) -> list[sp.Expr]:
        return rising(self.expression, self.small)

    def written(self, latex: bool = False) -> str:
        """The series in rising powers, as plain text, or as LaTeX if `latex` is true."""
        if latex:
            return joined(self._terms(), sp.latex) + r" + \dots"
        return joined(self._terms(), str) + " + ..."


def checked_request(name: str, order: int, options: dict[str, str | None]) -> tuple[int, str | None]:
    """The order as an integer, and the choice if the series offers one."""
    check_choice("series", name, list(SERIES))
    entry = SERIES[name]
    order = _ORDER.integer("order", order)
    for option, value in options.items():
        if value is not None and option != entry.option:
            raise InputError(f"{option} does not apply to the series {name}; got {value!r}. Leave it out.")
    if not entry.choices:
        return order, None
    choice = options.get(entry.option) or entry.choices[0]
    check_choice(entry.option, choice, entry.choices)
    return order, choice


def derive(name: str, order: int, **options: str | None) -> Expansion:
    """Derive one of the paper's series from its definition, to any order.

    Parameters
    ----------
    name : str
        A key of `SERIES`, such as "survival". Each entry's `meaning` says what is expanded, with its equations.
    order : int
        The highest power of the small quantity to keep, from 0 to 1000. `estimated_seconds` tells the cost.
    **options : str
        `offspring` or `effects`, by name, for a series that offers the choice. The entry's `option` says which it
        takes, and its `choices` lists the names, with the default first.

    Returns
    -------
    Expansion
        The series as a sympy `expression`, with its `small` quantity.

    Examples
    --------
    >>> from reference.series import SERIES, derive
    >>> SERIES["survival"].meaning
    'Psur, with x = sα: (3.8), (A.20)'
    >>> derive("survival", 3).written()
    '2*x - 5*x**2/3 + 7*x**3/9 + ...'
    >>> derive("survival", 3, offspring="geometric").written()
    'x - x**2/2 + x**3/6 + ...'
    """
    order, choice = checked_request(name, order, options)
    entry = SERIES[name]
    with long_integers():
        expression = entry.derivation(order) if choice is None else entry.derivation(order, choice)
    return Expansion(name, order, choice, sp.S(expression), entry.small)
