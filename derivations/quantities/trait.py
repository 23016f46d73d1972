"""The paper's quantities of the trait, which depend on the distribution of effects."""

import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from derivations.notation.numeric import Place
from derivations.quantities.locus import Quantity, peak, remembered
from reference.model import Equal, Model
from reference.series import effects, symbols

_STEADY = 1e15  # Every transient has gone by this generation.


def _of_model(name: str, *method: str) -> Quantity:
    def value(at: Place, *times: float) -> Any:
        finite_times = [min(time, _STEADY) for time in times]
        return remembered(at.twin, name, at.model, *finite_times, *method)

    return value


def _per_mutation(name: str, method: str) -> Quantity:
    """For the mean times, which do not depend on Θ."""
    return lambda at: _of_model(name, method)(at.at("Θ", 1))


@functools.cache
def _density(kind: str) -> Quantity:
    return sp.lambdify([symbols.alpha, symbols.mean], effects.DENSITIES[kind], "math")


def _excess_variance(at: Place, start: float, end: float) -> Any:
    """∫ I_V of (D.21) between two ages, as (4.15) less (4.34) for one effect."""
    model = Model(population_size=round(at["N"]), selection=at["ln(σ)"], theta=1, effects=Equal())

    def up_to(age: float) -> Any:
        branching = remembered(at.twin, "branching_variance", model, age)
        return branching - remembered(at.twin, "explicit_variance", model, age)

    early = up_to(max(start, 0))
    late = up_to(min(max(end, 0), _STEADY))
    return late - early


def _remainder_of_one_effect(at: Place, time: float, log_fitness: float) -> float:
    """−2∫ (1 − Pext([t]))/a(t)² dt, which is elementary within each generation."""
    ages = np.arange(round(time) + 1)
    # [t] jumps halfway between whole generations.
    edges = np.clip(np.arange(len(ages) + 1) - 0.5, 0, time)
    growth = np.exp(2 * log_fitness * edges)
    alive = at.twin.survival_by_generation(ages, log_fitness)
    return -float(np.sum(np.diff(growth) / alive)) / (log_fitness * at["N"] ** 2)


def _remainder(at: Place, time: float) -> float:
    """R(τ) of (D.64). Its integrand is smooth in α, so a fixed Gauss rule is enough."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    half_range = at["z*ᾱ/2"]
    mean = at["ᾱ"]
    density = _density(at.point["effects"])
    return math.fsum(
        half_range * weight * effect * density(effect, mean) * _remainder_of_one_effect(at, time, at["s"] * effect)
        for effect, weight in zip(half_range * (1 + nodes), weights, strict=True)
    )


def _peak_selection(at: Place) -> float:
    """The s at which the series in (5.2) is greatest, found by search."""
    model = at.at("s", 1).at("Θ", 1).model
    return peak(lambda s: at.twin.stationary_segregating(replace(model, selection=s), "series"), 0.001, 0.4)


QUANTITIES: dict[str, Quantity] = {
    "f": lambda at, α: _density(at.point["effects"])(α, at["ᾱ"]),
    "α_2": lambda at: at.twin.effect_moment(2, at.effects),
    "Ḡ": _of_model("branching_mean"),
    "V_G": _of_model("branching_variance"),
    "Ḡ__4_16": _of_model("summed_mean"),
    "V_G__4_17": _of_model("summed_variance"),
    "V_G__4_22": _of_model("stationary_variance", "integral"),
    "ΔḠ__4_25": _of_model("stationary_response", "series"),
    "V_G__4_28": _of_model("stationary_variance", "series"),
    "Ḡ__4_33": _of_model("explicit_mean"),
    "V_G__4_34": _of_model("explicit_variance"),
    "Ḡ__4_39": _of_model("initial_mean", "series"),
    "V_G__4_40": _of_model("initial_variance", "series"),
    "Ḡ__4_41": _of_model("initial_mean", "closed"),
    "Ḡ__D_47c": _of_model("stationary_mean"),
    "T__4_33": lambda at: remembered(at.twin, "time_to_mean", at.model, 1),
    "S̄": _of_model("explicit_segregating"),
    "S̄_star": _of_model("stationary_segregating", "integral"),
    "S̄_star__5_2": _of_model("stationary_segregating", "series"),
    "S_neutral": _of_model("neutral_segregating"),
    "S̃": _of_model("branching_segregating"),
    "S̃__5_6": _of_model("early_segregating"),
    "s_max": _peak_selection,
    "t̄fix": _per_mutation("mean_fixation_time", "integral"),
    "t̄fix__4_9": _per_mutation("mean_fixation_time", "simple"),
    "t̄fix__B_13": _per_mutation("mean_fixation_time", "closed"),
    "t̄loss": _per_mutation("mean_loss_time", "integral"),
    "t̄_N": lambda at, size: _per_mutation("mean_loss_time", "integral")(at.at("N", size)),
    "t̄loss__B_16": _per_mutation("mean_loss_time", "series"),
    "J": _excess_variance,
    "R": _remainder,
    "R_α": lambda at, time: _remainder_of_one_effect(at, time, at["ln(σ)"]),
}
