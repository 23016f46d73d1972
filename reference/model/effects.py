"""Distributions f of the effect α of a new mutation on the trait."""

import functools
import itertools
import math
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from reference.model.domains import DOMINANCE, Domain, check_column
from reference.model.errors import InputError
from reference.model.parameters import Checked, Column, Members, Parameter, Part, Several, declare
from reference.model.single_effects import RoughSides, SingleEffects, sampled

Found = TypeVar("Found")
EFFECT = Domain(-1e30, 1e30, remedy="It is what one copy adds to the trait.")
WEIGHT = Domain(0, 1e300, remedy="Weights are relative frequencies.")
_FROM_FILE = Column(
    file_setting="effects_file", meaning="Your own effects: a column 'effect' and optionally 'weight', as text or xlsx."
)


def class_for(effects: object, classes: Mapping[type, Found], module: str) -> Found:
    """The class that a twin's `module` lists for this kind of effects. No kind falls back on another's."""
    for kind in type(effects).__mro__:
        if kind in classes:
            return classes[kind]
        if kind in EFFECTS.values():
            break
    raise NotImplementedError(f"{module} has no class for {type(effects).__name__}. Add one to its DISTRIBUTIONS.")


@dataclass(frozen=True, kw_only=True)
class _Positive(Checked, SingleEffects):
    """Effects that are all above 0, and are given by their mean."""

    mean: float = declare(
        Parameter(
            setting="mean_effect",
            domain=Domain(1e-30, 1e30, remedy="It is a size; for effects that lower the trait, add a negative share."),
            default=1.0,
            symbol="MEAN",
            meaning="Mean effect of one copy, in units of the trait (0 by default for normal effects).",
        )
    )

    @property
    def signs(self) -> set[int]:
        return {1}

    def rough_sides(self) -> RoughSides:
        return [(self.mean, 1.0)]


@dataclass(frozen=True, kw_only=True)
class Equal(_Positive):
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

    @property
    def number_of_values(self) -> float:
        return 1

    def rough_spread(self) -> float:
        return 0.0


@dataclass(frozen=True, kw_only=True)
class Exponential(_Positive):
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

    def rough_spread(self) -> float:
        return 1.0


@dataclass(frozen=True, kw_only=True)
class HalfNormal(_Positive):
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

    def rough_spread(self) -> float:
        return 0.5


@dataclass(frozen=True, kw_only=True)
class Gamma(_Positive):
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

    def rough_spread(self) -> float:
        return 1 / self.shape


_SD = Parameter(
    setting="effect_sd",
    domain=Domain(1e-30, 1e30, remedy="For no spread, use equal effects."),
    default=1.0,
    symbol="SD",
    heading="Both signs and dominance",
    meaning="Standard deviation of normal or lognormal effects, in units of the trait.",
)


def _check_spread(kind: str, ratio: float, most: float) -> None:
    if not 1e-3 <= ratio <= most:
        upper = f" and at most {most:g}" if most < math.inf else ""
        remedy = " For no spread, use equal effects." if ratio < 1 else ""
        raise InputError(
            f"the sd of {kind} effects must be at least 0.001{upper} times their mean; got {ratio:.3g} times.{remedy}"
        )


@dataclass(frozen=True, kw_only=True)
class Normal(Checked, SingleEffects):
    """Normally distributed effects, of either sign.

    Parameters
    ----------
    mean : float
        The mean effect of one copy, in units of the trait, of either sign; 0 by default.
    sd : float
        The standard deviation, which is at least a thousandth of the mean's size; 1 by default.

    Examples
    --------
    >>> from polyadapt import Model, Normal, predict
    >>> model = Model(population_size=1000, selection=0, theta=1, effects=Normal(sd=2))
    >>> predict(model, [10**6])["variance"].values.round(3).tolist()  # Θ·sd²·(1 − 1/N)
    [3.996]
    """

    mean: float = declare(Parameter(setting="mean_effect", domain=EFFECT, default=0.0, symbol="MEAN"))
    sd: float = declare(_SD)

    def __post_init__(self) -> None:
        super().__post_init__()
        ratio = self.sd / abs(self.mean) if self.mean else math.inf
        _check_spread("normal", ratio, most=math.inf)

    @property
    def signs(self) -> set[int]:
        return {-1, 1}

    def rough_sides(self) -> RoughSides:
        raising = (1 + math.erf(self.mean / self.sd / math.sqrt(2))) / 2
        size = 0.8 * self.sd  # This is the mean of |α| if the mean is 0.
        return [(max(self.mean, 0) + size, raising), (min(self.mean, 0) - size, 1 - raising)]

    def rough_spread(self) -> float:
        return 0.5


