"""The initial phase (Section 4.6), while every mutant is still rare."""

import math

import numpy as np

from fastpath._numerics.effects import distribution_of, moment
from fastpath._runtime.arrays import Array, Numbers, formula
from reference.model import Model
from reference.model.methods import check_method
from reference.model.population import require_selection

_LINEAR_BELOW = 1e-100


def _growth(model: Model, time: Array, power: int, method: str) -> Array:
    """Θ/(Ns)·E[α^(power − 1)·(e^(sατ) − 1)] of (D.60c), from each distribution's generating function."""
    require_selection(model)
    # At tiny times sατ could underflow. The result is linear in τ there, so it is scaled down from a longer time.
    if ((time > 0) & (time < _LINEAR_BELOW)).any():
        longer = np.maximum(time, _LINEAR_BELOW)
        return _growth(model, longer, power, method) * (time / longer)
    effects = model.effects
    rate = model.selection * time
    unit = model.theta / (model.population_size * model.selection)
    if method == "series":
        series = [moment(effects, power + k) / math.factorial(k + 1) for k in range(4)]
        return unit * rate * np.polynomial.polynomial.polyval(rate, series)
    return distribution_of(effects).initial_growth(unit, model.selection, time, power)


@formula()
def initial_mean(model: Model, time: Numbers, method: str = "closed") -> Numbers:
    check_method("initial_mean", method)
    return _growth(model, time, 1, method)


@formula()
def initial_variance(model: Model, time: Numbers, method: str = "closed") -> Numbers:
    check_method("initial_variance", method)
    return _growth(model, time, 2, method)
