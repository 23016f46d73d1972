"""The paper's version of a realistic model, and that version with some of the model's parts given back."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from enum import Enum, auto
from typing import Any

import numpy as np

import fastpath
from fastpath.tabulating import rows_of
from reference.model import (
    Component,
    Exponential,
    HalfNormal,
    History,
    Mixture,
    Model,
    Normal,
    Optimum,
    Recombining,
    Table,
    Truncation,
    Variants,
)
from reference.model.scopes import THEORY

FREE = Recombining(morgans=math.inf)


class Part(Enum):
    """What the paper's version of a model leaves out."""

    SIGNS = auto()
    DOMINANCE = auto()
    STANDING = auto()
    VARIANTS = auto()
    HISTORY = auto()
    LINKAGE = auto()
    FITNESS = auto()


def mirrored(model: Model) -> Model:
    """The same population, with the trait counted downwards."""
    changes: dict[str, Any] = {"selection": -model.selection, "negative_share": 1 - model.negative_share}
    if isinstance(model.effects, Mixture):
        parts = tuple(
            Component(part.effects, part.weight, 1 - part.negative_share, part.dominance) for part in model.components
        )
        changes |= {"effects": Mixture(parts), "negative_share": 0.0}
        # Each component now has its own dominance, and a model refuses one that applies to nothing.
        if not model.variants:
            changes["dominance"] = 0.5
    history, variants, fitness = model.history, model.variants, model.fitness
    if history and history.selection:
        reversed_selection = [-selection for selection in history.selection]
        changes["history"] = History(history.generations, history.sizes, reversed_selection)
    if variants:
        changes["variants"] = Variants([-effect for effect in variants.effects], variants.frequencies)
    if isinstance(fitness, Optimum):
        changes["fitness"] = replace(fitness, start=-fitness.start, speed=-fitness.speed)
    return replace(model, **changes)


def _raising(model: Model) -> Iterator[Component]:
    """The mutations that raise the trait, each class with its share of all mutations as its weight."""
    for effects, weight, negative_share, dominance in model.components:
        if isinstance(effects, Normal) and effects.mean == 0:
            positive_half = HalfNormal(mean=effects.sd * math.sqrt(2 / math.pi))
            yield Component(positive_half, weight / 2, negative_share=0, dominance=dominance)
        elif isinstance(effects, Table) or effects.signs != {1}:
            values, chances = rows_of(effects)
            chances = chances * np.where(values > 0, 1 - negative_share, negative_share)
            chances[values == 0] = 0.0
            kept = chances > 0
            if kept.any():
                table = Table(np.abs(values[kept]).tolist(), chances[kept].tolist())
                yield Component(table, weight * math.fsum(chances), negative_share=0, dominance=dominance)
        elif negative_share < 1:
            yield Component(effects, weight * (1 - negative_share), negative_share=0, dominance=dominance)


def _as_one(parts: list[Component]) -> Any:
    """A distribution that the paper's theory takes."""
    if not parts:
        return Exponential()
    if len(parts) == 1 and not THEORY.refusal(parts[0].effects, "effects"):
        return parts[0].effects
    effects: list[float] = []
    weights: list[float] = []
    for part in parts:
        values, chances = rows_of(part.effects)
        effects += values.tolist()
        weights += (part.weight * chances).tolist()
    return Table(effects, weights)


def papers_version(model: Model, selection: float) -> Model:
    """Only the mutations that raise the trait, additive, from no variation, at the size of generation 0."""
    parts = list(_raising(model))
    theta = model.theta * min(math.fsum(part.weight for part in parts), 1)
    return Model(
        population_size=model.population_size,
        ploidy=model.ploidy,
        selection=selection,
        theta=theta,
        effects=_as_one(parts),
    )


def _mutations(model: Model, parts: Collection[Part]) -> dict[str, Any]:
    """The settings of a version's new mutations, where they are not those of the paper's version."""
    if Part.SIGNS in parts:
        classes = [Component(*part) for part in model.components]
        if Part.DOMINANCE not in parts:
            classes = [replace(part, dominance=0.5) for part in classes]
        return {"theta": model.theta, "effects": Mixture(tuple(classes))}
    # Each class states its own dominance, or it would take that of the known variants.
    if Part.DOMINANCE in parts:
        favoured = tuple(_raising(model))
        if favoured:
            return {"effects": Mixture(favoured)}
    return {}


def _starting_mean(model: Model) -> float:
    if not model.starts_with_variation:
        return 0.0
    independent = replace(model, fitness=None).with_independent_sites()
    return float(fastpath.exact_trajectory(independent, 0).mean)


def _with_fitness(version: Model, model: Model) -> Model:
    """An optimum keeps its distance from the mean, which starts elsewhere in a version with less variation."""
    fitness = model.fitness
    if isinstance(fitness, Optimum):
        fitness = replace(fitness, start=fitness.start + (_starting_mean(version) - _starting_mean(model)))
    selection = 0.0 if isinstance(fitness, Truncation | Optimum) else version.selection
    return replace(version, fitness=fitness, selection=selection, environmental_variance=model.environmental_variance)


def with_parts(paper: Model, model: Model, parts: Collection[Part]) -> Model:
    """The `paper`'s version with these parts of the `model`. Each acts on all that the version has."""
    changes = _mutations(model, parts)
    if Part.STANDING in parts and changes.get("theta", paper.theta):
        changes["standing"] = model.standing
    if Part.VARIANTS in parts and model.variants:
        changes["variants"] = model.variants
        if Part.DOMINANCE in parts:
            changes["dominance"] = model.dominance
    if Part.HISTORY in parts and model.history:
        changes["history"] = model.history
        if model.history.selection:
            changes["selection"] = None
    if Part.LINKAGE in parts:
        changes["genome"] = model.genome or FREE
        if changes.get("standing"):
            changes["burn_in"] = model.burn_in
    version = replace(paper, **changes)
    return _with_fitness(version, model) if Part.FITNESS in parts else version