@dataclass(frozen=True, kw_only=True)
class LogNormal(_Positive):
    """Effects whose logarithm is normal, with the variance ln(1 + sd²/mean²).

    Parameters
    ----------
    mean : float
        The mean of the effects themselves, and not of their logarithm, in units of the trait; 1 by default.
    sd : float
        Their standard deviation, from 0.001 to 100 times the mean; 1 by default.

    Examples
    --------
    >>> from polyadapt import LogNormal, Model, predict
    >>> model = Model(population_size=1000, selection=0, theta=1, effects=LogNormal(mean=1, sd=2))
    >>> predict(model, [10**6])["variance"].values.round(3).tolist()  # Θ·(mean² + sd²)·(1 − 1/N)
    [4.995]
    """

    sd: float = declare(_SD)

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_spread("lognormal", self.sd / self.mean, most=100)

    def rough_spread(self) -> float:
        return (self.sd / self.mean) ** 2


@dataclass(frozen=True, init=False)
class Table(SingleEffects):
    """A finite table of effects, drawn in proportion to their weights.

    Parameters
    ----------
    effects : list of float
        The effects α of one copy, in units of the trait, of either sign.
    weights : list of float
        Their relative frequencies among new mutations, on any scale. They are equal by default.

    Examples
    --------
    >>> Table(effects=[0.5, 3.0], weights=[4, 1]).mean
    1.0
    """

    effects: tuple[float, ...] = declare(replace(_FROM_FILE, setting="table_effects", signed=True))
    weights: tuple[float, ...] = declare(replace(_FROM_FILE, setting="table_weights"))

    def __init__(self, effects: Iterable[float], weights: Iterable[float] | None = None) -> None:
        sizes = check_column("effect", "effects", effects, EFFECT)
        shares = (1.0,) * len(sizes) if weights is None else check_column("weight", "weights", weights, WEIGHT)
        if len(sizes) != len(shares):
            raise InputError(
                f"a table needs one weight for each effect; got {len(sizes)} effects and {len(shares)} weights."
            )
        if not any(size != 0 and share > 0 for size, share in zip(sizes, shares, strict=True)):
            raise InputError("a table needs an effect other than 0 with a positive weight; got none.")
        object.__setattr__(self, "effects", sizes)
        object.__setattr__(self, "weights", shares)

    def __repr__(self) -> str:
        return f"Table(effects={reprlib.repr(self.effects)}, weights={reprlib.repr(self.weights)})"

    @functools.cached_property
    def mean(self) -> float:  # type: ignore[override]
        total = math.fsum(self.weights)
        return math.fsum(effect * (weight / total) for effect, weight in zip(self.effects, self.weights, strict=True))

    @functools.cached_property
    def mean_size(self) -> float:
        """The mean of |α|."""
        if min(self.effects) >= 0:
            return self.mean
        return Table(map(abs, self.effects), self.weights).mean

    @functools.cached_property
    def signs(self) -> set[int]:
        possible = list(itertools.compress(self.effects, self.weights))
        occurs = {-1: min(possible) < 0, 0: 0 in possible, 1: max(possible) > 0}
        return {sign for sign in occurs if occurs[sign]}

    @property
    def number_of_values(self) -> float:
        return len(self.effects)

    def rough_sides(self) -> RoughSides:
        rows = [
            (effect, weight)
            for effect, weight in zip(sampled(self.effects), sampled(self.weights), strict=True)
            if weight
        ]
        total = sum(weight for _, weight in rows)
        sides = []
        raising = [(effect, weight / total) for effect, weight in rows if effect >= 0]
        lowering = [(effect, weight / total) for effect, weight in rows if effect < 0]
        for own in (raising, lowering):
            share = sum(weight for _, weight in own)
            if share:
                sides.append((sum(effect * weight for effect, weight in own) / share, share))
        return sides or [(self.mean_size, 1.0)]

    def rough_spread(self) -> float:
        return 0.5


