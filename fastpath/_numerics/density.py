"""Averages over a density of effects, for many integrands at once, with error control.

A density is cut into panels of Gauss nodes in ln α, except that the panel from 0 takes Gauss-Jacobi nodes
in α, which absorb a gamma density's pole. The last Legendre coefficients of a panel measure its error.
"""

import functools
import itertools
import math
from abc import abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from fastpath._numerics.distribution import Distribution, Quadrature, TableRows
from fastpath._numerics.panels import Average, Integrand, Panel, sum_panels
from fastpath._runtime.arrays import Array

Span = tuple[float, float]  # A span is an interval of ln(α/ᾱ). That of the panel from α = 0 starts at −inf.

_ORDER = 20
_MAX_PANELS = 1500
# The panels end where the log density falls below these, above and below the mean.
_NEGLIGIBLE_ABOVE = -130
_NEGLIGIBLE_BELOW = -80


@functools.cache
def _gauss_rule(shape: float) -> tuple[Array, Array]:
    """Nodes on [0, 1] for the weight shape·y^(shape − 1), and the matrix that takes values at them to
    coefficients of orthonormal polynomials. Its first row is the weights (Golub and Welsch 1969)."""
    n = np.arange(1, _ORDER)
    beta = shape - 1
    width = 2 * n + beta
    diagonal = np.append(beta / (beta + 2), beta**2 / (width * (width + 2)))
    off_diagonal = 2 * n * (n + beta) / (width * np.sqrt(width**2 - 1))
    nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(off_diagonal, -1))
    return (nodes + 1) / 2, vectors * vectors[0]


@functools.cache
def _partial_integrals() -> Array:
    """Column d is the Chebyshev series of the integral of orthonormal polynomial d, from a panel's start."""
    integrals = legendre.legint(np.diag(np.sqrt(2 * np.arange(_ORDER) + 1)) / 2, lbnd=-1)
    points = chebyshev.chebpts1(_ORDER + 1)
    return np.linalg.solve(chebyshev.chebvander(points, _ORDER), legendre.legval(points, integrals).T).astype(float)


class Density(Distribution):
    """A distribution whose sizes have a density, which is one smooth hump in ln α."""

    # A density with long tails is not a power of α near 0, and falls so slowly that α⁴ matters in its upper tail.
    has_long_tails = False

    @property
    def typical_size(self) -> float:
        """The ᾱ around which its panels lie."""
        return self.effects.mean

    @property
    def power_near_zero(self) -> float:
        """The k for which the density is proportional to α^(k − 1) near 0."""
        return 1.0

    @property
    @abstractmethod
    def log_width(self) -> float:
        """Roughly the width of its hump, in ln α."""

    @abstractmethod
    def log_density(self, log_ratio: Array) -> Array:
        """ln of the density of ln(α/ᾱ)."""

    @abstractmethod
    def in_scipy(self, stats: Any) -> Any:
        """The same distribution, made with the module `scipy.stats`."""

    def as_table(self) -> TableRows:
        # scipy.stats takes half a second to import, and is rarely needed.
        from scipy import stats

        from fastpath._numerics.tabulating import tabulated

        return TableRows(*tabulated(self.in_scipy(stats)))

    def rough_rows(self) -> TableRows:
        """By the trapezoidal rule in ln α."""
        grid, step = np.linspace(-1, 1, 1201, retstep=True)
        reach = min(30, 40 * self.log_width)
        log_ratio = reach * grid
        weights = np.exp(self.log_density(log_ratio)) * reach * step
        return TableRows(self.typical_size * np.exp(log_ratio), weights)

    def average(self, integrand: Integrand, how: Quadrature) -> Average:
        smooth_below = how.smooth_below
        limits = None
        if how.below is not None:
            smooth_below = min(smooth_below, how.below.min(initial=math.inf, where=how.below > 0) / 2)
            with np.errstate(divide="ignore"):
                limits = np.log(how.below / self.typical_size)

        def evaluate(spans: list[Span]) -> list[Panel]:
            rules = [_panel_rule(self, *span) for span in spans]
            values = integrand(np.concatenate([rule.effects for rule in rules]))
            panels = []
            for span, rule, block in zip(spans, rules, np.split(values, len(spans)), strict=True):
                series = (rule.to_series * rule.factors) @ block
                panels.append(_panel(*span, series, limits))
            return panels

        spans = list(itertools.pairwise(_first_breaks(self, smooth_below, how.kinks, how.width)))
        in_batches = how.batching.of(evaluate) if how.batching else evaluate
        return sum_panels(spans, in_batches, _halves, tolerance=how.tolerance, scale=how.scale, most=_MAX_PANELS)


