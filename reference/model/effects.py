"""Distributions f of the effect α of a new mutation on the trait."""

import functools
import math
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass, replace

from reference.model.domains import Domain
from reference.model.errors import InputError
from reference.model.parameters import Checked, Column, Parameter, declare

EFFECT = Domain(
    0, 1e30, remedy="The model has only mutations that do not lower the trait; the theory does not cover others."
)
WEIGHT = Domain(0, 1e300, remedy="Weights are relative frequencies.")
_FROM_FILE = Column(
    file_setting="effects_file", meaning="Your own effects: a column 'effect' and optionally 'weight', as text or xlsx."
)


@dataclass(frozen=True, kw_only=True)
class _WithMean(Checked):
    mean: float = declare(
        Parameter(
            setting="mean_effect",
            domain=Domain(1e-30, 1e30, remedy="Effects are positive, in the units of the trait."),
            default=1.0,
            symbol="MEAN",
            meaning="Mean effect of one copy, in units of the trait.",
        )
    )


@dataclass(frozen=True, kw_only=True)
class Equal(_WithMean):
    """Every mutation has the same effect, α = `mean`.

    Parameters
    ----------
    mean : float
        The effect α, in units of the trait, for one copy of a mutation; 1 by default.

    Examples
    --------
    >>> from polyadapt import Equal
    >>> from fastpath import effect_moment
    >>> round(float(effect_moment(2, Equal(mean=3))), 4)
    9.0
    """


@dataclass(frozen=True, kw_only=True)
class Exponential(_WithMean):
    """Exponentially distributed effects, with the density f(α) = e^(−α/ᾱ)/ᾱ.

    Parameters
    ----------
    mean : float
        The mean effect ᾱ, in units of the trait, for one copy of a mutation; 1 by default.

    Examples
    --------
    >>> from polyadapt import Exponential
    >>> from fastpath import effect_moment
    >>> round(float(effect_moment(2, Exponential(mean=3))), 4)
    18.0
    """


@dataclass(frozen=True, kw_only=True)
class HalfNormal(_WithMean):
    """The paper's truncated normal (Remark 4.10), with the density f(α) = 2/(πᾱ)·e^(−α²/(πᾱ²)) for α > 0.

    Parameters
    ----------
    mean : float
        The mean ᾱ of the positive half, in units of the trait, for one copy of a mutation; 1 by default.

    Examples
    --------
    >>> from polyadapt import HalfNormal
    >>> from fastpath import effect_moment
    >>> round(float(effect_moment(2, HalfNormal())), 4)
    1.5708
    """


@dataclass(frozen=True, kw_only=True)
class Gamma(_WithMean):
    """Gamma-distributed effects, with a density in proportion to α^(k − 1)·e^(−kα/ᾱ).

    Parameters
    ----------
    mean : float
        The mean effect ᾱ, in units of the trait, for one copy of a mutation; 1 by default.
    shape : float
        k, from 1e-3 to 1e4. The squared coefficient of variation is 1/k, so 1 gives exponential effects.

    Examples
    --------
    >>> from polyadapt import Gamma
    >>> from fastpath import effect_moment
    >>> round(float(effect_moment(2, Gamma(shape=0.5))), 4)
    3.0
    """

    shape: float = declare(
        Parameter(
            domain=Domain(
                1e-3, 1e4, remedy="Shape 1 is the exponential distribution; for no spread use equal effects."
            ),
            symbol="K",
            meaning="Shape of gamma effects: 1 is exponential, less is more skewed.",
        )
    )


def _column(name: str, values: Iterable[float], domain: Domain) -> tuple[float, ...]:
    if isinstance(values, str | dict) or not isinstance(values, Iterable):
        raise InputError(f"{name}s must be a list of numbers; got a {type(values).__name__}.")
    # The shortcut is for long tables.
    return tuple(
        float(value) if isinstance(value, float) and 0 < value <= domain.high else domain.real(f"{name} {row}", value)
        for row, value in enumerate(values, start=1)
    )


@dataclass(frozen=True, init=False)
class Table:
    """A finite table of effects, drawn in proportion to their weights.

    Parameters
    ----------
    effects : list of float
        The effects α of one copy, in units of the trait; 0 or more.
    weights : list of float
        Their relative frequencies among new mutations, on any scale. They are equal by default.

    Examples
    --------
    >>> Table(effects=[0.5, 3.0], weights=[4, 1]).mean
    1.0
    """

    effects: tuple[float, ...] = declare(replace(_FROM_FILE, setting="table_effects"))
    weights: tuple[float, ...] = declare(replace(_FROM_FILE, setting="table_weights"))

    def __init__(self, effects: Iterable[float], weights: Iterable[float] | None = None) -> None:
        sizes = _column("effect", effects, EFFECT)
        shares = (1.0,) * len(sizes) if weights is None else _column("weight", weights, WEIGHT)
        if len(sizes) != len(shares):
            raise InputError(
                f"a table needs one weight for each effect; got {len(sizes)} effects and {len(shares)} weights."
            )
        if not any(size > 0 and share > 0 for size, share in zip(sizes, shares, strict=True)):
            raise InputError("a table needs a positive effect with a positive weight; got none.")
        object.__setattr__(self, "effects", sizes)
        object.__setattr__(self, "weights", shares)

    def __repr__(self) -> str:
        return f"Table(effects={reprlib.repr(self.effects)}, weights={reprlib.repr(self.weights)})"

    @functools.cached_property
    def mean(self) -> float:
        total = math.fsum(self.weights)
        return math.fsum(e * (w / total) for e, w in zip(self.effects, self.weights, strict=True))


Effects = Equal | Exponential | HalfNormal | Gamma | Table
EFFECTS = {"equal": Equal, "exponential": Exponential, "half-normal": HalfNormal, "gamma": Gamma, "table": Table}
