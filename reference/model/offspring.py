"""Families of offspring laws for the branching process. A mutant's mean offspring number is σ = e^(sα)."""

from dataclasses import dataclass, replace
from typing import Any

from reference.model.domains import Domain
from reference.model.errors import InputError
from reference.model.parameters import Checked, Parameter, Whole, declare

_RHO = Parameter(
    domain=Domain(1e-6, 1e6, remedy="ρ = 2σ/v is 2 for Poisson offspring, and 2·Ne/N in general."),
    default=None,
    symbol="ρ",
    meaning="fractional-linear: 2·mean/variance = 2·Ne/N. haldane: Psur = ρsα, with ρ = 2 by default.",
)


@dataclass(frozen=True)
class Poisson:
    """The offspring law that a rare mutant has in the Wright-Fisher model. Its variance is its mean, σ = e^(sα).

    Examples
    --------
    >>> from polyadapt import Poisson
    >>> from fastpath import survival_probability
    >>> round(float(survival_probability(0.1, Poisson())), 4)
    0.1841
    """


@dataclass(frozen=True)
class Geometric:
    """Geometric offspring numbers on 0, 1, 2, ..., with the mean σ = e^(sα) and the variance σ(1 + σ).

    Examples
    --------
    >>> from polyadapt import Geometric
    >>> from fastpath import survival_probability
    >>> round(float(survival_probability(0.1, Geometric())), 4)
    0.0952
    """


@dataclass(frozen=True, kw_only=True)
class FractionalLinear(Checked):
    """The offspring law (A.1), with the mean σ = e^(sα) and a variance v that one of two parameters sets.

    It exists only while v ≥ σ(σ − 1). Beyond, no individual is childless (r = 0), and the mutant survives.

    Parameters
    ----------
    variance : float
        The variance v of the number of offspring, the same for every mutation.
    rho : float
        ρ = 2σ/v, so that the effective population size is Ne = N·ρ/2.

    Examples
    --------
    >>> from polyadapt import FractionalLinear
    >>> from fastpath import survival_probability
    >>> round(float(survival_probability(0.1, FractionalLinear(rho=1))), 4)
    0.0999
    """

    variance: float | None = declare(
        Parameter(
            setting="offspring_variance",
            domain=Domain(1e-6, 1e6, remedy="It is the variance v of the number of offspring."),
            default=None,
            symbol="V",
            meaning="fractional-linear: a fixed variance.",
        )
    )
    rho: float | None = declare(_RHO)

    def __post_init__(self) -> None:
        if (self.variance is None) == (self.rho is None):
            raise InputError(
                "a fractional linear law needs exactly one of variance and rho; "
                f"got variance={self.variance} and rho={self.rho}."
            )
        super().__post_init__()


@dataclass(frozen=True, kw_only=True)
class Binomial(Checked):
    """Binomial offspring numbers, with the mean σ = e^(sα) and the variance σ(1 − σ/`trials`).

    The law exists only for σ < `trials`. Beyond, the mutant survives.

    Parameters
    ----------
    trials : int
        The most offspring that one individual can have; 2 or more.

    Examples
    --------
    >>> from polyadapt import Binomial
    >>> from fastpath import survival_probability
    >>> round(float(survival_probability(0.1, Binomial(trials=2))), 4)
    0.3444
    """

    trials: Whole = declare(
        Parameter(
            domain=Domain(2, 1e15, whole=True, remedy="It is the largest possible number of offspring."),
            symbol="K",
            meaning="binomial: the most offspring of one individual.",
        )
    )


@dataclass(frozen=True, kw_only=True)
class NegativeBinomial(Checked):
    """Negative binomial offspring numbers, with the mean σ = e^(sα) and the variance σ + σ²/`dispersion`.

    Parameters
    ----------
    dispersion : float
        From 1e-6 to 1e15. It is 1 for the geometric law, and the law nears Poisson as it grows.

    Examples
    --------
    >>> from polyadapt import NegativeBinomial
    >>> from fastpath import survival_probability
    >>> round(float(survival_probability(0.1, NegativeBinomial(dispersion=0.5))), 4)
    0.0642
    """

    dispersion: float = declare(
        Parameter(
            domain=Domain(1e-6, 1e15, remedy="The variance is σ + σ²/dispersion."),
            symbol="R",
            meaning="negative-binomial: variance = mean + mean²/R.",
        )
    )


@dataclass(frozen=True, kw_only=True)
class Haldane(Checked):
    """The simplification Psur = ρsα of Remark 3.3, in place of a law, for formulas that need only Psur.

    As in the paper it is not capped at 1.

    Parameters
    ----------
    rho : float
        ρ = 2·Ne/N. The default, 2, is the value for Poisson offspring.

    Examples
    --------
    >>> from polyadapt import Haldane
    >>> from fastpath import survival_probability
    >>> round(float(survival_probability(0.1, Haldane())), 4)
    0.2
    """

    rho: float = declare(replace(_RHO, default=2.0))


Offspring = Poisson | Geometric | FractionalLinear | Binomial | NegativeBinomial | Haldane
OFFSPRING = {
    "poisson": Poisson,
    "geometric": Geometric,
    "fractional-linear": FractionalLinear,
    "binomial": Binomial,
    "negative-binomial": NegativeBinomial,
    "haldane": Haldane,
}
POISSON = Poisson()


def require_whole_law(offspring: Offspring) -> None:
    if isinstance(offspring, Haldane):
        raise InputError(
            f"this needs a whole offspring law; got {offspring}, which gives only the long-term survival "
            "probability. Choose another law, or a formula that needs only Psur, such as the explicit method."
        )


def require_fractional_linear(offspring: Offspring) -> None:
    if not isinstance(offspring, FractionalLinear | Geometric):
        raise InputError(f"Appendix A holds only for FractionalLinear and Geometric offspring; got {offspring}.")


def missing_law_error(trials: int, mean: Any) -> InputError:
    return InputError(
        f"a binomial law of {trials} trials has a mean below {trials}; got e^log_fitness = {float(mean):.6g}."
    )
