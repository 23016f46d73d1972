"""The parameters of the trait model."""

import functools
import math
import reprlib
from dataclasses import InitVar, dataclass, replace
from typing import NamedTuple

from reference.model.domains import POPULATION_SIZE, SELECTION, Domain
from reference.model.effects import (
    EFFECTS,
    NEGATIVE_SHARE,
    OF_DOMINANCE,
    Component,
    Effects,
    Exponential,
    Mixture,
)
from reference.model.errors import InputError, warn
from reference.model.history import History
from reference.model.implied import Implied, Implying
from reference.model.individuals import FITNESS, GENOMES, Fitness, Genome, Optimum, Recombining, Truncation
from reference.model.offspring import OFFSPRING, POISSON, Haldane, Offspring
from reference.model.parameters import (
    Parameter,
    Part,
    RealOrNone,
    Rows,
    Whole,
    WholeOrNone,
    check_declarations,
    declare,
    fields_of,
)
from reference.model.single_effects import SingleEffects
from reference.model.standing import STANDING, Standing, Variants

PLOIDY = Domain(1, 2, whole=True, remedy="Use 1 for haploids and 2 for diploids.")
# By parameter: the column of a history that can take its place.
FROM_HISTORY = {"population_size": "sizes", "selection": "selection"}


class MutationClass(NamedTuple):
    """One of `Model.components`, in which `weight` is a probability and nothing is left to a default."""

    effects: SingleEffects
    weight: float
    negative_share: float
    dominance: float


def check_diploid(dominance: float | None, ploidy: int) -> None:
    if ploidy == 1 and dominance not in (None, 0.5):
        raise InputError(f"dominance needs diploids; got {dominance:g} with ploidy 1. Set the ploidy to 2.")


