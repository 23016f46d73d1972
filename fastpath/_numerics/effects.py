"""Averages over the distribution of effects, for many integrands at once, with error control.

A density is cut into panels of Gauss nodes in ln α, except that the panel from 0 takes Gauss-Jacobi nodes
in α, which absorb a gamma density's pole. The last Legendre coefficients of a panel measure its error.
Tables are left to `fastpath._numerics.table`.
"""

import functools
import itertools
import math
from collections.abc import Iterable

import numpy as np
from numpy.polynomial import chebyshev, legendre

from fastpath._numerics.panels import Average, Batching, Integrand, Panel, Scale, sum_panels
from fastpath._numerics.table import TableRows, average_table, table_rows
from fastpath._runtime.arrays import Array
from reference.model import Effects, Equal, Exponential, Gamma, HalfNormal, LogNormal, Mixture, Normal, Table

# Of normal effects, this module averages over the size |α|.
Density = Exponential | HalfNormal | Gamma | Normal | LogNormal
Magnitudes = Density | TableRows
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


def _pole(effects: Density) -> float:
    """The power k for which the density is proportional to α^(k − 1) near 0."""
    return effects.shape if isinstance(effects, Gamma) else 1.0


def typical_size(effects: Magnitudes) -> float:
    """The ᾱ around which a density's panels lie."""
    if isinstance(effects, TableRows):
        return float(effects.effects @ effects.weights) or 1.0
    return math.hypot(effects.mean, effects.sd) if isinstance(effects, Normal) else effects.mean


def log_spread(effects: LogNormal) -> float:
    """The standard deviation of ln α."""
    return math.sqrt(math.log1p((effects.sd / effects.mean) ** 2))


def _spread(effects: Density) -> float:
    """Roughly the width of the density's hump, in ln α."""
    if isinstance(effects, Normal):
        return effects.sd / typical_size(effects)
    return log_spread(effects) if isinstance(effects, LogNormal) else 1 / math.sqrt(_pole(effects))


def _log_density(effects: Density, log_ratio: Array) -> Array:
    """ln of the density of ln(α/ᾱ)."""
    if isinstance(effects, HalfNormal):
        return math.log(2 / math.pi) + log_ratio - np.exp(2 * log_ratio) / math.pi
    if isinstance(effects, Normal):
        size, centre = np.exp(log_ratio) / _spread(effects), abs(effects.mean) / effects.sd
        folded = np.log1p(np.exp(-2 * size * centre)) - (size - centre) ** 2 / 2
        return folded + log_ratio - math.log(_spread(effects) * math.sqrt(2 * math.pi))
    if isinstance(effects, LogNormal):
        spread = _spread(effects)
        return -((log_ratio / spread + spread / 2) ** 2) / 2 - math.log(spread * math.sqrt(2 * math.pi))
    shape = _pole(effects)
    return shape * (log_ratio - np.expm1(log_ratio)) + (shape * math.log(shape) - shape - math.lgamma(shape))


def rough_rows(effects: Magnitudes) -> TableRows:
    """A table that stands in for a density where three digits are enough, by the trapezoidal rule in ln α."""
    if isinstance(effects, TableRows):
        return effects
    log_ratio, step = np.linspace(-1, 1, 1201, retstep=True)
    reach = min(30, 40 * _spread(effects))
    weights = np.exp(_log_density(effects, reach * log_ratio)) * reach * step
    return TableRows(typical_size(effects) * np.exp(reach * log_ratio), weights)


