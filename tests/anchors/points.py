"""Generic arguments: none is 0 or 1, at which a power or a factor would not show."""

from reference.model import (
    POISSON,
    Binomial,
    Component,
    Deleterious,
    Equal,
    Exponential,
    FractionalLinear,
    Gamma,
    Geometric,
    Haldane,
    HalfNormal,
    History,
    Mixture,
    Model,
    NegativeBinomial,
    Neutral,
    Stabilizing,
    Table,
    Variants,
)
from tests.anchors.anchor import at

EQUAL, EXPONENTIAL, TABLE = Equal(mean=1.4), Exponential(mean=0.8), Table([0.45, 2.3], [3, 2])
DENSITIES = [EXPONENTIAL, HalfNormal(mean=1.3), Gamma(mean=0.7, shape=2.4)]

FRACTIONAL_LINEAR = [Geometric(), FractionalLinear(variance=2.6), FractionalLinear(rho=1.3)]
OTHER_LAWS = [*FRACTIONAL_LINEAR, Binomial(trials=5), NegativeBinomial(dispersion=2.7)]
HALDANE = Haldane(rho=1.6)

# The first point leaves the law out, which pins the default.
EACH_LAW = [at(), *(at(offspring=law) for law in OTHER_LAWS)]
EACH_FRACTIONAL_LINEAR_LAW = [at(offspring=law) for law in FRACTIONAL_LINEAR]


def haploid(effects, offspring=POISSON, **changes):
    """With TABLE, one effect is on either side of the switches of (B.4) and (B.7)."""
    return Model(**at(population_size=43, selection=0.043, theta=1.7) | changes, effects=effects, offspring=offspring)


def diploid(effects, offspring=POISSON, **changes):
    return haploid(effects, offspring, **at(population_size=155, selection=0.031, theta=0.6, ploidy=2) | changes)


def models(*each):
    return [at(model=model) for model in each]


DISCRETE_MODELS = models(haploid(TABLE), diploid(EQUAL))
# The reference integrates slowly, so most anchors at these are for `fastpath` alone.
DENSITY_MODELS = models(diploid(DENSITIES[0]), haploid(DENSITIES[1]), haploid(DENSITIES[2]))
EXPONENTIAL_MODELS = models(haploid(EXPONENTIAL), diploid(EXPONENTIAL))
OTHER_LAW_MODELS = models(*(diploid(EQUAL, law) for law in OTHER_LAWS))
HALDANE_MODEL = at(model=diploid(TABLE, HALDANE))

_CHANGING = History([-3, -2, 0, 2, 4], sizes=[2, 4, 3, 2, 4], selection=[0, 0, 0.37, -0.21, 0.43])
_MIXTURE = Mixture([Component(Table([-0.6, 1.7], [1, 2]), 2.6, dominance=0.8), Component(EQUAL, 1.3, 0.15)])
WIDER_MODELS = models(
    Model(
        history=_CHANGING,
        ploidy=2,
        theta=0.7,
        effects=_MIXTURE,
        negative_share=0.3,
        dominance=0.35,
        standing=Deleterious(strength=0.31),
        variants=Variants([1.2, -0.7, 0.9, 3], [0.416, 0.6, 1, 0.01]),
    ),
    haploid(
        TABLE, population_size=5, selection=-0.37, theta=0.7, negative_share=0.7, standing=Stabilizing(strength=0.9)
    ),
    diploid(TABLE, population_size=2, selection=0.37, dominance=0.9, standing=Neutral()),
)
LOCUS_WITH_HISTORY = at(
    advantage=0.23, population_size=6, copies=2, dominance=0.8, history=History([0, 2, 4], [3, 2, 4])
)
