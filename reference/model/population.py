"""The parameters of the trait model."""

import reprlib
from dataclasses import dataclass, replace

from reference.model.domains import Domain
from reference.model.effects import Effects, Exponential
from reference.model.errors import InputError
from reference.model.offspring import POISSON, Haldane, Offspring

POPULATION_SIZE = Domain(2, 1e10, whole=True, remedy="Give the number of individuals, such as 10000.")
PLOIDY = Domain(1, 2, whole=True, remedy="Use 1 for haploids and 2 for diploids.")
_SELECTION = Domain(0, 1e30, remedy="Selection favours larger trait values; use 0 for none.")
_THETA = Domain(0, 1e30, remedy="It is the number of new mutations per generation in the whole population.")


@dataclass(frozen=True, kw_only=True)
class Model:
    """A trait under directional selection that responds through new mutations (Section 2).

    population_size: N, the number of individuals.
    selection: s. A mutation of effect α has fitness e^(sα).
    theta: Θ, the expected number of new mutations per generation in the whole population.
    effects: the distribution f of α, the effect of one copy. Exponential with mean 1 by default.
    ploidy: 1, or 2 for diploids without dominance.
    offspring: the law of the branching-process theory. The Wright-Fisher model has only the default.

    >>> Model(population_size=1e4, selection=0.1, theta=0.5, ploidy=2).gene_copies
    20000
    """

    population_size: int
    selection: float
    theta: float
    effects: Effects = Exponential()  # noqa: RUF009
    ploidy: int = 1
    offspring: Offspring = POISSON

    def __post_init__(self) -> None:
        checked = {
            "population_size": POPULATION_SIZE.integer("population_size", self.population_size),
            "selection": _SELECTION.real("selection", self.selection),
            "theta": _THETA.real("theta", self.theta),
            "ploidy": PLOIDY.integer("ploidy", self.ploidy),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        check_type("effects", self.effects)
        check_type("offspring", self.offspring)

    @property
    def gene_copies(self) -> int:
        """The N of the paper's formulas."""
        return self.ploidy * self.population_size


TYPES = {
    "model": (Model, "a Model(population_size=..., selection=..., theta=...)"),
    "effects": (Effects, "one of Equal(), Exponential(), HalfNormal(), Gamma(shape=...) and Table(...)"),
    "offspring": (Offspring, "an offspring law, such as Poisson() or FractionalLinear(rho=1)"),
}


def check_type(name: str, value: object) -> None:
    kind, wanted = TYPES[name]
    if not isinstance(value, kind):  # type: ignore[arg-type]
        raise InputError(f"{name} must be {wanted}; got {reprlib.repr(value)}.")


def require_selection(model: Model) -> None:
    if model.selection == 0:
        raise InputError(
            "the paper's theory needs selection above 0, because it follows the mutations that a growing "
            "branching process lets survive, and no neutral one does; got 0. "
            "Use the exact method or simulate."
        )


def require_poisson(model: Model, what: str) -> None:
    if model.offspring != POISSON:
        raise InputError(
            f"{what} holds only for Wright-Fisher reproduction, whose offspring law is Poisson; got "
            f"{model.offspring}. Other laws work with the means and variances of the branching and explicit methods."
        )


def poisson_stand_in(model: Model) -> Model:
    """Psur = 2sα simplifies the Poisson law, so that law supplies what else a formula needs."""
    return replace(model, offspring=POISSON) if model.offspring == Haldane(rho=2) else model
