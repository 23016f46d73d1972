"""What a fit says in words: how far to trust each estimate, and whether the model can have made the data."""

from collections.abc import Mapping

import numpy as np

from fastpath.inference.check import Check
from fastpath.inference.combinations import tight_combinations
from polyadapt.fitting.pieces import Array
from polyadapt.settings.ranges import Range
from reference.model.experiment import FEATURES

REJECTED_BELOW = 0.05
# An interval says little if it keeps this share of the one that the range alone would give.
_LITTLE_GAINED = 0.75
_END = 0.05  # This share of a range is its end.
_PRESSING = 0.2  # of the draws in an end
_GREATEST_POWER = 3.5
_NAMED_BELOW = 0.025
# By feature: what the lines do if it is below the model's, and if it is above.
_DIRECTIONS = {
    "start": ("start lower", "start higher"),
    "rise": ("rise less or fall more", "rise more or fall less"),
    "bend": ("level off more", "speed up more or level off less"),
    "early_bend": ("slow down sooner", "take off later"),
    "spread": ("differ less", "differ more"),
    "divergence": ("drift apart less", "drift apart more"),
    "jumps": ("move more evenly", "jump more"),
    "own_scatter": ("are smoother", "scatter more"),
    "shared_scatter": ("go up and down together less", "go up and down together more"),
    "assay_scatter": ("have closer assays", "have assays that differ more"),
}


def _of_end(free: Range, share: float, side: str) -> str | None:
    """`share` of the draws lie in that end of the range."""
    end, limit = (free.low, free.domain.low) if side == "lower" else (free.high, free.domain.high)
    if share < _END:
        return None
    if end == limit:
        return f"it may be {end:g}, the {'least' if side == 'lower' else 'most'} that it can be"
    if share >= _PRESSING:
        return f"it presses on the {side} end of its range, so the truth may lie beyond {end:g}: widen the range"
    return f"its interval's {side} end is set by the range, as the data also allow values beyond {end:g}"


def _of_one(free: Range, shares: Array) -> list[str]:
    low, high = np.quantile(shares, [0.05, 0.95])
    at_ends = {"lower": float((shares < _END).mean()), "upper": float((shares > 1 - _END).mean())}
    says_little = high - low > _LITTLE_GAINED * 0.9
    remarks = ["the data say little about it, so its interval is mostly the range"] if says_little else []
    for side, share in at_ends.items():
        # The prior itself has a share _END there, so with little known that is no news.
        if share >= 2 * _END or not says_little:
            remarks.append(_of_end(free, share, side) or "")
    return [remark for remark in remarks if remark]


def _rounded_power(weight: float) -> float:
    return round(weight) if abs(weight - round(weight)) < 0.15 * abs(weight) else float(f"{weight:.2g}")


def _product(names: list[str], powers: list[float]) -> str:
    """The first power is positive."""
    words = ""
    for name, power in zip(names, powers, strict=True):
        words += f" {'×' if power > 0 else '/'} {name}"
        if abs(power) != 1:
            words += f"^{abs(power):g}"
    return words.removeprefix(" × ")


def _of_combination(ranges: list[Range], values: Array, weights: Array, level: float) -> str:
    """All of these `ranges` have a part in the combination."""
    names = [free.name for free in ranges]
    if not all(free.is_logarithmic for free in ranges):
        return f"the data know {' and '.join(names)} better together than apart, as one can make up for another"
    sizes = np.abs(weights)
    # Small whole powers read best, but great ones would make the product a number that nobody can picture.
    unit = sizes.min() if sizes.max() < _GREATEST_POWER * sizes.min() else sizes.max()
    powers = [_rounded_power(weight) for weight in (weights / unit).tolist()]
    low, high = np.exp(np.quantile(np.log(values) @ powers, [(1 - level) / 2, (1 + level) / 2]))
    remark = f"the data know the product {_product(names, powers)} better than its parts: {low:.3g} to {high:.3g}"
    if not low <= np.exp(np.log(np.median(values, axis=0)) @ powers) <= high:
        remark += ". The estimates together miss that interval, so predict from the draws"
    return remark


def remarks_on(ranges: list[Range], shares: Array, values: Array, level: float) -> list[str]:
    """For each range. The draws are given as `shares` of the priors, and as `values`."""
    remarks = [_of_one(free, own) for free, own in zip(ranges, shares.T, strict=True)]
    scaled = values.copy()
    for place, free in enumerate(ranges):
        if free.is_logarithmic:
            scaled[:, place] = np.log(values[:, place])
    for weights in tight_combinations(scaled):
        places = np.flatnonzero(weights).tolist()
        remark = _of_combination([ranges[place] for place in places], values[:, places], weights[places], level)
        for place in places:
            remarks[place].append(remark)
    return ["; ".join(own) for own in remarks]


def verdict_on(outcome: Check, features: Mapping[str, Array]) -> str:
    if outcome.p_value >= REJECTED_BELOW:
        return f"the model can have made such data (p = {outcome.p_value:.2g}), though other models may too"
    order = np.lexsort((-np.abs(outcome.distances), outcome.feature_p_values)).tolist()
    named = [order[0], *(place for place in order[1:] if outcome.feature_p_values[place] < _NAMED_BELOW)]
    faults = []
    for place in named:
        name = list(features)[place]
        below, above = _DIRECTIONS[name]
        faults.append(f"{above if outcome.distances[place] > 0 else below} ({FEATURES[name]})")
    rejection = f"the model is rejected (p = {outcome.p_value:.2g})"
    return f"{rejection}. Beside its own lines, the observed ones {'; '.join(faults)}"
