"""The features of an experiment, and the p-value of a model, by their definitions."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence

from reference.model.experiment import Design

Curve = list[float]


def _size(values: Iterable[float]) -> float:
    return math.sqrt(statistics.fmean(value**2 for value in values))


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


def _between(known: dict[int, float], generation: int) -> float:
    """Linear interpolation, which keeps the first and the last value beyond them."""
    before = max((other for other in known if other <= generation), default=min(known))
    after = min((other for other in known if other >= generation), default=max(known))
    if before == after:
        return known[before]
    return known[before] + (known[after] - known[before]) * (generation - before) / (after - before)


def completed(design: Design, values: Sequence[float]) -> tuple[list[Curve], float | None]:
    """Each line's value in every generation, and the standard deviation between repeated assays if there are any.

    A line's assays of one generation are averaged, with the weights 1/(se² + the median se²), or equal ones if that
    median is 0. A gap gets the mean of the measured lines, plus the line's interpolated distance from that mean.
    """
    typical = statistics.median(error**2 for error in design.standard_errors)
    assays = defaultdict(list)
    for line, time, error, value in zip(design.lines, design.times, design.standard_errors, values, strict=True):
        assays[line, design.generations[time]].append((value, 1 / (error**2 + typical) if typical else 1.0))
    cells = {cell: statistics.fmean(*zip(*own, strict=True)) for cell, own in assays.items()}
    means = {
        generation: statistics.fmean(value for (_, other), value in cells.items() if other == generation)
        for generation in design.generations
    }
    curves = []
    for line in range(design.line_count):
        known = {when: value - means[when] for (other, when), value in cells.items() if other == line}
        curves.append([means[generation] + _between(known, generation) for generation in design.generations])
    repeats = len(values) - len(cells)
    squares = sum((value - cells[cell]) ** 2 for cell, own in assays.items() for value, _ in own)
    return curves, math.sqrt(squares / repeats) if repeats else None


def _bend(curve: Curve, generations: Sequence[int]) -> float:
    def slope(part: slice) -> float:
        return statistics.linear_regression(generations[part], curve[part]).slope

    middle = len(curve) // 2
    early, late = slope(slice(middle + 1)), slope(slice(middle, None))
    bend = _share(late - early, abs(early) + abs(late))
    return -bend if slope(slice(None)) < 0 else bend


def _scatter(curves: list[Curve], generations: Sequence[int]) -> float:
    return _size(
        curve[time] - _between({generations[other]: curve[other] for other in (time - 1, time + 1)}, generations[time])
        for curve in curves
        for time in range(1, len(generations) - 1)
    )


def features(design: Design, values: Sequence[float]) -> dict[str, float]:
    """Those of the following that the design has enough lines and generations for. Sizes are root mean squares.

    - start: the lines' mean in the first generation.
    - rise: their mean over the last fifth of the times, less the start.
    - bend: (b − a)/(|a| + |b|), for the least-squares slopes a and b of the mean over the first and the second half of
      the times. Its sign is turned for a falling mean, so it is −1 for any that levels off.
    - early_bend: the same within the first half.
    - spread: the size of the lines' distances from their mean, each averaged over the second half.
    - divergence: the spread, as a share of its sum with that of the first half.
    - jumps: the largest step of a distance, over the size of all steps. A single line stands for its distance.
    - own_scatter: how far a distance lies from the straight line between its neighbours in time.
    - shared_scatter: the same for the mean, as a share of its sum with the lines' own.
    - assay_scatter: the standard deviation between repeated assays.
    """
    curves, assay_sd = completed(design, values)
    generations = design.generations
    times, middle, several = len(generations), len(generations) // 2, len(curves) > 1
    mean = [statistics.fmean(column) for column in zip(*curves, strict=True)]
    distances = [[value - centre for value, centre in zip(curve, mean, strict=True)] for curve in curves]
    found = {"start": mean[0]}
    if times > 1:
        found["rise"] = statistics.fmean(mean[-max(times // 5, 1) :]) - mean[0]
    if times > 2:
        found["bend"] = _bend(mean, generations)
    if times > 5:
        found["early_bend"] = _bend(mean[: middle + 1], generations[: middle + 1])
    if several:
        found["spread"] = _size(statistics.fmean(curve[middle:]) for curve in distances)
    if several and times > 1:
        early = _size(statistics.fmean(curve[:middle]) for curve in distances)
        found["divergence"] = _share(found["spread"], found["spread"] + early)
    if times > 2:
        own = distances if several else curves
        steps = [after - before for curve in own for before, after in itertools.pairwise(curve)]
        found["jumps"] = _share(max(map(abs, steps)), _size(steps))
        found["own_scatter"] = _scatter(own, generations)
    if several and times > 2:
        shared = _scatter([mean], generations)
        found["shared_scatter"] = _share(shared, shared + found["own_scatter"])
    if assay_sd is not None:
        found["assay_scatter"] = assay_sd
    return found


def _oddness(value: float, values: Sequence[float]) -> tuple[int, float]:
    """How many of the values are as far out on its side, and its distance from their median."""
    as_far = min(sum(other <= value for other in values), sum(other >= value for other in values))
    deciles = statistics.quantiles(values, n=10, method="inclusive")
    median = statistics.median(values)
    if value == median:
        return as_far, 0.0
    unit = abs((deciles[0] if value < median else deciles[-1]) - median)
    return as_far, abs(value - median) / unit if unit else math.inf


def p_value(observed: Sequence[float], simulated: Sequence[Sequence[float]]) -> float:
    """The share of all experiments, the observed one among them, that are at least as odd as that one.

    An experiment is odder if fewer are as far out in its most extreme feature. Ties go by the greatest distance of any
    feature from the median, in units of the way to the first or the last decile.
    """
    experiments = [observed, *simulated]
    by_feature = list(zip(*experiments, strict=True))
    ranks = []
    for experiment in experiments:
        counts, distances = zip(*map(_oddness, experiment, by_feature), strict=True)
        ranks.append((min(counts), -max(distances)))
    return sum(rank <= ranks[0] for rank in ranks) / len(ranks)
