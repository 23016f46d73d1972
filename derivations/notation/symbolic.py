"""Turns a transcription into sympy, to be compared with a derivation or proved."""

import functools
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import sympy as sp

from derivations.notation.parsing import Node
from derivations.notation.typesetting import TEXT
from reference.series import frequency
from reference.series.symbols import a, epsilon

# What `reference.series` calls the paper's Greek letters.
SPELLED = {
    "α": "alpha",
    "ᾱ": "alphabar",
    "α_2": "alpha_2",
    "α_3": "alpha_3",
    "β": "beta",
    "δ": "delta",
    "ε": "epsilon",
    "Θ": "Theta",
    "ν": "nu",
    "ρ": "rho",
    "σ": "sigma",
    "τ": "tau",
}
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
# A quantity such as Psur depends on these without naming them.
_PARAMETERS = ("N", "s", "α", "ᾱ", "σ", "ρ", "Θ")
CONSTANTS = {"oo": sp.oo, "π": sp.pi, "γ": sp.EulerGamma}


def symbol(name: str) -> sp.Symbol:
    return sp.Symbol(SPELLED.get(name, name), positive=True)


def paper_name(of: sp.Symbol) -> str:
    names = {spelled: name for name, spelled in SPELLED.items()}
    return TEXT.name(names.get(of.name, of.name))


@functools.cache
def coefficient_in_epsilon(moment: str, order: int) -> sp.Expr:
    """The coefficient of ε^order in (1 + ε)·γ((1 + ε)·a), as in (D.29); γ1 takes γ's place for the "mean"."""
    scaled = (1 + epsilon) * frequency.moment(moment).subs(a, (1 + epsilon) * a)
    return sp.expand(scaled.diff(epsilon, order).subs(epsilon, 0) / sp.factorial(order))


