"""Confirms each expansion numerically, against the function that it expands."""

from collections.abc import Callable
from typing import Any

import sympy as sp
from mpmath import mp

import reference
from reference._effects import average, density
from reference._numerics import integrate
from reference._precision import Real, formula, wanted_error
from reference.model import (
    AccuracyError,
    Binomial,
    Equal,
    Exponential,
    FractionalLinear,
    Gamma,
    Geometric,
    HalfNormal,
    InputError,
    NegativeBinomial,
    Offspring,
    Poisson,
    Table,
)
from reference.series.catalogue import Expansion

# The small quantity is 2 to the minus each of these.
_FEWER_HALVINGS, _MORE_HALVINGS = 20, 23
_MOST_LEVELS = 14  # of the trapezoidal rule
# The values are generic: ᾱ is not 1.
_VALUES = {"Theta": 0.5, "tau": 3, "alphabar": 1.5, "rho": 0.75, "v": 2.5, "n": 5, "k": 1.5, "beta": 2.5}
_LAWS: dict[str, Offspring] = {
    "poisson": Poisson(),
    "geometric": Geometric(),
    "fractional-linear": FractionalLinear(rho=_VALUES["rho"]),
    "fixed-variance": FractionalLinear(variance=_VALUES["v"]),
    "binomial": Binomial(trials=int(_VALUES["n"])),
    "negative-binomial": NegativeBinomial(dispersion=_VALUES["k"]),
}
_EFFECTS: dict[str, Any] = {
    "equal": Equal(mean=1.5),
    "exponential": Exponential(mean=1.5),
    "half-normal": HalfNormal(mean=1.5),
    "gamma": Gamma(mean=1.5, shape=_VALUES["beta"]),
    "any": Table([0.5, 4.5], [3, 1]),
}


def _smooth_average(effects: Exponential | HalfNormal | Gamma, per_effect: Callable[[Real], Real]) -> Real:
    """By the trapezoidal rule in t, where α = exp(t − e^−t). Its digits double with its nodes, so that it reaches
    a hundred far sooner than `average`, which allows for kinks."""

    def weighted(t: Real) -> Real:
        effect = mp.exp(t - mp.exp(-t))
        weight = density(effects, effect) * effect * (1 + mp.exp(-t))
        return weight * per_effect(effect) if weight > mp.eps else mp.zero

    # Beyond this reach the weight is below the precision on both sides.
    reach = int(mp.log(mp.prec)) + 2
    total = mp.fsum(map(weighted, range(-reach, reach + 1)))
    for level in range(1, _MOST_LEVELS):
        step = mp.ldexp(1, -level)
        before = total
        total = before / 2 + step * mp.fsum(map(weighted, mp.arange(step - reach, reach, 2 * step)))
        if abs(total - before) <= wanted_error() * abs(total):
            return total
    raise AccuracyError("a mean over effects did not reach the precision asked for. Ask for fewer digits.")


def _per_generation(choice: str, per_effect: Callable[[Real], Real]) -> Real:
    """Θ times the mean over the effects."""
    averaging = average if choice in ("equal", "any") else _smooth_average
    return _VALUES["Theta"] * averaging(_EFFECTS[choice], per_effect)


def _fixation_probability(advantage: Real) -> Real:
    return -mp.expm1(-2 * advantage)


def _large_size() -> Real:
    """An N so large that what an expansion leaves out in 1/N is below the working precision."""
    return mp.ldexp(1, 2 * _MORE_HALVINGS) / wanted_error()


def _sweep_time(advantage: Real) -> Real:
    return 2 / advantage * (mp.log(2 * _large_size() * advantage) + mp.euler)


def _weighted_loss_time(advantage: Real) -> Real:
    """(1 − Pfix)·tloss in an infinite population, where the sojourn integrals are Ein and E1."""
    z = 2 * advantage
    return mp.exp(-z) * (z * mp.hyp2f2(1, 1, 2, 2, -z) + mp.expm1(z) * mp.e1(z)) / advantage


def _initial(power: int) -> Callable[[Real, str], Real]:
    """Ḡ(τ) at first for the power 1, and V_G(τ) for the power 2."""

    def moment(s: Real, choice: str) -> Real:
        total = _per_generation(choice, lambda effect: effect ** (power - 1) * mp.expm1(s * effect * _VALUES["tau"]))
        return total / (_large_size() * s)

    return moment


def _mean_given(fate: Callable[[Real], Real], time: Callable[[Real], Real]) -> Callable[[Real, str], Real]:
    """The mean time over exponential effects, each weighted by its probability of the fate."""

    def mean_time(s: Real, _: str) -> Real:
        weighted = _per_generation("exponential", lambda effect: fate(s * effect) * time(s * effect))
        return weighted / _per_generation("exponential", lambda effect: fate(s * effect))

    return mean_time


