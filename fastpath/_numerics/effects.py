"""One class for each distribution of effects."""

import functools
import math
from typing import Any

import numpy as np

from fastpath._numerics.density import Density
from fastpath._numerics.distribution import Distribution, Draw, Quadrature, Side, TableRows, one_sign
from fastpath._numerics.panels import Average, Integrand
from fastpath._numerics.table import ListedSizes
from fastpath._runtime.arrays import Array
from fastpath._runtime.jit import jit_borrowing
from reference.model import Effects, Equal, Exponential, Gamma, HalfNormal, LogNormal, Normal, Table
from reference.model.effects import class_for
from reference.model.methods import initial_phase_error

# These are the recipes of `draw_effect`.
FROM_TABLE, _GAMMA, _HALF_NORMAL, _NORMAL, _LOGNORMAL = range(5)


@jit_borrowing
def draw_effect(generator: np.random.Generator, recipe: float, scale: float, shape: float) -> float:
    """An effect drawn from a density. The simulator handles FROM_TABLE itself, as it holds the rows."""
    if recipe == _GAMMA:
        return scale * (generator.standard_exponential() if shape == 1 else generator.standard_gamma(shape))
    if recipe == _HALF_NORMAL:
        return scale * abs(generator.standard_normal())
    if recipe == _NORMAL:
        return shape + scale * generator.standard_normal()
    if recipe == _LOGNORMAL:
        return scale * math.exp(shape * generator.standard_normal())
    raise NotImplementedError("draw_effect lacks the recipe of this distribution.")


def _times_expm1(factor: Array | float, exponent: Array) -> Array:
    """factor·(e^exponent − 1), which may be finite though the exponential is not."""
    return np.where(exponent < 700, factor * np.expm1(exponent), np.exp(np.log(factor) + exponent))


@functools.lru_cache(maxsize=4)
def _distinct_rows(table: Table) -> TableRows:
    """The distinct effects that can occur, ascending, and their probabilities. Callers share these arrays."""
    sizes, row = np.unique(table.effects, return_inverse=True)
    weights = np.bincount(row, np.array(table.weights) / max(table.weights))
    return TableRows(sizes[weights > 0], weights[weights > 0] / weights.sum())


class TableOfEffects(ListedSizes, Distribution):
    def __init__(self, effects: Table) -> None:
        self.effects = effects
        self.rows = _distinct_rows(effects)

    def sides(self) -> list[Side]:
        effects, weights = self.rows
        is_negative = effects < 0
        sides = []
        if not is_negative.all():
            positive = TableRows(effects[~is_negative], weights[~is_negative])
            sides.append(one_sign(ListedSizes(positive), 1))
        if is_negative.any():
            # The rows are reversed so that their sizes ascend.
            negative = TableRows(-effects[is_negative][::-1], weights[is_negative][::-1])
            sides.append(one_sign(ListedSizes(negative), -1))
        return sides

    def moment(self, order: int) -> float:
        return float(self.rows.weights @ self.rows.effects**order)

    def draw(self) -> Draw:
        return Draw(FROM_TABLE, rows=self.rows)

    def largest_size(self) -> float:
        return float(np.abs(self.rows.effects).max())

    def as_table(self) -> TableRows:
        table = self.effects
        return TableRows(np.array(table.effects), np.array(table.weights) / math.fsum(table.weights))

    def initial_growth(self, factor: float, selection: float, time: Array, power: int) -> Array:
        sizes, weights = self.rows
        factors = factor * weights * sizes ** (power - 1)
        return np.array([_times_expm1(factors, sizes * rate).sum() for rate in selection * time])


class EqualEffects(TableOfEffects):
    def __init__(self, effects: Equal) -> None:
        self.effects = effects
        self.rows = TableRows(np.array([effects.mean]), np.ones(1))

    def as_table(self) -> TableRows:
        return self.rows


class GammaEffects(Density):
    @property
    def shape(self) -> float:
        return self.effects.shape

    @property
    def power_near_zero(self) -> float:
        return self.shape

    @property
    def log_width(self) -> float:
        return 1 / math.sqrt(self.shape)

    def log_density(self, log_ratio: Array) -> Array:
        shape = self.shape
        return shape * (log_ratio - np.expm1(log_ratio)) + (shape * math.log(shape) - shape - math.lgamma(shape))

    def moment(self, order: int) -> float:
        steps = 1 + np.arange(order) / self.shape
        return float(np.float64(self.effects.mean) ** order * steps.prod())

    def draw(self) -> Draw:
        return Draw(_GAMMA, scale=self.effects.mean / self.shape, shape=self.shape)

    def largest_size(self) -> float:
        return self.effects.mean / self.shape * (2 * self.shape + 70)

    def in_scipy(self, stats: Any) -> Any:
        return stats.gamma(self.shape, scale=self.effects.mean / self.shape)

    def initial_growth(self, factor: float, selection: float, time: Array, power: int) -> Array:
        mean = self.effects.mean
        share_of_limit = selection * time * mean / self.shape
        if (share_of_limit >= 1).any():
            raise initial_phase_error(self.shape / (selection * mean), time.max())
        return _times_expm1(factor * mean ** (power - 1), -(self.shape + power - 1) * np.log1p(-share_of_limit))


