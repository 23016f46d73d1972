"""Whether the model can have made the data, by features whose distribution is simulated."""

from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from fastpath._runtime.arrays import Array
from fastpath.inference.curves import Curves


class Check(NamedTuple):
    """The arrays are by feature."""

    p_value: float
    feature_p_values: Array
    distances: Array  # from the median, in units of the way to the 10% or the 90% quantile; negative if below


def _share(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole != 0)


def _size(values: Array) -> Array:
    """The root mean square over all axes but the first."""
    return np.sqrt(np.square(values).reshape(len(values), -1).mean(axis=1))


def _slope(curve: Array, generations: Array) -> Array:
    centred = generations - generations.mean()
    return (curve - curve[:, :1]) @ centred / (centred @ centred)


def _bend(curve: Array, generations: Array) -> Array:
    middle = len(generations) // 2
    early = _slope(curve[:, : middle + 1], generations[: middle + 1])
    late = _slope(curve[:, middle:], generations[middle:])
    direction = np.where(_slope(curve, generations) < 0, -1, 1)
    return direction * _share(late - early, np.abs(early) + np.abs(late))


def _scatter(curves: Array, generations: Array) -> Array:
    """How far each value lies from the straight line between the one before and the one after."""
    steps = np.diff(generations)
    share = steps[:-1] / (steps[:-1] + steps[1:])
    before, value, after = curves[..., :-2], curves[..., 1:-1], curves[..., 2:]
    return _size(value - before - share * (after - before))


def features(curves: Curves, generations: Array) -> dict[str, Array]:
    """By experiment, those features that the design allows. `reference.inference.check.features` defines them."""
    _, line_count, times = curves.lines.shape
    mean = curves.lines.mean(axis=1)
    distances = curves.lines - mean[:, None]
    middle = times // 2
    found = {"start": mean[:, 0]}
    if times > 1:
        found["rise"] = mean[:, -max(times // 5, 1) :].mean(axis=1) - mean[:, 0]
    if times > 2:
        found["bend"] = _bend(mean, generations)
    if times > 5:
        found["early_bend"] = _bend(mean[:, : middle + 1], generations[: middle + 1])
    if line_count > 1:
        found["spread"] = _size(distances[..., middle:].mean(axis=-1))
    if line_count > 1 and times > 1:
        early = _size(distances[..., :middle].mean(axis=-1))
        found["divergence"] = _share(found["spread"], found["spread"] + early)
    if times > 2:
        own = distances if line_count > 1 else curves.lines
        steps = np.diff(own)
        found["jumps"] = _share(np.abs(steps).max(axis=(1, 2)), _size(steps))
        found["own_scatter"] = _scatter(own, generations)
    if line_count > 1 and times > 2:
        shared = _scatter(mean, generations)
        found["shared_scatter"] = _share(shared, shared + found["own_scatter"])
    if curves.assay_sd is not None:
        found["assay_scatter"] = curves.assay_sd
    return found


def check(observed: Array, simulated: Array) -> Check:
    """`observed` is by feature, and `simulated` by experiment and feature.

    Every experiment, real or simulated, is ranked by its most extreme feature among them all. So the p-value holds
    for all features together, however they are correlated.
    """
    values = np.vstack([observed, simulated])
    at_most, at_least = rankdata(values, "max", axis=0), rankdata(-values, "max", axis=0)
    tails = np.minimum(at_most, at_least)
    low, median, high = np.quantile(values, [0.1, 0.5, 0.9], axis=0)
    units = np.where(values < median, median - low, high - median)
    with np.errstate(divide="ignore", invalid="ignore"):
        distances = np.where(values == median, 0.0, (values - median) / units)
    # Many experiments are the most extreme in some feature, and of those the farthest out comes first.
    least_tails, farthest = tails.min(axis=1), np.abs(distances).max(axis=1)
    as_extreme = (least_tails < least_tails[0]) | ((least_tails == least_tails[0]) & (farthest >= farthest[0]))
    return Check(float(as_extreme.mean()), np.minimum(2 * tails[0] / len(values), 1), distances[0])
