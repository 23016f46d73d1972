"""The paper's version of a realistic model, and that version with each of the paper's assumptions lifted."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from polyadapt.tabulating import Rows, tabulated
from reference.model import (
    Component,
    Equal,
    Exponential,
    Gamma,
    HalfNormal,
    History,
    LogNormal,
    Mixture,
    Model,
    Normal,
    Optimum,
    Recombining,
    Table,
    Variants,
)

STANDING = "with standing variation"
FREE = Recombining(morgans=math.inf)


def mirrored(model: Model) -> Model:
    """The same population, with the trait counted downwards."""
    changes: dict[str, Any] = {"selection": -model.selection, "negative_share": 1 - model.negative_share}
    if isinstance(model.effects, Mixture):
        parts = (Component(one.effects, one.weight, 1 - one.negative_share, one.dominance) for one in model.components)
        changes |= {"effects": Mixture(tuple(parts)), "negative_share": 0.0}
        changes |= {} if model.variants else {"dominance": 0.5}
    if (history := model.history) and history.selection:
        changes["history"] = History(history.generations, history.sizes, [-one for one in history.selection])
    if model.variants:
        changes["variants"] = Variants([-one for one in model.variants.effects], model.variants.frequencies)
    if isinstance(fitness := model.fitness, Optimum):
        changes["fitness"] = replace(fitness, start=-fitness.start, speed=-fitness.speed)
    return replace(model, **changes)


def rows_of(effects: Any) -> Rows:
    if isinstance(effects, Table):
        return np.array(effects.effects), np.array(effects.weights) / math.fsum(effects.weights)
    if isinstance(effects, Equal):
        return np.array([effects.mean]), np.ones(1)
    from scipy import stats

    if isinstance(effects, Normal):
        return tabulated(stats.norm(effects.mean, effects.sd))
    if isinstance(effects, LogNormal):
        variance = math.log1p((effects.sd / effects.mean) ** 2)
        return tabulated(stats.lognorm(math.sqrt(variance), scale=effects.mean * math.exp(-variance / 2)))
    if isinstance(effects, HalfNormal):
        return tabulated(stats.halfnorm(scale=effects.mean * math.sqrt(math.pi / 2)))
    shape = getattr(effects, "shape", 1)
    return tabulated(stats.gamma(shape, scale=effects.mean / shape))


def _raising(model: Model) -> Iterator[Component]:
    """The mutations that raise the trait, each class with its share of all mutations as its weight."""
    for effects, weight, negative_share, dominance in model.components:
        if isinstance(effects, Normal) and not effects.mean:
            yield Component(HalfNormal(mean=effects.sd * math.sqrt(2 / math.pi)), weight / 2, 0, dominance)
        elif isinstance(effects, Normal | Table):
            values, chances = rows_of(effects)
            chances = chances * np.where(values > 0, 1 - negative_share, negative_share) * (values != 0)
            if (kept := chances > 0).any():
                table = Table(np.abs(values[kept]).tolist(), chances[kept].tolist())
                yield Component(table, weight * math.fsum(chances), 0, dominance)
        elif negative_share < 1:
            yield Component(effects, weight * (1 - negative_share), 0, dominance)


def _as_one(parts: list[Component]) -> Any:
    """A distribution that the paper's theory takes."""
    if len(parts) == 1 and isinstance(parts[0].effects, Equal | Exponential | HalfNormal | Gamma | Table):
        return parts[0].effects
    rows = [(values, part.weight * chances) for part in parts for values, chances in [rows_of(part.effects)]]
    return Table(*np.hstack(rows).tolist()) if rows else Exponential()


def papers_version(model: Model, selection: float) -> Model:
    """Only the mutations that raise the trait, additive, from no variation, at the size of generation 0."""
    parts = list(_raising(model))
    theta = model.theta * min(math.fsum(part.weight for part in parts), 1)
    size, ploidy = model.population_size, model.ploidy
    return Model(population_size=size, ploidy=ploidy, selection=selection, theta=theta, effects=_as_one(parts))


def each_lifted(model: Model, paper: Model) -> dict[str, Model]:
    """The paper's version with one part of the model in its place, for each part. An absent part changes nothing.

    Without favoured mutations nothing happens in the paper's version, so the parts are then added to the variants.
    """
    parts, history = list(_raising(model)), model.history
    standing = replace(paper, standing=model.standing if paper.theta else None, variants=model.variants)
    base = paper if paper.theta else standing
    additive = Mixture(tuple(Component(one.effects, one.weight, one.negative_share) for one in model.components))
    signs: dict[str, Any] = {"theta": model.theta, "effects": additive} if paper.theta < model.theta else {}
    dominance: dict[str, Any] = {"dominance": model.dominance} if base.variants else {}
    if paper.theta and any(part.dominance != 0.5 for part in parts):
        dominance = {"effects": Mixture(tuple(parts))}
    in_time: dict[str, Any] = {"history": history} | ({"selection": None} if history and history.selection else {})
    fitness: dict[str, Any] = {"fitness": model.fitness, "selection": 0} if model.fitness else {}
    return {
        "with both signs": replace(base, **signs),
        "with dominance": replace(base, **dominance),
        STANDING: standing,
        "with history": replace(base, **in_time),
        "with linkage": replace(base, genome=model.genome or FREE),
        "with other fitness": replace(base, environmental_variance=model.environmental_variance, **fitness),
    }