class ExponentialEffects(GammaEffects):
    shape = 1.0


class HalfNormalEffects(Density):
    log_width = 1.0

    def log_density(self, log_ratio: Array) -> Array:
        return math.log(2 / math.pi) + log_ratio - np.exp(2 * log_ratio) / math.pi

    def moment(self, order: int) -> float:
        steps = np.arange(order - 1, 0, -2) * (math.pi / 2)
        return float(np.float64(self.effects.mean) ** order * steps.prod())

    def draw(self) -> Draw:
        return Draw(_HALF_NORMAL, scale=self.effects.mean * math.sqrt(math.pi / 2))

    def largest_size(self) -> float:
        return 13 * self.effects.mean

    def in_scipy(self, stats: Any) -> Any:
        return stats.halfnorm(scale=self.effects.mean * math.sqrt(math.pi / 2))

    def initial_growth(self, factor: float, selection: float, time: Array, power: int) -> Array:
        from scipy.special import erf

        rate = selection * time
        y = rate * self.effects.mean * math.sqrt(math.pi) / 2
        exponent = y**2 + np.log1p(erf(y))
        if power == 1:
            return _times_expm1(factor, exponent)
        return np.exp(np.log(factor * rate * self.moment(2)) + exponent)


class NormalEffects(Density):
    """Its density is that of the size |α|, and its one side has both signs."""

    @property
    def typical_size(self) -> float:
        return math.hypot(self.effects.mean, self.effects.sd)

    @property
    def log_width(self) -> float:
        return self.effects.sd / self.typical_size

    def log_density(self, log_ratio: Array) -> Array:
        # The size and the centre are in standard deviations.
        size = np.exp(log_ratio) / self.log_width
        centre = abs(self.effects.mean) / self.effects.sd
        folded = np.log1p(np.exp(-2 * size * centre)) - (size - centre) ** 2 / 2
        return folded + log_ratio - math.log(self.log_width * math.sqrt(2 * math.pi))

    def sides(self) -> list[Side]:
        slope = 2 * self.effects.mean / self.effects.sd**2
        return [Side(self, (1, -1), lambda sizes: slope * sizes)]

    def moment(self, order: int) -> float:
        earlier, moment = 0.0, 1.0
        for lower_order in range(order):
            earlier, moment = moment, self.effects.mean * moment + lower_order * self.effects.sd**2 * earlier
        return moment

    def draw(self) -> Draw:
        return Draw(_NORMAL, scale=self.effects.sd, shape=self.effects.mean)

    def largest_size(self) -> float:
        return abs(self.effects.mean) + 10 * self.effects.sd

    def in_scipy(self, stats: Any) -> Any:
        return stats.norm(self.effects.mean, self.effects.sd)


class LogNormalEffects(Density):
    has_long_tails = True

    @property
    def _log_variance(self) -> float:
        return math.log1p((self.effects.sd / self.effects.mean) ** 2)

    @property
    def log_width(self) -> float:
        return math.sqrt(self._log_variance)

    def log_density(self, log_ratio: Array) -> Array:
        width = self.log_width
        return -((log_ratio / width + width / 2) ** 2) / 2 - math.log(width * math.sqrt(2 * math.pi))

    def moment(self, order: int) -> float:
        return self.effects.mean**order * math.exp(order * (order - 1) * self._log_variance / 2)

    def draw(self) -> Draw:
        return Draw(_LOGNORMAL, scale=self.effects.mean * math.exp(-(self.log_width**2) / 2), shape=self.log_width)

    def largest_size(self) -> float:
        return self.effects.mean * math.exp(10 * self.log_width)

    def in_scipy(self, stats: Any) -> Any:
        return stats.lognorm(self.log_width, scale=self.effects.mean * math.exp(-self._log_variance / 2))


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


def average(effects: Effects, integrand: Integrand, **how: Any) -> Average:
    """∫ integrand(α) f(α) dα over positive effects, for each column. `how` has the fields of a `Quadrature`."""
    return distribution_of(effects).average(integrand, Quadrature(**how))


def moment(effects: Effects, order: int) -> float:
    return distribution_of(effects).moment(order)