def _first_breaks(effects: Density, smooth_below: float, kinks: Iterable[float], width: float) -> list[float]:
    shape = _pole(effects)
    width, mean = min(width, 4 * _spread(effects)), typical_size(effects)
    # A lognormal density is no power of α near 0, and its tail is so long that the fourth power of α counts there.
    is_lognormal = isinstance(effects, LogNormal)
    smooth_below = 0 if is_lognormal else smooth_below
    cuts = [math.log(kink / mean) for kink in kinks if 0 < kink / mean < math.inf]
    lowest = min(math.log(max(smooth_below / mean, 1e-200)), -math.log(shape), -1.0, *cuts)
    breaks = [0.0]
    # The panels reach so far up that the density is negligible even for an integrand that has grown 10^45-fold, as the
    # fourth power of a frequency can from 1/N.
    while _log_density(effects, np.array(breaks[-1])) + 4 * breaks[-1] * is_lognormal > -130:
        breaks.append(breaks[-1] + max(min(width, 1.5), 1.5 * _spread(effects) * is_lognormal))
    step = width
    while breaks[0] > lowest:
        if _log_density(effects, np.array(breaks[0])) < -80:
            break
        breaks.insert(0, max(breaks[0] - step, lowest))
        step = min(1.5 * step, 6.0) if breaks[0] < -2 else step
    else:
        breaks.insert(0, -math.inf)
    cuts = [cut for cut in cuts if breaks[0] < cut < breaks[-1]]
    # A regular break close to a kink is dropped, as the two would make a needlessly narrow panel.
    inner = [point for point in breaks[2:-1] if all(abs(point - cut) > width / 4 for cut in cuts)]
    return sorted({*breaks[:2], *inner, *cuts, breaks[-1]})


def _nodes(effects: Density, start: float, end: float) -> tuple[Array, Array, Array]:
    """The effects at a panel's nodes, the factor for the integrand there, and the panel's Gauss rule."""
    if start == -math.inf:
        shape = _pole(effects)
        nodes, rule = _gauss_rule(shape)
        log_ratio = end + np.log(nodes)
        factor = np.exp(_log_density(effects, log_ratio) - shape * np.log(nodes)) / shape
    else:
        nodes, rule = _gauss_rule(1.0)
        log_ratio = start + (end - start) * nodes
        factor = np.exp(_log_density(effects, log_ratio)) * (end - start)
    return typical_size(effects) * np.exp(log_ratio), factor, rule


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


def average(
    effects: Effects | TableRows,
    integrand: Integrand,
    *,
    smooth_below: float,
    kinks: Iterable[float] = (),
    below: Array | None = None,
    tolerance: float = 1e-10,
    scale: Scale | None = None,
    width: float = 1.0,
    batching: Batching | None = None,
) -> Average:
    """∫ integrand(α) f(α) dα for each column of the integrand.

    smooth_below: an effect below which the integrand is close to a polynomial in α.
    kinks: effects at which it is not smooth.
    below: for each column, the effect at which its integral ends; with more rows, a result for each row.
    scale: from the columns' absolute integrals to what `tolerance` is relative to; by default themselves.
    width: of the first panels, in ln α.
    batching: how to share the panels among calls of the integrand; by default many go into one.
    """
    assert not isinstance(effects, Mixture), "a mixture is averaged class by class"
    if isinstance(effects, Equal | Table | TableRows):
        return average_table(
            effects,
            integrand,
            smooth_below=smooth_below,
            kinks=kinks,
            below=below,
            tolerance=tolerance,
            scale=scale,
            width=width,
            batching=batching,
        )
    limits = None
    if below is not None:
        smooth_below = min(smooth_below, below.min(initial=math.inf, where=below > 0) / 2)
        with np.errstate(divide="ignore"):
            limits = np.log(below / effects.mean)

    def evaluate(spans: list[Span]) -> list[Panel]:
        rules = [_nodes(effects, *span) for span in spans]
        values = np.split(integrand(np.concatenate([nodes for nodes, _, _ in rules])), len(spans))
        blocks = zip(spans, rules, values, strict=True)
        return [_panel(*span, (rule * factor) @ block, limits) for span, (_, factor, rule), block in blocks]

    spans = list(itertools.pairwise(_first_breaks(effects, smooth_below, kinks, width)))
    in_batches = batching.of(evaluate) if batching else evaluate
    return sum_panels(spans, in_batches, _halves, tolerance=tolerance, scale=scale, most=_MAX_PANELS)


def moment(effects: Effects, order: int) -> float:
    """α_n(f), the mean of the effects to the power `order`. For a density it follows from a recurrence in the order."""
    if isinstance(effects, Equal | Table):
        sizes, weights = table_rows(effects)
        return float(weights @ sizes**order)
    assert isinstance(effects, Exponential | HalfNormal | Gamma), "the theory takes no other density"
    if isinstance(effects, HalfNormal):
        steps = np.arange(order - 1, 0, -2) * (math.pi / 2)
    else:
        steps = 1 + np.arange(order) / _pole(effects)
    return float(np.float64(effects.mean) ** order * steps.prod())
