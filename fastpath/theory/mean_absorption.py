"""Fixation and loss, averaged over the distribution of effects (Appendices B.2 and B.3)."""

import math
from collections.abc import Callable

import numpy as np

from fastpath._numerics.effects import average
from fastpath._runtime.arrays import Array, formula
from fastpath.theory._diffusion import Fates, fates
from reference.model import Model
from reference.model.methods import check_diffusion_model


def switches(model: Model) -> Array:
    """The effects at which (B.4) and (B.7) change their formula."""
    return np.log1p(np.array([1.5, 2.0]) / model.gene_copies) / model.selection


def average_fates(model: Model, below: Array | None = None, scale: Callable[[Array], Array] | None = None) -> Array:
    """The average of each field of `Fates`, along the last axis. The options are those of `average`."""
    return average(
        model.effects,
        lambda effect: fates(model.selection * effect, model.gene_copies),
        smooth_below=1 / (model.gene_copies * model.selection),
        kinks=switches(model),
        below=below,
        tolerance=1e-11,
        scale=scale,
    ).value


@formula()
def mean_fixation_probability(model: Model, method: str = "integral") -> float:
    check_diffusion_model("mean_fixation_probability", method, model)
    if method == "integral":
        return Fates(*average_fates(model)).fixing
    return 1 / (1 + 0.5 / (model.selection * model.effects.mean))


@formula()
def mean_fixation_time(model: Model, method: str = "integral") -> float:
    check_diffusion_model("mean_fixation_time", method, model)
    if method == "integral":
        averages = Fates(*average_fates(model))
        return averages.time_fixing / averages.fixing
    x = model.selection * model.effects.mean
    simple = 2 * math.log(2 * model.gene_copies * x) / x
    if method == "closed":
        damping = math.log1p(2 * x) / x
        return (0.5 + x) * damping * (simple - damping)
    if method == "series":
        return simple * (1 + x * (1 - x / 1.5)) - 2
    return simple


@formula()
def mean_loss_time(model: Model, method: str = "integral") -> float:
    check_diffusion_model("mean_loss_time", method, model)
    if method == "integral":
        averages = Fates(*average_fates(model))
        return averages.time_losing / averages.losing
    x = model.selection * model.effects.mean
    return 2 + 4 * x - 2 * math.log(2 * x) + (math.log(model.gene_copies * x) - 1.42) / (model.gene_copies * x)
