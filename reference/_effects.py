"""One class for each distribution of effects."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from itertools import pairwise
from random import Random
from typing import Any

from mpmath import mp

from reference._numerics import integrate
from reference._precision import Real, cancelling, wanted_error
from reference.model import Effects, Equal, Exponential, Gamma, HalfNormal, LogNormal, Model, Normal, Table
from reference.model.effects import class_for
from reference.model.methods import initial_phase_error

Function = Callable[[Real], Real]
Rows = list[tuple[float, float]]  # effects, and their probabilities
Slices = list[tuple[float, float, float]]  # the least and the greatest effect of each, and its probability


# A range of integration leaves room for a function that grows by these factors towards small and large effects. The
# fourth power of a frequency can grow by the second from 1/N.
_GROWTH_BELOW = 1e15
_GROWTH_ABOVE = 1e45


def _normalised(rows: Rows) -> Rows:
    total = math.fsum(weight for _, weight in rows)
    return [(effect, weight / total) for effect, weight in rows]


class Distribution(ABC):
    """The mathematics of one kind of effects."""

    def __init__(self, effects: Any) -> None:
        self.effects = effects

    @abstractmethod
    def average(self, function: Function, kinks: Iterable[Real] = ()) -> Real:
        """∫ function(α) f(α) dα. `kinks` are the effects at which `function` is not smooth."""

    @abstractmethod
    def draw(self, random: Random) -> float: ...

    @abstractmethod
    def slices(self) -> Slices:
        """It is nearly uniform within each, and they leave out less than 1e-6 of it."""

    def rough_rows(self) -> Rows:
        """A short table that stands in for it where two digits are enough. Each row stands for eight slices."""
        slices, rows = self.slices(), []
        for start in range(0, len(slices), 8):
            run = slices[start : start + 8]
            chance = math.fsum(own for _, _, own in run)
            rows.append((math.fsum(own * (low + high) / 2 for low, high, own in run) / chance, chance))
        return rows

    def moment(self, order: int) -> Real:
        """α_n(f), the mean of the effects to the power `order`."""
        return self.average(lambda effect: effect**order)

    def initial_growth(self, selection: Real, time: Real, order: int) -> Real:
        """E[α^order·(e^(sατ) − 1)], for order 0 or 1. Only the kinds that the paper's theory takes need it."""
        raise NotImplementedError(f"{type(self).__name__} has no closed form for the initial phase.")


class TableOfEffects(Distribution):
    def average(self, function: Function, kinks: Iterable[Real] = ()) -> Real:
        rows = zip(self.effects.effects, self.effects.weights, strict=True)
        return mp.fsum(weight * function(mp.mpf(effect)) for effect, weight in rows) / mp.fsum(self.effects.weights)

    def draw(self, random: Random) -> float:
        return random.choices(self.effects.effects, self.effects.weights)[0]

    def slices(self) -> Slices:
        return [(effect, effect, chance) for effect, chance in self.rough_rows()]

    def rough_rows(self) -> Rows:
        return _normalised(list(zip(self.effects.effects, self.effects.weights, strict=True)))

    def initial_growth(self, selection: Real, time: Real, order: int) -> Real:
        rate = selection * time
        return self.average(lambda effect: effect**order * mp.expm1(effect * rate))


class EqualEffects(TableOfEffects):
    def __init__(self, effects: Equal) -> None:
        super().__init__(Table([effects.mean]))

    def average(self, function: Function, kinks: Iterable[Real] = ()) -> Real:
        return function(mp.mpf(self.effects.effects[0]))

    def draw(self, random: Random) -> float:
        """No random number is spent on a choice that has only one outcome."""
        return self.effects.effects[0]


class PositiveDensity(Distribution):
    """As a function of ln α, it must be one smooth hump near the mean."""

    @abstractmethod
    def density(self, effect: Real) -> Real: ...

    def average(self, function: Function, kinks: Iterable[Real] = ()) -> Real:
        def weight(log_effect: Real) -> Real:
            return mp.exp(log_effect) * self.density(mp.exp(log_effect))

        centre = mp.log(self.effects.mean)

        def outwards(direction: int, growth: float, widening: float) -> list[Real]:
            """Breaks from the centre to where the density is negligible, even for a function with this `growth`."""
            points = []
            step = min(1, 1 / weight(centre))
            point = centre
            while weight(point) * growth > wanted_error():
                point += direction * step
                points.append(point)
                step *= widening
            return points

        breaks = [centre, *outwards(-1, _GROWTH_BELOW, widening=1.5), *outwards(1, _GROWTH_ABOVE, widening=1)]
        inside = [mp.log(kink) for kink in kinks if kink > 0 and min(breaks) < mp.log(kink) < max(breaks)]
        return integrate(lambda log_effect: weight(log_effect) * function(mp.exp(log_effect)), breaks + inside)

    def slices(self) -> Slices:
        """They have equal widths in ln α, but for the first, which has all that is below a thousandth of the mean."""
        mean = self.effects.mean
        ratio = math.exp(0.06 * min(1, 1 / float(mean * self.density(mean))))

        def chance(low: float) -> float:
            """By Simpson's rule."""
            ends = self.density(low) + self.density(low * ratio)
            return float(low * (ratio - 1) * (ends + 4 * self.density(low * (1 + ratio) / 2)) / 6)

        low = mean
        while low > mean / 1000 and chance(low) > 1e-9:
            low /= ratio
        slices = []
        while low < mean or chance(low) > 1e-9:
            slices.append((low, low * ratio, chance(low)))
            low *= ratio
        rest = 1 - math.fsum(own for _, _, own in slices)
        return [(0.0, slices[0][0], rest), *slices] if rest > 1e-6 else slices