@dataclass(frozen=True, kw_only=True)
class Model(Implying):
    """A trait under directional selection that responds through new mutations (Section 2).

    Each mutation arises at a new site, adds its effect α to the trait, and multiplies fitness by e^(sα). Sites are
    independent. The defaults are the paper's model: effects raise the trait and are additive, size and selection are
    constant, and the population starts without variation. The paper's theory refuses anything else.

    Parameters
    ----------
    population_size : int
        N, the number of individuals, from 2 to 1e10. Leave it out if `history` has sizes; it is then that of
        generation 0.
    selection : float
        s, the change of log fitness per unit of the trait, of either sign. Leave it out if `history` has selection; it
        is then that of generation 0.
    theta : float
        Θ, the expected number of new mutations in the whole population, in generation 0. It is not 4Nμ.
    effects : Equal, Exponential, HalfNormal, Gamma, Normal, LogNormal, Table or Mixture
        The distribution f of α, the effect of one copy in units of the trait. It is exponential with mean 1 by default.
    ploidy : int
        1 by default, or 2 for diploids.
    offspring : Poisson, Geometric, FractionalLinear, Binomial, NegativeBinomial or Haldane
        The law of the branching-process theory. The Wright-Fisher model has only the default, Poisson.
    negative_share : float
        The chance that a new mutation's effect is mirrored, from 0, the default, to 1.
    dominance : float
        H, from 0 to 1, for diploids. The genotypes add 0, 2Hα and 2α to the trait, so the default, 0.5, is additive.
    history : History, optional
        The size, the selection or both, through time.
    standing : Neutral, Deleterious or Stabilizing, optional
        The selection under which the same mutations have arisen for ever before generation 0.
    variants : Variants, optional
        Known variants that are present in generation 0. With `theta=0` there are no others.
    genome : Recombining or Asexual, optional
        With one, `simulate` follows real individuals, whose sites are linked. By default sites are independent.
    fitness : Truncation, Optimum or DiminishingReturns, optional
        It takes the place of e^(sP), for the phenotype P, and the first two take that of `selection`. It needs real
        individuals, which recombine freely unless there is a `genome`.
    environmental_variance : float
        The variance of the normal noise that each individual's phenotype adds to its genotypic value; 0 by default.
        Any other value needs real individuals, as `fitness` does.
    burn_in : int
        The generations before 0 in which standing variation is already carried by real individuals; 0 by default, so
        that they start in linkage equilibrium.

    Notes
    -----
    Vary a model by `dataclasses.replace`. What one part implied is then worked out afresh: the free recombination that
    `fitness` or `environmental_variance` needs, and the size and selection that a `history` sets. If you take away what
    set the size or the selection and give no other, the value of generation 0 stays, which after `fitness` is a
    selection of 0. A record does not say what was implied, so in a model from `model_of` the genome counts as given.

    Examples
    --------
    >>> Model(population_size=1e4, selection=0.1, theta=0.5, ploidy=2).gene_copies
    20000
    >>> from dataclasses import replace
    >>> noisy = Model(population_size=100, selection=0.1, theta=0.5, environmental_variance=1)
    >>> noisy.genome, replace(noisy, environmental_variance=0).genome
    (Recombining(morgans=inf, chromosomes=1), None)
    """

    population_size: WholeOrNone = declare(
        Parameter(
            domain=POPULATION_SIZE,
            default=None,
            symbol="N",
            short_flag="-N",
            meaning="Number of individuals, 2 to 1e10. 1e4 is fine.",
        )
    )
    selection: RealOrNone = declare(
        Parameter(
            domain=SELECTION,
            default=None,
            signed=True,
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
            examples="one of Equal(), Exponential(), HalfNormal(), Gamma(shape=...), Normal(), LogNormal(), "
            "Table(...) and Mixture(...)",
            in_every_title=True,
        )
    )
    ploidy: int = declare(
        Parameter(
            domain=PLOIDY,
            default=1,
            symbol="1|2",
            words={2: "diploids"},
            meaning="1 for haploids; 2 for diploids, with 2N gene copies.",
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
    negative_share: float = declare(NEGATIVE_SHARE)
    dominance: float = declare(OF_DOMINANCE)
    history: History | None = declare(
        Rows(
            kind=History,
            default=None,
            file_setting="history",
            heading="History",
            meaning="A table of 'generation' with 'size', 'selection' or both, in place of -N and -s; or a Demes file.",
            examples="a History(...), or for a demes.Graph History.from_demes(graph, onset=...)",
        )
    )
    standing: Standing | None = declare(
        Part(
            kinds=STANDING,
            default=None,
            noun="standing variation",
            heading="Standing variation",
            meaning="Start at equilibrium under this earlier selection",
            examples="None, Neutral(), Deleterious(strength=...) or Stabilizing(strength=...)",
        )
    )
    variants: Variants | None = declare(
        Rows(
            kind=Variants,
            default=None,
            file_setting="variants_file",
            heading="Standing variation",
            meaning="Known variants, with the columns 'effect' and 'frequency'. --theta 0 leaves only these.",
            examples="Variants(effects, frequencies)",
        )
    )
    genome: Genome | None = declare(
        Part(
            kinds=GENOMES,
            default=None,
            heading="Real individuals",
            chosen_by={"morgans": "recombining", "asexual": "asexual"},
            meaning="How sites are inherited",
            examples="None, Recombining(morgans=...) or Asexual()",
        )
    )
    fitness: Fitness | None = declare(
        Part(
            kinds=FITNESS,
            default=None,
            heading="Real individuals",
            chosen_by={"truncation": "truncation", "optimum": "optimum", "diminishing_returns": "diminishing"},
            meaning="The form of selection",
            examples="None, Truncation(share=...), Optimum(start=..., width=...) or DiminishingReturns(exponent=...)",
        )
    )
    environmental_variance: float = declare(
        Parameter(
            domain=Domain(0, 1e60, remedy="It is a variance, in squared units of the trait."),
            default=0.0,
            symbol="V",
            label="environmental variance",
            heading="Real individuals",
            meaning="The variance of the normal noise in each individual's phenotype.",
        )
    )
    burn_in: Whole = declare(
        Parameter(
            domain=Domain(0, 1e8, whole=True, remedy="It is a number of generations."),
            default=0,
            symbol="G",
            label="burn-in",
            heading="Real individuals",
            meaning="With --standing: the generations before 0 in which linkage builds up.",
        )
    )

    # An InitVar is no field, so it is neither compared, shown nor recorded.
    _implied: InitVar[Implied] = ()

    def __post_init__(self) -> None:  # type: ignore[override]
        super().__post_init__()
        self._imply_what_individuals_need()
        for name, column in FROM_HISTORY.items():
            self._imply_from_history(name, column)
        self._check_burn_in()
        self._check_truncation()
        check_diploid(self.dominance, self.ploidy)
        if isinstance(self.effects, Mixture):
            self._check_mixture(self.effects.components)
        self._warn_of_earlier_selection()

    def _imply_what_individuals_need(self) -> None:
        if isinstance(self.fitness, Truncation | Optimum):
            if self.selection or (self.history and self.history.selection):
                raise InputError("truncation and an optimum take the place of selection; got both. Leave one out.")
            self._imply("selection", 0.0)
        if self.genome is None and (self.fitness or self.environmental_variance):
            self._imply("genome", Recombining(morgans=math.inf))

    def _imply_from_history(self, name: str, column: str) -> None:
        """A value that equals the history's own is accepted, so that a model can be rebuilt from its record."""
        given = getattr(self, name)
        values = getattr(self.history, column, None)
        if self.history and values:
            first = values[self.history.row_in(0)]
            if given not in (None, first):
                raise InputError(
                    f"the history takes the place of {name}, which it sets to {first:g} in generation 0; got {given:g} "
                    "as well. Leave that out."
                )
            self._imply(name, first)
        elif given is None:
            former = self._formerly_implied(name)
            if former is None:
                raise InputError(f"a model needs {name}, or a history with {column}; got neither.")
            self._imply(name, former)

    def _check_burn_in(self) -> None:
        needed = {"a genome": self.genome, "standing variation": self.standing, "theta above 0": self.theta}
        lacking = [name for name, value in needed.items() if not value]
        if self.burn_in and lacking:
            raise InputError(f"a burn-in needs {' and '.join(lacking)}. Add that, or leave the burn-in out.")

    def _check_truncation(self) -> None:
        if not isinstance(self.fitness, Truncation):
            return
        fewest = self.population_size
        if self.history and self.history.sizes:
            fewest = min(self.history.sizes[self.history.row_in(0) :])
        if not self.fitness.kept(fewest):
            raise InputError(f"truncation must keep an individual; {self.fitness.share:g} of {fewest} is none.")

    def _check_mixture(self, parts: tuple[Component, ...]) -> None:
        for part in parts:
            check_diploid(part.dominance, self.ploidy)
        # Known variants take the model's dominance too.
        only_for_mutations = {
            "negative_share": self.negative_share > 0,
            "dominance": self.dominance != 0.5 and self.variants is None,
        }
        for name, is_given in only_for_mutations.items():
            if is_given and all(getattr(part, name) is not None for part in parts):
                raise InputError(f"the model's {name} applies to nothing, as each component has its own. Leave it out.")

    def _warn_of_earlier_selection(self) -> None:
        if not (self.standing and self.history and self.history.selection):
            return
        rows = zip(self.history.generations, self.history.selection, strict=True)
        if any(start < 0 and selection for start, selection in rows):
            warn(
                "the history's selection counts from generation 0 on. Before, the standing variation is under its "
                "own selection. Give those rows a selection of 0, or shift the generations."
            )

    def with_independent_sites(self) -> "Model":
        """The same without real individuals. It must have exponential fitness."""
        if self.fitness:
            raise InputError(
                "truncation, an optimum and diminishing returns have no exact curve to compare with, as they need real "
                "individuals. Use simulate."
            )
        return replace(self, genome=None, environmental_variance=0.0, burn_in=0)

    @property
    def gene_copies(self) -> int:
        """The N of the paper's formulas, in generation 0."""
        return self.ploidy * self.population_size

    def size_in(self, generation: int) -> int:
        """The number of individuals in a generation, which may be negative."""
        history = self.history
        if history and history.sizes:
            return history.sizes[history.row_in(generation)]
        return self.population_size

    def selection_in(self, generation: int) -> float:
        """s in the step from a generation, 0 or later, to the next."""
        history = self.history
        if history and history.selection:
            return history.selection[history.row_in(generation)]
        return self.selection

    @functools.cached_property
    def components(self) -> tuple[MutationClass, ...]:
        """The classes of new mutations that can occur. There is one unless the effects are a mixture."""
        if not isinstance(self.effects, Mixture):
            return (MutationClass(self.effects, 1.0, self.negative_share, self.dominance),)
        total = math.fsum(part.weight for part in self.effects.components)
        return tuple(
            MutationClass(
                part.effects,
                part.weight / total,
                self.negative_share if part.negative_share is None else part.negative_share,
                self.dominance if part.dominance is None else part.dominance,
            )
            for part in self.effects.components
            if part.weight
        )

    @property
    def starts_with_variation(self) -> bool:
        return self.standing is not None or self.variants is not None

    @functools.cached_property
    def has_negative_effects(self) -> bool:
        if self.variants and min(self.variants.effects) < 0:
            return True
        return any(part.negative_share or -1 in part.effects.signs for part in self.components)


check_declarations(Model)
PARAMETERS = {declared.setting: declared for declared in fields_of(Model) if isinstance(declared, Parameter)}
PARTS = {declared.setting: declared for declared in fields_of(Model) if isinstance(declared, Part)}
TABLES = {declared.setting: declared for declared in fields_of(Model) if isinstance(declared, Rows)}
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
