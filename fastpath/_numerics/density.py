"""Averages over a density of effects, for many integrands at once, with error control.

A density is cut into panels of Gauss nodes in ln α, except that the panel from 0 takes Gauss-Jacobi nodes
in α, which absorb a gamma density's pole. The last Legendre coefficients of a panel measure its error.
"""

import functools
import itertools
import math
from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, legendre

from fastpath._numerics.distribution import Distribution, Quadrature, TableRows
from fastpath._numerics.panels import Average, Integrand, Panel, sum_panels
from fastpath._runtime.arrays import Array

Span = tuple[float, float]  # A span is an interval of ln(α/ᾱ). That of the panel from α = 0 starts at −inf.

_ORDER = 20
_MAX_PANELS = 1500


@functools.cache
def _gauss_rule(shape: float) -> tuple[Array, Array]:
    """Nodes on [0, 1] for the weight shape·y^(shape − 1), and the matrix that takes values at them to
    coefficients of orthonormal polynomials. Its first row is the weights (Golub and Welsch 1969)."""
    n, beta = np.arange(1, _ORDER), shape - 1
    width = 2 * n + beta
    diagonal = np.append(beta / (beta + 2), beta**2 / (width * (width + 2)))
    beside = 2 * n * (n + beta) / (width * np.sqrt(width**2 - 1))
    nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    return (nodes + 1) / 2, vectors * vectors[0]


@functools.cache
def _partial_integrals() -> Array:
    """Column d is the Chebyshev series of the integral of orthonormal polynomial d, from a panel's start."""
    integrals = legendre.legint(np.diag(np.sqrt(2 * np.arange(_ORDER) + 1)) / 2, lbnd=-1)
    points = chebyshev.chebpts1(_ORDER + 1)
    return np.linalg.solve(chebyshev.chebvander(points, _ORDER), legendre.legval(points, integrals).T).astype(float)


class Density(Distribution):
    """A distribution whose sizes have a density, which is one smooth hump in ln α."""

    # Such a density is no power of α near 0, and falls so slowly that the fourth power of α counts in its upper tail.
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
        log_ratio, step = np.linspace(-1, 1, 1201, retstep=True)
        reach = min(30, 40 * self.log_width)
        weights = np.exp(self.log_density(reach * log_ratio)) * reach * step
        return TableRows(self.typical_size * np.exp(reach * log_ratio), weights)

    def average(self, integrand: Integrand, how: Quadrature) -> Average:
        smooth_below, limits = how.smooth_below, None
        if how.below is not None:
            smooth_below = min(smooth_below, how.below.min(initial=math.inf, where=how.below > 0) / 2)
            with np.errstate(divide="ignore"):
                limits = np.log(how.below / self.typical_size)

        def evaluate(spans: list[Span]) -> list[Panel]:
            rules = [_nodes(self, *span) for span in spans]
            values = np.split(integrand(np.concatenate([nodes for nodes, _, _ in rules])), len(spans))
            blocks = zip(spans, rules, values, strict=True)
            return [_panel(*span, (rule * factor) @ block, limits) for span, (_, factor, rule), block in blocks]

        spans = list(itertools.pairwise(_first_breaks(self, smooth_below, how.kinks, how.width)))
        in_batches = how.batching.of(evaluate) if how.batching else evaluate
        return sum_panels(spans, in_batches, _halves, tolerance=how.tolerance, scale=how.scale, most=_MAX_PANELS)


def _breaks_above_mean(density: Density, width: float) -> list[float]:
    """They reach so far that the density is negligible even for an integrand that has grown 10^45-fold, as the fourth
    power of a frequency can from 1/N."""
    step, power = min(width, 1.5), 0
    if density.has_long_tails:
        step, power = max(step, 1.5 * density.log_width), 4
    breaks = [0.0]
    while density.log_density(np.array(breaks[-1])) + power * breaks[-1] > -130:
        breaks.append(breaks[-1] + step)
    return breaks


def _breaks_below_mean(density: Density, width: float, lowest: float) -> list[float]:
    """They end where the density is negligible, or else at `lowest`, below which one panel reaches α = 0."""
    breaks, point, step = list[float](), 0.0, width
    while point > lowest:
        if density.log_density(np.array(point)) < -80:
            return breaks
        point = max(point - step, lowest)
        breaks.insert(0, point)
        if point < -2:
            step = min(1.5 * step, 6.0)
    return [-math.inf, *breaks]


def _first_breaks(density: Density, smooth_below: float, kinks: Iterable[float], width: float) -> list[float]:
    width, mean = min(width, 4 * density.log_width), density.typical_size
    if density.has_long_tails:
        smooth_below = 0
    cuts = [math.log(kink / mean) for kink in kinks if 0 < kink / mean < math.inf]
    lowest = min(math.log(max(smooth_below / mean, 1e-200)), -math.log(density.power_near_zero), -1.0, *cuts)
    breaks = _breaks_below_mean(density, width, lowest) + _breaks_above_mean(density, width)
    cuts = [cut for cut in cuts if breaks[0] < cut < breaks[-1]]
    # A regular break close to a kink is dropped, as the two would make a needlessly narrow panel.
    inner = [point for point in breaks[2:-1] if all(abs(point - cut) > width / 4 for cut in cuts)]
    return sorted({*breaks[:2], *inner, *cuts, breaks[-1]})


def _nodes(density: Density, start: float, end: float) -> tuple[Array, Array, Array]:
    """The effects at a panel's nodes, the factor for the integrand there, and the panel's Gauss rule."""
    if start == -math.inf:
        power = density.power_near_zero
        nodes, rule = _gauss_rule(power)
        log_ratio = end + np.log(nodes)
        factor = np.exp(density.log_density(log_ratio) - power * np.log(nodes)) / power
    else:
        nodes, rule = _gauss_rule(1.0)
        log_ratio = start + (end - start) * nodes
        factor = np.exp(density.log_density(log_ratio)) * (end - start)
    return density.typical_size * np.exp(log_ratio), factor, rule


def _panel(start: float, end: float, series: Array, limits: Array | None) -> Panel:
    tail, size = np.abs(series[-2:]).sum(axis=0), np.abs(series).max(axis=0)
    value = series[0].copy()  # A view would keep the whole series in memory.
    # The last two coefficients, `tail`, are the error of interpolating the integrand. Gauss's rule is exact to twice
    # that degree, so its relative error is about the square of theirs. To be safe the estimate takes only the power
    # 3/2, and the tail itself where it is still large or on the panel from 0, which may converge slowly.
    gain = np.sqrt(np.minimum(100 * tail / np.where(size > 0, size, 1), 1))
    error = tail if start == -math.inf else tail * gain
    if limits is not None:
        value, error = np.where(limits >= end, value, 0), np.where(limits >= end, error, 0)
        cut = np.nonzero((start < limits) & (limits < end))
        if len(cut[0]):
            angles = np.arccos(np.clip(2 * (limits[cut] - start) / (end - start) - 1, -1, 1))
            partial = np.cos(np.outer(angles, np.arange(_ORDER + 1))) @ _partial_integrals()
            value[cut] = np.einsum("cd,dc->c", partial, series[:, cut[-1]])
            error[cut] = tail[cut[-1]]
    return Panel((start, end), value, error)


def _halves(span: Span) -> list[Span]:
    start, end = span
    middle = end - 3 if start == -math.inf else (start + end) / 2
    return [(start, middle), (middle, end)]
