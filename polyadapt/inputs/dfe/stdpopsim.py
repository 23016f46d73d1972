"""A model from a DFE of stdpopsim, which is only read. stdpopsim is never imported, as its licence is the GPL."""

import math
import re
import reprlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from fastpath.tabulating import Rows, tabulated
from polyadapt.inputs.dfe._common import model_with
from reference.model import Component, InputError, Model, Table
from reference.model.domains import DOMINANCE
from reference.model.errors import warn

LEAST_FITNESS = 1e-6
_NUMBER = r"\s*(-?[0-9.]+(?:e[-+]?[0-9]+)?)\s*"
# stdpopsim turns its lognormal and uniform types into these scripts for SLiM. They are matched, and never run.
_LOGNORMAL = re.compile(rf"return (-1 ?\* ?)?rlnorm\(1,{_NUMBER}\+ log\(Q\),{_NUMBER}\);")
_UNIFORM = re.compile(rf"return runif\(1, ?Q ?\*{_NUMBER}, ?Q ?\*{_NUMBER}\);")
# By a DFE's id in stdpopsim 0.3.0: a test for its slip, and the slip in words.
_SLIPS = {
    "PosNeg_R24": (lambda dfe: dfe.proportions[2] > 0.5, "swaps the shares of harmful and beneficial mutations"),
    "GammaAdditive_H18": (lambda dfe: dfe.mutation_types[1].distribution_args[0] > 0, "has the wrong sign"),
    "Mixed_K23": (
        lambda dfe: dfe.mutation_types[1].dominance_coeff_breaks[0] > 0,
        "has positive breaks of dominance for negative coefficients, so that these all get h = 0.45",
    ),
}


def _law(kind: str, arguments: list[Any]) -> tuple[Any, float]:
    """A distribution, and the sign by which its values are SLiM's s′."""
    if kind in ("e", "g"):
        mean, shape = (*arguments, 1)[:2]
        return stats.gamma(shape, scale=abs(mean) / shape), math.copysign(1, mean)
    if kind == "n":
        return stats.norm(*arguments), 1
    if kind == "w":
        return stats.weibull_min(arguments[1], scale=arguments[0]), 1
    if kind == "s" and (found := _LOGNORMAL.fullmatch(arguments[0])):
        return stats.lognorm(float(found[3]), scale=math.exp(float(found[2]))), -1 if found[1] else 1
    if kind == "s" and (found := _UNIFORM.fullmatch(arguments[0])):
        return stats.uniform(float(found[1]), float(found[2]) - float(found[1])), 1
    raise InputError(f"the mutation type {kind!r} with {reprlib.repr(arguments)} is not known. Give a Table of it.")


def _coefficients(mutation_type: Any, cuts: list[float]) -> Rows:
    kind, arguments = mutation_type.distribution_type, list(mutation_type.distribution_args)
    if kind == "f" or (kind in "eg" and arguments[0] == 0) or (kind == "n" and arguments[1] == 0):
        return np.array([float(arguments[0])]), np.ones(1)
    law, sign = _law(kind, arguments)
    values, chances = tabulated(law, [sign * cut for cut in cuts])
    return sign * values, chances


def _check_acts_on_fitness(mutation_type: Any) -> None:
    """Later versions of stdpopsim let a mutation type act on traits. Earlier ones know only fitness."""
    traits = getattr(mutation_type, "trait_ids", None) or ["fitness"]
    if list(traits) != ["fitness"]:
        raise InputError(
            f"a mutation type has the trait_ids {reprlib.repr(traits)}, so its effects are not those on fitness alone. "
            "Give the effects on one trait to a Model yourself, with the selection on that trait."
        )


def _by_dominance(dfe: Any) -> Iterator[tuple[float, Rows]]:
    """SLiM's h, and the s′ that have it, each with its share of all mutations."""
    for mutation_type, share in zip(dfe.mutation_types, dfe.proportions, strict=True):
        if not share:
            continue
        _check_acts_on_fitness(mutation_type)
        listed = getattr(mutation_type, "dominance_coeff_list", None) or [mutation_type.dominance_coeff]
        breaks = list(getattr(mutation_type, "dominance_coeff_breaks", None) or [])
        values, chances = _coefficients(mutation_type, [*breaks, -1, *(-1 / h for h in listed if h)])
        for index, h in enumerate(listed):
            if (own := np.searchsorted(breaks, values, "right") == index).any():
                yield DOMINANCE.real("a mutation type's dominance", h), (values[own], share * chances[own])


