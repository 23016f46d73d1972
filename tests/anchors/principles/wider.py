"""The wider model from its definition: dense matrices, one cohort of mutations at a time, and a long burn-in."""

import functools

import numpy as np
from scipy import stats

from reference.model import Deleterious, Mixture, Stabilizing
from tests.anchors.principles.effects import over_effects


def in_force(model, column, generation):
    rows = getattr(model.history, column, None)
    if rows is None:
        return model.population_size if column == "sizes" else model.selection
    return rows[max(np.searchsorted(model.history.generations, generation, "right") - 1, 0)]


def copies_in(model, generation):
    return model.ploidy * in_force(model, "sizes", generation)


def genotypes(model, effect, dominance, x):
    """Their shares, the copies of the mutant in them, and their values, along a first axis."""
    if model.ploidy == 1:
        return np.array([1 - x, x]), np.array([0 * x, 0 * x + 1]), np.array([0 * x, effect + 0 * x])
    shares, values = [(1 - x) ** 2, 2 * x * (1 - x), x**2], [0, 2 * dominance * effect, 2 * effect]
    return np.array(shares), np.array([0 * x + k / 2 for k in range(3)]), np.array([0 * x + value for value in values])


def after_selection(model, generation, effect, dominance, x):
    standing = model.standing
    if generation < 0 and isinstance(standing, Stabilizing):
        weight = x * np.exp(-standing.strength * effect**2 * (0.5 - x))
        return weight / (weight + (1 - x))
    harm = standing.strength if isinstance(standing, Deleterious) else 0
    selection, acting = (harm, -abs(effect)) if generation < 0 else (in_force(model, "selection", generation), effect)
    shares, doses, values = genotypes(model, acting, dominance, x)
    return np.average(doses, weights=shares * np.exp(selection * values), axis=0)


def step(model, generation, effect, dominance):
    size, after = copies_in(model, generation), copies_in(model, generation + 1)
    chances = after_selection(model, generation, effect, dominance, np.arange(size + 1) / size)
    return stats.binom.pmf(np.arange(after + 1), after, chances[:, None])


def terms(model, effect, dominance, x):
    shares, _, values = genotypes(model, effect, dominance, x)
    mean = (shares * values).sum(axis=0)
    counts = {"segregating": (x > 0) & (x < 1), "fixed": x == 1, "mutations": x >= 0, "lost": x == 0}
    return {"mean": mean, "variance": (shares * (values - mean) ** 2).sum(axis=0)} | counts


def classes(model):
    """The weight, effects, negative share and dominance of each class of mutations."""
    if not isinstance(model.effects, Mixture):
        return [(1, model.effects, model.negative_share, model.dominance)]
    total = sum(part.weight for part in model.effects.components)

    def own(part, name):
        return getattr(model if getattr(part, name) is None else part, name)

    return [
        (part.weight / total, part.effects, own(part, "negative_share"), own(part, "dominance"))
        for part in model.effects.components
    ]


def over_classes(model, function):
    return model.theta * sum(
        weight * share * over_effects(effects, lambda effect, s=sign, h=dominance: function(s * effect, h))
        for weight, effects, negative, dominance in classes(model)
        for sign, share in ((1, 1 - negative), (-1, negative))
        if share
    )


def from_each_generation(model, first, last, effect, dominance):
    """By generation from `first` to `last`: the matrix from its counts to those of `last`."""
    matrices = {last: np.eye(copies_in(model, last) + 1)}
    for generation in range(last - 1, first - 1, -1):
        matrices[generation] = step(model, generation, effect, dominance) @ matrices[generation + 1]
    return matrices


@functools.cache
def sites_of_effect(model, generation, effect, dominance):
    """Per unit of Θ, the new and the standing sites by count."""

    def cohorts(matrices, births):
        return sum(copies_in(model, born) / copies_in(model, 0) * matrices[born][1] for born in births)

    onwards = from_each_generation(model, 0, generation, effect, dominance)
    standing = np.zeros(len(onwards[0]))
    if model.standing:
        earliest = min(model.history.generations[0] if model.history else 0, 0) - 1
        past = from_each_generation(model, earliest, 0, effect, dominance)
        # Doubling 12 times adds up the cohorts of 4096 generations before the history.
        power, before = step(model, earliest - 1, effect, dominance), np.eye(len(past[earliest]))[1]
        for _ in range(12):
            before, power = before + before @ power, power @ power
        assert power[1:-1, 1:-1].max() < 1e-15
        standing = cohorts(past, range(earliest + 1, 0)) + before @ past[earliest] * (len(before) - 1) / copies_in(
            model, 0
        )
        standing[[0, -1]] = 0
    return np.array([cohorts(onwards, range(generation + 1)), standing @ onwards[0]])


def variant_laws(model, generation):
    rows = zip(model.variants.effects, model.variants.frequencies, strict=True) if model.variants else ()
    starts = [(effect, int(frequency * copies_in(model, 0) + 0.5)) for effect, frequency in rows]
    return [(e, from_each_generation(model, 0, generation, e, model.dominance)[0][k]) for e, k in starts if k]


def cumulant(model, generation, quantity, order=1, origins=slice(None)):
    x = np.linspace(0, 1, copies_in(model, generation) + 1)

    def of_effect(*site):
        return (
            sites_of_effect(model, generation, *site)[origins].sum(axis=0) @ terms(model, *site, x)[quantity] ** order
        )

    total = over_classes(model, of_effect)
    for effect, law in variant_laws(model, generation):
        values = terms(model, effect, model.dominance, x)[quantity].astype(float)
        central = [law @ (values - law @ values) ** power for power in range(5)]
        total += [law @ values, central[2], central[3], central[4] - 3 * central[2] ** 2][order - 1]
    return total


def responses(model, generation):
    return {
        name: cumulant(model, generation, "mean", 1, origins) - cumulant(model, 0, "mean", 1, origins)
        for name, origins in (("response", slice(None)), ("response_from_standing", slice(1, None)))
    }


def spectrum(model, generation):
    of_mutations = over_classes(model, lambda *site: sites_of_effect(model, generation, *site).sum(axis=0))
    return (of_mutations + sum(law for _, law in variant_laws(model, generation)))[1:-1]
