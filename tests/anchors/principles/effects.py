"""Averages over the distribution of effects."""

import functools

import numpy as np
from scipy import stats

from reference.model import Equal, Exponential, Gamma, HalfNormal, LogNormal, Normal, Table
from tests.anchors.principles.quadrature import integral


@functools.cache
def _distribution(effects):
    if isinstance(effects, LogNormal):
        spread = np.sqrt(np.log(1 + (effects.sd / effects.mean) ** 2))
        return stats.lognorm(spread, scale=effects.mean / stats.lognorm.mean(spread))
    family, shape = {
        Exponential: (stats.expon, ()),
        HalfNormal: (stats.halfnorm, ()),
        Gamma: (stats.gamma, (getattr(effects, "shape", None),)),
    }[type(effects)]
    return family(*shape, scale=effects.mean / family.mean(*shape))


@functools.cache
def _density(effects, effect):
    return _distribution(effects).pdf(effect)


def over_effects(effects, function, kinks=()):
    """The mean of function(α), which is smooth between the `kinks`."""
    if isinstance(effects, Equal):
        return function(effects.mean)
    if isinstance(effects, Table):
        return np.average([function(effect) for effect in effects.effects], weights=effects.weights, axis=0)
    if isinstance(effects, Normal):
        edges = sorted([0, *(effects.mean + effects.sd * z for z in (-10, 0, 10))])
        return integral(lambda effect: stats.norm.pdf(effect, effects.mean, effects.sd) * function(effect), *edges)
    largest = _distribution(effects).isf(1e-19)
    # In the square root of the effect, the powers and logarithms at 0 are milder.
    edges = np.sqrt([0, effects.mean, largest, *(kink for kink in kinks if kink < largest)])
    return integral(lambda root: 2 * root * _density(effects, root**2) * function(root**2), *edges)


def gene_copies(model):
    return model.ploidy * model.population_size


def over_mutations(model, function, kinks=()):
    """The expected sum of function(α) over the mutations of one generation."""
    return model.theta * over_effects(model.effects, function, kinks)