_SINGLE_KINDS = {
    "equal": Equal,
    "exponential": Exponential,
    "half-normal": HalfNormal,
    "gamma": Gamma,
    "normal": Normal,
    "lognormal": LogNormal,
    "table": Table,
}
NEGATIVE_SHARE = Parameter(
    domain=Domain(0, 1, remedy="It is the chance that a mutation's effect is mirrored."),
    default=0.0,
    symbol="P",
    label="negative share",
    heading="Both signs and dominance",
    meaning="The chance that a new mutation's effect is mirrored, so that it lowers the trait.",
)
OF_DOMINANCE = Parameter(
    domain=DOMINANCE,
    default=0.5,
    symbol="H",
    label="dominance",
    heading="Both signs and dominance",
    meaning="For diploids: the genotypes add 0, 2Hα and 2α to the trait, so 0 is recessive.",
)


@dataclass(frozen=True)
class Component(Checked):
    """One class of mutations in a `Mixture`.

    Parameters
    ----------
    effects : Equal, Exponential, HalfNormal, Gamma, Normal, LogNormal or Table
        The distribution of its effects.
    weight : float
        Its relative frequency among new mutations, on any scale; 1 by default.
    negative_share : float, optional
        The chance that one of its effects is mirrored. By default it is the model's.
    dominance : float, optional
        Its dominance H, for diploids. By default it is the model's.

    Examples
    --------
    >>> from polyadapt import Component, Gamma
    >>> Component(Gamma(shape=0.2), weight=9, negative_share=1, dominance=0.2).weight
    9.0
    """

    effects: SingleEffects = declare(
        Part(kinds=_SINGLE_KINDS, default=Exponential(), examples="one distribution, such as Gamma(shape=0.2)")
    )
    weight: float = declare(Parameter(domain=WEIGHT, default=1.0, symbol="W"))
    negative_share: float | None = declare(replace(NEGATIVE_SHARE, default=None))
    dominance: float | None = declare(replace(OF_DOMINANCE, default=None))


@dataclass(frozen=True)
class Mixture:
    """Several classes of mutations, each with its own weight, effects, sign and dominance.

    Parameters
    ----------
    components : list of Component
        The classes, from 1 to 100.

    Examples
    --------
    >>> from polyadapt import Component, Equal, Gamma, Mixture, Model
    >>> harmful = Component(Gamma(shape=0.2), weight=9, negative_share=1, dominance=0.2)
    >>> effects = Mixture([harmful, Component(Equal(mean=0.5))])
    >>> model = Model(population_size=1000, ploidy=2, selection=0.1, theta=5, effects=effects)
    >>> [(part.weight, part.negative_share, part.dominance) for part in model.components]
    [(0.9, 1.0, 0.2), (0.1, 0.0, 0.5)]
    """

    components: Several[Component] = declare(Members(setting="mixture"))

    def __post_init__(self) -> None:
        parts = tuple(self.components) if isinstance(self.components, Iterable) else ()
        if not 0 < len(parts) <= 100 or not all(isinstance(part, Component) for part in parts):
            raise InputError(f"a mixture takes a list of 1 to 100 Component(...); got {reprlib.repr(self.components)}.")
        if not any(part.weight for part in parts):
            raise InputError("a mixture needs a component with a positive weight; got none.")
        object.__setattr__(self, "components", parts)

    @property
    def mean(self) -> float:
        """The mean effect, before any negative share of the model's own."""
        terms = (part.weight * part.effects.mean * (1 - 2 * (part.negative_share or 0)) for part in self.components)
        return math.fsum(terms) / math.fsum(part.weight for part in self.components)


Effects = SingleEffects | Mixture
EFFECTS = _SINGLE_KINDS | {"mixture": Mixture}
