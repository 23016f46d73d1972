"""A transcription as sympy for the prover, which assumes of each symbol only what the statement says.

A variable is positive, as the notation has it. A quantity has no sign until a fact gives it one. What has no closed
form that is valid for all values of its symbols becomes a quantity, of which nothing is known.
"""

import itertools
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from derivations.notation.parsing import Node
from derivations.notation.symbolic import CONSTANTS, FUNCTIONS, OPERATORS, SPELLED, is_computed, limit, symbol
from derivations.notation.typesetting import TEXT
from derivations.proving import balls

# These calls bind the variable that is their second argument.
_BINDERS = ("integral", "sum", "limit", "derivative")
_LONGER_VARIABLES = ("K1", "N_e", "T1", "α_2", "m_3")
# A quantity such as Psur may depend on any variable but these without naming it.
_NEVER_IMPLIED = ("t", "y", "j")


def is_variable(name: str) -> bool:
    """A variable is one letter. L is a quantity, as it stands for −ln Pext."""
    letters = [character for character in name if not unicodedata.combining(character)]
    return name in _LONGER_VARIABLES or (len(letters) == 1 and name != "L")


def _checked_limit(function: sp.Expr, variable: sp.Symbol, end: sp.Expr) -> sp.Expr | None:
    """For a function of the variable alone. A finite end above 0 is approached from both sides."""
    if end == sp.oo:
        sides = ["-"]
    elif end == 0:
        sides = ["+"]
    else:
        sides = ["+", "-"]
    values = set()
    for side in sides:
        value = limit(function, variable, end, side)
        if not value.is_finite or not balls.approaches(function, value, variable, end, side, {}):
            return None
        values.add(value)
    return values.pop() if len(values) == 1 else None


def _limit(function: sp.Expr, variable: sp.Symbol, end: sp.Expr) -> sp.Expr | None:
    """sympy's limit may be wrong at special values of the other symbols, so it is taken only once they are gone.

    They can be removed if they form a constant factor or, for a limit at 0 or ∞, if they only rescale the variable.
    """
    if not (end.is_number and end.is_extended_nonnegative):
        return None
    others = sorted((other for other in function.free_symbols - {variable} if other.is_positive), key=str)
    allowed_exponents = (0, 1, -1) if end in (0, sp.oo) else (0,)
    for exponents in itertools.product(allowed_exponents, repeat=len(others)):
        scale = sp.Mul(*(other**exponent for other, exponent in zip(others, exponents, strict=True)))
        factor, rest = function.subs(variable, variable / scale).as_independent(variable, as_Add=False)
        if rest.free_symbols <= {variable}:
            value = _checked_limit(rest, variable, end)
            return None if value is None else factor * value
    return None


@dataclass(frozen=True)
class Translation:
    """Turns a node into sympy when called.

    `positive` names the quantities that a fact says are positive. `bound` has the variables of enclosing integrals,
    sums and limits.
    """

    definitions: Mapping[str, Node]
    positive: frozenset[str] = frozenset()
    bound: Mapping[str, sp.Symbol] = field(default_factory=dict)

    def _spelled_out(self, root: Node) -> Iterator[Node]:
        for part in root.walk():
            if part.kind == "name" and part.text in self.definitions and part.text not in self.bound:
                yield from self._spelled_out(self.definitions[part.text])
            else:
                yield part

    def quantities_in(self, root: Node) -> list[Node]:
        def is_quantity(part: Node) -> bool:
            if part.kind == "name":
                return not is_variable(part.text) and part.text not in CONSTANTS
            return part.kind == "nearest" or not is_computed(part)

        return list(filter(is_quantity, self._spelled_out(root)))

    def _varies_unseen(self, inside: Node, variable: str) -> bool:
        """Whether sympy would take a quantity for a constant, though it changes with the variable."""
        quantities = self.quantities_in(inside)
        if variable not in _NEVER_IMPLIED:
            return bool(quantities)
        return any(part.text == variable for quantity in quantities for part in self._spelled_out(quantity))

    def _unknown(self, node: Node) -> sp.Symbol:
        name = TEXT.show(node)
        return sp.Symbol(name, positive=True) if name in self.positive else sp.Symbol(name, real=True)

    def _within(self, name: str, variable: sp.Symbol) -> "Translation":
        return replace(self, bound={**self.bound, name: variable})

    def _closed_form(self, node: Node) -> sp.Expr | None:
        inside, variable_node, *end_nodes = node.parts
        name = variable_node.text
        ends = [self(part) for part in end_nodes]
        if node.text == "derivative":
            variable = self(variable_node)
            return sp.diff(self(inside), variable, *ends) if variable.is_Symbol else None
        if node.text == "limit":
            variable = sp.Dummy(SPELLED.get(name, name), positive=True)
            return _limit(self._within(name, variable)(inside), variable, *ends)
        if node.text == "sum":
            low, high = ends
            if not (low.is_Integer and (high.is_Integer or high == sp.oo) and low <= high):
                return None
            variable = sp.Dummy(name, integer=True)
        elif all(end.is_extended_nonnegative for end in ends):
            variable = sp.Dummy(name, positive=True)
        else:
            variable = sp.Dummy(name, real=True)
        return FUNCTIONS[node.text](self._within(name, variable)(inside), variable, *ends)

    def _bound_expression(self, node: Node) -> sp.Expr:
        inside, variable, *_ = node.parts
        if self._varies_unseen(inside, variable.text):
            return self._unknown(node)
        try:
            found = self._closed_form(node)
        except (ArithmeticError, NotImplementedError, ValueError, sp.PoleError):
            found = None
        if found is None or found.has(sp.Piecewise, sp.Integral, sp.Sum, sp.AccumBounds):
            # It may depend on the variable of an enclosing integral, so no constant symbol can stand for it.
            if self.bound:
                raise ArithmeticError(f"{TEXT.show(node)} has no closed form")
            return self._unknown(node)
        return found

    def __call__(self, node: Node) -> sp.Expr:
        if node.kind == "number":
            return sp.Rational(node.text)
        if node.kind == "name":
            if node.text in self.bound:
                return self.bound[node.text]
            if node.text in self.definitions:
                return self(self.definitions[node.text])
            if node.text in CONSTANTS:
                return CONSTANTS[node.text]
            return symbol(node.text) if is_variable(node.text) else self._unknown(node)
        if node.kind == "nearest" or not is_computed(node):
            return self._unknown(node)
        if node.kind == "call" and node.text in _BINDERS:
            return self._bound_expression(node)
        parts = [self(part) for part in node.parts]
        if node.kind == "negative":
            return -parts[0]
        if node.kind == "operator":
            return OPERATORS[node.text](*parts)
        return FUNCTIONS[node.text](*parts)
