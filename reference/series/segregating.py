"""The number of segregating sites for large Nsᾱ, from (5.1), with sα for the advantage as in the paper."""

import functools

import sympy as sp

from reference.series import absorption
from reference.series._formal import with_logarithms
from reference.series.effects import DENSITIES, averaged
from reference.series.symbols import N, alpha, mean, s, tau, theta, u

FIXING = 1 - sp.exp(-2 * s)


def _over_effects(per_site: sp.Expr, order: int, effects: str) -> sp.Expr:
    expansion = with_logarithms(per_site, s, order).subs(s, s * alpha)
    return sp.collect(sp.expand(sp.expand_log(theta * averaged(expansion, effects), force=True)), s, sp.factor)


def unlimited_loss_time(order: int) -> sp.Expr:
    """tloss without its term in 1/N."""
    return sp.expand(absorption.loss_time(order)).coeff(N, 0)


def _weighted_loss_time(order: int) -> sp.Expr:
    return (1 - FIXING) * unlimited_loss_time(order)


def stationary_per_mutation(order: int) -> sp.Expr:
    """The generations for which a mutation of advantage s segregates."""
    return FIXING * absorption.fixation_time(0) + _weighted_loss_time(order)


def early_per_mutation(order: int) -> sp.Expr:
    """The same while no sweep has ended, less the part τ·Pfix."""
    return FIXING + _weighted_loss_time(order)


@functools.cache
def mean_fixing(effects: str) -> sp.Expr:
    """The mean of Pfix, for equal or exponential effects."""
    fixing = FIXING.subs(s, s * alpha)
    if effects == "equal":
        return sp.factor(fixing.subs(alpha, mean))
    return sp.factor(sp.integrate(fixing * DENSITIES[effects], (alpha, 0, sp.oo)))


@functools.cache
def stationary(order: int, effects: str) -> sp.Expr:
    """S̄* up to s^order, for equal or exponential effects. (5.2) is order 1."""
    return _over_effects(stationary_per_mutation(order), order, effects)


def early(order: int, effects: str) -> sp.Expr:
    """S̄(τ) between the times of loss and of fixation. Only the part that does not grow with τ is expanded, and
    (5.3) is order 1."""
    return theta * tau * mean_fixing(effects) + _over_effects(early_per_mutation(order), order, effects)


def peak_selection(effects: str) -> sp.Expr:
    """The s at which the first-order S̄* is greatest. With u = 1/(sᾱ), its derivative is u + ln u − c."""
    slope = sp.expand(sp.expand_log(stationary(1, effects).diff(s).subs(s, 1 / (u * mean)), force=True))
    constant = sp.simplify(u + sp.log(u) - slope / slope.coeff(u, 1))
    if constant.has(u):
        raise ArithmeticError(f"the derivative {slope} is not of Lambert's form")
    return 1 / (mean * sp.LambertW(sp.exp(constant)))
