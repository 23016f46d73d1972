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
_DOMINANCE_RESOLUTION = 0.02  # Near h, a class of dominance spans half of this in ln H.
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


def _distribution(kind: str, arguments: list[Any]) -> tuple[Any, float]:
    """A scipy distribution for SLiM's letter `kind`, and the sign that turns its values into SLiM's s′."""
    if kind in ("e", "g"):
        mean = arguments[0]
        shape = arguments[1] if len(arguments) > 1 else 1  # An exponential distribution is a gamma of shape 1.
        return stats.gamma(shape, scale=abs(mean) / shape), math.copysign(1, mean)
    if kind == "n":
        return stats.norm(*arguments), 1
    if kind == "w":
        scale, shape = arguments[0], arguments[1]
        return stats.weibull_min(shape, scale=scale), 1
    if kind == "s":
        script = arguments[0]
        if found := _LOGNORMAL.fullmatch(script):
            minus, mu, sigma = found.groups()
            sign = -1 if minus else 1
            return stats.lognorm(float(sigma), scale=math.exp(float(mu))), sign
        if found := _UNIFORM.fullmatch(script):
            low, high = map(float, found.groups())
            return stats.uniform(low, high - low), 1
    raise InputError(f"the mutation type {kind!r} with {reprlib.repr(arguments)} is not known. Give a Table of it.")


def _coefficients(mutation_type: Any, cuts: list[float]) -> Rows:
    kind = mutation_type.distribution_type
    arguments = list(mutation_type.distribution_args)
    # An exponential or gamma distribution with mean 0, and a normal one without spread, have a fixed value too.
    is_fixed = kind == "f" or (kind in "eg" and arguments[0] == 0) or (kind == "n" and arguments[1] == 0)
    if is_fixed:
        return np.array([float(arguments[0])]), np.ones(1)
    distribution, sign = _distribution(kind, arguments)
    values, chances = tabulated(distribution, [sign * cut for cut in cuts])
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
        dominances = getattr(mutation_type, "dominance_coeff_list", None) or [mutation_type.dominance_coeff]
        breaks = list(getattr(mutation_type, "dominance_coeff_breaks", None) or [])
        # The homozygote is lethal from s′ = −1 down, and the heterozygote from −1/h down.
        lethal_from = [-1] + [-1 / h for h in dominances if h]
        values, chances = _coefficients(mutation_type, [*breaks, *lethal_from])
        intervals = np.searchsorted(breaks, values, "right")
        for interval, h in enumerate(dominances):
            inside = intervals == interval
            if inside.any():
                yield DOMINANCE.real("a mutation type's dominance", h), (values[inside], share * chances[inside])


def _log_fitness(coefficients: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.log1p(np.maximum(coefficients, LEAST_FITNESS - 1))


def _classes(h: float, values: NDArray[np.float64], chances: NDArray[np.float64]) -> Iterator[Component]:
    """Sort mutations into classes of similar dominance H on the scale of log fitness.

    H drifts away from SLiM's h as s′ grows, and the classes are finest near h. Each mutation keeps the fitness of its
    heterozygote, which decides its fate, unless it is wholly recessive.
    """
    heterozygous = _log_fitness(h * values)
    homozygous = _log_fitness(values)
    dominance = np.divide(heterozygous, homozygous, out=np.full(len(values), h), where=homozygous != 0)
    classes = np.zeros(len(values))
    if h:
        classes = np.rint(2 * np.arcsinh(np.log(dominance / h) / _DOMINANCE_RESOLUTION))
    for number in np.unique(classes):
        members = classes == number
        class_dominance = min(float(np.average(dominance[members], weights=chances[members])), 1.0)
        effects = heterozygous[members] / (2 * class_dominance) if h else homozygous[members] / 2
        table = Table(effects.tolist(), chances[members].tolist())
        yield Component(table, weight=math.fsum(chances[members]), negative_share=0, dominance=class_dominance)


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
    name = getattr(dfe, "id", "")
    if name in _SLIPS:
        has_slip, slip = _SLIPS[name]
        if has_slip(dfe):
            warn(f"this version of stdpopsim's {name} {slip}. It is converted as it is.")
    groups: dict[float, list[Rows]] = {}
    neutral = 0.0
    for h, (values, chances) in _by_dominance(dfe):
        neutral += math.fsum(chances[values == 0])
        if values.any():
            groups.setdefault(h, []).append((values[values != 0], chances[values != 0]))
    parts: list[Component] = []
    for h, rows in groups.items():
        values, chances = np.hstack(rows)
        parts.extend(_classes(h, values, chances))
    if not parts:
        raise InputError("all mutations of this DFE are neutral, so log fitness cannot change. Use selection=0.")
    if neutral:
        # Dominance means nothing to a neutral mutation, so it may join any class.
        first = parts[0]
        assert isinstance(first.effects, Table)
        table = Table([0.0, *first.effects.effects], [neutral, *first.effects.weights])
        parts[0] = Component(table, weight=first.weight + neutral, negative_share=0, dominance=first.dominance)
    return model_with(parts, settings)
