"""Each derivation as a few steps that a person can follow, with the formulas that the derivation computes."""

from collections.abc import Callable
from dataclasses import dataclass

from reference.model import InputError
from reference.model.domains import check_choice
from reference.series._printing import long_integers
from reference.series.catalogue import Expansion
from reference.series.explanation import absorption, branching, frequency, segregating, trait
from reference.series.explanation.equation import Equation

_EXPLANATIONS: dict[str, Callable[[Expansion], list[Equation]]] = {
    "survival": branching.survival,
    "limit-cv": branching.limit_cv,
    "limit-skew": branching.limit_skew,
    "scaled-exp1": frequency.scaled_exp1,
    "frequency-mean": frequency.moment,
    "frequency-second-moment": frequency.moment,
    "allelic-variance": frequency.moment,
    "stationary-response": trait.stationary_response,
    "stationary-variance": trait.stationary_variance,
    "initial-mean": trait.initial,
    "initial-variance": trait.initial,
    "stationary-segregating": segregating.stationary,
    "early-segregating": segregating.early,
    "fixation-time": absorption.fixation_time,
    "loss-time": absorption.loss_time,
    "mean-fixation-time": absorption.mean_fixation_time,
    "mean-loss-time": absorption.mean_loss_time,
}


@dataclass(frozen=True)
class Step:
    """One step of a derivation, as `steps` returns it: a few words, and the equation that they lead up to.

    Attributes
    ----------
    text : str
        The words that lead up to the equation.
    latex : str
        The equation in LaTeX.
    plain : str
        The equation as plain text for a terminal.

    Examples
    --------
    >>> from reference.series import derive, steps
    >>> steps(derive("survival", 2))[-1].plain
    'Psur = 2·x − 5·x²/3 + …'
    """

    text: str
    latex: str
    plain: str


def equations(expansion: Expansion) -> list[Equation]:
    """The steps, with their two sides as sympy expressions."""
    if not isinstance(expansion, Expansion):
        raise InputError(f"expansion must be an Expansion; got {expansion!r}. Pass what `derive` returns.")
    check_choice("series", expansion.name, list(_EXPLANATIONS))
    return _EXPLANATIONS[expansion.name](expansion)


def steps(expansion: Expansion) -> list[Step]:
    """The derivation of a series, in a few steps that a person can follow.

    Parameters
    ----------
    expansion : Expansion
        A result of `derive`.

    Returns
    -------
    list of Step
        The steps from the definition to the expansion, which is the last. A series on the way shows only its first
        terms.

    Examples
    --------
    >>> from reference.series import derive, steps
    >>> first, *_, last = steps(derive("survival", 3))
    >>> first.plain
    'φ(1 − u) = e^(−σ·u)'
    >>> last.plain
    'Psur = 2·x − 5·x²/3 + 7·x³/9 + …'
    """
    with long_integers():
        return [Step(equation.text, equation.latex(), equation.plain()) for equation in equations(expansion)]
