"""The initial phase (Section 4.6), while every mutant is still rare."""

import math

import numpy as np

from fastpath._numerics.effects import moment
from fastpath._numerics.table import table_rows
from fastpath._runtime.arrays import Array, Numbers, formula
from reference.model import Equal, Gamma, HalfNormal, Model, Table
from reference.model.methods import check_method, initial_phase_error
from reference.model.population import require_selection

_LINEAR_BELOW = 1e-100


def _times_expm1(factor: Array | float, exponent: Array) -> Array:
    """factor·(e^exponent − 1), which may be finite though the exponential is not."""
    return np.where(exponent < 700, factor * np.expm1(exponent), np.exp(np.log(factor) + exponent))


def _growth(model: Model, time: Array, power: int, method: str) -> Array:
    """Θ/(Ns)·E[α^(power − 1)·(e^(sατ) − 1)] of (D.60c), from each distribution's generating function."""
    require_selection(model)
    # At tiny times sατ could underflow. The result is linear in τ there, so it is scaled down from a longer time.
    if ((time > 0) & (time < _LINEAR_BELOW)).any():
        longer = np.maximum(time, _LINEAR_BELOW)
        return _growth(model, longer, power, method) * (time / longer)
    effects, rate = model.effects, model.selection * time
    unit = model.theta / (model.population_size * model.selection)
    if method == "series":
        series = [moment(effects, power + k) / math.factorial(k + 1) for k in range(4)]
        return unit * rate * np.polynomial.polynomial.polyval(rate, series)
    if isinstance(effects, Equal | Table):
        sizes, weights = table_rows(effects)
        return np.array([_times_expm1(unit * weights * sizes ** (power - 1), sizes * r).sum() for r in rate])
    if isinstance(effects, HalfNormal):
        from scipy.special import erf

        y = rate * effects.mean * math.sqrt(math.pi) / 2
        exponent = y**2 + np.log1p(erf(y))
        if power == 1:
            return _times_expm1(unit, exponent)
        return np.exp(np.log(unit * rate * moment(effects, 2)) + exponent)
    shape = effects.shape if isinstance(effects, Gamma) else 1.0
    share = rate * effects.mean / shape
    if (share >= 1).any():
        raise initial_phase_error(shape / (model.selection * effects.mean), time.max())
    return _times_expm1(unit * effects.mean ** (power - 1), -(shape + power - 1) * np.log1p(-share))


@formula()
def initial_mean(model: Model, time: Numbers, method: str = "closed") -> Numbers:
    check_method("initial_mean", method)
    return _growth(model, time, 1, method)


@formula()
def initial_variance(model: Model, time: Numbers, method: str = "closed") -> Numbers:
    check_method("initial_variance", method)
    return _growth(model, time, 2, method)
