"""What the Wright-Fisher model itself gives, from the exact chain or by simulation."""

import functools
import math
from typing import Any

import numpy as np

import fastpath
from derivations.notation.numeric import Place
from derivations.quantities.locus import Quantity, remembered
from reference.model import Effects, Equal, Exponential, Model

# The strength of selection and the effects in each row of Figure 5.2.
_ROWS: dict[int, tuple[float, Effects]] = {
    1: (0.001, Equal()),
    2: (0.1, Equal()),
    3: (0.1, Exponential()),
}
# Integrating the chain over effects is slow, and the maps of accuracy need only a few digits of it.
_STATIONARY_TOLERANCE = 1e-5
_TRAJECTORY_TOLERANCE = 1e-4


def _stationary(name: str) -> Quantity:
    def value(at: Place) -> Any:
        options = {"tolerance": _STATIONARY_TOLERANCE} if at["s"] else {}
        return getattr(remembered(at.twin, "exact_stationary", at.model, **options), name)

    return value


def _trajectory(name: str) -> Quantity:
    def value(at: Place, time: float) -> Any:
        trajectory = remembered(at.twin, "exact_trajectory", at.model, time, tolerance=_TRAJECTORY_TOLERANCE)
        return getattr(trajectory, name)

    return value


def _absorption(name: str) -> Quantity:
    return lambda at, advantage: getattr(remembered(at.twin, "exact_absorption", advantage, round(at["N"])), name)


def _median(at: Place, generation: float) -> float:
    """The median frequency of a mutant that is not lost. Each count's probability is spread over ±1/2 around it."""
    size = round(at["N"])
    by_copies = remembered(at.twin, "copy_number_distribution", generation, at["s̃"], size)
    cumulative = np.cumsum(by_copies[1:])
    cdf = np.append(0, cumulative / cumulative[-1])
    return float(np.interp(0.5, cdf, np.arange(size + 1) + 0.5)) / size


def _locus_variance(at: Place, age: float) -> Any:
    """One more generation adds one cohort of that age to the trait."""
    added = _trajectory("variance")(at, age) - _trajectory("variance")(at, age - 1)
    lost = remembered(at.twin, "absorption_by_generation", age, at["s̃"], round(at["N"])).lost
    return added / at["Θ"] / (1 - lost)


@functools.cache
def _simulated_panel(model: Model) -> dict[str, Any]:
    """A panel of Figure 5.2, simulated; with fewer replicates where selection is weak."""
    if model.selection > 0.01:
        replicates = 20_000
    elif model.theta < 1:
        replicates = 4096
    else:
        replicates = 256
    return fastpath.simulate_until_mean(model, 1, replicates=replicates, seed=1, oldest=0)


def _sites(row: float, theta: float) -> Any:
    s, effects = _ROWS[round(row)]
    return _simulated_panel(Model(population_size=10**4, selection=s, theta=theta, effects=effects))["segregating"]


QUANTITIES: dict[str, Quantity] = {
    "Pfix__WF": _absorption("fixation_probability"),
    "tfix__WF": _absorption("fixation_time"),
    "tloss__WF": _absorption("loss_time"),
    "x_median__WF": _median,
    "V_Gi__WF": _locus_variance,
    "Ḡ__WF": _trajectory("mean"),
    "V_G__WF": _trajectory("variance"),
    "S__WF": _trajectory("segregating"),
    "ΔḠ_star__WF": _stationary("response"),
    "V_G_star__WF": _stationary("variance"),
    "S_star__WF": _stationary("segregating"),
    # Sampling error leaves two digits of the mean stopping time.
    "T̄": lambda at: float(f"{_simulated_panel(at.model)['generation'].mean():.2g}"),
    "S̄_T": lambda _, row, theta: _sites(row, theta).mean(),
    "SE": lambda _, row, theta: _sites(row, theta).std() / math.sqrt(len(_sites(row, theta))),
}
