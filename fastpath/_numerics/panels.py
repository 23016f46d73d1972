"""Adaptive sums over panels, for many integrals at once."""

import itertools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from fastpath._runtime.arrays import Array
from reference.model import AccuracyError

# An integrand takes an array of effects, and returns a row for each effect and a column for each integral.
Integrand = Callable[[Array], Array]
# A scale takes the integrals' absolute sizes, and returns the sizes that the tolerance is relative to.
Scale = Callable[[Array], Array]


class Average(NamedTuple):
    value: Array
    error: Array


class Panel(NamedTuple):
    span: Any
    value: Array
    error: Array


class Batching(NamedTuple):
    """The most panels that one call of an integrand covers, and the function that maps it over such batches."""

    panels: int
    mapping: Callable[..., Iterable[Any]] = map

    def of(self, evaluate: Callable[[list[Any]], list[Panel]]) -> Callable[[list[Any]], Iterable[Panel]]:
        def in_batches(spans: list[Any]) -> Iterable[Panel]:
            batches = [spans[start : start + self.panels] for start in range(0, len(spans), self.panels)]
            return itertools.chain.from_iterable(self.mapping(evaluate, batches))

        return in_batches


def sum_panels(
    spans: list[Any],
    evaluate: Callable[[list[Any]], Iterable[Panel]],
    halves: Callable[[Any], Iterable[Any]],
    *,
    tolerance: float,
    scale: Scale | None,
    most: int,
) -> Average:
    """Halve the panels with the largest errors until every sum is within `tolerance`."""
    panels: list[Panel] = []
    while len(panels) < most:
        panels += evaluate(spans)
        parts = np.array([panel.value for panel in panels])
        errors = np.array([panel.error for panel in panels])
        if not np.isfinite(errors).all():
            break
        magnitude = np.abs(parts).sum(axis=0)
        allowed = tolerance * (scale(magnitude) if scale else magnitude) + 1e-300
        failing = errors.sum(axis=0) > allowed
        if not failing.any():
            return Average(parts.sum(axis=0), errors.sum(axis=0))
        share = (errors[:, failing] / allowed[failing]).max(axis=1)
        # The worst panel is halved, and so is any other that takes much of the error allowed.
        split = share >= min(0.3, share.max())
        spans = [half for panel in itertools.compress(panels, split) for half in halves(panel.span)]
        panels = list(itertools.compress(panels, ~split))
    raise AccuracyError(f"the integral over the effects did not reach a relative error of {tolerance:g}.")
