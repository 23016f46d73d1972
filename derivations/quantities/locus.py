"""The quantities of one mutant. Each takes its place, then the arguments that the transcription gives it."""

import functools
import math
from collections.abc import Callable
from types import ModuleType
from typing import Any

import sympy as sp
from mpmath import mp
from scipy.optimize import bisect, brentq

from derivations.notation.numeric import DIGITS, Place
from derivations.notation.symbolic import coefficient_in_epsilon
from derivations.quantities.laws import THREE_POINT, third_factorial_moment, three_point_survival
from reference.model import FractionalLinear
from reference.series import symbols

Quantity = Callable[..., Any]
_LEAST_A = 1e-300  # An integral to t = ∞ asks for an a that underflows, where the γ's have long reached their limits.


@functools.cache
def remembered(twin: ModuleType, name: str, *arguments: Any, **options: Any) -> Any:
    """A twin's formula. Transcriptions ask for the same value many times."""
    return getattr(twin, name)(*arguments, **options)


def _of_fitness(name: str) -> Quantity:
    return lambda at, *arguments: remembered(at.twin, name, *arguments, at["ln(σ)"], at.offspring)


def _survival(at: Place) -> Any:
    if at.point.get("offspring") == THREE_POINT:
        return three_point_survival(at)
    return _of_fitness("survival_probability")(at)


def _of_a(name: str) -> Quantity:
    return lambda at, a: getattr(at.twin, name)(max(a, _LEAST_A))


def _of_advantage(name: str, method: str) -> Quantity:
    return lambda at, advantage: remembered(at.twin, name, advantage, round(at["N"]), method)


def _ranked(name: str, **options: bool) -> Quantity:
    return lambda at, first: getattr(at.twin, name)(first, at["τ"], at["i"], at["ln(σ)"], at["N"], at["Θ"], **options)


@functools.cache
def _compiled(moment: str, order: int, derivatives: int = 0) -> Quantity:
    return sp.lambdify(symbols.a, coefficient_in_epsilon(moment, order).diff(symbols.a, derivatives), "mpmath")


def _in_epsilon(order: int) -> Quantity:
    def value(_: Place, a: float) -> Any:
        coefficient = _compiled("variance", order)
        argument = mp.mpf(max(a, _LEAST_A))
        # The terms of the closed forms cancel for large a, so they need more digits than a double has.
        with mp.workdps(DIGITS):
            return coefficient(argument)

    return value


def _frequency_parameter(at: Place, time: float, fitness: float | None = None) -> Any:
    """a(t) at the fitness of the place, or a(t, σ) at another."""
    log_fitness = at["ln(σ)"] if fitness is None else float(mp.log(fitness))
    return at.twin.frequency_parameter(time, log_fitness, at["N"])


def _mean_of_certain_survival(at: Place) -> float:
    """The least mean of a fractional linear law at which the twin's survival probability is 1."""
    law = FractionalLinear(rho=at["ρ"])

    def side(mean: float) -> int:
        is_certain = at.twin.survival_probability(math.log(mean), law) > 1 - 1e-12
        return 1 if is_certain else -1

    return bisect(side, 1.1, 10, xtol=1e-9)


def _central_moment(at: Place, order: float) -> Any:
    """The second or third central moment of W⁺."""
    variance = _of_fitness("surviving_limit_variance")(at)
    skew = _of_fitness("surviving_limit_skew")(at)
    moments = {2: variance, 3: skew * variance**1.5}
    return moments[round(order)]


def _transform_by_iteration(at: Place, u: float) -> Any:
    """E[exp(−u·Z_n/σ^n)], in a generation so late that it is the limit."""
    generation = round(40 / at["ln(σ)"])
    with mp.workdps(50):
        start = mp.exp(-u * mp.exp(-mp.mpf(at["ln(σ)"]) * generation))
        return at.twin.generating_function(start, at["ln(σ)"], generation=generation)


QUANTITIES: dict[str, Quantity] = {
    "Psur": _survival,
    "m_3": third_factorial_moment,
    "Pext": lambda at, n: mp.fsub(1, _of_fitness("survival_by_generation")(at, n), exact=True),
    "L": lambda at: -mp.log(_of_fitness("extinction_probability")(at)),
    "φ": lambda at, x: at.twin.generating_function(x, at["ln(σ)"], at.offspring),
    "p_offspring": _of_fitness("offspring_probability"),
    "Φ": _transform_by_iteration,
    "m_certain": _mean_of_certain_survival,
    "V_W": _of_fitness("limit_variance"),
    "μ": _central_moment,
    "Ψ_n": lambda at, y: at.twin.copies_cdf(y, at["n"], at["ln(σ)"]),
    "a": _frequency_parameter,
    "g": lambda at, a, x: at.twin.frequency_density(x, a),
    "γ1": _of_a("frequency_mean"),
    "γ": _of_a("allelic_variance"),
    "γ_D": _in_epsilon(1),
    "R1": _in_epsilon(2),
    "a_M": lambda at: at.twin.peak_variance_parameter(),
    "a_D": lambda _: mp.findroot(_compiled("variance", order=1, derivatives=1), 0.3),
    "t_M": lambda at: at.twin.peak_variance_time(at["s"], at["N"], method="simple"),
    "x_median": lambda at, a: at.twin.frequency_quantile(0.5, a),
    "Ḡ_i": lambda at, τ: at.twin.locus_mean(τ, at["α"], at["s"], at["N"]),
    "V_Gi": lambda at, τ: at.twin.locus_variance(τ, at["α"], at["s"], at["N"]),
    "Poi": lambda at, n: remembered(at.twin, "mutation_count_probability", n, at["τ"], at["Θ"]),
    "m": lambda at, i, t: remembered(at.twin, "waiting_time_density", t, i, at["Θ"]),
    "M": lambda at, i, τ: remembered(at.twin, "waiting_time_cdf", τ, i, at["Θ"]),
    "h": _ranked("ranked_density", surviving=True),
    "h̃": _ranked("ranked_density"),
    "F_i": _ranked("ranked_cdf"),
    "Pext_i": lambda at: at.twin.ranked_extinction(at["τ"], at["i"], at["ln(σ)"], at["Θ"]),
    "X": lambda at, k, i: remembered(at.twin, "ranked_moment", k, at["τ"], i, at["ln(σ)"], at["N"], at["Θ"]),
    "Pfix": _of_advantage("fixation_probability", "diffusion"),
    "Pfix__4_10": lambda at, s: at.twin.fixation_probability(s, at["N"], effective_size=at["N_e"]),
    "tfix": _of_advantage("fixation_time", "approximate"),
    "tfix__B_2": _of_advantage("fixation_time", "strong"),
    "tfix__4_6": _of_advantage("fixation_time", "simple"),
    "tfix__diffusion": _of_advantage("fixation_time", "diffusion"),
    "tloss": _of_advantage("loss_time", "approximate"),
    "tloss__B_5b": _of_advantage("loss_time", "continuous"),
    "tloss__diffusion": _of_advantage("loss_time", "diffusion"),
    "y_max": lambda at: _peak_of_fixation_time(at.twin),
}


def _peak_of_fixation_time(twin: ModuleType) -> float:
    """The 2Ns at which (B.2) is greatest."""
    size = 100  # The peak is at the same 2Ns for every N.
    return peak(lambda y: twin.fixation_time(y / (2 * size), size, "strong"), 1, 10)


def peak(function: Callable[[float], Any], low: float, high: float) -> float:
    """Where the function is greatest, as the root of its central difference."""
    return brentq(lambda x: float(function(x * 1.0001) - function(x / 1.0001)), low, high, xtol=1e-14)