class GammaEffects(PositiveDensity):
    @property
    def shape(self) -> Real:
        return mp.mpf(self.effects.shape)

    def density(self, effect: Real) -> Real:
        rate = self.shape / self.effects.mean
        return rate**self.shape * effect ** (self.shape - 1) * mp.exp(-rate * effect) / mp.gamma(self.shape)

    def moment(self, order: int) -> Real:
        return (self.effects.mean / self.shape) ** order * mp.rf(self.shape, order)

    def draw(self, random: Random) -> float:
        return random.gammavariate(self.effects.shape, self.effects.mean / self.effects.shape)

    def initial_growth(self, selection: Real, time: Real, order: int) -> Real:
        limit = self.shape / (mp.mpf(selection) * self.effects.mean)
        if time >= limit:
            raise initial_phase_error(limit, time)
        rate = selection * time
        with cancelling(rate * self.effects.mean):
            tilted = self.moment(order) * (1 - rate * self.effects.mean / self.shape) ** -(self.shape + order)
            return tilted - self.moment(order)


class ExponentialEffects(GammaEffects):
    shape = mp.one

    def density(self, effect: Real) -> Real:
        mean = mp.mpf(self.effects.mean)
        return mp.exp(-effect / mean) / mean

    def draw(self, random: Random) -> float:
        return random.expovariate(1 / self.effects.mean)


class HalfNormalEffects(PositiveDensity):
    def density(self, effect: Real) -> Real:
        variance = mp.pi * mp.mpf(self.effects.mean) ** 2 / 2
        return 2 * mp.exp(-(effect**2) / (2 * variance)) / mp.sqrt(2 * mp.pi * variance)

    def moment(self, order: int) -> Real:
        return (self.effects.mean * mp.sqrt(mp.pi)) ** order * mp.gamma(mp.mpf(order + 1) / 2) / mp.sqrt(mp.pi)

    def draw(self, random: Random) -> float:
        return abs(random.gauss(0, self.effects.mean * math.sqrt(math.pi / 2)))

    def initial_growth(self, selection: Real, time: Real, order: int) -> Real:
        rate = selection * time
        with cancelling(rate * self.effects.mean):
            z = rate * self.effects.mean * mp.sqrt(mp.pi / 2)
            generating = 2 * mp.exp(z**2 / 2) * mp.ncdf(z)
            if order == 0:
                return generating - 1
            return rate * self.moment(2) * generating


class LogNormalEffects(PositiveDensity):
    def density(self, effect: Real) -> Real:
        mean = mp.mpf(self.effects.mean)
        variance = mp.log1p((self.effects.sd / mean) ** 2)
        return mp.npdf(mp.log(effect), mp.log(mean) - variance / 2, mp.sqrt(variance)) / effect

    def draw(self, random: Random) -> float:
        variance = math.log(1 + (self.effects.sd / self.effects.mean) ** 2)
        return random.lognormvariate(math.log(self.effects.mean) - variance / 2, math.sqrt(variance))


class NormalEffects(Distribution):
    def average(self, function: Function, kinks: Iterable[Real] = ()) -> Real:
        mean, sd = self.effects.mean, self.effects.sd
        # Beyond this many standard deviations the density is negligible, even for a `function` that has grown.
        reach = int(mp.sqrt(2 * mp.log(_GROWTH_ABOVE / wanted_error()))) + 1
        edges = [mean + mp.mpf(sd) * z for z in range(-reach, reach + 2, 2)]
        inside = [kink for kink in (mp.zero, *kinks) if edges[0] < kink < edges[-1]]
        return integrate(lambda effect: mp.npdf(effect, mean, sd) * function(effect), edges + inside)

    def draw(self, random: Random) -> float:
        return random.gauss(self.effects.mean, self.effects.sd)

    def slices(self) -> Slices:
        """Each spans a sixteenth of the standard deviation."""
        mean, sd = self.effects.mean, self.effects.sd
        edges = [mean + sd * step / 16 for step in range(-84, 85)]
        return [(low, high, float(mp.ncdf(high, mean, sd) - mp.ncdf(low, mean, sd))) for low, high in pairwise(edges)]


DISTRIBUTIONS: dict[type, type[Distribution]] = {
    Equal: EqualEffects,
    Exponential: ExponentialEffects,
    HalfNormal: HalfNormalEffects,
    Gamma: GammaEffects,
    Normal: NormalEffects,
    LogNormal: LogNormalEffects,
    Table: TableOfEffects,
}


def distribution_of(effects: Effects) -> Distribution:
    return class_for(effects, DISTRIBUTIONS, __name__)(effects)


def average(effects: Effects, function: Function, kinks: Iterable[Real] = ()) -> Real:
    return distribution_of(effects).average(function, kinks)


def moment(effects: Effects, order: int) -> Real:
    return distribution_of(effects).moment(order)


def density(effects: Effects, effect: Real) -> Real:
    distribution = distribution_of(effects)
    assert isinstance(distribution, PositiveDensity)
    return distribution.density(effect)


def over_mutations(model: Model, function: Callable[[Real, Real], Real]) -> Real:
    """The mean of function(effect, dominance) over a model's new mutations."""

    def of_one_sign(effects: Effects, sign: int, dominance: float) -> Real:
        return average(effects, lambda effect: function(sign * effect, dominance))

    terms = []
    for effects, weight, negative_share, dominance in model.components:
        for sign, share in ((1, 1 - mp.mpf(negative_share)), (-1, negative_share)):
            if share:
                terms.append(weight * share * of_one_sign(effects, sign, dominance))
    return mp.fsum(terms)