def _step_integral(integrand: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """A function of ⌊cx⌋, from 0 to ∞, integrates to the sum of its steps over c."""
    (step,) = integrand.atoms(sp.floor)
    count = sp.Dummy(integer=True)
    smooth, stepped = sp.expand_mul(integrand).as_independent(step, as_Add=True)
    term = stepped.subs(step, count)
    slope = step.args[0] / variable
    if (low, high) != (0, sp.oo) or term.has(variable) or slope.has(variable) or not slope.is_positive:
        raise ArithmeticError(f"{integrand} is no step function from 0 to ∞")
    return sp.summation(term, (count, 0, sp.oo)) / slope + _integral(smooth, variable, low, high)


def _exp1_integral(integrand: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """The paper integrates E1 only at an argument that decays exponentially, so that argument becomes the variable."""
    (decaying,) = {part.args[1] for part in integrand.atoms(sp.expint) if part.has(variable)}
    start = decaying.subs(variable, 0)
    rate = sp.simplify(-decaying.diff(variable) / decaying)
    if rate.has(variable) or not rate.is_positive:
        raise ArithmeticError(f"{decaying} does not decay exponentially in {variable}")
    # `frequency.antiderivative` works in the symbol a, so any a that the integrand already has is set aside.
    argument, original_a = sp.Dummy(positive=True), sp.Dummy(positive=True)
    in_argument = sp.expand(integrand.subs(variable, sp.log(start / argument) / rate))
    in_a = in_argument.xreplace({a: original_a, argument: a})
    constant, function = sp.factor(in_a).as_independent(a, as_Add=False)
    antiderivative = frequency.antiderivative(sp.expand(function))

    def at(end: sp.Expr) -> sp.Expr:
        if end == sp.oo:
            return limit(antiderivative, a, sp.S.Zero)
        return antiderivative.subs(a, decaying.subs(variable, end))

    return (constant * (at(low) - at(high)) / rate).xreplace({original_a: a})


def _integral(integrand: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """Where convergence depends on the symbols, the result is a Piecewise, of which nothing can be proved."""
    if integrand.has(sp.floor):
        return _step_integral(integrand, variable, low, high)
    if any(part.has(variable) for part in integrand.atoms(sp.expint)):
        return _exp1_integral(integrand, variable, low, high)
    # sympy may integrate straight through a pole.
    singular_powers = [
        part
        for part in integrand.atoms(sp.Pow)
        if part.base.has(variable) and not (part.exp.is_Integer and part.exp > 0)
    ]
    other_functions = integrand.atoms(sp.Function) - integrand.atoms(sp.exp)
    if singular_powers or any(part.has(variable) for part in other_functions):
        raise ArithmeticError(f"{integrand} may have a singularity")
    return sp.integrate(integrand, (variable, low, high))


def limit(expression: sp.Expr, variable: sp.Symbol, end: sp.Expr, side: str = "+") -> sp.Expr:
    """sympy knows the limits of Ei, and not those of E1."""
    with_ei = expression.replace(sp.expint, lambda _, argument: -sp.Ei(-argument))
    return sp.limit(with_ei, variable, end, side).replace(sp.Ei, _as_exp1)


def _as_exp1(argument: sp.Expr) -> sp.Expr:
    return -sp.expint(1, -argument) if argument.is_negative else sp.Ei(argument)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": sp.exp,
    "ln": sp.log,
    "sqrt": sp.sqrt,
    "abs": sp.Abs,
    "min": sp.Min,
    "max": sp.Max,
    "Ei": sp.Ei,
    "floor": sp.floor,
    "ceiling": sp.ceiling,
    "factorial": sp.factorial,
    "ProductLog": sp.LambertW,
    "E1": lambda argument: sp.expint(1, argument),
    "Γ": lambda *arguments: sp.uppergamma(*arguments) if len(arguments) > 1 else sp.gamma(*arguments),
    "γ1": lambda argument: frequency.moment("mean").subs(a, argument),
    "γ2": lambda argument: frequency.moment("second-moment").subs(a, argument),
    "γ": lambda argument: frequency.moment("variance").subs(a, argument),
    "γ_D": lambda argument: coefficient_in_epsilon("variance", 1).subs(a, argument),
    "γ̃_D": lambda argument: coefficient_in_epsilon("mean", 1).subs(a, argument),
    "R1": lambda argument: coefficient_in_epsilon("variance", 2).subs(a, argument),
    "integral": _integral,
    "sum": lambda term, index, low, high: sp.summation(term, (index, low, high)),
    "limit": sp.Limit,
    "derivative": sp.diff,
}


def is_computed(node: Node) -> bool:
    """Whether the notation can compute `node` itself. Anything else is the name of a quantity."""
    return node.kind not in ("name", "call") or node.text in FUNCTIONS


def _varies_unseen(node: Node, definitions: Mapping[str, Node]) -> bool:
    """Whether an integral, sum, limit or derivative has a quantity in it that sympy would take for a constant."""
    if node.kind != "call" or node.text not in ("integral", "sum", "limit", "derivative"):
        return False

    def spelled_out(root: Node) -> Iterator[Node]:
        for part in root.walk():
            if part.kind == "name" and part.text in definitions:
                yield from spelled_out(definitions[part.text])
            else:
                yield part

    inside, variable, *_ = node.parts
    parts = list(spelled_out(inside))
    quantities = [part for part in parts if part.kind == "nearest" or (part.kind == "call" and not is_computed(part))]
    if variable.text in _PARAMETERS:
        return bool(quantities) or any(part.kind == "name" and part.text == "Psur" for part in parts)
    return any(part.text == variable.text for quantity in quantities for part in spelled_out(quantity))


def to_sympy(node: Node, definitions: Mapping[str, Node]) -> sp.Expr:
    """A quantity without a closed form, such as Pext(n), becomes a symbol of that name. Limits stay unevaluated."""
    if node.kind == "number":
        return sp.Rational(node.text)
    if node.kind == "name":
        if node.text in definitions:
            return to_sympy(definitions[node.text], definitions)
        return CONSTANTS.get(node.text) or symbol(node.text)
    if node.kind == "nearest" or not is_computed(node) or _varies_unseen(node, definitions):
        return sp.Symbol(TEXT.show(node), real=True)
    parts = [to_sympy(part, definitions) for part in node.parts]
    if node.kind == "negative":
        return -parts[0]
    if node.kind == "operator":
        return OPERATORS[node.text](*parts)
    return FUNCTIONS[node.text](*parts)


def with_limits_taken(expression: sp.Expr) -> sp.Expr:
    return expression.replace(sp.Limit, lambda inside, variable, end, _: limit(inside, variable, end))