def _classes(h: float, values: NDArray[np.float64], chances: NDArray[np.float64]) -> Iterator[Component]:
    """H drifts away from h as s′ grows, so mutations are sorted into classes of like H, which are finest near h.

    Each keeps the fitness of its heterozygote, which decides its fate, unless it is wholly recessive.
    """
    heterozygous, homozygous = (np.log1p(np.maximum(share * values, LEAST_FITNESS - 1)) for share in (h, 1))
    dominance = np.divide(heterozygous, homozygous, out=np.full(len(values), h), where=homozygous != 0)
    steps = np.rint(2 * np.arcsinh(np.log(dominance / h) / 0.02)) if h else np.zeros(len(values))
    for step in np.unique(steps):
        own = steps == step
        common = min(float(np.average(dominance[own], weights=chances[own])), 1.0)
        effects = heterozygous[own] / (2 * common) if h else homozygous[own] / 2
        yield Component(Table(effects.tolist(), chances[own].tolist()), math.fsum(chances[own]), 0, common)


def from_stdpopsim(dfe: Any, **settings: Any) -> Model:
    """The model of a DFE of stdpopsim, with its mixture and its dominance.

    The fitnesses 1, 1 + hs′ and 1 + s′ become the effect α = ln(1 + s′)/2 and the dominance ln(1 + hs′)/ln(1 + s′).
    A lethal genotype has no logarithm, and gets the fitness 1e-6 instead. Mutation types that act on other traits
    than fitness are refused.

    Parameters
    ----------
    dfe : stdpopsim.DFE
        Such as `stdpopsim.get_species("HomSap").get_dfe("Gamma_K17")`.
    settings : keywords
        Those of `Model` that the DFE does not decide, such as `population_size` or `history`, and `theta`, which is
        2NμL for the L sites that have this DFE. Its neutral mutations are among those, and count as sites.

    Returns
    -------
    Model
        Of diploids with `selection=1`, so that the trait is log fitness.

    Examples
    --------
    >>> from types import SimpleNamespace as Fields  # in place of stdpopsim's classes
    >>> from polyadapt import from_stdpopsim
    >>> fixed = Fields(distribution_type="f", distribution_args=[0.21], dominance_coeff=10 / 21)
    >>> dfe = Fields(mutation_types=[fixed], proportions=[1])
    >>> (part,) = from_stdpopsim(dfe, population_size=99, theta=1).components
    >>> round(part.effects.mean, 4), round(part.dominance, 4)
    (0.0953, 0.5)
    """
    if not (hasattr(dfe, "mutation_types") and hasattr(dfe, "proportions")):
        raise InputError(f"dfe must be a stdpopsim.DFE, as from a species's get_dfe; got {reprlib.repr(dfe)}.")
    if (name := getattr(dfe, "id", "")) in _SLIPS and _SLIPS[name][0](dfe):
        warn(f"this version of stdpopsim's {name} {_SLIPS[name][1]}. It is converted as it is.")
    groups: dict[float, list[Rows]] = {}
    neutral = 0.0
    for h, (values, chances) in _by_dominance(dfe):
        neutral += math.fsum(chances[values == 0])
        if values.any():
            groups.setdefault(h, []).append((values[values != 0], chances[values != 0]))
    parts = [part for h, rows in groups.items() for part in _classes(h, *np.hstack(rows))]
    if not parts:
        raise InputError("all mutations of this DFE are neutral, so log fitness cannot change. Use selection=0.")
    if neutral:
        # Dominance means nothing to a neutral mutation, so it may join any class.
        first = parts[0]
        assert isinstance(first.effects, Table)
        table = Table([0.0, *first.effects.effects], [neutral, *first.effects.weights])
        parts[0] = Component(table, first.weight + neutral, 0, first.dominance)
    return model_with(parts, settings)