def _breaks_above_mean(density: Density, width: float) -> list[float]:
    """They reach so far that the density is negligible even for an integrand that has grown 10^45-fold, as the fourth
    power of a frequency can from 1/N."""
    step = min(width, 1.5)
    power = 0
    if density.has_long_tails:
        step = max(step, 1.5 * density.log_width)
        power = 4
    breaks = [0.0]
    while density.log_density(np.array(breaks[-1])) + power * breaks[-1] > _NEGLIGIBLE_ABOVE:
        breaks.append(breaks[-1] + step)
    return breaks


def _breaks_below_mean(density: Density, width: float, lowest: float) -> list[float]:
    """They end where the density is negligible, or else at `lowest`, below which one panel reaches α = 0."""
    breaks: list[float] = []
    point = 0.0
    step = width
    while point > lowest:
        if density.log_density(np.array(point)) < _NEGLIGIBLE_BELOW:
            return breaks
        point = max(point - step, lowest)
        breaks.insert(0, point)
        if point < -2:  # Well below the hump the panels may widen.
            step = min(1.5 * step, 6.0)
    return [-math.inf, *breaks]


def _first_breaks(density: Density, smooth_below: float, kinks: Iterable[float], width: float) -> list[float]:
    width = min(width, 4 * density.log_width)
    mean = density.typical_size
    if density.has_long_tails:
        smooth_below = 0
    cuts = [math.log(kink / mean) for kink in kinks if 0 < kink / mean < math.inf]
    lowest = min(math.log(max(smooth_below / mean, 1e-200)), -math.log(density.power_near_zero), -1.0, *cuts)
    breaks = _breaks_below_mean(density, width, lowest) + _breaks_above_mean(density, width)
    cuts = [cut for cut in cuts if breaks[0] < cut < breaks[-1]]
    # A regular break close to a kink is dropped, as the two would make a needlessly narrow panel.
    inner = [point for point in breaks[2:-1] if all(abs(point - cut) > width / 4 for cut in cuts)]
    return sorted({*breaks[:2], *inner, *cuts, breaks[-1]})


class _PanelRule(NamedTuple):
    effects: Array  # at the nodes
    factors: Array  # what multiplies the integrand there
    to_series: Array  # from those products to the coefficients of orthonormal polynomials


def _panel_rule(density: Density, start: float, end: float) -> _PanelRule:
    if start == -math.inf:
        power = density.power_near_zero
        nodes, rule = _gauss_rule(power)
        log_ratio = end + np.log(nodes)
        factor = np.exp(density.log_density(log_ratio) - power * np.log(nodes)) / power
    else:
        nodes, rule = _gauss_rule(1.0)
        log_ratio = start + (end - start) * nodes
        factor = np.exp(density.log_density(log_ratio)) * (end - start)
    return _PanelRule(density.typical_size * np.exp(log_ratio), factor, rule)


def _panel(start: float, end: float, series: Array, limits: Array | None) -> Panel:
    tail = np.abs(series[-2:]).sum(axis=0)
    size = np.abs(series).max(axis=0)
    value = series[0].copy()  # A view would keep the whole series in memory.
    # The last two coefficients, `tail`, are the error of interpolating the integrand. Gauss's rule is exact to twice
    # that degree, so its relative error is about the square of theirs. To be safe the estimate takes only the power
    # 3/2, and the tail itself where it is still large or on the panel from 0, which may converge slowly.
    reduction = np.sqrt(np.minimum(100 * tail / np.where(size > 0, size, 1), 1))
    error = tail if start == -math.inf else tail * reduction
    if limits is not None:
        # An integral takes the whole panel if its limit lies beyond it, and a part if its limit cuts it.
        value = np.where(limits >= end, value, 0)
        error = np.where(limits >= end, error, 0)
        cut = np.nonzero((start < limits) & (limits < end))
        columns = cut[-1]
        if len(columns):
            angles = np.arccos(np.clip(2 * (limits[cut] - start) / (end - start) - 1, -1, 1))
            partial = np.cos(np.outer(angles, np.arange(_ORDER + 1))) @ _partial_integrals()
            value[cut] = np.einsum("cd,dc->c", partial, series[:, columns])
            error[cut] = tail[columns]
    return Panel((start, end), value, error)


def _halves(span: Span) -> list[Span]:
    start, end = span
    middle = end - 3 if start == -math.inf else (start + end) / 2
    return [(start, middle), (middle, end)]
