"""Numbers from the symbolic derivations of `reference.series`."""

import functools

import sympy as sp

from reference.model import Binomial, Equal, Exponential, FractionalLinear, Geometric, Haldane, NegativeBinomial
from reference.series import derive, symbols
from tests.anchors.principles.effects import gene_copies, over_effects


@functools.cache
def series(name, order, **options):
    return derive(name, order, **options).expression


def for_model(expression, model, **others):
    """In the paper's symbols N counts gene copies, and α_n is a moment of the effects."""
    values = {"N": gene_copies(model), "s": model.selection, "Theta": model.theta, "alphabar": model.effects.mean}

    def value(name):
        if name.startswith("alpha_"):
            return over_effects(model.effects, lambda effect: effect ** int(name.removeprefix("alpha_")))
        return (values | others)[name]

    return float(expression.evalf(20, subs={symbol: value(symbol.name) for symbol in expression.free_symbols}))


def effects_name(model):
    return {Equal: "equal", Exponential: "exponential"}[type(model.effects)]


def of_advantage_and_size(expression):
    return sp.lambdify([symbols.s, symbols.N], expression, "math")


def survival_slope(offspring):
    """The ρ of Psur ≈ ρsα."""
    match offspring:
        case Haldane(rho=rho):
            return rho
        case Geometric():
            law, values = "geometric", {}
        case FractionalLinear(rho=None, variance=variance):
            law, values = "fixed-variance", {symbols.v: variance}
        case FractionalLinear(rho=rho):
            law, values = "fractional-linear", {symbols.rho: rho}
        case Binomial(trials=trials):
            law, values = "binomial", {symbols.trials: trials}
        case NegativeBinomial(dispersion=dispersion):
            law, values = "negative-binomial", {symbols.dispersion: dispersion}
        case _:
            law, values = "poisson", {}
    return float(series("survival", 1, offspring=law).subs(values | {symbols.x: 1}))