def _stationary_variance(s: Real, choice: str) -> Real:
    def per_effect(effect: Real) -> Real:
        nu = _large_size() * reference.survival_probability(s * effect)
        return effect / s * nu**2 / _large_size() * reference.scaled_exp1(nu)

    return _per_generation(choice, per_effect)


def _limit_cv(delta: Real, _: str) -> Real:
    log_fitness = mp.log1p(delta)
    return mp.sqrt(reference.surviving_limit_variance(log_fitness)) * reference.survival_probability(log_fitness)


def _fixation_sojourn(inverse_size: Real, _: str) -> Real:
    """The sojourn integral for fixation from frequency 0, at s = 1."""
    strength = 2 / inverse_size
    # The integrand is symmetric about 1/2, and changes fastest within 1/strength of 0.
    breaks = [0, *(8**k / strength for k in range(40) if 8**k < strength / 2), 0.5]
    return 2 * integrate(lambda x: mp.expm1(-strength * x) * mp.expm1(-strength * (1 - x)) / (x * (1 - x)), breaks)


# By name: the function of the small quantity and of the choice.
_EXPANDED: dict[str, Callable[[Real, str], Real]] = {
    "survival": lambda x, law: reference.survival_probability(x, _LAWS[law]),
    "limit-cv": _limit_cv,
    "limit-skew": lambda delta, _: reference.surviving_limit_skew(mp.log1p(delta)),
    "scaled-exp1": lambda small, _: reference.scaled_exp1(1 / small),
    "frequency-mean": lambda small, _: reference.frequency_mean(1 / small),
    "frequency-second-moment": lambda small, _: reference.frequency_second_moment(1 / small),
    "allelic-variance": lambda small, _: reference.allelic_variance(1 / small),
    "stationary-response": lambda s, choice: _per_generation(
        choice, lambda e: e * reference.survival_probability(s * e)
    ),
    "stationary-variance": _stationary_variance,
    "initial-mean": _initial(1),
    "initial-variance": _initial(2),
    "stationary-segregating": lambda s, choice: _per_generation(
        choice, lambda e: _fixation_probability(s * e) * _sweep_time(s * e) + _weighted_loss_time(s * e)
    ),
    "early-segregating": lambda s, choice: _per_generation(
        choice, lambda e: (_VALUES["tau"] + 1) * _fixation_probability(s * e) + _weighted_loss_time(s * e)
    ),
    "fixation-time": _fixation_sojourn,
    "loss-time": lambda s, _: _weighted_loss_time(s) / (1 - _fixation_probability(s)),
    "mean-fixation-time": _mean_given(_fixation_probability, _sweep_time),
    "mean-loss-time": _mean_given(lambda x: mp.exp(-2 * x), lambda x: 2 * (1 - mp.euler - mp.log(2 * x))),
}


@formula()
def remainder_order(expansion: Expansion, *, digits: int | None = None) -> Real:
    """Confirm a series numerically, by the power at which its remainder shrinks.

    The series is compared with the function that it expands, with the small quantity at 2^−20 and at 2^−23.

    Parameters
    ----------
    expansion : Expansion
        A result of `derive`. Each order takes 7 more `digits`: use 50 up to order 4, and 110 for order 12.

    Returns
    -------
    mpmath.mpf
        The power. It should be the order plus 1, less a few tenths at most for a logarithm.

    Examples
    --------
    >>> from reference.series import derive, remainder_order
    >>> round(float(remainder_order(derive("survival", 3), digits=50)), 3)
    4.0
    """
    (variable,) = expansion.small.free_symbols
    values: dict[str, Any] = {"N": _large_size(), "s": 1, **_VALUES}
    values |= {f"alpha_{k}": reference.effect_moment(k, _EFFECTS["any"]) for k in range(2, expansion.order + 4)}
    remainders = []
    for halvings in (_FEWER_HALVINGS, _MORE_HALVINGS):
        small = mp.ldexp(1, -halvings)
        values[variable.name] = small if expansion.small == variable else 1 / small
        point = {symbol: sp.Float(values[symbol.name], mp.dps) for symbol in expansion.expression.free_symbols}
        approximation = mp.mpf(expansion.expression.xreplace(point).evalf(mp.dps))
        remainders.append(abs(_EXPANDED[expansion.name](small, expansion.choice or "") - approximation))
        if remainders[-1] < 100 * wanted_error() * abs(approximation):
            raise InputError(
                f"digits are too few to show the remainder at order {expansion.order}. "
                f"Use {26 + 7 * expansion.order} or more, up to 1000, or a lower order."
            )
    return mp.log(remainders[0] / remainders[1], 2) / (_MORE_HALVINGS - _FEWER_HALVINGS)
