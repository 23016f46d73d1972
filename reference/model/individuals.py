"""The parts of a model that need real individuals: their genome, and fitness that is not exponential."""

import math
from dataclasses import dataclass
from types import NoneType

from reference.model.domains import Domain
from reference.model.parameters import Checked, Parameter, Whole, declare


@dataclass(frozen=True, kw_only=True)
class Recombining(Checked):
    """Sexual individuals with equal chromosomes, on which sites fall uniformly and crossovers are Poisson.

    An offspring has two parents, drawn independently in proportion to fitness, so they may be the same. A diploid gets
    a recombined gamete from each, and a haploid is one recombinant of the two.

    Parameters
    ----------
    morgans : float
        The total length of the map, 0 or more. `math.inf` is free recombination.
    chromosomes : int
        The number of chromosomes that share this length and assort freely; 1 by default.

    Examples
    --------
    >>> from polyadapt import Model, Recombining
    >>> Model(population_size=500, ploidy=2, selection=0.1, theta=1, genome=Recombining(morgans=2)).genome
    Recombining(morgans=2.0, chromosomes=1)
    """

    morgans: float = declare(
        Parameter(
            domain=Domain(0, takes_infinity=True, remedy="It is the total map length; inf is free recombination."),
            symbol="R",
            meaning="Simulate real individuals, with this total map length. inf is free recombination.",
        )
    )
    chromosomes: Whole = declare(
        Parameter(
            domain=Domain(1, 1e6, whole=True, remedy="They share the map length equally."),
            default=1,
            symbol="K",
            meaning="With --morgans: equal chromosomes, which assort freely.",
        )
    )


@dataclass(frozen=True)
class Asexual:
    """Individuals that are each a copy of one parent. Unless there is environmental variance, clones are followed as
    wholes, so that a population of 10^9 costs no more than its number of clones.

    Examples
    --------
    >>> from polyadapt import Asexual, Model
    >>> Model(population_size=1e9, selection=0.02, theta=100, genome=Asexual()).gene_copies
    1000000000
    """


@dataclass(frozen=True, kw_only=True)
class Truncation(Checked):
    """The individuals with the highest phenotypes are equally fit, with ties broken at random. The others are sterile.

    Parameters
    ----------
    share : float
        The share that is kept, above 0 and at most 1. Their number is rounded half up.

    Examples
    --------
    >>> from polyadapt import Truncation
    >>> Truncation(share=0.25).kept(10)
    3
    """

    share: float = declare(
        Parameter(
            setting="truncation",
            domain=Domain(0, 1, above_low=True, remedy="It is the share that is kept, and not a percentage."),
            symbol="SHARE",
            meaning="In place of -s: only this share, with the highest phenotypes, reproduces.",
        )
    )

    def kept(self, individuals: int) -> int:
        # The margin keeps a computed half from being rounded down.
        return math.floor(self.share * individuals * (1 + 2**-51) + 0.5)


@dataclass(frozen=True, kw_only=True)
class Optimum(Checked):
    """Gaussian selection: in generation t, the phenotype P has the fitness exp(−(P − start − speed·t)²/(2·width²)).

    Parameters
    ----------
    start : float
        The optimum in generation 0, in units of the trait.
    width : float
        W, above 0, in units of the trait.
    speed : float
        How far the optimum moves in a generation; 0 by default.

    Examples
    --------
    >>> from polyadapt import Model, Optimum
    >>> Model(population_size=500, theta=1, fitness=Optimum(start=2, width=3)).genome
    Recombining(morgans=inf, chromosomes=1)
    """

    start: float = declare(
        Parameter(
            setting="optimum",
            domain=Domain(-1e30, 1e30),
            symbol="Z",
            meaning="In place of -s: fitness is exp(−(P − Z − K·t)²/(2W²)) for the phenotype P in generation t.",
        )
    )
    width: float = declare(
        Parameter(setting="optimum_width", domain=Domain(1e-30, 1e30), symbol="W", meaning="The optimum's width.")
    )
    speed: float = declare(
        Parameter(
            setting="optimum_speed",
            domain=Domain(-1e30, 1e30),
            default=0.0,
            symbol="K",
            meaning="How far the optimum moves in a generation.",
        )
    )


@dataclass(frozen=True, kw_only=True)
class DiminishingReturns(Checked):
    """With the model's `selection`, the phenotype P has the fitness (1 + sP/X)^X, and 0 if that base is not positive.

    The trait stays additive, but a mutation's effect on log fitness shrinks by the factor w^(−1/X) as the fitness w
    rises. That is the rule of Wiser, Ribeck and Lenski (2013), whose g is 1/X. As X grows, the fitness tends to e^(sP).

    Parameters
    ----------
    exponent : float
        X, above 0.

    Examples
    --------
    >>> from polyadapt import Asexual, DiminishingReturns, Model
    >>> lines = Model(population_size=3.3e7, selection=0.01, theta=56, genome=Asexual(),
    ...               fitness=DiminishingReturns(exponent=0.2))
    >>> lines.selection
    0.01
    """

    exponent: float = declare(
        Parameter(
            setting="diminishing_returns",
            domain=Domain(1e-30, 1e30, remedy="It is 1/g, in the notation of Wiser, Ribeck and Lenski."),
            symbol="X",
            meaning="With -s: fitness is (1 + sP/X)^X for the phenotype P.",
        )
    )


ALL_STERILE = (
    "a population died out, as 1 + sP/X was not positive for any of its individuals. Raise diminishing_returns, or "
    "weaken the selection."
)

Genome = Recombining | Asexual
Fitness = Truncation | Optimum | DiminishingReturns
GENOMES = {"independent": NoneType, "recombining": Recombining, "asexual": Asexual}
FITNESS = {"exponential": NoneType, "truncation": Truncation, "optimum": Optimum, "diminishing": DiminishingReturns}
IN_PLACE_OF_SELECTION = ("truncation", "optimum")
