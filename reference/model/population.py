"""The parameters of the trait model."""

import reprlib
from dataclasses import dataclass, replace

from reference.model.domains import Domain
from reference.model.effects import EFFECTS, Effects, Exponential
from reference.model.errors import InputError
from reference.model.offspring import OFFSPRING, POISSON, Haldane, Offspring
from reference.model.parameters import Checked, Parameter, Part, check_declarations, declare, fields_of

POPULATION_SIZE = Domain(2, 1e10, whole=True, remedy="Give the number of individuals, such as 10000.")
PLOIDY = Domain(1, 2, whole=True, remedy="Use 1 for haploids and 2 for diploids.")


@dataclass(frozen=True, kw_only=True)
class Model(Checked):
    """A trait under directional selection that responds through new mutations (Section 2).

    Each mutation arises at a new site, adds its effect α to the trait, and multiplies fitness by e^(sα). Sites are
    independent, and the population starts without variation.

    Parameters
    ----------
    population_size : int
        N, the number of individuals, from 2 to 1e10.
    selection : float
        s, the change of log fitness per unit of the trait; 0 or more.
    theta : float
        Θ, the expected number of new mutations per generation in the whole population. It is not 4Nμ.
    effects : Equal, Exponential, HalfNormal, Gamma or Table
        The distribution f of α, the effect of one copy in units of the trait. It is exponential with mean 1 by default.
    ploidy : int
        1 by default, or 2 for diploids without dominance.
    offspring : Poisson, Geometric, FractionalLinear, Binomial, NegativeBinomial or Haldane
        The law of the branching-process theory. The Wright-Fisher model has only the default, Poisson.

    Examples
    --------
    >>> Model(population_size=1e4, selection=0.1, theta=0.5, ploidy=2).gene_copies
    20000
    """

    population_size: int = declare(
        Parameter(
            domain=POPULATION_SIZE,
            symbol="N",
            short_flag="-N",
            meaning="Number of individuals, 2 to 1e10. 1e4 is fine.",
        )
    )
    selection: float = declare(
        Parameter(
            domain=Domain(0, 1e30, remedy="Selection favours larger trait values; use 0 for none."),
            symbol="s",
            short_flag="-s",
            meaning="Selection per unit of the trait: a mutation of effect α has fitness e^(sα).",
        )
    )
    theta: float = declare(
        Parameter(
            domain=Domain(0, 1e30, remedy="It is the number of new mutations per generation in the whole population."),
            symbol="Θ",
            meaning="New mutations per generation in the whole population (N·U, not 4Nμ).",
        )
    )
    effects: Effects = declare(
        Part(
            kinds=EFFECTS,
            default=Exponential(),
            meaning="Distribution of α",
            examples="one of Equal(), Exponential(), HalfNormal(), Gamma(shape=...) and Table(...)",
            in_every_title=True,
        )
    )
    ploidy: int = declare(
        Parameter(
            domain=PLOIDY,
            default=1,
            symbol="1|2",
            words={2: "diploids"},
            meaning="1 for haploids; 2 for 2N gene copies without dominance.",
        )
    )
    offspring: Offspring = declare(
        Part(
            kinds=OFFSPRING,
            default=POISSON,
            meaning="For the theory",
            examples="an offspring law, such as Poisson() or FractionalLinear(rho=1)",
            heading="Offspring law",
        )
    )

    @property
    def gene_copies(self) -> int:
        """The N of the paper's formulas."""
        return self.ploidy * self.population_size


check_declarations(Model)
PARAMETERS = {declared.setting: declared for declared in fields_of(Model) if isinstance(declared, Parameter)}
PARTS = {declared.setting: declared for declared in fields_of(Model) if isinstance(declared, Part)}
# A function's argument of one of these names is a model or a part of one.
TYPES = ("model", *PARTS)


def check_type(name: str, value: object) -> None:
    if name in PARTS:
        PARTS[name].checked(value)
    elif not isinstance(value, Model):
        raise InputError(
            f"model must be a Model(population_size=..., selection=..., theta=...); got {reprlib.repr(value)}."
        )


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
